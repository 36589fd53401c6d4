"""Fisher's test and its relatives, from the hypergeometric distribution of the first cell."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fourfold import Condition, Limit, Method, Note, Options, TwoByTwo, Values
from fourfold.conditions import EXPECTED_COUNTS, SMALL_SAMPLE, as_sampled, tail_at_the_null
from fourfold.numerics import (
    Discrete,
    Floats,
    Ints,
    Monotone,
    exact_limits,
    exact_p,
    no_information,
)


def exact_test(table: TwoByTwo, options: Options, rule: str) -> Values:
    return Values(p_value=exact_p(Discrete.hypergeometric(table.counts), rule, options.alternative))


def interval(table: TwoByTwo, options: Options, rule: str) -> Values:
    outcome = Discrete.hypergeometric(table.counts, options.null)
    estimate, lower, upper = exact_limits(outcome, rule, options)
    if rule not in ("central", "mid-p"):
        a, b, c, d = table.cells
        estimate = a * d / (b * c)
    p = exact_p(outcome, rule, options.alternative)
    return Values(
        estimate=estimate, lower=lower, upper=upper, p_value=p, notes=[no_information(estimate)]
    )


def _whole_tail(table: TwoByTwo, options: Options, z: float) -> Floats:
    """Where mid-p rejects, it does so as often as the whole tail, given the margins."""
    outcome = Discrete.hypergeometric(table.counts)
    mid, whole = (exact_p(outcome, rule, options.alternative) for rule in ("mid-p", "central"))
    return np.where(mid <= options.alpha, whole, 0)


def _no_few_against_many(table: TwoByTwo, options: Options) -> Iterator[Note]:
    """An outcome counted half can leave nearly 2α in a tail, beside a precisely known group."""
    counts = as_sampled(table).counts.astype(float)
    sizes = counts.sum(axis=-1)
    is_faced = (counts.prod(axis=-1) / np.maximum(sizes, 1))[:, ::-1] > 100
    if options.alternative == "two-sided":
        is_lone = (counts == 1).any(axis=-1)
        few = {"One subject": is_lone, "A group of under 5": (sizes < 5) & ~is_lone}
    else:
        few = {"A count under 4": counts.min(axis=-1) < 4}
    for what, is_few in few.items():
        text = f"{what} faces a very large group, so a limit may fall short."
        yield Note(text, (is_few & is_faced).any(axis=-1))


_NO_FEW_AGAINST_MANY = Condition(
    "a group whose n·p(1−p) is over 100 faces no count of 1 and no group of under 5; one-sided, "
    "no count under 4",
    _no_few_against_many,
    name=SMALL_SAMPLE,
)


def smallest_margin(counts: Ints) -> Ints:
    a, b, c, d = (counts[..., i, j] for i in (0, 1) for j in (0, 1))
    return np.asarray(np.minimum(np.minimum(a + b, c + d), np.minimum(a + c, b + d)))


_limit = partial(Limit, "subjects in the smallest margin", size=lambda t: smallest_margin(t.counts))
_TAILS = _limit(1e12, 1e14, instead="test.pearson")
_WINDOW = _limit(1e10, 1e11, instead="or.score or test.pearson")


method = partial(Method, vectorised=True, one_sided=True, default=False)
test = partial(method, limit=_TAILS, traits=["symmetric", "exact"])
odds_ratio = partial(method, limit=_WINDOW, cost=1e-4)

METHODS = [
    test(
        "test.fisher",
        Monotone(partial(exact_test, rule="probability")),
        title="Fisher exact",
        formula="Given the margins, the probability of the tables no more probable than the "
        "observed.",
        citation="@Fisher1935",
        aliases={
            "R": "fisher.test",
            "SAS": "FISHER",
            "SciPy": "fisher_exact",
            "Stata": "tabulate, exact",
        },
        default=True,
        planned=3,
        exact_rule="probability",
    ),
    test(
        "test.fisher-central",
        Monotone(partial(exact_test, rule="central")),
        title="Fisher exact, central",
        formula="Twice the smaller of P(X ≥ a) and P(X ≤ a), at most 1.",
        citation="@Fisher1935",
        aliases={"R": "exact2x2::exact2x2(tsmethod='central')"},
        exact_rule="central",
    ),
    test(
        "test.fisher-mid-p",
        Monotone(partial(exact_test, rule="mid-p")),
        title="Fisher mid-p",
        formula="Twice the smaller tail, with the observed table counted half.",
        citation="@Lancaster1961",
        aliases={"R": "exact2x2::exact2x2(midp=TRUE)"},
        default=True,
        rank=10,
        traits=["symmetric"],
        remedies=[EXPECTED_COUNTS.name],
        conditions=[tail_at_the_null(_whole_tail, instead="test.fisher")],
        planned=2,
        exact_rule="mid-p",
    ),
    test(
        "test.blaker",
        Monotone(partial(exact_test, rule="blaker")),
        title="Blaker",
        formula="Given the margins, the probability of the tables whose smaller tail is no larger "
        "than the observed one's.",
        citation="@Blaker2000",
        aliases={"R": "exact2x2::blaker.exact"},
        limit=_WINDOW,
        exact_rule="blaker",
    ),
    odds_ratio(
        "or.fisher",
        partial(interval, rule="central"),
        title="Exact conditional",
        formula="The odds ratios at which P(X ≥ a), and then P(X ≤ a), is α/2. "
        "The estimate makes E[X] = a.",
        citation="@Cornfield1956",
        aliases={
            "R": "fisher.test; contingencytables::Cornfield_exact_conditional_CI_2x2",
            "SAS": "EXACT OR",
            "SciPy": "contingency.odds_ratio",
            "Stata": "cci",
        },
        default=True,
        traits=["symmetric", "equivariant", "dual", "exact"],
        remedies=[SMALL_SAMPLE],
    ),
    odds_ratio(
        "or.mid-p",
        partial(interval, rule="mid-p"),
        title="Conditional mid-p",
        formula="The exact limits with the observed table counted half. "
        "The estimate makes both mid-tails ½.",
        citation="@Lancaster1961",
        aliases={"R": "epitools::oddsratio.midp", "SAS": "OR(CL=MIDP)"},
        traits=["symmetric", "equivariant", "dual"],
    ),
    odds_ratio(
        "or.baptista-pike",
        partial(interval, rule="probability"),
        title="Baptista-Pike",
        formula="The hull of the odds ratios at which the tables no more probable than the "
        "observed total more than α.",
        citation="@BaptistaPike1977",
        aliases={"R": "exact2x2::exact2x2(tsmethod='minlike')"},
        traits=["symmetric", "equivariant", "hull", "exact"],
    ),
    odds_ratio(
        "or.baptista-pike-mid-p",
        partial(interval, rule="probability-mid-p"),
        title="Baptista-Pike mid-p",
        formula="The Baptista-Pike interval with the observed table counted half.",
        citation="@BaptistaPike1977; @Lancaster1961",
        aliases={"R": "contingencytables::BaptistaPike_midP_CI_2x2"},
        default=True,
        rank=20,
        traits=["symmetric", "equivariant", "hull"],
        remedies=[EXPECTED_COUNTS.name],
        conditions=[_NO_FEW_AGAINST_MANY],
    ),
    odds_ratio(
        "or.blaker",
        partial(interval, rule="blaker"),
        title="Blaker",
        formula="The hull of the odds ratios that Blaker's test accepts.",
        citation="@Blaker2000",
        aliases={"R": "exact2x2::blaker.exact"},
        traits=["symmetric", "equivariant", "hull", "exact"],
    ),
]

"""Exact tests and intervals for one proportion."""

from functools import partial

import attrs
import numpy as np

from fourfold import Binomial, Limit, Method, Options, Values
from fourfold.conditions import SMALL_SAMPLE, SPREAD_AT_NULL, tail_at_the_null
from fourfold.numerics import (
    Discrete,
    Floats,
    beta_quantile,
    clopper_pearson_limits,
    exact_limits,
    exact_p,
)


def exact_test(table: Binomial, options: Options, rule: str) -> Values:
    outcome = Discrete.binomial(table.counts, options.null)
    return Values(p_value=exact_p(outcome, rule, options.alternative))


def _whole_tail(table: Binomial, options: Options, z: float) -> Floats:
    """Where mid-p rejects, it does so as often as the whole tail."""
    outcome = Discrete.binomial(table.counts, options.null)
    mid, whole = (exact_p(outcome, rule, options.alternative) for rule in ("mid-p", "central"))
    return np.where(mid <= options.alpha, whole, 0)


def interval(table: Binomial, options: Options, rule: str) -> Values:
    x, n = table.counts[:, 0], table.total
    if rule == "central":
        lower, upper = clopper_pearson_limits(x, n, options.tail)
    else:
        _, *odds = exact_limits(Discrete.binomial(table.counts), rule, options)
        lower, upper = (1 / (1 + 1 / limit) for limit in odds)
    return attrs.evolve(exact_test(table, options, rule), estimate=x / n, lower=lower, upper=upper)


def jeffreys(table: Binomial, options: Options) -> Values:
    x, y = table.cells
    quantile = partial(beta_quantile, x + 0.5, y + 0.5, options.tail)
    lower, upper = np.where(x > 0, quantile(), 0), np.where(y > 0, quantile(upper=True), 1)
    return Values(estimate=x / (x + y), lower=lower, upper=upper)


def modified_jeffreys(table: Binomial, options: Options) -> Values:
    x, y = table.cells
    plain, log_root = jeffreys(table, options), np.log(options.tail) / (x + y)
    lower = np.select([y == 0, x == 1], [np.exp(log_root), 0], np.asarray(plain.lower))
    upper = np.select([x == 0, y == 1], [-np.expm1(log_root), 1], np.asarray(plain.upper))
    return attrs.evolve(plain, lower=lower, upper=upper)


_limit = partial(Limit, "subjects with the rarer outcome", size=lambda t: t.counts.min(axis=1))
_TAILS = _limit(1e12, 1e14, instead="proportion.wilson or test.score")
_WINDOW = _limit(5e9, 1e11, instead="proportion.wilson or test.score")


method = partial(Method, kind="binomial", vectorised=True, one_sided=True, default=False)
test = partial(method, parameter="proportion", limit=_TAILS, traits=["symmetric", "exact"])

METHODS = [
    method(
        "proportion.clopper-pearson",
        partial(interval, rule="central"),
        title="Clopper-Pearson",
        formula="The proportions at which P(X ≥ x), and then P(X ≤ x), is α/2.",
        citation="@ClopperPearson1934",
        aliases={
            "R": "binom.test",
            "SAS": "BINOMIAL(CL=EXACT)",
            "Stata": "ci proportions",
            "statsmodels": "proportion_confint(method='beta')",
        },
        limit=_TAILS,
        default=True,
        traits=["symmetric", "dual", "exact"],
        planned=2,
        remedies=[SMALL_SAMPLE],
    ),
    method(
        "proportion.mid-p",
        partial(interval, rule="mid-p"),
        title="Mid-p",
        formula="The Clopper-Pearson interval with the observed outcome counted half.",
        citation="@Lancaster1961",
        aliases={"R": "exactci::binom.exact(midp=TRUE)", "SAS": "BINOMIAL(CL=MIDP)"},
        limit=_WINDOW,
        cost=5e-5,
        traits=["symmetric", "dual"],
    ),
    method(
        "proportion.blaker",
        partial(interval, rule="blaker"),
        title="Blaker",
        formula="The hull of the proportions that test.blaker accepts. One-sided: Clopper-Pearson.",
        citation="@Blaker2000",
        aliases={"R": "exactci::binom.exact(tsmethod='blaker')", "SAS": "BINOMIAL(CL=BLAKER)"},
        limit=_WINDOW,
        cost=2e-4,
        traits=["symmetric", "hull", "exact"],
    ),
    method(
        "proportion.jeffreys",
        jeffreys,
        title="Jeffreys",
        formula="The α/2 and 1 − α/2 quantiles of Beta(x + ½, n − x + ½); "
        "0 at x = 0 and 1 at x = n.",
        citation="@BrownCaiDasGupta2001",
        aliases={
            "SAS": "BINOMIAL(CL=JEFFREYS)",
            "statsmodels": "proportion_confint(method='jeffreys')",
        },
        traits=["symmetric"],
    ),
    test(
        "test.exact",
        partial(exact_test, rule="probability"),
        title="Exact binomial",
        formula="The probability of the outcomes no more probable than the observed.",
        citation="@Sterne1954",
        aliases={"R": "binom.test", "SciPy": "binomtest", "Stata": "bitest"},
        default=True,
        remedies=[SPREAD_AT_NULL.name],
        planned=3,
        exact_rule="probability",
    ),
    test(
        "test.exact-central",
        partial(exact_test, rule="central"),
        title="Exact binomial, central",
        formula="Twice the smaller of P(X ≤ x) and P(X ≥ x), at most 1.",
        citation="@ClopperPearson1934",
        aliases={"R": "exactci::binom.exact", "SAS": "EXACT BINOMIAL"},
        exact_rule="central",
    ),
    test(
        "test.mid-p",
        partial(exact_test, rule="mid-p"),
        title="Mid-p",
        formula="Twice the smaller tail, with the observed outcome counted half.",
        citation="@Lancaster1961",
        aliases={"R": "exactci::binom.exact(midp=TRUE)"},
        default=True,
        rank=10,
        traits=["symmetric"],
        remedies=[SPREAD_AT_NULL.name],
        conditions=[tail_at_the_null(_whole_tail, instead="test.exact")],
        planned=2,
        exact_rule="mid-p",
    ),
    test(
        "test.blaker",
        partial(exact_test, rule="blaker"),
        title="Blaker",
        formula="The probability of the outcomes whose smaller tail is no larger than the observed "
        "one's.",
        citation="@Blaker2000",
        aliases={"R": "exactci::binom.exact(tsmethod='blaker')"},
        limit=_WINDOW,
        exact_rule="blaker",
    ),
    method(
        "proportion.modified-jeffreys",
        modified_jeffreys,
        title="Modified Jeffreys",
        formula="Jeffreys', but Clopper-Pearson's at x = 0 or n, and reaching the edge at x "
        "= 1 or n − 1.",
        citation="@BrownCaiDasGupta2001",
        aliases={"R": "DescTools::BinomCI(method='modified jeffreys')"},
        traits=["symmetric"],
    ),
    method(
        "proportion.sterne",
        partial(interval, rule="probability"),
        title="Sterne",
        formula="The hull of the proportions that test.exact accepts. One-sided: Clopper-Pearson.",
        citation="@Sterne1954",
        aliases={"R": "exactci::binom.exact(tsmethod='minlike')"},
        limit=_WINDOW,
        cost=2e-4,
        traits=["symmetric", "hull", "exact"],
    ),
]

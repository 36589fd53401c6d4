"""Unconditional tests of equal risks in two independent groups."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fourfold import Limit, Method, Options, TwoByTwo, Values
from fourfold.conditions import EXPECTED_COUNTS, on_the_samples
from fourfold.numerics import (
    Floats,
    Ints,
    Ordering,
    Ranked,
    by_design,
    clopper_pearson_limits,
    pooled_z,
    track,
    unconditional_p,
    unpooled_z,
)
from fourfold_plugins.unconditional import orderings
from fourfold_plugins.unconditional.csm import csm_ordering

_BERGER_BOOS_ERROR = 0.001


def barnard(
    table: TwoByTwo,
    options: Options,
    ordering: Ordering,
    statistic: Callable[..., Floats] | None = None,
) -> Values:
    p = unconditional_p(table.counts, ordering, options.alternative)
    return Values(statistic=statistic(*table.cells) if statistic else None, p_value=p)


def berger_boos(table: TwoByTwo, options: Options) -> Values:
    events = table.counts[:, 0, 0] + table.counts[:, 1, 0]
    limits = np.column_stack(clopper_pearson_limits(events, table.total, _BERGER_BOOS_ERROR / 2))
    ranges, which = np.unique(limits, axis=0, return_inverse=True)
    p = np.empty(len(events))
    for i, (low, high) in enumerate(track(ranges.tolist())):
        some = which.ravel() == i
        p[some] = unconditional_p(
            table.counts[some], orderings.POOLED, options.alternative, risks=(low, high)
        )
    return Values(statistic=pooled_z(*table.cells), p_value=np.minimum(p + _BERGER_BOOS_ERROR, 1))


def _greater(counts: Ints, is_less: bool) -> Ints:
    """The tables on which ``greater`` asks what the alternative does of these."""
    return counts[:, ::-1] if is_less else counts


def boschloo(table: TwoByTwo, options: Options) -> Values:
    def side(counts: Ints) -> Floats:
        return unconditional_p(counts, orderings.FISHER, "greater")

    if options.alternative != "two-sided":
        return Values(p_value=side(_greater(table.counts, options.alternative == "less")))
    a, b, c, d = table.cells
    leaning = np.where(
        (a * d < b * c)[:, np.newaxis, np.newaxis], table.counts[:, ::-1], table.counts
    )
    smaller = side(leaning)
    # The two sides' regions cover every table, so a p-value of at most ½ is the smaller.
    if (unsure := smaller > 0.5).any():
        smaller[unsure] = np.minimum(smaller[unsure], side(leaning[unsure, ::-1]))
    return Values(p_value=np.minimum(2 * smaller, 1))


def csm(table: TwoByTwo, options: Options) -> Values:
    counts, two_sided = (
        _greater(table.counts, options.alternative == "less"),
        options.alternative == "two-sided",
    )
    p = np.empty(len(counts))
    for n1, n2, some in by_design(counts):
        ordering = csm_ordering(n1, n2, counts[some, 0, 0], counts[some, 1, 0], two_sided)
        p[some] = unconditional_p(counts[some], ordering, "two-sided" if two_sided else "greater")
    return Values(p_value=p)


def _sample_space(table: TwoByTwo) -> Floats:
    a, b, c, d = table.cells
    return (a + b + 1) * (c + d + 1)


_SUPREMUM = (
    "The supremum, over a common risk, of the probability of the tables at least as extreme in "
)


def _extremeness(table: TwoByTwo, options: Options, ordering: Ordering) -> Floats:
    """Exchanging events and non-events turns one side's test into the other's."""
    a, b, c, d = table.cells
    sides = {"greater": [(a, b, c, d)], "less": [(b, a, d, c)]}
    cells = sides.get(options.alternative, sides["greater"] + sides["less"])
    return np.asarray(np.max([ordering.statistic(np.zeros(len(a)), *x) for x in cells], axis=0))


def _as_sampled(
    key: str, function: Callable[..., Values], ranked_by: Ordering | None = None, **fields: Any
) -> Method:
    """A case-control study samples its columns, so they are the two binomials."""

    function = on_the_samples(function)
    if ranked_by:
        function = Ranked(function, partial(_extremeness, ordering=ranked_by))
    return Method(key, function, **fields)


method = partial(
    _as_sampled,
    vectorised=True,
    one_sided=True,
    limit=Limit(
        "subjects", 25_000, 500_000, size=lambda table: table.total, instead="test.fisher-mid-p"
    ),
    cost=lambda table: 1e-6 * float(table.total),
    default=False,
    traits=["symmetric", "exact"],
)

METHODS = [
    method(
        "test.barnard",
        partial(barnard, ordering=orderings.POOLED, statistic=pooled_z),
        ranked_by=orderings.POOLED,
        title="Barnard (pooled z)",
        formula=_SUPREMUM + "the pooled z.",
        citation="@Barnard1947; @SuissaShuster1985",
        aliases={
            "R": "Exact::exact.test(method='z-pooled')",
            "SAS": "EXACT BARNARD",
            "SciPy": "barnard_exact",
        },
        default=True,
    ),
    method(
        "test.barnard-unpooled",
        partial(barnard, ordering=orderings.UNPOOLED, statistic=unpooled_z),
        ranked_by=orderings.UNPOOLED,
        title="Barnard (unpooled z)",
        formula=_SUPREMUM + "the unpooled z.",
        citation="@SuissaShuster1985",
        aliases={
            "R": "Exact::exact.test(method='z-unpooled')",
            "SciPy": "barnard_exact(pooled=False)",
        },
    ),
    method(
        "test.barnard-berger-boos",
        berger_boos,
        title="Barnard with Berger-Boos",
        formula="test.barnard with the supremum over the 99.9% Clopper-Pearson interval for the "
        "common risk, plus 0.001.",
        citation="@BergerBoos1994",
        aliases={"R": "Exact::exact.test(np.interval=TRUE)"},
    ),
    method(
        "test.barnard-csm",
        csm,
        title="Barnard CSM",
        formula="A convex region grows from the most extreme table, always by the table that keeps "
        "its "
        "supremum least; ties, to 12 figures, go to the larger z. "
        "p is the supremum when the observed table joins.",
        citation="@Barnard1947",
        aliases={"R": "Exact::exact.test(method='csm')"},
        limit=Limit(
            "possible tables", 12_000, 100_000, size=_sample_space, instead="test.boschloo"
        ),
    ),
    method(
        "test.boschloo",
        boschloo,
        ranked_by=orderings.FISHER,
        title="Boschloo",
        formula=_SUPREMUM + "Fisher's one-sided p-value. Two-sided: twice the smaller.",
        citation="@Boschloo1970",
        aliases={"R": "exact2x2::boschloo", "SciPy": "boschloo_exact"},
        cost=lambda table: 4e-6 * float(table.total),
        default=True,
        rank=lambda table: 0 if table.design == "case-control" else 20,
        remedies=[EXPECTED_COUNTS.name],
    ),
    method(
        "test.santner-snell",
        partial(barnard, ordering=orderings.DIFFERENCE),
        ranked_by=orderings.DIFFERENCE,
        title="Santner-Snell",
        formula=_SUPREMUM + "the difference of risks.",
        citation="@SantnerSnell1980",
        aliases={"R": "Exact::exact.test(method='santner and snell')"},
    ),
]

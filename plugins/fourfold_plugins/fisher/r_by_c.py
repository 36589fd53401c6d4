"""The Freeman-Halton test, summed exactly or estimated from random tables."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from fourfold import Limit, Method, Note, Options, RByC, Values
from fourfold.conditions import COCHRAN
from fourfold.numerics import Ints, LogFactorials, OverBudgetError, mass_below, track
from fourfold_plugins.fisher.columns import Columns

_DRAWS_AT_ONCE = 2**14
_MOST_SUBJECTS = 10**9 - 1  # NumPy's hypergeometric sampler takes no more


def _occupied(table: RByC) -> Ints:
    """The table without its empty rows and columns, turned to have no more rows than columns."""
    counts = table.counts[table.counts.any(axis=1)][:, table.counts.any(axis=0)]
    return counts if len(counts) <= counts.shape[1] else counts.T


def exact(table: RByC, options: Options, share: float) -> Values:
    counts = _occupied(table)
    if len(counts) < 2:
        return Values(p_value=share)
    if counts.shape[1] ** 2 > options.limit:
        raise OverBudgetError
    rows, columns, logs = (
        counts.sum(axis=1),
        counts.sum(axis=0),
        LogFactorials.up_to(int(table.total)),
    )
    observed = -int(logs.table[counts].sum())
    log_p = (
        observed + logs.table[rows].sum() + logs.table[columns].sum() - logs.table[-1]
    ) * logs.unit
    network = Columns(rows, columns, logs, depth=min(35 - log_p, 750))
    below, tied = mass_below(network, observed, options.limit)
    return Values(p_value=min(below + share * tied, 1.0))


def _scorer(total: int) -> tuple[Callable[[Ints], Ints], float]:
    """ln k!, and the margin within which sums of it are ties: 0 wherever they can be exact."""
    try:
        return LogFactorials.up_to(total).table.take, 0
    except OverBudgetError:
        return lambda k: special.gammaln(k + 1), 1e-15 * math.lgamma(total + 1)


def _random_scores(
    counts: Ints, score: Callable[[Ints], Ints], draws: int, rng: np.random.Generator
) -> Ints:
    """Σ ln cell! of random tables with these margins, drawn a cell at a time."""
    rows = np.repeat(np.sort(counts.sum(axis=1))[:, np.newaxis], draws, axis=1)
    scores = score(np.zeros(draws, dtype=np.int64))
    for total in np.sort(counts.sum(axis=0))[:-1]:
        left, others = np.full(draws, total), rows.sum(axis=0)
        for row in rows:
            others = others - row
            cell = rng.hypergeometric(row, others, left) if others.any() else left.copy()
            row -= cell
            left, scores = left - cell, scores + score(cell)
    return np.asarray(scores + score(rows).sum(axis=0))


def monte_carlo(table: RByC, options: Options) -> Values:
    if table.total > _MOST_SUBJECTS:
        raise OverBudgetError(f"more than {_MOST_SUBJECTS:,} subjects")
    counts, rng = _occupied(table), np.random.default_rng(options.seed)
    score, margin = _scorer(int(table.total))
    bar, hits = score(counts).sum() - margin, 0
    for start in track(range(0, options.draws, _DRAWS_AT_ONCE)):
        draws = min(_DRAWS_AT_ONCE, options.draws - start)
        hits += int((_random_scores(counts, score, draws, rng) >= bar).sum())
    p = (hits + 1) / (options.draws + 1)
    text = (
        f"Estimated from {options.draws:,} random tables, seed {options.seed}; "
        f"standard error {{figure}}."
    )
    return Values(
        p_value=p, notes=[Note(text, figure=math.sqrt(p * (1 - p) / options.draws), status="ok")]
    )


method = partial(
    Method,
    kind="r_by_c",
    limit=Limit("network steps", 1e7, 2e9, instead="test.fisher-monte-carlo"),
    cost=0.02,
    default=False,
    traits=["symmetric"],
)

METHODS = [
    method(
        "test.fisher",
        partial(exact, share=1.0),
        title="Fisher-Freeman-Halton exact",
        formula="Given the margins, the probability of the tables no more probable than the "
        "observed.",
        citation="@FreemanHalton1951",
        aliases={"R": "fisher.test", "SAS": "EXACT FISHER", "Stata": "tabulate, exact"},
        default=True,
        rank=20,
        traits=["symmetric", "exact"],
        remedies=[COCHRAN.name],
    ),
    method(
        "test.fisher-mid-p",
        partial(exact, share=0.5),
        title="Fisher-Freeman-Halton mid-p",
        formula="The exact test with the observed and every equally probable table counted half.",
        citation="@Lancaster1961",
    ),
    method(
        "test.fisher-monte-carlo",
        monte_carlo,
        title="Fisher-Freeman-Halton, simulated",
        formula="(k + 1)/(B + 1), where k of B random tables with these margins are no more "
        "probable "
        "than the observed. B is the option draws; a seed always gives the same value.",
        citation="@AgrestiWackerlyBoyett1979",
        aliases={"R": "fisher.test(simulate.p.value=TRUE)", "SAS": "EXACT FISHER / MC"},
        limit=Limit(
            "cells", 400, 10_000, size=lambda table: table.counts[0].size, instead="test.pearson"
        ),
        cost=0.1,
        stands_in_for="test.fisher",
        rank=10,
    ),
]

"""The exact linear-by-linear test: the distribution of T = Σ u·v·count given all margins."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
from scipy import special

from fourfold import Limit, Method, Note, Options, RByC, Values
from fourfold.numerics import Arcs, Floats, Ints, OverBudgetError, spans
from fourfold_plugins.trend.exact import below_and_at, from_tails, trend_p, whole_scores
from fourfold_plugins.trend.two_rows import NOT_TWO

_MOST_ARCS = 4_000_000  # in memory at once


def _ways(n: Ints, x: Ints) -> Floats:
    return np.asarray(special.gammaln(n + 1) - special.gammaln(x + 1) - special.gammaln(n - x + 1))


class _ScoredColumns:
    """The table is filled a column at a time. A node is what is left of the row totals."""

    def __init__(self, counts: Ints, u: Ints, v: Ints) -> None:
        self._u, self._v = np.sort(u), np.sort(v)
        rows, self._totals = counts.sum(axis=1)[np.argsort(u)], counts.sum(axis=0)[np.argsort(v)]
        self._radix = rows + 1
        if math.prod(self._radix.tolist()) > 2**62:
            raise OverBudgetError("too many rows for an exact sum")
        self._places = np.r_[1, self._radix[:-1]].cumprod()
        self.root, self.layers = int(rows @ self._places), len(v) - 1

    def breadth(self, layer: int) -> float:
        parts = len(self._radix) - 1
        return float(min(math.comb(int(self._totals[layer]) + parts, parts), 2**40))

    def arcs(self, layer: int, nodes: Ints, needed: Ints, allowance: float) -> Arcs:
        rows = nodes[:, np.newaxis] // self._places % self._radix
        later = rows.sum(axis=1, keepdims=True) - rows.cumsum(axis=1)
        parent, left = np.arange(len(nodes)), np.full(len(nodes), self._totals[layer])
        child, value, logs = nodes, np.zeros_like(nodes), -_ways(rows.sum(axis=1), left)
        for i, (score, place) in enumerate(zip(self._u, self._places, strict=True)):
            first = np.maximum(left - later[parent, i], 0)
            lengths = np.minimum(left, rows[parent, i]) - first + 1
            if lengths.sum() > min(allowance / len(self._u), _MOST_ARCS):
                raise OverBudgetError
            source, x = spans(first, lengths)
            parent, left, child = parent[source], left[source] - x, child[source] - x * place
            value, logs = value[source] + x * score, logs[source] + _ways(rows[parent, i], x)
        best, worst = self._bounds(layer + 1, child)
        steps = len(parent) * len(self._u)
        return Arcs(parent, child, value * self._v[layer], np.exp(logs), best, worst, 0.0, steps)

    def _bounds(self, layer: int, nodes: Ints) -> Ints:
        """The columns from here on add most when high scores meet high, and least when low."""
        nodes, which = np.unique(nodes, return_inverse=True)
        rows = (nodes[:, np.newaxis] // self._places % self._radix)[:, ::-1].cumsum(axis=1)[:, ::-1]
        columns = self._totals[layer:][::-1].cumsum()[::-1]
        du, dv = np.diff(self._u, prepend=0), np.diff(self._v[layer:], prepend=0)
        bounds = np.zeros((2, len(nodes)), dtype=np.int64)
        for tail, rise in zip(columns, dv, strict=True):
            bounds += (
                rise
                * np.array([np.minimum(rows, tail), np.maximum(rows + tail - columns[0], 0)])
                @ du
            )
        return bounds[:, which]


def _general(counts: Ints, row_scores: Floats, column_scores: Floats, options: Options) -> float:
    total = int(counts.sum())
    u = np.array(whole_scores(row_scores.tolist(), math.isqrt(total << 58)))
    v = np.array(whole_scores(column_scores.tolist(), total * int(u.max())))

    def tail(sign: int, bar: Fraction) -> tuple[float, float]:
        return below_and_at(_ScoredColumns(counts, sign * u, v), bar, options.limit)

    mean = Fraction(int(u @ counts.sum(axis=1)) * int(v @ counts.sum(axis=0)), total)
    return from_tails(tail, Fraction(int(u @ counts @ v)), mean, options)


def _p_value(counts: Ints, u: Floats, v: Floats, options: Options) -> Values:
    rows, columns = counts.any(axis=1), counts.any(axis=0)
    counts, u, v = counts[rows][:, columns], u[rows], v[columns]
    if len(u) > len(v):
        counts, u, v = counts.T, v, u
    if len(u) < 2:
        return Values(p_value=np.nan, notes=[Note("The counts fill only one row or one column.")])
    if np.ptp(u) == 0 or np.ptp(v) == 0:
        return Values(p_value=1.0)
    if len(u) == 2:
        return Values(p_value=trend_p(counts.T, v * np.sign(u[0] - u[1]), options))
    return Values(p_value=_general(counts, u, v, options))


def linear_by_linear(table: RByC, options: Options) -> Values:
    return _p_value(
        table.counts, np.array(table.row_scores), np.array(table.column_scores), options
    )


def wilcoxon(table: RByC, options: Options) -> Values:
    if table.counts.any(axis=1).sum() != 2:
        return Values(p_value=np.nan, notes=[Note(NOT_TWO, status="skipped")])
    totals = table.counts.sum(axis=0)
    return _p_value(
        table.counts,
        np.arange(len(table.counts), dtype=float),
        totals.cumsum() - totals / 2,
        options,
    )


_limit = partial(Limit, "network steps", 5e6, 2e9)

method = partial(
    Method,
    kind="r_by_c",
    one_sided=True,
    citation="@AgrestiMehtaPatel1990",
    cost=0.005,
    default=False,
    traits=["symmetric", "exact"],
)

METHODS = [
    method(
        "test.linear-by-linear-exact",
        linear_by_linear,
        title="Linear-by-linear, exact (ordered)",
        formula="Given the margins, the probability that T = Σ(row score·column score·count) "
        "is at least as far from its mean as observed.",
        aliases={"SAS": "EXACT MHCHI"},
        ordered=["rows", "columns"],
        limit=_limit(instead="test.linear-by-linear"),
    ),
    method(
        "test.wilcoxon-mann-whitney-exact",
        wilcoxon,
        title="Wilcoxon-Mann-Whitney, exact (ordered columns)",
        formula="The exact linear-by-linear test of two rows, with the columns' midranks for "
        "scores.",
        aliases={"R": "coin::wilcox_test(distribution='exact')", "SAS": "EXACT WILCOXON"},
        ordered=["columns"],
        limit=_limit(instead="test.wilcoxon-mann-whitney"),
    ),
]

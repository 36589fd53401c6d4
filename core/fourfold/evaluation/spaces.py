"""Sample spaces: the tables that a design can give, and averages over them at each point."""

import functools
import math
from typing import Protocol

import numpy as np
from scipy import special

from fourfold.evaluation.designs import Design
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError
from fourfold.numerics import binomial_log_pmf, reach, spans

MOST_TABLES = 2_000_000
MOST_SIMULATED_CELLS = 50_000_000
DEFAULT_SIMULATIONS = 10_000
NEGLIGIBLE = 1e-18  # tables less probable than this at every point are left out

_WEIGHTS_AT_ONCE = 20_000_000


class Space(Protocol):
    """``simulations`` is ``None`` when the space is enumerated. ``cost`` is seconds per average."""

    counts: Ints
    simulations: int | None
    cost: float

    def mean(self, values: Floats, points: Ints) -> Floats:
        """The expectation at these points of each row of ``values[row, table]``."""


def space_of(
    design: Design, simulations: int | None, seed: int, negligible: float = NEGLIGIBLE
) -> Space:
    """The enumerated space where there is one, unless a number of simulations is asked for."""
    if simulations is None and (space := enumerated(design, negligible)):
        return space
    return _Simulated(design, simulations or DEFAULT_SIMULATIONS, seed)


def enumerated(design: Design, negligible: float = NEGLIGIBLE) -> Space | None:
    """``None`` if the kind has no enumeration, or this one would be too large."""
    if design.kind == "paired":
        ranges = [_likely(design.sizes[0], p, negligible) for p in design.probabilities[:, 0].T]
        counts = _compositions(design.sizes[0], ranges)
        return None if counts is None else _Pairs(design, counts, negligible)
    if design.kind not in ("binomial", "two_by_two"):
        return None
    risks = design.probabilities[:, :, 0].T
    ranges = [_likely(n, p, negligible) for n, p in zip(design.sizes, risks, strict=True)]
    weights = sum(len(counts) * len(np.unique(p)) for counts, p in zip(ranges, risks, strict=True))
    fits = math.prod(map(len, ranges)) <= MOST_TABLES and weights <= 5 * _WEIGHTS_AT_ONCE
    return _Binomials(design, ranges, negligible) if fits else None


def _likely(n: int, risks: Floats, negligible: float) -> range:
    half = reach(n * risks * (1 - risks), -math.log(negligible)) * (risks > 0)
    return range(
        max(0, math.floor((n * risks - half).min())),
        min(n, math.ceil((n * risks + half).max())) + 1,
    )


def _compositions(total: int, ranges: list[range]) -> Ints | None:
    """Every way to make the total with one count from each range; ``None`` if too many."""
    cells, left = np.empty((1, 0), dtype=np.int64), np.array([total])
    for place, own in enumerate(ranges[:-1], start=1):
        first = np.maximum(left - sum(later[-1] for later in ranges[place:]), own[0])
        last = np.minimum(left - sum(later[0] for later in ranges[place:]), own[-1])
        if (lengths := np.maximum(last - first + 1, 0)).sum() > MOST_TABLES:
            return None
        source, count = spans(first, lengths)
        cells, left = np.column_stack([cells[source], count]), left[source] - count
    return np.column_stack([cells, left])


class _Binomials:
    """One or two independent binomials, whose weights are kept as factors."""

    simulations: int | None = None

    def __init__(self, design: Design, ranges: list[range], negligible: float) -> None:
        self._factors = []
        for n, x, risks in zip(design.sizes, ranges, design.probabilities[:, :, 0].T, strict=True):
            distinct, which = np.unique(risks, return_inverse=True)
            rows = np.array_split(distinct[:, np.newaxis], 1 + len(distinct) * len(x) // 2**16)
            weights = np.concatenate([np.exp(binomial_log_pmf(np.array(x), n, p)) for p in rows])
            self._factors.append((np.where(weights > 1e-150, weights, 0), which))
        most = functools.reduce(np.multiply.outer, (w.max(axis=0) for w, _ in self._factors))
        self._shape, self._kept = most.shape, np.flatnonzero(most >= negligible)
        places = np.unravel_index(self._kept, self._shape)
        events = np.column_stack([x.start + place for x, place in zip(ranges, places, strict=True)])
        self.counts = np.stack([events, np.array(design.sizes) - events], axis=-1)
        self.cost = len(design.at) * (most.size * 2e-9 + 2e-5)

    def mean(self, values: Floats, points: Ints) -> Floats:
        whole = values
        if len(self._kept) < math.prod(self._shape):
            whole = np.zeros((len(values), math.prod(self._shape)))
            whole[:, self._kept] = values
        step = max(1, _WEIGHTS_AT_ONCE // (max(self._shape) * len(values)))
        starts = range(0, len(points), step)
        return np.concatenate([self._mean(whole, points[i : i + step]) for i in starts], axis=1)

    def _mean(self, values: Floats, points: Ints) -> Floats:
        (first, rows), *rest = ((weights, which[points]) for weights, which in self._factors)
        if not rest:
            return np.asarray(values @ first[rows].T)
        (second, columns), squares = rest[0], values.reshape(-1, *self._shape)
        if len(first) * len(second) <= 4 * len(points):  # most of a grid: do all of it at once
            return np.asarray((first @ squares @ second.T)[:, rows, columns])
        return np.asarray(np.vecdot(first[rows] @ squares, second[columns]))


class _Pairs:
    """The likely tables of n pairs."""

    simulations: int | None = None

    def __init__(self, design: Design, counts: Ints, negligible: float) -> None:
        self.counts = counts
        ways = special.gammaln(design.sizes[0] + 1) - special.gammaln(self.counts + 1).sum(axis=1)
        self._basis = np.column_stack([self.counts, ways]).T
        with np.errstate(divide="ignore"):
            logs = np.maximum(np.log(design.probabilities[:, 0]), -1e4)
        self._logs = np.column_stack([logs, np.ones(len(logs))])
        if len(logs) * len(ways) <= _WEIGHTS_AT_ONCE:
            kept = (self._logs @ self._basis).max(axis=0) >= math.log(negligible)
            self.counts, self._basis = self.counts[kept], self._basis[:, kept]
        self.cost = len(logs) * (len(self.counts) * 2e-8 + 2e-5)

    def mean(self, values: Floats, points: Ints) -> Floats:
        parts = np.array_split(
            points, min(len(points), 1 + len(points) * len(self.counts) // 2**20)
        )
        means = [
            values @ np.exp(np.maximum(self._logs[part] @ self._basis, -300)).T for part in parts
        ]
        return np.concatenate(means, axis=1).round(100)


class _Simulated:
    """Random tables. Each point's depend only on the seed, the sizes and the point itself."""

    def __init__(self, design: Design, simulations: int, seed: int) -> None:
        points, groups, outcomes = design.probabilities.shape
        if (cells := points * simulations * groups * outcomes) > MOST_SIMULATED_CELLS:
            raise InputError(
                f"This design must be simulated, and {points:,} points of {simulations:,} tables "
                f"make {cells:,} counts; the limit is {MOST_SIMULATED_CELLS:,}. "
                "Give fewer points, a coarser grid or fewer simulations."
            )
        draws = [
            np.random.default_rng(
                [seed, *design.sizes, *p.view(np.uint64).ravel().tolist()]
            ).multinomial(design.sizes, p, size=(simulations, groups))
            for p in design.probabilities
        ]
        tables = np.concatenate(draws).reshape(points * simulations, -1)
        _, firsts, which = np.unique(
            tables.view(f"V{tables[0].nbytes}").ravel(), return_index=True, return_inverse=True
        )
        self.counts, self._which = tables[firsts], which.reshape(points, simulations)
        self.simulations: int | None = simulations
        self.cost = points * (len(firsts) * 2e-9 + simulations * 2e-8)

    def mean(self, values: Floats, points: Ints) -> Floats:
        return np.asarray(values[:, self._which[points]].mean(axis=2))

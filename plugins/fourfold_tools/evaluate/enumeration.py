"""Enumerated sample spaces: every table that is likely at some point, with its exact weights."""

import functools
import math

import attrs
import numpy as np
from scipy import special

from fourfold.kernel.counts import Floats, Ints
from fourfold.numerics import binomial_log_pmf, reach, spans
from fourfold.numerics.mass import poisson_log_pmf
from fourfold_tools.evaluate.designs import Design
from fourfold_tools.evaluate.spaces import Around

MOST_TABLES = 2_000_000
NEGLIGIBLE = 1e-18  # tables less probable than this at every point are left out

_MOST_COUNTS = 40_000_000
_WEIGHTS_AT_ONCE = 20_000_000
_FEW_POINTS = 100
_WORTH_NARROWING = 10_000  # tables for each point


@attrs.frozen(eq=False)
class Group:
    """One group's likely outcomes, and its distinct points in order."""

    size: float
    counts: Ints
    points: Floats
    which: Ints  # each of the design's points, among the distinct ones

    @functools.cached_property
    def weights(self) -> Floats:
        """A row for each distinct point. It can be large, so it waits until it is needed."""
        weights = np.empty((len(self.points), len(self.counts)))
        step = 1 + 2**16 // len(self.counts)
        for start in range(0, len(weights), step):
            some = np.exp(self._log_mass(self.points[start : start + step, np.newaxis]))
            weights[start : start + step] = np.where(some > 1e-150, some, 0)
        return weights

    @property
    def greatest(self) -> Floats:
        """Each outcome's greatest weight. That of a single count is at a point next to its own."""
        if self.counts.shape[1] > 2:
            return np.asarray(self.weights.max(axis=0))
        above = np.searchsorted(self.points[:, 0], self.counts[:, 0] / self.size)
        nearest = self.points.take([above - 1, above], axis=0, mode="clip")
        return np.asarray(np.exp(self._log_mass(nearest).max(axis=0)))

    def _log_mass(self, truth: Floats) -> Floats:
        """``truth[point, outcome, cell]`` may be the same for every outcome."""
        if self.counts.shape[1] == 1:
            return poisson_log_pmf(self.counts[:, 0], self.size * truth[..., 0])
        if self.counts.shape[1] == 2:
            return binomial_log_pmf(self.counts[:, 0], self.size, truth[..., 0])
        return _logs(truth[:, 0]) @ _basis(self.size, self.counts)


def enumerated(design: Design, negligible: float = NEGLIGIBLE) -> "_Product | _Multinomial | None":
    """``None`` if the space would be too large, or its kind draws it."""
    if design.sampling.draw:
        return None
    _, groups, outcomes = design.probabilities.shape
    room = min(MOST_TABLES, _MOST_COUNTS // (groups * outcomes))
    if (factors := groups_of(design, negligible, room)) is None:
        return None
    if groups == 1 and outcomes > 2:
        return _Multinomial(design, factors[0].counts, negligible)
    return None if _weights_in(factors) > 5 * _WEIGHTS_AT_ONCE else _Product(factors, negligible)


def _weights_in(groups: list[Group]) -> int:
    return sum(len(each.counts) * len(each.points) for each in groups)


def groups_of(design: Design, negligible: float, room: int) -> list[Group] | None:
    """``None`` if their likely outcomes make more tables than there is room for."""
    listed = []
    for size, truth in zip(design.sizes, design.probabilities.swapaxes(0, 1), strict=True):
        if (counts := _likely_outcomes(size, truth, negligible, room)) is None:
            return None
        room //= len(counts)
        listed.append(Group(size, counts, *_distinct(truth)))
    return listed


def _likely_outcomes(size: float, truth: Floats, negligible: float, most: int) -> Ints | None:
    """A row for each outcome of one group. With one column of truth, it is a Poisson count."""
    means, is_poisson = size * truth, truth.shape[1] == 1
    half = reach(means if is_poisson else means * (1 - truth), -math.log(negligible)) * (truth > 0)
    lows, highs = np.floor((means - half).min(axis=0)).clip(0), np.ceil((means + half).max(axis=0))
    if not is_poisson:
        highs = np.minimum(highs, size)
    ranges = [range(int(low), int(high) + 1) for low, high in zip(lows, highs, strict=True)]
    if truth.shape[1] > 2:
        return _compositions(int(size), ranges, most)
    if len(ranges[0]) > most:
        return None
    x = np.arange(ranges[0].start, ranges[0].stop)
    return x[:, np.newaxis] if is_poisson else np.column_stack([x, int(size) - x])


def _compositions(total: int, ranges: list[range], most: int) -> Ints | None:
    """Every way to make the total with one count from each range; ``None`` if too many."""
    cells, left = np.empty((1, 0), dtype=np.int64), np.array([total])
    for place, own in enumerate(ranges[:-1], start=1):
        first = np.maximum(left - sum(later[-1] for later in ranges[place:]), own[0])
        last = np.minimum(left - sum(later[0] for later in ranges[place:]), own[-1])
        if (lengths := np.maximum(last - first + 1, 0)).sum() > most:
            return None
        source, count = spans(first, lengths)
        cells, left = np.column_stack([cells[source], count]), left[source] - count
    return np.column_stack([cells, left])


def _distinct(truth: Floats) -> tuple[Floats, Ints]:
    keys = truth[:, 0] if truth.shape[1] <= 2 else truth
    _, firsts, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return truth[firsts], which.ravel()


def _logs(probabilities: Floats) -> Floats:
    """Times ``_basis``, these give a multinomial's log weights."""
    with np.errstate(divide="ignore"):
        logs = np.maximum(np.log(probabilities), -1e4)
    return np.column_stack([logs, np.ones(len(logs))])


def _basis(size: float, counts: Ints) -> Floats:
    ways = special.gammaln(size + 1) - special.gammaln(counts + 1).sum(axis=1)
    return np.column_stack([counts, ways]).T


class _Product:
    """Independent groups, whose weights are kept as factors."""

    simulations: int | None = None

    def __init__(self, groups: list[Group], negligible: float) -> None:
        self._groups, self._negligible = groups, negligible
        most = functools.reduce(np.multiply.outer, (each.greatest for each in groups))
        self._shape, self._kept = most.shape, np.flatnonzero(most >= negligible)
        places = np.unravel_index(self._kept, self._shape)
        self.counts = np.stack(
            [each.counts[place] for each, place in zip(groups, places, strict=True)], axis=1
        )
        self.cost = len(groups[0].which) * (most.size * 2e-9 + 2e-5) + 4e-8 * _weights_in(groups)

    def mean(self, values: Floats, points: Ints) -> Floats:
        whole = values
        if len(self._kept) < math.prod(self._shape):
            whole = np.zeros((len(values), math.prod(self._shape)))
            whole[:, self._kept] = values
        widest = max(*self._shape, math.prod(self._shape[1:]))
        step = max(1, _WEIGHTS_AT_ONCE // (widest * len(values)))
        starts = range(0, len(points), step)
        return np.concatenate([self._mean(whole, points[i : i + step]) for i in starts], axis=1)

    def around(self, points: Ints) -> Around | None:
        if len(self._groups) != 2 or len(self._kept) < _WORTH_NARROWING * len(points):
            return None
        first, second = (each.weights[each.which[points]] for each in self._groups)
        likely = (np.flatnonzero(x.max(axis=0) >= self._negligible) for x in (first, second))
        down, across = (slice(each[0], each[-1] + 1) for each in likely)
        if (places := self._places[down, across]).size > len(self._kept) / 2:
            return None

        def mean(values: Floats) -> Floats:
            left = first[:, down] @ values.reshape(-1, *places.shape)
            return np.asarray(np.vecdot(left, second[:, across]))

        return Around(places.ravel(), mean)

    @functools.cached_property
    def _places(self) -> Ints:
        places = np.full(self._shape, -1)
        places.flat[self._kept] = np.arange(len(self._kept))
        return places

    def _mean(self, values: Floats, points: Ints) -> Floats:
        """Sum out one group after another."""
        (first, rows), *rest = ((each.weights, each.which[points]) for each in self._groups)
        if not rest:
            return np.asarray(values @ first[rows].T)
        (last, columns), left = rest.pop(), values.reshape(len(values), first.shape[1], -1)
        if not rest and len(points) > _FEW_POINTS:
            (down, i), (across, j) = (np.unique(x, return_inverse=True) for x in (rows, columns))
            if len(down) * len(across) <= 4 * len(points):  # most of a grid: all at once
                return np.asarray((first[down] @ left @ last[across].T)[:, i, j])
        left = first[rows] @ left
        for weights, which in rest:
            split = left.reshape(len(values), len(points), weights.shape[1], -1)
            left = np.einsum("vpij,pi->vpj", split, weights[which])
        return np.asarray(np.vecdot(left, last[columns]))


class _Multinomial:
    """One multinomial, whose weights are too many to keep."""

    simulations: int | None = None

    def __init__(self, design: Design, counts: Ints, negligible: float) -> None:
        self.counts, self._basis = counts, _basis(design.sizes[0], counts)
        self._logs = _logs(design.probabilities[:, 0])
        if len(self._logs) * len(counts) <= _WEIGHTS_AT_ONCE:
            kept = (self._logs @ self._basis).max(axis=0) >= math.log(negligible)
            self.counts, self._basis = self.counts[kept], self._basis[:, kept]
        self.cost = len(self._logs) * (len(self.counts) * 2e-8 + 2e-5)

    def mean(self, values: Floats, points: Ints) -> Floats:
        parts = np.array_split(
            points, min(len(points), 1 + len(points) * len(self.counts) // 2**20)
        )
        means = [
            values @ np.exp(np.maximum(self._logs[part] @ self._basis, -300)).T for part in parts
        ]
        return np.concatenate(means, axis=1).round(100)

    def around(self, points: Ints) -> None:
        return None

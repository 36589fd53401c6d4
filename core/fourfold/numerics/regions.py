"""Rejection regions under any hypothesised difference or ratio, and their greatest probability.

A convex ordering makes a region a staircase, so its probability at one pair of risks takes
O(n1 + n2) steps. The pairs with effect θ are indexed by an angle φ, with t = sin²φ running
along the line. For a fixed t, risk 1 never falls and risk 2 never rises as θ grows.
"""

import functools
import itertools
import math

import attrs
import numpy as np
from scipy import special

from fourfold.kernel.counts import Floats, Ints
from fourfold.numerics.mass import reach
from fourfold.numerics.ordering import Ordering, tie_margin
from fourfold.numerics.peaks import STENCIL, peak_heights
from fourfold.numerics.roots import first_true

_CHUNK = 24_000  # numbers in a block, few enough for its arrays to be recycled and not mapped anew
# On a grid half a standard deviation apart a peak is at most e^(1/32) above its nearest point.
_GRID_SLACK = 1.06
_ZOOM = np.arange(-8, 9) / 4


@attrs.frozen
class Regions:
    """The sample space of one design. The effect u is the difference, or the log of the ratio.

    A region is an array ``steps[problem, tail, c]``. Tail 0 holds the tables with a ≥ step; a
    two-tailed region also has tail 1, the tables with a < step.
    """

    n1: int
    n2: int
    ordering: Ordering
    is_ratio: bool
    tails: int

    def statistic(self, u: Floats, a: Ints, c: Ints) -> Floats:
        theta, x, y = np.broadcast_arrays(np.exp(u) if self.is_ratio else u, a, c)
        shape, x, y = x.shape, x.astype(float).ravel(), y.astype(float).ravel()
        return self.ordering.statistic(theta.ravel(), x, self.n1 - x, y, self.n2 - y).reshape(shape)

    def bars(self, u: Floats, a: Ints, c: Ints) -> Floats:
        """What a statistic must reach to be in tail 0, and must pass to be out of tail 1."""
        own = self.statistic(u, a, c)
        if self.tails == 1:
            return (own - tie_margin(own))[..., np.newaxis]
        return (abs(own) - tie_margin(own))[..., np.newaxis] * [1, -1]

    def steps(self, u: Floats, a: Ints, c: Ints, near: Ints | None = None) -> Ints:
        """The tables at least as extreme as each (a, c) under u. ``near`` is a similar region."""
        shape, width = (len(u), self.tails, self.n2 + 1), self.n2 + 1
        bars = self.bars(u, a, c).ravel()
        found = first_true(
            lambda x, i: (
                self.statistic(u[i // (self.tails * width)], x, i % width) >= bars[i // width]
            ),
            0,
            np.full(math.prod(shape), self.n1),
            None if near is None else near.ravel(),
        )
        return found.reshape(shape)

    def greatest(self, steps: Ints, effects: Floats, versus: float | None = None) -> Floats:
        """The supremum of each region's probability, with each tail taken at ``effects[:, tail]``.

        With ``versus``, the result is only good enough to compare with that number.
        """
        points = math.ceil(2 * math.pi * math.sqrt(self.n1 + self.n2)) + 1
        grid, spacing = np.linspace(0, math.pi / 2, points, retstep=True)
        depth = 745.0 if versus is None else 30 - math.log(versus)
        values = self._probability(
            steps, effects, np.broadcast_to(grid, (len(steps), points)), depth
        )
        best: Floats = values.max(axis=1)
        could_win = values * _GRID_SLACK > (best[:, np.newaxis] if versus is None else versus)
        if versus is not None:
            could_win[best > versus] = False
        could_win[:, 1:] &= values[:, 1:] > values[:, :-1]
        could_win[:, :-1] &= values[:, :-1] >= values[:, 1:]
        row, point = np.nonzero(could_win)
        if row.size:
            angles = grid[point, np.newaxis] + spacing * _ZOOM
            fine = self._probability(steps[row], effects[row], angles, depth)
            middle = fine[:, 4:-4].argmax(axis=1)[:, np.newaxis] + 4
            np.maximum.at(best, row, peak_heights(np.take_along_axis(fine, middle + STENCIL, 1)))
        return best

    def _probability(self, steps: Ints, effects: Floats, angles: Floats, depth: float) -> Floats:
        """Each region's probability at each of its angles, to within e^−depth."""
        total = np.zeros(angles.shape)
        columns = max(24, _CHUNK // (self.n1 + self.n2))
        rows = max(1, _CHUNK // (min(columns, angles.shape[1]) * max(self.n1, self.n2)))
        for top, left in itertools.product(
            range(0, len(steps), rows), range(0, angles.shape[1], columns)
        ):
            some, block = slice(top, top + rows), np.s_[top : top + rows, left : left + columns]
            for tail in range(self.tails):
                risks = self._risks(effects[some, tail, np.newaxis], np.sin(angles[block]) ** 2)
                total[block] += self._tail(steps[some, tail], *risks, tail == 0, depth)
        return total

    def _risks(self, u: Floats, t: Floats) -> tuple[Floats, Floats]:
        if self.is_ratio:
            return t * np.exp(np.minimum(u, 0)), t * np.exp(-np.maximum(u, 0))
        rest = t * (1 - abs(u))
        return np.maximum(u, 0) + rest, np.maximum(-u, 0) + rest

    def _tail(
        self, steps: Ints, risk1: Floats, risk2: Floats, is_upper: bool, depth: float
    ) -> Floats:
        a, c = _likely(self.n1, risk1, depth), _likely(self.n2, risk2, depth)
        first = _masses(self._bases[0][a][:: -1 if is_upper else 1], risk1)
        sums = np.zeros((len(steps), first.shape[1] + 1, first.shape[2]))
        np.cumsum(first, axis=1, out=sums[:, 1:])
        terms = np.maximum(a.stop - steps[:, c] if is_upper else steps[:, c] - a.start, 0)
        taken = sums[np.arange(len(steps))[:, np.newaxis], np.minimum(terms, first.shape[1])]
        return np.asarray(np.einsum("ijk,ijk->ik", taken, _masses(self._bases[1][c], risk2)))

    @functools.cached_property
    def _bases(self) -> list[Floats]:
        """For each group and count: its events, its non-events and ln C(n, x)."""
        bases = []
        for n in (self.n1, self.n2):
            x = np.arange(n + 1.0)
            logs = special.gammaln(x + 1)
            bases.append(np.column_stack([x, n - x, logs[-1] - logs - logs[::-1]]))
        return bases


def _likely(n: int, risks: Floats, depth: float) -> slice:
    """The counts outside which no binomial with one of these risks has mass e^−depth."""
    if n < 4 * depth:
        return slice(0, n + 1)
    low, high = float(risks.min()), float(risks.max())
    middle = min(max(0.5, low), high)
    half = float(reach(n * middle * max(1 - middle, 0), depth))
    return slice(max(0, int(n * low - half)), min(n, int(n * high + half) + 1) + 1)


def _masses(basis: Floats, risk: Floats) -> Floats:
    """Binomial probabilities, indexed by row of ``risk``, count and column of ``risk``."""
    logs = np.ones((len(risk), 3, risk.shape[1]))
    logs[:, 0], logs[:, 1] = np.log(risk), np.log1p(-np.minimum(risk, 1))
    exponents = np.ascontiguousarray(basis) @ np.maximum(logs, -1e4)
    return np.asarray(np.exp(np.maximum(exponents, -705, out=exponents), out=exponents))

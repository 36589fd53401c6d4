"""The proven supremum over π of p(π) = Σ h(s)·Binomial(s; N, π).

In η = logit π, G(η) = ln Σ h(s)·C(N,s)·e^(sη) is convex, so between two points it lies under
their chord, and ln p = G − N·ln(1 + e^η) lies under a concave curve with a known top. Branch and
bound splits every stretch whose top could still beat the best value found.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.progress import track
from fourfold.numerics.mass import reach

_TOLERANCE = 2e-7
_PARTS = np.linspace(0, 1, 5)
_CHUNK = 2**15


def binomial_supremum(log_h: Floats, low: float = 0.0, high: float = 1.0) -> Floats:
    """sup of Σ h(s)·Binomial(s; N, π) over ``low`` ≤ π ≤ ``high``, for each row of ln h(0…N).

    Over the whole range the true supremum exceeds the result by under a relative 1e-6. Over a
    part of it, an absolute 1e-10 of the largest h is added to that.
    """
    with np.errstate(all="ignore"):
        top = np.maximum(log_h.max(axis=1), -1e6)
        mixture = _Mixture(log_h - top[:, np.newaxis])
        best = np.full(len(log_h), -np.inf)
        for end, is_included in ((0, low == 0), (-1, high == 1)):
            best = np.maximum(best, log_h[:, end] - top) if is_included else best
        rows = np.flatnonzero(best < -_TOLERANCE)
        grid = _first_grid(mixture.n, low, high)
        etas = np.broadcast_to(grid, (len(rows), len(grid)))
        values = mixture.log_p(rows, etas)
        while len(rows):
            np.maximum.at(best, rows, values.max(axis=1))
            bounds = np.minimum(_tops(etas, values, mixture.n), 0)
            row, stretch = np.nonzero(bounds > best[rows, np.newaxis] + _TOLERANCE)
            rows, left, right = rows[row], etas[row, stretch], etas[row, stretch + 1]
            etas = left[:, np.newaxis] + (right - left)[:, np.newaxis] * _PARTS
            inner = mixture.log_p(rows, etas[:, 1:-1])
            values = np.column_stack([values[row, stretch], inner, values[row, stretch + 1]])
        return np.asarray(np.minimum(np.exp(best + top), 1.0))


def _first_grid(n: int, low: float, high: float) -> Floats:
    """Points about a standard deviation apart. Within 1e-9/N of an end, p is that of the end."""
    first, last = math.asin(math.sqrt(low)), math.asin(math.sqrt(high))
    points = np.linspace(first, last, 3 + int(2 * math.sqrt(n) * (last - first)))
    edge = math.log(n) + 21
    return np.unique(np.clip(2 * np.log(np.tan(points)), -edge, edge))


def _tops(etas: Floats, values: Floats, n: int) -> Floats:
    """An upper bound on ln p between each two neighbouring points."""
    left, right = etas[:, :-1], etas[:, 1:]
    penalty = n * np.logaddexp(0, etas)
    slope = np.diff(values + penalty, axis=1) / (right - left)
    peak = np.clip(special.logit(np.clip(slope / n, 0, 1)), left, right)
    fall = n * np.logaddexp(0, peak) - penalty[:, :-1]
    return np.asarray(values[:, :-1] + slope * (peak - left) - fall)


class _Mixture:
    """ln p(η) for rows of h scaled to a largest value of 1, summed over O(√N) terms."""

    def __init__(self, log_h: Floats) -> None:
        self.n = n = log_h.shape[1] - 1
        log_factorials = special.gammaln(np.arange(1, n + 2))
        self._terms = log_h + (log_factorials[-1] - log_factorials - log_factorials[::-1])
        # The supremum is at least 1/√(2N), so what lies past this depth is under 1e-10 of it.
        self._depth = 24 + math.log(n + 1) / 2
        self._half = math.ceil(float(reach(n / 4, self._depth)))

    def log_p(self, rows: Ints, etas: Floats) -> Floats:
        """At ``etas[i, :]`` for row ``rows[i]``. A floor stands for the terms left out."""
        width = min(2 * self._half + 2, self.n + 1)
        windows, steps = sliding_window_view(self._terms, width, axis=1), np.arange(float(width))
        row, eta = np.repeat(rows, etas.shape[1]), etas.ravel()
        first = np.clip(
            (self.n * special.expit(eta)).astype(int) - self._half, 0, self.n + 1 - width
        )
        base = first * eta - self.n * np.logaddexp(0, eta)
        sums, step = np.empty(len(eta)), max(1, _CHUNK // width)
        for start in track(range(0, len(eta), step)):
            some = slice(start, start + step)
            logs = windows[row[some], first[some]]
            logs += eta[some, np.newaxis] * steps
            logs += base[some, np.newaxis]
            sums[some] = np.exp(np.maximum(logs, -100, out=logs), out=logs).sum(axis=1)
        return np.log(sums + 2 * math.exp(-self._depth)).reshape(etas.shape)

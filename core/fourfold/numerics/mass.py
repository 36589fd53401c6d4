"""Log probabilities that keep their relative accuracy at any count.

Differences of log-gammas lose about log10(n) digits. These use Loader's (2000) saddle-point
form instead, whose terms are all small wherever the probability is not.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fourfold.kernel.counts import Floats

_TABULATED = 16
_REMAINDERS = np.array(
    [0.0, *(math.lgamma(n + 1) - n * math.log(n) + n for n in range(1, _TABULATED))]
)


def stirling_remainder(n: Floats) -> Floats:
    """ln n! − (n ln n − n) for whole n ≥ 0."""
    large = np.maximum(n, _TABULATED)
    r = 1 / (large * large)
    series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / large
    small = _REMAINDERS[np.clip(n, 0, _TABULATED - 1).astype(np.intp)]
    return np.where(n < _TABULATED, small, 0.5 * np.log(2 * np.pi * large) + series)


def deviance_term(observed: ArrayLike, expected: ArrayLike, gap: ArrayLike | None = None) -> Floats:
    """O·ln(O/E) − (O − E), without cancellation when O is near E. Twice its sum is G².

    Pass ``gap`` = O − E if it is known more accurately than that subtraction gives it.
    """
    o, e = np.asarray(observed, dtype=float), np.asarray(expected, dtype=float)
    gap = o - e if gap is None else np.asarray(gap, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        v = gap / (o + e)
        w = v * v
        series = 1 / 15 + w / 17
        for odd in (13, 11, 9, 7, 5, 3):
            series = 1 / odd + w * series
        far = np.where(o > 0, special.xlogy(o, o / e), 0.0) - gap
        return np.asarray(np.where(w < 0.01, gap * v + 2 * o * v * w * series, far))


def binomial_log_pmf(x: ArrayLike, n: ArrayLike, p: ArrayLike) -> Floats:
    """ln P(X = x) for X ~ Binomial(n, p); −inf outside 0…n."""
    x, y, n, p = (np.asarray(value, dtype=float) for value in (x, np.subtract(n, x), n, p))
    gap = np.where(p <= 0.5, x - n * p, n * (1 - p) - y)
    log_p = stirling_remainder(n) - stirling_remainder(x) - stirling_remainder(y)
    log_p = log_p - deviance_term(x, n * p, gap) - deviance_term(y, n * (1 - p), -gap)
    return np.where((x < 0) | (y < 0), -np.inf, log_p)


def poisson_log_pmf(x: ArrayLike, mean: ArrayLike) -> Floats:
    """ln P(X = x) for X ~ Poisson(mean) and whole x ≥ 0."""
    return np.asarray(-stirling_remainder(np.asarray(x, dtype=float)) - deviance_term(x, mean))


def reach(variance: ArrayLike, depth: ArrayLike) -> Floats:
    """How far from its mean a sum of independent 0-1 variables has tails under e^−depth.

    This is Bernstein's inequality. Binomial and hypergeometric counts are such sums.
    """
    depth = np.asarray(depth, dtype=float)
    return np.asarray(depth / 3 + np.sqrt(depth * depth / 9 + 2 * depth * np.asarray(variance)))

"""Limits for one proportion, from which methods for other tables are built."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fourfold.kernel.counts import Floats
from fourfold.numerics.mass import deviance_term
from fourfold.numerics.roots import find_crossing

_MODEST_SHAPES = 1e5


def wilson_limits(x: ArrayLike, n: ArrayLike, z: ArrayLike) -> tuple[Floats, Floats]:
    """Wilson's (1927) score limits for x events in n trials at the normal point z."""
    x, n, z = (np.asarray(value, dtype=float) for value in (x, n, z))
    with np.errstate(invalid="ignore", divide="ignore"):
        reach = x + z * z / 2 + abs(z) * np.sqrt(x * (n - x) / n + z * z / 4)
        # The roots multiply to x²/(n(n + z²)), which gives the smaller without cancellation.
        smaller = np.where(x > 0, x * x / (n * reach), 0.0)
        larger = np.where(x < n, reach / (n + z * z), 1.0)
    return np.where(z >= 0, smaller, larger), np.where(z >= 0, larger, smaller)


def clopper_pearson_limits(x: ArrayLike, n: ArrayLike, tail: float) -> tuple[Floats, Floats]:
    """The proportions at which P(X ≥ x), and then P(X ≤ x), equals ``tail``."""
    events, others = (np.array(count, dtype=float, ndmin=1) for count in (x, np.subtract(n, x)))
    lower = beta_quantile(np.maximum(events, 1), others + 1, tail)
    upper = beta_quantile(events + 1, np.maximum(others, 1), tail, upper=True)
    return np.where(events > 0, lower, 0.0), np.where(others > 0, upper, 1.0)


def beta_quantile(a: Floats, b: Floats, tail: float, *, upper: bool = False) -> Floats:
    """The point of Beta(a, b) with ``tail`` below it, or above it if ``upper``.

    SciPy's inverse is used for modest shapes only: for (1000, 10^12) it is 16 times too large.
    """
    a, b = np.broadcast_arrays(a, b)
    points = np.empty(a.shape)
    modest = a + b <= _MODEST_SHAPES
    points[modest] = (special.betainccinv if upper else special.betaincinv)(
        a[modest], b[modest], tail
    )
    if not modest.all():
        a, b, z = a[~modest], b[~modest], special.ndtri(tail) * (-1 if upper else 1)
        nearer_edge = _small_quantile(np.minimum(a, b), np.maximum(a, b), np.where(a <= b, z, -z))
        points[~modest] = np.where(a <= b, nearer_edge, 1 - nearer_edge)
    return points


def _small_quantile(a: Floats, b: Floats, z: Floats) -> Floats:
    """The quantile of Beta(a, b), a ≤ b, that matches the normal point z."""
    n = a + b
    mean, sd = a / n, np.sqrt(a * b / (n + 1)) / n
    skewness = 2 * (b - a) / np.sqrt(a * b * n)
    # Cornish-Fisher: the next term is about z³/a of sd, which is itself under a^−½ of the mean.
    points = mean + sd * (z + skewness * (z * z - 1) / 6)
    if (rough := a < 1e8).any():
        a, b, z, spread = a[rough], b[rough], z[rough], (sd / mean)[rough]
        start = mean[rough] * np.exp(z * spread)
        points[rough] = find_crossing(_excess, start, spread, (0, np.inf), a, b, z)
    return np.asarray(points)


def _excess(x: Floats, a: Floats, b: Floats, z: Floats) -> Floats:
    x = np.minimum(x, 1)
    below, above = special.betainc(a, b, x), special.betaincc(a, b, x)
    return np.asarray(z - np.where(below < above, special.ndtri(below), -special.ndtri(above)))


def binomial_signed_root(p: ArrayLike, x: Floats, y: Floats) -> Floats:
    """The signed root of G² for x events and y non-events at the proportion p."""
    p = np.asarray(p, dtype=float)
    gap = x * (1 - p) - y * p
    half = deviance_term(x, (x + y) * p, gap) + deviance_term(y, (x + y) * (1 - p), -gap)
    return np.asarray(np.sign(gap) * np.sqrt(2 * half))

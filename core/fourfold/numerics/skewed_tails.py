"""The tail of a skewed sum over subjects, which a normal approximation misjudges."""

import numpy as np
from scipy import special

from fourfold.kernel.counts import Floats
from fourfold.numerics.roots import find_root


def _centred(counts: Floats, adds: Floats) -> Floats:
    """Less the mean of the subject's own group."""
    sizes = np.maximum(counts.sum(axis=-1, keepdims=True), 1e-300)
    return np.asarray(adds - (counts * adds).sum(axis=-1, keepdims=True) / sizes)


def skewed_tail(z: Floats | float, expected: Floats, adds: Floats) -> Floats:
    """About how often a sum over subjects is ``z`` standard deviations from its mean, or farther.

    ``expected[table, group, cell]`` are the counts of independent groups, and a subject in a cell
    ``adds`` so much to the sum. The tail, on the side of ``z``, is that of a gamma distribution
    with the same skewness (by Wilson and Hilferty's cube root), from half a step nearer the mean.
    A group's step is the gap between two values that would have its variance and skewness.
    """
    gaps = _centred(expected, adds)
    second, third = ((expected * gaps**power).sum(axis=-1) for power in (2, 3))
    steps = np.sqrt(4 * second / expected.sum(axis=-1) + (third / second) ** 2)
    cubed = second.sum(axis=-1) ** 1.5
    distance = abs(z) - np.nansum(second * steps, axis=-1) / cubed / 2
    skew = np.sign(z) * third.sum(axis=-1) / cubed
    root = np.cbrt(1 + skew * distance / 2)
    return np.asarray(special.ndtr(-3 * distance / (root * root + root + 1) - skew / 6))


def tilted_tail(excess: Floats, counts: Floats, adds: Floats) -> Floats:
    """``skewed_tail`` for a sum that is ``excess`` above its mean under some hypothesis.

    The counts expected under it are those seen, tilted exponentially. A sample often lacks the
    rare subjects that would pull it that way, so half of one is first put where it pulls most.
    """
    sizes = counts.sum(axis=-1, keepdims=True)
    pulls = -np.sign(excess).reshape(-1, 1, 1) * _centred(counts, adds) * (sizes > 0)
    most = pulls.max(axis=(1, 2), keepdims=True)
    pulls, wanted = pulls / most, abs(excess) / most.ravel()
    is_most = pulls > 1 - 1e-9
    start = counts + is_most / (2 * is_most.sum(axis=(1, 2), keepdims=True))

    def shortfall(tilt: Floats, wanted: Floats, start: Floats, sizes: Floats, x: Floats) -> Floats:
        return np.asarray(wanted - (_tilted(tilt, start, sizes, x) * x).sum(axis=(1, 2)))

    edge = np.full(len(counts), 20.0)
    tilt = find_root(shortfall, -edge, edge, wanted, start, sizes, pulls, rtol=1e-6)
    expected = _tilted(tilt, start, sizes, pulls)
    variance = (expected * _centred(expected, pulls) ** 2).sum(axis=(1, 2))
    return skewed_tail(-wanted / np.sqrt(variance), expected, pulls)


def _tilted(tilt: Floats, counts: Floats, sizes: Floats, pulls: Floats) -> Floats:
    weights = counts * np.exp((tilt.reshape(-1, 1, 1) * pulls).clip(-300, 300))
    return np.asarray(sizes * weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300))

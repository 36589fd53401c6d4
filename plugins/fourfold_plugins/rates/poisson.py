"""Tails and exact limits for the mean of one Poisson count."""

import numpy as np
from scipy import special

from fourfold.numerics import Floats, Ints, find_root, first_true, poisson_log_pmf, reach, tail_p


def at_least(x: Floats, mean: Floats) -> Floats:
    return np.where(x > 0, special.gammainc(np.maximum(x, 1), mean), 1.0)


def at_most(x: Floats, mean: Floats) -> Floats:
    return np.where(x >= 0, special.gammaincc(np.maximum(x, 0) + 1, mean), 0.0)


def as_groups(events: Floats, adds: Floats) -> tuple[Floats, Floats]:
    """Each Poisson count as the events of a vast group, for ``skewed_tail``."""
    events, adds = (each.reshape(len(events), -1) for each in np.broadcast_arrays(events, adds))
    counts = np.stack([events, 1e6 * (events + 1)], axis=-1)
    return counts, adds[..., np.newaxis] * [1, 0]


def _tails(x: Floats, mean: Floats, is_mid: bool) -> tuple[Floats, Floats]:
    """Below and above. A mid tail is the mean of the tails with and without x."""
    less, greater = at_most(x, mean), at_least(x, mean)
    if not is_mid:
        return less, greater
    return (less + at_most(x - 1, mean)) / 2, (greater + at_least(x + 1, mean)) / 2


def central_p(x: Floats, mean: Floats, alternative: str, is_mid: bool = False) -> Floats:
    return tail_p(*_tails(x, mean, is_mid), alternative)


def gamma_limits(below: Floats, above: Floats, tail: float) -> tuple[Floats, Floats]:
    """The points of two gamma distributions with the tail below one and above the other."""
    return _points(special.gammaincinv, below, tail), _points(special.gammainccinv, above, tail)


def _points(inverse: np.ufunc, shapes: Floats, tail: float) -> Floats:
    """Counts repeat, so each is worked once."""
    distinct, which = np.unique(shapes, return_inverse=True)
    points = np.where(distinct > 0, inverse(np.maximum(distinct, 1e-3), tail), 0)
    return points[which].reshape(np.shape(shapes))


def garwood_limits(x: Floats, tail: float) -> tuple[Floats, Floats]:
    return gamma_limits(x, x + 1, tail)


def mid_p_limits(x: Floats, tail: float) -> tuple[Floats, Floats]:
    """Each lies between Garwood's limit and that of the next count inward."""
    outer, inner = garwood_limits(x, tail), gamma_limits(x + 1, x, tail)
    lower = find_root(lambda mean, x: _tails(x, mean, True)[1] - tail, outer[0], inner[0], x)
    upper = find_root(lambda mean, x: _tails(x, mean, True)[0] - tail, inner[1], outer[1], x)
    return np.where(x > 0, lower, 0), upper


def _far(x: Floats, mean: Floats) -> Ints:
    """A count beyond which nothing is as probable as x, or has as large a tail."""
    depth = np.minimum(-poisson_log_pmf(x, mean), 800) + 5
    return np.ceil(mean + reach(mean, depth)).astype(np.int64)


def ordered_p(x: Floats, mean: Floats, is_by_tail: bool) -> Floats:
    """The counts no more probable than x; or, for Blaker, those whose smaller tail is no larger."""
    is_high = at_least(x, mean) < at_most(x, mean) if is_by_tail else x >= mean

    def height(k: Floats, mean: Floats) -> Floats:
        if is_by_tail:
            return np.asarray(np.log(np.minimum(at_most(k, mean), at_least(k, mean))))
        return poisson_log_pmf(k, mean)

    level = height(x, mean) + 1e-10
    peak = np.floor(mean).astype(np.int64)
    if is_by_tail:
        peak += height(peak.astype(float) + 1, mean) > height(peak.astype(float), mean)
    cut = first_true(
        lambda k, i: (height(k.astype(float), mean[i]) > level[i]) == is_high[i],
        np.where(is_high, 0, peak),
        np.where(is_high, peak, _far(x, mean)),
    )
    p = np.where(
        is_high,
        at_least(x, mean) + at_most(cut.astype(float) - 1, mean),
        at_most(x, mean) + at_least(cut.astype(float), mean),
    )
    return np.where(height(peak.astype(float), mean) <= level, 1, np.minimum(p, 1))


def blaker_limits(x: Floats, alpha: float) -> tuple[Floats, Floats]:
    """Each is where the next count joins the opposite tail, or where p reaches α before that."""
    low, high = garwood_limits(x, alpha / 2)
    whole = x.astype(np.int64)
    k = first_true(
        lambda k, i: at_least(k.astype(float), high[i]) <= alpha / 2, whole, _far(x, high)
    ).astype(float)
    joins = find_root(lambda m, x, k: at_least(k - 1, m) - at_most(x, m), x, high, x, k)
    upper = _reached(joins, high, x, k, alpha)
    k = (
        first_true(lambda k, i: at_most(k.astype(float), low[i]) > alpha / 2, 0, whole).astype(
            float
        )
        - 1
    )
    joins = find_root(lambda m, x, k: at_most(k + 1, m) - at_least(x, m), low, x + 1, x, k)
    return np.where(x > 0, _reached(joins, low, k, x, alpha), 0), upper


def _reached(joins: Floats, outer: Floats, below: Floats, above: Floats, alpha: float) -> Floats:
    def excess(mean: Floats, below: Floats, above: Floats) -> Floats:
        return at_most(below, mean) + at_least(above, mean) - alpha

    return np.where(
        excess(joins, below, above) <= 0, joins, find_root(excess, joins, outer, below, above)
    )


def score_limits(x: Floats, z: float) -> tuple[Floats, Floats]:
    """x + z²/2 ∓ z√(x + z²/4). The two multiply to x²."""
    larger = x + z * z / 2 + abs(z) * np.sqrt(x + z * z / 4)
    smaller = x * x / np.maximum(larger, 1e-300)
    return (smaller, larger) if z >= 0 else (larger, smaller)

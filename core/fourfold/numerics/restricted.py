"""The likeliest 2×2 counts under a hypothesised difference (rd), ratio (rr) or odds ratio (or)."""

import numpy as np
from numpy.typing import ArrayLike

from fourfold.kernel.counts import Floats
from fourfold.numerics.scores import difference_score, fitted_cells, ratio_score, standardise


def _cells(counts: Floats) -> Floats:
    return np.moveaxis(counts.reshape(*counts.shape[:-2], 4).astype(float), -1, 0)


def _table(*cells: Floats) -> Floats:
    return np.stack(cells, axis=-1).clip(0).reshape(*cells[0].shape, 2, 2)


def restricted_groups(effect: str, value: ArrayLike, counts: Floats) -> Floats:
    """For two independent groups, whose sizes are kept."""
    a, b, c, d = cells = _cells(counts)
    if effect == "or":
        return _table(*fitted_cells(value, *cells)[0])
    if effect == "rr":
        score = ratio_score(value, *cells)
        first, second = score.risk1, score.risk2
    else:  # the score holds the risks of the rarer outcome, the higher first
        score = difference_score(value, *cells)
        lower = np.where(a + c > b + d, 1 - score.risk1, score.risk2)
        first, second = lower + np.maximum(value, 0), lower - np.minimum(value, 0)
    return _table((a + b) * first, (a + b) * (1 - first), (c + d) * second, (c + d) * (1 - second))


def restricted_pairs(effect: str, value: ArrayLike, counts: Floats) -> Floats:
    """For matched pairs, whose number is kept."""
    a, b, c, d = _cells(counts)
    theta = np.asarray(value, dtype=float)
    if effect == "or":
        return _table(a, (b + c) * theta / (1 + theta), (b + c) / (1 + theta), d)
    is_turned = theta < (0 if effect == "rd" else 1)
    b, c, n = np.where(is_turned, c, b), np.where(is_turned, b, c), a + b + c + d
    if effect == "rd":
        fewer = n * rarer_pair_share(abs(theta), b, c, n)
        more = fewer + n * abs(theta)
        both = (n - more - fewer) * np.where(a + d > 0, a / np.maximum(a + d, 1e-300), 0.5)
    else:
        ratio = np.maximum(theta, 1 / theta)
        fewer = rarer_pair_count(ratio, a, b, c)
        both = (a + b + c - fewer) / ratio - fewer
        more = a + b + c - both - fewer
    b, c = np.where(is_turned, fewer, more), np.where(is_turned, more, fewer)
    return _table(both, b, c, n - both - b - c)


def _positive_root(a: Floats, b: Floats, c: Floats) -> Floats:
    """The root q ≥ 0 of a·q² + b·q = c, for c ≥ 0, without cancellation."""
    far = (np.sqrt(b * b + 4 * a * c) + abs(b)) / 2
    return np.where(b > 0, c / np.maximum(far, 1e-300), far / a)


def rarer_pair_share(gap: Floats, b: Floats, c: Floats, n: Floats) -> Floats:
    """The likeliest probability of cell c of n pairs, if that of b exceeds it by ``gap`` ≥ 0."""
    return _positive_root(2 * n, (2 * n - b + c) * gap - b - c, c * gap * (1 - gap))


def rarer_pair_count(ratio: Floats, a: Floats, b: Floats, c: Floats) -> Floats:
    """The likeliest count in cell c, if the first rate is ``ratio`` ≥ 1 times the second."""
    square = ratio * ratio
    linear = a * (square - 1) + c * (square - 2) - b
    return _positive_root(1 + ratio, linear, c * (ratio - 1) * (a + b + c))


def tango_z(delta: Floats, b: Floats, c: Floats, n: Floats) -> Floats:
    """Tango's score statistic for a difference ``delta`` between the rates of n pairs."""
    t, more, fewer = abs(delta), np.where(delta < 0, c, b), np.where(delta < 0, b, c)
    q = rarer_pair_share(t, more, fewer, n)
    return standardise(b - c - n * delta, n * (2 * q + t * (1 - t)))

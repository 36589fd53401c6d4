"""Scores for two independent groups, from the likeliest table under a hypothesised effect."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fourfold.kernel.counts import Bools, Floats


class Score(NamedTuple):
    """A contrast S that has mean 0 under the hypothesis, as a weighted difference of two risks.

    ``risk1`` and ``risk2`` are fitted risks, and S moves by ``weight1`` and ``weight2`` with
    each event in their groups. The groups may be in either order.
    """

    contrast: Floats
    risk1: Floats
    risk2: Floats
    size1: Floats
    size2: Floats
    weight1: Floats
    weight2: Floats

    def _parts(self) -> tuple[Floats, Floats]:
        return (
            self.risk1 * (1 - self.risk1) * self.size1 * self.weight1 * self.weight1,
            self.risk2 * (1 - self.risk2) * self.size2 * self.weight2 * self.weight2,
        )

    @property
    def variance(self) -> Floats:
        first, second = self._parts()
        return first + second

    @property
    def third_moment(self) -> Floats:
        first, second = self._parts()
        return (
            first * (1 - 2 * self.risk1) * self.weight1
            + second * (1 - 2 * self.risk2) * self.weight2
        )

    @property
    def z(self) -> Floats:
        return standardise(self.contrast, self.variance)


def standardise(contrast: ArrayLike, variance: ArrayLike) -> Floats:
    """contrast/√variance, with 0/0 as 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.equal(contrast, 0), 0.0, np.divide(contrast, np.sqrt(variance)))


def difference_score(difference: ArrayLike, a: Floats, b: Floats, c: Floats, d: Floats) -> Score:
    """The score for risk 1 − risk 2 = ``difference``.

    Events and non-events are exchanged so that the outcome fitted is the rarer, and the groups
    so that the lower risk is the one solved for: neither then comes from a cancellation.
    """
    n1, n2, theta = a + b, c + d, np.asarray(difference, dtype=float)
    turned = a + c > b + d
    x1, x2 = np.where(turned, b, a), np.where(turned, d, c)
    rising = theta >= 0
    first_higher = turned != rising
    n_high, n_low = np.where(first_higher, n1, n2), np.where(first_higher, n2, n1)
    gap = np.abs(theta)
    low = _lower_risk(gap, np.where(first_higher, x2, x1), n_low, x1 + x2, n1 + n2)
    sign = 2.0 * rising - 1
    contrast = (a * d - b * c) / (n1 * n2) - theta
    return Score(contrast, low + gap, low, n_high, n_low, sign / n_high, -sign / n_low)


def _lower_risk(t: Floats, x: Floats, n: Floats, events: Floats, total: Floats) -> Floats:
    """The middle root of Miettinen and Nurminen's cubic r³ + 3Br² + Cr + E, in 0…1−t.

    The trigonometric formula loses it when risks are tiny, so that gives only the largest root,
    and dividing this out leaves a quadratic with a stable solution.
    """
    scale = 1 / total
    b = (t - 1 + (n * t - events) * scale) / 3
    c = ((n * t - total - 2 * x) * t + events) * scale
    e = x * t * (1 - t) * scale
    square = np.maximum(b * b - c / 3, 1e-200)
    radius = np.sqrt(square)
    cosine = (0.5 * (b * c - e) - b * b * b) / (square * radius)
    angle = np.arccos(np.minimum(np.maximum(cosine, -1), 1))
    largest = np.maximum(2 * radius * np.cos(angle / 3) - b, 1e-100)
    product = e / largest  # minus the product of the other two roots
    half_sum = 0.5 * (c + product) / largest
    far = np.sqrt(half_sum * half_sum + product) + np.abs(half_sum)
    return np.asarray(
        np.fmin(np.where(half_sum >= 0, far, product / np.maximum(far, 1e-300)), 1 - t)
    )


def ratio_score(ratio: ArrayLike, a: Floats, b: Floats, c: Floats, d: Floats) -> Score:
    """The score for risk 1/risk 2 = ``ratio``; the fitted risk is a quadratic's smaller root."""
    n1, n2, theta = a + b, c + d, np.asarray(ratio, dtype=float)
    u, v = theta * (n1 + c), a + n2
    risk2 = np.minimum(2 * (a + c) / (u + v + np.sqrt((u - v) ** 2 + 4 * theta * b * d)), 1)
    risk1 = np.minimum(theta * risk2, 1)
    contrast = (a * n2 - theta * (c * n1)) / (n1 * n2)
    return Score(contrast, risk1, risk2, n1, n2, 1 / n1, -theta / n2)


def fitted_cells(
    odds_ratio: ArrayLike, a: Floats, b: Floats, c: Floats, d: Floats
) -> tuple[tuple[Floats, Floats, Floats, Floats], Floats]:
    """The cells with this table's margins and the given odds ratio, and a minus its fitted value.

    On each diagonal the smaller cell is solved for, so that even a tiny one keeps its digits.
    """
    odds_ratio = np.asarray(odds_ratio, dtype=float)
    main, off = _smaller_fitted(odds_ratio, a, b, c, d), _smaller_fitted(1 / odds_ratio, b, a, d, c)
    least_main, least_off = np.minimum(a, d), np.minimum(b, c)
    cells = (
        main + (a - least_main),
        off + (b - least_off),
        off + (c - least_off),
        main + (d - least_main),
    )
    return cells, np.where(main < off, least_main - main, off - least_off)


def _smaller_fitted(odds: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    least, k = np.minimum(a, d), np.abs(a - d)
    row, column = least + b, least + c
    root = np.sqrt(
        k * k + 2 * odds * ((a + b) * (c + d) + (a + c) * (b + d)) + (odds * (b - c)) ** 2
    )
    return np.asarray(
        2 * odds * row * column / np.maximum(k + odds * (row + column) + root, 1e-300)
    )


def pooled_z(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """The two-sample z statistic with pooled variance, the signed root of Pearson's; 0/0 is 0."""
    return standardise(a * d - b * c, (a + b) * (c + d) * ((a + c) * (b + d)) / (a + b + c + d))


def unpooled_z(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """The difference of risks over its Wald standard error; 0/0 is 0."""
    n1, n2 = a + b, c + d
    return standardise((a * d - b * c) / (n1 * n2), a * b / n1**3 + c * d / n2**3)


def mantel_haenszel_score(a: Floats, b: Floats, c: Floats, d: Floats) -> tuple[Floats, Floats]:
    """Σ(a − E a) and its variance given the margins, over strata along the last axis."""
    n = np.maximum(a + b + c + d, 2)
    terms = (a * d - b * c) / n
    excess = terms.sum(axis=-1)
    excess = np.where(abs(excess) <= 1e-14 * abs(terms).sum(axis=-1), 0.0, excess)
    return excess, ((a + b) * (c + d) * (a + c) * (b + d) / (n * n * (n - 1))).sum(axis=-1)


def informative(a: Floats, b: Floats, c: Floats, d: Floats) -> Bools:
    """Which tables have no empty margin, and so say something about the odds ratio."""
    return np.asarray((a + b) * (c + d) * (a + c) * (b + d) > 0)

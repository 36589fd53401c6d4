"""Signed statistics for two independent groups. Each takes a hypothesised value and the cells."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fourfold.numerics import (
    Floats,
    Score,
    deviance_term,
    difference_score,
    fitted_cells,
    ratio_score,
    restricted_groups,
    standardise,
)
from fourfold_plugins.score.correcting import Moments

Scorer = Callable[[Floats, Floats, Floats, Floats, Floats], Score]


def odds_score(
    theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats, unbiased: bool = False
) -> Score:
    (e1, f1, e2, f2), gap = fitted_cells(theta, a, b, c, d)
    n1, n2 = a + b, c + d
    weight1, weight2 = n1 / (e1 * f1), n2 / (e2 * f2)
    contrast = gap * (weight1 + weight2)
    if unbiased:
        contrast = contrast - (e1 / n1 - e2 / n2) / (1 / weight1 + 1 / weight2)
    # A risk near 1 is given as its complement, with the weight's sign turned to match.
    risk1, risk2 = np.minimum(e1, f1) / n1, np.minimum(e2, f2) / n2
    weight1, weight2 = np.copysign(weight1, f1 - e1), np.copysign(weight2, e2 - f2)
    return Score(np.where(np.isnan(contrast), 0, contrast), risk1, risk2, n1, n2, weight1, weight2)


SCORERS: dict[str, Scorer] = {"rd": difference_score, "rr": ratio_score, "or": odds_score}
UNBIASED: dict[str, Scorer] = {**SCORERS, "or": partial(odds_score, unbiased=True)}


def plain(scorer: Scorer, theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return scorer(theta, a, b, c, d).z


def miettinen_nurminen(
    scorer: Scorer, theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats
) -> Floats:
    score = scorer(theta, a, b, c, d)
    n = score.size1 + score.size2
    return standardise(score.contrast, score.variance * n / (n - 1))


def moments(scorer: Scorer, lost: int, theta: Floats, *cells: Floats) -> Moments:
    """The variance is multiplied by N/(N − ``lost``)."""
    score = scorer(theta, *cells)
    n = score.size1 + score.size2
    return score.contrast, score.variance * n / (n - lost), score.third_moment


def profile(target: str, theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """The signed root of G², for a difference or a ratio."""
    counts = np.stack([a, b, c, d], axis=-1).reshape(-1, 2, 2)
    deviance = 2 * deviance_term(counts, restricted_groups(target, theta, counts)).sum(axis=(1, 2))
    sign = np.sign(SCORERS[target](theta, a, b, c, d).contrast)
    return np.asarray(sign * np.sqrt(np.maximum(deviance, 0)))


def cornfield(theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    fitted, gap = fitted_cells(theta, a, b, c, d)
    reduced = np.sign(gap) * np.maximum(abs(gap) - 0.5, 0)
    return standardise(reduced, 1 / sum(1 / cell for cell in fitted))


def signed_root(theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    fitted, gap = fitted_cells(theta, a, b, c, d)
    cells = zip((a, b, c, d), fitted, (gap, -gap, -gap, gap), strict=True)
    return np.asarray(np.sign(gap) * np.sqrt(2 * sum(deviance_term(*cell) for cell in cells)))

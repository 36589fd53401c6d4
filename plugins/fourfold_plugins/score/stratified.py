"""The stratified score interval for a common difference."""

import numpy as np

from fourfold import Method, Options, Stratified, Values
from fourfold.conditions import COMMON_EFFECT, SMALL_SAMPLE, each_sample_at_least
from fourfold.numerics import Floats, difference_score, invert, standardise
from fourfold_plugins.score.skewness import mild_skew


def _z(theta: Floats, estimate: Floats, factors: Floats, *cells: Floats) -> Floats:
    variances = difference_score(theta[:, np.newaxis], *cells).variance
    return standardise(estimate - theta, (factors * variances).sum(axis=1))


def _strata(table: Stratified) -> tuple[list[Floats], Floats]:
    """The cells, with 1s in a stratum that has an empty row; and the weights n1·n2/N."""
    a, b, c, d = table.cells
    kept = (a + b) * (c + d) > 0
    a, b, c, d = cells = [np.where(kept, cell, 1) for cell in (a, b, c, d)]
    return cells, kept * (a + b) * (c + d) / (a + b + c + d)


def miettinen_nurminen(table: Stratified, options: Options) -> Values:
    cells, weights = _strata(table)
    a, b, c, d = cells
    n1, n2, n = a + b, c + d, a + b + c + d
    estimate = ((a * d - b * c) / n).sum(axis=1) / weights.sum(axis=1)
    weights = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    variances = (a + 1) * (b + 1) / (n1 + 2) ** 3 + (c + 1) * (d + 1) / (n2 + 2) ** 3
    spread = np.sqrt((weights**2 * variances).sum(axis=1))
    args = (estimate, weights**2 * n / (n - 1), *cells)
    return invert(_z, args, options, estimate=estimate, domain=(-1, 1), spread=spread)


def _skewness(theta: Floats, table: Stratified) -> Floats:
    cells, weights = _strata(table)
    score = difference_score(theta[:, np.newaxis], *cells)
    variance = (weights**2 * score.variance).sum(axis=1)
    return np.asarray((weights**3 * score.third_moment).sum(axis=1) / variance**1.5)


METHODS = [
    Method(
        "rd.miettinen-nurminen",
        miettinen_nurminen,
        kind="stratified",
        title="Miettinen-Nurminen",
        formula="The score interval around the Mantel-Haenszel difference, with fixed weights "
        "n1·n2/N.",
        citation="Miettinen and Nurminen 1985, Statistics in Medicine 4:213-226",
        aliases={"R": "ratesci::scoreci(stratified=TRUE, weighting='MH', skew=FALSE)"},
        vectorised=True,
        one_sided=True,
        conditions=[
            COMMON_EFFECT["rd"],
            mild_skew(miettinen_nurminen, _skewness),
            each_sample_at_least(5),
        ],
        rank=20,
        remedies=[SMALL_SAMPLE],
        traits=["symmetric", "dual"],
    )
]

"""Mehrotra and Railkar's weights, which minimise the mean square error of a mean difference."""

from functools import partial

import attrs
import numpy as np

from fourfold import Method, Note, Options, Stratified, Values
from fourfold.conditions import LARGE_STRATA, MANTEL_FLEISS
from fourfold.numerics import Floats, wald_interval, z_test
from fourfold_plugins.mantel_haenszel.effects import Effects, needs_risks
from fourfold_plugins.mantel_haenszel.pooled import NOTHING


def _sum(terms: Floats) -> Floats:
    return np.asarray(np.nansum(terms, axis=-1))


def _by_size(table: Stratified, counts: Floats) -> Floats:
    """The mean difference with the strata's sizes for weights: what the method aims at."""
    risks = counts[..., 0] / counts.sum(axis=-1)
    gaps, sizes = risks[..., 0] - risks[..., 1], counts.sum(axis=(-2, -1))
    return _sum(sizes * gaps) / _sum(sizes * np.isfinite(gaps))


def _weighted(table: Stratified) -> tuple[Floats, Floats, Floats, Floats]:
    """The weights, the estimate, its variance and the continuity correction."""
    a, b, c, d = table.cells
    n1, n2, kept = a + b, c + d, (a + b) * (c + d) > 0
    x1, x2 = np.clip(a, 0.5, n1 - 0.5), np.clip(c, 0.5, n2 - 0.5)
    y = np.where(kept, (a * d - b * c) / (n1 * n2), 0)
    v = np.where(kept, x1 * (n1 - x1) / n1**3 + x2 * (n2 - x2) / n2**3, np.inf)
    precisions, mean, q = (each.reshape(len(y), -1) for each in Effects(y, v).pooled())
    bias = _by_size(table, table.counts.astype(float))[:, np.newaxis] - mean
    u = precisions * (1 / precisions.sum(axis=1, keepdims=True) + (y - mean) * bias / (1 + q))
    return u, (u * y).sum(axis=1), _sum(u * u * v), 3 / (16 * _sum(n1 * n2 / (n1 + n2)))


def _halves(table: Stratified) -> Note:
    is_moved = (
        (table.counts == 0).any(axis=(2, 3)) & (table.counts.sum(axis=3).min(axis=2) > 0)
    ).any(axis=1)
    return Note("A zero cell counts as ½ in its stratum's variance.", is_moved, status="ok")


def interval(table: Stratified, options: Options) -> Values:
    _, estimate, variance, correction = _weighted(table)
    return wald_interval(
        estimate,
        np.where(np.isnan(estimate), np.nan, variance),
        options,
        correction=np.where(correction < abs(estimate), correction, 0),
        notes=[Note(NOTHING, np.isnan(estimate)), _halves(table)],
    )


def test(table: Stratified, options: Options) -> Values:
    a, b, c, d = table.cells
    u, estimate, _, correction = _weighted(table)
    variance = _sum(u * u * (a + c) * (b + d) / ((a + b + c + d) * (a + b) * (c + d)))
    z = np.sign(estimate) * np.maximum(abs(estimate) - correction, 0) / np.sqrt(variance)
    values = z_test(z, options, "Every stratum has an empty margin, so the statistic is 0/0.")
    return attrs.evolve(values, notes=[*values.notes, _halves(table)])


method = partial(
    Method,
    kind="stratified",
    title="Minimum risk",
    citation="@MehrotraRailkar2000",
    vectorised=True,
    one_sided=True,
    default=False,
    conditions=[LARGE_STRATA, MANTEL_FLEISS],
    traits=["symmetric"],
)

METHODS = [
    method(
        "rd.minimum-risk",
        interval,
        formula="The mean difference with the weights that minimise its mean square error "
        "about the mean weighted by size. The limits are widened by 3/(16·Σn1·n2/N), if the "
        "estimate exceeds that.",
        aliases={"SAS": "COMMONRISKDIFF(CL=MR)"},
        truth=_by_size,
    ),
    method(
        "test.minimum-risk",
        test,
        formula="The estimate of rd.minimum-risk, less its correction, over its error at "
        "each stratum's pooled risk.",
        aliases={"SAS": "COMMONRISKDIFF(TEST=MR)"},
        applies=needs_risks,
    ),
]

"""Intervals for a common difference that are put together from each stratum's score limits."""

from functools import partial

import numpy as np

from fourfold import Method, Note, Options, Stratified, TwoByTwo, Values
from fourfold.conditions import COMMON_EFFECT, LARGE_STRATA, each_sample_at_least
from fourfold.numerics import Floats, wald_interval, wilson_limits
from fourfold_plugins.score import two_by_two
from fourfold_plugins.score.stratified import strata

_NOTHING = "No stratum holds both groups, so there is nothing to pool."


def _variances(u: Floats, x: Floats, n: Floats, z: float) -> Floats:
    """Of one group's weighted risk, at its lower and at its upper stratified Wilson limit."""
    errors = u * np.sqrt(x * (n - x) / n**3)
    shrunk = np.where(
        (u > 0).sum(axis=1) > 1, np.linalg.norm(errors, axis=1) / errors.sum(axis=1), 1
    )
    limits = (u * np.array(wilson_limits(x, n, z * shrunk[:, np.newaxis]))).sum(axis=2).clip(0, 1)
    return np.where(np.isnan(shrunk), np.nan, (u * u / n).sum(axis=1) * limits * (1 - limits))


def newcombe(table: Stratified, options: Options) -> Values:
    weights, a, b, c, d = strata(table)
    u = weights / weights.sum(axis=1, keepdims=True)
    estimate = (u * (a / (a + b) - c / (c + d))).sum(axis=1)
    down, up = options.z * np.sqrt(
        _variances(u, a, a + b, options.z) + _variances(u, c, c + d, options.z)[::-1]
    )
    is_broken = np.isnan(down)
    text = "One group varies within no stratum, so the interval is −1 to 1."
    note = Note(text, is_broken & ~np.isnan(estimate), instead="rd.miettinen-nurminen")
    return Values(
        estimate=estimate,
        lower=np.where(is_broken, -1, estimate - down),
        upper=np.where(is_broken, 1, estimate + up),
        notes=[note, Note(_NOTHING, np.isnan(estimate))],
    )


def summary_score(table: Stratified, options: Options) -> Values:
    weights, *cells = strata(table)
    each = TwoByTwo(np.stack(cells, axis=-1).reshape(-1, 2, 2).astype(np.int64))
    central = Options(level=max(abs(1 - 2 * options.tail), 1e-6))
    own = two_by_two.miettinen_nurminen(each, central, "rd")
    lower, upper = np.reshape(np.array([own.lower, own.upper]), (2, *weights.shape))
    precisions = (weights > 0) * (2 * central.z / (upper - lower)) ** 2
    estimate = (precisions * (lower + upper) / 2).sum(axis=1) / precisions.sum(axis=1)
    note = Note(_NOTHING, np.isnan(estimate))
    return wald_interval(estimate, 1 / precisions.sum(axis=1), options, notes=[note], tested=True)


method = partial(
    Method, kind="stratified", vectorised=True, one_sided=True, default=False, traits=["symmetric"]
)

METHODS = [
    method(
        "rd.newcombe",
        newcombe,
        title="Stratified Newcombe",
        formula="Newcombe's square-and-add, from each group's stratified Wilson limits with "
        "weights n1·n2/N.",
        citation="@YanSu2010",
        aliases={"R": "cicalc::ci_prop_diff_nc_strata", "SAS": "COMMONRISKDIFF(CL=NEWCOMBE)"},
        conditions=[COMMON_EFFECT["rd"], each_sample_at_least(5)],
    ),
    method(
        "rd.summary-score",
        summary_score,
        title="Summary score",
        formula="The midpoints of the strata's Miettinen-Nurminen intervals, weighted by "
        "1/width². The estimate depends on the level, and the interval can contradict test.cmh.",
        citation="@Agresti2013",
        aliases={"SAS": "COMMONRISKDIFF(CL=SCORE)"},
        conditions=[COMMON_EFFECT["rd"], LARGE_STRATA],
        traits=["symmetric", "unnested"],
    ),
]

"""Crude and inverse-variance estimates over strata."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fourfold import Method, Note, Options, Stratified, Values
from fourfold.conditions import (
    COMMON_EFFECT,
    each_count_at_least,
    spread_in_each_group,
)
from fourfold.numerics import Bools, Floats, informative, log_wald_interval, with_z_test
from fourfold_plugins.wald import formulas
from fourfold_plugins.wald.formulas import Cells

_Formula = Callable[[Floats, Floats, Floats, Floats], Floats]


def crude(
    table: Stratified,
    options: Options,
    interval: Callable[[Cells, Options, str], Values],
    instead: str,
) -> Values:
    a, b, c, d = (cell.sum(axis=-1) for cell in table.cells)
    return interval((a, b, c, d), options, instead)


def _weighted_mean(effects: Floats, variances: Floats, kept: Bools) -> tuple[Floats, Floats]:
    """The mean and its variance; NaN if a kept stratum's variance is 0 or infinite."""
    usable = (variances > 0) & (variances < np.inf)
    weights = np.where(kept, np.where(usable, 1 / variances, np.nan), 0)
    total = weights.sum(axis=-1)
    return (weights * np.where(kept, effects, 0)).sum(axis=-1) / total, 1 / total


def pooled_ratio(
    table: Stratified, options: Options, effect: _Formula, variance: _Formula, instead: str
) -> Values:
    cells = table.cells
    mean, pooled = _weighted_mean(np.log(effect(*cells)), variance(*cells), informative(*cells))
    return log_wald_interval(np.exp(mean), pooled, options, instead=instead, tested=True)


def pooled_difference(table: Stratified, options: Options) -> Values:
    a, b, c, d = cells = table.cells
    kept = (a + b) * (c + d) > 0
    mean, variance = _weighted_mean(
        formulas.difference(*cells), formulas.difference_variance(*cells), kept
    )
    half, broken = options.z * np.sqrt(variance), np.isnan(mean)
    text = "A stratum's variance is 0, so the interval is −1 to 1."
    note = Note(text, broken, instead="rd.miettinen-nurminen")
    lower, upper = np.where(broken, -1, mean - half), np.where(broken, 1, mean + half)
    values = Values(estimate=mean, lower=lower, upper=upper, notes=[note])
    return with_z_test(values, lambda null: (mean - null) / np.sqrt(variance), options)


def _summed(key: str) -> str:
    return f"{key} on the summed table"


method = partial(Method, kind="stratified", vectorised=True, one_sided=True, traits=["symmetric"])
summed = partial(method, title="Crude, ignoring the strata", traits=["symmetric", "crude"])
inverse_variance = partial(method, title="Inverse variance", citation="@Woolf1955", default=False)

METHODS = [
    summed(
        "rd.crude",
        partial(crude, interval=formulas.wald, instead=_summed("rd.miettinen-nurminen")),
        formula="The Wald interval on the summed table.",
        citation="@Newcombe1998difference, method 1",
        conditions=[spread_in_each_group(10, _summed("rd.miettinen-nurminen"))],
    ),
    summed(
        "rr.crude",
        partial(crude, interval=formulas.katz, instead=_summed("rr.koopman")),
        formula="Katz's interval on the summed table.",
        citation="@KatzBaptistaAzenPike1978",
        conditions=[spread_in_each_group(5, _summed("rr.koopman"))],
    ),
    summed(
        "or.crude",
        partial(crude, interval=formulas.woolf, instead=_summed("or.fisher")),
        formula="Woolf's interval on the summed table.",
        citation="@Woolf1955",
        conditions=[spread_in_each_group(5, _summed("or.fisher"))],
    ),
    inverse_variance(
        "rd.inverse-variance",
        pooled_difference,
        formula="The mean difference, weighted by the reciprocals of the Wald variances.",
        aliases={"R": "metafor::rma.uni(measure='RD')"},
        conditions=[COMMON_EFFECT["rd"], each_count_at_least(5)],
        citation="described in @Fleiss1993",
    ),
    inverse_variance(
        "rr.inverse-variance",
        partial(
            pooled_ratio,
            effect=formulas.ratio,
            variance=formulas.log_ratio_variance,
            instead="rr.mantel-haenszel",
        ),
        formula="The mean of ln rr, weighted by the reciprocals of Katz's variances.",
        aliases={"R": "metafor::rma.uni(measure='RR')", "SAS": "CMH, logit relative risk"},
        conditions=[COMMON_EFFECT["rr"], each_count_at_least(5)],
        citation="described in @Fleiss1993",
    ),
    inverse_variance(
        "or.inverse-variance",
        partial(
            pooled_ratio,
            effect=formulas.odds_ratio,
            variance=formulas.log_odds_ratio_variance,
            instead="or.mantel-haenszel",
        ),
        formula="The mean of ln or, weighted by the reciprocals of Woolf's variances.",
        aliases={"R": "metafor::rma.uni(measure='OR')", "SAS": "CMH, logit odds ratio"},
        conditions=[COMMON_EFFECT["or"], each_count_at_least(5)],
    ),
]

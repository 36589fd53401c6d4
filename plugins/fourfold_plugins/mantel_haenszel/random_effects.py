"""The mean of effects that vary between strata, as in a meta-analysis."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import special

from fourfold import Condition, Method, Note, Options, Stratified, Values
from fourfold.numerics import Floats, find_root, normal_p, student_p, zero_error
from fourfold_plugins.mantel_haenszel.effects import (
    NAMES,
    Effects,
    effects_of,
    remarks,
    uncorrected,
)

_GRID = np.linspace(0, 1, 100)


def dersimonian_laird(effects: Effects) -> Floats:
    u, _, q = effects.pooled()
    total = u.sum(axis=1)
    return np.asarray(np.maximum((q - effects.df) / (total - (u * u).sum(axis=1) / total), 0))


def _slope(tau2: Floats, y: Floats, v: Floats) -> Floats:
    u, mean, _ = Effects(y, v).pooled(tau2)
    total = u.sum(axis=1)
    return np.asarray(
        (u * u * ((y - mean[:, np.newaxis]) ** 2 + 1 / total[:, np.newaxis])).sum(axis=1) - total
    )


def _likelihood(tau2: Floats, y: Floats, v: Floats) -> Floats:
    u, _, q = Effects(y, v).pooled(tau2)
    return np.asarray(np.log(np.where(u > 0, u, 1)).sum(axis=1) - np.log(u.sum(axis=1)) - q)


def reml(effects: Effects) -> Floats:
    """The restricted likelihood can have several peaks, so each is found and the highest taken."""
    y, v = effects
    least, most = v.min(axis=1), 2 * np.ptp(y, axis=1) ** 2 + np.where(v < np.inf, v, 0).max(axis=1)
    grid = least * np.expm1(_GRID[:, np.newaxis] * np.log1p(most / least))
    is_rising = np.array([_slope(each, y, v) > 0 for each in grid]) & (effects.df > 0)
    step, table = np.nonzero(is_rising[:-1] & ~is_rising[1:])
    peaks = np.zeros_like(grid)
    peaks[step + 1, table] = find_root(
        _slope, grid[step, table], grid[step + 1, table], y[table], v[table]
    )
    heights = np.full_like(grid, -np.inf)
    heights[0] = _likelihood(peaks[0], y, v)
    heights[step + 1, table] = _likelihood(peaks[step + 1, table], y[table], v[table])
    return np.asarray(peaks[heights.argmax(axis=0), np.arange(len(y))])


def mean_effect(
    table: Stratified,
    options: Options,
    target: str,
    between: Callable[[Effects], Floats],
    is_t: bool,
) -> Values:
    effects = effects_of(table, target)
    tau2, df = np.where(effects.df > 0, between(effects), np.nan), effects.df
    u, mean, q = effects.pooled(tau2)
    variance = (q / df if is_t else 1) / u.sum(axis=1)
    null = options.null if target == "rd" else np.log(options.null)
    t = np.where(variance > 0, (mean - null) / np.sqrt(variance), np.nan)
    point, p = np.asarray(options.z), normal_p(t, options.alternative)
    notes = [*remarks(table, target), zero_error(variance, f"{target}.reml")]
    if is_t:
        point = -special.stdtrit(df, options.tail)
        p = student_p(t, df, options.alternative)
        is_narrow = (q > 0) & (abs(point) * np.sqrt(q / df) < abs(options.z))
        notes.append(
            Note(f"The strata agree so well that it is narrower than {target}.reml.", is_narrow)
        )
    scale = "" if target == "rd" else " on the log scale"
    text = f"τ², the variance between strata{scale}, is {{figure}}."
    found = mean + np.array([[0], [-1], [1]]) * point * np.sqrt(variance)
    estimate, lower, upper = found if target == "rd" else np.exp(found)
    return Values(
        estimate=estimate,
        lower=lower,
        upper=upper,
        statistic=t if options.is_null_stated else None,
        p_value=p,
        notes=[*notes, Note(text, df > 0, figure=tau2, status="ok")],
    )


def _five_strata(target: str, table: Stratified, options: Options) -> Iterator[Note]:
    count = effects_of(table, target).df + 1
    yield Note(
        "τ² is poorly estimated from {figure} strata, under 5.",
        (count > 1) & (count < 5),
        figure=count,
    )


_FIXED = (
    "It is meant for effects that are drawn afresh for each stratum. Here the strata's effects are "
    "fixed, and the true value is their Mantel-Haenszel mean, so this is not its behaviour under "
    "its own model."
)
_FORMS = {
    "dersimonian-laird": (
        "DerSimonian-Laird",
        "τ² is the moment estimate from Q.",
        "@DerSimonianLaird1986",
        {
            "R": "metafor::rma(method='DL')",
            "Stata": "meta summarize, random(dlaird)",
            "statsmodels": "combine_effects",
        },
    ),
    "reml": (
        "REML",
        "τ² is the global maximum of the restricted likelihood.",
        "@Viechtbauer2005",
        {"R": "metafor::rma(method='REML')", "Stata": "meta summarize, random(reml)"},
    ),
    "reml-hartung-knapp": (
        "REML with Hartung-Knapp",
        "τ² is REML's; the variance is multiplied by Q(τ²)/(K − 1), with Student's t on K − 1 df.",
        "@KnappHartung2003; @SidikJonkman2002",
        {"R": "metafor::rma(test='knha')", "Stata": "meta summarize, random(reml) se(khartung)"},
    ),
}

METHODS = [
    Method(
        f"{target}.{name}",
        partial(
            mean_effect,
            target=target,
            between=reml if "reml" in name else dersimonian_laird,
            is_t="knapp" in name,
        ),
        kind="stratified",
        title=f"Random effects, {title}",
        formula="For a meta-analysis: the mean of the strata's effects with weights 1/(v + "
        f"τ²), ratios on the log scale. {formula}",
        citation=citation,
        aliases=aliases,
        vectorised=True,
        one_sided=True,
        quantity=f"the mean {NAMES[target]}",
        evaluation_note=_FIXED,
        hypothesis="no effect on average",
        conditions=[
            uncorrected(target),
            Condition("there are at least 5 strata", partial(_five_strata, target)),
        ],
        default=False,
        traits=["symmetric"],
    )
    for target in NAMES
    for name, (title, formula, citation, aliases) in _FORMS.items()
]

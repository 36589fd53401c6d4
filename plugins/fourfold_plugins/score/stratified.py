"""Stratified score intervals for a common difference, ratio or odds ratio."""

from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Method, Options, Stratified, Values
from fourfold.conditions import (
    COMMON_EFFECT,
    LARGE_STRATA,
    MANTEL_FLEISS,
    SMALL_SAMPLE,
    each_sample_at_least,
)
from fourfold.numerics import (
    Floats,
    Score,
    find_crossing,
    informative,
    invert,
    restricted_groups,
    standardise,
)
from fourfold_plugins.score import correcting
from fourfold_plugins.score.correcting import Moments
from fourfold_plugins.score.inverting import RATIOS
from fourfold_plugins.score.skewness import mild_skew, no_small_group_alone, small_tail, two_groups
from fourfold_plugins.score.statistics import SCORERS, UNBIASED

_MOST_ITERATIONS = 200


def strata(table: Stratified, target: str = "rd") -> list[Floats]:
    """The weights n1·n2/N, and the cells. A stratum that is dropped has weight 0 and 1s."""
    a, b, c, d = table.cells
    kept = informative(a, b, c, d) if target == "or" else (a + b) * (c + d) > 0
    a, b, c, d = (np.where(kept, cell, 1) for cell in (a, b, c, d))
    return [kept * (a + b) * (c + d) / (a + b + c + d), a, b, c, d]


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300))


def _pooled(target: str, score: Score, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """The strata's weights, the weighted score and its variance."""
    u = (weights > 0) / score.variance if target == "or" else _shares(weights)
    n, terms = score.size1 + score.size2, u * score.contrast
    total = np.where(abs(terms.sum(axis=1)) <= 1e-15 * abs(terms).sum(axis=1), 0, terms.sum(axis=1))
    return u, total, (u * u * score.variance * n / (n - 1)).sum(axis=1)


def _moments(target: str, theta: Floats, weights: Floats, *cells: Floats) -> Moments:
    score = UNBIASED[target](theta[:, np.newaxis], *cells)
    u, total, variance = _pooled(target, score, weights)
    return total, variance, (u**3 * score.third_moment).sum(axis=1)


def _z(target: str, theta: Floats, weights: Floats, *cells: Floats) -> Floats:
    return standardise(*_pooled(target, SCORERS[target](theta[:, np.newaxis], *cells), weights)[1:])


def _iterated_z(target: str, theta: Floats, weights: Floats, *cells: Floats) -> Floats:
    counts = np.stack(cells, axis=-1).reshape(*weights.shape, 2, 2)
    sizes, u = counts.sum(axis=-1), _shares(weights)
    risks = restricted_groups(target, theta[:, np.newaxis], counts) / sizes[..., np.newaxis]
    for _ in range(_MOST_ITERATIONS):
        events, others = np.einsum("mk,mkij->jmi", u, risks)
        parts = others * (
            events if target == "rd" else np.column_stack([np.ones_like(theta), theta])
        )
        spread = (parts[:, np.newaxis] / sizes).sum(axis=-1)
        last, u = u, _shares(np.where(spread > 0, (weights > 0) / spread, weights))
        if not (abs(u - last) > 1e-12).any():
            break
    return _z(target, theta, u, *cells)


def _search(
    target: str, args: list[Floats], options: Options, statistic: Callable[..., Floats]
) -> Values:
    """With the Mantel-Haenszel estimate."""
    weights, a, b, c, d = args
    n1, n2, u = a + b, c + d, _shares(weights)
    if target == "rd":
        estimate = (weights * (a * d - b * c) / (n1 * n2)).sum(axis=1) / weights.sum(axis=1)
        variances = (a + 1) * (b + 1) / (n1 + 2) ** 3 + (c + 1) * (d + 1) / (n2 + 2) ** 3
        spread = np.sqrt((u * u * variances).sum(axis=1))
        return invert(statistic, args, options, estimate=estimate, domain=(-1, 1), spread=spread)
    terms = (a * d, b * c) if target == "or" else (a * n2, c * n1)
    top, bottom = ((weights * each / (n1 * n2)).sum(axis=1) for each in terms)
    centre, spread = (
        (top + 0.25) / (bottom + 0.25),
        np.sqrt(0.5 / (top + 0.25) + 0.5 / (bottom + 0.25)),
    )
    return invert(
        statistic, args, options, estimate=top / bottom, domain=RATIOS, centre=centre, spread=spread
    )


def miettinen_nurminen(table: Stratified, options: Options, target: str = "rd") -> Values:
    return _search(target, strata(table, target), options, partial(_z, target))


def at_its_root(table: Stratified, options: Options, target: str) -> Values:
    """Where the weights depend on θ, the estimate is the θ at which the score is 0."""
    args, statistic = strata(table, target), partial(_z if target == "or" else _iterated_z, target)
    values = _search(target, args, options, statistic)
    estimate, domain = np.array(values.estimate), (-1.0, 1.0) if target == "rd" else RATIOS
    if (inside := (estimate > domain[0]) & (estimate < domain[1])).any():
        some, step = (arg[inside] for arg in args), (args[0][inside].sum(axis=1) + 1) ** -0.5
        estimate[inside] = find_crossing(statistic, estimate[inside], step, domain, *some)
    return attrs.evolve(values, estimate=estimate)


def skew_corrected(table: Stratified, options: Options, target: str) -> Values:
    args, moments = strata(table, target), partial(_moments, target)
    search = partial(_search, target, args, options)
    return correcting.skew_corrected(moments, args, search, options, f"{target}.miettinen-nurminen")


def _skewness(target: str, theta: Floats, table: Stratified) -> Floats:
    weights, *cells = strata(table, target)
    score = SCORERS[target](theta[:, np.newaxis], *cells)
    variance = (weights**2 * score.variance).sum(axis=1)
    return np.asarray((weights**3 * score.third_moment).sum(axis=1) / variance**1.5)


def _fitted(target: str, theta: Floats, table: Stratified) -> tuple[Floats, Floats]:
    weights, *cells = strata(table, target)
    counts = np.stack(cells, axis=-1).reshape(table.counts.shape)
    expected, adds = two_groups(target, theta[:, np.newaxis], counts)
    adds = weights[..., np.newaxis, np.newaxis] * adds
    return expected.reshape(len(theta), -1, 2), adds.reshape(len(theta), -1, 2)


def _conditions(target: str) -> list[Condition]:
    interval = partial(miettinen_nurminen, target=target)
    return [
        COMMON_EFFECT[target],
        mild_skew(interval, partial(_skewness, target)),
        small_tail(interval, partial(_fitted, target)),
        no_small_group_alone(interval, partial(_fitted, target)),
        each_sample_at_least(5),
    ]


method = partial(
    Method,
    kind="stratified",
    title="Miettinen-Nurminen",
    citation="@MiettinenNurminen1985",
    vectorised=True,
    one_sided=True,
    traits=["symmetric", "dual"],
)

METHODS = [
    *(
        method(
            f"{target}.miettinen-nurminen",
            partial(miettinen_nurminen, target=target),
            formula=f"The score interval around the Mantel-Haenszel {effect}, with fixed "
            "weights n1·n2/N.",
            aliases={"R": "ratesci::scoreci(stratified=TRUE, weighting='MH', skew=FALSE)", **sas},
            conditions=_conditions(target),
            rank=20 if target == "rd" else 0,
            remedies=[SMALL_SAMPLE],
        )
        for target, effect, sas in (
            ("rd", "difference", {"SAS": "COMMONRISKDIFF(CL=MNMH)"}),
            ("rr", "ratio", {}),
        )
    ),
    method(
        "or.miettinen-nurminen",
        partial(at_its_root, target="or"),
        formula="z = Σ(a − its fitted value)/√Σ(its variance·N/(N − 1)). The estimate is the "
        "unconditional maximum-likelihood one.",
        aliases={
            "R": "ratesci::scoreci(stratified=TRUE, contrast='OR', skew=FALSE, or_bias=FALSE)"
        },
        conditions=[COMMON_EFFECT["or"], LARGE_STRATA, MANTEL_FLEISS],
        default=False,
    ),
    *(
        method(
            f"{target}.miettinen-nurminen-iterated",
            partial(at_its_root, target=target),
            title="Miettinen-Nurminen, iterated weights",
            formula="The score interval with the weights of 1985, found at each θ from the "
            "weighted means of the fitted risks.",
            aliases={"R": "ratesci::scoreci(stratified=TRUE, weighting='MN', skew=FALSE)", **sas},
            conditions=_conditions(target),
            default=False,
        )
        for target, sas in (("rd", {"SAS": "COMMONRISKDIFF(CL=MN)"}), ("rr", {}))
    ),
    *(
        method(
            f"{target}.skew-corrected-score",
            partial(skew_corrected, target=target),
            title="Skew-corrected score (SCAS)",
            formula="The Miettinen-Nurminen statistic, corrected for skewness"
            + (" and bias" if target == "or" else "")
            + ". The estimate is Mantel and Haenszel's.",
            citation="@Laud2017",
            aliases={"R": f"ratesci::scoreci(stratified=TRUE, contrast='{target.upper()}')"},
            conditions=[
                COMMON_EFFECT[target],
                LARGE_STRATA if target == "or" else each_sample_at_least(5),
            ],
            default=False,
            traits=["symmetric", "hull"],
        )
        for target in SCORERS
    ),
]

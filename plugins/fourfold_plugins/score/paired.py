"""Score intervals for matched pairs."""

from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Method, Note, Options, Paired, Values
from fourfold.conditions import (
    DISCORDANT_PAIRS,
    SMALL_SAMPLE,
    each_sample_at_least,
    skewed_tail,
    tail_at_each_limit,
)
from fourfold.numerics import (
    Floats,
    invert,
    no_information,
    normal_p,
    rarer_pair_count,
    restricted_pairs,
    standardise,
    tango_z,
    with_z_test,
)
from fourfold_plugins.score import correcting
from fourfold_plugins.score.binomial import corrected_wilson_limits
from fourfold_plugins.score.correcting import Moments
from fourfold_plugins.score.inverting import RATIOS
from fourfold_plugins.score.skewness import mild_skew, of_one_proportion, small_tail

_Statistic = Callable[..., Floats]


def _tango_z(delta: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return tango_z(delta, b, c, a + b + c + d)


def tango(table: Paired, options: Options, statistic: _Statistic = _tango_z) -> Values:
    a, b, c, d = table.cells
    n = a + b + c + d
    spread = np.sqrt(((a + d + 1) * (b + c + 1) + 4 * (b + 0.5) * (c + 0.5)) / (n + 2) ** 3)
    return invert(
        statistic,
        (a, b, c, d),
        options,
        estimate=(b - c) / n,
        domain=(-1, 1),
        centre=(b - c) / (n + 2),
        spread=spread,
    )


def _tang_z(theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """Worked at the one of θ and 1/θ that is at least 1; q is N times the fitted probability."""
    turned = theta < 1
    t, b, c = np.where(turned, 1 / theta, theta), np.where(turned, c, b), np.where(turned, b, c)
    q = rarer_pair_count(t, a, b, c)
    z = standardise(a * (1 - t) + b - t * c, (1 + t) * q + (a + b + c) * (t - 1))
    return np.where(turned, -z, z)


def tang(table: Paired, options: Options, statistic: _Statistic = _tang_z) -> Values:
    a, b, c, d = table.cells
    first, second = a + b + 0.5, a + c + 0.5
    return invert(
        statistic,
        (a, b, c, d),
        options,
        estimate=(a + b) / (a + c),
        domain=RATIOS,
        centre=first / second,
        spread=np.sqrt((b + c + 1) / (first * second)),
    )


def _limits_of_ratio(
    x1: Floats, x2: Floats, n: Floats, z: Floats | float, correction: float = 0
) -> Values:
    """The ratio of two counts out of n, from the opposite Wilson limits of each."""
    (l1, u1), (l2, u2) = (corrected_wilson_limits(x, n, z, correction) for x in (x1, x2))
    lower, upper = np.where(x1 > 0, l1 / u2, 0), np.where(x2 > 0, u1 / l2, np.inf)
    return Values(estimate=x1 / x2, lower=lower, upper=upper, notes=[no_information(x1 / x2)])


def bonett_price(table: Paired, options: Options, correction: float = 0) -> Values:
    a, b, c, _ = table.cells
    x1, x2, n = a + b, a + c, a + b + c
    joint = np.sqrt((b + c + 2) / ((x1 + 1) * (x2 + 1)))
    separate = np.sqrt((c + 1) / ((n + 2) * (x1 + 1))) + np.sqrt((b + 1) / ((n + 2) * (x2 + 1)))
    return _limits_of_ratio(x1, x2, n, options.z * joint / separate, correction)


def wilson(table: Paired, options: Options) -> Values:
    _, b, c, _ = table.cells
    z = standardise(b - options.null * c, (b + c) * options.null)
    values = _limits_of_ratio(b, c, b + c, options.z)
    values = attrs.evolve(values, p_value=normal_p(z, options.alternative))
    return with_z_test(values, lambda null: z, options)


def _adds(target: str, theta: Floats) -> Floats:
    """What a pair in each cell adds to the score, as ``[cell, table]``."""
    if target == "rr":
        return np.array([1 - theta, np.ones_like(theta), -theta, np.zeros_like(theta)])
    return np.array([-theta, 1 - theta, -1 - theta, -theta])


def _sums(target: str, theta: Floats, counts: Floats) -> Moments:
    """Of what each pair adds to the score: their sum, and its fitted second and third moments."""
    fitted = restricted_pairs(target, theta, counts).reshape(-1, 4).T
    adds = _adds(target, theta)
    second, third = ((fitted * adds**power).sum(axis=0) for power in (2, 3))
    return (counts.reshape(-1, 4).T * adds).sum(axis=0), second, third


def _skewness(target: str, theta: Floats, table: Paired) -> Floats:
    if target == "or":
        _, b, c, _ = table.cells
        return of_one_proportion(theta / (1 + theta), b + c)
    _, second, third = _sums(target, theta, table.counts.astype(float))
    return np.asarray(third / second**1.5)


def _fitted(target: str, theta: Floats, table: Paired) -> tuple[Floats, Floats]:
    expected = restricted_pairs(target, theta, table.counts.astype(float))
    return expected.reshape(-1, 1, 4), _adds(target, theta).T[:, np.newaxis]


def _tail_at_odds(odds: Floats, table: Paired, z: float) -> Floats:
    """Of b among the discordant pairs. The more their number varies, the less b's steps show."""
    a, b, c, d = table.cells
    expected = ((b + c) * np.array([odds, np.ones_like(odds)]) / (1 + odds)).T
    blur = (expected.min(axis=1) / (b + c)) ** 2 * (b + c) * (a + d) / table.total
    half_step = 0.5 / np.sqrt(expected.prod(axis=1) / (b + c))
    hidden = np.where(np.minimum(b, c) < 5, 0, -np.expm1(-6 * blur) * half_step)
    return skewed_tail(z + np.sign(z) * hidden, expected[:, np.newaxis], np.array([1.0, 0.0]))


def _small_tail(target: str, interval: Callable[[Paired, Options], Values]) -> Condition:
    if target == "or":
        return tail_at_each_limit(interval, _tail_at_odds, name=SMALL_SAMPLE)
    return small_tail(interval, partial(_fitted, target))


def skew_corrected(table: Paired, options: Options, target: str) -> Values:
    def moments(theta: Floats, *cells: Floats) -> Moments:
        first, second, third = _sums(target, theta, np.stack(cells, axis=-1).reshape(-1, 2, 2))
        n = np.sum(cells, axis=0)
        return first, np.where(n > 1, second * n / (n - 1), np.inf), third

    search, instead = (tango, "rd.tango") if target == "rd" else (tang, "rr.tang")
    values = correcting.skew_corrected(
        moments, table.cells, partial(search, table, options), options, instead
    )
    note = Note("The paper on this form for pairs is not yet published.", status="ok")
    return attrs.evolve(values, notes=[*values.notes, note])


CONDITIONS = {
    target: [
        mild_skew(interval, partial(_skewness, target)),
        _small_tail(target, interval),
        each_sample_at_least(15),
    ]
    for target, interval in (("rd", tango), ("rr", tang), ("or", wilson))
}

method = partial(
    Method, kind="paired", vectorised=True, one_sided=True, traits=["symmetric", "dual"]
)

METHODS = [
    method(
        "rd.tango",
        tango,
        traits=["symmetric", "dual", "discordant"],
        title="Tango",
        formula="The δ with |b − c − Nδ| ≤ z√(N(2q + δ(1 − δ))), where q is the likeliest "
        "probability of cell c under δ.",
        citation="@Tango1998",
        aliases={"R": "PropCIs::scoreci.mp; ratesci::scorepairci(bcf=FALSE, skew=FALSE)"},
        rank=10,
        remedies=[DISCORDANT_PAIRS.name],
        planned=1,
        conditions=CONDITIONS["rd"],
    ),
    method(
        "rr.tang",
        tang,
        title="Tang",
        formula="The θ with |x1 − θ·x2| ≤ z√(N(1 + θ)q + (a + b + c)(θ − 1)), where q is the "
        "likeliest probability of cell c under θ.",
        citation="@TangTangChan2003",
        aliases={"R": "contingencytables::Tang_asymptotic_score_CI_paired_2x2"},
        rank=10,
        remedies=[DISCORDANT_PAIRS.name],
        planned=2,
        conditions=CONDITIONS["rr"],
    ),
    method(
        "rr.bonett-price",
        bonett_price,
        title="Bonett-Price",
        formula="l1/u2 to u1/l2, from Wilson limits for each margin out of a + b + c, at a normal "
        "point scaled for their correlation.",
        citation="@BonettPrice2006",
        aliases={"R": "contingencytables::BonettPrice_hybrid_Wilson_score_CI_paired_2x2"},
        default=False,
        traits=["symmetric"],
        conditions=CONDITIONS["rr"],
    ),
    method(
        "or.wilson",
        wilson,
        traits=["symmetric", "dual", "discordant"],
        title="Wilson",
        formula="Wilson's interval for b out of b + c, with each limit t turned into t/(1 − t).",
        citation="@Wilson1927",
        aliases={"R": "contingencytables::Transformed_Wilson_score_CI_paired_2x2"},
        rank=10,
        planned=3,
        conditions=CONDITIONS["or"],
    ),
    method(
        "rr.bonett-price-cc",
        partial(bonett_price, correction=0.5),
        title="Bonett-Price, continuity-corrected",
        formula="rr.bonett-price from the continuity-corrected Wilson limits.",
        citation="@BonettPrice2006",
        aliases={"R": "contingencytables::BonettPrice_hybrid_Wilson_score_CI_CC_paired_2x2"},
        default=False,
        traits=["symmetric"],
        conditions=[each_sample_at_least(10)],
    ),
    *(
        method(
            f"{target}.skew-corrected-score",
            partial(skew_corrected, target=target),
            title="Skew-corrected score (SCAS)",
            formula=f"{whose} statistic with its variance times N/(N − 1), corrected for skewness.",
            citation="@Laud2017",
            aliases={"R": f"ratesci::scorepairci(contrast='{target.upper()}')"},
            default=False,
            traits=["symmetric", "hull"],
            conditions=[each_sample_at_least(10)],
        )
        for target, whose in (("rd", "Tango's"), ("rr", "Tang's"))
    ),
]

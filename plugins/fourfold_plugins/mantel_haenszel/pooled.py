"""The Cochran-Mantel-Haenszel test, and effects pooled with its weights."""

from functools import partial

import attrs
import numpy as np

from fourfold import Method, Note, Options, Stratified, Values
from fourfold.conditions import (
    COMMON_EFFECT,
    HOMOGENEITY,
    LARGE_STRATA,
    MANTEL_FLEISS,
    SMALL_SAMPLE,
    as_sampled,
    mantel_fleiss,
    skewed_tail,
    spread_in_each_group,
    tail_at_each_limit,
    tail_at_the_null,
)
from fourfold.numerics import (
    Floats,
    log_wald_interval,
    mantel_haenszel_score,
    normal_p,
    restricted_groups,
    signed_root_test,
    wald_interval,
    with_z_test,
)

NOTHING = "No stratum holds both groups, so there is nothing to pool."


def _sum(terms: Floats) -> Floats:
    """Over the strata. One with an empty row adds nothing, though its term may be 0/0."""
    return np.asarray(np.nansum(terms, axis=-1))


def cmh(table: Stratified, options: Options, correction: float = 0) -> Values:
    excess, variance = mantel_haenszel_score(*table.cells)
    z = np.sign(excess) * np.maximum(abs(excess) - correction, 0) / np.sqrt(variance)
    reason = "Every stratum has an empty margin, so the statistic is 0/0; test.exact gives 1."
    return signed_root_test(z, options, reason)


def common_odds_ratio(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    n = a + b + c + d
    return _sum(a * d / n) / _sum(b * c / n)


def odds_ratio(table: Stratified, options: Options) -> Values:
    a, b, c, d = table.cells
    n = a + b + c + d
    r, s, p, q = a * d / n, b * c / n, (a + d) / n, (b + c) / n
    variance = (
        _sum(p * r) / _sum(r) ** 2
        + _sum(p * s + q * r) / (_sum(r) * _sum(s))
        + _sum(q * s) / _sum(s) ** 2
    ) / 2
    return log_wald_interval(
        common_odds_ratio(a, b, c, d), variance, options, instead="or.exact", tested=True
    )


def peto(table: Stratified, options: Options) -> Values:
    excess, variance = mantel_haenszel_score(*table.cells)
    return log_wald_interval(
        np.exp(excess / variance), 1 / variance, options, instead="or.exact", tested=True
    )


def ratio(table: Stratified, options: Options) -> Values:
    a, b, c, d = table.cells
    n1, n2, n = a + b, c + d, a + b + c + d
    r, t = _sum(a * n2 / n), _sum(c * n1 / n)
    variance = _sum((a * d * n1 + b * c * n2) / n**2) / (r * t)
    return log_wald_interval(r / t, variance, options, tested=True)


def _sato_sums(a: Floats, b: Floats, c: Floats, d: Floats) -> tuple[Floats, Floats]:
    """P and Q, such that the variance at a difference t is (tP + Q)/W²."""
    n1, n2, n = a + b, c + d, a + b + c + d
    p = _sum((n1**2 * c - n2**2 * a + n1 * n2 * (n2 - n1) / 2) / n**2)
    return p, _sum((a * d + b * c) / (2 * n))


def klingenberg(table: Stratified, options: Options) -> Values:
    a, b, c, d = cells = table.cells
    n, z = a + b + c + d, options.z
    weight = _sum((a + b) * (c + d) / n)
    estimate, (p, q) = _sum((a * d - b * c) / n) / weight, np.array(_sato_sums(*cells)) / weight**2
    variance = np.maximum(estimate * p + q + (z * p / 2) ** 2, 0)
    at_null = options.null * p + q
    statistic = np.where(at_null > 1e-14 * q, (estimate - options.null) / np.sqrt(at_null), np.nan)
    text = "Its variance at the null is not positive, so there is no p-value."
    notes = [
        Note(NOTHING, weight == 0),
        Note(text, np.isnan(statistic) & (weight > 0), instead="rd.miettinen-nurminen"),
    ]
    values = wald_interval(
        estimate, variance, options, centre=estimate + z * z * p / 2, notes=notes
    )
    values = attrs.evolve(values, p_value=normal_p(statistic, options.alternative))
    return with_z_test(values, lambda null: statistic, options)


def difference(table: Stratified, options: Options, sato: bool) -> Values:
    a, b, c, d = table.cells
    n1, n2, n = a + b, c + d, a + b + c + d
    weights = n1 * n2 / n
    estimate = _sum((a * d - b * c) / n) / _sum(weights)
    if sato:
        p, q = _sato_sums(a, b, c, d)
        spread = np.where(estimate * p + q > 1e-14 * q, estimate * p + q, 0)
    else:
        spread = _sum(weights**2 * (a * b / n1**3 + c * d / n2**3))
    note = Note(NOTHING, np.isnan(estimate))
    variance = spread / _sum(weights) ** 2
    return wald_interval(
        estimate, variance, options, instead="rd.miettinen-nurminen", notes=[note], tested=True
    )


def _tail_of_events(z: Floats | float, expected: Floats, weights: Floats) -> Floats:
    """Of a weighted sum of the events, for ``weights[table, stratum, group]``."""
    counts, adds = np.nan_to_num(expected), np.nan_to_num(weights)[..., np.newaxis] * [1, 0]
    return skewed_tail(z, *(each.reshape(len(counts), -1, 2) for each in (counts, adds)))


def _tail_at_odds(odds: Floats | float, table: Stratified, z: float) -> Floats:
    """Of the first cells' excess over their fit, in which an event counts for more the less its
    group varies."""
    counts = as_sampled(table).counts.astype(float)
    expected = restricted_groups("or", np.reshape(odds, (-1, 1)), counts)
    spreads = np.nan_to_num(expected.prod(axis=-1) / expected.sum(axis=-1))
    weights = spreads[..., ::-1] / spreads.sum(axis=-1, keepdims=True) * [1, -1]
    return _tail_of_events(z, expected, weights)


def _tail_at_a_ratio(theta: Floats, table: Stratified, z: float) -> Floats:
    """Of Σ(a·n2 − θ·c·n1)/N, whose mean is 0 at the true ratio θ."""
    counts, theta = table.counts.astype(float), theta[:, np.newaxis]
    sizes, n = counts.sum(axis=-1), counts.sum(axis=(-2, -1))
    expected = restricted_groups("rr", theta, counts)
    weights = np.stack([sizes[..., 1] / n, -theta * sizes[..., 0] / n], axis=-1)
    variance = _sum(_sum(weights**2 * expected.prod(axis=-1) / sizes) * n / (n - 1))
    total = _sum(_sum(weights * counts[..., 0]))
    return _tail_of_events(total / np.sqrt(variance), expected, weights)


def _cmh_tail(table: Stratified, options: Options, z: float) -> Floats:
    return _tail_at_odds(1, table, z)


def _when_large(table: Stratified) -> int:
    return 10 if mantel_fleiss(table) >= 5 else 1


method = partial(Method, kind="stratified", vectorised=True, one_sided=True, traits=["symmetric"])
pooled = partial(method, title="Mantel-Haenszel")

METHODS = [
    method(
        "test.cmh",
        cmh,
        title="Cochran-Mantel-Haenszel",
        formula="D²/V on 1 df, where D = Σ(a − E a) and V is its hypergeometric variance.",
        citation="@MantelHaenszel1959",
        aliases={
            "R": "mantelhaen.test(correct=FALSE)",
            "SAS": "CMH",
            "statsmodels": "StratifiedTable.test_null_odds",
        },
        rank=_when_large,
        conditions=[MANTEL_FLEISS, tail_at_the_null(_cmh_tail, name=SMALL_SAMPLE)],
    ),
    method(
        "test.cmh-cc",
        partial(cmh, correction=0.5),
        title="Cochran-Mantel-Haenszel, corrected",
        formula="max(0, |D| − ½)²/V on 1 df.",
        citation="@MantelHaenszel1959",
        aliases={"R": "mantelhaen.test"},
        default=False,
        conditions=[MANTEL_FLEISS],
    ),
    pooled(
        "or.mantel-haenszel",
        odds_ratio,
        formula="Σ(ad/N)/Σ(bc/N), with the Robins-Breslow-Greenland variance of its logarithm.",
        citation="@RobinsBreslowGreenland1986",
        aliases={
            "R": "mantelhaen.test",
            "Stata": "cc, by()",
            "statsmodels": "StratifiedTable.oddsratio_pooled",
        },
        rank=10,
        conditions=[
            HOMOGENEITY,
            MANTEL_FLEISS,
            tail_at_each_limit(odds_ratio, _tail_at_odds, name=SMALL_SAMPLE),
        ],
    ),
    pooled(
        "or.peto",
        peto,
        title="Peto",
        formula="exp(D/V), with variance 1/V on the log scale; D and V as in test.cmh.",
        citation="@YusufPetoLewisCollinsSleight1985",
        aliases={"R": "metafor::rma.peto"},
        default=False,
        conditions=[HOMOGENEITY, MANTEL_FLEISS],
    ),
    pooled(
        "rr.mantel-haenszel",
        ratio,
        formula="Σ(a·n2/N)/Σ(c·n1/N), with the Greenland-Robins variance of its logarithm.",
        citation="@GreenlandRobins1985",
        aliases={
            "R": "metafor::rma.mh(measure='RR')",
            "Stata": "cs, by()",
            "statsmodels": "StratifiedTable.riskratio_pooled",
        },
        rank=10,
        conditions=[
            COMMON_EFFECT["rr"],
            MANTEL_FLEISS,
            spread_in_each_group(5),
            tail_at_each_limit(ratio, _tail_at_a_ratio),
        ],
    ),
    pooled(
        "rd.mantel-haenszel",
        partial(difference, sato=True),
        formula="The mean difference with weights n1·n2/N, and Sato's variance.",
        citation="@Sato1989",
        aliases={"R": "metafor::rma.mh(measure='RD')", "SAS": "COMMONRISKDIFF(CL=MH)"},
        rank=10,
        conditions=[COMMON_EFFECT["rd"], MANTEL_FLEISS, spread_in_each_group(5)],
        remedies=[LARGE_STRATA.name],
    ),
    pooled(
        "rd.mantel-haenszel-gr",
        partial(difference, sato=False),
        title="Mantel-Haenszel, Greenland-Robins",
        formula="The mean difference with weights n1·n2/N, and the Greenland-Robins variance.",
        citation="@GreenlandRobins1985",
        default=False,
        conditions=[COMMON_EFFECT["rd"], LARGE_STRATA, MANTEL_FLEISS, spread_in_each_group(5)],
    ),
    pooled(
        "rd.klingenberg",
        klingenberg,
        title="Klingenberg",
        formula="The t within z standard errors of the Mantel-Haenszel difference, with "
        "Sato's variance taken at t.",
        citation="@Klingenberg2014",
        aliases={"R": "criskdiff::criskdiff_mh_klingenberg", "SAS": "COMMONRISKDIFF(CL=K)"},
        default=False,
        conditions=[COMMON_EFFECT["rd"], MANTEL_FLEISS],
    ),
]

"""Two rates over strata: pooled ratios and differences, and whether there is one ratio."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Limit, Method, Note, Options, Values
from fourfold.conditions import (
    SMALL_SAMPLE,
    cochran_rule,
    each_count_at_least,
    skewed_tail,
    tail_at_each_limit,
    tail_at_the_null,
    tilted_tail,
)
from fourfold.numerics import (
    Bools,
    Floats,
    binomial_log_pmf,
    chi_square_p,
    chi_square_test,
    find_crossing,
    log_wald_interval,
    no_information,
    standardise,
    tail_p,
    tilted_limits,
    wald_interval,
    window_width,
    z_test,
)
from fourfold_plugins.rates import poisson, two_rates
from fourfold_plugins.rates import two_rates_tests as tests
from fourfold_plugins.rates.kinds import StratifiedRates


def _sum(terms: Floats) -> Floats:
    return np.asarray(terms.sum(axis=-1))


def _moments(ratio: Floats | float, m: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of each stratum's x1, given its m events and t1/t2."""
    odds = np.asarray(ratio)[..., np.newaxis] * scale
    return m * odds / (1 + odds), m * odds / (1 + odds) ** 2


def _fitted_ratio(first: Floats, m: Floats, scale: Floats) -> Floats:
    """The ratio at which the first group expects this many events, strictly within their range."""

    def gap(ratio: Floats, first: Floats, m: Floats, scale: Floats) -> Floats:
        expected = _sum(_moments(ratio, m, scale)[0])
        rest = _sum(_moments(1 / ratio, m, 1 / scale)[0])
        return np.asarray(np.log(first / expected) - np.log((_sum(m) - first) / rest))

    start = first / (_sum(m) - first) * _sum(m) / _sum(m * scale)
    return find_crossing(gap, start, 1.0, (0, np.inf), first, m, scale)


def conditional_estimate(table: StratifiedRates) -> Floats:
    x1, x2, t1, t2 = table.cells
    is_inside = (_sum(x1) > 0) & (_sum(x2) > 0)
    m = np.where(is_inside[:, np.newaxis], x1 + x2, 2)
    return np.where(
        is_inside, _fitted_ratio(np.where(is_inside, _sum(x1), 1), m, t1 / t2), _sum(x1) / _sum(x2)
    )


def _pooled_ratio(table: StratifiedRates) -> tuple[Floats, Floats]:
    x1, x2, t1, t2 = table.cells
    top, bottom = _sum(x1 * t2 / (t1 + t2)), _sum(x2 * t1 / (t1 + t2))
    return top / bottom, _sum((x1 + x2) * t1 * t2 / (t1 + t2) ** 2) / (top * bottom)


def mantel_haenszel_ratio(table: StratifiedRates, options: Options) -> Values:
    return log_wald_interval(*_pooled_ratio(table), options, instead="irr.mid-p", tested=True)


def _weights(table: StratifiedRates) -> Floats:
    _, _, t1, t2 = table.cells
    weights = t1 * t2 / (t1 + t2)
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def _differences(table: StratifiedRates) -> tuple[Floats, Floats]:
    x1, x2, t1, t2 = table.cells
    return x1 / t1 - x2 / t2, x1 / t1**2 + x2 / t2**2


def mantel_haenszel_difference(table: StratifiedRates, options: Options) -> Values:
    (gaps, variances), weights = _differences(table), _weights(table)
    return wald_interval(_sum(weights * gaps), _sum(weights**2 * variances), options, tested=True)


def _log_ratios(table: StratifiedRates) -> tuple[Floats, Floats]:
    """With their weights: 0 for a stratum with no events, and NaN for one with a zero."""
    x1, x2, t1, t2 = table.cells
    weights = np.where(x1 + x2 > 0, np.where(x1 * x2 > 0, x1 * x2 / (x1 + x2), np.nan), 0)
    return np.where(x1 * x2 > 0, np.log(x1 * t2 / (x2 * t1)), 0), weights


def inverse_variance_ratio(table: StratifiedRates, options: Options) -> Values:
    logs, weights = _log_ratios(table)
    estimate = np.exp(_sum(weights * logs) / _sum(weights))
    return log_wald_interval(
        estimate, 1 / _sum(weights), options, instead="irr.mantel-haenszel", tested=True
    )


def inverse_variance_difference(table: StratifiedRates, options: Options) -> Values:
    gaps, variances = _differences(table)
    weights = np.where(variances > 0, 1 / variances, np.nan)
    values = wald_interval(
        _sum(weights * gaps) / _sum(weights), 1 / _sum(weights), options, tested=True
    )
    is_broken = np.isnan(_sum(weights))
    return attrs.evolve(
        values,
        lower=np.where(is_broken, -np.inf, np.asarray(values.lower)),
        upper=np.where(is_broken, np.inf, np.asarray(values.upper)),
        notes=[
            Note(
                "A stratum has no events, which breaks the formula.",
                is_broken,
                instead="ird.mantel-haenszel",
            )
        ],
    )


def crude(
    table: StratifiedRates,
    options: Options,
    interval: Callable[[Sequence[Floats], Options, str], Values],
    instead: str,
) -> Values:
    return interval([_sum(each) for each in table.cells], options, f"{instead} on the summed table")


def _masses(ratio: float, m: Floats, scale: Floats) -> Floats:
    """Of the first group's events over all strata, from 0 up."""
    masses, start = np.ones(1), 0
    for events, odds in zip(m.tolist(), (ratio * scale).tolist(), strict=True):
        counts = np.arange(events + 1)[:: -1 if odds > 1 else 1]
        own = np.exp(binomial_log_pmf(counts, events, min(odds, 1) / (1 + odds)))
        start += int(np.argmax(own > 0))
        masses = np.convolve(masses, np.trim_zeros(own))
    return np.pad(masses, (start, int(m.sum()) + 1 - start - len(masses)))


def exact(table: StratifiedRates, options: Options, is_mid: bool) -> Values:
    x1, x2, t1, t2 = table.cells
    m, scale, seen, share = x1 + x2, t1 / t2, int(x1.sum()), 0.5 if is_mid else 1.0
    if not m.any():
        return Values(
            estimate=np.nan,
            lower=0,
            upper=np.inf,
            p_value=1,
            notes=[no_information(np.array(np.nan))],
        )
    masses = _masses(options.null, m, scale)
    less, greater = (
        each.sum() + share * masses[seen] for each in (masses[:seen], masses[seen + 1 :])
    )
    near = np.clip([float(seen)], 0.5, m.sum() - 0.5)
    (ratio,) = _fitted_ratio(near, m[np.newaxis], scale[np.newaxis]).tolist()
    variance = _sum(_moments(ratio, m, scale)[1]).reshape(1)
    half = int(window_width(variance + 1, options)[0])
    window = np.log(np.pad(_masses(ratio, m, scale), half)[seen : seen + 2 * half + 1])
    estimate, lower, upper = ratio * tilted_limits(
        window[np.newaxis], variance, "mid-p" if is_mid else "central", options
    )
    if 0 < seen < m.sum():
        estimate = np.array([ratio])
    return Values(
        estimate=estimate[0],
        lower=lower[0],
        upper=upper[0],
        p_value=tail_p(less, greater, options.alternative),
    )


def score(table: StratifiedRates, options: Options) -> Values:
    x1, x2, t1, t2 = table.cells
    means, variances = _moments(options.null, x1 + x2, t1 / t2)
    return tests.certain_if_none(
        table, z_test(standardise(_sum(x1 - means), _sum(variances)), options)
    )


def _homogeneity(table: StratifiedRates, statistic: Floats) -> Values:
    x1, x2, _, _ = table.cells
    reason = (
        "It needs two strata with events, and events in both groups; Wald's needs no zero in them."
    )
    df = ((x1 + x2 > 0).sum(axis=-1) - 1) * (_sum(x1) * _sum(x2) > 0)
    return chi_square_test(statistic, df, reason)


def homogeneity_score(table: StratifiedRates, options: Options) -> Values:
    x1, x2, t1, t2 = table.cells
    means, variances = _moments(conditional_estimate(table), x1 + x2, t1 / t2)
    return _homogeneity(table, _sum(np.where(x1 + x2 > 0, (x1 - means) ** 2 / variances, 0)))


def homogeneity_wald(table: StratifiedRates, options: Options) -> Values:
    logs, weights = _log_ratios(table)
    return _homogeneity(
        table, _sum(weights * (logs - np.log(_pooled_ratio(table)[0])[:, np.newaxis]) ** 2)
    )


def _fitted(table: StratifiedRates) -> Floats:
    """``[group, table, stratum]`` expected at a common ratio; inf where there are no events."""
    x1, x2, t1, t2 = table.cells
    first = _moments(conditional_estimate(table), x1 + x2, t1 / t2)[0]
    return np.where(x1 + x2 > 0, [first, x1 + x2 - first], np.inf).round(9)


def _ample_strata(table: StratifiedRates, options: Options) -> Iterator[Note]:
    rule = cochran_rule(_fitted(table), axis=(0, 2))
    text = "The smallest fitted count is {figure}, under 1."
    yield Note(text, rule.is_under_one, figure=rule.least)
    text = "{figure}% of the fitted counts are under 5, more than a fifth."
    yield Note(text, rule.is_over_a_fifth, figure=rule.percent)


def _judged(table: StratifiedRates) -> tuple[StratifiedRates, Bools]:
    """The ample strata alone, where as a whole they are too sparse; and where that is."""
    fitted = _fitted(table)
    rule = cochran_rule(fitted, axis=(0, 2))
    is_sparse = rule.is_under_one | rule.is_over_a_fifth
    is_left_out = is_sparse[:, np.newaxis] & (fitted.min(axis=0) < 5)
    counts = np.where(is_left_out[..., np.newaxis], 0, table.counts)
    return attrs.evolve(table, counts=counts), is_sparse


def _differences_p(table: StratifiedRates) -> Floats:
    """Of Cochran's Q, over the strata with events. A count of 0 is ½ in its variance."""
    x1, x2, t1, t2 = table.cells
    weights = (x1 + x2 > 0) / (np.maximum(x1, 0.5) / t1**2 + np.maximum(x2, 0.5) / t2**2)
    gaps = _differences(table)[0]
    mean = (_sum(weights * gaps) / _sum(weights))[:, np.newaxis]
    return chi_square_p(_sum(weights * (gaps - mean) ** 2), (x1 + x2 > 0).sum(axis=-1) - 1)


def _one_effect(table: StratifiedRates, options: Options, name: str) -> Iterator[Note]:
    judged, is_sparse = _judged(table)
    is_ratio = name == "ratio"
    p = np.asarray(
        homogeneity_score(judged, options).p_value if is_ratio else _differences_p(judged)
    )
    for strata, where in (("strata", ~is_sparse), ("the strata that are not sparse", is_sparse)):
        text = (
            f"The rate {name} differs between {strata} (p = {{figure}}); analyse each on its own."
        )
        yield Note(text, (p <= 0.05) & where, figure=np.maximum(p, 1e-300))


def _events(least: int) -> Condition:
    """As many events, of one weight, as would be as precise as the weighted ones.

    One more is put where it would weigh most, and taken off again, since that cell may be empty.
    """

    def check(table: StratifiedRates, options: Options) -> Iterator[Note]:
        weights = _weights(table)[..., np.newaxis] / table.exposure
        total, squares = (
            (table.counts * each).sum(axis=1) + each.max(axis=1) for each in (weights, weights**2)
        )
        fewest = np.maximum(total**2 / squares - 1, 0).min(axis=1).round(9)
        yield Note(
            f"One group has in effect {{figure}} events, under {least}.",
            fewest < least,
            figure=fewest,
        )

    return Condition(f"each group has in effect at least {least} events", check, name=SMALL_SAMPLE)


def _tail_at_a_ratio(ratio: Floats, table: StratifiedRates, z: float) -> Floats:
    """Of Σ(x1·t2 − θ·x2·t1)/T, whose mean is 0 at the true ratio θ."""
    x1, x2, t1, t2 = table.cells
    first = _moments(ratio, x1 + x2, t1 / t2)[0]
    means = np.stack([first, x1 + x2 - first], axis=-1)
    adds = np.stack([t2 / (t1 + t2), -ratio[:, np.newaxis] * t1 / (t1 + t2)], axis=-1)
    total, variance = (table.counts * adds).sum(axis=(1, 2)), (means * adds**2).sum(axis=(1, 2))
    return skewed_tail(total / np.sqrt(variance), *poisson.as_groups(means, adds))


def _tail_at_a_difference(gap: Floats, table: StratifiedRates, z: float) -> Floats:
    adds = _weights(table)[..., np.newaxis] / table.exposure * [1, -1]
    excess = (table.counts * adds).sum(axis=(1, 2)) - gap
    return tilted_tail(excess, *poisson.as_groups(table.counts.astype(float), adds))


def _score_tail(table: StratifiedRates, options: Options, z: float) -> Floats:
    x1, x2, t1, t2 = table.cells
    first = _moments(options.null, x1 + x2, t1 / t2)[0]
    share = 1 / (1 + options.null * t1 / t2)
    means, adds = np.stack([first, x1 + x2 - first], -1), np.stack([share, share - 1], -1)
    return skewed_tail(z, *poisson.as_groups(means, adds))


_ONE_RATIO, _ONE_DIFFERENCE = (
    Condition(
        f"in the strata that are not sparse, {test} does not reject at 0.05",
        partial(_one_effect, name=name),
    )
    for name, test in (("ratio", "homogeneity.score"), ("difference", "Cochran's Q"))
)

method = partial(
    Method, kind="stratified_rates", vectorised=True, one_sided=True, traits=["symmetric"]
)
pooled = partial(method, title="Mantel-Haenszel", citation="@GreenlandRobins1985", rank=10)
weighted = partial(
    method,
    title="Inverse variance",
    citation="described in @RothmanGreenlandLash2008",
    default=False,
)
summed = partial(
    method,
    title="Crude, ignoring the strata",
    citation="described in @RothmanGreenlandLash2008",
    traits=["symmetric", "crude"],
)
conditional = partial(
    method,
    vectorised=False,
    limit=Limit(
        "events", 20_000, 200_000, size=lambda table: table.total, instead="irr.mantel-haenszel"
    ),
    cost=0.004,
    conditions=[_ONE_RATIO],
)
homogeneity = partial(method, one_sided=False)

METHODS = [
    pooled(
        "irr.mantel-haenszel",
        mantel_haenszel_ratio,
        formula="Σ(x1·t2/T)/Σ(x2·t1/T), with the Greenland-Robins variance of its logarithm.",
        aliases={"R": "metafor::rma.mh(measure='IRR')", "Stata": "ir, by()"},
        conditions=[
            _ONE_RATIO,
            _events(5),
            tail_at_each_limit(mantel_haenszel_ratio, _tail_at_a_ratio, instead="irr.exact"),
        ],
    ),
    conditional(
        "irr.exact",
        partial(exact, is_mid=False),
        title="Exact conditional",
        formula="The conditional maximum-likelihood estimate. Each limit makes a tail of Σx1 "
        "equal α/2.",
        citation="@BreslowDay1987",
        traits=["symmetric", "dual", "exact"],
    ),
    conditional(
        "irr.mid-p",
        partial(exact, is_mid=True),
        title="Conditional mid-p",
        formula="irr.exact with the observed Σx1 counted half.",
        citation="@Lancaster1961",
        default=False,
        remedies=[SMALL_SAMPLE],
        traits=["symmetric", "dual"],
    ),
    weighted(
        "irr.inverse-variance",
        inverse_variance_ratio,
        formula="The mean of ln(r1/r2), weighted by 1/(1/x1 + 1/x2).",
        conditions=[_ONE_RATIO, each_count_at_least(5)],
    ),
    summed(
        "irr.crude",
        partial(crude, interval=two_rates.log_wald, instead="irr.mid-p"),
        formula="irr.log-wald on the summed events and times.",
        conditions=[_events(5)],
    ),
    pooled(
        "ird.mantel-haenszel",
        mantel_haenszel_difference,
        formula="The mean difference with weights t1·t2/T, and the Greenland-Robins variance.",
        aliases={"R": "metafor::rma.mh(measure='IRD')"},
        conditions=[
            _ONE_DIFFERENCE,
            _events(10),
            tail_at_each_limit(mantel_haenszel_difference, _tail_at_a_difference),
        ],
    ),
    weighted(
        "ird.inverse-variance",
        inverse_variance_difference,
        formula="The mean difference, weighted by the reciprocals of the Wald variances.",
        conditions=[_ONE_DIFFERENCE, each_count_at_least(5)],
    ),
    summed(
        "ird.crude",
        partial(crude, interval=two_rates.wald, instead="ird.skew-corrected-score"),
        formula="ird.wald on the summed events and times.",
        conditions=[_events(10)],
    ),
    method(
        "test.score",
        score,
        title="Mantel-Haenszel score z",
        formula="z = Σ(x1 − mπ)/√Σmπ(1 − π), for the share π of each stratum's m events that "
        "the null gives group 1.",
        citation="@MantelHaenszel1959; @BreslowDay1987",
        parameter="irr",
        conditions=[tests.EXPECTED, tail_at_the_null(_score_tail, instead="irr.exact")],
        rank=10,
    ),
    homogeneity(
        "homogeneity.score",
        homogeneity_score,
        title="Score",
        formula="Σ(x1 − mπ)²/(mπ(1 − π)) at the conditional estimate, on K − 1 df.",
        citation="@BreslowDay1987",
        conditions=[
            Condition("no fitted count is under 1, and at most a fifth are under 5", _ample_strata)
        ],
        rank=10,
    ),
    homogeneity(
        "homogeneity.wald",
        homogeneity_wald,
        title="Wald",
        formula="Σ(ln(r1/r2) − ln of the Mantel-Haenszel ratio)²/(1/x1 + 1/x2), on K − 1 df.",
        citation="described in @RothmanGreenlandLash2008",
        aliases={"Stata": "ir, by()"},
        conditions=[each_count_at_least(5)],
        default=False,
    ),
]

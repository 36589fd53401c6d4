"""Intervals for the ratio and the difference of two rates, and for an efficacy."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Method, Note, Options, Values
from fourfold.conditions import SMALL_SAMPLE, each_count_at_least, skewed_tail, tail_at_each_limit
from fourfold.numerics import (
    Discrete,
    Floats,
    clopper_pearson_limits,
    exact_limits,
    invert,
    log_wald_interval,
    no_information,
    normal_p,
    standardise,
    wald_interval,
    with_z_test,
)
from fourfold_plugins.rates import poisson
from fourfold_plugins.rates import two_rates_tests as tests
from fourfold_plugins.rates.kinds import TwoRates, restricted_rates
from fourfold_plugins.rates.one_rate import LIMIT

# The lower limit of x1/x2's true value. The upper is the reciprocal of that for x2/x1.
_Lower = Callable[[Floats, Floats, Options], Floats]


def _ratio(table: TwoRates, options: Options, lower: _Lower, tested: Values) -> Values:
    x1, x2, t1, t2 = table.cells
    below, above = (np.where(x > 0, lower(x, y, options), 0) for x, y in ((x1, x2), (x2, x1)))
    estimate = x1 * t2 / (x2 * t1)
    return attrs.evolve(
        tested,
        estimate=estimate,
        lower=below * t2 / t1,
        upper=t2 / (t1 * above),
        notes=[no_information(estimate)],
    )


def _exact_odds(x: Floats, y: Floats, options: Options) -> Floats:
    """Each side of the odds comes from its own Clopper-Pearson limit, so neither loses digits."""
    share, rest = (
        clopper_pearson_limits(x, x + y, options.tail)[0],
        clopper_pearson_limits(y, x + y, options.tail)[1],
    )
    return share / rest


def _mid_p_odds(x: Floats, y: Floats, options: Options) -> Floats:
    return exact_limits(
        Discrete.binomial(np.column_stack([np.maximum(x, 1), y])), "mid-p", options
    )[1]


def _score_odds(x: Floats, y: Floats, options: Options, is_skewed: bool = False) -> Floats:
    z, m = options.z, x + y
    c = (z * z - 1) / 6 * is_skewed
    root = 2 * (x - c) / (z * np.sqrt(m) + np.sqrt(z * z * m + 4 * (x - c) * (y - c)))
    return np.where(x > c, root * root, 0)


def _mover_odds(x: Floats, y: Floats, options: Options) -> Floats:
    low, high = poisson.score_limits(x, options.z)[0], poisson.score_limits(y, options.z)[1]
    a = low * (2 * x - low)
    return np.asarray(
        a / (x * y + np.sign(options.z) * np.sqrt((x * y) ** 2 - a * high * (2 * y - high)))
    )


def _skewed(z: Floats, g: Floats) -> Floats:
    return np.asarray(2 * (z + g) / (1 + np.sqrt(np.maximum(1 + 4 * g * (z + g), 0))))


def _by_z(table: TwoRates, z: Floats, options: Options) -> Values:
    values = Values(p_value=normal_p(z, options.alternative))
    return tests.certain_if_none(table, with_z_test(values, lambda null: z, options))


def exact_ratio(table: TwoRates, options: Options, is_mid: bool) -> Values:
    return _ratio(
        table,
        options,
        _mid_p_odds if is_mid else _exact_odds,
        tests.central(table, options, is_mid),
    )


def score_ratio(table: TwoRates, options: Options, is_skewed: bool) -> Values:
    z = tests.score_z(options.null, *table.cells)
    if is_skewed:
        odds = tests.odds_of(table, options.null)
        z = _skewed(z, (1 - odds) / (6 * np.sqrt(np.maximum(table.total, 1) * odds)))
    return _ratio(
        table, options, partial(_score_odds, is_skewed=is_skewed), _by_z(table, z, options)
    )


def log_wald(cells: Sequence[Floats], options: Options, instead: str) -> Values:
    x1, x2, t1, t2 = cells
    return log_wald_interval(
        x1 * t2 / (x2 * t1), 1 / x1 + 1 / x2, options, instead=instead, tested=True
    )


def wald(cells: Sequence[Floats], options: Options, instead: str) -> Values:
    x1, x2, t1, t2 = cells
    r1, r2 = x1 / t1, x2 / t2
    return wald_interval(r1 - r2, r1 / t1 + r2 / t2, options, instead=instead, tested=True)


def _difference_z(
    gap: Floats, x1: Floats, x2: Floats, t1: Floats, t2: Floats, is_skewed: bool
) -> Floats:
    first, second = restricted_rates(gap, x1, x2, t1, t2)
    variance = first / t1 + second / t2
    z = standardise(x1 / t1 - x2 / t2 - gap, variance)
    if not is_skewed:
        return z
    return np.where(
        variance > 0, _skewed(z, (first / t1**2 - second / t2**2) / (6 * variance**1.5)), 0
    )


def score_difference(table: TwoRates, options: Options, is_skewed: bool) -> Values:
    x1, x2, t1, t2 = cells = table.cells
    values = invert(
        partial(_difference_z, is_skewed=is_skewed),
        cells,
        options,
        estimate=x1 / t1 - x2 / t2,
        domain=(-np.inf, np.inf),
        spread=np.sqrt((x1 + 0.5) / t1**2 + (x2 + 0.5) / t2**2),
    )
    return values if options.null else tests.certain_if_none(table, values)


def mover_difference(table: TwoRates, options: Options) -> Values:
    x1, x2, t1, t2 = table.cells
    (l1, u1), (l2, u2) = (poisson.score_limits(x, options.z) for x in (x1, x2))
    gap, sign = x1 / t1 - x2 / t2, np.sign(options.z)
    down, up = np.hypot((x1 - l1) / t1, (u2 - x2) / t2), np.hypot((u1 - x1) / t1, (x2 - l2) / t2)
    return Values(estimate=gap, lower=gap - sign * down, upper=gap + sign * up)


def test_based(table: TwoRates, options: Options, is_ratio: bool) -> Values:
    x1, x2, t1, t2 = table.cells
    estimate = x1 * t2 / (x2 * t1) if is_ratio else x1 / t1 - x2 / t2
    effect = np.log(estimate) if is_ratio else estimate
    is_broken = (abs(x1 * t2 - x2 * t1) <= 1e-14 * x1 * t2) | ~np.isfinite(effect)
    half = options.z * abs(effect / tests.score_z(1.0, *table.cells))
    limits = (np.where(is_broken, sign * np.inf, effect + sign * half) for sign in (-1, 1))
    lower, upper = (np.exp(limit) if is_ratio else limit for limit in limits)
    instead = "irr.mid-p" if is_ratio else "ird.skew-corrected-score"
    notes = [
        Note(
            f"Equal rates{' or a zero count' if is_ratio else ''} break the formula.",
            is_broken,
            instead=instead,
        ),
        Note("Its variance is right only near equal rates.", status="ok"),
    ]
    return Values(estimate=estimate, lower=lower, upper=upper, notes=notes)


def efficacy(table: TwoRates, options: Options, ratio: Values) -> Values:
    estimate, lower, upper = (1 - np.asarray(x) for x in (ratio.estimate, ratio.upper, ratio.lower))
    statistic = None if ratio.statistic is None else -np.asarray(ratio.statistic)
    return Values(
        estimate=estimate, lower=lower, upper=upper, statistic=statistic, p_value=ratio.p_value
    )


def _some_events(table: TwoRates, options: Options) -> Iterator[Note]:
    yield Note("There are {figure} events in all, under 5.", table.total < 5, figure=table.total)


def _no_few_against_many(table: TwoRates, options: Options) -> Iterator[Note]:
    """A count taken half can leave nearly 2α in a tail, beside a precisely known rate."""
    if options.alternative != "two-sided":
        is_few = (table.counts.min(axis=-1) <= 3) & (table.counts.max(axis=-1) > 100)
        text = "A count under 4 faces one over 100, so the limit may fall short."
        yield Note(text, is_few, instead="irr.exact")


def _tail_at(gap: Floats, table: TwoRates, z: float) -> Floats:
    x1, x2, t1, t2 = table.cells
    first, second = restricted_rates(gap, x1, x2, t1, t2)
    means, adds = np.column_stack([first * t1, second * t2]), np.column_stack([1 / t1, -1 / t2])
    score = _difference_z(gap, x1, x2, t1, t2, is_skewed=False)
    return skewed_tail(score, *poisson.as_groups(means, adds))


_NO_FEW = Condition("one-sided, no count under 4 faces one over 100", _no_few_against_many)
_SOME = Condition("there are at least 5 events in all", _some_events)
_EQUAL = attrs.evolve(
    tests.EXPECTED, check=lambda table, _: tests.EXPECTED.check(table, Options(null=1))
)
_SCAS = "Skew-corrected score"

method = partial(
    Method, kind="two_rates", vectorised=True, one_sided=True, default=False, traits=["symmetric"]
)
dual = partial(method, traits=["symmetric", "dual"])

RATIOS = [
    method(
        "irr.exact",
        partial(exact_ratio, is_mid=False),
        title="Exact conditional",
        formula="Clopper-Pearson limits p for x1 of all the events, each turned into (p/(1 − "
        "p))·t2/t1.",
        citation="@PrzyborowskiWilenski1940; @BreslowDay1987",
        aliases={"R": "poisson.test", "Stata": "iri"},
        limit=LIMIT,
        default=True,
        traits=["symmetric", "dual", "exact"],
    ),
    dual(
        "irr.mid-p",
        partial(exact_ratio, is_mid=True),
        title="Conditional mid-p",
        formula="irr.exact with the observed split counted half.",
        citation="@Lancaster1961; described in @RothmanGreenlandLash2008",
        aliases={"R": "epitools::rateratio.midp"},
        limit=LIMIT,
        default=True,
        rank=10,
        planned=1,
        remedies=[SMALL_SAMPLE],
        conditions=[_NO_FEW],
    ),
    dual(
        "irr.score",
        partial(score_ratio, is_skewed=False),
        title="Score",
        formula="The θ with |x1 − r·x2| ≤ z√(m·r), for m events in all and r = θ·t1/t2.",
        citation="@MiettinenNurminen1985",
        aliases={
            "R": "ratesci::scoreci(distrib='poi', skew=FALSE)",
            "statsmodels": "confint_poisson_2indep(method='score')",
        },
        conditions=[each_count_at_least(4)],
        rank=1,
    ),
    method(
        "irr.skew-corrected-score",
        partial(score_ratio, is_skewed=True),
        title=_SCAS,
        formula="irr.score with (z² − 1)/6 taken from each count.",
        citation="@Laud2017",
        aliases={"R": "ratesci::scoreci(distrib='poi', contrast='RR')"},
        conditions=[_SOME],
    ),
    method(
        "irr.log-wald",
        lambda table, options: log_wald(table.cells, options, instead="irr.mid-p"),
        title="Wald, log scale",
        formula="(r1/r2)·exp(±z√(1/x1 + 1/x2)); 0 to inf if a count is 0.",
        citation="described in @RothmanGreenlandLash2008",
        aliases={
            "R": "epitools::rateratio.wald",
            "statsmodels": "confint_poisson_2indep(method='wald-log')",
        },
        conditions=[each_count_at_least(5)],
        default=True,
    ),
]

METHODS = [
    *RATIOS,
    *(
        method(
            parent.key.replace("irr", "efficacy"),
            efficacy,
            parent=parent.key,
            title=parent.title,
            formula=f"1 − irr, with the limits of {parent.key}; also called vaccine efficacy.",
            citation=parent.citation,
            default=parent.limit is not None,
            rank=parent.rank,
            limit=parent.limit,
            traits=[],
        )
        for parent in RATIOS
    ),
    method(
        "irr.mover-score",
        lambda table, options: _ratio(table, options, _mover_odds, Values()),
        title="MOVER score",
        formula="The lower limit L solves r1 − L·r2 = √((r1 − l1)² + L²(u2 − r2)²), for "
        "score limits l and u.",
        citation="@LiTangWong2014",
        aliases={"statsmodels": "confint_poisson_2indep(method='mover')"},
        conditions=[each_count_at_least(4)],
    ),
    method(
        "ird.wald",
        lambda table, options: wald(table.cells, options, instead="ird.skew-corrected-score"),
        title="Wald",
        formula="r1 − r2 ± z√(x1/t1² + x2/t2²).",
        citation="described in @RothmanGreenlandLash2008",
        aliases={
            "Stata": "iri",
            "statsmodels": "confint_poisson_2indep(compare='diff', method='wald')",
        },
        conditions=[each_count_at_least(10)],
        default=True,
    ),
    dual(
        "ird.score",
        partial(score_difference, is_skewed=False),
        title="Score",
        formula="The δ with |r1 − r2 − δ| ≤ z√V, where V is the variance at the rates "
        "likeliest under δ.",
        citation="@MiettinenNurminen1985",
        aliases={"statsmodels": "confint_poisson_2indep(compare='diff', method='score')"},
        conditions=[each_count_at_least(4)],
        default=True,
    ),
    method(
        "ird.skew-corrected-score",
        partial(score_difference, is_skewed=True),
        title=_SCAS,
        formula="ird.score with its statistic corrected for skewness.",
        citation="@Laud2017",
        aliases={"R": "ratesci::scoreci(distrib='poi')"},
        conditions=[_SOME, tail_at_each_limit(partial(score_difference, is_skewed=True), _tail_at)],
        default=True,
        rank=10,
        planned=2,
        remedies=[SMALL_SAMPLE],
    ),
    method(
        "ird.mover-score",
        mover_difference,
        title="MOVER score",
        formula="From D − √((r1 − l1)² + (u2 − r2)²) to D + √((u1 − r1)² + (r2 − l2)²), for "
        "score limits l and u.",
        citation="@ZouDonner2008",
        conditions=[each_count_at_least(4)],
    ),
    *(
        method(
            f"{target}.test-based",
            partial(test_based, is_ratio=target == "irr"),
            title="Test-based (Miettinen)",
            formula=f"e·(1 ± z/|z0|), where e is {effect} and z0 the score statistic for "
            "equal rates.",
            citation="@Miettinen1976",
            conditions=[_EQUAL],
            default=target == "irr",
        )
        for target, effect in (("irr", "ln irr"), ("ird", "the difference"))
    ),
]

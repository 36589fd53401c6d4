"""Intervals and tests for one rate. Each works on the count, and then divides by the time."""

from collections.abc import Callable, Iterator
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Limit, Method, Note, Options, Values
from fourfold.conditions import (
    SMALL_SAMPLE,
    each_count_at_least,
    tail_at_each_limit,
    tail_at_the_null,
)
from fourfold.numerics import (
    Floats,
    deviance_term,
    invert,
    log_wald_interval,
    wald_interval,
    z_test,
)
from fourfold_plugins.rates import poisson
from fourfold_plugins.rates.kinds import Rate

_Limits = Callable[[Floats, Options], tuple[Floats, Floats]]
_Test = Callable[[Rate, Options], Values]


def _mean(table: Rate, options: Options) -> Floats:
    """At the null, rid of the rounding by which 0.1 × 30 is not 3."""
    mean = options.null * table.cells[1]
    return np.where(abs(mean - np.rint(mean)) < 1e-14 * mean, np.rint(mean), mean)


def interval(table: Rate, options: Options, limits: _Limits, test: _Test | None = None) -> Values:
    x, time = table.cells
    lower, upper = limits(x, options)
    tested = test(table, options) if test and not np.isnan(options.null) else Values()
    return attrs.evolve(tested, estimate=x / time, lower=lower / time, upper=upper / time)


def central(table: Rate, options: Options, is_mid: bool = False) -> Values:
    return Values(
        p_value=poisson.central_p(
            table.cells[0], _mean(table, options), options.alternative, is_mid
        )
    )


def mid_p(table: Rate, options: Options) -> Values:
    return interval(
        table,
        options,
        limits=lambda x, options: poisson.mid_p_limits(x, options.tail),
        test=partial(central, is_mid=True),
    )


def _tail_at(rate: Floats | float, table: Rate, z: float) -> Floats:
    x, time = table.cells
    return poisson.at_least(x, rate * time) if z > 0 else poisson.at_most(x, rate * time)


def _whole_tail(table: Rate, options: Options, z: float) -> Floats:
    """Where mid-p rejects, it does so as often as the whole tail."""
    mid = np.asarray(central(table, options, is_mid=True).p_value)
    return np.where(mid <= options.alpha, _tail_at(options.null, table, z), 0)


def ordered(table: Rate, options: Options, is_by_tail: bool = False) -> Values:
    if options.alternative != "two-sided":
        return central(table, options)
    return Values(p_value=poisson.ordered_p(table.cells[0], _mean(table, options), is_by_tail))


def score_test(table: Rate, options: Options) -> Values:
    mean = _mean(table, options)
    return z_test((table.cells[0] - mean) / np.sqrt(mean), options)


def _blaker(x: Floats, options: Options) -> tuple[Floats, Floats]:
    is_two_sided = options.alternative == "two-sided"
    return (
        poisson.blaker_limits(x, options.alpha)
        if is_two_sided
        else poisson.garwood_limits(x, options.tail)
    )


def _byar(x: Floats, options: Options) -> tuple[Floats, Floats]:
    lower, upper = (
        y * (1 - 1 / (9 * y) + z / (3 * np.sqrt(y))) ** 3
        for y, z in ((x, -options.z), (x + 1, options.z))
    )
    return np.where(x > 0, lower, 0), upper


def _jeffreys(x: Floats, options: Options) -> tuple[Floats, Floats]:
    return poisson.gamma_limits((x + 0.5) * (x > 0), x + 0.5, options.tail)


def likelihood_ratio(table: Rate, options: Options) -> Values:
    def root(rate: Floats, x: Floats, time: Floats) -> Floats:
        return np.asarray(np.sign(x - rate * time) * np.sqrt(2 * deviance_term(x, rate * time)))

    x, time = table.cells
    guess = {"centre": (x + 0.5) / time, "spread": (x + 0.5) ** -0.5}
    return invert(root, (x, time), options, estimate=x / time, domain=(0, np.inf), **guess)


def wald(table: Rate, options: Options) -> Values:
    x, time = table.cells
    return wald_interval(x / time, x / time**2, options, instead="rate.mid-p", tested=True)


def log_wald(table: Rate, options: Options) -> Values:
    x, time = table.cells
    return log_wald_interval(x / time, 1 / x, options, instead="rate.mid-p", tested=True)


def _expected(table: Rate, options: Options) -> Iterator[Note]:
    mean = _mean(table, options)
    yield Note("{figure} events are expected at the null, under 5.", mean < 5, figure=mean)


LIMIT = Limit("events", 1e8, 1e10, size=lambda table: table.total)

method = partial(Method, kind="rate", vectorised=True, one_sided=True, default=False)
test = partial(method, parameter="rate")

METHODS = [
    method(
        "rate.garwood",
        partial(
            interval,
            limits=lambda x, options: poisson.garwood_limits(x, options.tail),
            test=central,
        ),
        title="Garwood exact",
        formula="The means at which P(X ≥ x), and then P(X ≤ x), is α/2, over the time.",
        citation="@Garwood1936",
        aliases={
            "R": "poisson.test",
            "Stata": "cii means, poisson",
            "statsmodels": "confint_poisson(method='exact-c')",
        },
        limit=LIMIT,
        default=True,
        traits=["dual", "exact"],
    ),
    method(
        "rate.mid-p",
        mid_p,
        title="Mid-p",
        formula="Garwood's limits with the observed count counted half.",
        citation="@Lancaster1961; @CohenYang1994",
        aliases={
            "R": "exactci::poisson.exact(midp=TRUE)",
            "statsmodels": "confint_poisson(method='midp-c')",
        },
        limit=LIMIT,
        default=True,
        rank=10,
        planned=1,
        remedies=[SMALL_SAMPLE],
        conditions=[tail_at_each_limit(mid_p, _tail_at, instead="rate.garwood")],
        traits=["dual"],
    ),
    method(
        "rate.blaker",
        partial(interval, limits=_blaker, test=partial(ordered, is_by_tail=True)),
        title="Blaker",
        formula="The hull of the means at which the counts whose smaller tail is no larger "
        "total more than α.",
        citation="@Blaker2000",
        aliases={"R": "exactci::poisson.exact(tsmethod='blaker')"},
        limit=LIMIT,
        traits=["hull", "exact"],
    ),
    method(
        "rate.score",
        partial(
            interval, limits=lambda x, options: poisson.score_limits(x, options.z), test=score_test
        ),
        title="Score",
        formula="(x + z²/2 ± z√(x + z²/4))/t.",
        citation="described in @Barker2002",
        aliases={"statsmodels": "confint_poisson(method='score')"},
        conditions=[each_count_at_least(4)],
        default=True,
        rank=1,
        traits=["dual"],
    ),
    method(
        "rate.byar",
        partial(interval, limits=_byar),
        title="Byar",
        formula="y(1 − 1/(9y) ∓ z/(3√y))³/t, with y = x for the lower limit and x + 1 for "
        "the upper.",
        citation="@BreslowDay1987",
        aliases={"R": "epiR::epi.smr(method='byar'); SMR"},
        conditions=[each_count_at_least(2)],
    ),
    method(
        "rate.jeffreys",
        partial(interval, limits=_jeffreys),
        title="Jeffreys",
        formula="The α/2 points of Gamma(x + ½), over the time; the lower limit is 0 at x = 0.",
        citation="@BrownCaiDasGupta2001; @Laud2017",
        aliases={"statsmodels": "confint_poisson(method='jeff')"},
    ),
    method(
        "rate.likelihood-ratio",
        likelihood_ratio,
        title="Likelihood ratio",
        formula="The means μ with 2(x·ln(x/μ) − x + μ) ≤ z², over the time.",
        citation="@Wilks1935",
        conditions=[each_count_at_least(5)],
        traits=["dual"],
    ),
    method(
        "rate.wald",
        wald,
        title="Wald",
        formula="(x ± z√x)/t.",
        citation="described in @Barker2002",
        aliases={"R": "epitools::pois.approx", "statsmodels": "confint_poisson(method='wald')"},
        conditions=[each_count_at_least(10)],
        default=True,
    ),
    method(
        "rate.log-wald",
        log_wald,
        title="Wald, log scale",
        formula="x·exp(±z/√x)/t; 0 to inf at x = 0.",
        citation="described in @RothmanGreenlandLash2008",
        aliases={"R": "epiR::epi.smr(method='rothman.greenland')"},
        conditions=[each_count_at_least(5)],
    ),
    test(
        "test.exact",
        ordered,
        title="Exact Poisson",
        formula="The probability of the counts no more probable than the observed.",
        citation="@Sterne1954; @Fay2010",
        aliases={"R": "poisson.test"},
        limit=LIMIT,
        default=True,
        planned=3,
        traits=["exact"],
    ),
    test(
        "test.exact-central",
        central,
        title="Exact Poisson, central",
        formula="Twice the smaller of P(X ≥ x) and P(X ≤ x), at most 1.",
        citation="@Garwood1936; @Fay2010",
        aliases={"R": "exactci::poisson.exact"},
        limit=LIMIT,
        traits=["exact"],
    ),
    test(
        "test.mid-p",
        partial(central, is_mid=True),
        title="Mid-p",
        formula="Twice the smaller tail, with the observed count counted half.",
        citation="@Lancaster1961",
        limit=LIMIT,
        default=True,
        rank=10,
        planned=2,
        remedies=[SMALL_SAMPLE],
        conditions=[tail_at_the_null(_whole_tail, instead="test.exact")],
    ),
    test(
        "test.score",
        score_test,
        title="Score z",
        formula="z = (x − μ0)/√μ0.",
        citation="described in @Barker2002",
        aliases={"statsmodels": "test_poisson(method='score')"},
        conditions=[
            Condition("at least 5 events are expected at the null", _expected, name=SMALL_SAMPLE)
        ],
        default=True,
        rank=1,
        planned=1,
    ),
]

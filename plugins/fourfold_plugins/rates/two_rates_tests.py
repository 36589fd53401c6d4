"""Tests of two rates. Given all the events, the first group's are binomial."""

from collections.abc import Iterator
from functools import partial

import attrs
import numpy as np
from scipy import special

from fourfold import Condition, Limit, Method, Note, Options, Values
from fourfold.conditions import SMALL_SAMPLE, tail_at_the_null
from fourfold.numerics import (
    Bools,
    Discrete,
    Floats,
    Ints,
    Monotone,
    binomial_signed_root,
    exact_p,
    first_true,
    poisson_log_pmf,
    reach,
    signed_root_test,
    spans,
    standardise,
    tail_p,
    z_test,
)
from fourfold_plugins.rates import poisson
from fourfold_plugins.rates.kinds import StratifiedRates, TwoRates
from fourfold_plugins.rates.one_rate import LIMIT

_TERMS_AT_ONCE = 2**18


def odds_of(table: TwoRates | StratifiedRates, ratio: Floats | float) -> Floats:
    """That an event is in the first group, at this rate ratio."""
    _, _, t1, t2 = table.cells
    return np.asarray(ratio * t1 / t2)


def with_none_certain(table: TwoRates | StratifiedRates, p: Floats) -> Floats:
    """With no events at all, every p-value is 1."""
    return np.where(table.total > 0, p, 1)


def _at_least(x: Floats, y: Floats, odds: Floats) -> Floats:
    """P(X ≥ x) among x + y events."""
    tail = special.betainc(np.maximum(x, 1), np.maximum(y, 0) + 1, odds / (1 + odds))
    return np.where(x > 0, tail * (y >= 0), 1)


def central(table: TwoRates, options: Options, is_mid: bool = False) -> Values:
    x1, x2, _, _ = table.cells
    odds = odds_of(table, options.null)
    less, greater = _at_least(x2, x1, 1 / odds), _at_least(x1, x2, odds)
    if is_mid:
        less = (less + _at_least(x2 + 1, x1 - 1, 1 / odds)) / 2
        greater = (greater + _at_least(x1 + 1, x2 - 1, odds)) / 2
    return Values(p_value=with_none_certain(table, tail_p(less, greater, options.alternative)))


def _whole_tail(table: TwoRates, options: Options, z: float) -> Floats:
    """Where mid-p rejects, it does so as often as the whole tail, given all the events."""
    mid, whole = (np.asarray(central(table, options, is_mid).p_value) for is_mid in (True, False))
    return np.where(mid <= options.alpha, whole, 0)


def exact(table: TwoRates, options: Options) -> Values:
    if options.alternative != "two-sided":
        return central(table, options)
    distinct, which = np.unique(odds_of(table, options.null), return_inverse=True)
    p, order = np.ones(len(which)), np.argsort(which, kind="stable")
    for odds, some in zip(
        distinct.tolist(), np.split(order, np.bincount(which).cumsum()), strict=False
    ):
        counts = table.counts[some][:, :: -1 if odds > 1 else 1]  # the rarer side keeps its digits
        share = min(odds, 1) / (1 + odds)
        p[some] = exact_p(Discrete.binomial(counts, share), "probability")
    return Values(p_value=with_none_certain(table, p))


def score_z(ratio: Floats | float, x1: Floats, x2: Floats, t1: Floats, t2: Floats) -> Floats:
    odds = ratio * t1 / t2
    return standardise(x1 - odds * x2, (x1 + x2) * odds)


def certain_if_none(table: TwoRates | StratifiedRates, values: Values) -> Values:
    return attrs.evolve(values, p_value=with_none_certain(table, np.asarray(values.p_value)))


def score(table: TwoRates, options: Options) -> Values:
    return certain_if_none(table, z_test(score_z(options.null, *table.cells), options))


def likelihood_ratio(table: TwoRates, options: Options) -> Values:
    (x1, x2, _, _), odds = table.cells, odds_of(table, options.null)
    root = np.nan_to_num(binomial_signed_root(odds / (1 + odds), x1, x2))
    return certain_if_none(table, signed_root_test(root, options))


def _wald(x1: Floats, x2: Floats, t1: Floats, t2: Floats) -> Floats:
    first, second = x1 / t1, x2 / t2
    gap = np.where(abs(first - second) <= 1e-14 * first, 0, first - second)
    return standardise(gap, first / t1 + second / t2)


def _beyond(w: Floats, total: Floats, t1: Floats, t2: Floats) -> Floats:
    """P(W ≥ w) at the common rate: for each second count, a tail of the first."""
    first, second = total * t1 / (t1 + t2), total * t2 / (t1 + t2)
    depth = np.minimum(40 + 2 * w * w, 745)
    start = np.maximum(second - reach(second, depth), 0).astype(np.int64)
    table, y = spans(start, (second + reach(second, depth)).astype(np.int64) - start + 1)
    level, far = w - 1e-12 * abs(w), (first + reach(first, 745)).astype(np.int64)

    def is_beyond(x: Ints, i: Ints) -> Bools:
        return (
            _wald(x.astype(float), y[i].astype(float), t1[table[i]], t2[table[i]])
            >= level[table[i]]
        )

    tails = poisson.at_least(first_true(is_beyond, 0, far[table]).astype(float), first[table])
    return np.bincount(table, tails * np.exp(poisson_log_pmf(y, second[table])), len(w)).astype(
        float
    )


def e_test(table: TwoRates, options: Options) -> Values:
    w, (x1, x2, t1, t2) = _wald(*table.cells), table.cells
    p, total = np.zeros(len(w)), np.maximum(x1 + x2, 1)
    sides = {"greater": [(w, t1, t2)], "less": [(-w, t2, t1)]}
    step = max(1, int(_TERMS_AT_ONCE // (2 * reach(total.max(), 745))))
    for level, first, second in sides.get(
        options.alternative, [(abs(w), t1, t2), (abs(w), t2, t1)]
    ):
        for some in (slice(i, i + step) for i in range(0, len(w), step)):
            p[some] += _beyond(level[some], total[some], first[some], second[some])
    return Values(statistic=w, p_value=with_none_certain(table, np.minimum(p, 1)))


def _expected(table: TwoRates | StratifiedRates, options: Options) -> Iterator[Note]:
    odds = odds_of(table, options.null if options.null > 0 else 1.0)
    share = (table.counts.sum(axis=-1) / (1 + odds)).reshape(len(odds), -1)
    least = np.minimum(share.sum(axis=1), (share * odds.reshape(share.shape)).sum(axis=1)).round(10)
    yield Note("One group expects {figure} events at the null, under 5.", least < 5, figure=least)


EXPECTED = Condition(
    "each group expects at least 5 events at the null", _expected, name=SMALL_SAMPLE
)

test = partial(
    Method, kind="two_rates", vectorised=True, one_sided=True, parameter="irr", traits=["symmetric"]
)

METHODS = [
    test(
        "test.exact",
        Monotone(exact),
        title="Exact conditional",
        formula="Given all the events, the probability of the splits no more probable than "
        "the observed.",
        citation="@PrzyborowskiWilenski1940; @Fay2010",
        aliases={"R": "poisson.test"},
        limit=LIMIT,
        default=False,
        traits=["symmetric", "exact"],
    ),
    test(
        "test.exact-central",
        Monotone(central),
        title="Exact conditional, central",
        formula="Given all the events, twice the smaller binomial tail, at most 1.",
        citation="@PrzyborowskiWilenski1940; @Fay2010",
        aliases={
            "R": "exactci::poisson.exact",
            "statsmodels": "test_poisson_2indep(method='exact-cond')",
        },
        limit=LIMIT,
        planned=3,
        traits=["symmetric", "exact"],
    ),
    test(
        "test.mid-p",
        Monotone(partial(central, is_mid=True)),
        title="Conditional mid-p",
        formula="Twice the smaller binomial tail, with the observed split counted half.",
        citation="@Lancaster1961",
        aliases={"Stata": "iri"},
        limit=LIMIT,
        rank=10,
        planned=2,
        remedies=[SMALL_SAMPLE],
        conditions=[tail_at_the_null(_whole_tail, instead="test.exact-central")],
    ),
    test(
        "test.score",
        Monotone(score),
        title="Score z",
        formula="z = (x1 − r·x2)/√(m·r), for m events in all and r = θ·t1/t2.",
        citation="@MiettinenNurminen1985",
        aliases={"statsmodels": "test_poisson_2indep(method='score')"},
        conditions=[EXPECTED],
        rank=1,
        planned=1,
    ),
    test(
        "test.likelihood-ratio",
        Monotone(likelihood_ratio),
        title="Likelihood ratio (G²)",
        formula="G² of the split of the events, on 1 df.",
        citation="@Wilks1935",
        conditions=[EXPECTED],
        default=False,
    ),
    test(
        "test.e-test",
        e_test,
        title="E-test",
        formula="At the pooled rate, the probability of a Wald statistic at least as extreme.",
        citation="@KrishnamoorthyThomson2004",
        aliases={
            "SciPy": "poisson_means_test",
            "statsmodels": "test_poisson_2indep(method='etest-wald')",
        },
        parameter=None,
        limit=Limit("events", 1e6, 1e8, size=lambda table: table.total, instead="test.score"),
        cost=3e-4,
    ),
]

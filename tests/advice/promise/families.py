"""Families of designs: small, unbalanced and skewed ones are as likely in them as any other.

A family makes a study of one point from two ``Dice``, one for the design and one for the truth.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from tests.advice.promise.measuring import Study

THROWS = (12, 100)  # a row of uniform numbers for each call


class Dice:
    """Values from given uniform numbers, so that nearby numbers give a nearby design."""

    def __init__(self, numbers):
        self._rows = iter(numbers)

    def uniform(self, low, high, shape=()):
        numbers = next(self._rows)[: int(np.prod(shape))].reshape(shape)
        return low + (high - low) * numbers

    def log(self, low, high, shape=()):
        return np.exp(self.uniform(np.log(low), np.log(high), shape))

    def whole(self, low, high, shape=()):
        return np.rint(self.log(low - 0.49, high + 0.49, shape)).astype(int)

    def one_of(self, *choices):
        return choices[min(int(self.uniform(0, len(choices))), len(choices) - 1)]

    def risks(self, shape=()):
        return special.expit(self.uniform(-6, 6, shape))

    def scatter(self, most, shape):
        """Values around 0, from all alike to spread over ±``most``."""
        return self.uniform(0, most) * self.uniform(-1, 1, shape)

    def shares(self, shape):
        return _shares(np.exp(self.scatter(4, shape)))


class Family(NamedTuple):
    """Each design is tried at so many ``points``. Slow stars are searched with less ``effort``."""

    make: Callable
    simulations: int | None
    points: int
    effort: float

    def study(self, design, truths):
        studies = [self.make(Dice(design), Dice(each)) for each in truths]
        at = [np.asarray(each.at).tolist() for each in studies]
        return studies[0]._replace(at=at, simulations=self.simulations)

    @property
    def kind(self):
        return self.study(np.full(THROWS, 0.5), [np.full(THROWS, 0.5)]).kind


FAMILIES = []


def family(simulations=None, points=None, effort=1.0):
    def register(make):
        FAMILIES.append(Family(make, simulations, points or (5 if simulations else 150), effort))
        return make

    return register


def _shares(weights):
    return weights / weights.sum(axis=-1, keepdims=True)


def _two_sizes(design, most=40_000):
    small = int(design.whole(1, 150))
    large = int(design.whole(small, max(small, min(3000, most // small))))
    return design.one_of((small, large), (large, small))


def _shifted(risks, logs):
    return special.expit(special.logit(risks) + logs)


# One group


@family()
def one_proportion(design, truth):
    return Study("binomial", int(design.whole(1, 3000)), truth.risks(), ("proportion",))


@family(points=1, effort=4)
def one_proportion_at_its_null(design, truth):
    n, p = int(design.whole(1, 3000)), float(design.risks())
    return Study("binomial", n, p, ("test",), null={"proportion": p})


@family(1000, points=1, effort=0.3)
def categories(design, truth):
    shares, n = design.shares(design.whole(2, 5)), int(design.whole(3, 200))
    return Study("one_way", n, shares, ("test",), {"expected": shares.tolist()})


@family(4000)
def shares_of_categories(design, truth):
    n, k = int(design.whole(10, 2000)), design.whole(2, 10)
    return Study("one_way", n, truth.shares(k), ("proportion",))


# Two groups


@family()
def two_risks(design, truth):
    targets = ("rd", "rr", "nnt", "afe", "pf", "par", "paf")
    return Study("two_by_two", _two_sizes(design, 15_000), truth.risks(2), targets)


@family(effort=0.4)
def two_odds(design, truth):
    sampled = design.one_of({}, {"design": "case-control"})
    return Study("two_by_two", _two_sizes(design, 8000), truth.risks(2), ("or",), sampled)


@family(10_000)
def a_few_against_very_many(design, truth):
    n, risks = [int(design.whole(1, 100)), int(design.whole(300, 20_000))], truth.risks(2)
    step = design.one_of(1, -1)
    return Study("two_by_two", n[::step], risks[::step], ("rd", "rr", "par", "paf"))


@family(2000, effort=0.4)
def a_few_odds_against_very_many(design, truth):
    n = int(design.whole(1, 100)), int(design.whole(300, 20_000))
    return Study("two_by_two", n, (truth.risks(), truth.uniform(0.02, 0.98)), ("or",))


@family(2000, effort=0.4)
def equal_risks(design, truth):
    return Study("two_by_two", _two_sizes(design, 15_000), [truth.risks()] * 2, ("test",))


@family(4000, effort=0.5)
def equal_exposure(design, truth):
    n, sampled = design.whole(1, 10_000, 2).tolist(), {"design": "case-control"}
    return Study("two_by_two", n, [truth.risks()] * 2, ("test",), sampled)


# Pairs, and two ratings


@family(effort=0.5)
def few_pairs(design, truth):
    return Study("paired", int(design.whole(8, 40)), truth.shares(4), ("rd", "rr", "or"))


@family(4000)
def many_pairs(design, truth):
    return Study("paired", int(design.whole(30, 1000)), truth.shares(4), ("rd", "rr", "or"))


@family(10_000)
def pairs_that_do_not_differ(design, truth):
    a, b, d = truth.shares(3)
    return Study("paired", int(design.whole(4, 600)), (a, b / 2, b / 2, d), ("test",))


def _ratings(truth, k):
    """Chance agreement, true agreement and near misses, with any cell made rarer or commoner."""
    shares, gaps = truth.shares(k), abs(np.subtract.outer(range(k), range(k)))
    by_chance = np.outer(shares, shares) * truth.uniform(0, 1) ** 2 / truth.log(1, 10) ** gaps
    cells = (by_chance + truth.uniform(0, 1) ** 2 * np.diag(shares)) + 1e-6
    cells *= np.exp(truth.scatter(2, (k, k)))
    return cells / cells.sum()


def _rated(design, most=6):
    """A number of subjects and of categories, and perhaps their scores."""
    n, k = int(design.whole(10, 1500)), int(design.whole(2, most))
    scores = design.log(1, design.log(1, 8), k).cumsum().round(1).tolist()
    return n, k, design.one_of({}, {"scores": scores})


@family(2000)
def agreeing_pairs(design, truth):
    return Study("paired", int(design.whole(10, 1500)), _ratings(truth, 2).ravel(), ("agreement",))


@family(1000, points=1, effort=0.3)
def independent_pairs(design, truth):
    cells = np.outer(truth.shares(2), truth.shares(2)).ravel()
    return Study("paired", int(design.whole(5, 800)), cells, ("chance",))


@family(2000, effort=1.5)
def agreeing_raters(design, truth):
    n, k, scores = _rated(design)
    return Study("square", n, _ratings(truth, k), ("agreement",), scores)


@family(1000, effort=0.5)
def differing_raters(design, truth):
    n, k, _ = _rated(design)
    return Study("square", n, _ratings(truth, k), ("difference",))


@family(1000, points=1, effort=0.3)
def independent_raters(design, truth):
    n, k, scores = _rated(design)
    return Study("square", n, np.outer(truth.shares(k), truth.shares(k)), ("chance",), scores)


@family(2000)
def equal_margins(design, truth):
    """A symmetric table, and a cycle in which each category loses as much to the next."""
    n, k, scores = _rated(design, most=10)
    cells, cycle = _ratings(truth, k), truth.one_of(1, -1)
    cells = cells + cells.T + truth.log(1e-3, 1) * np.roll(np.eye(k), cycle, axis=1)
    return Study("square", n, cells / cells.sum(), ("test",), scores)


@family(2000)
def equal_mean_scores(design, truth):
    """Any table, with its falls scaled to balance its rises."""
    n, k = int(design.whole(30, 1500)), int(design.whole(3, 6))
    scores = design.log(1, design.log(1, 8), k).cumsum().round(1)
    gaps = np.subtract.outer(scores, scores)
    cells = _ratings(truth, k) * np.exp(
        truth.uniform(0, 4) * gaps**2 * np.sign(gaps) / gaps.max() ** 2
    )
    cells[gaps > 0] *= -(cells * gaps)[gaps < 0].sum() / (cells * gaps)[gaps > 0].sum()
    return Study("square", n, cells / cells.sum(), ("test",), {"scores": scores.tolist()})


# Strata


def _strata(design, groups=2, most=3000):
    """From matched sets to a few large strata, whose groups may be unbalanced either way."""
    k = int(design.whole(2, 20))
    sizes = design.log(1, most / k, groups) * np.exp(design.scatter(2, (k, groups)))
    return np.maximum(sizes.round(), 1).astype(int)


def _baselines(truth, n):
    return _shifted(truth.risks(), truth.scatter(2.5, len(n)))


def _stratified(n, first, second, targets, attributes=()):
    risks = np.column_stack([first, second]).ravel()
    return Study("stratified", n.tolist(), risks, targets, dict(attributes))


@family(2000, effort=0.7)
def common_difference(design, truth):
    n, gap = _strata(design), truth.risks()
    lower = _baselines(truth, n) * (1 - gap)
    return _stratified(n, *truth.one_of((lower, lower + gap), (lower + gap, lower)), ("rd",))


@family(2000, effort=2)
def common_ratio(design, truth):
    n, ratio = _strata(design), truth.risks()
    higher = _baselines(truth, n)
    return _stratified(
        n, *truth.one_of((higher, higher * ratio), (higher * ratio, higher)), ("rr",)
    )


@family(2000, effort=2)
def common_odds_ratio(design, truth):
    n, sampled = _strata(design), design.one_of({}, {"design": "case-control"})
    second = _baselines(truth, n)
    first = _shifted(second, truth.uniform(-4, 4))
    return _stratified(n, first, second, ("or", "homogeneity"), sampled)


@family(1000, points=1, effort=0.3)
def strata_with_no_effect(design, truth):
    n, sampled = _strata(design), design.one_of({}, {"design": "case-control"})
    risks = _baselines(truth, n)
    return _stratified(n, risks, risks, ("test",), sampled)


@family(2000)
def strata_of_categories(design, truth):
    rows, columns = design.one_of(2, 3), design.whole(2, 5)
    n = _strata(design, rows, most=300)
    shares = _shares(truth.shares(columns) * np.exp(truth.scatter(1.5, (len(n), 1, columns))))
    return Study("stratified_r_by_c", [n.tolist()], shares.repeat(rows, axis=1), ("test",))


# Ordered groups, and ordered outcomes


def _doses(design, most=7):
    k = int(design.whole(3, most))
    n = np.maximum(design.log(3, 500) * np.exp(design.scatter(3.5, k)), 1).astype(int)
    return n.tolist(), np.exp(design.scatter(2.5, k)).cumsum().round(2)


@family(2000, effort=2)
def straight_line(design, truth):
    n, scores = _doses(design, most=15)
    risks = np.interp(scores, scores[[0, -1]], special.expit(truth.uniform(-4, 4, 2)))
    return Study("trend", n, risks, ("slope", "departure"), {"scores": scores.tolist()})


@family(2000)
def any_curve(design, truth):
    n, scores = _doses(design)
    risks = special.expit(truth.uniform(-3, 3) + truth.scatter(3, len(n)))
    return Study("trend", n, risks, ("slope",), {"scores": scores.tolist()})


@family(1000, points=1, effort=0.4)
def no_trend(design, truth):
    n, scores = _doses(design)
    return Study("trend", n, [truth.risks()] * len(n), ("test",), {"scores": scores.tolist()})


def _rows(design):
    k = design.whole(2, 4)
    return np.maximum(design.log(3, 150) * np.exp(design.scatter(2, k)), 1).astype(int).tolist()


@family(500, points=1, effort=0.15)
def alike_rows(design, truth):
    n = _rows(design)
    return Study("r_by_c", n, [truth.shares(design.whole(3, 4))] * len(n), ("test",))


@family(4000)
def alike_rows_by_term(design, truth):
    n = _rows(design)
    return Study("r_by_c", n, [truth.shares(design.whole(3, 4))] * len(n), ("partition",))


def _two_rows(design):
    return design.whole(8, 600, 2).tolist(), design.whole(2, 7)


@family(4000)
def two_ordered_rows(design, truth):
    n, k = _two_rows(design)
    first = truth.shares(k)
    second = _shares(first * np.exp(truth.scatter(4, k) + truth.uniform(-2, 2) * np.arange(k)))
    return Study("r_by_c", n, [first, second], ("superiority", "win-odds"))


@family(1000, points=1, effort=0.5)
def proportional_odds(design, truth):
    n, k = _two_rows(design)
    second = truth.shares(k)
    below = _shifted(second.cumsum()[:-1], truth.uniform(-4, 4))
    return Study("r_by_c", n, [np.diff(below, prepend=0, append=1), second], ("or",))


# Accuracy


@family(effort=0.4)
def two_samples(design, truth):
    targets = ("sensitivity", "specificity", "lr-positive", "lr-negative", "youden", "ppv", "npv")
    known = {"prevalence": round(float(design.log(0.001, 0.9)), 3)}
    return Study("accuracy", _two_sizes(design, 8000), truth.risks(2), targets, known)


@family(effort=0.2)
def diagnostic_odds(design, truth):
    return Study("accuracy", _two_sizes(design, 8000), truth.risks(2), ("dor",))


@family(4000)
def one_sample(design, truth):
    targets = ("sensitivity", "specificity", "ppv", "npv", "correct", "f1", "mcc")
    point = special.expit(truth.uniform(-4, 4, 3))
    return Study("accuracy", int(design.whole(10, 1500)), point, targets)


# Rates


@family()
def one_rate(design, truth):
    return Study("rate", 1, truth.log(0.01, 200), ("rate",))


@family(points=1, effort=4)
def one_rate_at_its_null(design, truth):
    mean = float(design.log(0.01, 200))
    return Study("rate", 1, mean, ("test",), null={"rate": mean})


@family(4000)
def two_rates(design, truth):
    times = np.array([1, design.log(0.001, 1000)])
    rates = np.array([truth.log(0.02, 30), truth.log(0.1, 3000)]) / times
    return Study("two_rates", times.tolist(), rates, ("irr", "ird", "efficacy"))


@family(10_000, effort=2)
def two_rates_at_their_null(design, truth):
    times, ratio = np.array([1, design.log(1, 10_000)]), design.one_of(1, 0.3, 0.7, 2)
    rates = truth.log(0.02, 30) * np.array([1, 1 / ratio])
    return Study("two_rates", times.tolist(), rates, ("test",), null={"irr": ratio})


def _stratified_rates(times, first, second, targets, null=None):
    rates = np.column_stack([first, second]).ravel()
    return Study("stratified_rates", times.tolist(), rates, targets, null=null)


def _rates(truth, times):
    return truth.log(0.01, 10) * np.exp(truth.scatter(2, len(times)))


@family(2000)
def common_rate_ratio(design, truth):
    times, ratio = _strata(design, most=1000), design.one_of(1, float(design.log(0.03, 30)))
    second = _rates(truth, times) / np.sqrt(ratio)
    targets = ("irr", "test", "homogeneity")
    return _stratified_rates(times, ratio * second, second, targets, {"irr": ratio})


@family(2000)
def common_rate_difference(design, truth):
    times = _strata(design, most=1000)
    lower = _rates(truth, times)
    higher = lower + truth.log(0.01, 10)
    return _stratified_rates(times, *truth.one_of((lower, higher), (higher, lower)), ("ird",))

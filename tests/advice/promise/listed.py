"""Fixed designs: fine grids where tables can be enumerated, and the usual hard cases elsewhere."""

import itertools

import numpy as np
from scipy import special

from tests.advice.promise.measuring import Study

RISKS = special.expit(np.linspace(-7.5, 7.5, 61))
SOME = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.8, 0.95, 0.99)
SIMULATIONS, FEWER = 2_000, 1_000  # fewer where the star can go to an exact test


def binomial():
    fine = special.expit(np.linspace(-10, 10, 4001)).tolist()
    for n in (40, 10, 1, 2, 3, 5, 8, 11, 12, 13, 15, 17, 20, 25, 100, 1000):
        yield Study("binomial", n, fine, ("proportion",))
    for n, p in itertools.product((5, 12, 40, 400), SOME):
        yield Study("binomial", n, [p], ("test",), null={"proportion": p})
    yield Study("binomial", 6, [0.3931], ("test",), null={"proportion": 0.3931})


def two_by_two():
    points, targets = list(itertools.product(RISKS, RISKS)), ("rd", "rr", "or")
    sizes = [(1, 20), (3, 3), (5, 5), (8, 8), (7, 14), (15, 15), (34, 34), (5, 100), (200, 10)]
    for n in sizes:
        yield Study("two_by_two", n, points, targets)
        yield Study("two_by_two", n, [(p, p) for p in RISKS[1::4]], ("test",))
    for n in [(100, 100), (20, 400), (400, 20)]:
        yield Study("two_by_two", n, points, ("rd", "rr", "par", "paf"))
    yield Study("two_by_two", (5, 4000), [(p, 0.5) for p in np.linspace(0.005, 0.1, 96)], ("or",))
    yield Study("two_by_two", (5, 5), [(0.909, 0.396)], ("rr", "afe", "pf"))
    yield Study("two_by_two", (5, 50_000), [(p / 1000, 0.5) for p in range(100, 108)], ("or",))


def paired():
    shares = (0.001, 0.004, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.6, 1, 3, 10)
    cells = np.array([(a, b, c, 1) for a, b, c in itertools.product(shares, repeat=3)])
    cells = np.concatenate([np.roll(cells, turn, axis=1) for turn in range(4)])
    cells = cells / cells.sum(axis=1, keepdims=True)
    for n in (15, 20, 30):
        yield Study("paired", n, cells.tolist(), ("rd", "rr", "or"))
        yield Study("paired", n, cells[cells[:, 1] == cells[:, 2]].tolist(), ("test",))


def _common(baselines):
    """Strata that share a difference, a ratio or an odds ratio, with the targets that are true."""
    changes = {
        ("homogeneity", "rd", "rr", "or"): [lambda p: p],
        ("rd",): [lambda p, x=x: p + x for x in (-0.01, 0.03, 0.3, 0.9)],
        ("rr",): [lambda p, x=x: p * x for x in (0.1, 0.5, 1.9, 8)],
        ("or", "homogeneity"): [lambda p, x=x: p * x / (1 - p + p * x) for x in (0.05, 0.3, 3, 20)],
    }
    for targets, functions in changes.items():
        pairs = [np.column_stack([f(p), p]).ravel() for f in functions for p in baselines]
        yield targets, [each.tolist() for each in pairs if each.min() > 0 and each.max() < 1]


def stratified():
    designs = [[(3, 60)] * 2, [(10, 10)] * 2, [(20, 100)] * 3, [(5, 100)] * 2, [(200, 10)] * 3]
    designs += [[(1, 1)] * 30, [(1, 4)] * 10, [(3, 3)] * 12, [(100, 100)] * 3, [(40, 2), (2, 40)]]
    for n in designs:
        spread = np.linspace(-0.7, 0.7, len(n))
        baselines = [special.expit(special.logit(p) + spread) for p in SOME[1::2]]
        for targets, points in _common(baselines):
            yield Study("stratified", n, points, targets, simulations=SIMULATIONS)
        if len(n) <= 3 or n[0] == (3, 3):  # the exact test is slow on many strata
            points = [np.repeat(each, 2).tolist() for each in baselines[1:9:2]]
            yield Study("stratified", n, points, ("test",), simulations=FEWER)


def trend():
    designs = [((40, 10, 2), (0, 1, 10)), ((200, 50, 10), (0, 1, 10)), ((20, 20, 20), (0, 1, 2))]
    designs += [((400, 20, 20), (0, 1, 2)), ((100,) * 4, (0, 1, 5, 50)), ((5,) * 6, range(6))]
    designs += [((300, 300, 1), (0, 1, 100)), ((2, 200, 2), (0, 1, 2)), ((100,) * 3, (0, 1, 2))]
    for n, scores in designs:
        line = np.array(scores) / max(scores)
        for targets, ends in [
            (("test",), zip(SOME, SOME, strict=True)),
            (("slope", "departure"), itertools.product(SOME, SOME)),
        ]:
            points = [(first + (last - first) * line).tolist() for first, last in ends]
            yield Study(
                "trend", n, points, targets, {"scores": tuple(scores)}, simulations=SIMULATIONS
            )


def one_way():
    truths = [(0.2, 0.3, 0.5), (0.98, 0.01, 0.01), (0.9, *[0.02] * 5), (0.991, *[0.001] * 9)]
    for n, truth in itertools.product((8, 30, 100), truths):
        yield Study("one_way", n, [truth], ("proportion", "test"), {"expected": truth}, FEWER)


def r_by_c():
    truths = [(0.2, 0.3, 0.5), (0.9, 0.08, 0.02), (0.6, 0.3, 0.05, 0.05)]
    for n, truth in itertools.product(
        [(3, 60), (8, 8, 8), (20, 400), (100, 100), (30,) * 3], truths
    ):
        yield Study("r_by_c", n, [[truth] * len(n)], ("test",), simulations=FEWER)


def square():
    for n, share, k in itertools.product((25, 60, 400), (0.5, 0.15, 0.04), (2, 3, 4)):
        shares = np.append(np.full(k - 1, (1 - share) / (k - 1)), share)
        near = np.eye(k) + 0.3 * (abs(np.subtract.outer(range(k), range(k))) == 1)
        tables = [
            x * np.diag(shares) + (1 - x) * np.outer(shares, shares)
            for x in (0, 0.3, 0.6, 0.9, 0.97)
        ]
        tables.append(0.98 * near / near.sum() + 0.02 / k**2)  # near misses, and a few wide ones
        yield Study("square", n, tables, ("agreement", "test", "difference"), simulations=FEWER)
        if k > 2:
            yield Study("square", n, tables, ("agreement", "test"), {"scores": range(k)}, FEWER)


def accuracy():
    points = list(itertools.product(RISKS[10::2], repeat=2))
    targets = ("sensitivity", "specificity", "ppv", "npv", "lr-positive", "lr-negative")
    for n in [(5, 100), (16, 16), (100, 5), (40, 100)]:
        yield Study("accuracy", n, points, (*targets, "dor", "youden"), {"prevalence": 0.05})
    mixed = list(itertools.product((0.05, 0.3), (0.1, 0.6, 0.85, 0.97), (0.6, 0.9, 0.99)))
    for n in (20, 50, 150, 400):
        yield Study(
            "accuracy", n, mixed, ("ppv", "npv", "correct", "f1", "mcc"), simulations=SIMULATIONS
        )


_MEANS = np.geomspace(0.02, 40, 40)


def rate():
    yield Study("rate", 1, np.geomspace(0.01, 50, 2000).tolist(), ("rate",))
    for mean in _MEANS[::2]:
        yield Study("rate", 1, [mean], ("test",), null={"rate": mean})


def two_rates():
    for n in [(1, 20), (1, 1), (20, 1), (1, 4)]:
        means = list(itertools.product(_MEANS, repeat=2))
        yield Study("two_rates", n, (np.array(means) / n).tolist(), ("irr", "ird", "efficacy"))
        yield Study("two_rates", n, [(x / max(n),) * 2 for x in _MEANS], ("test",))
    vast = [(x, 0.1) for x in np.linspace(2.7, 3.3, 25)]
    yield Study("two_rates", (1, 100_000), vast, ("irr", "ird", "efficacy"))


def stratified_rates():
    for n in [[(1, 20)] * 2, [(5, 5)] * 3, [(20, 1), (1, 20)], [(1, 1)] * 12]:
        baselines = [x * np.linspace(0.5, 1.5, len(n)) for x in (0.05, 0.2, 0.5, 1, 3, 10)]
        for targets, changes in [
            (("test", "homogeneity", "irr", "ird"), [lambda x: x]),
            (("homogeneity", "irr"), [lambda x: 0.2 * x, lambda x: 6 * x]),
            (("ird",), [lambda x: x + 0.5, lambda x: x + 5]),
        ]:
            points = [
                np.column_stack([f(x), x]).ravel().tolist() for f in changes for x in baselines
            ]
            yield Study("stratified_rates", n, points, targets, simulations=SIMULATIONS)


def stratified_r_by_c():
    truths = [(0.2, 0.3, 0.5), (0.9, 0.08, 0.02), (0.6, 0.3, 0.1)]
    for n in [[(3, 60)] * 2, [(1, 1, 1)] * 30, [(8, 8, 8)] * 3, [(20, 400)] * 3]:
        points = [np.tile(truth, (*np.shape(n), 1)).tolist() for truth in truths]
        yield Study("stratified_r_by_c", [n], points, ("test",), simulations=SIMULATIONS)


LISTED = (binomial, one_way, two_by_two, paired, stratified, trend, r_by_c)
LISTED += (square, accuracy, rate, two_rates, stratified_rates, stratified_r_by_c)

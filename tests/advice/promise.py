"""The designs on which the stars are measured. ``python -m tests.advice.promise`` tries them all.

A study is a kind, its sizes, its true values, the targets that have a true value or a true null
there, and any attributes. The first studies of each kind are the quick ones.
"""

import itertools
import sys
from typing import NamedTuple

import numpy as np
from scipy import special

import fourfold as ff
from fourfold import loading

RISKS = special.expit(np.linspace(-7.5, 7.5, 61))
SOME = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.8, 0.95, 0.99)
SIMULATIONS, FEWER = 4_000, 1_000  # fewer where the star can go to an exact test


class Study(NamedTuple):
    kind: str
    n: object
    at: list
    targets: tuple = ()
    attributes: dict = {}  # noqa: RUF012
    simulations: int | None = None

    def records(self):
        starred = {each.target for each in loading.methods(self.kind) if each.rank}
        methods = [f"{name}.recommended" for name in self.targets or sorted(starred)]
        found = ff.evaluate(
            self.kind, self.n, self.at, methods, simulations=self.simulations, **self.attributes
        )
        return [record for record in found.to_records() if record["silent_error"] is not None]


def binomial():
    fine = special.expit(np.linspace(-10, 10, 4001)).tolist()
    for n in (40, 10, 1, 2, 3, 5, 8, 11, 12, 13, 15, 17, 20, 25, 100, 1000):
        yield Study("binomial", n, fine, ("proportion",))
    for n, p in itertools.product((5, 12, 40, 400), SOME):
        yield Study("binomial", n, [p], ("test",), {"null": p})


def two_by_two():
    points = list(itertools.product(RISKS, RISKS))
    for n in [(5, 100), (15, 15), (1, 20), (3, 3), (5, 5), (8, 8), (34, 34), (100, 100), (10, 200)]:
        yield Study("two_by_two", n, points)
    yield Study("two_by_two", (5, 4000), [(p, 0.5) for p in np.linspace(0.005, 0.1, 96)], ("or",))
    for n in [(100, 5), (200, 10), (20, 400), (400, 20), (7, 14), (50, 1000)]:
        yield Study("two_by_two", n, points)


def paired():
    shares = (0.001, 0.004, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.6, 1, 3, 10)
    cells = np.array([(a, b, c, 1) for a, b, c in itertools.product(shares, repeat=3)])
    cells = np.concatenate([np.roll(cells, turn, axis=1) for turn in range(4)])
    for n in (15, 4, 13, 20, 30, 60):
        yield Study("paired", n, (cells / cells.sum(axis=1, keepdims=True)).tolist())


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
    designs += [[(1, 1)] * 30, [(1, 4)] * 40, [(3, 3)] * 12, [(100, 100)] * 3, [(40, 2), (2, 40)]]
    for n in designs:
        spread = np.linspace(-0.7, 0.7, len(n))
        baselines = [special.expit(special.logit(p) + spread) for p in SOME]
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
    for n, truth in itertools.product((30, 8, 100, 300), truths):
        yield Study("one_way", n, [truth], (), {"expected": truth}, simulations=SIMULATIONS)


def r_by_c():
    truths = [(0.2, 0.3, 0.5), (0.9, 0.08, 0.02), (0.6, 0.3, 0.05, 0.05)]
    for n, truth in itertools.product(
        [(3, 60), (8, 8, 8), (20, 400), (100, 100), (30,) * 3], truths
    ):
        yield Study("r_by_c", n, [[truth] * len(n)], ("test",), simulations=FEWER)


def square():
    for n, share, k in itertools.product((25, 12, 60, 150, 400), (0.5, 0.15, 0.04), (2, 3, 4)):
        shares = np.append(np.full(k - 1, (1 - share) / (k - 1)), share)
        near = np.eye(k) + 0.3 * (abs(np.subtract.outer(range(k), range(k))) == 1)
        tables = [
            x * np.diag(shares) + (1 - x) * np.outer(shares, shares)
            for x in (0, 0.3, 0.6, 0.9, 0.97)
        ]
        tables.append(0.98 * near / near.sum() + 0.02 / k**2)  # near misses, and a few wide ones
        targets = ("agreement", "test", "difference", *["chance"] * (n <= 60))
        yield Study("square", n, tables, targets, simulations=FEWER)
        if k > 2:
            yield Study("square", n, tables, ("agreement", "test"), {"scores": range(k)}, FEWER)


def accuracy():
    points = list(itertools.product(RISKS[10::2], repeat=2))
    for n in [(5, 100), (20, 20), (100, 5), (40, 100)]:
        yield Study("accuracy", n, points, attributes={"prevalence": 0.05})
    mixed = list(itertools.product((0.05, 0.3), (0.1, 0.6, 0.85, 0.97), (0.6, 0.9, 0.99)))
    for n in (20, 50, 150, 400):
        yield Study(
            "accuracy", n, mixed, ("ppv", "npv", "correct", "f1", "mcc"), simulations=SIMULATIONS
        )


_MEANS = np.geomspace(0.02, 40, 40)


def rate():
    yield Study("rate", 1, np.geomspace(0.01, 50, 2000).tolist(), ("rate",))
    for mean in _MEANS[::2]:
        yield Study("rate", 1, [mean], ("test",), {"null": mean})


def two_rates():
    for n in [(1, 20), (1, 1), (20, 1), (1, 4)]:
        means = [
            *itertools.product(_MEANS, repeat=2),
            *((x * n[0] / max(n), x * n[1] / max(n)) for x in _MEANS),
        ]
        yield Study("two_rates", n, (np.array(means) / n).tolist())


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
        yield Study("stratified_r_by_c", [n], points, simulations=SIMULATIONS)


KINDS = (binomial, one_way, two_by_two, paired, stratified, trend, r_by_c)
KINDS += (square, accuracy, rate, two_rates, stratified_rates, stratified_r_by_c)

_MIDDLING = np.linspace(0.2, 0.8, 7)
_STRATA = [[p, p, q, q] for p in _MIDDLING for q in _MIDDLING[::3]]
BALANCED = (
    Study("binomial", 100, _MIDDLING.tolist()),
    Study("one_way", 100, [(0.2, 0.3, 0.5), (0.2, 0.2, 0.6)]),
    Study("two_by_two", 100, list(itertools.product(_MIDDLING[::2], repeat=2))),
    Study(
        "paired",
        100,
        [(p, q, r) for p, q, r in [(0.2, 0.2, 0), (0.5, 0.4, 0.4), (0.8, 0.6, 0.2)]],
        simulations=SIMULATIONS,
    ),
    Study("stratified", [(100, 100)] * 2, _STRATA[::4], simulations=SIMULATIONS),
    Study(
        "trend",
        (100,) * 3,
        [(0.2, 0.2, 0.2), (0.2, 0.5, 0.8), (0.8, 0.7, 0.5)],
        simulations=SIMULATIONS,
    ),
    Study("r_by_c", (100, 100), [[(0.2, 0.3, 0.5), (0.4, 0.4, 0.2)]], ("test",), simulations=FEWER),
    Study(
        "square", 200, [[(0.3, 0.1), (0.12, 0.48)], [(0.2, 0.15), (0.1, 0.55)]], simulations=FEWER
    ),
    Study("accuracy", (100, 100), list(itertools.product(_MIDDLING[::3], repeat=2))),
    Study("rate", 100, _MIDDLING.tolist()),
    Study("two_rates", (100, 100), [(0.2, 0.2), (0.8, 0.3)]),
    Study("stratified_rates", [(100, 100)] * 2, _STRATA[::4], simulations=SIMULATIONS),
    Study("stratified_r_by_c", [[(100, 100)] * 2], [[(0.2, 0.3, 0.5)] * 4], simulations=FEWER),
)


def share_cautioned(study):
    """Of the starred rows of the default view."""
    found = ff.evaluate(study.kind, study.n, study.at, "recommended", simulations=study.simulations)
    return np.mean([r["cautioned"] for r in found.to_records() if r["cautioned"] is not None])


def worst(studies):
    """For each target, the record with the greatest chance of an error with no caution."""
    found = {}
    for record in (record for study in studies for record in study.records()):
        target = record["method"].partition(".")[0]
        if target not in found or record["silent_error"] > found[target]["silent_error"]:
            found[target] = record
    return found


if __name__ == "__main__":
    for kind, balanced in zip(KINDS, BALANCED, strict=True):
        if kind.__name__ in (sys.argv[1:] or [kind.__name__]):
            print(kind.__name__, f"cautioned when balanced: {share_cautioned(balanced):.3f}")
            for target, record in worst(kind()).items():
                place = str(record["n"])[:40], np.round(record["at"], 4).ravel()[:6].tolist()
                print(f"  {target} {record['silent_error']:.3f}", *place, flush=True)

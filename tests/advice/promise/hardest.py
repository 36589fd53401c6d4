"""Designs on which a star would break the promise but for one of its conditions, and small ones
on which the star goes to an exact method."""

import numpy as np

from tests.advice.promise.measuring import Study


def _scaled(weights, axis=None):
    return (np.array(weights) / np.sum(weights, axis=axis, keepdims=True)).tolist()


def _cycle(k, swapped=0):
    """Each category loses as much to the next, and the first two swap so many times more."""
    cells = np.eye(k) + np.roll(np.eye(k), 1, axis=1)
    cells[[0, 1], [1, 0]] += swapped
    return _scaled(cells)


_CASE_CONTROL = {"design": "case-control"}
_FAR_MISSES = [(259, 164, 6, 6), (160, 339, 14, 8), (7, 12, 4, 1), (5, 9, 1, 5)]
_NEAR = np.array([20, 12, 0, 0, 1.0])[abs(np.subtract.outer(range(5), range(5)))]
_RARE_ENDS = _scaled(np.outer((88, 10, 2), (88, 10, 2)))
_FAR_DOSE = {"scores": (0, 1, 1000)}
_STEPS = {"scores": (0, *range(30, 42))}
_STEEP = [0.1 + 0.00048 * score for score in _STEPS["scores"]]
_ORDERED = ("superiority", "win-odds")

HARDEST = (
    Study("binomial", 17, [0.93843], ("proportion",)),
    Study("binomial", 100, [0.0215, 0.0275], ("proportion",)),
    Study("binomial", 30, [0.0016], ("test",), null={"proportion": 0.0016}),
    Study("one_way", 12, [(0.1, 0.2, 0.7)], ("test",), {"expected": (0.1, 0.2, 0.7)}, 500),
    Study("two_by_two", (7, 15), [(0.356, 0.9995)], ("rr", "afe", "pf")),
    Study("two_by_two", (6, 15), [(0.5742, 0.00001)], ("rd", "nnt")),
    Study("two_by_two", (18, 6), [(0.991, 0.807)], ("rd", "rr")),
    Study("two_by_two", (1944, 73), [(0.986, 0.785)], ("paf",), simulations=4000),
    Study("two_by_two", (4010, 71), [(0.181, 0.782)], ("par",), simulations=8000),
    Study("two_by_two", (3, 10**5), [(0.54, 0.5)], ("or",), simulations=4000),
    Study("two_by_two", (8, 8), [(0.4, 0.4)], ("test",)),
    Study("two_by_two", (1, 30_000), [(0.0464, 0.0464)], ("test",), _CASE_CONTROL),
    Study("paired", 16, [_scaled((393, 8, 9350, 249))], ("rd",)),
    Study("paired", 40, [_scaled((75, 314, 9570, 42))], ("rr",)),
    Study("paired", 38, [_scaled((16, 9550, 415, 16))], ("or",)),
    Study("paired", 15, [(0.207, 0.268, 0.115, 0.41)], ("or",)),
    Study("paired", 400, [(0.5, 0.5, 0.9)], ("agreement",), simulations=2000),
    Study("paired", 12, [(0.5, 0.5, 0)], ("chance",), simulations=500),
    Study("stratified", [(15, 2000)] * 2, [(0.0702, 0.0001) * 2], ("rd",), simulations=2000),
    Study("stratified", [(50, 5000)] * 2, [(0.859, 0.9) * 2], ("rr",), simulations=3000),
    Study("stratified", [(50, 5000)] * 2, [(0.02, 0.9) * 2], ("or",), simulations=3000),
    Study("stratified", [(1000, 10**7)] * 2, [(0.0027,) * 4], ("test",), simulations=2000),
    Study("stratified", [(4, 6)] * 2, [(0.4,) * 4], ("test",), simulations=300),
    Study("trend", (10**6, 10**6, 60), [(0.0555,) * 3], ("test",), _FAR_DOSE, 1500),
    Study("trend", (20_000, 20_000, 100), [(0.1, 0.1, 0.1496)], ("slope",), _FAR_DOSE, 3000),
    Study("trend", (5000, 1), [(0.092,) * 2], ("test",)),
    Study("trend", (200_000, *[2000] * 12), [_STEEP], ("departure",), _STEPS, 2000),
    Study("trend", (4, 4, 4), [(0.5,) * 3], ("test",)),
    Study("r_by_c", (20, 200), [[(0.95, 0.03, 0.02)] * 2], _ORDERED, simulations=2000),
    Study("r_by_c", (10, 511), [[(0.08, 0.08, 0.84), (0.86, 0.13, 0.01)]], _ORDERED, {}, 2000),
    Study("r_by_c", (14, 3000), [[(0.138, 0.862), (0.5, 0.5)]], ("or",), simulations=1000),
    Study("r_by_c", (6, 6), [[(0.3, 0.3, 0.4)] * 2], ("test",), simulations=200),
    Study("square", 132, [_scaled(_FAR_MISSES)], ("agreement",), {"scores": (1, 2, 3, 4)}, 2000),
    Study("square", 198, [_scaled(_NEAR)], ("agreement",), {"scores": range(5)}, 2000),
    Study("square", 40, [[(0.3, 0.1), (0.1, 0.5)]], ("agreement",), simulations=1000),
    Study("square", 100, [_cycle(10)], ("test",), simulations=1000),
    Study("square", 68, [_cycle(5, swapped=8)], ("test",), simulations=2000),
    Study("square", 63, [_cycle(10)], ("test",), simulations=1000),
    Study("square", 500, [_RARE_ENDS], ("chance",), {"scores": (1, 2, 10)}, 1000),
    Study("square", 12, [[(0.25, 0.25)] * 2], ("chance",), simulations=300),
    Study("accuracy", (5, 10), [(0.246, 0.98)], ("lr-negative", "npv"), {"prevalence": 0.1}),
    Study("accuracy", 1124, [(0.958, 0.938, 0.25)], ("mcc",), simulations=4000),
    Study("rate", 1, [0.05, 3.0], ("rate",)),
    Study("rate", 1, [3.0], ("test",), null={"rate": 3.0}),
    Study("two_rates", (1, 57), [(2.87, 0.143)], ("ird",)),
    Study("two_rates", (1, 100_000), [(0.0487, 0.3)], ("irr", "efficacy"), simulations=6000),
    Study("two_rates", (1, 100_000), [(0.048, 0.048)], ("test",), simulations=10_000),
    Study("stratified_rates", [(1, 1000)] * 2, [(0.9975,) * 4], ("irr",), simulations=3000),
    Study("stratified_rates", [(1, 1000)] * 2, [(2.68,) * 4], ("test",), simulations=2000),
    Study("stratified_rates", [(1, 1000)] * 2, [(10.2,) * 4], ("ird",), simulations=2000),
)

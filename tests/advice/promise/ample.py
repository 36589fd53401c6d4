"""Designs of 100 a group with risks from 0.2 to 0.8, on which a star should seldom be cautioned."""

import itertools

import numpy as np

from tests.advice.promise.measuring import Study, findings
from tests.advice.promise.stars import LEVELS

_RISKS = [0.2, 0.35, 0.5, 0.65, 0.8]
_EQUAL = [(p, p) for p in _RISKS[::2]]
_ANY = list(itertools.product(_RISKS[::2], repeat=2))
_STRATA = [(p, p, q, q) for p, q in [(0.2, 0.2), (0.2, 0.5), (0.5, 0.8)]]
_PAIRS = [(0.2, 0.2, 0), (0.5, 0.4, 0.2), (0.8, 0.6, 0.2)]  # two rates and their correlation
_SHARES = (0.2, 0.3, 0.5)
_RATINGS = [[(0.3, 0.11), (0.11, 0.48)], [(0.2, 0.125), (0.125, 0.55)]]
_BY_CHANCE = [np.outer(_SHARES, _SHARES).tolist()]
_OF_TWO_SAMPLES = ("sensitivity", "specificity", "lr-positive", "lr-negative", "dor", "youden")

# Those of a kind's tests are at the null. A table of ratings or of one sample has 200 subjects.
AMPLE = (
    Study("binomial", 100, _RISKS, ("proportion",)),
    Study("binomial", 100, [0.3], ("test",), null={"proportion": 0.3}),
    Study("one_way", 100, [_SHARES], ("proportion", "test"), {"expected": _SHARES}),
    Study("two_by_two", 100, _ANY, ("rd", "rr", "or", "nnt", "afe", "pf", "par", "paf")),
    Study("two_by_two", 100, _EQUAL, ("test",)),
    Study("paired", 100, _PAIRS, ("rd", "rr", "or")),
    Study("paired", 100, [(0.5, 0.5, 0.4)], ("test", "agreement")),
    Study("paired", 100, [(0.4, 0.5, 0)], ("chance",)),
    Study("stratified", [(100, 100)] * 2, _STRATA, ("rd", "rr", "or", "test", "homogeneity")),
    Study("trend", (100,) * 3, [(0.2, 0.5, 0.8), (0.8, 0.7, 0.6)], ("slope", "departure")),
    Study("trend", (100,) * 3, [(0.2,) * 3], ("test",)),
    Study("r_by_c", (100, 100), [[_SHARES] * 2], ("test", "partition", "or")),
    Study("r_by_c", (100, 100), [[_SHARES, (0.4, 0.4, 0.2)]], ("superiority", "win-odds")),
    Study("square", 200, _RATINGS, ("agreement", "test", "difference")),
    Study("square", 200, _BY_CHANCE, ("chance",)),
    Study("square", 200, _BY_CHANCE, ("agreement", "chance", "test"), {"scores": (1, 2, 3)}),
    Study("accuracy", (100, 100), _ANY, (*_OF_TWO_SAMPLES, "ppv", "npv"), {"prevalence": 0.1}),
    Study("accuracy", 200, [(0.5, 0.8, 0.7)], ("ppv", "npv", "correct", "f1", "mcc")),
    Study("rate", 100, _RISKS, ("rate",)),
    Study("rate", 100, [0.2], ("test",), null={"rate": 0.2}),
    Study("two_rates", (100, 100), _ANY, ("irr", "ird", "efficacy")),
    Study("two_rates", (100, 100), _EQUAL, ("test",)),
    Study("stratified_rates", [(100, 100)] * 2, _STRATA, ("irr", "ird", "test", "homogeneity")),
    Study("stratified_r_by_c", [[(100, 100)] * 2], [[_SHARES] * 4], ("test",)),
)


def on_ample_designs(kind, tables):
    """Every finding, from about so many simulated tables of each study."""
    studies = (each for each in AMPLE if each.kind == kind)
    simulated = (each._replace(simulations=tables // len(each.at)) for each in studies)
    return [finding for study in simulated for finding in findings(study)]


def shares_cautioned(found):
    """For each side, the mean over the starred rows. A question with no side counts in each."""
    return {
        side: np.mean(
            [f.cautioned.mean() for f in found if f.side == side or len(f.star.sides) == 1]
        )
        for side in LEVELS
    }

"""The large-sample formulas. Each is an effect with its standard deviations for one subject."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fourfold.kernel.method import Options
from fourfold.numerics import difference_score, ratio_score
from fourfold.planning.study import Study


class Formula(NamedTuple):
    """``null`` and ``true`` are the variances of the estimated effect when the first group is 1."""

    name: str
    effect: float
    null: float
    true: float

    def lead(self, options: Options) -> float:
        """The effect, signed so that it is positive when it lies towards the alternative."""
        return {"two-sided": abs(self.effect), "greater": self.effect, "less": -self.effect}[
            options.alternative
        ]

    def size(self, power: float, options: Options) -> float:
        spread = options.z * math.sqrt(self.null) + NormalDist().inv_cdf(power) * math.sqrt(
            self.true
        )
        return (max(spread, 0) / self.effect) ** 2

    def power(self, n: float, options: Options) -> float:
        gap = self.lead(options) * math.sqrt(n) - options.z * math.sqrt(self.null)
        return NormalDist().cdf(gap / math.sqrt(self.true))


def formulas(study: Study) -> list[Formula]:
    """The first is the one to rely on."""
    probabilities, nulls = study.design(1).probabilities[0], study.request.nulls
    if study.request.kind == "binomial":
        p, null = float(probabilities[0, 0]), nulls.get("proportion", 0.5)
        name = "wald" if study.margin_of_error else "score"
        return [Formula(name, p - null, null * (1 - null), p * (1 - p))]
    if study.request.kind == "paired":
        return _paired(study, *probabilities[0].tolist())
    p1, p2 = probabilities[:, 0].tolist()
    if study.is_case_control or "or" in nulls:
        return [_woolf(p1, p2, study.allocation, nulls.get("or", 1.0))]
    return _two_groups(p1, p2, study)


def _paired(study: Study, a: float, b: float, c: float, d: float) -> list[Formula]:
    nulls, variance = study.request.nulls, b + c - (b - c) ** 2
    if "rr" in nulls:
        variance = (b + c) / ((a + b) * (a + c))
        return [Formula("wald", math.log((a + b) / (a + c) / nulls["rr"]), variance, variance)]
    if "or" in nulls:
        return [Formula("wald", math.log(b / c / nulls["or"]), 1 / b + 1 / c, 1 / b + 1 / c)]
    if nulls or study.margin_of_error:
        return [Formula("wald", b - c - nulls.get("rd", 0.0), variance, variance)]
    return [Formula("mcnemar", b - c, b + c, variance)]


def _woolf(p1: float, p2: float, k: float, null: float) -> Formula:
    odds = p2 / (1 - p2)
    at_null = null * odds / (1 + null * odds)
    variances = (1 / (p * (1 - p)) + 1 / (k * p2 * (1 - p2)) for p in (at_null, p1))
    return Formula("woolf", math.log(p1 / (1 - p1) / odds / null), *variances)


def _two_groups(p1: float, p2: float, study: Study) -> list[Formula]:
    k, nulls = study.allocation, study.request.nulls
    cells = np.array([p1, 1 - p1, k * p2, k * (1 - p2)])
    true = p1 * (1 - p1) + p2 * (1 - p2) / k
    if "rr" in nulls:
        null, true = (
            ratio_score(nulls["rr"], *cells).variance,
            p1 * (1 - p1) + nulls["rr"] ** 2 * p2 * (1 - p2) / k,
        )
        return [Formula("farrington-manning", p1 - nulls["rr"] * p2, float(null), true)]
    effect = p1 - p2 - nulls.get("rd", 0.0)
    pooled, wald = (
        float(difference_score(nulls.get("rd", 0.0), *cells).variance),
        Formula("wald", effect, true, true),
    )
    if study.margin_of_error:
        return [wald]
    if nulls.get("rd"):
        return [Formula("farrington-manning", effect, pooled, true), wald]
    return [
        Formula("mean-variance", effect, pooled, true),
        Formula("control-variance", effect, p2 * (1 - p2) * (1 + 1 / k), true),
        Formula("quick-rule", effect, pooled, pooled),
    ]

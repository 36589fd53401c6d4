"""The families' large-sample formulas, each an effect with its variances, as sizes and powers."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fourfold import loading
from fourfold.kernel.errors import InputError
from fourfold.kernel.formula import Study
from fourfold.kernel.method import Options
from fourfold.planning.question import Question


class Effect(NamedTuple):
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


def effects(question: Question) -> list[Effect]:
    """By each formula that applies. The first is the one to rely on."""
    design, request = question.design(1), question.request
    study = Study(
        truth=design.probabilities[0].reshape(design.shape),
        allocation=question.allocation,
        nulls=request.nulls,
        is_case_control=question.is_case_control,
        for_margin=bool(question.margin_of_error),
    )
    known = [each for each in loading.current().formulas.values() if each.kind == request.kind]
    found = []
    for formula in sorted(known, key=lambda each: (-each.rank, each.name)):
        try:
            with np.errstate(all="ignore"):
                terms = formula.function(study)
            found += [Effect(formula.name, *map(float, terms))] if terms else []
        except (ZeroDivisionError, ValueError):
            found.append(Effect(formula.name, math.nan, math.nan, math.nan))
        except Exception as error:
            raise InputError(
                f"The formula {formula.name} failed: {error!r}. Disable its family."
            ) from None
    return found

"""The families' large-sample formulas, each an effect with its variances, as sizes and powers."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fourfold import loading
from fourfold.kernel.errors import InputError
from fourfold.kernel.formula import Formula, Study
from fourfold.kernel.method import Options
from fourfold.request.hypotheses import EQUIVALENT
from fourfold_tools.plan.question import Question


class Side(NamedTuple):
    """One test. ``lead`` is the effect's distance from the null, positive towards the alternative.

    The variances at the null and in truth, and the correction, are for a first group of 1.
    """

    lead: float
    null: float
    true: float
    correction: float = 0.0

    def size(self, power: float, z: float) -> float:
        spread = z * math.sqrt(self.null) + NormalDist().inv_cdf(power) * math.sqrt(self.true)
        root = spread + math.sqrt(spread**2 + 4 * self.correction * self.lead)
        return (root / (2 * self.lead)) ** 2

    def power(self, n: float, z: float) -> float:
        gap = (self.lead - self.correction / n) * math.sqrt(n) - z * math.sqrt(self.null)
        return NormalDist().cdf(gap / math.sqrt(self.true))


class Effect(NamedTuple):
    """A formula's one side; or for equivalence its two, which must both reject."""

    formula: Formula
    sides: tuple[Side, ...]

    @property
    def variance(self) -> float:
        return self.sides[0].true

    @property
    def lead(self) -> float:
        return min(side.lead for side in self.sides)

    def power(self, n: float, options: Options) -> float:
        return max(0.0, 1 - sum(1 - side.power(n, self._z(options)) for side in self.sides))

    def size(self, power: float, options: Options) -> float:
        """Between what the harder side needs alone, and what it needs with half the misses."""
        shares = (power, 1 - (1 - power) / len(self.sides))
        low, high = (max(side.size(p, self._z(options)) for side in self.sides) for p in shares)
        while high - low > 1e-12 * high:
            middle = (low + high) / 2
            low, high = (low, middle) if self.power(middle, options) >= power else (middle, high)
        return high

    def _z(self, options: Options) -> float:
        return options.z if len(self.sides) == 1 else -NormalDist().inv_cdf(options.alpha)


def effects(question: Question) -> list[Effect]:
    """By each formula that applies. The first is the one to rely on."""
    request, found, per = question.request, [], question.design(1).per
    tests: list[tuple[dict[str, float], str]] = [({}, request.options.alternative)]
    for each in (x for x in request.hypotheses if not request.target(x.parameter).falls):
        sides = ("greater", "less") if each.side == EQUIVALENT else (each.side,)
        tests = [({each.parameter: x}, side) for x, side in zip(each.edges, sides, strict=True)]
    known = [each for each in loading.current().formulas.values() if each.kind == request.kind]
    for formula in sorted(known, key=lambda each: (-each.rank, each.name)):
        given = [_side(formula, _study(question, nulls), side, per) for nulls, side in tests]
        if all(given):
            found.append(Effect(formula, tuple(filter(None, given))))
    return found


def _study(question: Question, nulls: Mapping[str, float]) -> Study:
    design = question.design(1)
    return Study(
        truth=design.turned(design.per * design.probabilities[0].reshape(design.shape)),
        allocation=question.allocation,
        nulls=nulls,
        is_case_control=question.is_case_control,
        for_margin=bool(question.margin_of_error),
        target=question.request.tasks[0].target.name,
    )


def _side(formula: Formula, study: Study, alternative: str, per: float) -> Side | None:
    """The formula's size of 1 is ``per`` of the plan's."""
    try:
        with np.errstate(all="ignore"):
            if not (terms := formula.function(study)):
                return None
        effect, *rest = map(float, terms)
        lead = {"greater": effect, "less": -effect}.get(alternative, abs(effect))
        return Side(lead, *(per * each for each in rest))
    except (ZeroDivisionError, ValueError):
        return Side(math.nan, math.nan, math.nan)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"The formula {formula.name} failed: {error!r}. Disable its family."
        ) from None

"""What one row says. Every verdict, and every figure quoted for it, is taken from one claim."""

import math

import attrs

from fourfold.comparison.findings import Findings
from fourfold.kernel.method import Method
from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold.numerics.normal import is_significant
from fourfold.request import Hypothesis, Request, parameter_of


@attrs.frozen
class Claim:
    """A row's estimate and interval, and what it makes of the hypothesis in question.

    Attributes:
        stated: The hypothesis, if the user stated the one that this row addresses.
        is_implied: The user stated it of another parameter, as a rate ratio's is of an efficacy.
        by_interval, by_p_value: Whether each rejects it; ``None`` if it does not speak to it.
        order: The axes that its method takes as ordered, though its kind does not.
    """

    row: Result
    method: Method
    target: Target
    stated: Hypothesis | None
    is_implied: bool
    by_interval: bool | None
    by_p_value: bool | None
    order: tuple[str, ...]

    @classmethod
    def of(cls, found: Findings, row: Result) -> "Claim":
        method, request = found.methods[row.method], found.request
        tested, target = request.tested_by(method), request.target(method.target)
        stated = tested if tested in request.hypotheses else None
        by_interval = by_p_value = None
        if stated or not request.nulls:
            by_interval = _excludes(row, target, tested, request)
        if row.p_value is not None and _tests_it(method, stated, request):
            by_p_value = bool(is_significant(row.p_value, request.options.alpha))
        is_implied = stated is not None and stated.parameter not in request.given
        order = found.assumed_order(row)
        return cls(row, method, target, stated, is_implied, by_interval, by_p_value, order)

    @property
    def is_rejected(self) -> bool | None:
        """A row with an interval is judged by it."""
        return self.by_p_value if self.row.lower is None else self.by_interval

    @property
    def p_value(self) -> float | None:
        """Only if it is of the hypothesis in question."""
        return None if self.by_p_value is None else self.row.p_value

    @property
    def is_crude(self) -> bool:
        return "crude" in self.method.traits

    def is_tested_by(self, test: "Claim") -> bool:
        """Whether the test is of this row's own quantity, so that its p-value can stand by it."""
        is_same_null = test.stated in (None, self.stated) or test.is_implied or self.is_implied
        if test.p_value is None or not is_same_null:
            return False
        if test.method.quantity:
            return test.method.quantity == self.method.quantity
        if self.row.lower is None:  # a bare measure of what any test of the table looks for
            return self.row.p_value is None
        return not (self.method.quantity or self.is_crude or (self.order and not test.order))

    def is_opposed_by(self, test: "Claim") -> bool:
        """Whether this row's interval and the test's p-value lead to different verdicts."""
        verdicts = {self.by_interval, test.by_p_value}
        return verdicts == {True, False}


def _tests_it(method: Method, stated: Hypothesis | None, request: Request) -> bool:
    """A test that cannot take a stated null is skipped, unless that is its own null too."""
    if method.target == "test" or not request.nulls:
        return True
    return stated is not None and parameter_of(method) == stated.parameter


def _excludes(
    row: Result, target: Target, tested: Hypothesis | None, request: Request
) -> bool | None:
    """Whether the interval holds none of the null; with none to test, of its target's usual one."""
    if row.lower is None or row.upper is None:
        return None
    if target.wraps:  # no effect is at infinity
        return -math.inf < row.lower <= row.upper < math.inf
    if tested is None and target.null is not None and not math.isnan(target.null):
        tested = request.about(target.name)
    return bool(tested.is_rejected(row.lower, row.upper)) if tested else None

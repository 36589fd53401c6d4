"""One result's numbers as the cells of a grid."""

import math
from collections.abc import Sequence

import attrs

from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold.reporting import numbers


@attrs.frozen
class Style:
    """How the rows of one target are shown, with the same decimals throughout."""

    target: Target
    decimals: int
    strict: bool

    @classmethod
    def of(cls, target: Target, rows: Sequence[Result], digits: int | None) -> "Style":
        widths = (
            row.upper - row.lower for row in rows if row.lower is not None and row.upper is not None
        )
        least = 2 if target.log_scale else 3
        usual = 1 if target.wraps else numbers.decimals_for(widths, least)
        return cls(target, usual if digits is None else digits, digits is not None)

    def number(self, x: float | None) -> str:
        return numbers.number(x, self.decimals, strict=self.strict)

    def _signed(self, x: float) -> str:
        """A number needed to treat, in words: positive means more events in the first group."""
        if math.isinf(x):
            return "inf"
        return f"{'harm' if x > 0 else 'benefit'} {self.number(abs(x))}"

    def estimate(self, row: Result) -> str:
        if row.estimate is None:
            return (
                ""
                if row.lower is None and (row.p_value, row.statistic) != (None, None)
                else numbers.UNDEFINED
            )
        return self._signed(row.estimate) if self.target.wraps else self.number(row.estimate)

    def interval(self, row: Result) -> str:
        if row.lower is None or row.upper is None:
            return ""
        if self.target.wraps:
            middle = " to inf to " if row.lower > row.upper else " to "
            return self._signed(row.lower) + middle + self._signed(row.upper)
        return f"{self.number(row.lower)} to {self.number(row.upper)}"

    def width(self, row: Result) -> str:
        if row.lower is None or row.upper is None:
            return ""
        if self.target.wraps and row.lower > row.upper:
            return "inf"
        if self.target.log_scale:
            return self.number(
                math.log(row.upper / row.lower) if 0 < row.lower < math.inf else math.inf
            )
        return self.number(row.upper - row.lower if math.isfinite(row.lower) else math.inf)

"""One result's numbers as the cells of a grid."""

import math
from collections.abc import Sequence

import attrs

from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold_tools.layout import numbers
from fourfold_tools.layout.look import Look


@attrs.frozen
class Style:
    """How the rows of one target are shown, with the same decimals throughout."""

    target: Target
    decimals: int
    strict: bool
    look: Look

    @classmethod
    def of(cls, target: Target, rows: Sequence[Result], look: Look) -> "Style":
        widths = (
            row.upper - row.lower for row in rows if row.lower is not None and row.upper is not None
        )
        least = 2 if target.log_scale else 3
        usual = 1 if target.wraps else numbers.decimals_for(widths, least)
        return cls(target, look.places(usual), look.digits is not None, look)

    def briefer(self) -> "Style":
        """For a column of tables: one figure fewer, and more only where a value would show as 0."""
        if self.strict or (self.target.percent and self.look.percent):
            return self
        return attrs.evolve(self, decimals=max(self.decimals - 1, 2), strict=True)

    def number(self, x: float | None) -> str:
        show = self.look.share if self.target.percent else self.look.number
        return show(x, self.decimals, strict=self.strict)

    def _signed(self, x: float, shown: str = "") -> str:
        """A number needed to treat, in words. Whether more events are good is not known here."""
        if math.isinf(x):
            return "inf"
        side = "more" if x > 0 else "fewer"
        return f"{shown} ({side})" if shown else f"{self.number(abs(x))} (one {side})"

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
        if not self.target.wraps:
            return " to ".join(
                self.look.limits(
                    row.lower, row.upper, self.decimals, self.strict, are_shares=self.target.percent
                )
            )
        first, last = self.look.limits(abs(row.lower), abs(row.upper), self.decimals, self.strict)
        if row.lower > row.upper:
            return f"{self._signed(row.lower, first)} to inf to {self._signed(row.upper, last)}"
        if row.upper < 0:
            return self._signed(row.upper, f"{last} to {first}")
        return self._signed(row.lower, f"{first} to {last}")

    def both(self, row: Result) -> str:
        """The estimate with its interval in brackets."""
        interval = self.interval(row)
        return f"{self.estimate(row)} ({interval})" if interval else self.estimate(row)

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

"""Targets: what a method estimates or tests. A method's key is ``target.name``."""

import math
from collections.abc import Callable
from typing import Any

import attrs

from fourfold.kernel.counts import Floats
from fourfold.kernel.guards import Guard


@attrs.frozen
class Target:
    """A quantity that methods estimate, or a question that they test.

    Attributes:
        domain: The values it can take. The runner clips limits to it.
        null: Its value under the usual null hypothesis, if it is a parameter one can test;
            NaN if it can be tested but has no usual null.
        log_scale: It is a ratio, so it is plotted and mirrored on the log scale.
        falls: It falls as the first group's risk rises, so ``greater`` bounds it from above.
        wraps: Its intervals can pass through infinity, and then ``lower > upper``.
        needs_risks: A case-control study cannot estimate it.
        compares: It sets one group or measurement against another, so it can have a margin.
        percent: It can be shown as a percentage.
        sided: False for a question with no direction, which ignores the alternative.
        order: The place of its block in a comparison, lowest first.
        truth: Maps a table (for its attributes) and expected counts to the true value.
    """

    name: str
    title: str
    domain: tuple[float, float] = attrs.field(default=(-math.inf, math.inf), kw_only=True)
    null: float | None = attrs.field(default=None, kw_only=True)
    log_scale: bool = attrs.field(default=False, kw_only=True)
    falls: bool = attrs.field(default=False, kw_only=True)
    wraps: bool = attrs.field(default=False, kw_only=True)
    needs_risks: bool = attrs.field(default=False, kw_only=True)
    compares: bool = attrs.field(default=False, kw_only=True)
    percent: bool = attrs.field(default=False, kw_only=True)
    sided: bool = attrs.field(default=True, kw_only=True)
    order: int = attrs.field(default=60, kw_only=True)
    truth: Callable[[Any, Floats], Floats] | None = attrs.field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        Guard(f"the target {self.name}").apply(self)

"""What a family declares about a large-sample formula for a study's size."""

from collections.abc import Callable, Mapping, Sequence

import attrs

from fourfold.kernel.counts import Floats


@attrs.frozen(kw_only=True, eq=False)
class Study:
    """What a formula is asked about.

    Attributes:
        truth: Each cell's probability within its group, or its rate, in the shape of a table.
        allocation: The second group's size for each unit of the first's.
        nulls: Only those that the user gave.
        is_case_control: The groups are cases and controls, and the risks are of exposure.
        for_margin: The size is for a margin of error, not for a test.
        target: That of the first method planned for: what a margin of error is of.
    """

    truth: Floats
    allocation: float
    nulls: Mapping[str, float]
    is_case_control: bool
    for_margin: bool
    target: str = ""


@attrs.frozen(eq=False)
class Formula:
    """``function(study)`` gives ``None`` where it does not apply. Otherwise it gives the effect's
    distance from the null, and its variance at the null and in truth when the first group's size
    is 1; and perhaps a continuity correction at that size. The highest ``rank`` leads a plan.
    ``methods`` are the keys of the methods that it approximates, one for each parameter.
    """

    name: str
    function: Callable[[Study], tuple[float, ...] | None]
    kind: str = attrs.field(default="two_by_two", kw_only=True)
    rank: int = attrs.field(default=0, kw_only=True)
    methods: Sequence[str] = attrs.field(default=(), kw_only=True)

"""The study being planned, and what is wanted of it."""

import math
from typing import Any

import attrs

from fourfold.kernel.kind import Sampling, about
from fourfold.request import Request
from fourfold.request.recommending import Recommended
from fourfold_tools.evaluate.case_control import case_control_setting
from fourfold_tools.evaluate.designs import Design, designs, sampled_as
from fourfold_tools.evaluate.sizes import fixed_groups


@attrs.frozen(eq=False)
class Question:
    """``allocation`` is the size of the second group for each subject of the first.

    In a case-control study the groups are cases and controls, and the risks are of exposure.
    Exactly one of ``n``, ``power`` and ``margin_of_error`` is given.
    """

    request: Request
    at: tuple[float, ...]
    allocation: float
    is_case_control: bool
    n: int | None
    power: float | None
    margin_of_error: float | None
    attributes: dict[str, Any]

    @property
    def sampling(self) -> Sampling:
        return about(sampled_as(self.request.kind, self.at)).sampling

    def sizes(self, n: int) -> tuple[int, ...]:
        if fixed_groups(sampled_as(self.request.kind, self.at)) == 1:
            return (n,)
        return n, math.ceil(n * self.allocation * (1 - 1e-15))

    def design(self, n: int) -> Design:
        attributes = dict(self.attributes)
        if attributes.get(self.sampling.given_by) == self.at[0]:  # it is in the point
            del attributes[self.sampling.given_by]
        if self.is_case_control and any(isinstance(x, Recommended) for x in self.request.tasks):
            attributes |= case_control_setting(self.sampling)  # an odds ratio alone implies it
        return designs(self.request.kind, [self.sizes(n)], [self.at], None, attributes)[0]

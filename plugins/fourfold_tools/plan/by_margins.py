"""The power of a monotone two-group test, from critical counts and with no table laid out."""

import attrs
import numpy as np

from fourfold.kernel.batches import taken
from fourfold.kernel.runner import Task
from fourfold_tools.evaluate import regions
from fourfold_tools.evaluate.designs import Design
from fourfold_tools.evaluate.enumeration import MOST_TABLES, Group, groups_of
from fourfold_tools.evaluate.jobs import seconds_per_table

MOST_BY_MARGINS = 10 * MOST_TABLES


@attrs.frozen(eq=False)
class ByMargins:
    """A test, a design with one point, and its two groups."""

    task: Task
    design: Design
    groups: list[Group]
    negligible: float

    @classmethod
    def of(cls, task: Task, design: Design, negligible: float) -> "ByMargins | None":
        """``None`` if this way is not for the test, or the design is too large."""
        if not regions.has_margins(task, design):
            return None
        groups = groups_of(design, negligible, MOST_BY_MARGINS)
        return None if groups is None else cls(task, design, groups, negligible)

    @property
    def seconds(self) -> float:
        first, second = (each.counts for each in self.groups)
        middle = np.array([each[len(each) // 2] for each in (first, second)])
        cost = seconds_per_table(self.task.method, taken(self.design.table(middle), 0))
        return 4 * cost * (len(first) + len(second)) + 2e-9 * len(first) * len(second)

    def power(self) -> float | None:
        first, second = (each.counts[:, 0] for each in self.groups)
        down, across = (each.weights[0] for each in self.groups)
        likely = np.flatnonzero(np.convolve(down, across) >= self.negligible)
        totals = first[0] + second[0] + likely
        if (rejected := regions.by_margins(self.task, self.design, first, second, totals)) is None:
            return None
        return min(float(down @ np.einsum("ij,j->i", rejected, across)), 1.0)

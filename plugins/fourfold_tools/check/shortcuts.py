"""The claims ``Monotone`` and ``Ranked``: the region found by them is that of the p-values."""

import itertools

import numpy as np

from fourfold import loading
from fourfold.kernel.counts import Bools
from fourfold.kernel.method import ALTERNATIVES, Method
from fourfold.kernel.runner import Task
from fourfold.numerics.normal import is_significant
from fourfold.request import prepare
from fourfold_tools.check.exactness import CannotCheckError, small_design
from fourfold_tools.evaluate import regions
from fourfold_tools.evaluate.enumeration import enumerated
from fourfold_tools.evaluate.jobs import Sample

_LEVELS = (0.99, 0.95, 0.8, 0.6)
_SCALE = 2  # of the small design, so that each tail has several tables


def _region(task: Task, sample: Sample) -> Bools | None:
    design = sample.design
    if not regions.has_margins(task, design):
        return regions.by_rank(task, sample.tables)
    a, c = sample.space.counts[sample.places, :, 0].T
    first, second, totals = (np.arange(n + 1) for n in (a.max(), c.max(), a.max() + c.max()))
    rejected = regions.by_margins(task, design, first, second, totals)
    return None if rejected is None else rejected[a, c]


def wrong_region(method: Method) -> str | None:
    """A table that the claim puts on the wrong side of α, if there is one."""
    design = small_design(loading.kind_named(method.kind), _SCALE)
    if (space := enumerated(design)) is None:
        raise CannotCheckError("even a small design has too many tables")
    sample, sides = Sample.of(design, space), ALTERNATIVES[: 3 if method.one_sided else 1]
    for level, side in itertools.product(_LEVELS, sides):
        task = prepare(method.kind, [method.key], level=level, alternative=side).tasks[0]
        if (claimed := _region(task, sample)) is None:
            raise CannotCheckError("the claim is not for this method, and so is never used")
        p = task.run(sample.tables).p_value
        for i in np.flatnonzero(claimed != is_significant(p, task.options.alpha)):
            table = sample.tables.counts[i].tolist()
            return (
                f"on {table}, p is {p[i]:.4g} ({side}), but the order that it claims puts that "
                f"on the other side of α = {task.options.alpha:g}"
            )
    return None

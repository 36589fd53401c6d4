"""How each method of a comparison behaves at that table's own sample sizes."""

import math
from typing import Any

import attrs
import numpy as np

from fourfold.comparison.api import Comparison
from fourfold.evaluation import engine
from fourfold.evaluation.designs import Design, designs
from fourfold.evaluation.results import summarise
from fourfold.evaluation.spaces import enumerated, space_of
from fourfold.kernel.counts import Floats
from fourfold.kernel.errors import InputError
from fourfold.kernel.table import KINDS, OneWay, Table
from fourfold.parallel import Workers
from fourfold.request import Request

SIMULATIONS = 2_000
_MOST_SECONDS = 15  # of estimated work for each method
_MOST_TABLES_FOR_A_GRID = 25_000


def own_behaviour(comparison: Comparison) -> dict[str, dict[str, Any]]:
    """For each computed method: its coverage near the data, its size at the null, and the worst."""
    request, design = comparison._request, _design(comparison.table, comparison._request)
    space = enumerated(design) or space_of(design, SIMULATIONS, request.options.seed)
    keys = dict.fromkeys(row.method for row in comparison if row.status in ("ok", "caution"))
    tasks = {task.method.key: task for task in request.tasks}
    chosen = [tasks.get(key) or request.task(comparison._methods[key]) for key in keys]
    reason = "Too slow to evaluate here; use fourfold evaluate."
    jobs = [
        attrs.evolve(job, reason=reason) if job.seconds > _MOST_SECONDS else job
        for job in engine.jobs_for(chosen, design, space)
    ]
    return {
        each.task.method.key: _record(each) for each in engine.behaviours(jobs, request, Workers())
    }


def _record(behaviour: engine.Behaviour) -> dict[str, Any]:
    summary, has_grid = summarise(behaviour), len(behaviour.design.at) > 2
    coverage, rejection = (behaviour.measures.get(name) for name in ("coverage", "rejection"))
    is_null = behaviour.is_null is not None and behaviour.is_null[1]
    return {
        "coverage": None if coverage is None or math.isnan(coverage[0]) else float(coverage[0]),
        "least_coverage": summary["least_coverage"] if has_grid else None,
        "size": float(rejection[1]) if rejection is not None and is_null else None,
        "greatest_size": summary["greatest_size"] if has_grid else None,
        "simulations": behaviour.simulations,
        "standard_error": summary["standard_error"],
        "reason": " ".join(behaviour.notes) or None,
    }


def _design(table: Table, request: Request) -> Design:
    """The first point is the data with ½ added to each cell; the second is the nearest null."""
    if type(table) not in KINDS:
        raise InputError(
            f"The sampling of a {table.kind} table is not known. Use fourfold evaluate."
        )
    if getattr(table, "design", None) == "case-control":
        # Cases and controls were the groups sampled, and odds ratios and tests are the same turned.
        table = type(table)(np.swapaxes(table.counts, -1, -2))
    is_one_group = table.kind in ("binomial", "one_way", "paired")
    groups = (
        table.counts.reshape(1, -1)
        if is_one_group
        else table.counts.reshape(-1, table.counts.shape[-1])
    )
    if not groups.sum(axis=1).all():
        raise InputError(
            "A group has no subjects, so there is no design to evaluate. Leave it out."
        )
    fitted = (groups + 0.5) / (groups + 0.5).sum(axis=1, keepdims=True)
    points = np.array([fitted, _null_point(table, fitted, groups.sum(axis=1), request)])
    at = points.reshape(2, -1) if table.kind in ("one_way", "paired", "r_by_c") else points[:, :, 0]
    sizes = groups.sum(axis=1).tolist()
    attributes = table._attributes()
    (design,) = designs(table.kind, [sizes], at, None, attributes)
    space = (
        math.comb(sizes[0] + 3, 3) if table.kind == "paired" else math.prod(n + 1 for n in sizes)
    )
    if table.kind not in ("binomial", "two_by_two", "paired") or space > _MOST_TABLES_FOR_A_GRID:
        return design
    (grid,) = designs(
        table.kind,
        [sizes],
        None,
        {"binomial": 99, "two_by_two": 19, "paired": 9}[table.kind],
        attributes,
    )
    return attrs.evolve(
        design,
        at=design.at + grid.at,
        probabilities=np.concatenate([design.probabilities, grid.probabilities]),
    )


def _null_point(table: Table, fitted: Floats, sizes: Floats, request: Request) -> Floats:
    if table.kind == "binomial":
        p = request.nulls.get("proportion", 0.5)
        return np.array([[p, 1 - p]])
    if isinstance(table, OneWay):
        ratios = np.array([table.expected])
        return np.asarray(ratios / ratios.sum())
    if table.kind == "paired":
        return np.asarray((fitted + fitted[:, [0, 2, 1, 3]]) / 2)
    shape = (-1, 2, 2) if table.kind == "stratified" else (1, *fitted.shape)
    weighted = (fitted * sizes[:, np.newaxis]).reshape(shape).sum(axis=1, keepdims=True)
    pooled = weighted / weighted.sum(axis=2, keepdims=True)
    return np.broadcast_to(pooled, fitted.reshape(shape).shape).reshape(fitted.shape)

"""How each method of a comparison behaves at that table's own sample sizes."""

import math
from typing import Any

import attrs
import numpy as np

from fourfold.comparison.findings import Findings
from fourfold.evaluation import engine
from fourfold.evaluation.designs import Design, coarse_steps, designs, exposure
from fourfold.evaluation.jobs import jobs_for
from fourfold.evaluation.results import summarise
from fourfold.evaluation.sizes import shape_of_groups
from fourfold.kernel.errors import InputError
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table, attribute_values
from fourfold.parallel import Workers
from fourfold.request import Request

SIMULATIONS = 2_000
_MOST_SECONDS = 15  # of estimated work for each method
_MOST_TABLES_FOR_A_GRID = 25_000


def behaviour_near(found: Findings) -> dict[str, dict[str, Any]]:
    """For each computed method: its coverage near the data, its size at the null, and the worst."""
    request, design = found.request, _with_grid(_design(found.table, found.request))
    keys = dict.fromkeys(row.method for row in found if row.status in ("ok", "caution"))
    tasks = {task.method.key: task for task in request.tasks}
    chosen = [tasks.get(key) or request.task(found.methods[key]) for key in keys]
    reason = "Too slow to evaluate here; use fourfold evaluate."
    jobs = [
        attrs.evolve(job, reason=reason, fallback=None) if job.seconds > _MOST_SECONDS else job
        for job in jobs_for(chosen, design, request.options.seed, SIMULATIONS, _MOST_SECONDS)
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
    kind, declared, attributes = type(table), about(type(table)), attribute_values(table)
    if getattr(table, "design", None) == "case-control":
        # Cases and controls were the groups sampled, and odds ratios and tests are the same turned.
        table, attributes = kind(np.swapaxes(table.counts, -1, -2)), {}
    groups = table.counts.reshape(math.prod(table.counts.shape[: len(shape_of_groups(kind))]), -1)
    if names := exposure(kind):
        sizes = attributes.pop(names[0]).ravel()
        fitted = (groups + 0.5) / sizes[:, np.newaxis]
    else:
        sizes, fitted = (
            groups.sum(axis=1),
            (groups + 0.5) / (groups + 0.5).sum(axis=1, keepdims=True),
        )
    if not sizes.all():
        raise InputError(
            "A group has no subjects, so there is no design to evaluate. Leave it out."
        )
    null = fitted
    if declared.under_null:
        expected = (fitted * sizes[:, np.newaxis]).reshape(1, *table.counts.shape)
        null = (
            declared.under_null(table, expected, request.nulls).reshape(fitted.shape)
            / sizes[:, np.newaxis]
        )
    points = np.array([fitted, null])
    return Design(
        kind, tuple(sizes.tolist()), ["data", "null"], points, table.counts.shape, attributes
    )


def _with_grid(design: Design) -> Design:
    """With a coarse grid of points after its own, if its kind has one and its space is small."""
    sampling, outcomes = design.sampling, design.probabilities.shape[2]
    if not sampling.coordinates or sampling.model == "poisson":
        return design
    if math.prod(math.comb(n + outcomes - 1, n) for n in design.sizes) > _MOST_TABLES_FOR_A_GRID:
        return design
    (grid,) = designs(
        design.kind.kind, [design.sizes], None, coarse_steps(sampling), design.attributes
    )
    probabilities = np.concatenate([design.probabilities, grid.probabilities])
    return attrs.evolve(design, at=design.at + grid.at, probabilities=probabilities)

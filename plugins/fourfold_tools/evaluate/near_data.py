"""How each method of a comparison behaves at that table's own sample sizes."""

import math
from typing import Any

import attrs
import numpy as np

from fourfold.comparison.findings import Findings
from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.counts import Floats
from fourfold.kernel.errors import InputError
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table, attribute_values
from fourfold.request import Request
from fourfold_tools.evaluate import engine
from fourfold_tools.evaluate.boundary import Edge, edges_of, nearest, with_boundary
from fourfold_tools.evaluate.case_control import samples_columns
from fourfold_tools.evaluate.designs import Design, coarse_steps, designs, exposure
from fourfold_tools.evaluate.jobs import jobs_for
from fourfold_tools.evaluate.sizes import shape_of_groups
from fourfold_tools.evaluate.summaries import summarise
from fourfold_tools.parallel import Workers

SIMULATIONS = 2_000
_MOST_SECONDS = 15  # of estimated work for each method
_MOST_TABLES_FOR_A_GRID = 25_000
_MOST_CELLS_MOVED = 64


def behaviour_near(found: Findings) -> dict[str, dict[str, Any]]:
    """For each computed method: its coverage near the data, its size at the null, and the worst."""
    if about(type(found.table)).sampling.draw:
        raise InputError(
            f"A {found.table.kind} table does not give the true values to draw others from. "
            f"Use fourfold evaluate --kind {found.table.kind}, with the sizes and a point."
        )
    keys = dict.fromkeys(row.method for row in found if row.status in ("ok", "caution"))
    tasks = {task.method.key: task for task in found.request.tasks}
    chosen = tuple(tasks.get(key) or found.request.task(found.methods[key]) for key in keys)
    request = attrs.evolve(found.request, tasks=chosen)
    design, places = _design(found.table, request)
    reason = "Too slow to evaluate here; use fourfold evaluate."
    jobs = [
        attrs.evolve(job, reason=reason, fallback=None) if job.seconds > _MOST_SECONDS else job
        for job in jobs_for(chosen, design, request.options.seed, SIMULATIONS, _MOST_SECONDS)
    ]
    return {
        each.task.method.key: _record(each, [places.get(e) for e in edges_of(each.task, request)])
        for each in engine.behaviours(jobs, request, Workers())
    }


def _record(behaviour: engine.Behaviour, nulls: list[int | None]) -> dict[str, Any]:
    """``nulls`` are the places of the restricted estimates under the method's own null."""
    summary, has_grid = (
        summarise(behaviour, behaviour.task.options.level),
        behaviour.design.spread != "points",
    )
    coverage, rejection = (behaviour.measures.get(name) for name in ("coverage", "rejection"))
    sizes = []
    if rejection is not None and behaviour.is_null is not None:
        sizes = [float(rejection[i]) for i in nulls if i is not None and behaviour.is_null[i]]
    return {
        "coverage": None if coverage is None or math.isnan(coverage[0]) else float(coverage[0]),
        "least_coverage": summary["least_coverage"] if has_grid else None,
        "size": max(sizes, default=None),
        "greatest_size": summary["greatest_size"] if has_grid else None,
        "simulations": behaviour.simulations,
        "standard_error": summary["standard_error"],
        "status": behaviour.status,
        "notes": behaviour.notes,
    }


def _design(table: Table, request: Request) -> tuple[Design, dict[Edge, int]]:
    """The first point is the data with ½ added to each cell. A restricted estimate follows for
    each edge of a null, and the mapping gives its place.
    """
    data, smoothed = _observed(table)
    points, places = [smoothed], {}
    for edge in dict.fromkeys(each for task in request.tasks for each in edges_of(task, request)):
        start = data.probabilities if edge else smoothed
        with np.errstate(all="ignore"):
            restricted = nearest(data, start, edge, request, _around(data, smoothed))
        if np.isfinite(restricted).all():
            places[edge] = len(points)
            points.append(restricted)
    return _with_grid(data.elsewhere(np.concatenate(points)), request), places


def _around(design: Design, point: Floats) -> Floats:
    """The point with each cell in turn made far likelier, to lie beyond a null on either side."""
    cells = min(point.size, _MOST_CELLS_MOVED)
    moved = point * (1 + 1e3 * np.eye(cells, point.size).reshape(cells, *point.shape[1:]))
    return moved if design.sampling.model == "poisson" else moved / moved.sum(axis=2, keepdims=True)


def _observed(table: Table) -> tuple[Design, Floats]:
    """The table's own sizes at its own proportions, and those proportions with ½ in each cell."""
    kind, attributes, counts = type(table), attribute_values(table), table.counts
    if samples_columns(about(kind).sampling, attributes):  # labels would name the other axis
        kept = (name for name, each in attributes_of(kind).items() if each.holds != "labels")
        counts, attributes = counts.swapaxes(-2, -1), {name: attributes[name] for name in kept}
    counts = counts.swapaxes(-2, -1) if about(kind).sampling.by_columns else counts
    groups = counts.reshape(1, math.prod(counts.shape[: len(shape_of_groups(kind))]), -1)
    names = exposure(kind)
    sizes = (
        attributes.pop(names[0]).reshape(-1, 1) if names else groups[0].sum(axis=1, keepdims=True)
    )
    if not sizes.all():
        raise InputError(
            "A group has no subjects, so there is no design to evaluate. Leave it out."
        )
    smoothed = (groups + 0.5) / (sizes if names else sizes + groups.shape[2] / 2)
    listed = tuple(sizes.ravel().tolist())
    return Design(kind, listed, ["data"], groups / sizes, counts.shape, attributes), smoothed


def _with_grid(design: Design, request: Request) -> Design:
    """With a coarse grid and the null's boundary, if its kind has a grid and its space is small."""
    sampling, outcomes = design.sampling, design.probabilities.shape[2]
    if not sampling.coordinates or sampling.model == "poisson":
        return design
    if math.prod(math.comb(n + outcomes - 1, n) for n in design.sizes) > _MOST_TABLES_FOR_A_GRID:
        return design
    (grid,) = designs(
        design.kind.kind, [design.sizes], None, coarse_steps(sampling), design.attributes
    )
    wider = design.elsewhere(np.concatenate([design.probabilities, grid.probabilities]))
    return with_boundary(attrs.evolve(wider, spread="usual grid"), request)

"""Points on a null's boundary, where a test's size is greatest, whether or not a grid meets it."""

import itertools
import math
from collections.abc import Callable

import attrs
import numpy as np

from fourfold.kernel.counts import Floats
from fourfold.kernel.guards import PluginError
from fourfold.kernel.runner import Task
from fourfold.kernel.sources import warn_once
from fourfold.request import Request
from fourfold.request.hypotheses import slack
from fourfold_tools.evaluate import truth
from fourfold_tools.evaluate.designs import Design

Edge = tuple[str, float] | None  # a parameter and its value; or the kind's usual null

_SEEDS = 4096
_POINTS = (60, 600)  # the fewest and the most that stand for one boundary
_WEIGHTS = 4e8  # points times tables


def edges_of(task: Task, request: Request) -> list[Edge]:
    """The edges of the null that the task tests; none for an interval with no stated null."""
    tested, is_test = request.tested_by(task.method), task.target.name == "test"
    if tested and (is_test or tested in request.hypotheses):
        return [(tested.parameter, value) for value in tested.edges]
    return [None] if is_test else []


def with_boundary(design: Design, request: Request) -> Design:
    """With a grid, the whole boundary; else its nearest part to each point inside the null."""
    if design.sampling.draw:  # only the kind knows which points it can draw from
        return design
    tested = {edge: task for task in request.tasks for edge in edges_of(task, request)}
    with np.errstate(all="ignore"):
        found = [_along(design, edge, task, request) for edge, task in tested.items()]
    if not sum(map(len, found)):
        return design
    more = design.elsewhere(np.concatenate(found))
    probabilities = np.concatenate([design.probabilities, more.probabilities])
    return attrs.evolve(
        design, at=design.at + more.at, probabilities=probabilities, sought=len(more.at)
    )


def _along(design: Design, edge: Edge, task: Task, request: Request) -> Floats:
    given = design.probabilities
    try:
        if design.spread != "points":
            is_bounded = design.sampling.coordinates and design.sampling.model != "poisson"
            seeds = _lattice(*given.shape[1:]) if is_bounded else given[:_SEEDS]
            moved = nearest(design, seeds, edge, request, seeds)
        elif (is_null := truth.null_holds(design, task, request)) is not None and is_null.any():
            moved = nearest(design, given[is_null], edge, request, given)
            moved = moved[abs(moved - given[is_null]).max(axis=(1, 2)) > 1e-6]
        else:
            return given[:0]
    except PluginError as error:
        warn_once(f"{error} The null's boundary was not searched.")
        return given[:0]
    except Exception:  # a plugin's truth does not hold together, which its own row will say
        return given[:0]
    return _thinned(moved[np.isfinite(moved).all(axis=(1, 2))], _affordable(design))


def nearest(design: Design, points: Floats, edge: Edge, request: Request, others: Floats) -> Floats:
    """Each point's restricted estimate, by the kind; NaN where it cannot be put on the edge.

    Where the kind gives none, the point moves straight towards one of the others beyond the edge.
    """
    moved, sizes = points, np.array(design.sizes)[:, np.newaxis]
    if design.about.under_null:
        expected = design.elsewhere(points).expected
        nulls = {edge[0]: edge[1]} if edge else {}
        moved = design.about.under_null(design.example(), expected, nulls)
        moved = design.turned(moved).reshape(points.shape) / sizes
    if edge is None:
        return moved if design.about.under_null else points * math.nan

    def gap(some: Floats) -> Floats:
        true = truth.declared_values(design.elsewhere(some), request.target(edge[0]))
        return np.full(len(some), math.nan) if true is None else true - edge[1]

    if (is_off := abs(gap(moved)) > slack(edge[1])).any():
        moved = moved.copy()
        moved[is_off] = _crossing(gap, points[is_off], others)
    return moved


def _crossing(gap: Callable[[Floats], Floats], points: Floats, others: Floats) -> Floats:
    gaps, is_above = gap(others), gap(points) > 0
    gaps = np.where(np.isfinite(gaps), gaps, 0)
    near, far = points, others[np.where(is_above, gaps.argmin(), gaps.argmax())]
    is_beyond = np.where(is_above, gaps.min() < 0, gaps.max() > 0)
    for _ in range(55):
        middle = (near + far) / 2
        is_near = ((gap(middle) > 0) == is_above)[:, np.newaxis, np.newaxis]
        near, far = np.where(is_near, middle, near), np.where(is_near, far, middle)
    return np.where(is_beyond[:, np.newaxis, np.newaxis], near, math.nan)


def _lattice(groups: int, outcomes: int) -> Floats:
    """Every group's probabilities, ends included, at even steps of arcsin √p."""
    depth = groups * (outcomes - 1)
    steps = np.sin(np.linspace(0, math.pi / 2, max(2, round(_SEEDS ** (1 / depth))))) ** 2
    shares = np.array(list(itertools.product(steps, repeat=depth))).reshape(
        -1, groups, outcomes - 1
    )
    ones = np.ones((len(shares), groups, 1))
    left = np.concatenate([ones, np.cumprod(1 - shares, axis=2)], axis=2)
    return np.asarray(left * np.concatenate([shares, ones], axis=2))


def _affordable(design: Design) -> int:
    outcomes = design.probabilities.shape[2]
    tables = math.prod(math.comb(int(n) + outcomes - 1, outcomes - 1) for n in design.sizes)
    return int(np.clip(_WEIGHTS // min(tables, _WEIGHTS), *_POINTS))


def _thinned(points: Floats, most: int) -> Floats:
    """Spread evenly: each next point is the farthest, in Hellinger distance, from those kept."""
    roots = np.sqrt(points.reshape(len(points), math.prod(points.shape[1:])))
    distance = np.full(len(points), math.inf)
    kept: list[int] = []
    while len(kept) < most and distance.max(initial=0) > 1e-14:
        kept.append(int(distance.argmax()))
        distance = np.minimum(distance, ((roots - roots[kept[-1]]) ** 2).sum(axis=1))
    return points[sorted(kept)]

"""Sample sizes and true probabilities. Every design is a set of independent multinomial groups."""

import math
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError, require_choice
from fourfold.kernel.table import Table
from fourfold.request import require_whole

MOST_SUBJECTS = 10**12
MOST_POINTS = 10**6

_RISKS = ("binomial", "two_by_two", "trend", "stratified")  # each group is one binomial
_SEVERAL_GROUPS = ("trend", "stratified", "r_by_c")
_POINTS = {
    "binomial": "a proportion",
    "two_by_two": "the two groups' risks",
    "paired": "the four cell probabilities, or the two rates and their correlation",
    "trend": "a risk for each group",
    "stratified": "the two groups' risks in each stratum",
    "r_by_c": "each row's probabilities, which add up to 1",
}
_DEFAULT_GRID = {"binomial": 99, "two_by_two": 99, "paired": 9}


@attrs.frozen(eq=False)
class Design:
    """Group sizes, and ``probabilities[point, group, outcome]`` at each point of ``at``."""

    kind: str
    sizes: tuple[int, ...]
    at: list[Any]
    probabilities: Floats
    shape: tuple[int, ...]
    attributes: dict[str, Any]

    @property
    def n(self) -> int | tuple[int, ...]:
        return self.sizes[0] if len(self.sizes) == 1 else self.sizes

    @property
    def expected(self) -> Floats:
        """The expected table at each point."""
        counts: Floats = self.probabilities * np.array(self.sizes)[:, np.newaxis]
        return counts.reshape(-1, *self.shape)

    def table(self, counts: Ints) -> Table:
        return loading.table(self.kind, counts.reshape(-1, *self.shape), **self.attributes)


def designs(
    kind: str, n: Any, at: Any, grid: int | None, attributes: dict[str, Any]
) -> list[Design]:
    """One design for each set of sample sizes."""
    require_choice("table kind", kind, loading.current().kinds)
    if at is not None and grid is not None:
        raise InputError("Give either points (at) or a grid, not both.")
    given = _grid(kind, grid) if at is None else at
    return [_design(kind, sizes, given, attributes) for sizes in _sizes(kind, n)]


def _sizes(kind: str, n: Any) -> list[tuple[int, ...]]:
    try:
        array = np.array(list(n) if isinstance(n, range) else n, dtype=object)
        for size in array.ravel():
            require_whole("A sample size", size, 1, MOST_SUBJECTS)
    except (TypeError, ValueError) as error:
        raise InputError(
            str(error) if isinstance(error, InputError) else f"Cannot read n = {n!r}."
        ) from None
    if kind == "two_by_two" and array.ndim == 0:
        array = np.array([n, n])
    if kind == "stratified" and array.ndim > 1 and array.shape[-1] == 2:
        array = array.reshape(*array.shape[:-2], -1)
    groups = (
        array.shape[-1]
        if kind in _SEVERAL_GROUPS and array.ndim
        else 2
        if kind == "two_by_two"
        else 1
    )
    fits = (
        array.size
        and (array.ndim < 2 or array.shape[-1] == groups)
        and (groups == 1 or array.shape[-1] == groups)
    )
    if (
        not fits
        or (kind in _SEVERAL_GROUPS and groups < 2)
        or (kind == "stratified" and groups % 2)
    ):
        wanted = (
            "one total"
            if kind not in (*_SEVERAL_GROUPS, "two_by_two")
            else "the size of each group, as in (20, 30)"
        )
        raise InputError(
            f"n = {n!r} does not fit a {kind} design. Give {wanted}, or a list of such."
        )
    return [tuple(map(int, sizes)) for sizes in array.reshape(-1, groups)]


def _grid(kind: str, grid: int | None) -> list[Any]:
    if kind not in _DEFAULT_GRID:
        raise InputError(
            f"A {kind} design has no grid. Give points (at): each is {_describe(kind)}."
        )
    grid = _DEFAULT_GRID[kind] if grid is None else grid
    require_whole(
        "The grid", grid, 1, MOST_POINTS if kind == "binomial" else math.isqrt(MOST_POINTS)
    )
    steps = [i / (grid + 1) for i in range(1, grid + 1)]
    if kind == "binomial":
        return steps
    return [(p1, p2, 0.0) if kind == "paired" else (p1, p2) for p1 in steps for p2 in steps]


def _describe(kind: str) -> str:
    return _POINTS.get(kind, "the cell probabilities, which add up to 1")


def _design(kind: str, sizes: tuple[int, ...], given: Any, attributes: dict[str, Any]) -> Design:
    misfit = InputError(
        f"The points do not fit a {kind} design with n = {sizes}. Each is {_describe(kind)}."
    )
    try:
        points = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise misfit from None
    points = points[np.newaxis] if points.ndim == 1 and kind != "binomial" else points
    if not 0 < len(points) <= MOST_POINTS:
        raise InputError(f"There are {len(points):,} points. Give from 1 to {MOST_POINTS:,}.")
    flat = points.reshape(len(points), -1)
    cells = _from_correlation(flat) if kind == "paired" and flat.shape[1] == 3 else flat
    if (
        not cells.size
        or cells.shape[1] % len(sizes)
        or (kind in _RISKS and cells.shape[1] != len(sizes))
    ):
        raise misfit
    cells = np.stack([cells, 1 - cells], axis=-1) if kind in _RISKS else cells
    probabilities = cells.reshape(len(cells), len(sizes), -1)
    if (shape := _shape(kind, probabilities.shape[1:], points.shape[1:])) is None:
        raise misfit
    _check_probabilities(probabilities, points)
    at = [tuple(point) for point in flat.tolist()] if points.ndim > 1 else points.tolist()
    probabilities = probabilities / probabilities.sum(axis=2, keepdims=True)
    return Design(kind, sizes, at, probabilities, shape, attributes)


def _shape(
    kind: str, groups_by_outcomes: tuple[int, ...], given: tuple[int, ...]
) -> tuple[int, ...] | None:
    """The shape of one table, if these probabilities fit the kind."""
    declared, cells = loading.current().kinds[kind].shape, math.prod(groups_by_outcomes)
    if declared.count(None) > 1:
        return (
            groups_by_outcomes
            if kind == "r_by_c"
            else given
            if len(given) == len(declared)
            else None
        )
    known = math.prod(size or 1 for size in declared)
    shape = tuple(size or cells // known for size in declared)
    return shape if math.prod(shape) == cells else None


def _from_correlation(points: Floats) -> Floats:
    p1, p2, correlation = points.T
    with np.errstate(invalid="ignore"):
        both = p1 * p2 + correlation * np.sqrt(p1 * (1 - p1) * p2 * (1 - p2))
    return np.column_stack([both, p1 - both, p2 - both, 1 - p1 - p2 + both]).round(15)


def _check_probabilities(probabilities: Floats, points: Floats) -> None:
    outside = ~((probabilities >= 0) & (probabilities <= 1)).all(axis=(1, 2))
    if outside.any():
        raise InputError(
            f"The point {points[outside][0].tolist()} gives a probability outside 0 to 1. Mend it."
        )
    unsummed = (abs(probabilities.sum(axis=2) - 1) > 1e-6).any(axis=1)
    if unsummed.any():
        raise InputError(
            f"The probabilities {points[unsummed][0].tolist()} do not add up to 1. Mend them."
        )

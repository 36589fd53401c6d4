"""Sample sizes and true values. A design is multinomials, Poisson counts or a kind's own draw."""

import contextlib
import itertools
import math
from collections.abc import Sized
from typing import Any, Literal, TypeVar

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.batches import taken
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError
from fourfold.kernel.kind import Kind, Sampling, about, per_kind
from fourfold.kernel.table import Table
from fourfold.request import require_whole
from fourfold_tools.evaluate import drawing
from fourfold_tools.evaluate.case_control import samples_columns
from fourfold_tools.evaluate.sizes import fixed_groups, sizes_of
from fourfold_tools.tabulation.valid_counts import fitted

MOST_ROWS = 5_000_000
MOST_POINTS = 10**6

_Array = TypeVar("_Array", bound=np.ndarray)
_ONE_EACH = ("binomials", "poisson")  # a point holds one value for each group
_POINTS = {
    "multinomial": "the cell probabilities, which add up to 1",
    "multinomials": "each group's probabilities, which add up to 1",
    "binomials": "a risk for each group",
    "poisson": "a rate for each count",
}


@attrs.frozen(eq=False)
class Design:
    """Group sizes, and ``probabilities[point, group, outcome]`` at each point of ``at``.

    A Poisson count is a group with one outcome, whose probability is a rate. ``spread`` is how
    the points were chosen. The last ``sought`` of them were added on a null's boundary.

    If the kind draws its own tables, the design has a ``specimen`` of them and no probabilities:
    that array holds the points as they were given, as one group.
    """

    kind: type[Table]
    sizes: tuple[Any, ...]
    at: list[Any]
    probabilities: Floats
    shape: tuple[int, ...]
    attributes: dict[str, Any]
    spread: Literal["points", "grid", "usual grid", "random"] = "points"
    sought: int = 0
    specimen: drawing.Draw | None = None

    @property
    def is_case_control(self) -> bool:
        """The groups are then cases and controls, and the risks are of exposure."""
        return samples_columns(self.sampling, self.attributes)

    @property
    def about(self) -> Kind:
        return about(self.kind)

    @property
    def sampling(self) -> Sampling:
        return self.about.sampling

    @property
    def per(self) -> float:
        """A point's rates are for this much of the amount; ``probabilities`` are for 1."""
        return float(self.attributes.get(self.sampling.per) or 1)

    @property
    def n(self) -> Any:
        return self.sizes[0] if len(self.sizes) == 1 else self.sizes

    @property
    def expected(self) -> Floats:
        """The expected table at each point."""
        if self.specimen:
            raise InputError(f"A {self.kind.kind} design is drawn, and has no expected counts.")
        counts: Floats = self.probabilities * np.array(self.sizes)[:, np.newaxis]
        return self.turned(counts.reshape(-1, *self.shape))

    def turned(self, counts: _Array) -> _Array:
        """From the order in which groups are sampled to that of the table, or back."""
        return counts.swapaxes(-2, -1) if self.sampling.by_columns else counts

    def table(self, counts: Ints, scale: float = 1) -> Table:
        """A batch with the design's attributes. A Poisson design's sizes are its amounts."""
        amounts = {name: scale * np.reshape(self.sizes, self.shape) for name in exposure(self.kind)}
        # The rows are what was sampled, and odds ratios and tests are the same on a turned table.
        turned = {self.sampling.case_control: None} if self.is_case_control else {}
        drawn = self.specimen.attributes if self.specimen else {}
        attributes = {**self.attributes, **amounts, **turned, **drawn}
        return loading.table(
            self.kind.kind, self.turned(counts.reshape(-1, *self.shape)), **attributes
        )

    def elsewhere(self, probabilities: Floats) -> "Design":
        """The same sizes at other points."""
        values = probabilities[..., 0] if self.sampling.model in _ONE_EACH else probabilities
        values = values.reshape(len(values), math.prod(values.shape[1:]))
        points = (self.per * values).round(12).tolist()
        at = [point[0] if has_one_value(self.kind) else tuple(point) for point in points]
        return attrs.evolve(self, at=at, probabilities=probabilities, sought=0)

    def only(self, points: slice) -> "Design":
        at, probabilities = self.at[points], self.probabilities[points]
        return attrs.evolve(self, at=at, probabilities=probabilities, sought=0)

    def example(self) -> Table:
        """One table, for a function that needs only the attributes."""
        counts = self.specimen.counts if self.specimen else np.ones(self.shape, dtype=np.int64)
        return taken(self.table(counts), 0)


def exposure(kind: type[Table]) -> list[str]:
    """The attribute that a Poisson kind's rates are per, in a list; else an empty one."""
    amounts = [name for name, each in attributes_of(kind).items() if each.holds == "amounts"]
    sampling = about(kind).sampling
    return amounts[:1] if sampling.model == "poisson" and not sampling.draw else []


def sampled_as(name: str, at: Any) -> type[Table]:
    """The kind; or, if the points are for its other way of sampling, a stand-in that has that."""
    kind = loading.kind_named(name)
    if (other := about(kind).other_sampling) is None or at is None:
        return kind
    with contextlib.suppress(ValueError):
        if np.shape(at)[-1:] == (len(other.coordinates),):
            return _with_other_sampling(kind)
    return kind


@per_kind
def _with_other_sampling(kind: type[Table]) -> type[Table]:
    sampling = about(kind).other_sampling or about(kind).sampling
    return type(kind.__name__, (kind,), {"about": attrs.evolve(about(kind), sampling=sampling)})


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"That is at least {rows:,} results, and the limit is {MOST_ROWS:,}. "
            "Give a coarser grid, or fewer sizes or methods."
        )


def designs(
    name: str, n: Any, at: Any, grid: int | None, attributes: dict[str, Any]
) -> list[Design]:
    """One design for each set of sample sizes."""
    kind = sampled_as(name, at)
    if at is not None and grid is not None:
        raise InputError("Give either points (at) or a grid, not both.")
    if given := next((name for name in exposure(kind) if name in attributes), ""):
        raise InputError(f"The sizes (n) are the design's {given}. Leave {given} out.")
    points = _grid(kind, grid) if at is None else at
    each_size = sizes_of(kind, n)
    check_rows(len(each_size) * (len(points) if isinstance(points, Sized) else 1))
    spread: Any = "usual grid" if grid is None else "grid"
    spread = spread if at is None else "points"
    if about(kind).sampling.draw:
        drawn = (_drawn_design(kind, _listed(sizes), points, attributes) for sizes in each_size)
        return [attrs.evolve(design, spread=spread) for design in drawn]
    alike = {sizes.shape: sizes for sizes in reversed(each_size)}  # these share their points
    made = {shape: _design(kind, sizes, points, attributes) for shape, sizes in alike.items()}
    return [attrs.evolve(made[x.shape], sizes=_listed(x), spread=spread) for x in each_size]


def _listed(sizes: np.ndarray) -> tuple[Any, ...]:
    return tuple(np.array(sizes.ravel().tolist()).tolist())


def _grid(kind: type[Table], count: int | None) -> list[Any]:
    sampling = about(kind).sampling
    if not (depth := len(sampling.coordinates)):
        raise InputError(
            f"A {kind.kind} design has no grid. Give points (at): each is {_describe(kind)}."
        )
    count = sampling.steps if count is None else count
    count = require_whole("The grid", count, 1, round(MOST_POINTS ** (1 / depth)))
    steps = [i / (count + 1) for i in range(1, count + 1)]
    if depth == 1 and not sampling.rest:
        return steps
    return [(*point, *sampling.rest) for point in itertools.product(steps, repeat=depth)]


def coarse_steps(sampling: Sampling) -> int:
    """The steps of a grid that is quick to evaluate."""
    return min(sampling.steps, 99 if len(sampling.coordinates) == 1 else 19)


def _describe(kind: type[Table]) -> str:
    sampling = about(kind).sampling
    if sampling.draw:
        return sampling.point or ", ".join(sampling.coordinates) or "what its plugin draws from"
    return sampling.point or _POINTS[sampling.model]


def has_one_value(kind: type[Table]) -> bool:
    """Whether a point is a single number."""
    sampling = about(kind).sampling
    if sampling.draw:
        return len(sampling.coordinates) == 1 and not sampling.rest
    return fixed_groups(kind) == 1 and sampling.model in _ONE_EACH


def _misfit(kind: type[Table], sizes: tuple[Any, ...]) -> InputError:
    return InputError(
        f"The points do not fit a {kind.kind} design with n = {sizes}. Each is {_describe(kind)}."
    )


def _as_points(kind: type[Table], sizes: tuple[Any, ...], given: Any) -> Floats:
    try:
        points = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise _misfit(kind, sizes) from None
    if points.ndim == 1 and not has_one_value(kind):
        points = points[np.newaxis]
    if not 0 < len(points) <= MOST_POINTS:
        raise InputError(f"There are {len(points):,} points. Give from 1 to {MOST_POINTS:,}.")
    return points


def _drawn_design(
    kind: type[Table], sizes: tuple[int, ...], given: Any, attributes: dict[str, Any]
) -> Design:
    points, sampling = _as_points(kind, sizes, given), about(kind).sampling
    flat = np.ascontiguousarray(points.reshape(len(points), -1))
    wanted = len(sampling.coordinates) + len(sampling.rest) if sampling.coordinates else None
    if not flat.size or wanted not in (None, flat.shape[1]) or not np.isfinite(flat).all():
        raise _misfit(kind, sizes)
    at = [point[0] if has_one_value(kind) else tuple(point) for point in flat.tolist()]
    first = drawing.specimen(kind, sizes, flat[0], attributes)
    shape = first.counts.shape[1:]
    return Design(kind, sizes, at, flat[:, np.newaxis], shape, attributes, specimen=first)


def _design(kind: type[Table], sizes: np.ndarray, given: Any, attributes: dict[str, Any]) -> Design:
    listed = _listed(sizes)
    points = _as_points(kind, listed, given)
    flat, sampling = points.reshape(len(points), -1), about(kind).sampling
    probabilities = _by_group(sampling, flat, len(listed))
    if probabilities is None or not (shape := _shape(kind, sizes.shape, probabilities, points)):
        raise _misfit(kind, listed)
    at = [tuple(point) for point in flat.tolist()] if points.ndim > 1 else points.tolist()
    made = Design(kind, listed, at, _checked(sampling, probabilities, points), shape, attributes)
    if sampling.per not in attributes:
        return made
    made.example()  # the kind checks the value
    return attrs.evolve(made, probabilities=made.probabilities / made.per)


def _by_group(sampling: Sampling, points: Floats, groups: int) -> Floats | None:
    with np.errstate(invalid="ignore"):
        cells = sampling.cells(points) if sampling.cells else points
    is_one_each = sampling.model in _ONE_EACH
    if not cells.size or cells.shape[1] % groups or (is_one_each and cells.shape[1] != groups):
        return None
    if sampling.model == "binomials":
        return np.stack([cells, 1 - cells], axis=-1)
    return cells.reshape(len(cells), groups, -1)


def _shape(
    kind: type[Table], groups: tuple[int, ...], probabilities: Floats, points: Floats
) -> tuple[int, ...] | None:
    """The shape of one table, if these probabilities fit the kind."""
    cells, model = probabilities[0].size, about(kind).sampling.model
    if model != "multinomial":
        shape = (
            groups
            if model == "poisson"
            else (*groups[: len(kind.shape) - 1], probabilities.shape[2])
        )
        return shape if kind.shape[-1] in (None, shape[-1]) else None
    if kind.shape.count(None) < 2:
        return fitted(kind.shape, cells)
    if points.ndim - 1 == len(kind.shape):
        return points.shape[1:]
    is_square = [axis.role for axis in about(kind).axes] == ["measurement"] * 2
    return (math.isqrt(cells),) * 2 if is_square and math.isqrt(cells) ** 2 == cells else None


def _checked(sampling: Sampling, probabilities: Floats, points: Floats) -> Floats:
    if sampling.model == "poisson":
        are_rates = ((probabilities >= 0) & (probabilities < math.inf)).all(axis=(1, 2))
        if wrong := points[~are_rates].tolist():
            raise InputError(f"The point {wrong[0]} has a rate that is not 0 or more. Correct it.")
        return probabilities
    if wrong := points[~((probabilities >= 0) & (probabilities <= 1)).all(axis=(1, 2))].tolist():
        raise InputError(f"The point {wrong[0]} gives a probability outside 0 to 1. Correct it.")
    if wrong := points[(abs(probabilities.sum(axis=2) - 1) > 1e-6).any(axis=1)].tolist():
        raise InputError(f"The probabilities {wrong[0]} do not add up to 1. Correct them.")
    return np.asarray(probabilities / probabilities.sum(axis=2, keepdims=True))

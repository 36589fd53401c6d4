"""The base of every kind. Counts may carry leading batch axes, so one object can be many tables."""

import math
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from fourfold.kernel import labelled, tools
from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.counts import MAX_CELLS, MAX_TOTAL, Bools, Ints, as_counts, too_large
from fourfold.kernel.errors import InputError
from fourfold.kernel.kind import about
from fourfold.kernel.origin import Origin

CASE_CONTROL = "case-control"


def _counts_of(given: Any, table: "Table") -> Ints:
    """A data frame also leaves, in place of the origin, a way to get its labels."""
    if not labelled.is_frame(given):
        return as_counts(given)
    counts, labelling = tools.hooks().read_frame(frame=given, kind=type(table))
    object.__setattr__(table, "_origin", labelling)
    return as_counts(counts)


if TYPE_CHECKING:  # mypy knows only converters that are plain functions
    from fourfold.kernel.counts import as_counts as _to_counts
else:
    _to_counts = attrs.Converter(_counts_of, takes_self=True)


@attrs.frozen
class Table:
    """The base of every kind. A subclass sets ``kind`` and ``shape``, and may set ``about``.

    ``shape`` is that of one table, with ``None`` for an axis of any length. ``layout`` is how to
    give the counts, in words.
    """

    kind: ClassVar[str]
    shape: ClassVar[tuple[int | None, ...]]
    layout: ClassVar[str] = "its counts"

    counts: Ints = attrs.field(converter=_to_counts, eq=attrs.cmp_using(np.array_equal), hash=False)
    # The argument keeps its underscore, so that it cannot clash with a plugin's attribute.
    _origin: Origin = attrs.field(
        default=attrs.Factory(lambda self: getattr(self, "_origin", Origin()), takes_self=True),
        alias="_origin",
        kw_only=True,
        eq=False,
        repr=False,
    )

    def __attrs_post_init__(self) -> None:
        _check_shape(self)
        for name, value in (self._origin(self) if callable(self._origin) else {}).items():
            object.__setattr__(self, name, value)
        labels: dict[int, tuple[str, ...]] = {}
        for name, each in attributes_of(type(self)).items():
            own = labels.get(each.axis, ())
            value = each.settled(getattr(self, name), self.counts, len(self.shape), own)
            object.__setattr__(self, name, value)
            if each.holds == "labels" and value:
                labels[each.axis] = value
        _check_totals(self)

    @property
    def batch_shape(self) -> tuple[int, ...]:
        """The leading axes of ``counts``; empty for a single table."""
        return self.counts.shape[: -len(self.shape)]

    @property
    def total(self) -> Ints:
        """The sum of the counts of each table of the batch."""
        return np.asarray(np.einsum("...i->...", self.counts.reshape(*self.batch_shape, -1)))

    def _repr_html_(self) -> Any:
        if self.batch_shape or not tools.plugin():
            return None
        return tools.hooks().notebook_html(subject=self)


def origin_of(table: Table) -> Origin:
    return table._origin


def subjects_of(table: Table) -> int:
    """How many subjects one table holds: what its kind says, or else the sum of its counts."""
    if (subjects := about(type(table)).subjects) is None:
        return int(table.total)
    said = np.asarray(subjects(table)).tolist()
    if not isinstance(said, int | float) or said < 0 or not float(said).is_integer():
        raise InputError(
            f"The kind {table.kind} gives {said!r:.60} as its number of subjects. "
            "Its plugin must give one whole number, 0 or more."
        )
    return int(said)


def attribute_values(table: Table) -> dict[str, Any]:
    """Everything that the user can give but the counts."""
    return {field.name: getattr(table, field.name) for field in attrs.fields(type(table))[2:]}


def says_case_control(value: object) -> bool:
    return isinstance(value, str) and value == CASE_CONTROL


def case_control_attributes(table: Table) -> list[str]:
    """The names of the attributes, whatever they are called, that say ``case-control``."""
    return [name for name in attributes_of(type(table)) if says_case_control(getattr(table, name))]


def is_case_control(table: Table) -> bool:
    """Whether the subjects were sampled by their outcome, so that the table gives no risks."""
    return bool(case_control_attributes(table))


def _refuse(where: Bools, fault: str, advice: str) -> None:
    if where.any():
        index = ", ".join(str(i) for i in np.argwhere(where)[0]) if where.ndim else ""
        name = f"Table {index} of the batch" if index else "The table"
        raise InputError(f"{name} {fault}. {advice}.")


def _check_shape(table: Table) -> None:
    """A free axis needs two levels, unless it is of strata."""
    own, axes = table.counts.shape[-len(table.shape) :], about(type(table)).axes
    are_strata = [axis.role == "strata" for axis in axes] or np.arange(-len(own), 0) < -2
    if len(own) != len(table.shape) or any(
        size < 2 - is_strata if wanted is None else size != wanted
        for size, wanted, is_strata in zip(own, table.shape, are_strata, strict=True)
    ):
        found = "×".join(str(size) for size in table.counts.shape) or "1"
        raise InputError(
            f"Counts of shape {found} do not fit the kind {table.kind}. Give {table.layout}."
        )
    if (cells := math.prod(own)) > MAX_CELLS:
        raise InputError(f"{cells:,} cells pass the limit of {MAX_CELLS:,}. Merge some levels.")


def _check_totals(table: Table) -> None:
    """Only Poisson counts may all be 0. Of two groups that are compared, neither may be empty."""
    tables, declared = table.counts.reshape(math.prod(table.batch_shape), -1), about(type(table))
    if int(tables.max()) * tables.shape[1] > MAX_TOTAL:
        totals = tables.sum(axis=1, dtype=np.float64)
        if totals.max() > MAX_TOTAL:
            raise too_large(f"The total {totals.max():g}")
    if declared.sampling.model == "poisson":
        return
    _refuse(table.total == 0, "is all zeros", "Give at least one subject")
    roles = [axis.role for axis in declared.axes]
    if roles[-2:] == ["groups", "outcomes"] and table.shape[-2] == 2:
        for group in (0, 1):
            cells = table.counts[..., group, :].reshape(*table.batch_shape, -1)
            empty = np.asarray(np.einsum("...i->...", cells) == 0)
            _refuse(empty, f"has no subjects in group {group + 1}", "Give two groups to compare")

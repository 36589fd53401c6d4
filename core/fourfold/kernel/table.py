"""The kinds of table. Counts may carry leading batch axes, so one object can hold many tables."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Self

import attrs
import numpy as np

from fourfold.kernel.counts import (
    MAX_CELLS,
    MAX_TOTAL,
    Bools,
    Floats,
    Ints,
    as_counts,
    frozen,
    too_large,
)
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.labelled import by_name, has_names, is_frame
from fourfold.kernel.origin import Origin, Variable

DESIGNS = ("trial", "cohort", "cross-sectional", "case-control")


class _OfAFrame(Origin):
    """The origin of a table that is being made from a frame, until it has taken its labels."""


def _as_counts(given: Any, table: "Table") -> Ints:
    """A data frame also leaves its labels with the table, as its origin."""
    if not is_frame(given):
        return as_counts(given)
    from fourfold.reading.frame_tables import adopted

    counts, origin = adopted(given, type(table))
    if origin.variables:
        object.__setattr__(table, "_origin", _OfAFrame(origin.variables, origin.steps))
    return counts


if TYPE_CHECKING:  # mypy knows only converters that are plain functions
    from fourfold.kernel.counts import as_counts as _to_counts
else:
    _to_counts = attrs.Converter(_as_counts, takes_self=True)


def _as_labels(given: Iterable[object] | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"Labels come as a list, one for each row or column, not as {given!r}.")
    return tuple(str(label) for label in given)


def _as_numbers(given: Iterable[Any] | None) -> Any:
    """A mapping or a series waits, as it is, to meet the labels."""
    return given if has_names(given) else _listed_numbers(given)


def _listed_numbers(given: Iterable[Any] | None) -> tuple[float, ...]:
    try:
        if isinstance(given, str):
            raise TypeError
        return () if given is None else tuple(float(Fraction(str(item))) for item in given)
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"Scores and ratios are lists of finite numbers, not {given!r}.") from None


def _check_design(table: object, field: object, design: str | None) -> None:
    if design is not None:
        require_choice("design", design, DESIGNS)


def _along(axis: int, converter: Any = _as_labels) -> Any:
    """An optional attribute with one item for each index of an axis of the counts."""
    return attrs.field(default=None, converter=converter, kw_only=True, metadata={"axis": axis})


@attrs.frozen
class Table:
    """The base of every kind. A subclass sets ``kind``, ``shape`` and ``layout``.

    ``shape`` is that of one table, with ``None`` for an axis of any length.
    """

    kind: ClassVar[str]
    shape: ClassVar[tuple[int | None, ...]]
    layout: ClassVar[str] = "its counts"

    counts: Ints = attrs.field(
        converter=_to_counts,
        eq=attrs.cmp_using(np.array_equal),
        hash=False,
    )
    # The argument keeps its underscore, so that it cannot clash with a plugin's attribute.
    _origin: Origin = attrs.field(
        default=attrs.Factory(lambda self: getattr(self, "_origin", Origin()), takes_self=True),
        alias="_origin",
        kw_only=True,
        eq=False,
        repr=False,
    )

    def __attrs_post_init__(self) -> None:
        self._check_shape()
        if isinstance(self._origin, _OfAFrame):
            self._take_labels()
        self._meet_levels()
        self._check_lengths()
        self._check_totals()

    @property
    def batch_shape(self) -> tuple[int, ...]:
        """The leading axes of ``counts``; empty for a single table."""
        return self.counts.shape[: -len(self.shape)]

    @property
    def total(self) -> Ints:
        """The number of subjects in each table of the batch."""
        return np.asarray(np.einsum("...i->...", self.counts.reshape(*self.batch_shape, -1)))

    def _part(self, counts: Ints) -> Self:
        """This table's attributes around counts taken from it, which need no second check."""
        part = object.__new__(type(self))
        for field in self.__attrs_attrs__:
            object.__setattr__(part, field.name, getattr(self, field.name))
        object.__setattr__(
            part, "counts", frozen(counts) if counts.flags.writeable else counts[...]
        )
        return part

    def _attributes(self) -> dict[str, Any]:
        """Everything that the user can give but the counts."""
        given = attrs.asdict(self, recurse=False)
        return {name: given[name] for name in given if name not in ("counts", "_origin")}

    @classmethod
    @functools.cache
    def _axes_of_attributes(cls) -> dict[str, int]:
        """The attributes that have an item for each level of an axis, and that axis."""
        return {f.name: f.metadata["axis"] for f in attrs.fields(cls) if "axis" in f.metadata}

    @classmethod
    def _renamed(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """Attributes under this kind's names for them: its only scores, or its only labels."""
        known = attrs.fields_dict(cls)
        others = {"scores": "row_scores", "column_labels": "labels"}
        return {
            others[name] if name not in known and others.get(name) in known else name: value
            for name, value in given.items()
        }

    def _record(self) -> dict[str, Any]:
        record = {"kind": self.kind, "counts": self.counts, **self._attributes()}
        if self._origin.variables:
            record.setdefault("read_from", dataclasses.asdict(self._origin))
        return record

    def _variable(self, axis: int) -> Variable | None:
        """What an axis, counted from the last as −1, was in the source; if there was one."""
        variables = self._origin.variables
        return variables[axis] if len(variables) >= -axis else None

    def _flat_counts(self) -> Ints:
        return self.counts.reshape(-1, *self.counts.shape[-len(self.shape) :])

    def _refuse(self, where: Bools, fault: str, mend: str) -> None:
        if where.any():
            index = ", ".join(str(i) for i in np.argwhere(where)[0]) if where.ndim else ""
            name = f"Table {index} of the batch" if index else "The table"
            raise InputError(f"{name} {fault}. {mend}.")

    def _default(self, name: str, values: Iterable[float]) -> None:
        if not getattr(self, name):
            object.__setattr__(self, name, tuple(float(value) for value in values))

    def _check_shape(self) -> None:
        own = self.counts.shape[-len(self.shape) :]
        least = [1 if axis < -2 else 2 for axis in range(-len(self.shape), 0)]
        if len(own) != len(self.shape) or any(
            size < fewest if wanted is None else size != wanted
            for size, wanted, fewest in zip(own, self.shape, least, strict=True)
        ):
            found = "×".join(str(size) for size in self.counts.shape) or "1"
            raise InputError(
                f"Counts of shape {found} do not fit the kind {self.kind}. Give {self.layout}."
            )
        if (cells := math.prod(own)) > MAX_CELLS:
            raise InputError(f"{cells:,} cells pass the limit of {MAX_CELLS:,}. Merge some levels.")

    def _take_labels(self) -> None:
        from fourfold.reading.frame_tables import labels_for

        origin = Origin(self._origin.variables, self._origin.steps)
        for name, value in {"_origin": origin, **labels_for(self, origin)}.items():
            object.__setattr__(self, name, value)

    def _meet_levels(self) -> None:
        """Put scores and ratios that come by name into the order of the labels."""
        axes = self._axes_of_attributes()
        for name in (name for name in axes if has_names(getattr(self, name))):
            given = getattr(self, name)
            labels = next(
                (
                    getattr(self, each)
                    for each in axes
                    if each.endswith("labels") and axes[each] == axes[name]
                ),
                None,
            )
            named = by_name(given, (labels or ()).__contains__)
            if named is None or not (labels or isinstance(given, Mapping)):
                object.__setattr__(self, name, _listed_numbers(given))
            elif labels and sorted(named) == sorted(labels):
                object.__setattr__(self, name, _listed_numbers(map(named.get, labels)))
            else:
                raise InputError(
                    f"{option(name)} names {', '.join(map(repr, named))}, but the table's labels "
                    "are "
                    f"{', '.join(map(repr, labels or ())) or 'not given'}. Name each label once, "
                    "or give a list."
                )

    def _check_lengths(self) -> None:
        for name, axis in self._axes_of_attributes().items():
            if (items := getattr(self, name)) and len(items) != self.counts.shape[axis]:
                raise InputError(
                    f"There are {len(items)} {name.replace('_', ' ')} values, "
                    f"but the table needs {self.counts.shape[axis]}. Give one for each."
                )

    def _check_totals(self) -> None:
        tables = self._flat_counts()
        if int(tables.max()) * tables[0].size > MAX_TOTAL:
            totals = tables.reshape(len(tables), -1).sum(axis=1, dtype=np.float64)
            if totals.max() > MAX_TOTAL:
                raise too_large(f"The total {totals.max():g}")
        self._refuse(self.total == 0, "is all zeros", "Give at least one subject")


@attrs.frozen
class Binomial(Table):
    """One proportion: ``[events, non-events]``."""

    kind = "binomial"
    shape = (2,)
    layout = "[events, non-events]"

    labels: tuple[str, ...] | None = _along(-1)

    @property
    def cells(self) -> tuple[Floats, Floats]:
        """Events and non-events, as floats."""
        return self.counts[..., 0].astype(float), self.counts[..., 1].astype(float)


@attrs.frozen
class OneWay(Table):
    """Counts of k categories. ``expected`` holds their hypothesised ratios, equal by default."""

    kind = "one_way"
    shape = (None,)
    layout = "one row of two or more counts"

    expected: tuple[float, ...] = _along(-1, _as_numbers)
    labels: tuple[str, ...] | None = _along(-1)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._default("expected", [1] * self.counts.shape[-1])
        if min(self.expected) <= 0:
            raise InputError(f"An expected ratio is {min(self.expected):g}. Give ratios above 0.")


@attrs.frozen
class _Grid(Table):
    row_labels: tuple[str, ...] | None = _along(-2)
    column_labels: tuple[str, ...] | None = _along(-1)


@attrs.frozen
class _Fourfold(_Grid):
    @property
    def cells(self) -> tuple[Floats, Floats, Floats, Floats]:
        """a, b, c and d of ``[[a, b], [c, d]]``, as floats so that products cannot overflow."""
        cells = self.counts.reshape(*self.counts.shape[:-2], 4)
        a, b, c, d = cells.transpose(-1, *range(cells.ndim - 1)).astype(float, order="C")
        return a, b, c, d

    def _require_both_groups(self, counts: Ints) -> None:
        for row in (0, 1):
            empty = np.asarray(counts[..., row, 0] + counts[..., row, 1] == 0)
            self._refuse(empty, f"has no subjects in group {row + 1}", "Give two groups to compare")


@attrs.frozen
class TwoByTwo(_Fourfold):
    """Two independent groups: rows are groups, exposed first; columns are event, no event."""

    kind = "two_by_two"
    shape = (2, 2)
    layout = "two rows of two counts: [[events, non-events], [events, non-events]]"

    design: str | None = attrs.field(default=None, validator=_check_design, kw_only=True)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._require_both_groups(self.counts)


@attrs.frozen
class Paired(_Fourfold):
    """Matched pairs: rows are the first measurement, columns the second, the event first."""

    kind = "paired"
    shape = (2, 2)
    layout = "four counts of pairs: [[both, first only], [second only, neither]]"


@attrs.frozen
class Stratified(_Fourfold):
    """One two-by-two table for each stratum."""

    kind = "stratified"
    shape = (None, 2, 2)
    layout = "four counts for each stratum: [[[a, b], [c, d]], ...]"

    design: str | None = attrs.field(default=None, validator=_check_design, kw_only=True)
    stratum_labels: tuple[str, ...] | None = _along(-3)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._require_both_groups(self.counts.sum(axis=-3))


@attrs.frozen
class Trend(_Grid):
    """Ordered groups, a row of ``[events, non-events]`` each. ``scores`` default to 1…k."""

    kind = "trend"
    shape = (None, 2)
    layout = "two or more rows of [events, non-events]"

    scores: tuple[float, ...] = _along(-2, _as_numbers)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._default("scores", range(1, self.counts.shape[-2] + 1))

    @property
    def cells(self) -> tuple[Floats, Floats]:
        """Events and non-events of each group, as floats."""
        return self.counts[..., 0].astype(float), self.counts[..., 1].astype(float)


@attrs.frozen
class RByC(_Grid):
    """Any cross-classification. Row and column scores default to 1…k."""

    kind = "r_by_c"
    shape = (None, None)
    layout = "two or more rows of two or more counts"

    row_scores: tuple[float, ...] = _along(-2, _as_numbers)
    column_scores: tuple[float, ...] = _along(-1, _as_numbers)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._default("row_scores", range(1, self.counts.shape[-2] + 1))
        self._default("column_scores", range(1, self.counts.shape[-1] + 1))


KINDS: tuple[type[Table], ...] = (Binomial, OneWay, TwoByTwo, Paired, Stratified, Trend, RByC)


def implied_kind(attributes: Mapping[str, Any]) -> str | None:
    """The kind that scores or ratios ask for, if any are given."""
    kinds = {
        "expected": "one_way",
        "column_scores": "r_by_c",
        "row_scores": "r_by_c",
        "scores": "trend",
    }
    return next((kind for name, kind in kinds.items() if attributes.get(name) is not None), None)

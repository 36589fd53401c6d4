"""A data frame given straight to a table's constructor: its layout stands, and its labels stay."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.counts import Ints, as_counts
from fourfold.kernel.errors import InputError, option
from fourfold.kernel.origin import Order, Origin
from fourfold.kernel.table import Table
from fourfold_tools.readers import remarks, vocabulary
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import quoted
from fourfold_tools.tabulation import forms, frames
from fourfold_tools.tabulation.crosstabs import sizes
from fourfold_tools.tabulation.forms import COLUMNS, ROWS
from fourfold_tools.tabulation.labelled_counts import AXIS_NAMES, LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.row_filters import LeftOut
from fourfold_tools.tabulation.shaping import level_attributes, level_order, paired_levels
from fourfold_tools.tabulation.words import meaning
from fourfold_tools.tabulation.words.numerals import Notation


def adopted(frame: Any, kind: type[Table]) -> tuple[Ints, Callable[[Table], dict[str, Any]]]:
    """The frame's counts, and what gives the table that is made of them its labels and origin."""
    counts, origin = _read(frame, kind)
    return counts, lambda table: {"_origin": origin, **_labels_for(table, origin)}


def _read(frame: Any, kind: type[Table]) -> tuple[Ints, Origin]:
    """Without the margins and the missing values."""
    values, axes = _labelled(frame)
    counts, depth = as_counts(values), len(kind.shape)
    if counts.ndim != depth:  # a batch, with a table to a row
        return counts, Origin()
    rows, columns = [LabelledAxis(), *axes][-2:]
    crossed = LabelledCounts(
        counts.reshape(1, -1, counts.shape[-1]), (LabelledAxis(), rows, columns), Notation(",", ".")
    )
    with remarks.listening():
        for axis, size in zip((COLUMNS, ROWS), reversed(kind.shape), strict=False):
            if crossed.counts.shape[axis] != size:
                crossed = _without_missing(_without_total(crossed, axis), axis)
            if (
                crossed.counts.shape[axis] != size
                and crossed.axes[axis].labels
                and crossed.is_sum(axis, -1)
            ):
                tell(
                    "Kept as counts, though equal to the sum of the others: "
                    f"{crossed.axes[axis].labels[-1]!r}. Call a total Total."
                )
        _query_layout(crossed, kind, columns.labels)
        variables = [
            level_order.variable(own, side, crossed.notation)
            for own, side in zip(crossed.axes, AXIS_NAMES, strict=True)
        ]
        origin = Origin(tuple(variables[-depth:]), remarks.mentioned())
    return as_counts(crossed.counts.reshape(crossed.counts.shape[-depth:])), origin


def _labels_for(table: Table, origin: Origin) -> dict[str, tuple[str, ...]]:
    """The frame's labels, where the table was given none. No given label may hide one of them."""
    found = {}
    for name, each in attributes_of(type(table)).items() if origin.variables else ():
        own, given = origin.variables[each.axis].levels, getattr(table, name)
        if own and isinstance(given, list | tuple | np.ndarray):
            level_attributes.query_ratios(each, own, table.counts.tolist(), list(given))
        if each.holds != "labels" or not own:
            continue
        if given is None:
            found[name] = own
        elif (
            isinstance(given, list | tuple)
            and tuple(given) != own
            and sorted(map(str, given)) == sorted(own)
        ):
            raise InputError(
                f"{each.option()} puts the levels in another order than the frame has "
                f"({quoted(own)}), which would mislabel the counts. To reorder them, use "
                f"fourfold.read with {option('categories')}."
            )
    return found


def _labelled(frame: Any) -> tuple[Any, list[LabelledAxis]]:
    if hasattr(frame, "iloc"):
        return np.asarray(frame), [_pandas_axis(index) for index in frame.axes]
    if not hasattr(frame, "get_columns"):
        return np.asarray(frame), [LabelledAxis()]
    columns, rows = frame.get_columns(), LabelledAxis()
    if len(columns) > 1 and not columns[0].dtype.is_numeric():
        rows, columns = LabelledAxis(columns[0].name, tuple(frames.texts(columns[0]))), columns[1:]
    names = tuple(column.name for column in columns)
    is_numbered = names == tuple(f"column_{i}" for i in range(len(names)))
    return np.column_stack([column.to_numpy() for column in columns]), [
        rows,
        LabelledAxis("", () if is_numbered else names),
    ]


def _pandas_axis(index: Any) -> LabelledAxis:
    if index.nlevels > 1:
        return LabelledAxis("", tuple(", ".join(map(str, key)) for key in index))
    if index.name is None and index.dtype.kind in "iu":
        return LabelledAxis()
    return LabelledAxis(str(index.name or ""), tuple(frames.texts(index)))


def _without_total(crossed: LabelledCounts, axis: int) -> LabelledCounts:
    """A total that does not add up stays, as everything that is no margin does."""
    labels = crossed.axes[axis].labels
    if len(labels) < 3:
        return crossed
    try:
        return crossed.without_totals(axis, {""})
    except InputError:
        total = next(filter(vocabulary.is_total, reversed(labels)))
        tell(f"{total!r} is not the sum of the others, and was counted as a category.")
        return crossed


def _without_missing(crossed: LabelledCounts, axis: int) -> LabelledCounts:
    own, left_out = crossed.axes[axis], LeftOut()
    for label, size in zip(own.labels, crossed.sizes(axis), strict=False):
        if not label:
            left_out.add(f"missing {own.name!r}" if own.name else "with a missing label", size)
        elif vocabulary.is_missing(vocabulary.level_key(label)):
            tell(
                f"{label!r} was counted as a category. If it is for missing values, use "
                "fourfold.read."
            )
    left_out.tell("subject")
    kept = [i for i, label in enumerate(own.labels) if label]
    return crossed.taking(axis, kept) if 0 < len(kept) < len(own.labels) else crossed


def _query_layout(crossed: LabelledCounts, kind: type[Table], headings: tuple[str, ...]) -> None:
    """What ``read`` would have asked or done. Here the remedy is to use it."""
    rows, columns = crossed.axes[ROWS], crossed.axes[COLUMNS]
    form = forms.form_of(kind)
    if form.needs_two(COLUMNS) and meaning.usual_first(columns.keys, False) == 1:
        _tell_as_laid_out("event", *columns.labels)
    if form.is_paired:
        if paired_levels.are_opposed(rows, columns):
            tell(
                "The rows and the columns hold their levels in opposite orders, and were taken as "
                "laid out. To match them, use fourfold.read."
            )
        return
    if form.needs_two(ROWS) and meaning.usual_first(rows.keys, True) == 1:
        _tell_as_laid_out("reference", *rows.labels[::-1])
    order = level_order.variable(rows, "rows", crossed.notation)
    if form.is_ordered and order.order is Order.DOUBTFUL:
        tell(f"{order.query.removesuffix('.')} to fourfold.read.")
    if form.is_declared and COLUMNS in form.sizes and len(headings) == len(columns.labels) == 2:
        sizes.query_as_laid_out(crossed)


def _tell_as_laid_out(role: str, taken: str, usual: str) -> None:
    tell(
        f"As laid out, {taken!r} is the {role}. If that should be {usual!r}, use "
        f"fourfold.read(frame, {option(role, usual)})."
    )

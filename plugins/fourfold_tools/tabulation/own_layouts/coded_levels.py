"""The levels of a layout's flag in their order: the event first, and the reference last."""

import collections
from collections.abc import Mapping
from typing import NamedTuple

import attrs
import numpy as np

from fourfold.kernel.errors import InputError
from fourfold.kernel.origin import Order
from fourfold_tools.readers.remarks import mention
from fourfold_tools.readers.rows import MOST_LEVELS
from fourfold_tools.tabulation.forms import COLUMNS, ROWS
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.levels import LevelColumn
from fourfold_tools.tabulation.own_layouts.requests import LayoutRequest
from fourfold_tools.tabulation.shaping import orientation, typos
from fourfold_tools.tabulation.words import label_order
from fourfold_tools.tabulation.words.numerals import Notation

NOTATION = Notation(",", ".")


class CodedLevels(NamedTuple):
    """The levels, and for each label of the source its place among them."""

    axis: LabelledAxis
    codes: Mapping[str, int]


def in_order(column: LevelColumn, sizes: collections.Counter[str]) -> CodedLevels:
    """The order never depends on that of the rows. ``sizes`` counts each label that occurs."""
    labels, order = sorted(sizes), Order.UNKNOWN
    declared = [x for x in column.declared_levels() if x in sizes or column.is_outcome]
    if column.categories:
        labels, order = list(column.categories), Order.GIVEN
    elif declared and set(labels) <= set(declared):
        labels, order = declared, Order.DECLARED
    elif (natural := label_order.natural_order(labels, NOTATION)) is not None:
        labels, order = [labels[i] for i in natural], Order.SORTED
    unused = frozenset(() if column.categories else set(labels) - set(sizes))
    axis = LabelledAxis(
        column.name, tuple(labels), order, unused=unused, aliases=column.declared.codes
    )
    axis = attrs.evolve(axis, written=column.categories)
    return CodedLevels(axis, {label: i for i, label in enumerate(labels)})


def oriented(
    request: LayoutRequest, flag: str, column: LevelColumn, sizes: collections.Counter[str]
) -> CodedLevels:
    """For outcomes or groups. They are moved on a table that traces where each level goes."""
    axis, slot = in_order(column, sizes).axis, column.axis
    if len(axis.labels) > MOST_LEVELS:
        raise InputError(
            f"{column.title} has over {MOST_LEVELS:,} levels, the limit. "
            "Choose a column of categories."
        )
    shape = (1, 1, -1) if slot == COLUMNS else (1, -1, 1)
    tracer = LabelledCounts(
        np.reshape([sizes[label] for label in axis.labels], shape),
        (LabelledAxis(), LabelledAxis(), LabelledAxis()),
        NOTATION,
        amounts={"trace": np.eye(len(axis.labels))[np.newaxis]},
    ).with_axis(slot, axis)
    named = request.choices.event if slot == COLUMNS else request.choices.references
    typos.refuse_typos(tracer, slot, named)
    typos.query(tracer, slot)
    moved = _outcomes(request, flag, tracer) if slot == COLUMNS else _groups(request, tracer)
    places = moved.amounts["trace"].argmax(axis=slot).ravel().tolist()
    return CodedLevels(moved.axes[slot], dict(zip(axis.labels, places, strict=True)))


def _outcomes(request: LayoutRequest, flag: str, tracer: LabelledCounts) -> LabelledCounts:
    layout, events = request.layout, request.choices.event
    sizes = dict(zip(layout.axes, request.form.kind.shape, strict=False))
    if not (layout.binary or events or sizes.get(flag) == 2):
        return orientation.oriented(tracer, COLUMNS, needed=False)
    # Without its slots, no other kind is advised: none would take these columns.
    moved = orientation.event_first(tracer, events, attrs.evolve(request.form, sizes={}))
    if flag not in sizes:
        mention(f"The event is {moved.axes[COLUMNS].labels[0]!r}.")
    return moved


def _groups(request: LayoutRequest, tracer: LabelledCounts) -> LabelledCounts:
    are_two = len(tracer.axes[ROWS].labels) == 2
    if (reference := request.choices.reference) is not None:
        moved = orientation.put_at_end(tracer, ROWS, reference, "reference", first=False)
    else:
        moved = orientation.oriented(tracer, ROWS, needed=are_two)
    if are_two and "group" not in request.layout.axes:
        mention(f"The reference is {moved.axes[ROWS].labels[-1]!r}.")
    return moved

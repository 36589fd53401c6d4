"""From labelled counts to a table of one kind."""

from collections.abc import Mapping
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.origin import Order, Origin
from fourfold.kernel.table import Table
from fourfold.reading import remarks
from fourfold.reading.choices import Choices
from fourfold.reading.labelled_counts import AXIS_NAMES, COLUMNS, ROWS, STRATA, Axis, Crossed
from fourfold.reading.remarks import tell
from fourfold.reading.shaping import ordering, orienting, slips
from fourfold.reading.shaping.attaching import attached
from fourfold.reading.shaping.pairing import paired
from fourfold.reading.words import meaning, ranking

_BINARY = ("binomial", "two_by_two", "stratified", "trend")


def to_table(
    crossed: Crossed, kind: str | None, choices: Choices, attributes: Mapping[str, Any]
) -> Table:
    """Without a kind, it follows from the data."""
    if kind is None or kind in _BINARY:
        slips.refuse_slips(crossed, COLUMNS, choices.event)
    if kind is None:
        slips.refuse_slips(crossed, ROWS, choices.references)
        kind = _kind_of(crossed, choices)
        if kind == "r_by_c" and (choices.event or _is_two_by_labels(crossed.axes[COLUMNS])):
            crossed = orienting.event_first(crossed, choices.event, kind)
            choices = attrs.evolve(choices, event=())
    require_choice("table kind", kind, loading.current().kinds)
    made = loading.current().kinds[kind]
    attributes = made._renamed(attributes)
    _check_axes(crossed, kind, choices)
    for axis in (STRATA, ROWS, COLUMNS):
        slips.query(crossed, axis)
    if kind == "paired":
        return _table(paired(crossed, choices), made, attributes)
    crossed = _outcomes(crossed, kind, choices)
    if kind != "trend":
        return _table(_groups(crossed, kind, choices), made, attributes)
    crossed, scores = ordering.by_score(crossed, choices.reference, "scores" in attributes)
    table = _table(crossed, made, attributes, scores=scores)
    ordering.require_known(table._origin.variables[0])
    return table


def _kind_of(crossed: Crossed, choices: Choices) -> str:
    strata, rows, columns = crossed.axes
    _, groups, outcomes = crossed.counts.shape
    groups -= len(rows.unused)
    if strata.labels:
        return "stratified" if len(strata.labels) > 1 or choices.group else "two_by_two"
    is_binary = bool(choices.event) or outcomes <= 2 or _is_two_by_labels(columns)
    if crossed.counts.shape[ROWS] == 1 and (rows.is_laid_out or not rows.labels):
        return "binomial" if is_binary and not crossed.attributes else "one_way"
    if groups <= 2 and (is_binary or len(columns.used) in (1, 2)):
        return "two_by_two"
    if is_binary and rows.labels and ranking.numeric_order(rows.labels, crossed.notation):
        tell(
            f"The groups are numbers. To test for a trend over them, add {option('kind', 'trend')}."
        )
    return "r_by_c"


def _is_two_by_labels(axis: Axis) -> bool:
    """Whether the levels in use are a usual pair, such as yes and no, beside unused ones."""
    return bool(axis.unused) and meaning.usual_order([axis.keys[i] for i in axis.used]) is not None


def _check_axes(crossed: Crossed, kind: str, choices: Choices) -> None:
    """Refuse axes that the kind lacks, and the lack of one that it needs."""
    depth, stated = len(loading.current().kinds[kind].shape), option("kind", kind)
    if depth < 3 and crossed.counts.shape[STRATA] > 1:
        raise InputError(
            f"There are {crossed.counts.shape[STRATA]:,} strata, and a {kind} table has none. "
            f"Leave them out, or choose one with {option('where')}."
        )
    if depth == 3 and not crossed.axes[STRATA].labels:
        raise InputError(
            f"There are no strata in what was read. Name their column with {option('strata')}."
        )
    if depth == 1 and (crossed.counts.shape[ROWS] > 1 or choices.references):
        raise InputError(f"A {kind} table has no groups. Leave them out, or leave out {stated}.")


def _outcomes(crossed: Crossed, kind: str, choices: Choices) -> Crossed:
    events, labels = choices.event, crossed.axes[COLUMNS].labels
    if kind in _BINARY or len(labels) == 1:
        return orienting.event_first(crossed, events, kind)
    if len(events) == 1 and len(labels) > 2:
        return orienting.put_at_end(crossed, COLUMNS, events[0], "event", first=True)
    if events:
        return orienting.against_the_rest(crossed, events)
    return orienting.oriented(crossed, COLUMNS, needed=False)


def _groups(crossed: Crossed, kind: str, choices: Choices) -> Crossed:
    own = crossed.axes[ROWS]
    if is_two := kind in ("two_by_two", "stratified"):
        crossed = crossed.taking(ROWS, own.used) if own.unused else crossed
        slips.require_two(crossed, ROWS, kind)
    if choices.reference is not None:
        return orienting.put_at_end(crossed, ROWS, choices.reference, "reference", first=False)
    is_by_chance = own.order is Order.UNKNOWN or (
        own.order is Order.WRITTEN and choices.count is None
    )
    return orienting.oriented(crossed, ROWS, needed=is_two) if is_two or is_by_chance else crossed


def _table(
    crossed: Crossed, kind: type[Table], attributes: Mapping[str, Any], **defaults: Any
) -> Table:
    crossed, attributes = attached(crossed, kind, attributes)
    strata, rows, columns = (axis.labels for axis in crossed.axes)
    offered = {
        "stratum_labels": strata,
        "row_labels": rows,
        "column_labels": columns,
        "labels": columns,
        **defaults,
    }
    known = {
        name: value for name, value in offered.items() if value and name in attrs.fields_dict(kind)
    }
    variables = [
        ordering.variable(axis, side, crossed.notation)
        for axis, side in zip(crossed.axes, AXIS_NAMES, strict=True)
    ]
    depth = len(kind.shape)
    origin = Origin(tuple(variables[-depth:]), remarks.mentioned())
    counts = crossed.counts.reshape(crossed.counts.shape[-depth:])
    return loading.table(kind.kind, counts, **{**known, **attributes}, _origin=origin)

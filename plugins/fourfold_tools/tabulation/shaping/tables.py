"""From labelled counts to a table of one kind."""

from collections.abc import Mapping
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError, option
from fourfold.kernel.origin import Order, Origin
from fourfold.kernel.table import Table, origin_of
from fourfold_tools.readers import remarks
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA, Form
from fourfold_tools.tabulation.labelled_counts import AXIS_NAMES, LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.shaping import kind_inference, level_order, orientation, typos
from fourfold_tools.tabulation.shaping.level_attributes import attached
from fourfold_tools.tabulation.shaping.paired_levels import paired

# A kind that declares no labels may still name them as the built-in ones do.
_USUAL_LABELS = {
    "stratum_labels": STRATA,
    "row_labels": ROWS,
    "column_labels": COLUMNS,
    "labels": COLUMNS,
}


def to_table(
    crossed: LabelledCounts, form: Form | None, choices: Choices, attributes: Mapping[str, Any]
) -> Table:
    """Without a kind, it follows from the data."""
    if choices.first is None and (form is None or form.needs_two(COLUMNS)):
        typos.refuse_typos(crossed, COLUMNS, choices.event)
    if form is None:
        if choices.first is None:
            typos.refuse_typos(crossed, ROWS, choices.references)
        form = kind_inference.from_the_data(crossed, choices, {**attributes, **choices.beside})
        if (
            form.sizes.get(COLUMNS, 2) is None
            and ROWS in form.sizes
            and (choices.event or kind_inference.is_two_by_labels(crossed.axes[COLUMNS]))
        ):
            crossed = orientation.event_first(crossed, choices.event, form)
            choices = attrs.evolve(choices, event=())
    crossed = _with_rows_as_strata(crossed, form)
    _check_axes(crossed, form, choices)
    for axis in (STRATA, ROWS, COLUMNS):
        typos.query(crossed, axis)
    attributes = form.renamed(attributes)
    if form.is_paired:
        return labelled_table(paired(crossed, choices, form), form, attributes)
    crossed = _outcomes(crossed, form, choices)
    if form.is_ordered:
        return _ordered(crossed, form, choices, attributes)
    return labelled_table(_groups(crossed, form, choices), form, attributes)


def _with_rows_as_strata(crossed: LabelledCounts, form: Form) -> LabelledCounts:
    """For a kind with strata and no groups, the rows that were read are its strata."""
    strata, rows, columns = crossed.axes
    if list(form.sizes) != [STRATA, COLUMNS] or strata.labels or crossed.amounts:
        return crossed
    counts = crossed.counts.swapaxes(STRATA, ROWS)
    return attrs.evolve(crossed, counts=counts, axes=(rows, strata, columns))


def _check_axes(crossed: LabelledCounts, form: Form, choices: Choices) -> None:
    """Refuse axes that the kind lacks, and the lack of one that it needs."""
    form.require_in_order("a file or a data frame")
    if min(form.sizes) < STRATA:
        raise InputError(
            f"A {form.name} table has more axes than a file can give. Give its counts."
        )
    if STRATA not in form.sizes and crossed.counts.shape[STRATA] > 1:
        raise InputError(
            f"There are {crossed.counts.shape[STRATA]:,} strata, and a {form.name} table has none. "
            f"Leave them out, or choose one with {option('where')}."
        )
    if STRATA in form.sizes and not crossed.axes[STRATA].labels:
        raise InputError(
            f"There are no strata in what was read. Name their column with {option('strata')}."
        )
    if form.sizes.get(ROWS, 1) == 1 and (crossed.counts.shape[ROWS] > 1 or choices.references):
        raise InputError(
            f"A {form.name} table has no groups. Leave them out, or give another kind."
        )


def _outcomes(crossed: LabelledCounts, form: Form, choices: Choices) -> LabelledCounts:
    events, own = choices.event, crossed.axes[COLUMNS]
    if COLUMNS not in form.sizes:
        return _events_alone(crossed, form, choices)
    if form.needs_two(COLUMNS) or len(own.labels) == 1:
        return orientation.event_first(crossed, events, form)
    if len(events) == 1 and len(own.labels) > 2:
        return orientation.put_at_end(crossed, COLUMNS, events[0], "event", first=True)
    if events:
        return orientation.against_the_rest(crossed, events)
    return orientation.oriented(crossed, COLUMNS, needed=_is_by_chance(own, form, COLUMNS))


def _is_by_chance(own: LabelledAxis, form: Form, slot: int) -> bool:
    """Two levels that a kind may well tell apart, though it does not say so, in no known order."""
    return form.sizes.get(slot) == 2 == len(own.labels) and own.order is Order.UNKNOWN


def _events_alone(crossed: LabelledCounts, form: Form, choices: Choices) -> LabelledCounts:
    """For a kind that counts only events. An amount, such as time, is everyone's."""
    if crossed.counts.shape[COLUMNS] > 1 or crossed.axes[COLUMNS].labels or choices.event:
        crossed = orientation.event_first(crossed, choices.event, form)
        remarks.mention(f"The events are the rows with {crossed.axes[COLUMNS].labels[0]!r}.")
    amounts = {name: each.sum(COLUMNS, keepdims=True) for name, each in crossed.amounts.items()}
    return attrs.evolve(crossed, counts=crossed.counts[..., :1], amounts=amounts)


def _groups(crossed: LabelledCounts, form: Form, choices: Choices) -> LabelledCounts:
    own = crossed.axes[ROWS]
    if form.needs_two(ROWS):
        crossed = crossed.taking(ROWS, own.used) if own.unused else crossed
        typos.require_two(crossed, ROWS, form)
    if choices.reference is not None:
        return orientation.put_at_end(crossed, ROWS, choices.reference, "reference", first=False)
    is_of_subjects = own.order is Order.UNKNOWN or (
        own.order is Order.WRITTEN and choices.count is None
    )
    if form.needs_two(ROWS) or is_of_subjects:
        needed = form.needs_two(ROWS) or _is_by_chance(own, form, ROWS)
        return orientation.oriented(crossed, ROWS, needed=needed)
    return crossed


def _ordered(
    crossed: LabelledCounts, form: Form, choices: Choices, attributes: dict[str, Any]
) -> Table:
    """Groups from the lowest, with their own numbers as the scores unless others are given."""
    names = [
        name
        for name, each in form.attributes.items()
        if each.holds == "scores" and form.slot_of(each) == ROWS
    ]
    has_scores = any(name in (*attributes, *form.renamed(crossed.attributes)) for name in names)
    crossed, scores = level_order.by_score(crossed, choices.reference, has_scores)
    table = labelled_table(
        crossed, form, attributes, dict.fromkeys(names[:1] if scores else (), scores)
    )
    level_order.require_known(origin_of(table).variables[list(form.sizes).index(ROWS)])
    return table


def labelled_table(
    crossed: LabelledCounts,
    form: Form,
    given: Mapping[str, Any],
    defaults: Mapping[str, Any] | None = None,
) -> Table:
    """The table of counts that are already oriented, with their labels and their origin."""
    crossed, given = attached(crossed, form, given)
    slots = {name: slot for name, slot in _USUAL_LABELS.items() if name in form.attributes}
    slots |= {
        name: form.slot_of(each) for name, each in form.attributes.items() if each.holds == "labels"
    }
    labels = {
        name: crossed.axes[slot].labels for name, slot in slots.items() if crossed.axes[slot].labels
    }
    shape = [crossed.counts.shape[slot] for slot in form.sizes]
    amounts = form.renamed({name: each.reshape(shape) for name, each in crossed.amounts.items()})
    variables = (
        level_order.variable(
            crossed.axes[slot],
            AXIS_NAMES[slot],
            crossed.notation,
            slot == ROWS and not form.is_paired,
        )
        for slot in form.sizes
    )
    origin = Origin(tuple(variables), remarks.mentioned())
    attributes = {**labels, **amounts, **(defaults or {}), **given}
    return loading.table(form.name, crossed.counts.reshape(shape), **attributes, _origin=origin)

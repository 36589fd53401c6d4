"""The kind of a table that was read with none named."""

from collections.abc import Mapping, Sequence
from typing import Any

from fourfold.kernel.errors import InputError, option
from fourfold_tools.readers.remarks import tell
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA, Form
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.words import label_order, meaning


def from_the_data(crossed: LabelledCounts, choices: Choices, attributes: Mapping[str, Any]) -> Form:
    sizes = _sizes(crossed, choices)
    form = chosen(sizes, choices, attributes, forms.implied(crossed.attributes))
    labels = crossed.axes[ROWS].labels
    if (
        not form.is_ordered
        and sizes.get(ROWS, 0) > 2
        and labels
        and label_order.numeric_order(labels, crossed.notation)
    ):
        ordered = forms.closest((each for each in forms.every() if each.is_ordered), sizes)
        if ordered and ordered.fits(sizes) and not form.is_paired:
            tell(
                "The groups are numbers. To test for a trend over them, add "
                f"{option('kind', ordered.name)}."
            )
    return form


def from_the_columns(choices: Choices, attributes: Mapping[str, Any]) -> Form:
    """Before any data are seen, with two levels taken for each column."""
    has_rows = choices.group or choices.first or choices.cells or choices.fractions
    slots = [
        COLUMNS,
        *([ROWS] if has_rows else []),
        *([STRATA] if choices.strata or choices.cells or choices.fractions else []),
    ]
    return chosen(dict.fromkeys(slots, 2), choices, attributes)


def chosen(
    sizes: Mapping[int, int],
    choices: Choices,
    attributes: Mapping[str, Any],
    hinted: Sequence[Form] = (),
) -> Form:
    """A kind that an attribute asks for comes first, and then one that the source hints at."""
    is_paired = choices.first is not None
    if asked := [form for form in forms.implied(attributes) if form.is_paired or not is_paired]:
        return forms.closest(asked, sizes) or asked[0]
    hints = () if choices.event else hinted
    found = forms.closest(hints, sizes) or forms.closest(forms.usual(is_paired), sizes)
    if found is None:
        raise InputError(f"No kind of table has these columns. Name one with {option('kind')}.")
    return found


def is_two_by_labels(axis: LabelledAxis) -> bool:
    """Whether the levels in use are a usual pair, such as yes and no, beside unused ones."""
    return bool(axis.unused) and meaning.usual_order([axis.keys[i] for i in axis.used]) is not None


def _sizes(crossed: LabelledCounts, choices: Choices) -> dict[int, int]:
    """The levels in each slot that the data have, once those that need not count are gone."""
    strata, rows, columns = crossed.axes
    layers, groups, outcomes = crossed.counts.shape
    if choices.first is not None:
        levels = {axis.keys[i] for axis in (rows, columns) for i in axis.used}
        return dict.fromkeys(
            (ROWS, COLUMNS),
            2 if choices.event or max(len(rows.used), len(columns.used)) <= 2 else len(levels),
        )
    sizes = {STRATA: layers} if layers > 1 or (strata.labels and choices.group) else {}
    if groups > 1 or (rows.labels and not rows.is_laid_out):
        sizes[ROWS] = max(groups - len(rows.unused), 2)
    is_binary = bool(choices.event) or outcomes <= 2 or is_two_by_labels(columns)
    is_binary = is_binary or (sizes.get(ROWS) == 2 and len(columns.used) in (1, 2))
    return sizes | {COLUMNS: 2 if is_binary else outcomes}

"""What the methods for two groups with an ordered outcome share."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from fourfold import Condition, Method, Note, Options, RByC, Values
from fourfold.conditions import has_ordered_columns, tail_at_each_limit
from fourfold.numerics import Bools, Floats

EXACT_TEST = "test.wilcoxon-mann-whitney-exact"
NOT_TWO = "It needs exactly two rows with subjects."

_FIELDS = ("estimate", "lower", "upper", "statistic", "df", "p_value")


def two_rows(table: RByC) -> tuple[Floats, Bools, Bools]:
    """The rows with subjects; where they are two; and where they also fill two columns.

    Any other table is replaced by one of 1s.
    """
    is_filled = table.counts.any(axis=2)
    is_two = is_filled.sum(axis=1) == 2
    is_usable = is_two & (table.counts.any(axis=1).sum(axis=1) > 1)
    rows = np.argsort(~is_filled, axis=1, kind="stable")[:, :2, np.newaxis]
    counts = np.take_along_axis(table.counts, rows, axis=1).astype(float)
    return np.where(is_usable[:, np.newaxis, np.newaxis], counts, 1), is_two, is_usable


def _naming(note: Note, table: RByC) -> Note:
    """A file may have put either group first."""
    if not table.row_labels or len(table.row_labels) != 2 or note.text != READING.text:
        return note
    text = 'A large value means that "{row}" lies in the earlier columns.'
    return attrs.evolve(note, text=text, labels={"row": table.row_labels[0]})


def method(key: str, function: Callable[[Floats, Options], Values], **fields: Any) -> Method:
    """``function`` takes a batch of two rows."""

    def on_two_rows(table: RByC, options: Options) -> Values:
        counts, is_two, is_usable = two_rows(table)
        values = function(counts, options)
        given = {name: x for name in _FIELDS if (x := getattr(values, name)) is not None}
        notes = [
            attrs.evolve(note, where=is_usable & np.asarray(note.where)) for note in values.notes
        ]
        notes = [_naming(note, table) for note in notes]
        notes += [
            Note(NOT_TWO, ~is_two, status="skipped"),
            Note(
                "The counts fill only one column, so there is nothing to compare.",
                is_two & ~is_usable,
            ),
        ]
        kept: dict[str, Any] = {name: np.where(is_usable, x, np.nan) for name, x in given.items()}
        return Values(**kept, notes=notes)

    usual: dict[str, Any] = {"default": False, "conditions": [TEN_A_ROW], "traits": ["symmetric"]}
    return Method(
        key,
        on_two_rows,
        kind="r_by_c",
        vectorised=True,
        one_sided=True,
        ordered=["columns"],
        **usual | fields,
    )


def small_tails(
    interval: Callable[[Floats, Options], Values], tail: Callable[[Floats, Floats], Floats]
) -> Condition:
    """``tail(limit, counts)`` takes a batch of two rows, as ``interval`` does."""

    def on_two_rows(limit: Floats, table: RByC, z: float) -> Floats:
        counts, _, is_usable = two_rows(table)
        return np.where(is_usable, tail(limit, counts), 0)

    return tail_at_each_limit(
        lambda table, options: interval(two_rows(table)[0], options), on_two_rows, two_sided=True
    )


def are_in_view(table: RByC) -> bool:
    return has_ordered_columns(table) and table.counts.any(axis=1).sum() == 2


def _ten_a_row(table: RByC, options: Options) -> Iterator[Note]:
    counts, _, is_usable = two_rows(table)
    least = counts.sum(axis=2).min(axis=1)
    text = "A row has {figure} subjects, under 10."
    yield Note(text, is_usable & (least < 10), figure=least, instead=EXACT_TEST)


TEN_A_ROW = Condition("each row has at least 10 subjects", _ten_a_row)
READING = Note("A large value means that the first row lies in the earlier columns.", status="ok")

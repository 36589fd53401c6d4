"""Telling a cross-tabulation's group sizes from its non-events."""

from collections.abc import Collection

import numpy as np

from fourfold.kernel.errors import InputError, option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import folded
from fourfold_tools.tabulation.forms import COLUMNS, ROWS
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.words import meaning
from fourfold_tools.tabulation.words.numerals import is_numeric


def outcomes_of(events: str) -> LabelledAxis:
    return LabelledAxis("", (events, f"not {events}"))


def resolved(crossed: LabelledCounts, axis: int, named: Collection[str]) -> LabelledCounts:
    """Events beside group sizes become events beside non-events; a size beside both is a total.

    ``named`` holds the keys of levels that the user named, which are not sizes.
    """
    own = crossed.axes[axis]
    if len(own.labels) < 2 or (len(own.labels) == 2 and meaning.are_opposites(*own.keys)):
        return crossed
    sizes = [i for i, label in enumerate(own.labels) if _merit(label) and own.keys[i] not in named]
    sizes.sort(key=lambda i: (-_merit(own.labels[i]), not _is_never_exceeded(crossed, axis, i)))
    if len(own.labels) == 2 and axis == COLUMNS:
        return _beside_events(crossed, sizes)
    if len(own.labels) > 2 and sizes and (checked := _as_total(crossed, axis, sizes)):
        return checked
    for i in sizes:
        if _is_never_exceeded(crossed, axis, i) and not vocabulary.is_total(own.labels[i]):
            tell(f"{own.labels[i]!r} was read as a category. {_if_it_holds_sizes(crossed, axis)}")
    return crossed


def _merit(label: str) -> int:
    """How surely a heading is that of the sizes; 0 if it is not. A 'sum' is often the events."""
    if folded(label) == "sum":
        return 1
    if vocabulary.is_total(label):
        return 5
    return 4 - (label == "n") if vocabulary.is_size(label) else 2 * vocabulary.may_be_size(label)


def _is_sure(label: str) -> bool:
    return vocabulary.is_total(label) or vocabulary.is_size(label)


def _is_never_exceeded(crossed: LabelledCounts, axis: int, i: int) -> bool:
    return bool((crossed.counts.take([i], axis) >= crossed.counts).all())


def _if_it_holds_sizes(
    crossed: LabelledCounts, axis: int, events: str = "…", total: str = "…"
) -> str:
    if axis == ROWS:
        return (
            "If it holds the groups' sizes, give each group a row, with its events and its total."
        )
    group = crossed.axes[ROWS].name
    flags = ([option("group", group)] if group else []) + [
        option("events", events),
        option("total", total),
    ]
    return f"If it holds the groups' sizes, give {' and '.join(flags)}."


def _beside_events(crossed: LabelledCounts, sizes: list[int]) -> LabelledCounts:
    own = crossed.axes[COLUMNS]
    for i in sizes:
        events, totals = crossed.counts[..., 1 - i], crossed.counts[..., i]
        if _is_never_exceeded(crossed, COLUMNS, i):
            _say_is_size(own, own.labels[i])
            is_one_level = (events == totals).all() and (
                own.name or meaning.is_event(own.keys[1 - i]) is False
            )
            if is_one_level:
                return crossed.taking(COLUMNS, [1 - i])
            return crossed.with_axis(
                COLUMNS, outcomes_of(own.labels[1 - i]), np.stack([events, totals - events], -1)
            )
        if _is_sure(own.labels[i]):
            over = events > totals
            raise InputError(
                f"There are {events[over][0]} events in a total of {max(totals[over][0], 0)}. "
                f"Correct one; or, if {own.labels[i]!r} is a category, name both with "
                f"{option('categories', {'columns': list(own.labels)})}."
            )
    return crossed


def _say_is_size(axis: LabelledAxis, label: str) -> None:
    words = f"{label!r} was read as each group's size."
    if _is_sure(label) or vocabulary.is_count(label):
        mention(words)
    else:
        tell(
            f"{words} If it is an outcome, give "
            f"{option('categories', {'columns': list(axis.labels)})}."
        )


def _as_total(crossed: LabelledCounts, axis: int, sizes: list[int]) -> LabelledCounts | None:
    """Without a size that is the sum of the rest. Beside just two columns, it has to be."""
    own = crossed.axes[axis]
    for i in sizes:
        if crossed.is_sum(axis, i):
            mention("Totals were checked and not counted.")
            return crossed.taking(axis, [j for j in range(len(own.labels)) if j != i])
    sure = [i for i in sizes if _is_sure(own.labels[i])]
    if len(own.labels) > 3 or axis == ROWS or len(sure) != 1 or "y" in own.keys:
        return None
    renamed = tuple("Total" if i == sure[0] else label for i, label in enumerate(own.labels))
    try:
        return crossed.with_axis(axis, LabelledAxis(own.name, renamed)).without_totals(axis)
    except InputError as error:
        raise InputError(
            f"{error} {_if_it_holds_sizes(crossed, axis, '…', own.labels[sure[0]])}"
        ) from None


def query_two_columns(crossed: LabelledCounts, named: Collection[str]) -> None:
    """Two columns taken as the two outcomes could be events and totals, if neither says so."""
    own = crossed.axes[COLUMNS]
    is_evident = meaning.are_opposites(*own.keys) and own.labels != ("y", "n")
    is_evident = is_evident or any(map(_merit, crossed.axes[ROWS].labels))
    is_evident = is_evident or not meaning.REFERENCES.isdisjoint(own.keys)
    if (
        is_evident
        or own.name
        or all(map(is_numeric, own.keys))
        or set(own.keys) == set(crossed.axes[ROWS].keys)
    ):
        return
    for i in (1, 0):
        if _is_never_exceeded(crossed, COLUMNS, i) and own.keys[i] not in named:
            events, total = own.labels[1 - i], own.labels[i]
            tell(
                f"{events!r} and {total!r} were read as two outcomes, and {total!r} is never the "
                f"smaller. {_if_it_holds_sizes(crossed, COLUMNS, events, total)}"
            )
            return


def query_as_laid_out(crossed: LabelledCounts) -> None:
    """The same doubts, of two columns that are taken as the outcomes whatever their headings."""
    own = crossed.axes[COLUMNS]
    sizes = [i for i in (0, 1) if _merit(own.labels[i]) and _is_never_exceeded(crossed, COLUMNS, i)]
    if sizes and not meaning.are_opposites(*own.keys):
        tell(
            f"As laid out, {own.labels[sizes[-1]]!r} is one of two outcomes. If it holds the "
            "groups' sizes, use fourfold.read(frame)."
        )
    else:
        query_two_columns(crossed, ())

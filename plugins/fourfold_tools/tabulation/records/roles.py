"""What the named columns are for, and so what a row of the source is."""

import enum

import attrs

from fourfold.kernel.errors import InputError, option
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA


class RowIs(enum.Enum):
    SUBJECT = enum.auto()
    CELL = enum.auto()
    GROUP = enum.auto()  # with its events and its total
    EVENTS = enum.auto()  # a group's or a subject's, beside an amount such as time
    STUDY = enum.auto()  # with a whole two-by-two table


_AXES = {"group": ROWS, "first": ROWS, "outcome": COLUMNS, "second": COLUMNS}
_COUNTS = ("count", "events", "total")
# The columns that a layout needs, and those that it may have.
_LAYOUTS: tuple[tuple[set[str], set[str]], ...] = (
    ({"outcome"}, {"count"}),
    ({"outcome", "group"}, {"strata", "count"}),
    ({"first", "second"}, {"count"}),
    ({"events", "total"}, set()),
    ({"events", "total", "group"}, {"strata"}),
    ({"cells"}, {"strata"}),
    ({"fractions"}, {"strata"}),
)


@attrs.frozen
class Roles:
    """The columns of labels, each with its axis, and the columns of counts."""

    row_is: RowIs
    labels: tuple[tuple[int, str], ...]
    counts: tuple[str, ...]
    has_totals: bool  # every second count is a total, not the non-events

    @classmethod
    def of(cls, choices: Choices) -> "Roles | None":
        """``None`` if no column is named but, perhaps, those of a cross-tabulation's labels."""
        named = [
            n for n in choices.given if n in (*_AXES, *_COUNTS, "strata", "cells", "fractions")
        ]
        if set(named) <= {"group", "strata"}:
            return None
        has_amounts = any(each.holds == "amounts" for each, _ in choices.beside.values())
        layouts = [*_LAYOUTS, *([({"events"}, {"group", "strata"})] if has_amounts else [])]
        if not any(needed <= set(named) <= needed | more for needed, more in layouts):
            raise InputError(
                f"The columns given ({', '.join(map(option, named))}) do not make a table. Give "
                f"{option('group')} and {option('outcome')}; or {option('first')} and "
                f"{option('second')}; or {option('group')}, {option('events')} and "
                f"{option('total')}; or {option('cells')} alone."
            )
        if choices.blank is not None and not {"outcome", "first"}.intersection(named):
            raise InputError(f"{option('blank')} is for a column of outcomes. Leave it out.")
        labels = [(STRATA, name) for name in choices.strata]
        labels += [(axis, getattr(choices, role)) for role, axis in _AXES.items() if role in named]
        counts = [getattr(choices, role) for role in _COUNTS if role in named]
        counts += choices.cells or choices.fractions
        has_totals = "total" in named or "fractions" in named
        return cls(_row_is(choices, len(counts)), tuple(labels), tuple(counts), has_totals)

    @property
    def names(self) -> list[str]:
        return [*(name for _, name in self.labels), *self.counts]


def _row_is(choices: Choices, counts: int) -> RowIs:
    if choices.events is not None and choices.total is None:
        return RowIs.EVENTS
    if not (choices.cells or choices.fractions):
        return (RowIs.SUBJECT, RowIs.CELL, RowIs.GROUP)[counts]
    name = "cells" if choices.cells else "fractions"
    if counts != 4:
        raise InputError(
            f"{option(name)} names {counts} columns, and a study has four counts. For a row for "
            f"each group, give {option('group')}, {option('events')} and {option('total')}."
        )
    if other := next((name for name in ("event", "reference") if name in choices.given), ""):
        raise InputError(
            f"With a table to a row, the order of {option(name)} says which group and which "
            f"outcome come first. Leave {option(other)} out."
        )
    return RowIs.STUDY

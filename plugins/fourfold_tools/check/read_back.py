"""Writing a kind's counts to a file, to see that reading it gives them back."""

import csv
import io
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fourfold.kernel.counts import Ints
from fourfold.kernel.from_columns import FromColumns
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table, origin_of
from fourfold_tools.check import samples
from fourfold_tools.check.exactness import CannotCheckError
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.api import read
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA, Form

_Files = Iterator[tuple[str, dict[str, Any]]]  # each file's text, and how to read it


def is_read(kind: type[Table]) -> str | None:
    """Every count of a file reaches its own cell, under its own labels."""
    form, counts = forms.form_of(kind), _distinct_counts(kind)
    if not form.is_in_order and not about(kind).from_columns:
        roles = ", ".join(axis.role for axis in about(kind).axes)
        return f"its axes ({roles}) are not in the order strata, groups, outcomes; no file is read"
    files = [*_by_its_axes(form, counts), *_by_its_own_layouts(form, counts)]
    if not files:
        raise CannotCheckError("the kit cannot write a file in its layout")
    for text, arguments in files:
        table = read(text, kind=kind.kind, **arguments)
        if not _holds(table, form, counts):
            return f"a file of {counts.tolist()} is read as {table.counts.tolist()}"
    return None


def _distinct_counts(kind: type[Table]) -> Ints:
    """Unlike in every cell, if the kind accepts such a table; else its largest small one."""
    if not len(tables := samples.samples(kind)):
        raise CannotCheckError("it accepts none of the kit's tables")
    distinct = 2 + np.arange(math.prod(tables.shape[1:])).reshape(1, *tables.shape[1:])
    return np.asarray([*tables, *samples.valid(kind, distinct)][-1])


def _level(place: int) -> str:
    return f"level {place + 1}"


def _text(rows: Sequence[Sequence[object]]) -> str:
    csv.writer(out := io.StringIO()).writerows(rows)
    return out.getvalue()


def _in_order(flags: Sequence[str], counts: Ints) -> dict[str, Any]:
    """The arguments that name a column for each axis, and give the order of its levels."""
    levels = {x: list(map(_level, range(n))) for x, n in zip(flags, counts.shape, strict=True)}
    return {**dict(zip(flags, flags, strict=True)), "categories": levels}


def _by_its_axes(form: Form, counts: Ints) -> _Files:
    """A row for each cell; or, for strata with no groups, a cross-tabulation."""
    if not form.is_in_order or min(form.sizes) < STRATA:
        return
    if STRATA in form.sizes and ROWS not in form.sizes:
        if COLUMNS in form.sizes and not form.amounts:
            rows = ([_level(i), *row] for i, row in enumerate(counts.tolist()))
            yield _text([["stratum", *map(_level, range(counts.shape[1]))], *rows]), {}
        return
    if form.is_paired and list(form.sizes) != [ROWS, COLUMNS]:
        return
    names = ("", "first", "second") if form.is_paired else ("strata", "group", "outcome")
    flags = [names[slot] for slot in form.sizes]
    amounts = samples.example_attributes(form.kind, counts.shape)
    only = {} if COLUMNS in form.sizes else {"outcome": "yes"}
    cells = (
        [*map(_level, at), *only.values(), counts[at], *(x[at] for x in amounts.values())]
        for at in np.ndindex(counts.shape)
    )
    arguments = _in_order(flags, counts) | {name: name for name in (*only, "count", *amounts)}
    yield _text([[*flags, *only, "count", *amounts], *cells]), arguments


def _by_its_own_layouts(form: Form, counts: Ints) -> _Files:
    """A row for each subject, in the layouts that need just a column for each axis."""
    for layout in filter(_is_a_column_for_each_axis, about(form.kind).from_columns):
        cells = ([list(map(_level, at))] * int(counts[at]) for at in np.ndindex(counts.shape))
        yield _text([layout.axes, *itertools.chain(*cells)]), _in_order(layout.axes, counts)


def _is_a_column_for_each_axis(layout: FromColumns) -> bool:
    is_plain = not layout.several and "events" not in layout.axes
    return is_plain and sorted(layout.axes) == sorted(layout.needs)


def _holds(table: Table, form: Form, counts: Ints) -> bool:
    """The levels may have moved, if their labels have moved with them."""
    places = [
        [int(label.rpartition(" ")[2]) - 1 for label in each.levels]
        for each in origin_of(table).variables
    ]
    cells = np.ix_(*places)
    amounts = samples.example_attributes(form.kind, counts.shape)
    return (
        table.counts.sum() == counts.sum()
        and np.array_equal(table.counts, counts[cells])
        and all(np.allclose(getattr(table, name), x[cells]) for name, x in amounts.items())
    )

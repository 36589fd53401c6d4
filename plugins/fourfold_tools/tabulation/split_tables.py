"""One table for each value of some columns. The rows of a table may lie anywhere in the source."""

import contextlib
import itertools
import pickle
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.progress import track
from fourfold.kernel.table import Table, origin_of
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import Rows, clean
from fourfold_tools.readers.vocabulary import is_total, level_key, spelling
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import ROWS, Form
from fourfold_tools.tabulation.labelled_counts import LabelledCounts
from fourfold_tools.tabulation.records import studies
from fourfold_tools.tabulation.records.column_tallies import Tallier
from fourfold_tools.tabulation.records.roles import Roles, RowIs
from fourfold_tools.tabulation.records.row_records import Key, Record
from fourfold_tools.tabulation.records.spool import Spool
from fourfold_tools.tabulation.records.survey import Survey
from fourfold_tools.tabulation.records.tally import Tally
from fourfold_tools.tabulation.shaping import orientation
from fourfold_tools.tabulation.shaping.tables import to_table
from fourfold_tools.tabulation.words import spellings


class NamedTable(NamedTuple):
    """One of a source's tables; or the reason why its rows make none."""

    name: Key
    table: Table | None
    fault: str
    rows_left_out: int


class Counted(NamedTuple):
    """The labelled counts under one name; or the reason why its rows give none."""

    name: Key
    crossed: LabelledCounts | None
    fault: str = ""
    rows_left_out: int = 0


def split(
    rows: Rows, by: Sequence[str], form: Form, choices: Choices, attributes: Mapping[str, Any]
) -> Iterator[NamedTable]:
    """The tables as they first appear. They share their event, reference and order of levels."""
    rows, choices = studies.with_names(rows, choices, by)
    return shaped(counted(rows, by, choices), form, choices, attributes)


def counted(rows: Rows, by: Sequence[str], choices: Choices) -> Iterator[Counted]:
    if (roles := Roles.of(choices)) is None:
        raise InputError(
            f"{option('by')} needs the columns of each table: {option('group')} and "
            f"{option('outcome')}, say."
        )
    tallier = Tallier.of(rows, roles, choices, by)
    with contextlib.ExitStack() as files:

        def keep(tallies: Iterable[Tally]) -> Iterable[Tally]:
            return Spool(tallies, files.enter_context(tempfile.TemporaryFile()))

        survey = Survey.of(tallier, _tallies(tallier, by), choices, keep)
        filtered = {each.reason for each in tallier.filters}
        for tally in survey.tallies:
            if not (tally.cells or tally.fault) and set(tally.left_out.rows) <= filtered:
                continue  # the user chose none of its rows
            try:
                crossed, fault = survey.crossed(tally), ""
            except InputError as error:
                crossed, fault = None, str(error)
            yield Counted(tally.name, crossed, fault, tally.left_out.rows.total())


def shaped(
    found: Iterable[Counted], form: Form, choices: Choices, attributes: Mapping[str, Any]
) -> Iterator[NamedTable]:
    reference = None
    for name, crossed, fault, left_out in found:
        try:
            own = _sharing(choices, reference, crossed) if crossed else choices
            table = to_table(crossed, form, own, attributes) if crossed else None
        except InputError as error:
            table, fault = None, str(error)
        if table and reference is None and choices.group and form.needs_two(ROWS):
            reference = origin_of(table).variables[list(form.sizes).index(ROWS)].levels[-1]
        yield NamedTable(name, table, fault, left_out)


def _sharing(choices: Choices, reference: str | None, crossed: LabelledCounts) -> Choices:
    """The first table's reference is that of every table that has such a group."""
    own = crossed.axes[ROWS]
    if (
        reference is None
        or choices.references
        or orientation.look_up(own, reference) not in own.used
    ):
        return choices
    return attrs.evolve(choices, reference=reference)


def query_total(names: Iterable[str]) -> None:
    for name in filter(is_total, names):
        tell(f"{name!r} was analysed as a table like the others, and counts in any adjustment.")


def _tallies(tallier: Tallier, by: Sequence[str]) -> Iterator[Tally]:
    for group, is_alone in _gathered(tallier.records(), len(by)):
        for records in _by_spelling(group, by, tallier, is_alone):
            name = tuple(map(clean, records[0].cells[: len(by)]))
            query_total(name)
            yield tallier.tally(records, name)


def _by_spelling(
    group: list[Record], by: Sequence[str], tallier: Tallier, is_alone: bool
) -> Iterable[list[Record]]:
    """Rows whose names differ only by letter case are one table or several, as levels are."""
    if len({record.cells[: len(by)] for record in group}) == 1:
        return [group]
    end, row_is, levels = len(by) + len(tallier.columns), tallier.roles.row_is, []
    for position, name in enumerate(by):
        own = [spelling(record.cells[position]) for record in group]
        cells = [tuple(map(level_key, record.cells[:end])) for record in group]
        collides = row_is is not RowIs.SUBJECT and len(set(zip(own, cells, strict=True))) > len(
            set(cells)
        )
        key = {own[0].casefold()}
        named = {value for each in tallier.filters if each.column == name for value in each.values}
        clashing = key if is_alone or collides else ()
        merged = spellings.merged(
            name,
            dict.fromkeys(own),
            named,
            clashing,
            key if collides and row_is is not RowIs.CELL else (),
        )
        levels.append([merged[each] for each in own])
    parts: dict[Key, list[Record]] = {}
    for record, names in zip(group, zip(*levels, strict=True), strict=True):
        parts.setdefault(names, []).append(record)
    return parts.values()


@contextlib.contextmanager
def _store() -> Iterator[sqlite3.Connection]:
    try:
        with contextlib.closing(sqlite3.connect("")) as store:
            yield store
    except sqlite3.OperationalError as error:
        raise InputError(
            f"Could not sort the rows in a temporary file: {error}. Free some space, or set TMPDIR."
        ) from None


def _gathered(records: Iterator[Record], depth: int) -> Iterator[tuple[list[Record], bool]]:
    """Each name's records, and whether it is the only name. They are sorted on disk."""
    with _store() as store:
        store.execute("CREATE TABLE cells (name TEXT, line INTEGER, record BLOB)")
        kept = (
            (
                "\x1f".join(map(level_key, record.cells[:depth])),
                record.first,
                pickle.dumps(tuple(record)),
            )
            for record in records
        )
        store.executemany("INSERT INTO cells VALUES (?, ?, ?)", track(kept, "rows read:"))
        (is_alone,) = store.execute("SELECT MIN(name) = MAX(name) FROM cells").fetchone()
        ordered = store.execute(
            "SELECT MIN(line) OVER (PARTITION BY name) AS first, record FROM cells ORDER BY "
            "first, line"
        )
        for _, group in itertools.groupby(ordered, lambda found: found[0]):
            yield [Record(*pickle.loads(record)) for _, record in group], bool(is_alone)

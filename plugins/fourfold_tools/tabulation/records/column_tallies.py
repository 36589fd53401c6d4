"""Reading named columns into tallies: a row for each subject, cell, group or study."""

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

from fourfold.kernel.attributes import Attribute
from fourfold.kernel.counts import MAX_CELLS
from fourfold.kernel.errors import InputError
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.rows import MOST_LEVELS, MOST_STRATA, Declared, Rows, Unsaved
from fourfold_tools.readers.vocabulary import level_key
from fourfold_tools.tabulation.choices import Choices, Levels
from fourfold_tools.tabulation.forms import COLUMNS, STRATA
from fourfold_tools.tabulation.header import Header
from fourfold_tools.tabulation.levels import LevelColumn
from fourfold_tools.tabulation.records import row_records
from fourfold_tools.tabulation.records.attribute_columns import RATIOS, Spread
from fourfold_tools.tabulation.records.roles import Roles, RowIs
from fourfold_tools.tabulation.records.row_records import Key, Record
from fourfold_tools.tabulation.records.subtotals import drop_totals
from fourfold_tools.tabulation.records.tally import Cell, Tally
from fourfold_tools.tabulation.row_filters import Filter, LeftOut
from fourfold_tools.tabulation.words.numerals import Notation


@attrs.frozen
class Tallier:
    """Where the named columns are, and how their cells are read.

    A record holds the cells that name its table, then those of ``columns``, of the counts, of
    what stands ``beside`` them, and of the ``filters``.
    """

    rows: Rows
    header: Header
    roles: Roles
    by: list[int]
    columns: list[LevelColumn]
    filters: list[Filter]
    places: list[int]
    notation: Notation
    decimals: Notation
    beside: Mapping[str, tuple[Attribute, str]]
    missing: Levels | None
    left_out: LeftOut = attrs.Factory(LeftOut)  # from the source as a whole

    @classmethod
    def of(cls, rows: Rows, roles: Roles, choices: Choices, by: Sequence[str] = ()) -> "Tallier":
        header = Header.find(rows, [*by, *roles.names, *choices.where, *choices.categories])
        labelled = [
            (axis, i) for axis, name in roles.labels for i in header.indices(name, axis == STRATA)
        ]
        counted = [header.index(name) for name in roles.counts]
        named = [*(i for _, i in labelled), *counted]
        if len(set(named)) < len(named):
            raise InputError("One column is named for two purposes. Give each its own column.")
        categories, where = _by_place(header, choices.categories), _by_place(header, choices.where)
        columns = [
            LevelColumn.of(
                header.names[i],
                axis,
                choices,
                categories.pop(i, ()),
                where.get(i, ()),
                rows.declared.get(header.names[i]),
            )
            for axis, i in labelled
        ]
        conditions = [*where.items(), *categories.items()]
        filters = [
            Filter.of(header.names[i], values, row_records.sample(rows, header, i), rows.declared)
            for i, values in conditions
        ]
        beside = dict(choices.beside)
        if (
            not beside
            and roles.row_is is RowIs.CELL
            and [axis for axis, _ in labelled] == [COLUMNS]
        ):
            headed = (
                name
                for i, name in enumerate(header.names)
                if vocabulary.is_expected(name, roles.counts[0]) and i not in named
            )
            beside = {RATIOS.name: (RATIOS, name)} if (name := next(headed, "")) else {}
        places = [
            *named,
            *(header.index(name) for _, name in beside.values()),
            *(i for i, _ in conditions),
        ]
        notation = row_records.notation_of(rows, header, counted)
        return cls(
            rows,
            header,
            roles,
            [header.index(name) for name in by],
            columns,
            filters,
            places,
            notation,
            row_records.notation_of(rows, header, places[len(named) :][: len(beside)]),
            beside,
            choices.missing,
        )

    def records(self) -> Iterator[Record]:
        used = [*self.by, *self.places]
        named = self.places[: len(self.columns) + len(self.roles.counts)]
        if skipped := row_records.heading_rows(self.rows, self.header, named):
            self.left_out.add("of headings", skipped)
        if self.roles.row_is is RowIs.SUBJECT:
            row_records.tell_unused_counts(self.rows, self.header, used)
        names = [level_key(self.header.names[i]) for i in reversed(used)]
        for record in row_records.distinct(self.rows, self.header, used, skipped):
            for cell in record.cells:
                if isinstance(cell, Unsaved):
                    raise cell.refusal()
            if len(used) > 1 and all(
                map(operator.eq, map(level_key, reversed(record.cells)), names)
            ):
                self.left_out.add("repeating the header", record.times)
            else:
                yield record

    def tally(self, some: Iterable[Record], name: Key = ()) -> Tally:
        """The records of one table, by their spellings. The columns see each."""
        tally, depth = Tally(name), len(self.columns)
        spelt: list[set[str]] = [set() for _ in self.columns]
        for record in some:
            cells = record.cells[len(self.by) :]
            cell = self._cell(cells[depth:], record)
            if reason := self._why_left_out(cells):
                tally.left_out.add(reason, record.times, cell.subjects)
                continue
            key = tuple(
                column.see(own, record.first)
                for column, own in zip(self.columns, cells, strict=False)
            )
            tally.add(key, cell)
            if fault := self._too_many(spelt, key, len(tally.cells)):
                return Tally(name, fault=fault)
        if self.roles.row_is is not RowIs.SUBJECT:
            drop_totals(tally, self.columns)
        for position, own in enumerate(spelt):
            self._note_clashes(tally, position, own)
        return tally

    def _why_left_out(self, cells: Key) -> str:
        tested = cells[len(cells) - len(self.filters) :]
        failed = [
            each for each, cell in zip(self.filters, tested, strict=True) if not each.admits(cell)
        ]
        if failed:
            return failed[0].reason
        for name, cell in zip(self.roles.counts, cells[len(self.columns) :], strict=False):
            if self._is_missing_count(name, level_key(cell)):
                return f"missing {name!r}"
        beside = zip(
            self.beside.values(), cells[len(self.columns) + len(self.roles.counts) :], strict=False
        )
        for (each, name), cell in beside:
            is_missing = self._is_missing_text if each.holds == "texts" else self._is_missing_count
            if each is not RATIOS and is_missing(name, level_key(cell)):
                return f"missing {name!r}"
        return ""

    def _is_missing_text(self, name: str, key: str) -> bool:
        declared = self.rows.declared.get(name, Declared())
        codes = map(level_key, (*declared.missing, *(self.missing or ())))
        return not key or key in codes or (self.missing is None and vocabulary.is_missing(key))

    def _is_missing_count(self, name: str, key: str) -> bool:
        return row_records.is_missing_count(self.rows, self.missing, name, key)

    def _cell(self, cells: Key, record: Record) -> Cell:
        size = len(self.roles.counts)
        cell = Cell([record.times] * (size or 1), record.times, record.first, record.last)
        if size or self.beside:
            try:
                self._fill(cell, cells, self.rows.place(record.first))
            except InputError as error:
                cell.fault = str(error)
        return cell

    def _fill(self, cell: Cell, cells: Key, place: str) -> None:
        """Read a record's counts, and what stands beside them, into its cell."""
        size, has_totals = len(self.roles.counts), self.roles.has_totals
        if counts := [self.notation.count(own, place) for own in cells[:size]]:
            cell.amounts = [cell.rows * count for count in counts]
            cell.subjects = sum(cell.amounts[1::2] if has_totals else cell.amounts)
        for (each, name), own in zip(self.beside.values(), cells[size:], strict=False):
            if each.holds == "texts":
                cell.beside += (Spread.of_text(own),)
                continue
            is_absent = each is RATIOS and vocabulary.is_missing(level_key(own))
            value = 0.0 if is_absent else self.decimals.ratio(own, place)
            if value < 0 and each.holds == "amounts":
                raise InputError(f"{name!r} is negative on {place}. Correct it.")
            cell.beside += (Spread(cell.rows * value, value, value),)
        for events, total in zip(counts[::2], counts[1::2], strict=False):
            if has_totals and events > total:
                raise InputError(
                    f"There are {events} events in a total of {total} on {place}. Correct one."
                )

    def _too_many(self, spelt: list[set[str]], key: Key, cells: int) -> str:
        for column, own, label in zip(self.columns, spelt, key, strict=True):
            own.add(label)
            most = MOST_STRATA if column.axis == STRATA or column.categories else MOST_LEVELS
            if len(own) > most:
                return (
                    f"The column {column.name!r} has over {most:,} levels, the limit. "
                    "Choose a column of categories."
                )
        if cells > MAX_CELLS:
            return f"The levels make over {MAX_CELLS:,} cells, the limit. Merge some."
        return ""

    def _note_clashes(self, tally: Tally, position: int, spelt: set[str]) -> None:
        column, keys = self.columns[position], set(map(str.casefold, spelt))
        if len(keys) == len(spelt):
            return
        if len(present := {key for key in keys if not column.is_missing(key)}) == 1:
            column.clashing |= present
        if self.roles.row_is is RowIs.CELL:
            column.clashing |= tally.colliding(position)
        elif self.roles.row_is is not RowIs.SUBJECT:
            column.laid_apart |= tally.colliding(position)


def _by_place(header: Header, given: Mapping[str, Levels]) -> dict[int, Levels]:
    found: dict[int, Levels] = {}
    for name, values in given.items():
        found[header.index(name)] = (*found.get(header.index(name), ()), *values)
    return found

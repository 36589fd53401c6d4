"""The rows of a source in the columns of a layout: each one kept with its values, or left out."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.progress import track
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import Declared, Row, Rows, Unsaved, clean, quoted
from fourfold_tools.readers.vocabulary import level_key, spelling
from fourfold_tools.tabulation import levels
from fourfold_tools.tabulation.choices import Levels, split_list
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA
from fourfold_tools.tabulation.header import Header
from fourfold_tools.tabulation.levels import LevelColumn
from fourfold_tools.tabulation.own_layouts.requests import COUNTS, LayoutRequest
from fourfold_tools.tabulation.records import row_records
from fourfold_tools.tabulation.records.row_records import Key
from fourfold_tools.tabulation.row_filters import Filter, LeftOut
from fourfold_tools.tabulation.words import spellings
from fourfold_tools.tabulation.words.numerals import Notation


class _Chosen(NamedTuple):
    """A row that the filters admit: its table's name, and for each flag its cells."""

    line: int
    name: Key
    cells: dict[str, list[str]]


@attrs.define
class TableRows:
    """One table's rows. For each flag, a row has numbers, or labels with '' for a missing one."""

    kept: list[dict[str, list[Any]]] = attrs.Factory(list)
    left_out: LeftOut = attrs.Factory(LeftOut)
    fault: str = ""


@attrs.frozen
class RowReader:
    """Where each flag's columns are, and how their cells are read."""

    rows: Rows
    request: LayoutRequest
    header: Header
    by: list[int]
    places: Mapping[str, list[int]]
    labelled: Mapping[str, LevelColumn]
    filters: list[tuple[int, Filter]]
    notations: Mapping[str, Notation]
    left_out: LeftOut = attrs.Factory(LeftOut)  # from the source as a whole

    @classmethod
    def of(cls, rows: Rows, request: LayoutRequest, by: Sequence[str]) -> "RowReader":
        header = Header.find(rows, request.wanted(by))
        places = _places(header, request)
        categories, conditions = _conditions(header, request, places)
        labelled = {
            flag: _level_column(rows, request, flag, [header.names[i] for i in own], categories)
            for flag, own in places.items()
            if flag not in request.numbers
        }
        filters = [
            (i, Filter.of(header.names[i], x, row_records.sample(rows, header, i), rows.declared))
            for i, x in conditions.items()
        ]
        notations = {x: row_records.notation_of(rows, header, places[x]) for x in request.numbers}
        names = [header.index(name) for name in by]
        return cls(rows, request, header, names, places, labelled, filters, notations)

    @property
    def headings(self) -> dict[str, Levels]:
        return {flag: tuple(self.header.names[i] for i in own) for flag, own in self.places.items()}

    def tables(self) -> dict[Key, TableRows]:
        """By their names, as they first appear. What is left out is reported."""
        filtered: list[tuple[Key, str]] = []
        chosen = list(self._chosen(filtered))
        for _, each in self.filters:
            each.check()
        levels.settle(self.labelled.values(), self.request.choices)
        names = self._merged_names([row.name for row in chosen])
        tables: dict[Key, TableRows] = {}
        for row in chosen:
            self._add(tables.setdefault(names[row.name], TableRows()), row)
        for name, reason in filtered:
            (tables[names[name]].left_out if name in names else self.left_out).add(reason)
        self._refuse_unlike_codes(tables)
        self._report(tables)
        return tables

    def _body(self) -> Iterator[Row]:
        """The rows of data: not blank, and not headings."""
        rows, header = self.rows, self.header
        used = [i for own in self.places.values() for i in own]
        if self.places.keys().isdisjoint(COUNTS):
            self._query_counts([*self.by, *used])
        skipped = row_records.heading_rows(rows, header, used)
        for place, (line, given) in enumerate(track(header.body(rows), "reading")):
            cells = header.fitted(rows, line, given)
            if place < skipped:
                self.left_out.add("of headings")
            elif len(used) > 1 and all(clean(cells[i]) == header.names[i] for i in used):
                self.left_out.add("repeating the header")
            elif rows.stubs is not None or any(map(clean, cells)):
                for cell in (cells[i] for i in (*self.by, *used)):
                    if isinstance(cell, Unsaved):
                        raise cell.refusal()
                yield line, cells

    def _query_counts(self, used: list[int]) -> None:
        """When each row counts once, point to a column that looks like its count."""
        if "count" in self.request.layout.takes:
            row_records.tell_unused_counts(self.rows, self.header, used)
            return
        for i, name in enumerate(self.header.names):
            if i not in used and vocabulary.is_count(name):
                tell(f"Each row was counted once, and the column {name!r} was not used.")

    def _chosen(self, filtered: list[tuple[Key, str]]) -> Iterator[_Chosen]:
        """Labels come as their spellings. ``filtered`` gets each other row's table and reason."""
        first_cells: list[tuple[int, str]] = []
        for line, cells in self._body():
            name = tuple(clean(cells[i]) for i in self.by)
            if failed := [each for i, each in self.filters if not each.admits(cells[i])]:
                filtered.append((name, failed[0].reason))
                continue
            first_cells.append((line, clean(cells[0])))
            own = {flag: [cells[i] for i in places] for flag, places in self.places.items()}
            for flag, column in self.labelled.items():
                own[flag] = [column.see(cell, line) for cell in own[flag]]
            yield _Chosen(line, name, own)
        if not any(0 in places for places in (self.by, *self.places.values())):
            self._refuse_total(first_cells)

    def _refuse_total(self, first_cells: Sequence[tuple[int, str]]) -> None:
        """In an unused first column: among names that are each one row's, or at the foot alone."""
        totals = [each for each in first_cells if vocabulary.is_total(each[1])]
        others = [cell for _, cell in first_cells if not vocabulary.is_total(cell)]
        if totals and (len(set(others)) == len(others) or totals == list(first_cells[-1:])):
            line, cell = totals[0]
            raise InputError(
                f"{cell!r} on {self.rows.place(line)} looks like a row of totals, which would be "
                "counted as data. Remove that row; or, if it is data, give it another name."
            )

    def _merged_names(self, names: list[Key]) -> dict[Key, Key]:
        """Names that differ only by letter case are one table or several, as levels are."""
        names = list(dict.fromkeys(names))
        merged = [
            spellings.merged(self.header.names[i], dict.fromkeys(cells))
            for i, cells in zip(self.by, zip(*names, strict=True), strict=False)
        ]
        return {name: tuple(x[own] for x, own in zip(merged, name, strict=True)) for name in names}

    def _add(self, table: TableRows, row: _Chosen) -> None:
        if reason := next(self._reasons(row), ""):
            table.left_out.add(reason, subjects=self._subjects(row))
            return
        labels = {
            flag: [column.verdicts[own].label for own in row.cells[flag]]
            for flag, column in self.labelled.items()
        }
        try:
            table.kept.append(labels | self._numbers(row))
        except InputError as error:
            table.fault = table.fault or str(error)

    def _subjects(self, row: _Chosen) -> int:
        """What a row's count or total says that it holds; 0 if it has none that can be read."""
        for flag in ("count", "total"):
            with contextlib.suppress(KeyError, InputError):
                return self.notations[flag].count(row.cells[flag][0], "")
        return 0

    def _reasons(self, row: _Chosen) -> Iterator[str]:
        """Why the row is left out, if it is."""
        may_lack = self.request.layout.keeps_missing
        for flag, column in self.labelled.items():
            for i, own in zip(self.places[flag], row.cells[flag], strict=True):
                if (reason := column.verdicts[own].reason) != column.lacking:
                    yield from filter(None, [reason])
                elif not (may_lack and column.is_outcome):
                    yield f"missing {self.header.names[i]!r}"
        for flag in self.notations:
            name = self.header.names[self.places[flag][0]]
            key = level_key(row.cells[flag][0])
            if row_records.is_missing_count(self.rows, self.request.choices.missing, name, key):
                yield f"missing {name!r}"

    def _numbers(self, row: _Chosen) -> dict[str, list[Any]]:
        place = self.rows.place(row.line)
        found = {
            flag: (notation.count if flag in COUNTS else notation.ratio)(row.cells[flag][0], place)
            for flag, notation in self.notations.items()
        }
        if "total" in found and found.get("events", 0) > found["total"]:
            raise InputError(
                f"There are {found['events']} events in a total of {found['total']} on {place}. "
                "Correct one."
            )
        for flag, column in self.labelled.items() if found else ():
            if vocabulary.is_total(own := row.cells[flag][0]) and not column.is_named(own):
                raise InputError(
                    f"{own!r} on {place} looks like a total, which would be counted twice. Remove "
                    f"it; or, to keep it, name the levels with {option('categories')}."
                )
        return {flag: [number] for flag, number in found.items()}

    def _refuse_unlike_codes(self, tables: Mapping[Key, TableRows]) -> None:
        """Columns share their levels, so yes and no beside Y and N would be four categories."""
        rows = [row for table in tables.values() for row in table.kept]
        for flag in self.request.layout.several:
            if flag not in self.labelled or self.labelled[flag].categories:
                continue
            columns = [set(cells) - {""} for cells in zip(*(x[flag] for x in rows), strict=True)]
            for i, own in enumerate(columns):
                others = set().union(*columns[:i], *columns[i + 1 :])
                if len(own) > 1 and others and own.isdisjoint(others):
                    raise InputError(
                        f"{self.headings[flag][i]!r} has {quoted(sorted(own))}, and the other "
                        f"columns have {quoted(sorted(others))}. Code them alike; or, if these "
                        f"all differ, list them with {option('categories', {flag: '…'})}."
                    )

    def _report(self, tables: Mapping[Key, TableRows]) -> None:
        for table in tables.values():
            self.left_out.update(table.left_out)
        codes = {code for column in self.labelled.values() for code in column.usual_codes_met()}
        self.left_out.tell(codes=codes)
        for flag in self.request.outcomes:
            if gaps := sum(row[flag].count("") for each in tables.values() for row in each.kept):
                own = quoted(sorted(self.labelled[flag].usual_codes_met()))
                how = f" Read as missing: {own}; {option('missing')} sets the codes." if own else ""
                values = "1 value is" if gaps == 1 else f"{gaps:,} values are"
                tell(f"{values} missing in {quoted(self.headings[flag])}; the rest count.{how}")


def _places(header: Header, request: LayoutRequest) -> dict[str, list[int]]:
    def parts(flag: str, name: str) -> list[str]:
        is_list = flag in request.layout.several and clean(name) not in header.names
        return split_list(name) if is_list else [name]

    places = {
        flag: [header.index(part) for name in names for part in parts(flag, name) or [name]]
        for flag, names in request.columns.items()
    }
    named = [i for own in places.values() for i in own]
    if twice := [header.names[i] for i in named if named.count(i) > 1]:
        raise InputError(f"The column {twice[0]!r} is named twice. Name each column once.")
    return places


def _conditions(
    header: Header, request: LayoutRequest, places: Mapping[str, list[int]]
) -> tuple[dict[str, Levels], dict[int, Levels]]:
    """The categories of each flag, and the values that a row must have in some columns."""
    flags = {i: flag for flag, own in places.items() if flag not in request.numbers for i in own}
    categories: dict[str, Levels] = {}
    conditions: dict[int, Levels] = {}
    for name, values in request.choices.where.items():
        conditions[header.index(name)] = (*conditions.get(header.index(name), ()), *values)
    for name, values in request.choices.categories.items():
        is_a_flag = name in flags.values() and name not in header.names
        if flag := name if is_a_flag else flags.get(header.index(name)):
            is_alone = categories.setdefault(flag, values) == values
        else:
            is_alone = conditions.setdefault(header.index(name), values) == values
        if not is_alone:
            raise InputError(f"The levels of {name!r} are chosen twice. Give them once.")
    return categories, conditions


def _level_column(
    rows: Rows,
    request: LayoutRequest,
    flag: str,
    names: Sequence[str],
    categories: Mapping[str, Levels],
) -> LevelColumn:
    """One for all the columns of a flag, which share their levels."""
    axis = {"group": ROWS, **dict.fromkeys(request.outcomes, COLUMNS)}.get(flag, STRATA)
    declared = [rows.declared.get(name, Declared()) for name in names]
    where = [x for name in names for x in request.choices.where.get(name, ())]
    shared = Declared(
        declared[0].levels if all(x.levels == declared[0].levels for x in declared) else (),
        {code: label for each in declared for code, label in each.codes.items()},
        frozenset(code for each in declared for code in each.missing),
    )
    name = names[0] if len(names) == 1 else flag
    return LevelColumn.of(
        name, axis, request.choices, categories.get(flag, ()), tuple(map(spelling, where)), shared
    )

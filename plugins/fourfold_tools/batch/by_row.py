"""One table to a row of the file."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.attributes import Attribute
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError, option
from fourfold.kernel.table import Table
from fourfold_tools.batch import row_shapes
from fourfold_tools.batch.chunks import Chunk
from fourfold_tools.batch.dialects import numerals
from fourfold_tools.readers.blocks import Block
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import Row, Rows, quoted
from fourfold_tools.readers.vocabulary import level_key
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, Form
from fourfold_tools.tabulation.header import Header
from fourfold_tools.tabulation.records import row_records, studies
from fourfold_tools.tabulation.row_filters import Filter, LeftOut
from fourfold_tools.tabulation.split_tables import query_total
from fourfold_tools.tabulation.valid_counts import accepted
from fourfold_tools.tabulation.words.numerals import Notation, is_numeric

_Columns = Block | Sequence[Sequence[str]]

_ONE_FRACTION = (("n", "N"), ("events", "total"), ("events", "n"), ("x", "n"))


@attrs.frozen
class RowLayout:
    """Which columns hold the counts, and how they make a table. It is sent to the workers."""

    header: Header
    columns: list[int]
    are_fractions: bool
    notation: Notation
    template: Table
    source: Rows
    beside: dict[str, list[int]]  # the columns of each attribute that differs from row to row

    @classmethod
    def find(
        cls, rows: Rows, form: Form, choices: Choices, attributes: dict[str, Any]
    ) -> "RowLayout":
        header, names, are_fractions = _counts_named(rows, form, choices)
        names, written = row_shapes.separated(names, header)
        columns = [header.index(name) for name in names]
        beside = {
            name: header.indices(column, may_be_list=True)
            for name, (_, column) in choices.beside.items()
            if not (are_fractions and name in form.amounts[:1])
        }
        if are_fractions and not form.amounts:
            form.require_in_order("fractions")
        if are_fractions and form.amounts:  # events over time, and not over a total
            columns, beside[form.amounts[0]], are_fractions = columns[::2], columns[1::2], False
        ones = np.ones(row_shapes.shape_of(form, len(columns), are_fractions, written), dtype=int)
        examples = {
            name: _example(form.attributes[name], ones, len(places))
            for name, places in beside.items()
        }
        template = loading.table(form.name, ones, **form.renamed(attributes), **examples)
        notation = row_records.notation_of(
            rows, header, [*columns, *itertools.chain(*beside.values())]
        )
        return cls(
            header,
            columns,
            are_fractions,
            notation,
            template,
            Rows([], iter(()), rows.separator, is_strict=rows.is_strict),
            beside,
        )

    @property
    def carried(self) -> list[int]:
        return [
            i
            for i, name in enumerate(self.header.names)
            if i not in (*self.columns, *itertools.chain(*self.beside.values()))
            and (name or i == 0)
        ]

    @property
    def identifiers(self) -> list[str]:
        return [*(self.header.names[i] or "name" for i in self.carried), "line"]

    def pieces(self, rows: Rows, choices: Choices, size: int) -> Iterator[Block | list[Row]]:
        for piece in self._chosen(rows, choices, size):
            if isinstance(piece, Block) and not piece.may_be_blank(self.columns[0]):
                query_total(piece.rows(len(piece) - 1)[0][1])
                yield piece
            elif filled := list(_filled(piece.rows() if isinstance(piece, Block) else piece)):
                query_total(filled[-1][1])
                yield filled

    def _chosen(self, rows: Rows, choices: Choices, size: int) -> Iterator[Block | list[Row]]:
        is_whole = not (choices.where or choices.categories or choices.missing)
        in_blocks = rows.in_blocks if is_whole else None
        body = _filled(rows.head[self.header.place + 1 :] if in_blocks else self.header.body(rows))
        if choices.where or choices.categories:
            body = self._admitted(body, rows, choices)
        if choices.missing:
            body = self._with_codes_blank(body, choices.missing)
        while piece := list(itertools.islice(body, size)):
            yield piece
        if in_blocks:
            yield from in_blocks(size, len(self.header.names))

    def _admitted(self, body: Iterator[Row], rows: Rows, choices: Choices) -> Iterator[Row]:
        filters, left_out = [], LeftOut()
        for name, values in (*choices.where.items(), *choices.categories.items()):
            i = self.header.index(name)
            sample = row_records.sample(rows, self.header, i)
            filters.append((i, Filter.of(self.header.names[i], values, sample, rows.declared)))
        for line, cells in body:
            failed = [
                each for i, each in filters if not each.admits(cells[i] if i < len(cells) else "")
            ]
            if failed:
                left_out.add(failed[0].reason)
            else:
                yield line, cells
        for _, each in filters:
            each.check()
        left_out.tell()

    def _with_codes_blank(self, body: Iterator[Row], missing: Sequence[str]) -> Iterator[Row]:
        """Only counts are read here, so a code can only be meant for them."""
        codes, met = {level_key(code): code for code in missing if code}, set()
        for line, cells in body:
            keys = {i: level_key(cells[i]) for i in self.columns if i < len(cells)}
            met |= codes.keys() & keys.values()
            yield line, ["" if keys.get(i) in codes else cell for i, cell in enumerate(cells)]
        for code in (code for key, code in codes.items() if key not in met):
            tell(f"No count is {code!r}, so {option('missing', code)} left nothing out.")

    def chunk(self, piece: Block | list[Row]) -> Chunk:
        faults: dict[int, str] = {}
        lines, columns = self._columns(piece, faults)
        counts = np.column_stack([self._counts(columns, i, lines, faults) for i in self.columns])
        if self.are_fractions:
            counts[:, 1::2] -= counts[:, ::2]
            for i in np.flatnonzero((counts < 0).any(axis=1)).tolist():
                faults.setdefault(i, "There are more events than the total. Correct one.")
        identifiers = [
            *(list(map(str.strip, columns[i])) for i in self.carried),
            numerals(lines),
        ]
        shape = self.template.counts.shape
        given: dict[str, Any] = {"counts": counts.reshape(-1, *shape)}
        for name, places in self.beside.items():
            values = np.column_stack([self._numbers(columns[i], lines, faults) for i in places])
            given[name] = values.reshape(-1, *np.shape(getattr(self.template, name)))
        return Chunk(identifiers, self._batches(given, faults), faults)

    def _columns(self, piece: Block | list[Row], faults: dict[int, str]) -> tuple[Ints, _Columns]:
        """The rows' line numbers, and their cells."""
        if isinstance(piece, Block):
            return piece.first_line + np.arange(len(piece)), piece
        width = len(self.header.names)
        fitted = (
            cells if len(cells) == width else self._fitted(i, line, cells, faults)
            for i, (line, cells) in enumerate(piece)
        )
        return np.array([line for line, _ in piece]), list(zip(*fitted, strict=True))

    def _fitted(self, i: int, line: int, cells: list[str], faults: dict[int, str]) -> list[str]:
        try:
            return self.header.fitted(self.source, line, cells)
        except InputError as error:
            faults[i] = str(error)
            return (cells + [""] * len(self.header.names))[: len(self.header.names)]

    def _counts(self, columns: _Columns, column: int, lines: Ints, faults: dict[int, str]) -> Ints:
        if isinstance(columns, Block) and (counts := columns.counts(column)) is not None:
            return counts

        def slowly(i: int, cell: str) -> int:
            try:
                return self.notation.count(cell, self.source.place(lines[i]))
            except InputError as error:
                faults.setdefault(i, str(error))
                return 0

        return np.array(
            [
                int(cell)
                if type(cell) is str and cell.isdecimal() and len(cell) < 18
                else slowly(i, cell)
                for i, cell in enumerate(columns[column])
            ]
        )

    def _numbers(self, cells: Sequence[str], lines: Ints, faults: dict[int, str]) -> Floats:
        values = np.ones(len(cells))
        for i, cell in enumerate(cells):
            try:
                values[i] = self.notation.ratio(cell, self.source.place(lines[i]))
            except InputError as error:
                faults.setdefault(i, str(error))
        return values

    def _batches(self, given: dict[str, Any], faults: dict[int, str]) -> list[tuple[Ints, Table]]:
        """The kind's own checks find the invalid tables."""

        def made(some: Any) -> Table:
            return attrs.evolve(self.template, **{name: each[some] for name, each in given.items()})

        good = accepted(made, len(given["counts"]), faults)
        return [(good, made(good))] if good.size else []


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if "".join(row[1]).strip())


def _counts_named(rows: Rows, form: Form, choices: Choices) -> tuple[Header, Sequence[str], bool]:
    """The header, the columns of counts, and whether every second one is a total."""
    if names := choices.cells or choices.fractions:
        parts = [part for name in names for part in re.split("[;|]", name)]
        return Header.find(rows, [*names, *parts]), names, bool(choices.fractions)
    usual = _usual_names(form)
    header = Header.find(rows, [name for names, _ in usual for name in names])
    if len(header.names) == 4 and all(map(is_numeric, header.names)) and usual:
        header = Header(list("abcd"), header.place - 1)
    for names, are_fractions in usual:
        if studies.has_all(header, names):
            return header, names, are_fractions
    cells, total = (
        ("a,b,c,d", "total") if not form.amounts else ("events1,events2", form.amounts[0])
    )
    beside = "".join(f" and --{name} {name}1,{name}2" for name in form.amounts)
    raise InputError(
        f"Which columns hold the counts? Name them with --cells {cells}{beside}, or --fractions "
        f"events1,{total}1,events2,{total}2, or give --by. "
        f"The columns are {quoted(filter(None, header.names), 12)}."
    )


def _usual_names(form: Form) -> list[tuple[tuple[str, ...], bool]]:
    if not form.needs_two(COLUMNS) or form.kind.shape not in ((2,), (2, 2)):
        return []
    if ROWS not in form.sizes:
        return [(names, True) for names in _ONE_FRACTION]
    fractions = () if form.is_paired else studies.FRACTIONS
    return [*((names, True) for names in fractions), *((names, False) for names in studies.CELLS)]


def _example(each: Attribute, counts: Ints, columns: int) -> Any:
    """A valid value, to stand in the template for those of the rows."""
    wanted = {"amounts": counts.size, "number": 1}.get(each.holds)
    if columns != wanted:
        shared = "texts" if each.holds == "texts" else "numbers"
        needed = "1 column" if wanted == 1 else f"{wanted} columns"
        how = f"Name {needed} for it." if wanted else f"Give {shared}, which every row shares."
        raise InputError(f"{each.option()} does not fit a table to a row. {how}")
    return each.bounds[0] + min(1, (each.bounds[1] - each.bounds[0]) / 2)

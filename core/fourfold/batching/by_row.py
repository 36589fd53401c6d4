"""One table to a row of the file."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.batching.chunks import CHUNK_SIZE, Chunk
from fourfold.kernel.counts import Ints
from fourfold.kernel.errors import InputError
from fourfold.kernel.table import Table
from fourfold.reading.choices import Choices
from fourfold.reading.header import Header
from fourfold.reading.leaving import Filter, LeftOut
from fourfold.reading.records import row_records, studies
from fourfold.reading.rows import Row, Rows, quoted
from fourfold.reading.splitting import query_total
from fourfold.reading.words.numerals import Notation, is_numeric
from fourfold.reading.words.vocabulary import level_key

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

    @classmethod
    def find(
        cls,
        rows: Rows,
        kind: str,
        cells: Sequence[str],
        fractions: Sequence[str],
        attributes: dict[str, Any],
    ) -> "RowLayout":
        known = {"binomial": _ONE_FRACTION, "two_by_two": studies.FRACTIONS}.get(kind, ())
        usual = [(names, True) for names in known]
        usual += [(names, False) for names in studies.CELLS if kind in ("two_by_two", "paired")]
        choices = [(tuple(cells or fractions), bool(fractions))] if cells or fractions else usual
        header = Header.find(rows, [name for names, _ in choices for name in names])
        if not (cells or fractions):
            if len(header.names) == 4 and all(map(is_numeric, header.names)) and usual:
                header = Header(list("abcd"), header.place - 1)
            choices = [choice for choice in usual if studies.has_all(header, choice[0])]
        if not choices:
            raise InputError(
                "Which columns hold the counts? Name them with --cells a,b,c,d or --fractions "
                "events1,total1,events2,total2, or give --by. "
                f"The columns are {quoted(filter(None, header.names), 12)}."
            )
        names, are_fractions = choices[0]
        template = loading.table(
            kind, np.ones(_shape(kind, len(names), are_fractions), dtype=int), **attributes
        )
        source = Rows([], iter(()), rows.separator)
        columns = [header.index(name) for name in names]
        return cls(
            header,
            columns,
            are_fractions,
            row_records.notation_of(rows, header, columns),
            template,
            source,
        )

    @property
    def carried(self) -> list[int]:
        return [
            i
            for i, name in enumerate(self.header.names)
            if i not in self.columns and (name or i == 0)
        ]

    @property
    def identifiers(self) -> list[str]:
        return [*(self.header.names[i] or "name" for i in self.carried), "line"]

    def pieces(self, rows: Rows, choices: Choices) -> Iterator[list[Row]]:
        filled: Iterator[Row] = (row for row in self.header.body(rows) if "".join(row[1]).strip())
        if choices.where or choices.categories:
            filled = self._admitted(filled, rows, choices)
        if choices.missing:
            filled = self._with_codes_blank(filled, choices.missing)
        while piece := list(itertools.islice(filled, CHUNK_SIZE)):
            query_total(piece[-1][1])
            yield piece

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
        codes = set(map(level_key, missing))
        for line, cells in body:
            yield (
                line,
                [
                    "" if i in self.columns and level_key(cell) in codes else cell
                    for i, cell in enumerate(cells)
                ],
            )

    def chunk(self, piece: list[Row]) -> Chunk:
        faults: dict[int, str] = {}
        width = len(self.header.names)
        lines = [line for line, _ in piece]
        fitted = (
            cells if len(cells) == width else self._fitted(i, line, cells, faults)
            for i, (line, cells) in enumerate(piece)
        )
        columns = list(zip(*fitted, strict=True))
        counts = np.column_stack([self._counts(columns[i], lines, faults) for i in self.columns])
        if self.are_fractions:
            counts[:, 1::2] -= counts[:, ::2]
            for i in np.flatnonzero((counts < 0).any(axis=1)).tolist():
                faults.setdefault(i, "There are more events than the total. Mend one.")
        identifiers = [
            *([cell.strip() for cell in columns[i]] for i in self.carried),
            list(map(str, lines)),
        ]
        good = np.delete(np.arange(len(piece)), list(faults))
        return Chunk(
            identifiers,
            self._batches(counts.reshape(-1, *self.template.counts.shape), good, faults),
            faults,
        )

    def _fitted(self, i: int, line: int, cells: list[str], faults: dict[int, str]) -> list[str]:
        try:
            return self.header.fitted(self.source, line, cells)
        except InputError as error:
            faults[i] = str(error)
            return (cells + [""] * len(self.header.names))[: len(self.header.names)]

    def _counts(self, cells: Sequence[str], lines: list[int], faults: dict[int, str]) -> Ints:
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
                for i, cell in enumerate(cells)
            ]
        )

    def _batches(
        self, counts: Ints, places: Ints, faults: dict[int, str]
    ) -> list[tuple[Ints, Table]]:
        """The kind's own checks find the invalid tables, by halving what they refuse."""

        def valid(some: Ints) -> Ints:
            try:
                attrs.evolve(self.template, counts=counts[some[0] if len(some) == 1 else some])
            except InputError as error:
                if len(some) > 1:
                    return np.concatenate([valid(half) for half in np.array_split(some, 2)])
                faults[int(some[0])] = str(error)
                return some[:0]
            return some

        good = valid(places) if places.size else places
        return [(good, self.template._part(counts[good]))] if good.size else []


def _shape(kind: str, columns: int, are_fractions: bool) -> tuple[int, ...]:
    declared = loading.current().kinds[kind].shape
    known = math.prod(size or 1 for size in declared)
    shape = tuple(size or columns // known for size in declared)
    if (
        math.prod(shape) != columns
        or declared.count(None) > 1
        or (are_fractions and (shape[-1] != 2 or kind == "paired"))
    ):
        raise InputError(
            f"{columns} columns of counts do not make a {kind} table. "
            "Name them all by rows with --cells, or give --by."
        )
    return shape

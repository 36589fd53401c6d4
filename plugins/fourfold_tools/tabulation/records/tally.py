"""The rows of one table, added up by their labels."""

from collections.abc import Iterator, Sequence

import attrs

from fourfold.kernel.errors import InputError
from fourfold_tools.tabulation.levels import LevelColumn
from fourfold_tools.tabulation.records.attribute_columns import Spread
from fourfold_tools.tabulation.records.row_records import Key
from fourfold_tools.tabulation.records.written_order import Span
from fourfold_tools.tabulation.row_filters import LeftOut


@attrs.define
class Cell:
    """The rows that share their labels. ``fault`` matters only if they are not left out."""

    amounts: list[int]
    rows: int
    first: int
    last: int
    subjects: int = 0  # that the rows' counts hold; 0 where a row is a subject
    beside: tuple[Spread, ...] = ()
    fault: str = ""

    def __add__(self, other: "Cell") -> "Cell":
        return Cell(
            [x + y for x, y in zip(self.amounts, other.amounts, strict=True)],
            self.rows + other.rows,
            min(self.first, other.first),
            max(self.last, other.last),
            self.subjects + other.subjects,
            tuple(map(Spread.of, zip(self.beside, other.beside, strict=False))),
            self.fault or other.fault,
        )


@attrs.define
class Tally:
    """Cells by the labels of their columns. ``fault`` is why they make no table, if they do not."""

    name: Key = ()
    cells: dict[Key, Cell] = attrs.Factory(dict)
    left_out: LeftOut = attrs.Factory(LeftOut)
    fault: str = ""

    def add(self, key: Key, cell: Cell) -> None:
        self.cells[key] = self.cells[key] + cell if key in self.cells else cell

    def levels(self, position: int) -> list[str]:
        """One column's labels, as they first appear."""
        return [span.level for span in sorted(next(self.spans(position, False), []))]

    def spans(self, position: int, nested: bool) -> Iterator[list[Span]]:
        """Where a column's levels lie: in the whole table, or within the other columns' levels."""
        parts: dict[Key, dict[str, Span]] = {}
        for key, cell in self.cells.items():
            part = parts.setdefault(key[:position] + key[position + 1 :] if nested else (), {})
            first, last, rows, level = cell.first, cell.last, cell.rows, key[position]
            if old := part.get(level):
                first, last, rows = min(first, old.first), max(last, old.last), rows + old.rows
            part[level] = Span(first, last, rows, level)
        return (list(part.values()) for part in parts.values())

    def colliding(self, position: int) -> set[str]:
        """The keys whose spellings have separate rows for one cell."""
        spelt: dict[Key, str] = {}
        return {
            key[position].casefold()
            for key in self.cells
            if spelt.setdefault(tuple(map(str.casefold, key)), key[position]) != key[position]
        }

    def by_level(self, columns: Sequence[LevelColumn]) -> "Tally":
        """With spellings turned into levels, and the rows that have none left out."""
        settled = Tally(self.name, {}, self.left_out, self.fault)
        for key, cell in self.cells.items():
            verdicts = [column.verdicts[own] for column, own in zip(columns, key, strict=True)]
            if reason := next((each.reason for each in verdicts if each.reason), ""):
                settled.left_out.add(reason, cell.rows, cell.subjects)
            else:
                settled.add(tuple(each.label for each in verdicts), cell)
                settled.fault = settled.fault or cell.fault
        return settled

    def check(self, names: Sequence[str]) -> None:
        if self.fault:
            raise InputError(self.fault)
        if not self.cells:
            why = self.left_out.words() or "There are no rows."
            raise InputError(
                f"No row has a value in each of {', '.join(names)}. {why} Check the columns."
            )

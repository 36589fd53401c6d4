"""Splitting lines into cells at a known separator, by the rules of CSV."""

import contextlib
import csv
import itertools
from collections.abc import Iterable, Iterator

import attrs

from fourfold.kernel.errors import InputError
from fourfold_tools.readers.blocks import Block
from fourfold_tools.readers.rows import Row
from fourfold_tools.readers.text_encodings import LONGEST_LINE


@attrs.define
class CsvRows:
    """Lines to be read once. Either way of reading goes on from where the last one stopped."""

    _lines: Iterator[str]
    _separator: str
    _done: int = 0  # lines
    _width: int = 0  # of the last row that had cells

    def rows(self, first: Iterable[str] = ()) -> Iterator[Row]:
        """``first`` are lines that were taken and not read."""
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        # A last line that cannot be data shows whether a quotation ran on to the end of the file.
        lines, before = itertools.chain(first, self._lines, ["\0"]), self._done
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True)
        with contextlib.suppress(csv.Error):
            for cells in reader:
                start, end = self._done + 1, before + reader.line_num
                if cells and cells[-1][-1:] == "\0":
                    if end == start:
                        return
                    break
                if end > start:
                    _check_is_one_row(cells, self._separator, self._width, start, end)
                self._done, self._width = end, len(cells) or self._width
                yield start, cells
        raise InputError(
            f"A quotation mark on line {self._done + 1:,} is never closed. Close it or remove it."
        )

    def blocks(self, size: int, width: int) -> Iterator[Block | list[Row]]:
        """The same rows: as a block where they are plain and of this width."""
        while lines := list(itertools.islice(self._lines, size)):
            start, end = self._done + 1, self._done + len(lines)
            if block := Block.of(start, lines, self._separator, width):
                self._done, self._width = end, width
                yield block
                continue
            rows = []
            for row in self.rows(lines):
                rows.append(row)
                if self._done >= end:
                    break
            yield rows


def _check_is_one_row(cells: list[str], separator: str, width: int, start: int, end: int) -> None:
    """A cell may hold line breaks, but not whole rows: then two stray marks have met."""
    lines = [line for line in separator.join(cells).splitlines() if line.strip()]
    least = max(width or len(cells), 2) - 1
    row_like = sum(line.count(separator) >= least for line in lines)
    is_one_column = width == len(cells) == 1 and start > 1 and separator == ";"
    if is_one_column or 2 * row_like > max(len(lines), 2):
        raise InputError(
            f"A quotation mark on line {start:,} is not closed until line {end:,}, so the rows "
            "between would be lost. Close it or remove it. If that is one cell, take out its "
            "line breaks."
        )

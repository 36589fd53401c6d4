"""The formats of a results file, written a column at a time for speed."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np
import orjson

from fourfold.kernel.counts import Floats, Ints
from fourfold_tools.formats.records import inert, rounded
from fourfold_tools.layout.json_context import SCHEMA, versions

FORMATS = ("csv", "tsv", "json", "parquet")

Column = list[str] | Floats | str  # a cell for each line, or the one that every line has

_AT_ONCE = 4096  # cells of a column, few enough for their strings to stay in the processor's cache
_FORMULA = re.compile(r"\x1f\s*[-=+@]")


def _needs_care(cells: Sequence[str]) -> bool:
    text = "\x1f" + "\x1f".join(cells)
    if any(mark in text for mark in '",\t\r\n'):
        return True
    return any(sign in text for sign in "-=+@") and bool(_FORMULA.search(text))


def numerals(values: Floats | Ints) -> list[str]:
    """What ``repr`` gives for each, many times faster."""
    written = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    texts = written[1:-1].decode().split(",") if len(values) else []
    size = abs(values)
    for i in np.flatnonzero(~(((size >= 1e-4) & (size < 1e16)) | (size == 0))).tolist():
        texts[i] = repr(values[i].item())
    return texts


def _merged(columns: Iterable[Column]) -> list[Column]:
    """Fixed texts that follow one another become one."""
    merged: list[Column] = []
    for is_fixed, run in itertools.groupby(columns, lambda column: isinstance(column, str)):
        some = list(run)
        merged += ["".join(map(str, some))] if is_fixed else some
    return merged


@attrs.frozen
class Dialect:
    """Turns cells into a format's text. A line is left open, so that a column can be added.

    Parquet is written by way of CSV whose text is not guarded against spreadsheets.
    """

    format: str
    digits: int | None

    def texts(self, cells: Sequence[str]) -> list[str]:
        if self.format == "json":
            return list(map(json.dumps, cells))
        if not _needs_care(cells):
            return list(cells)
        return [
            '"' + text.replace('"', '""') + '"' if re.search(r'[",\t\r\n]', text) else text
            for text in (cells if self.format == "parquet" else map(inert, cells))
        ]

    def notes(self, notes: Sequence[str]) -> str:
        return (
            json.dumps(list(notes)) if self.format == "json" else self.texts([" ".join(notes)])[0]
        )

    @property
    def missing(self) -> str:
        return "null" if self.format == "json" else ""

    def numbers(self, values: Floats, whole: bool = False) -> list[str]:
        is_missing = np.isnan(values)
        shown = np.where(is_missing, 0, values + 0.0)
        if self.digits is not None:
            shown = np.array([rounded(x, self.digits) for x in shown.tolist()])
        texts = [f"{x:.15g}" for x in shown.tolist()] if whole else numerals(shown)
        for i in np.flatnonzero(~np.isfinite(values)).tolist():
            if is_missing[i]:
                texts[i] = self.missing
            elif self.format == "json":
                texts[i] = f'"{texts[i]}"'
        return texts

    def _pieces(self, names: Sequence[str], columns: Sequence[Column]) -> Iterator[Column]:
        for i, (name, column) in enumerate(zip(names, columns, strict=True)):
            if self.format == "json":
                yield (", " if i > 0 else "") + f"{json.dumps(name)}: "
            elif i:
                yield "\t" if self.format == "tsv" else ","
            yield column

    def _cells(self, column: Column, start: int, stop: int) -> list[str]:
        if isinstance(column, str):
            return [column] * (stop - start)
        return column[start:stop] if isinstance(column, list) else self.numbers(column[start:stop])

    def lines(self, names: Sequence[str], columns: Sequence[Column], count: int) -> list[str]:
        cells = (self._cells(each, 0, count) for each in _merged(self._pieces(names, columns)))
        return list(map("".join, zip(*cells, strict=True)))

    def in_turn(
        self, names: Sequence[str], parts: Sequence[Sequence[Column]], count: int
    ) -> Iterator[str]:
        """The first line of each part, then the second of each, and so on; many to a text."""
        lines = ([*self._pieces(names, columns), self._between] for columns in parts)
        pieces = _merged(itertools.chain.from_iterable(lines))
        for start in range(0, count, step := _AT_ONCE // len(parts) + 1):
            stop = min(start + step, count)
            cells = [each if isinstance(each, str) else "" for each in pieces] * (stop - start)
            for i, each in enumerate(pieces):
                if not isinstance(each, str):
                    cells[i :: len(pieces)] = self._cells(each, start, stop)
            cells[-1] = cells[-1].removesuffix(self._between)
            yield "".join(cells)

    @property
    def _between(self) -> str:
        return "},\n{" if self.format == "json" else "\n"

    def extended(self, lines: list[str], name: str, values: Floats) -> list[str]:
        joint = {"tsv": "\t", "json": f', "{name}": '}.get(self.format, ",")
        return list(map(joint.join, zip(lines, self.numbers(values), strict=True)))

    def opening(self, names: Sequence[str]) -> str:
        if self.format == "json":
            return f'{{"schema": {SCHEMA}, "versions": {json.dumps(versions())}, "results": ['
        return self.lines(names, self.texts(names), 1)[0] + "\n"

    def block(self, texts: list[str], is_first: bool) -> Iterator[str]:
        is_json = self.format == "json"
        if is_json:
            yield "\n{" if is_first else ",\n{"
        for i, text in enumerate(texts):
            if i:
                yield self._between
            yield text
        yield "}" if is_json else "\n"

    @property
    def closing(self) -> str:
        return "\n]}\n" if self.format == "json" else ""

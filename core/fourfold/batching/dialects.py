"""The formats of a results file, written a column at a time for speed."""

import json
import math
import re
from collections.abc import Sequence

import attrs
import numpy as np

from fourfold.kernel.counts import Floats
from fourfold.reporting.records import SCHEMA, inert, rounded, versions

FORMATS = ("csv", "tsv", "json", "parquet")

_NEEDS_CARE = re.compile(r'[",\t\r\n]|(?:^|\x1f)\s*[-=+@]')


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
        if not _NEEDS_CARE.search("\x1f".join(cells)):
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
        odd = ~np.isfinite(values)
        if np.isnan(values).all():
            return [self.missing] * len(values)
        floats = (values + 0.0).tolist()
        shown = floats if self.digits is None else [rounded(x, self.digits) for x in floats]
        texts = [f"{x:.15g}" for x in shown] if whole else list(map(repr, shown))
        for i in np.flatnonzero(odd).tolist():
            if math.isnan(floats[i]):
                texts[i] = self.missing
            elif self.format == "json":
                texts[i] = f'"{texts[i]}"'
        return texts

    def lines(self, names: Sequence[str], columns: Sequence[Sequence[str]]) -> list[str]:
        if self.format != "json":
            return list(
                map(("\t" if self.format == "tsv" else ",").join, zip(*columns, strict=True))
            )
        layout = ", ".join(json.dumps(name).replace("%", "%%") + ": %s" for name in names)
        return [layout % cells for cells in zip(*columns, strict=True)]

    def extended(self, lines: list[str], name: str, values: Floats) -> list[str]:
        joint = {"tsv": "\t", "json": f', "{name}": '}.get(self.format, ",")
        return list(map(joint.join, zip(lines, self.numbers(values), strict=True)))

    def opening(self, names: Sequence[str]) -> str:
        if self.format == "json":
            return f'{{"schema": {SCHEMA}, "versions": {json.dumps(versions())}, "results": ['
        return self.lines(names, [[name] for name in self.texts(names)])[0] + "\n"

    def block(self, lines: list[str], is_first: bool) -> str:
        if self.format == "json":
            return ("\n{" if is_first else ",\n{") + "},\n{".join(lines) + "}"
        return "\n".join(lines) + "\n"

    @property
    def closing(self) -> str:
        return "\n]}\n" if self.format == "json" else ""

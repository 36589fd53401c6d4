"""What a sheet holds besides its values. openpyxl's streaming reader passes over all of it."""

import zipfile
from typing import IO
from xml.parsers import expat

import attrs

Place = tuple[int, int]  # row and column, from 1

_TRUE = ("1", "true")


@attrs.define
class Marks:
    """Merged ranges by their corners, what is hidden, and formulas with no trustworthy value."""

    merged: list[tuple[Place, Place]] = attrs.Factory(list)
    hidden_rows: set[int] = attrs.Factory(set)
    hidden_columns: set[int] = attrs.Factory(set)
    unsaved: dict[int, list[int]] = attrs.Factory(dict)


@attrs.frozen
class Calculation:
    """How far a workbook says that its saved values can be trusted.

    Programs that write formulas without working them out save 0, and ask for a calculation on
    loading. A workbook that is calculated by hand, and not on saving, may hold any old value.
    """

    zeros_are_stand_ins: bool
    is_stale: bool

    @classmethod
    def of(cls, archive: zipfile.ZipFile) -> "Calculation":
        settings: dict[str, str] = {}
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = lambda tag, found: settings.update(
            found if tag.endswith(" calcPr") else {}
        )
        for name in archive.namelist():
            if name.endswith("/workbook.xml"):
                parser.Parse(archive.read(name), True)
                break
        return cls(
            settings.get("fullCalcOnLoad") in _TRUE,
            settings.get("calcMode") == "manual" and settings.get("calcOnSave", "1") not in _TRUE,
        )

    def trusts(self, value: str, is_text: bool) -> bool:
        if self.is_stale or (self.zeros_are_stand_ins and value in ("", "0")):
            return False
        return bool(value) or is_text


@attrs.define
class _Scan:
    calculation: Calculation
    marks: Marks = attrs.Factory(Marks)
    row: int = 0
    column: int = 0
    cell: dict[str, str] = attrs.Factory(dict)
    has_formula: bool = False
    value: str = ""
    is_in_value: bool = False

    def start(self, tag: str, found: dict[str, str]) -> None:
        name = tag.rpartition(" ")[2]
        self.is_in_value = name == "v"
        if name == "c":
            self.column = _place(found["r"])[1] if "r" in found else self.column + 1
            self.cell, self.has_formula, self.value = found, False, ""
        elif name == "f":
            self.has_formula = True
        elif name == "row":
            self.row, self.column = int(float(found.get("r", self.row + 1))), 0
            if found.get("hidden") in _TRUE:
                self.marks.hidden_rows.add(self.row)
        elif name == "col" and found.get("hidden") in _TRUE:
            self.marks.hidden_columns.update(
                range(int(found["min"]), int(found["max"]) + 1)[:20_000]
            )
        elif name == "mergeCell":
            first, _, last = found["ref"].partition(":")
            self.marks.merged.append((_place(first), _place(last or first)))

    def text(self, text: str) -> None:
        if self.is_in_value:
            self.value += text.strip()

    def end(self, tag: str) -> None:
        if self.has_formula and tag.endswith(" c"):
            if not self.calculation.trusts(self.value, self.cell.get("t") == "str"):
                self.marks.unsaved.setdefault(self.row, []).append(self.column)
            self.has_formula = False


def _place(reference: str) -> Place:
    from openpyxl.utils.cell import coordinate_to_tuple

    row, column = coordinate_to_tuple(reference)
    return row, column


def marks_of(sheet_xml: IO[bytes], calculation: Calculation) -> Marks:
    scan, parser = _Scan(calculation), expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
    parser.CharacterDataHandler = scan.text
    parser.ParseFile(sheet_xml)
    return scan.marks

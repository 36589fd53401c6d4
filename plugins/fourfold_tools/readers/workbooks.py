"""Sheets of .xlsx workbooks (extra ``excel``)."""

import contextlib
import itertools
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from fourfold import InputFile
from fourfold.kernel.errors import InputError, did_you_mean, option
from fourfold_tools.late_imports import import_extra
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import SAMPLE, Merged, Row, Rows, Unsaved, folded, quoted
from fourfold_tools.readers.sheet_marks import Calculation, Marks, marks_of

LARGEST_UNPACKED = 1_000_000_000
_DAMAGED = "The file is not a readable .xlsx workbook. Save it again as .xlsx or CSV."


def claims(file: InputFile) -> bool:
    return file.start.startswith(b"PK\x03\x04")


@contextlib.contextmanager
def read(file: InputFile) -> Iterator[Rows]:
    openpyxl = import_extra("openpyxl", "excel", "Reading a workbook")
    with _as_input_errors():
        with zipfile.ZipFile(file.stream) as archive:
            _check_size(archive)
            calculation = Calculation.of(archive)
        book = openpyxl.load_workbook(file.stream, read_only=True, data_only=True)
    with contextlib.closing(book), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        chosen = _chosen(book.worksheets, file.sheet)
        with _as_input_errors(), chosen._get_source() as sheet_xml:
            marks = marks_of(sheet_xml, calculation)
        rows = _telling_hidden(_with_formulas_marked(_cells(chosen), marks), marks)
        yield Rows.of(_with_merged_filled(rows, marks), "")


def _check_size(archive: zipfile.ZipFile) -> None:
    if (size := sum(part.file_size for part in archive.infolist())) > LARGEST_UNPACKED:
        raise InputError(
            f"The workbook unpacks to {size:,} bytes, over the limit of {LARGEST_UNPACKED:,}. "
            "Save the sheet as CSV."
        )


@contextlib.contextmanager
def _as_input_errors() -> Iterator[None]:
    """A damaged workbook can raise almost anything, from the zip, XML or openpyxl layers."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception:
        raise InputError(_DAMAGED) from None


def _chosen(sheets: list[Any], name: str | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if name is None:
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        tables = [sheet for sheet in shown if _has_columns(sheet)] if len(shown) > 1 else shown
        if len(tables) != 1:
            raise InputError(
                f"The workbook has the sheets {quoted(titles)}. "
                f"Say which to read with {option('sheet')}."
            )
        if len(sheets) > 1:
            tell(f"Read the sheet {tables[0].title!r}, the only one that shows a table.")
        return tables[0]
    for sheet in sheets:
        if folded(sheet.title) == folded(name):
            return sheet
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise InputError(
        f"There is no sheet {name!r}; the sheets are {quoted(titles)}.{did_you_mean(name, titles)}"
    )


def _has_columns(sheet: Any) -> bool:
    return any(sum(map(bool, cells)) > 1 for _, cells in itertools.islice(_cells(sheet), SAMPLE))


def _cells(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size
    try:
        for number, cells in enumerate(sheet.iter_rows(), start=1):
            yield number, [_text(cell) for cell in cells]
    except Exception:
        raise InputError(_DAMAGED) from None


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if isinstance(cell.value, int | float) and "%" in (cell.number_format or ""):
        return f"{100 * cell.value:g}%"
    return str(cell.value)


def _letters(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column))


def _with_formulas_marked(rows: Iterable[Row], marks: Marks) -> Iterator[Row]:
    for number, cells in rows:
        for column in marks.unsaved.get(number, ()):
            cells += [""] * (column - len(cells))
            cells[column - 1] = Unsaved(f"={_letters(column)}{number}")
        yield number, cells


def _telling_hidden(rows: Iterable[Row], marks: Marks) -> Iterator[Row]:
    hidden_rows, hidden_columns = [], set()
    for number, cells in rows:
        if number in marks.hidden_rows and any(cells):
            hidden_rows.append(str(number))
        if marks.hidden_columns:
            hidden_columns |= {i for i, cell in enumerate(cells, 1) if cell} & marks.hidden_columns
        yield number, cells
    if hidden_rows:
        shown = ", ".join(hidden_rows[:5]) + (", …" if len(hidden_rows) > 5 else "")
        tell(
            f"Hidden or filtered rows were read like the rest ({len(hidden_rows):,}: {shown}). "
            f"To leave them out, delete them or give {option('where')}."
        )
    if hidden_columns:
        shown = ", ".join(map(_letters, sorted(hidden_columns)[:8]))
        mention(f"Hidden columns were read like the rest: {shown}.")


def _with_merged_filled(rows: Iterable[Row], marks: Marks) -> Iterator[Row]:
    """Each cell of a merged range takes the range's value. A title across a row is left alone."""
    starting: dict[int, list[tuple[int, int, int]]] = {}
    for (top, left), (bottom, right) in marks.merged:
        starting.setdefault(top, []).append((bottom, left - 1, right))
    running: list[tuple[int, int, int, str]] = []
    for number, cells in rows:
        is_title = sum(map(bool, cells)) == 1
        for bottom, left, right in starting.get(number, ()):
            if left < len(cells) and cells[left] and not (is_title and right > left + 1):
                running.append((bottom, left, right, cells[left]))
        for _, left, right, value in running:
            cells += [""] * (right - len(cells))
            copy = value if isinstance(value, Unsaved) else Merged(value)
            cells[left:right] = [cell or copy for cell in cells[left:right]]
        running = [each for each in running if each[0] > number]
        yield number, cells

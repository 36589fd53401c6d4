"""Sheets of .xlsx workbooks (extra ``excel``)."""

import contextlib
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from fourfold.errors import InputError, did_you_mean, import_extra
from fourfold.reading.remarks import tell
from fourfold.reading.rows import SAMPLE, Row, Rows, folded, quoted

LARGEST_UNPACKED = 1_000_000_000
_DAMAGED = "The file is not a readable .xlsx workbook. Save it again as .xlsx or CSV."


@contextlib.contextmanager
def rows_of(stream: IO[bytes], sheet: str | None) -> Iterator[Rows]:
    openpyxl = import_extra("openpyxl", "excel", "Reading a workbook")
    with _as_input_errors():
        with zipfile.ZipFile(stream) as archive:
            size = sum(part.file_size for part in archive.infolist())
        if size > LARGEST_UNPACKED:
            raise InputError(
                f"The workbook unpacks to {size:,} bytes, over the limit of {LARGEST_UNPACKED:,}. "
                "Save the sheet as CSV."
            )
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    with contextlib.closing(book), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        yield Rows.of(_cells(_chosen(book.worksheets, sheet)), "")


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
                f"The workbook has the sheets {quoted(titles)}. Say which to read with --sheet."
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

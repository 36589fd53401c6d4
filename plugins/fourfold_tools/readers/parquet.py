"""Parquet files, read a piece at a time (extra ``formats``)."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from fourfold import InputFile
from fourfold.kernel.errors import InputError
from fourfold_tools.late_imports import import_extra
from fourfold_tools.readers.columns import from_columns, needed
from fourfold_tools.readers.rows import Declared, Rows

_PIECE = 50_000
_ROW_NUMBERS = re.compile(r"__index_level_\d+__")  # what pandas calls an index with no name


def claims(source: InputFile) -> bool:
    return source.start.startswith(b"PAR1\x15")


def read(source: InputFile) -> Rows:
    library = import_extra("pyarrow.parquet", "formats", "Reading a Parquet file")
    with _as_input_errors():
        file = library.ParquetFile(source.stream)
        stubs, others = _columns(file.schema_arrow)
        names = [*stubs, *others]
        names = [names[i] for i in needed(names, source.columns, file.metadata.num_rows)]
        declared = {name: _declared(file, name) for name in names}
    shown = ["" if _ROW_NUMBERS.fullmatch(name) else name for name in names]
    return from_columns(shown, _pieces(file, names), declared, len(stubs))


def _columns(schema: Any) -> tuple[list[str], list[str]]:
    """The labels that pandas saved from its index, and the other columns."""
    saved = (schema.pandas_metadata or {}).get("index_columns", [])
    index = [name for name in saved if isinstance(name, str)]
    stubs = [
        name
        for name in index
        if not (_ROW_NUMBERS.fullmatch(name) and "int" in str(schema.field(name).type))
    ]
    return stubs, [name for name in schema.names if name not in index]


def _declared(file: Any, name: str) -> Declared:
    """The levels of a polars Enum, or of an ordered dictionary."""
    field = file.schema_arrow.field(name)
    for key, packed in (field.metadata or {}).items():
        if key.startswith(b"_PL_ENUM_VALUES"):
            return Declared(tuple(_unpacked(packed)))
    is_older_enum = (field.metadata or {}).get(b"POLARS.CATEGORICAL_TYPE") == b"ENUM"
    if not (is_older_enum or getattr(field.type, "ordered", False)):
        return Declared()
    levels = (batch.column(0).dictionary for batch in file.iter_batches(_PIECE, columns=[name]))
    return Declared(tuple(dict.fromkeys(text for each in levels for text in _texts(each))))


def _unpacked(packed: bytes) -> Iterator[str]:
    """polars writes each level as its length in bytes, a semicolon, and its text."""
    while packed:
        length, _, rest = packed.partition(b";")
        yield rest[: int(length)].decode()
        packed = rest[int(length) :]


def _pieces(file: Any, names: list[str]) -> Iterator[list[list[str]]]:
    with _as_input_errors():
        for batch in file.iter_batches(_PIECE, columns=names):
            yield [_texts(batch.column(name)) for name in names]


def _texts(column: Any) -> list[str]:
    return ["" if value is None or value != value else str(value) for value in column.to_pylist()]


@contextlib.contextmanager
def _as_input_errors() -> Iterator[None]:
    """A damaged file can raise almost anything."""
    try:
        yield
    except Exception:
        raise InputError("The Parquet file cannot be read. Save it again, or as CSV.") from None

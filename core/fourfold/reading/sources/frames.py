"""pandas and polars objects as rows. Neither library is imported here."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fourfold.kernel.errors import InputError, option
from fourfold.reading.header import loose
from fourfold.reading.remarks import mention
from fourfold.reading.rows import SAMPLE, Declared, Rows, clean, quoted
from fourfold.reading.words import vocabulary


def needed(names: Sequence[str], wanted: Sequence[str], length: int) -> list[int]:
    """Of a long source, only the wanted columns are read, and any that may hold counts."""
    keys = {loose(name) for name in wanted}
    if length <= SAMPLE or not keys or not keys <= set(map(loose, names)):
        return list(range(len(names)))
    return [i for i, name in enumerate(names) if loose(name) in keys or vocabulary.is_count(name)]


def from_columns(
    names: Sequence[str],
    pieces: Iterable[Sequence[Sequence[str]]],
    declared: Mapping[str, Declared],
    stubs: int = 0,
) -> Rows:
    """The header, then the rows from 1. Each piece holds some rows, a column at a time."""
    body = (list(cells) for columns in pieces for cells in zip(*columns, strict=True))
    rows = Rows.of(itertools.chain([(0, list(names))], enumerate(body, start=1)), "", stubs)
    if len(rows.head) < 2:
        raise InputError("The data are empty. Give a source that holds a table.")
    rows.declared = {clean(name): each for name, each in declared.items()}
    return rows


def rows_of(source: Any, wanted: Sequence[str]) -> Rows:
    frame = source.collect() if hasattr(type(source), "collect") else source
    if hasattr(frame, "iloc"):
        frame = _as_pandas_frame(frame)
        stubs = _index_levels(frame)
        columns = [*stubs, *((str(n), frame.iloc[:, i]) for i, n in enumerate(frame.columns))]
    else:
        stubs, columns = [], _from_polars(frame)
    kept = needed([name for name, _ in columns], wanted, len(frame))
    columns = [columns[i] for i in kept]
    used = {loose(name) for name in wanted}
    declared = {name: _declared(name, each) for name, each in columns if loose(name) in used}
    pieces = [[texts(column) for _, column in columns]]
    rows = from_columns([name for name, _ in columns], pieces, declared, len(stubs))
    rows.heading = str(getattr(frame.columns, "name", None) or "")
    return rows


def _from_polars(frame: Any) -> list[tuple[str, Any]]:
    if not hasattr(frame, "get_columns") and not hasattr(frame, "to_frame"):
        raise InputError(f"Cannot read a {type(frame).__name__}. Give a data frame or a series.")
    return [
        (column.name, column)
        for column in (frame.get_columns() if hasattr(frame, "get_columns") else [frame])
    ]


def _as_pandas_frame(frame: Any) -> Any:
    if frame.ndim == 1:
        frame = (
            frame.unstack(fill_value=0)
            if frame.index.nlevels > 1
            else frame.to_frame(frame.name or "count")
        )
    if frame.columns.nlevels > 1:
        raise InputError(
            "The columns have several levels. Put the strata in the index, and one outcome in the "
            "columns."
        )
    return frame


def _index_levels(frame: Any) -> list[tuple[str, Any]]:
    """The index as columns of labels, unless it only numbers the rows."""
    index = frame.index
    if all(name is None for name in index.names) and index.dtype.kind in "iu":
        return []
    return [(str(name or ""), index.get_level_values(i)) for i, name in enumerate(index.names)]


def _declared(name: str, column: Any) -> Declared:
    """The levels of an ordered pandas categorical, or of a polars Enum."""
    dtype = column.dtype
    if getattr(dtype, "ordered", False) or type(dtype).__name__ == "Enum":
        return Declared(tuple(texts(dtype.categories)))
    if hasattr(dtype, "ordered") and (unused := dtype.categories.difference(column.unique())).size:
        mention(
            f"The unused categories of {name!r} ({quoted(map(str, unused))}) are not counted as "
            f"zeros unless it is ordered, or {option('categories')} names them."
        )
    return Declared()


def texts(column: Any) -> list[str]:
    """Missing values become blank; the text 'None' stays a category."""
    missing = column.isna().tolist() if hasattr(column, "isna") else column.is_null().to_list()
    return [
        "" if is_missing or value != value else str(value)
        for value, is_missing in zip(column.to_list(), missing, strict=True)
    ]

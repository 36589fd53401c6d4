"""pandas and polars objects as rows. Neither library is imported here."""

import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.labelled import is_frame
from fourfold_tools.readers.columns import from_columns, needed
from fourfold_tools.readers.remarks import mention
from fourfold_tools.readers.rows import Declared, Rows, loose, quoted

_BLANKS = ("None", "nan", "<NA>", "NaT")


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


def rows_of_mapping(source: Mapping[Any, Any], wanted: Sequence[str]) -> Rows:
    """Columns by their names; or counts by their labels."""
    if all(isinstance(value, numbers.Number) for value in source.values()):
        source = {"category": list(source), "count": list(source.values())}
    columns = {str(name): _column(str(name), values) for name, values in source.items()}
    if len(lengths := {len(each) for each in columns.values()}) > 1:
        sizes = ", ".join(f"{name} {len(each):,}" for name, each in columns.items())
        raise InputError(
            f"The columns differ in length ({sizes}). Give each a value for every row."
        )
    indexes = [each.index for each in source.values() if hasattr(each, "iloc")]
    if not all(each.equals(indexes[0]) for each in indexes):
        raise InputError("The series have different indexes. Align them, or give their values.")
    typed = {str(name): each for name, each in source.items() if is_frame(each)}
    declared = {name: _declared(name, each) for name, each in typed.items() if name in wanted}
    return from_columns(list(columns), [list(columns.values())] if lengths else [], declared)


def _column(name: str, values: Any) -> list[str]:
    if is_frame(values) and len(values.shape) == 1:
        return texts(values)
    is_flat = isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set)
    if is_flat and getattr(values, "ndim", 1) == 1:
        items = values.tolist() if hasattr(values, "tolist") else list(values)
        if not any(isinstance(item, list | tuple) for item in items):
            return ["" if str(x) in _BLANKS and not isinstance(x, str) else str(x) for x in items]
    raise InputError(
        f"{name!r} is not a column. Give a list, an array or a series of single values."
    )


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

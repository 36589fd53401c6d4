"""Writing records for programs, as CSV or strict JSON."""

import csv
import io
import itertools
import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fourfold import Content

_AT_ONCE = 10_000  # records
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula: such text gets a leading apostrophe."""
    if text.lstrip()[:1] in ("=", "+", "-", "@") or text[:1] in ("\t", "\r"):
        return text if _NUMBER.fullmatch(text.strip()) else "'" + text
    return text


def rounded(x: float, digits: int | None) -> float:
    """To this many decimals; or to this many figures, where that would leave nothing."""
    if digits is None or not math.isfinite(x):
        return x
    return round(x, digits) if abs(x) >= 10.0**-digits else float(f"{x:.{max(digits, 1)}g}")


def _cell(value: Any, digits: int | None) -> Any:
    if isinstance(value, list | tuple):
        parts = [str(_cell(item, digits)) for item in value]
        return " ".join(parts)
    if isinstance(value, float):
        return rounded(value, digits)
    return inert(value) if isinstance(value, str) else value


def write_csv(content: Content) -> Iterator[str]:
    """Records that come one by one, and not as a list, all have the same fields."""
    records, digits = content.records(), content.digits
    rest = iter(records)
    some = list(itertools.islice(rest, None if isinstance(records, list) else _AT_ONCE))
    fields = list(dict.fromkeys(name for record in some for name in record))
    rows: list[list[Any]] = [fields]
    while rows or some:
        rows += ([_cell(record.get(name), digits) for name in fields] for record in some)
        csv.writer(out := io.StringIO(), lineterminator="\n").writerows(rows)
        yield out.getvalue()
        rows, some = [], list(itertools.islice(rest, _AT_ONCE))


def _strict(value: Any, digits: int | None) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _strict(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item, digits) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(float(value))
    return rounded(value, digits) if isinstance(value, float) else value


def write_json(content: Content) -> Iterator[str]:
    """One field, or one record, to a line."""

    def dump(value: Any, digits: int | None = None) -> str:
        return json.dumps(_strict(value, digits), allow_nan=False, default=str)

    lines = [f"  {dump(name)}: {dump(value)}," for name, value in content.context().items()]
    yield "\n".join(["{", *lines, '  "results": [\n'])
    for i, record in enumerate(content.records()):
        yield (",\n    " if i else "    ") + dump(record, content.digits)
    yield "\n  ]\n}\n"

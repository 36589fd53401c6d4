"""A batch in an outside plugin's format. The results are gathered in memory, by way of JSON."""

import argparse
import contextlib
import io
import json
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

import attrs

from fourfold import loading
from fourfold.kernel.document import Document, Grid
from fourfold.kernel.extensions import Format
from fourfold.kernel.method import FIELDS, Method
from fourfold_tools.batch.dialects import FORMATS
from fourfold_tools.flags import common
from fourfold_tools.layout.grids import without_blanks
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.paper import Account
from fourfold_tools.layout.reports import LaidOutReport

_NUMBERS = (*FIELDS, "p_adjusted")


def outside_formats() -> dict[str, Format]:
    """By name, but for those that batch writes itself."""
    known = loading.current()
    return {
        name: format
        for name, format in known.formats.items()
        if name not in FORMATS and not known.source_of(format).is_built_in
    }


def outside_suffixes() -> dict[str, str]:
    outside = outside_formats()
    return {end: name for end, name in loading.current().suffixes.items() if name in outside}


@attrs.frozen(repr=False)
class _BatchResults(LaidOutReport):
    records: list[dict[str, Any]]
    methods: Sequence[Method]

    def to_records(self) -> list[dict[str, Any]]:
        return self.records

    def _context(self) -> dict[str, Any]:
        return {}

    def _account(self, look: Look) -> Account:
        return Account(caption="Results by table and method", methods=self.methods)

    def _document(self, look: Look) -> Document:
        names = list(self.records[0])
        rows = [[_cell(name, each[name], look) for name in names] for each in self.records]
        align = "".join("r" if name in _NUMBERS else "l" for name in names)
        return [without_blanks(Grid(names, rows, align))]


def _cell(name: str, value: Any, look: Look) -> str:
    if value is None:
        return ""
    if name in ("p_value", "p_adjusted"):
        return look.p_value(value)
    if name == "df":
        return f"{value:g}"
    if isinstance(value, float):
        return look.number(value, look.places(3))
    return " ".join(value) if isinstance(value, list) else str(value)


def _with_infinities(record: dict[str, Any]) -> dict[str, Any]:
    """JSON has them as text."""
    return record | {name: float(record[name]) for name in FIELDS if isinstance(record[name], str)}


@contextlib.contextmanager
def gathering(args: argparse.Namespace, methods: Sequence[Method]) -> Iterator[TextIO]:
    """Takes the batch as JSON, and then prints or saves it in the plugin's format."""
    args.caption, args.percent = None, False
    common.check_format(args)
    yield (gathered := io.StringIO())
    records = list(map(_with_infinities, json.loads(gathered.getvalue())["results"]))
    common.emit(_BatchResults(records, methods), args)

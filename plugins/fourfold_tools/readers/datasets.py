"""SPSS, Stata and SAS data sets, with their value labels and missing values (extra ``formats``)."""

import contextlib
import functools
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import attrs

from fourfold import InputFile
from fourfold.kernel.errors import InputError, option
from fourfold_tools.late_imports import import_extra
from fourfold_tools.readers.columns import from_columns, needed
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import Declared, Rows

_SAS7 = bytes(12) + bytes.fromhex("c2ea8160")
_STARTS = {
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"<stata_dta>": "dta",
    b"HEADER RECORD***": "xport",
    _SAS7: "sas7bdat",
}
_PROGRAMS = {"sav": "SPSS", "dta": "Stata", "xport": "SAS", "sas7bdat": "SAS"}
_OLD_STATA_VERSIONS = range(104, 116)


def claims(file: InputFile) -> bool:
    return _format_of(file.start) is not None


def read(file: InputFile) -> Rows:
    return _rows_of(file.stream, _format_of(file.start) or "", file.columns, file.encoding)


def _format_of(start: bytes) -> str | None:
    if start[1:4] in (b"\x01\x01\x00", b"\x02\x01\x00") and start[0] in _OLD_STATA_VERSIONS:
        return "dta"
    return next((name for magic, name in _STARTS.items() if start.startswith(magic)), None)


@attrs.frozen
class _CodedColumn:
    """A column's value labels, and the values or ranges of them that it declares missing."""

    labels: Mapping[Any, str]
    missing_ranges: Sequence[Mapping[str, Any]]
    missing_values: Sequence[str]

    def is_missing(self, value: Any) -> bool:
        return value in self.missing_values or any(
            isinstance(value, str) == isinstance(span["lo"], str)
            and span["lo"] <= value <= span["hi"]
            for span in self.missing_ranges
        )

    def code(self, value: Any) -> str:
        if value is None or value != value:
            return ""
        if value in self.missing_values:
            return f".{value}"
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)

    def text(self, value: Any) -> str:
        """Its label, unless it has none or a valid and a missing value share it."""
        label = self.labels.get(value, "")
        sharing = {self.is_missing(each) for each, same in self.labels.items() if same == label}
        return label if label and len(sharing) == 1 else self.code(value)

    def declared(self, values: set[Any]) -> Declared:
        known = {value for value in (*values, *self.labels) if self.code(value)}
        missing = set(filter(self.is_missing, known))
        has_order = any(not isinstance(each, str) for each in self.labels.keys() - missing)
        valid = sorted(known - missing, key=lambda value: (isinstance(value, str), value))
        return Declared(
            tuple(dict.fromkeys(map(self.text, valid))) if has_order else (),
            {self.code(value): self.text(value) for value in self.labels},
            frozenset(map(self.text, missing)),
        )


def _rows_of(stream: IO[bytes], format: str, wanted: Sequence[str], encoding: str | None) -> Rows:
    library = import_extra("pyreadstat", "formats", f"Reading a {_PROGRAMS[format]} file")
    options = {"output_format": "dict", "encoding": encoding}
    with _named(stream) as path, _as_input_errors(_PROGRAMS[format]):
        read = functools.partial(getattr(library, f"read_{format}"), path, **options)
        _, about = read(metadataonly=True)
        length = about.number_rows if about.number_rows is not None else 2**63
        names = [about.column_names[i] for i in needed(about.column_names, wanted, length)]
        data, about = read(usecols=names, **({} if format == "xport" else {"user_missing": True}))
        labels = about.variable_value_labels
        if format in ("xport", "sas7bdat"):
            labels = _from_catalogue(library.read_sas7bcat, Path(path), about)
    columns, declared = [], {}
    for name in names:
        variable = _CodedColumn(
            labels.get(name, {}),
            about.missing_ranges.get(name, ()),
            about.missing_user_values.get(name, ()),
        )
        columns.append(list(map(functools.cache(variable.text), data[name])))
        declared[name] = variable.declared(
            set(data[name]) if any(attrs.astuple(variable)) else set()
        )
    return from_columns(names, [columns], declared)


def _from_catalogue(read: Callable[..., Any], path: Path, about: Any) -> dict[str, Any]:
    """SAS keeps value labels in a catalogue: the one named as the file is, or ``formats``."""
    beside = (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat"))
    if (catalogue := next(filter(Path.is_file, beside), None)) is None:
        return {}
    try:
        sets = read(os.fspath(catalogue), output_format="dict")[1].value_labels
    except Exception:
        tell(f"The catalogue {catalogue.name!r} cannot be read, so codes stand for their labels.")
        return {}
    mention(f"Value labels are from {catalogue.name!r}.")
    known = {_format_name(name): labels for name, labels in sets.items()}
    formats = {name: _format_name(each) for name, each in about.original_variable_types.items()}
    return {name: known[each] for name, each in formats.items() if each in known}


def _format_name(format: object) -> str:
    """Without the width and the point that may follow it."""
    return str(format).upper().rstrip("0123456789.")


@contextlib.contextmanager
def _named(stream: IO[bytes]) -> Iterator[str]:
    """The path of the stream's file, or of a copy."""
    if isinstance(name := getattr(stream, "name", None), str) and os.path.isfile(name):
        yield name
        return
    with tempfile.TemporaryDirectory() as folder:
        with open(path := os.path.join(folder, "data"), "wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield path


@contextlib.contextmanager
def _as_input_errors(program: str) -> Iterator[None]:
    """The library's errors have no common base."""
    try:
        yield
    except Exception as error:
        raise InputError(
            f"The {program} file cannot be read ({str(error).rstrip('.')}). Save it again, or as "
            f"CSV; if its text is at fault, give {option('encoding')}."
        ) from None

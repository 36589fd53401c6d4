"""Opening a path, a stream, pasted text or a data frame as rows."""

import contextlib
import io
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, cast

import attrs

from fourfold.kernel.errors import InputError, did_you_mean, option
from fourfold.kernel.extensions import InputFile
from fourfold.kernel.labelled import is_frame
from fourfold_tools.readers import text_encodings
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import Rows
from fourfold_tools.tabulation import frames
from fourfold_tools.tabulation.reader_choice import reader_for, rows_from

_START = 4096  # the bytes by which a reader knows its files


@contextlib.contextmanager
def opened(
    source: Any, wanted: Sequence[str], sheet: str | None, encoding: str | None
) -> Iterator[Rows]:
    """``wanted`` are the names of the columns that will be used, if only some will."""
    if isinstance(source, Mapping):
        _tell_unused("A mapping", sheet=sheet, encoding=encoding)
        yield frames.rows_of_mapping(source, wanted)
        return
    if is_frame(source):
        _tell_unused("A data frame", sheet=sheet, encoding=encoding)
        yield frames.rows_of(source, wanted)
        return
    with contextlib.ExitStack() as stack:
        try:
            rows = _rows(source, wanted, sheet, encoding, stack)
        except OSError as error:
            raise InputError(
                f"Could not read {str(error.filename or 'the input')[:80]!r}: {error.strerror}. "
                "Check that place."
            ) from None
        if not rows.head:
            raise InputError("The file is empty. Give one that holds a table.")
        yield rows


@contextlib.contextmanager
def reusable(source: Any) -> Iterator[Any]:
    """A source that can be opened again and again. A stream or a pipe is copied to a file."""
    is_path = isinstance(source, str | os.PathLike) and not _is_pasted(source)
    is_pipe = is_path and os.path.exists(source) and not os.path.isfile(source)
    if not (is_pipe or (hasattr(type(source), "read") and not is_frame(source))):
        yield source
        return
    with contextlib.ExitStack() as stack:
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "input")
        with copy.open("wb") as file:
            shutil.copyfileobj(_binary(source, stack), file)
        yield copy


def _rows(
    source: Any,
    wanted: Sequence[str],
    sheet: str | None,
    encoding: str | None,
    stack: contextlib.ExitStack,
) -> Rows:
    stream = _binary(source, stack)
    start, is_path = stream.read(_START), isinstance(source, str | os.PathLike)
    name = os.fspath(source) if is_path and not _is_pasted(source) else ""
    file = InputFile(name=name, start=start, stream=stream, columns=wanted, sheet=sheet)
    reader = reader_for(file)
    if sheet is not None and "sheet" not in reader.takes:
        raise InputError(f"Only a workbook has sheets. Leave {option('sheet')} out.")
    if isinstance(source, io.TextIOBase) or _is_pasted(source):
        _tell_unused("Text in hand", encoding=encoding)
        encoding = "utf-8"
    elif "encoding" not in reader.takes:
        _tell_unused(f"A {reader.title or f'{reader.name} file'}", encoding=encoding)
        encoding = None
    return rows_from(reader, attrs.evolve(file, encoding=encoding), stack)


def _tell_unused(source: str, **given: str | None) -> None:
    for name in (name for name, value in given.items() if value is not None):
        tell(f"{source} needs no {name}, so {option(name)} was not used.")


def _is_pasted(source: object) -> bool:
    return isinstance(source, str) and ("\n" in source or "\r" in source)


def _binary(source: Any, stack: contextlib.ExitStack) -> IO[bytes]:
    """A stream that can be read twice: once to find the encoding, once for the rows."""
    if _is_pasted(source):
        return io.BytesIO(source.encode(errors="replace"))
    if isinstance(source, str | os.PathLike):
        _check_path(Path(source))
        source = stack.enter_context(open(source, "rb"))  # noqa: SIM115
        if os.path.isfile(source.name):
            return cast("IO[bytes]", source)
    if not hasattr(source, "read"):
        raise InputError(
            f"Cannot read a {type(source).__name__}. Give a path, pasted text, a data frame or a "
            "dict of columns; for counts in hand, use fourfold.table."
        )
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    lengths = text_encodings.LineLengths()
    while block := _read(source):
        block = block.encode(errors="replace") if isinstance(block, str) else block
        lengths.check(block.decode("latin-1"), slack=4)
        copy.write(block)
    copy.seek(0)
    return copy


def _read(source: Any) -> Any:
    try:
        return source.read(2**20)
    except UnicodeError:
        raise InputError(
            f"The file was opened as {getattr(source, 'encoding', 'text')}, which it is not. "
            "Give its path, or open it with 'rb', so that its encoding can be found."
        ) from None


def _check_path(path: Path) -> None:
    if os.path.isdir(path):
        raise InputError(f"{str(path)!r} is a folder. Give a file.")
    try:
        os.stat(path)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        near = (
            did_you_mean(path.name, os.listdir(path.parent)[:2000])
            if os.path.isdir(path.parent)
            else ""
        )
        raise InputError(
            "There is no file "
            f"{str(path)[:200]!r}.{near or ' Give a file, or counts such as 7/34 1/34.'}"
        ) from None

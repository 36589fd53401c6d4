"""Finding the registered reader that claims a file, and taking its rows."""

import contextlib
import io
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import IO, Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError
from fourfold.kernel.extensions import InputFile, Reader
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import Row, Rows
from fourfold_tools.readers.text_files import other_format

_MISSING = ("None", "nan", "NaN", "NaT", "<NA>")  # how Python and its libraries print no value


class _LentStream(io.RawIOBase):
    """Closing it, as a text wrapper does when it is dropped, leaves the real stream open."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def reader_for(file: InputFile) -> Reader:
    """Outside plugins are asked first. Two that claim one file are not chosen between."""
    known = loading.current()
    outside = [x for x in known.readers.values() if not known.source_of(x).is_built_in]
    claiming = [reader for reader in outside if _claims(reader, file)]
    if len(claiming) > 1:
        names = " and ".join(f"{x.name} (of {known.source_of(x).name})" for x in claiming)
        raise InputError(f"The readers {names} each claim the file. Switch off all but one.")
    if claiming:
        mention(f"Read as {claiming[0].name} by the plugin {known.source_of(claiming[0]).name}.")
        return claiming[0]
    for reader in known.readers.values():
        if reader not in outside and reader.claims(file):
            return reader
    what = other_format(file) or "of no format that a reader knows"
    raise InputError(f"The file is {what}. Save it as CSV or .xlsx.")


def _claims(reader: Reader, file: InputFile) -> bool:
    """A reader that fails here does not stop the others."""
    try:
        with loading.blaming(reader):
            file.stream.seek(0)
            lent = io.BufferedReader(_LentStream(file.stream))
            return bool(reader.claims(attrs.evolve(file, stream=lent)))
    except InputError as error:
        tell(f"{error} The file is read without it.")
        return False


def rows_from(reader: Reader, file: InputFile, stack: contextlib.ExitStack) -> Rows:
    with loading.blaming(reader):
        file.stream.seek(0)
        rows = reader.read(file)
        if isinstance(rows, contextlib.AbstractContextManager):
            rows = stack.enter_context(_opened(reader, rows))
    if isinstance(rows, Rows):
        return rows
    return attrs.evolve(Rows.of(_as_text(reader, rows), ""), is_strict=True)


@contextlib.contextmanager
def _opened(reader: Reader, rows: contextlib.AbstractContextManager[Any]) -> Iterator[Any]:
    """It is not told of errors in the block, so that it can neither hide nor be blamed for one."""
    entered = rows.__enter__()
    try:
        yield entered
    finally:
        with loading.blaming(reader):
            rows.__exit__(None, None, None)


def _as_text(reader: Reader, rows: Iterable[Any]) -> Iterator[Row]:
    with loading.blaming(reader):
        for number, row in enumerate(rows, start=1):
            if isinstance(row, str | bytes | Mapping | Set):
                raise TypeError(f"row {number} is a {type(row).__name__}, not a list of cells")
            yield number, list(map(_text, row))


def _text(cell: object) -> str:
    if isinstance(cell, bytes | list | tuple | Mapping | Set):
        raise TypeError(f"a cell holds {cell!r:.40}, not text, a number or a date")
    return "" if not isinstance(cell, str) and str(cell) in _MISSING else str(cell)

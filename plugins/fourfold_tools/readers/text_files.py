"""Text files: CSV and its relatives, and tables as programs print them."""

import contextlib
import io
from collections.abc import Iterator

from fourfold import InputFile
from fourfold_tools.readers import delimited, text_encodings
from fourfold_tools.readers.rows import Rows

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
}


def other_format(file: InputFile) -> str:
    """What the file is, if it is known not to be text."""
    known = (what for magic, what in _OTHER_FORMATS.items() if file.start.startswith(magic))
    return next(known, "")


def claims(file: InputFile) -> bool:
    return not other_format(file)


@contextlib.contextmanager
def read(file: InputFile) -> Iterator[Rows]:
    encoding = text_encodings.encoding_of(file.stream, file.encoding)
    with io.TextIOWrapper(file.stream, encoding, newline="") as text:
        yield delimited.rows_of(text, file.columns)

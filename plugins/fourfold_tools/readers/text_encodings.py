"""Finding a text file's encoding, and checking the whole file before any of it is used."""

import codecs
import re
from typing import IO

import attrs

from fourfold.kernel.errors import InputError, option
from fourfold_tools.readers.remarks import mention, tell

LONGEST_LINE = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}")  # so many accented letters in a row
_BLOCK = 2**18  # shorter than the longest line, so a line that is too long must span blocks


@attrs.define
class LineLengths:
    """Follows the length of the current line through successive blocks of text."""

    run: int = 0

    def check(self, block: str, slack: int = 1) -> None:
        ends = [end for end in (block.find("\n"), block.find("\r")) if end >= 0]
        if self.run + min(ends, default=len(block)) > slack * LONGEST_LINE:
            raise InputError(
                f"A line is longer than {LONGEST_LINE:,} characters, the limit. "
                "Save the table as CSV, a row to a line."
            )
        self.run = (
            len(block) - 1 - max(block.rfind("\n"), block.rfind("\r")) + (0 if ends else self.run)
        )


def encoding_of(stream: IO[bytes], stated: str | None) -> str:
    """The first likely encoding in which the whole stream can be read."""
    start = stream.read(4096)
    for encoding in _candidates(start, stated):
        stream.seek(0)
        try:
            _check(stream, encoding)
        except UnicodeError:
            continue
        finally:
            stream.seek(0)
        if stated is None and encoding == "cp1252":
            _refuse_damaged_utf8(stream)
        if stated is None and encoding == "cp1252" and (odd := _NOT_WESTERN.search(start)):
            tell(
                f"Read as Windows-1252, which gives text such as {odd[0].decode(encoding)!r}. "
                f"If that is wrong, give {option('encoding')}, such as cp1251 or gbk."
            )
        return encoding
    raise InputError(
        f"The file is not text in {stated or 'UTF-8, UTF-16 or Windows-1252'}. "
        f"Save it as UTF-8, or give {option('encoding')}."
    )


def _refuse_damaged_utf8(stream: IO[bytes]) -> None:
    """UTF-8 with a stray byte would pass for Windows-1252, and one label would become two."""
    sound, faulty, first = 0, 0, 0
    for number, line in enumerate(stream, start=1):
        if not line.isascii():
            text = line.decode("utf-8", "replace")
            faults = text.count("\ufffd")
            sound += sum(not sign.isascii() for sign in text) - faults
            faulty += faults
            if faults and not first:
                first = number
    stream.seek(0)
    if sound > faulty:
        raise InputError(
            f"The file is UTF-8, but line {first:,} is not. Correct that line, or give "
            f"{option('encoding')}."
        )


def _candidates(start: bytes, stated: str | None) -> list[str]:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            if stated is not None:
                mention(f"The file marks itself as {encoding.removesuffix('-sig').upper()}.")
            return [encoding]
    if stated is not None:
        try:
            b"".decode(stated) + "a".encode(stated).decode(stated)
        except (LookupError, ValueError):
            raise InputError(
                f"There is no encoding {stated!r}. Give one such as cp1251 or shift_jis."
            ) from None
        return [stated]
    if 8 * start.count(0) > len(start):
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def _check(stream: IO[bytes], encoding: str) -> None:
    decoder, lengths = codecs.getincrementaldecoder(encoding)(), LineLengths()
    while block := stream.read(_BLOCK):
        text = decoder.decode(block)
        if "\0" in text:
            raise InputError(
                "The file is not text: it holds NUL characters. Save it as CSV or .xlsx."
            )
        lengths.check(text)
    decoder.decode(b"", final=True)

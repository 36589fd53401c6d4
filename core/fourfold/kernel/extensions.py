"""What a plugin declares to add a file reader, an output format or a command."""

import argparse
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import IO, TYPE_CHECKING, Any

import attrs

from fourfold.kernel.errors import InputError, as_tuple, choice_of

if TYPE_CHECKING:
    from fourfold.kernel.document import Grid, Paragraph
    from fourfold.kernel.references import Reference

_Rows = Iterable[Sequence[Any]]


def _check_name(instance: object, field: Any, name: Any) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[a-z][a-z0-9_-]*", name)):
        raise InputError(
            f"{name!r} cannot name a {type(instance).__name__}. Use small letters, digits and "
            "hyphens, starting with a letter."
        )


def _suffixes(given: str | Iterable[str]) -> tuple[str, ...]:
    suffixes = tuple("." + each.lower().removeprefix(".") for each in as_tuple(given))
    if not all(re.fullmatch(r"\.[\w-]+", each) for each in suffixes):
        raise InputError(f"{given!r} are not suffixes such as '.typ', with one dot each.")
    return suffixes


_callable: Any = attrs.validators.is_callable()


@attrs.frozen(kw_only=True)
class InputFile:
    """A file, a stream or pasted text, as a reader is given it.

    Attributes:
        name: Its path; empty for a pipe or for pasted text.
        start: Its first 4,096 bytes.
        stream: All its bytes, from the beginning. It can seek, and need not be closed.
        columns: A hint: the columns that the user named, as typed. Others are used too.
        sheet, encoding: What the user asked for, if anything.
    """

    name: str
    start: bytes
    stream: IO[bytes]
    columns: Sequence[str] = ()
    sheet: str | None = None
    encoding: str | None = None


@attrs.frozen
class Reader:
    """A file format that tables can be read from.

    Attributes:
        claims: ``claims(file)`` is true if the file is of this format.
        read: ``read(file)`` gives its rows, with any header first, or a context manager for them.
            A cell is text, a number, a date, or ``None`` where the value is missing.
        title: Such a file in a message, as in ``Parquet file``.
        takes: Which of ``sheet`` and ``encoding`` it uses.
    """

    name: str = attrs.field(validator=_check_name)
    claims: Callable[[InputFile], bool] = attrs.field(validator=_callable)
    read: Callable[[InputFile], _Rows | AbstractContextManager[_Rows]] = attrs.field(
        validator=_callable
    )
    title: str = attrs.field(default="", kw_only=True)
    takes: tuple[str, ...] = attrs.field(
        default=(), kw_only=True, converter=as_tuple, validator=choice_of("sheet", "encoding")
    )


@attrs.frozen(kw_only=True)
class Content:
    """A result, as a format is given it. Each part is made only when it is called for.

    Attributes:
        document: Its paragraphs and grids, with the numbers already rounded. Every string is one
            line of plain text, which the format must escape.
        records: A dictionary for each row, at full precision.
        context: What JSON output holds beside the records.
        references: The works that its methods cite, each with its short name.
        figure: Its plot as SVG; empty if it has none or matplotlib is absent.
        digits: The decimals that the user asked for, if any.
    """

    document: Callable[[], "list[Paragraph | Grid]"]
    records: Callable[[], Iterable[dict[str, Any]]]
    context: Callable[[], dict[str, Any]]
    references: Callable[[], Mapping["Reference", str]]
    figure: Callable[[], str]
    digits: int | None = None


@attrs.frozen
class Format:
    """A format that any result can be written in.

    Attributes:
        write: ``write(content)`` gives the text, whole or in pieces; or bytes, if it is ``binary``.
        suffixes: The ends of file names that ask for it.
        audience: For a ``paper`` the document has a caption, methods' titles and references. For
            the ``screen`` it has their keys. A format for ``programs`` takes no caption.
        check: Called before any work. It raises ``InputError`` if the format cannot be written.
    """

    name: str = attrs.field(validator=_check_name)
    write: Callable[[Content], str | bytes | Iterable[str]] = attrs.field(validator=_callable)
    suffixes: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_suffixes)
    audience: str = attrs.field(
        default="paper", kw_only=True, validator=choice_of("paper", "screen", "programs")
    )
    binary: bool = attrs.field(default=False, kw_only=True)
    check: Callable[[], object] | None = attrs.field(default=None, kw_only=True)


@attrs.frozen
class Command:
    """A subcommand of ``fourfold``.

    Attributes:
        run: ``run(args)`` prints its results, and gives an exit status or ``None``.
        summary: Its line in ``fourfold --help``.
        arguments: ``arguments(parser)`` adds its arguments to an ``argparse`` parser.
        usage: What follows its name in its help, as in ``FILE [options]``.
        examples: Whole command lines, with which its help begins.
    """

    name: str = attrs.field(validator=_check_name)
    run: Callable[[argparse.Namespace], int | None] = attrs.field(validator=_callable)
    summary: str = attrs.field(default="", kw_only=True, converter=str)
    arguments: Callable[[argparse.ArgumentParser], object] | None = attrs.field(
        default=None, kw_only=True
    )
    usage: str = attrs.field(default="", kw_only=True, converter=str)
    examples: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=as_tuple)

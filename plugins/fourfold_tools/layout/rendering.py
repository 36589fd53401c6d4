"""A result in any format. Text is the screen; Markdown, LaTeX, HTML and Word are for readers."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.reporting.document import Document, Grid, Paragraph
from fourfold_tools.formats import bibtex, plain_text, records
from fourfold_tools.layout import bibliography, numbers, output_files
from fourfold_tools.layout.json_context import SCHEMA, versions
from fourfold_tools.layout.paper import Account, for_readers

_FOR_PROGRAMS = ("csv", "json", "bibtex")


class Parts(NamedTuple):
    """What a result can give, each made only if its format needs it."""

    records: Callable[[], Iterable[dict[str, Any]]]
    context: Callable[[], dict[str, Any]]
    document: Callable[[int | None], Document]
    account: Callable[[], Account]
    svg: Callable[[], str]


def check(format: str, digits: int | None, caption: str | None, percent: bool) -> None:
    require_choice("format", format, output_files.FORMATS)
    output_files.checked_digits(digits)
    if format in _FOR_PROGRAMS and (percent or caption is not None):
        name = option("percent" if percent else "caption")
        raise InputError(f"{name} is for people, and {format} is for programs. Leave it out.")


def pieces(
    parts: Parts, format: str, digits: int | None, caption: str | None, percent: bool
) -> Iterable[str | bytes]:
    """CSV and JSON come a little at a time, since they can be larger than memory."""
    check(format, digits, caption, percent)
    digits = output_files.checked_digits(digits)
    if format == "csv":
        return records.csv_pieces(parts.records(), digits)
    if format == "json":
        return records.json_pieces(
            {"schema": SCHEMA, **parts.context(), "versions": versions()}, parts.records(), digits
        )
    return [_whole(parts, format, digits, caption, percent)]


def unused_options(
    parts: Parts, format: str, digits: int | None, caption: str | None, percent: bool
) -> Iterator[str]:
    """The names of those that were given, and that change nothing in this result."""

    @functools.cache
    def document(digits: int | None, percent: bool) -> Document:
        with numbers.looking(numbers.Look(even=format != "text", percent=percent)):
            return parts.document(digits)

    if digits is not None:
        is_laid_out = format not in _FOR_PROGRAMS
        if is_laid_out and document(digits, percent) == document(digits + 3, percent):
            yield "digits"
        if not is_laid_out and (format == "bibtex" or not records.has_decimals(parts.records())):
            yield "digits"
    if percent and document(digits, True) == document(digits, False):
        yield "percent"
    if (
        caption
        and format != "text"
        and not any(isinstance(x, Grid) for x in document(digits, percent))
    ):
        yield "caption"


def _whole(
    parts: Parts, format: str, digits: int | None, caption: str | None, percent: bool
) -> str | bytes:
    if format == "bibtex":
        return bibtex.bibtex(bibliography.bibliography(parts.account().methods))
    with numbers.looking(numbers.Look(even=format != "text", percent=percent)):
        document, svg = parts.document(digits), parts.svg() if format == "html" else ""
        account = Account() if format == "text" else parts.account()
    if format == "text":
        return plain_text.text([Paragraph(caption), *document] if caption else document)
    return _for_readers(for_readers(document, account, caption), format, svg)


def _for_readers(document: Document, format: str, svg: str) -> str | bytes:
    from fourfold_tools.formats import html_pages, latex, markdown, word

    if format == "html":
        return html_pages.html_page(document, svg)
    writers: dict[str, Callable[[Document], str | bytes]] = {
        "markdown": markdown.markdown,
        "latex": latex.latex,
        "docx": word.word,
    }
    return writers[format](document)

"""A result in any registered format."""

import functools
from collections.abc import Iterable, Iterator, Mapping

import attrs

from fourfold import loading
from fourfold.kernel.document import Document, Grid, Paragraph
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.extensions import Content, Format
from fourfold.kernel.report import Report
from fourfold.kernel.visible_text import visible
from fourfold_tools.formats.grids import escaped_grid
from fourfold_tools.layout.bibliography import bibliography
from fourfold_tools.layout.json_context import whole_context
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.output_files import checked_digits
from fourfold_tools.layout.paper import for_readers
from fourfold_tools.layout.reports import Parts, parts_of


@attrs.frozen
class OutputOptions:
    """How the user wants a result written."""

    format: Format
    digits: int | None = None
    caption: str | None = None
    percent: bool = False

    @classmethod
    def of(
        cls, name: str, digits: int | None, caption: str | None, percent: bool
    ) -> "OutputOptions":
        """Refuses what cannot be written."""
        known = loading.current()
        require_choice("format", name, known.formats)
        style = cls(format := known.formats[name], checked_digits(digits), caption, percent)
        if format.audience == "programs" and (percent or caption is not None):
            flag = option("percent" if percent else "caption")
            raise InputError(f"{flag} is for people, and {name} is for programs. Leave it out.")
        return style

    def check_format(self) -> None:
        with loading.blaming(self.format):
            if self.format.check:
                self.format.check()

    @property
    def look(self) -> Look:
        return Look(self.digits, for_paper=self.format.audience == "paper", percent=self.percent)


def as_text(report: Report, style: OutputOptions) -> str:
    if style.format.binary:
        name = style.format.name
        suffix = next(iter(style.format.suffixes), "its suffix")
        raise InputError(f"A {name} file is not text. Use save, with a name that ends in {suffix}.")
    return "".join(map(str, pieces(report, style)))


def pieces(report: Report, style: OutputOptions) -> Iterable[str | bytes]:
    """CSV and JSON come a little at a time, since they can be larger than memory.

    An outside plugin's text is first made whole, so that a fault in it leaves no part behind.
    """
    format, source = style.format, loading.current().source_of(style.format)
    style.check_format()
    with loading.blaming(format):
        written = format.write(_content(parts_of(report), style))
        if isinstance(written, Mapping):
            raise TypeError("write gave a mapping, not text")
        some: Iterable[str | bytes] = [written] if isinstance(written, str | bytes) else written
        return some if source.is_built_in else [_checked(piece, format) for piece in some]


def _checked(piece: object, format: Format) -> str | bytes:
    if isinstance(piece, str) or (isinstance(piece, bytes) and format.binary):
        return piece
    raise TypeError(f"write gave {type(piece).__name__}, not text (or bytes, with binary=True)")


def _content(parts: Parts, style: OutputOptions) -> Content:
    look = style.look

    def document() -> Document:
        screen = parts.document(look)
        if style.format.audience == "paper":
            return printable(for_readers(screen, parts.account(look), style.caption))
        return printable([Paragraph(style.caption), *screen] if style.caption else screen)

    return Content(
        document=document,
        records=parts.records,
        context=lambda: whole_context(parts.context()),
        references=lambda: bibliography(parts.account(look).methods),
        figure=lambda: parts.svg(look.with_digits(None)),
        digits=style.digits,
    )


def printable(document: Document) -> Document:
    """With every string on one line, and its control characters spelt out."""
    return [_printable(block) for block in document]


def _printable(block: Paragraph | Grid) -> Paragraph | Grid:
    if isinstance(block, Paragraph):
        return attrs.evolve(block, text=visible(block.text), marker=visible(block.marker))
    notes = list(map(visible, block.notes))
    return attrs.evolve(escaped_grid(block, visible), caption=visible(block.caption), notes=notes)


def unused_options(report: Report, style: OutputOptions) -> Iterator[str]:
    """The names of those that were given, and that change nothing in this result."""
    parts, digits, percent = parts_of(report), style.digits, style.percent

    @functools.cache
    def document(digits: int | None, percent: bool) -> Document:
        return parts.document(attrs.evolve(style.look, digits=digits, percent=percent))

    if digits is not None and style.format.audience == "programs":
        if not _rounds(report, style):
            yield "digits"
    elif digits is not None and document(digits, percent) == document(digits + 3, percent):
        yield "digits"
    if percent and document(digits, True) == document(digits, False):
        yield "percent"
    needs_a_table = style.caption and style.format.audience == "paper"
    if needs_a_table and not any(isinstance(x, Grid) for x in document(digits, percent)):
        yield "caption"


def _rounds(report: Report, style: OutputOptions) -> bool:
    """Whether a format for programs writes anything else with no decimals than with many."""
    coarse, fine = (pieces(report, attrs.evolve(style, digits=each)) for each in (0, 17))
    return any(one != other for one, other in zip(coarse, fine, strict=False))

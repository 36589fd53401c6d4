"""Writing a document as text or Markdown. Every string in it is taken literally."""

import html
import itertools
import re
import textwrap
from collections.abc import Callable

import attrs
from tabulate import tabulate

from fourfold.reporting.document import Document, Grid, Paragraph

WIDTH = 100
_LONGEST_CELL = 42
_INDENT = "\ue000\ue000"  # stands for two spaces, which tabulate would strip
_ALIGN = {"l": "left", "r": "right"}


def visible(text: str) -> str:
    """One line, with control characters spelt out so that they cannot act on a terminal."""
    text = re.sub(r"[\t\r\n\u2028\u2029]+", " ", text)
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", _spelt, text)


def _spelt(match: re.Match[str]) -> str:
    return match[0].encode("unicode_escape").decode()


def escaped_grid(grid: Grid, escape: Callable[[str], str]) -> Grid:
    headers, *rows = ([escape(visible(cell)) for cell in row] for row in (grid.headers, *grid.rows))
    return attrs.evolve(grid, headers=headers, rows=rows)


def line_of(paragraph: Paragraph) -> str:
    return visible(f"{paragraph.marker} {paragraph.text}".lstrip())


def _tabulated(grid: Grid, style: str, *, headers: bool = True) -> str:
    return tabulate(
        grid.rows if headers else [grid.headers, *grid.rows],
        grid.headers if headers else (),
        tablefmt=style,
        colalign=[_ALIGN[side] for side in grid.align],
        disable_numparse=True,
    )


def _text_grid(grid: Grid) -> str:
    """Long cells are folded, and the rows under a title are indented."""
    room = _LONGEST_CELL if grid.stub < 2 else _LONGEST_CELL * 2 // 3 + 2
    grid = escaped_grid(grid, lambda cell: cell if len(cell) <= room else textwrap.fill(cell, room))
    if grid.stub and grid.headers[0]:
        rows = [[_INDENT + row[0].replace("\n", "\n" + _INDENT), *row[1:]] for row in grid.rows]
        grid = attrs.evolve(grid, rows=rows)
    if grid.folds and len(list(grid.panels(WIDTH))) > 1:
        rows = [[row[0], *(x.replace(" (", "\n(", 1) for x in row[1:])] for row in grid.rows]
        grid = attrs.evolve(grid, rows=rows)
    lines = "\n\n".join(_tabulated(panel, "plain", headers=False) for panel in grid.panels(WIDTH))
    return "\n".join(line.replace(_INDENT, "  ").rstrip() for line in lines.split("\n"))


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def text(document: Document) -> str:
    """Plain text within 100 columns. Neighbouring paragraphs of one sort share a block."""
    parts = []
    for sort, run in itertools.groupby(
        document, lambda b: isinstance(b, Paragraph) and (b.marker != "",)
    ):
        lines = [
            _text_grid(b)
            if isinstance(b, Grid)
            else wrapped(line_of(b), " " * (len(b.marker) + bool(b.marker)))
            for b in run
        ]
        parts.append(("\n" if sort else "\n\n").join(lines))
    return "\n\n".join(parts) + "\n"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$#!])", r"\\\1", html.escape(text, quote=False))


def _markdown_block(block: Paragraph | Grid) -> list[str]:
    if isinstance(block, Paragraph):
        text = re.sub(
            r"^(\d+)\.|^(?=[-+=])",
            lambda m: f"{m[1]}\\." if m[1] else "\\",
            markdown_text(line_of(block)),
        )
        return [f"**{text}**" if block.role == "heading" else text]
    grid = escaped_grid(block, markdown_text)
    blanks = [""] * (len(grid.headers) - 1)
    rows = [row if len(row) == len(grid.headers) else [f"*{row[0]}*", *blanks] for row in grid.rows]
    caption = (
        [f"**{markdown_text(visible(block.caption)).strip()}**"] if block.caption.strip() else []
    )
    notes = (markdown_text(visible(note)) for note in block.notes)
    return [*caption, _tabulated(attrs.evolve(grid, rows=rows), "pipe"), *notes]


def markdown(document: Document) -> str:
    return "\n\n".join(part for block in document for part in _markdown_block(block)) + "\n"

"""Writing a document as text. Every string in it is taken literally."""

import itertools
import textwrap
from collections.abc import Sequence

import attrs

from fourfold import Content, Grid, Paragraph
from fourfold_tools.formats.grids import escaped_grid, line_of, split_to_fit, tabulated

WIDTH = 100
_LONGEST_CELL = 42
_INDENT = "\ue000\ue000"  # stands for two spaces, which tabulate would strip


def _text_grid(grid: Grid) -> str:
    """Long cells are folded, and the rows under a title are indented."""
    room = _LONGEST_CELL if grid.stub < 2 else _LONGEST_CELL * 2 // 3 + 2
    grid = escaped_grid(grid, lambda cell: cell if len(cell) <= room else textwrap.fill(cell, room))
    if grid.stub and grid.headers[0]:
        rows = [[_INDENT + row[0].replace("\n", "\n" + _INDENT), *row[1:]] for row in grid.rows]
        grid = attrs.evolve(grid, rows=rows)
    if grid.folds and len(list(split_to_fit(grid, WIDTH))) > 1:
        rows = [[row[0], *(x.replace(" (", "\n(", 1) for x in row[1:])] for row in grid.rows]
        grid = attrs.evolve(grid, rows=rows)
    lines = "\n\n".join(
        tabulated(panel, "plain", headers=False) for panel in split_to_fit(grid, WIDTH)
    )
    return "\n".join(line.replace(_INDENT, "  ").rstrip() for line in lines.split("\n"))


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _hanging(paragraph: Paragraph) -> str:
    return " " * (len(paragraph.marker) + 1) if paragraph.marker else ""


def write(content: Content) -> str:
    return text(content.document())


def text(document: Sequence[Paragraph | Grid]) -> str:
    """Plain text within 100 columns. Neighbouring paragraphs of one sort share a block."""
    parts = []
    for sort, run in itertools.groupby(
        document, lambda b: isinstance(b, Paragraph) and (b.marker != "",)
    ):
        lines = [
            _text_grid(b) if isinstance(b, Grid) else wrapped(line_of(b), _hanging(b)) for b in run
        ]
        parts.append(("\n" if sort else "\n\n").join(lines))
    return "\n\n".join(parts) + "\n"

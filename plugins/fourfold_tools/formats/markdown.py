"""Writing a document as Markdown. Every string in it is taken literally."""

import html
import re

import attrs

from fourfold import Content, Grid, Paragraph
from fourfold_tools.formats.grids import escaped_grid, line_of, tabulated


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
    caption = [f"**{markdown_text(block.caption).strip()}**"] if block.caption.strip() else []
    notes = (markdown_text(note) for note in block.notes)
    return [*caption, tabulated(attrs.evolve(grid, rows=rows), "pipe"), *notes]


def write(content: Content) -> str:
    return (
        "\n\n".join(part for block in content.document() for part in _markdown_block(block)) + "\n"
    )

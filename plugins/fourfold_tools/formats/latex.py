"""Writing a document as LaTeX, to fit the page of the standard article class."""

import textwrap
from collections.abc import Iterator, Sequence

import attrs

from fourfold import Content, Grid, Paragraph
from fourfold_tools.formats.grids import column_widths, line_of, split_to_fit
from fourfold_tools.formats.latex_text import escaped

_WIDTHS = {"small": 70, "footnotesize": 80, "scriptsize": 88}  # characters in a line of each size
_LONGEST_CELL = 30
_MOST_LINES = 36  # in a table that floats


def write(content: Content) -> str:
    parts = [part for block in content.document() for part in _block(block)]
    is_long = any(r"\begin{longtable}" in part for part in parts)
    packages = "booktabs,longtable" if is_long else "booktabs"
    return "\n\n".join([rf"% Needs \usepackage{{{packages}}}", *parts]) + "\n"


def _block(block: Paragraph | Grid) -> Iterator[str]:
    if isinstance(block, Grid):
        yield from _tables(block)
    elif block.role == "heading":
        yield rf"\medskip\noindent\textbf{{{escaped(block.text)}}}\nopagebreak"
    elif block.role == "reference":
        text = escaped(block.text).replace("/", r"/\allowbreak{}").replace(":", r":\allowbreak{}")
        yield rf"{{\small\raggedright\noindent\hangindent=1.5em {text}\par}}"
    else:
        yield rf"{{\sloppy\noindent {escaped(line_of(block))}\par}}\smallskip"


def _folded(grid: Grid) -> Grid:
    """Long cells take several lines, and a header is no wider than it need be."""
    rows = [
        [textwrap.fill(cell, _LONGEST_CELL) for cell in row] if len(row) > 1 else row
        for row in grid.rows
    ]
    if grid.folds and sum(column_widths(grid)) > _WIDTHS["footnotesize"]:
        rows = [[row[0], *(cell.replace(" (", "\n(", 1) for cell in row[1:])] for row in rows]
    body = attrs.evolve(grid, headers=[""] * len(grid.headers), rows=rows)
    headers = [
        textwrap.fill(header, max(width - 2, min(max(map(len, [*header.split(), "x"])), 16)))
        for header, width in zip(grid.headers, column_widths(body), strict=True)
    ]
    return attrs.evolve(body, headers=headers)


def _cell(text: str, side: str, is_header: bool = False) -> str:
    lines = r"\\".join(map(escaped, text.split("\n")))
    if "\n" not in text:
        return lines
    return (
        rf"\begin{{tabular}}[{'b' if is_header else 't'}]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}"
    )


def _row(cells: Sequence[str], align: str, is_header: bool = False) -> str:
    if len(cells) < len(align):
        heading = rf"\emph{{{escaped(cells[0])}}}"
        return rf"\addlinespace\multicolumn{{{len(align)}}}{{@{{}}l}}{{{heading}}} \\*"
    return " & ".join(_cell(*each, is_header) for each in zip(cells, align, strict=True)) + r" \\"


def _tables(grid: Grid) -> Iterator[str]:
    """A table too wide for the smallest size goes on in another."""
    grid = _folded(grid)
    size = next(
        (name for name, most in _WIDTHS.items() if sum(column_widths(grid)) <= most), "footnotesize"
    )
    panels = list(split_to_fit(grid, _WIDTHS[size]))
    for place, panel in enumerate(panels, start=1):
        caption = rf"\caption{{{escaped(grid.caption)}}}" if grid.caption and place == 1 else ""
        notes = [
            rf"{{\footnotesize\raggedright\noindent {escaped(note)}\par}}" for note in grid.notes
        ]
        yield "\n".join(_table(panel, size, caption, notes if place == len(panels) else []))


def _table(grid: Grid, size: str, caption: str, notes: list[str]) -> list[str]:
    columns, style = f"{{@{{}}{grid.align}@{{}}}}", rf"\{size}\setlength{{\tabcolsep}}{{3.5pt}}"
    head = [r"\toprule", _row(grid.headers, grid.align, is_header=True), r"\midrule"]
    rows = [_row(row, grid.align) for row in grid.rows]
    height = sum(1 + max(cell.count("\n") for cell in row) for row in grid.rows)
    if height + sum(1 + len(note) // 130 for note in notes) > _MOST_LINES:
        top = [
            rf"{{{style}",
            rf"\begin{{longtable}}{columns}",
            *([caption + r" \\"] if caption else []),
        ]
        heads = [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
        return [*top, *heads, *rows, r"\end{longtable}}", *notes]
    top = [
        r"\begin{table}[!htbp]",
        r"\centering",
        *([caption, r"\smallskip"] if caption else []),
        style,
    ]
    body = [
        rf"\begin{{tabular}}{columns}",
        *head,
        *rows,
        r"\bottomrule",
        r"\end{tabular}\par\smallskip",
    ]
    return [*top, *body, *notes, r"\end{table}"]

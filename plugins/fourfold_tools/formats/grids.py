"""What the formats share in setting out a grid."""

from collections.abc import Callable

import attrs
from tabulate import tabulate

from fourfold import Grid, Paragraph

_ALIGN = {"l": "left", "r": "right"}


def escaped_grid(grid: Grid, escape: Callable[[str], str]) -> Grid:
    headers, *rows = ([escape(cell) for cell in row] for row in (grid.headers, *grid.rows))
    return attrs.evolve(grid, headers=headers, rows=rows)


def line_of(paragraph: Paragraph) -> str:
    return f"{paragraph.marker} {paragraph.text}".lstrip()


def tabulated(grid: Grid, style: str, *, headers: bool = True) -> str:
    return tabulate(
        grid.rows if headers else [grid.headers, *grid.rows],
        grid.headers if headers else (),
        tablefmt=style,
        colalign=[_ALIGN[side] for side in grid.align],
        disable_numparse=True,
    )

"""What the formats share in setting out a grid."""

from collections.abc import Callable, Iterator, Sequence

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


def only_columns(grid: Grid, wanted: Sequence[int]) -> Grid:
    rows = [[row[i] for i in wanted] if len(row) == len(grid.headers) else row for row in grid.rows]
    align = "".join(grid.align[i] for i in wanted)
    return attrs.evolve(grid, headers=[grid.headers[i] for i in wanted], rows=rows, align=align)


def column_widths(grid: Grid) -> list[int]:
    """In characters, with the gap between columns. Subheadings do not count."""
    full_rows = (row for row in grid.rows if len(row) == len(grid.headers))
    columns = zip(grid.headers, *full_rows, strict=True)
    return [2 + max(map(len, "\n".join(column).split("\n"))) for column in columns]


def split_to_fit(grid: Grid, width: int) -> Iterator[Grid]:
    """The grid in side-by-side pieces of at most this many characters."""
    sizes, stub = column_widths(grid), list(range(grid.stub))
    taken = list(stub)
    for i in range(grid.stub, len(sizes)):
        if taken != stub and sum(sizes[j] for j in (*taken, i)) - 2 > width:
            yield only_columns(grid, taken)
            taken = list(stub)
        taken.append(i)
    yield only_columns(grid, taken)

"""Making grids."""

from collections.abc import Sequence

import attrs

from fourfold.kernel.document import Grid
from fourfold_tools.formats.grids import only_columns


def number_grid(headers: Sequence[str], rows: Sequence[Sequence[str]], stub: int = 1) -> Grid:
    """Names on the left, and right-aligned numbers in every other column."""
    return Grid(headers, rows, "l" * stub + "r" * (len(headers) - stub), stub)


def without_blanks(grid: Grid) -> Grid:
    """Without the columns that hold nothing."""
    filled = [i for i in range(len(grid.headers)) if any(row[i] for row in grid.rows)]
    return only_columns(grid, filled)


def of_methods(grid: Grid) -> Grid:
    return attrs.evolve(grid, keys=True)

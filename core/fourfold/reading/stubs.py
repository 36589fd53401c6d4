"""Which columns of a cross-tabulation hold labels, which hold counts, and which hold neither."""

import re

from fourfold.errors import InputError
from fourfold.reading import meaning, vocabulary
from fourfold.reading.columns import loose
from fourfold.reading.counts import bare, is_numeric
from fourfold.reading.grid import Grid, advice
from fourfold.reading.remarks import tell
from fourfold.reading.rows import folded

_SHARE = re.compile(
    r"%|\b(percent(age)?|pct|prozent|proportion|expected|residual)\b", re.IGNORECASE
)
# 'n (%)' heads counts, and '>50%' is a category.
_NOT_A_SHARE = re.compile(r"\bn\b|\bno\.|\d ?%", re.IGNORECASE)
_REMARKS = re.compile(r"(note|comment|remark|source)s?|", re.IGNORECASE)
_TWO_COLUMNS = ("two_by_two", "paired", "trend", "stratified")


def count_stubs(grid: Grid, kind: str | None, group: str | None) -> int:
    """How many leading columns hold labels, once row numbers are dropped."""
    _tidy_last_column(grid)
    if group is not None:
        names = [loose(name) for name in grid.names]
        if loose(group) not in names[:-1]:
            raise InputError(f"No column of labels is called {group!r}. {advice(grid.names)}")
        grid.keep(list(range(names.index(loose(group)), grid.width)))
        return 1
    if _has_row_numbers(grid):
        grid.keep(list(range(1, grid.width)))
    stubs = [*map(grid.is_text, range(grid.width)), False].index(False)
    if stubs == 1 and grid.width > 3 and grid.top and not grid.names[1] and not all(grid.column(0)):
        return 2  # SPSS: the variable's name, then its codes
    return stubs or int(grid.width > 1 and _are_labels(grid, kind))


def _tidy_last_column(grid: Grid) -> None:
    """Remarks after the counts are dropped, and labels after them are brought to the front."""
    last = grid.width - 1
    if last > 2 and grid.is_text(last) and _REMARKS.fullmatch(grid.names[last]):
        grid.keep(list(range(last)))
    elif (
        last > 1 and grid.top and [*map(grid.is_text, range(grid.width))] == [False] * last + [True]
    ):
        grid.keep([last, *range(last)])


def _has_row_numbers(grid: Grid) -> bool:
    if grid.width < 4 or not grid.top or folded(grid.names[0]) not in ("", "obs", "index"):
        return False
    is_counting = any(
        grid.column(0) == [str(first + i) for i in range(len(grid.body))] for first in (0, 1)
    )
    return is_counting and (grid.is_text(1) or vocabulary.is_grouping(grid.names[1]))


def _are_labels(grid: Grid, kind: str | None) -> bool:
    """Whether a first column that is mostly numbers names the rows."""
    if not all(map(is_numeric, grid.column(0))):
        return grid.width > 2 or (bool(grid.top) and not is_numeric(grid.column(0)[-1]))
    if not grid.top:
        return False
    first, *rest = grid.names
    outcomes = [vocabulary.level_key(name) for name in rest if not vocabulary.is_total(name)]
    is_over_codes = len(outcomes) > 1 and all(map(is_numeric, outcomes)) and not is_numeric(first)
    is_named = vocabulary.is_identifier(first) or (
        vocabulary.is_grouping(first) and not any(map(vocabulary.is_grouping, rest))
    )
    is_beside_two = (
        len(outcomes) == 2
        and folded(first) not in meaning.USUAL
        and (kind in _TWO_COLUMNS or meaning.usual_order(outcomes))
    )
    if not first or is_over_codes or is_named or is_beside_two:
        return True
    if len(rest) > 1 and len(outcomes) == len(rest) and not any(map(vocabulary.is_size, rest)):
        tell(
            f"The first column, {first!r}, was read as counts. "
            f"If it holds labels, add --group {first!r}."
        )
    return False


def check_is_crosstab(grid: Grid, stubs: int, kind: str | None) -> None:
    """A file of subjects must never pass for a table of counts."""
    columns = [grid.column(i) for i in range(stubs, grid.width)]
    labels = [
        tuple(cells[:stubs])
        for _, cells in grid.body
        if stubs and all(cells[:stubs]) and not _SHARE.search(" ".join(cells[:stubs]))
    ]
    has_words = len(grid.body) > 1 and any(map(grid.is_text, range(stubs, grid.width)))
    is_a_row_per_cell = stubs > 1 and len(columns) == 1 and "/" not in columns[0][0]
    is_in_doubt = kind is None and (
        _are_codes(columns) or any(map(vocabulary.is_identifier, grid.names[: stubs + 1]))
    )
    if (
        not columns
        or has_words
        or is_a_row_per_cell
        or len(set(labels)) < len(labels)
        or is_in_doubt
    ):
        names = grid.names if any(grid.names) else grid.body[0][1]
        unless = " If it is one, give --kind." if is_in_doubt and not has_words else ""
        raise InputError(f"This does not look like a cross-tabulation. {advice(names)}{unless}")


def _are_codes(columns: list[list[str]]) -> bool:
    if any(len(column) >= 8 and set(column) <= {"0", "1", "2", ""} for column in columns):
        return True
    return all(len(column) > 2 and set(column) <= {"0", "1"} for column in columns)


def _is_share(headings: list[str], cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    if any(bare(cell) != cell for cell in filled):  # counts with their percentages
        return False
    is_named = any(_SHARE.search(text) and not _NOT_A_SHARE.search(text) for text in headings)
    return is_named or (bool(filled) and all(cell.endswith("%") for cell in filled))


def drop_shares(grid: Grid, stubs: int) -> None:
    """Rows and columns of percentages beside the counts go; percentages alone are refused."""
    example, columns = grid.body[0][1][stubs:], range(stubs, grid.width)
    if body := [row for row in grid.body if not _is_share(row[1][1:stubs], row[1][stubs:])]:
        grid.body = body
    kept = [
        i
        for i in columns
        if body and not _is_share([row[i] for row in grid.top[-1:]], grid.column(i))
    ]
    names = [grid.names[i] for i in kept]
    are_only_sizes = all(
        vocabulary.is_total(name) or (vocabulary.is_size(name) and len(columns) > 2)
        for name in names
    )
    if not kept or (len(kept) < len(columns) and are_only_sizes):
        shown = next(cell for i, cell in zip(columns, example, strict=True) if i not in kept)
        raise InputError(
            f"The table holds percentages, such as {shown!r}, and not counts. Give the counts."
        )
    grid.keep([*range(stubs), *kept])

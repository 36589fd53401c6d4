"""Finding a cross-tabulation in a file: its rows of counts, under its headings, among its notes."""

import itertools
import re

import attrs

from fourfold.kernel.counts import MAX_CELLS
from fourfold.kernel.errors import InputError, option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import (
    MOST_LEVELS,
    SAMPLE,
    Row,
    Rows,
    Unsaved,
    clean,
    loose,
    quoted,
)
from fourfold_tools.tabulation.crosstabs.printed import printed_rows
from fourfold_tools.tabulation.words.numerals import is_numeric

_UNITS = re.compile(r"n|no\.|count|freq(uency)?|(n|no\.) ?\(%\)", re.IGNORECASE)
_NOTE = re.compile(r"[*#†]|(source|note|quelle)s?\b", re.IGNORECASE)
_MOST_OTHER_LINES = 50


@attrs.define
class CellGrid:
    """A rectangle of cleaned cells: rows of headings on ``top`` of the ``body``."""

    top: list[list[str]]
    body: list[Row]

    @property
    def width(self) -> int:
        return len(self.body[0][1])

    @property
    def names(self) -> list[str]:
        """For each column, the lowest heading that says more than 'n'."""
        stacks = ([row[i] for row in reversed(self.top) if row[i]] for i in range(self.width))
        return [
            min(stack, key=lambda name: bool(_UNITS.fullmatch(name)), default="")
            for stack in stacks
        ]

    def column(self, i: int) -> list[str]:
        return [cells[i] for _, cells in self.body]

    def is_text(self, i: int) -> bool:
        filled = list(filter(None, self.column(i)))
        return 2 * sum(map(is_numeric, filled)) < len(filled)

    def filled_down(self, i: int) -> list[str]:
        filled = [""]
        for cell in self.column(i):
            filled.append(cell or filled[-1])
        return filled[1:]

    def find(self, name: str) -> int | None:
        """The column with this heading, if there is one."""
        names = self.names
        found = (
            i for same in (clean, loose) for i, own in enumerate(names) if same(own) == same(name)
        )
        return next(found, None)

    def keep(self, columns: list[int]) -> None:
        self.top = [[row[i] for i in columns] for row in self.top]
        self.body = [(line, [cells[i] for i in columns]) for line, cells in self.body]


def advice(names: list[str]) -> str:
    return (
        f"If a row is a subject or a cell, name the columns with {option('group')} and "
        f"{option('outcome')} (and {option('count')}); they are "
        f"{quoted(filter(None, map(clean, names)), 12)}."
    )


def find_grid(rows: Rows) -> CellGrid:
    found = _rectangle(rows)
    first, last = (1, len(found)) if rows.stubs is not None else _extent(found)
    grid = CellGrid([cells for _, cells in found[:first]], found[first:last])
    for line, cells in found[last:]:
        mention(
            f"{rows.place(line).capitalize()} ({quoted(filter(None, cells), 3)}) was read as a "
            "note."
        )
    used = [i for i in range(grid.width) if any(grid.column(i))]
    if len(used) > 1:
        grid.top = _headings(grid.top, used)
    # A headed column with nothing in it is kept, to be refused as missing counts.
    headed = [
        i
        for i, name in enumerate(grid.top[-1] if grid.top else [])
        if name and i > min(used, default=0)
    ]
    grid.keep(sorted({*used, *(i for i in headed if not vocabulary.is_total(grid.top[-1][i]))}))
    return grid


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _rectangle(rows: Rows) -> list[Row]:
    """The rows that hold anything, cleaned and all as long."""
    most = MOST_LEVELS + _MOST_OTHER_LINES
    filled = (row for row in itertools.chain(rows.head, rows.rest) if any(map(clean, row[1])))
    found = list(itertools.islice(filled, most))
    if not found:
        raise InputError("The file is empty. Give one that holds a table.")
    if len(found) == most or max(len(cells) for _, cells in found) * len(found) > MAX_CELLS:
        limits = f"{MOST_LEVELS:,} rows and {MAX_CELLS:,} cells"
        raise InputError(f"A cross-tabulation has at most {limits}. {advice(found[0][1])}")
    if rows.separator == " " and len(rows.lines) < SAMPLE:
        found = printed_rows(rows.lines) or found
    found = [(line, [type(cell)(clean(cell)) for cell in cells]) for line, cells in found]
    _settle_formulas(found)
    width = max(len(cells) for _, cells in found)
    for (_, cells), (_, below) in itertools.pairwise(found[:10] if rows.separator else []):
        if len(below) == width and _lacks_stub(cells, below):
            cells.insert(0, "")
    return [(line, cells + [""] * (width - len(cells))) for line, cells in found]


def _settle_formulas(found: list[Row]) -> None:
    """A total that was never worked out is taken as blank. Any other such formula is refused."""
    totalled: set[int] = set()
    for _, cells in found:
        is_total_row = any(map(vocabulary.is_total, cells[:2]))
        has_parts = sum(map(is_numeric, cells)) > 1
        for i, cell in enumerate(cells):
            if not isinstance(cell, Unsaved):
                totalled |= {i} if vocabulary.is_total(cell) else set()
            elif is_total_row or (i in totalled and has_parts):
                cells[i] = ""
            else:
                raise cell.refusal()


def _lacks_stub(cells: list[str], below: list[str]) -> bool:
    """Whether these are headings as R writes them, with none for the row names."""
    is_one_short = (
        len(cells) == len(below) - 1 > 1 and all(cells) and all(map(is_numeric, below[1:]))
    )
    if not any(map(is_numeric, cells)):
        return is_one_short
    return is_one_short and is_numeric(cells[0]) and (not is_numeric(below[0]) or _are_codes(cells))


def _extent(found: list[Row]) -> tuple[int, int]:
    """The first row of counts, and the one after the last."""
    counted = [i for i, (_, cells) in enumerate(found) if any(map(is_numeric, cells[1:]))]
    counted = counted or [i for i, (_, cells) in enumerate(found) if is_numeric(cells[0])]
    if not counted:
        raise InputError(
            f"The file holds no counts. {advice(max((c for _, c in found[:5]), key=_filled))}"
        )
    first, last = counted[0], len(found)
    while first + 2 < last and _is_title(found[first][1], found[first + 1][1]):
        first = min((i for i in counted if i > first), default=last - 1)
    while last - 1 > first and _is_note(found[last - 1], found[first : last - 1]):
        last -= 1
    while last - first > 1 and _is_heading(found[first][1], found[first + 1 : last], found[:first]):
        first += 1
    return first, last


def _is_title(cells: list[str], below: list[str]) -> bool:
    """A title can hold a number, but has a longer row of headings under it."""
    return _filled(cells) < _filled(below) and not any(map(is_numeric, below))


def _is_note(row: Row, above: list[Row]) -> bool:
    line, cells = row
    if _filled(cells) >= max(_filled(each) for _, each in above):
        return not any(map(is_numeric, cells)) and bool(_NOTE.match(cells[0]))
    is_apart = line > above[-1][0] + 1 and not any(map(vocabulary.is_total, cells))
    has_counts = any(map(is_numeric, cells))
    return bool(_NOTE.match(cells[0])) or (not has_counts and (is_apart or _filled(cells) == 1))


def _are_codes(cells: list[str]) -> bool:
    """0, 1, … or 1, 2, … in any order; or years in order."""
    keys = [vocabulary.level_key(cell) for cell in cells]
    are_years = keys == sorted(set(keys)) and all(re.fullmatch(r"(19|20)\d\d", key) for key in keys)
    counting = ({str(first + i) for i in range(len(keys))} for first in (0, 1))
    return len(keys) > 1 and (
        set(keys) in counting or (are_years and int(keys[-1]) - int(keys[0]) <= 5 * len(keys))
    )


def _is_heading(cells: list[str], below: list[Row], above: list[Row]) -> bool:
    """Whether a row that holds numbers names the columns, as 'arm,0,1' does."""
    after = below[0][1]
    numeric = [i for i, cell in enumerate(after) if is_numeric(cell)]
    stub = next(i for i, cell in enumerate(after) if cell)
    headings = [row for _, row in above[-2:] if _filled(row) > 1]
    if headings and all(any(row[i] for row in headings) for i in numeric[1:]):
        return False  # the headings have been found
    is_word_over_numbers = any(
        cells[i] and not is_numeric(cells[i]) for i in numeric if i or len(below) > 1
    )
    if (
        _filled(cells) == 1 < len(numeric)
        or is_word_over_numbers
        or (not cells[stub] and all(row[stub] for _, row in below[:2]))
    ):
        return True
    if len(below) < 2 or is_numeric(cells[stub]) or len(numeric) < 2:
        return False
    shown = ", ".join(filter(None, cells))
    if _are_codes([cells[i] for i in numeric]):
        tell(
            f"The first row ({shown}) was read as headings. "
            "If it holds counts, put headings above it."
        )
        return True
    tell(
        f"The first row ({shown}) was read as counts. "
        "If it holds headings, leave its first cell empty."
    )
    return False


def _headings(rows: list[list[str]], used: list[int]) -> list[list[str]]:
    """The rows above the counts, without titles, or a line of units under complete headings."""
    kept = []
    for place, cells in enumerate(rows[-3:], start=-len(rows[-3:])):
        is_indented = not any(cells[: used[0] + 1])
        if is_indented or 2 * _filled(cells) > len(used) or (place == -1 and _filled(cells) > 1):
            kept.append(cells)
            if len({cells[i] for i in used[1:]} - {""}) == len(used) - 1 > 1:
                break
    return kept

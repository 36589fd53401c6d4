"""Which columns of a cross-tabulation hold labels, which hold counts, and which hold neither."""

import re
from typing import Any

from fourfold.kernel.errors import InputError, option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import Rows, folded, quoted
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.crosstabs.grid import CellGrid, advice
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, Form
from fourfold_tools.tabulation.records.attribute_columns import Spread
from fourfold_tools.tabulation.words import meaning
from fourfold_tools.tabulation.words.numerals import Notation, bare, is_numeric

_SHARE = re.compile(
    r"%|\b(percent(age)?|pct|prozent|proportion|expected|residual)\b", re.IGNORECASE
)
# 'n (%)' heads counts, and '>50%' is a category.
_NOT_A_SHARE = re.compile(r"\bn\b|\bno\.|\d ?%", re.IGNORECASE)
_RATES = "mean rate risk prop share".split()  # noqa: SIM905
_COVARIATES = ("dose", "year", "age", "week", "day", "score", "code")
_REMARKS = re.compile(r"(note|comment|remark|source)s?|", re.IGNORECASE)


def count_stubs(grid: CellGrid, form: Form | None, choices: Choices, indexed: int) -> int:
    """How many leading columns hold labels, once row numbers are dropped.

    ``indexed`` is how many were a frame's index.
    """
    if indexed and choices.group is None and not choices.strata:
        return indexed
    _tidy_last_column(grid)
    if choices.group is not None or choices.strata:
        return _named_stubs(grid, choices)
    if _has_row_numbers(grid):
        mention("The first column only numbers the rows.")
        grid.keep(list(range(1, grid.width)))
    stubs = [*map(grid.is_text, range(grid.width)), False].index(False)
    if stubs == 1 and grid.width > 3 and grid.top and not grid.names[1] and not all(grid.column(0)):
        return 2  # SPSS: the variable's name, then its codes
    return stubs or int(grid.width > 1 and _are_labels(grid, form))


def _named_stubs(grid: CellGrid, choices: Choices) -> int:
    """Keep the named columns of labels, with several of strata crossed, and those after them."""
    if choices.group is None:
        raise InputError(
            f"{option('strata')} needs {option('group')} beside it. {advice(grid.names)}"
        )
    places = []
    for name in (*choices.strata, choices.group):
        if (place := grid.find(name)) is None or place == grid.width - 1 or place in places:
            raise InputError(f"No column of labels is called {name!r}. {advice(grid.names)}")
        places.append(place)
    if unused := [grid.names[i] for i in range(max(places)) if i not in places]:
        tell(f"The columns before {grid.names[max(places)]!r} were not used: {quoted(unused)}.")
    if len(places) > 2:
        _cross(grid, places[:-1])
    grid.keep([*places[:-1][:1], places[-1], *range(max(places) + 1, grid.width)])
    return min(len(places), 2)


def _cross(grid: CellGrid, places: list[int]) -> None:
    """Join these columns of labels in the first of them. Rows of their totals go."""
    grid.top[-1][places[0]] = " × ".join(grid.names[i] for i in places)
    body = []
    for (line, cells), labels in zip(
        grid.body, zip(*map(grid.filled_down, places), strict=True), strict=True
    ):
        if any(map(vocabulary.is_total, labels)):
            mention("Totals over the strata were not counted.")
        else:
            cells[places[0]] = ", ".join(labels)
            body.append((line, cells))
    grid.body = body or grid.body


def _tidy_last_column(grid: CellGrid) -> None:
    """Remarks after the counts are dropped, and labels after them are brought to the front."""
    last = grid.width - 1
    if last > 2 and grid.is_text(last) and _REMARKS.fullmatch(grid.names[last]):
        name = f", {grid.names[last]!r}," if grid.names[last] else ""
        mention(f"The last column{name} holds remarks.")
        grid.keep(list(range(last)))
    elif (
        last > 1 and grid.top and [*map(grid.is_text, range(grid.width))] == [False] * last + [True]
    ):
        grid.keep([last, *range(last)])


def _has_row_numbers(grid: CellGrid) -> bool:
    if grid.width < 4 or not grid.top or folded(grid.names[0]) not in ("", "obs", "index"):
        return False
    is_counting = any(
        grid.column(0) == [str(first + i) for i in range(len(grid.body))] for first in (0, 1)
    )
    return is_counting and (grid.is_text(1) or vocabulary.is_grouping(grid.names[1]))


def _are_labels(grid: CellGrid, form: Form | None) -> bool:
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
        and (
            (form and form.needs_two(COLUMNS) and ROWS in form.sizes)
            or meaning.usual_order(outcomes)
        )
    )
    if not first or is_over_codes or is_named or is_beside_two:
        return True
    if len(rest) > 1 and len(outcomes) == len(rest) and not any(map(vocabulary.is_size, rest)):
        tell(
            f"The first column, {first!r}, was read as counts. "
            f"If it holds labels, add {option('group', first)}."
        )
    return False


def check_is_crosstab(grid: CellGrid, stubs: int, is_stated: bool) -> None:
    """A file of subjects must never pass for a table of counts."""
    columns = [grid.column(i) for i in range(stubs, grid.width)]
    labels = [
        tuple(cells[:stubs])
        for _, cells in grid.body
        if stubs and all(cells[:stubs]) and not _SHARE.search(" ".join(cells[:stubs]))
    ]
    has_words = len(grid.body) > 1 and any(map(grid.is_text, range(stubs, grid.width)))
    is_a_row_per_cell = stubs > 1 and len(columns) == 1 and "/" not in columns[0][0]
    is_in_doubt = not is_stated and (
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
        unless = f" If it is one, give {option('kind')}." if is_in_doubt and not has_words else ""
        raise InputError(f"This does not look like a cross-tabulation. {advice(names)}{unless}")


def _are_codes(columns: list[list[str]]) -> bool:
    if any(len(column) >= 8 and set(column) <= {"0", "1", "2", ""} for column in columns):
        return True
    return all(len(column) > 2 and set(column) <= {"0", "1"} for column in columns)


def _is_share(headings: list[str], cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    if any(bare(cell) != cell for cell in filled):  # counts with their percentages
        return False
    if any(folded(text) in _RATES for text in headings) and any("0." in cell for cell in filled):
        return True
    is_named = any(_SHARE.search(text) and not _NOT_A_SHARE.search(text) for text in headings)
    return is_named or (bool(filled) and all(cell.endswith("%") for cell in filled))


def drop_shares(grid: CellGrid, stubs: int) -> None:
    """Rows and columns of percentages beside the counts go; percentages alone are refused."""
    example, columns = grid.body[0][1][stubs:], range(stubs, grid.width)
    if body := [row for row in grid.body if not _is_share(row[1][1:stubs], row[1][stubs:])]:
        if len(body) < len(grid.body):
            mention("Rows of percentages or expected counts were not counted.")
        grid.body = body
    kept = [
        i
        for i in columns
        if body and not _is_share([row[i] for row in grid.top[-1:]], grid.column(i))
    ]
    headings, is_kept = grid.names, set(kept)
    names = [headings[i] for i in kept]
    are_only_sizes = all(
        vocabulary.is_total(name) or (vocabulary.is_size(name) and len(columns) > 2)
        for name in names
    )
    if not kept or (len(kept) < len(columns) and are_only_sizes):
        shown = next(cell for i, cell in zip(columns, example, strict=True) if i not in kept)
        raise InputError(
            f"The table holds percentages, such as {shown!r}, and not counts. Give the counts."
        )
    if shares := dict.fromkeys(
        grid.top[-1][i] if grid.top else "" for i in columns if i not in is_kept
    ):
        mention(f"Columns of percentages or expected counts were not counted: {quoted(shares)}.")
    grid.keep([*range(stubs), *kept])


def drop_covariates(grid: CellGrid, stubs: int) -> None:
    """A column of doses or years beside the labels is no outcome."""
    names = grid.names
    found = [i for i in range(stubs, grid.width) if stubs and folded(names[i]) in _COVARIATES]
    if len(found) == 1 and grid.width - stubs > 2:
        tell(
            f"The column {names[found[0]]!r} was not counted. If it holds the groups, give "
            f"{option('group', names[found[0]])}."
        )
        grid.keep([i for i in range(grid.width) if i not in found])


def take_texts(grid: CellGrid, choices: Choices) -> dict[str, dict[str, str]]:
    """Take out the columns that hold a text for each row, before they are taken for labels."""
    found = {}
    for key, (each, name) in choices.beside.items():
        if each.holds != "texts":
            continue
        place = grid.find(name)
        body = [cells for _, cells in grid.body if not vocabulary.is_total(cells[0])]
        if not place or len({cells[0] for cells in body}) < len(body):
            raise InputError(
                f"There is no column {name!r} after one that names each row, for {each.option()}. "
                f"Name every column, with {option('group')} and {option('outcome')}."
            )
        known = (cells for cells in body if not vocabulary.is_missing(cells[place].casefold()))
        found[key] = {cells[0]: cells[place] for cells in known}
        grid.keep([i for i in range(grid.width) if i != place])
    return found


def take_named(grid: CellGrid, stubs: int, choices: Choices, rows: Rows) -> dict[str, Any]:
    """Take out the columns that were named for attributes: one number, or one for each row."""
    found: dict[str, Any] = {}
    for key, (each, name) in choices.beside.items():
        if each.holds == "texts":
            continue
        place = grid.find(name)
        if place is None or stubs != 1 or each.holds == "amounts":
            raise InputError(
                f"There is no column {name!r} beside one of labels, for {each.option()}. Give "
                f"numbers; or name every column, with {option('group')} and {option('events')}."
            )
        notation = Notation.of(grid.column(place), rows.separator)
        body = [row for row in grid.body if not vocabulary.is_total(row[1][0])]
        values = {cells[0]: notation.ratio(cells[place], rows.place(line)) for line, cells in body}
        spread = Spread(0, min(values.values()), max(values.values()))
        found[key] = spread.value(each, name) if each.holds == "number" else values
        grid.keep([i for i in range(grid.width) if i != place or i < stubs])
    return found


def take_expected(grid: CellGrid, stubs: int, notation: Notation, rows: Rows) -> dict[str, float]:
    """Take out the expected counts that stand beside one column, or one row, of observed ones."""
    if stubs != 1:
        return {}
    names, labels = grid.names, grid.column(0)
    found: list[tuple[str, str, int]] = []
    if len(labels) == 2 and vocabulary.is_expected(labels[1], labels[0]):
        line, cells = grid.body.pop()
        found = [(name, cell, line) for name, cell in zip(names[1:], cells[1:], strict=True)]
    elif observed := [
        i for i in range(1, grid.width) if not _is_share(names[i : i + 1], grid.column(i))
    ]:
        beside = names[observed[0]]
        expected = [i for i in range(1, grid.width) if vocabulary.is_expected(names[i], beside)]
        if expected and len(set(observed) - set(expected)) == 1:
            found = [(cells[0], cells[expected[0]], line) for line, cells in grid.body]
            grid.keep([i for i in range(grid.width) if i != expected[0]])
    return {label: notation.ratio(cell, rows.place(line)) for label, cell, line in found if cell}

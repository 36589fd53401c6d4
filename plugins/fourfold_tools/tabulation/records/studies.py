"""A whole table to a row: the headings that need no flag, and a name for each row."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import attrs

from fourfold.kernel.errors import option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import Row, Rows, Unsaved, clean, loose, quoted
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, Form
from fourfold_tools.tabulation.header import Header
from fourfold_tools.tabulation.records import row_records
from fourfold_tools.tabulation.words.numerals import is_numeric

CELLS: tuple[tuple[str, ...], ...] = (
    ("a", "b", "c", "d"),
    ("ai", "bi", "ci", "di"),
    ("n11", "n12", "n21", "n22"),
)
FRACTIONS: tuple[tuple[str, ...], ...] = (
    ("events1", "total1", "events2", "total2"),
    ("events1", "n1", "events2", "n2"),
    ("x1", "n1", "x2", "n2"),
    ("e1", "n1", "e2", "n2"),
    ("ai", "n1i", "ci", "n2i"),
    ("n1", "N1", "n2", "N2"),
)
_STUDY = re.compile("stud|trial|strat|author|site|cent[er]|gene|table|id$", re.IGNORECASE)


def has_all(header: Header, names: Sequence[str]) -> bool:
    """Letter case does not count, unless it is all that tells two of the names apart."""
    same = loose if len(set(map(loose, names))) == len(names) else clean
    return set(map(same, names)) <= set(map(same, header.names))


def with_usual_headings(rows: Rows, form: Form | None, choices: Choices) -> Choices:
    """The choices, with ``cells`` or ``fractions`` if the source has their usual headings."""
    others = set(choices.given) - {"strata", "where", "categories", "missing"}
    is_fourfold = form is None or (
        form.needs_two(ROWS) and form.needs_two(COLUMNS) and not form.is_paired
    )
    if not is_fourfold or others - {"event", "reference"}:
        return choices
    header = Header.find(rows, [name for names in (*FRACTIONS, *CELLS) for name in names])
    for names in FRACTIONS:
        if has_all(header, names):
            return attrs.evolve(choices, fractions=names)
    names = next((each for each in CELLS if has_all(header, each)), ())
    if not names or (
        names == CELLS[0] and (others or not _are_cells(rows, header, form is not None))
    ):
        return choices
    return attrs.evolve(choices, cells=names)


def _are_cells(rows: Rows, header: Header, is_stated: bool) -> bool:
    """Whether a, b, c and d are a table's cells, and not grades. Any doubt is said."""
    letters = [name for name in header.names if len(name) == 1 and name.lower() in "abcdefu"]
    if len(letters) > 4 or is_stated:
        return len(letters) <= 4
    if "".join(letters).isupper() and not _STUDY.match(header.names[0]):
        tell(
            "A, B, C and D were read as categories. If they are a table's cells, give "
            f"{option('cells', letters)}."
        )
        return False
    other = forms.unrestricted([ROWS, COLUMNS] if len(rows.head) > header.place + 2 else [COLUMNS])
    tell(
        "Each row was read as a two-by-two table with the cells a, b, c and d. If those are four "
        f"categories, add {option('kind', other)}."
    )
    return True


def with_names(rows: Rows, choices: Choices, by: Sequence[str] = ()) -> tuple[Rows, Choices]:
    """The rows with a column that gives each a name of its own, and that column as the strata."""
    counts = choices.cells or choices.fractions
    if not counts or choices.strata:
        return rows, choices
    header = Header.find(rows, [*by, *counts])
    used = [header.index(name) for name in (*by, *counts)]
    place = _column_of_names(rows, header, used, choices)
    if others := [name for i, name in enumerate(header.names) if name and i not in (*used, place)]:
        mention(f"Each row is a stratum. Not counted: {quoted(others)}.")
    names = [*header.names, ""][: max(place + 1, len(header.names))]
    names[place] = names[place] or next(
        name for n in itertools.count() if loose(name := "row" + "'" * n) not in map(loose, names)
    )
    body = _named(rows, header, place)
    named = Rows.of(
        itertools.chain([(rows.head[header.place][0], names)], body), rows.separator, rows.stubs
    )
    named.declared = rows.declared
    return named, attrs.evolve(choices, strata=names[place])


def _column_of_names(rows: Rows, header: Header, used: list[int], choices: Choices) -> int:
    """The first other column whose cells mostly differ, words before numbers; or a new one."""
    filtered = set(map(loose, (*choices.where, *choices.categories)))
    found = []
    for i, name in enumerate(header.names):
        cells = [clean(cell) for cell in row_records.sample(rows, header, i)]
        least = len(cells) if loose(name) in filtered else len(cells) / 2 + 0.5
        if i not in used and len(set(cells) - {""}) >= least and header.names.count(name) == 1:
            is_text = not all(map(is_numeric, filter(None, cells)))
            found += [(not is_text, i)] if is_text or i == 0 else []
    return min(found, default=(False, len(header.names)))[1]


def _named(rows: Rows, header: Header, place: int) -> Iterator[Row]:
    """A name that is missing, or was used before, is replaced or followed by the row's line."""
    seen: set[str] = set()
    body: Iterable[Row] = (row for row in header.body(rows) if any(map(clean, row[1])))
    for line, given in body:
        cells = [*header.fitted(rows, line, given), ""][: max(place + 1, len(header.names))]
        key = vocabulary.level_key(cells[place])
        if vocabulary.is_missing(key) or key == "-" or isinstance(cells[place], Unsaved):
            cells[place] = rows.place(line)
        elif key in seen and not (vocabulary.is_total(key) or cells == header.names):
            cells[place] = f"{clean(cells[place])} ({rows.place(line)})"
        seen.add(key)
        yield line, cells

"""The rows under a header, as records of the columns that are used."""

import collections
import heapq
import itertools
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from fourfold.kernel.errors import option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import SAMPLE, Row, Rows, clean, quoted
from fourfold_tools.tabulation.header import Header
from fourfold_tools.tabulation.words.numerals import Notation, is_numeric

Key = tuple[str, ...]

_REMEMBERED = 200_000  # distinct rows held before they are handed on
_FEWEST_TO_JUDGE = 10
_SURVEY_MARK = '{"ImportId"'
_HEADING = re.compile(
    r".*[?:]|(\S+ ){4,}\S+|(open-ended )?response|[(\[][^\d]*[)\]]", re.IGNORECASE
)


class Record(NamedTuple):
    """Some cells, how many rows have them, and the first and last such line."""

    cells: Key
    times: int
    first: int
    last: int


def distinct(rows: Rows, header: Header, columns: Sequence[int], skipped: int) -> Iterator[Record]:
    """The rows after the first ``skipped``, in these columns. Wholly blank rows are no data."""
    width = len(header.names)
    pick: Callable[[list[str]], Key] = operator.itemgetter(*columns, columns[0])
    body: Iterable[Row] = itertools.islice(header.body(rows), skipped, None)
    if is_one_column := width == 1 and rows.stubs is None:
        body = _with_gaps(body, [row for row in rows.blanks if row[0] > rows.head[header.place][0]])
    seen: dict[Key, list[int]] = {}
    for line, cells in body:
        key = pick(cells if len(cells) == width else header.fitted(rows, line, cells))
        if entry := seen.get(key):
            entry[0] += 1
            entry[2] = line
        elif any(map(clean, key)):
            seen[key] = [1, line, line]
            if len(seen) > _REMEMBERED:
                yield from (Record(key[:-1], *entry) for key, entry in seen.items())
                seen.clear()
        elif rows.stubs is not None or is_one_column or any(map(clean, cells)):
            yield Record(key[:-1], 1, line, line)
    yield from (Record(key[:-1], *entry) for key, entry in seen.items())


def _with_gaps(body: Iterable[Row], blanks: list[Row]) -> Iterator[Row]:
    """In a file of one column a blank line is a blank value, unless only such lines follow it."""
    gaps: list[Row] = []
    for row in heapq.merge(body, blanks):
        gaps.append(row)
        if row[1]:
            yield from gaps
            gaps.clear()
    if len(gaps) > 1:
        mention(f"The {len(gaps):,} blank lines at the end were not counted as rows.")


def sample(rows: Rows, header: Header, column: int) -> list[str]:
    """A column's cells in the first rows."""
    below = (cells for _, cells in rows.head[header.place + 1 :])
    return [cells[column] if column < len(cells) else "" for cells in below]


def notation_of(rows: Rows, header: Header, columns: Sequence[int]) -> Notation:
    return Notation.of((cell for i in columns for cell in sample(rows, header, i)), rows.separator)


def heading_rows(rows: Rows, header: Header, columns: Sequence[int]) -> int:
    """How many rows under the header are more headings, as a survey's export has."""
    top = [cells for _, cells in rows.head[header.place + 1 : header.place + 4]]
    for place, cells in enumerate(top, start=1):
        if any(cell.lstrip().startswith(_SURVEY_MARK) for cell in cells):
            return place
    samples = [[clean(cell) for cell in sample(rows, header, i)] for i in columns]
    if not samples or len(samples[0]) < _FEWEST_TO_JUDGE:
        return 0
    others = [sample(rows, header, i) for i in range(len(header.names)) if i not in columns]
    count = 0
    while count < 2 and _is_heading(
        *([each[count:] for each in some] for some in (samples, others))
    ):
        count += 1
    if not count and all(map(_stands_alone, samples)) and len(samples) > 1:
        tell(
            f"The first row ({quoted(each[0] for each in samples)}) is like no other, and was "
            "counted. If it holds headings, remove it."
        )
    return count


def _stands_alone(cells: list[str]) -> bool:
    """Whether the first cell is a word that never comes again, among labels that do."""
    first, counts = (
        vocabulary.level_key(cells[0]),
        collections.Counter(map(vocabulary.level_key, cells)),
    )
    if vocabulary.is_missing(first) or counts[first] > 1 or is_numeric(first):
        return False
    return 2 * len(counts) <= len(cells) or _are_numbers(cells[2:])


def _are_numbers(cells: list[str]) -> bool:
    present = [cell for cell in cells if not vocabulary.is_missing(vocabulary.level_key(cell))]
    return bool(present) and all(map(is_numeric, present))


def _is_heading(used: list[list[str]], others: list[list[str]]) -> bool:
    """Words that stand alone in every used column, and could hardly be a subject's."""
    filled = [cells for cells in used if cells[0]]
    if not filled or not all(map(_stands_alone, filled)):
        return False
    is_worded = any(
        _HEADING.fullmatch(cells[0]) and not any(map(_HEADING.fullmatch, cells[2:]))
        for cells in filled
    )
    over_numbers = sum(
        _stands_alone(cells) and _are_numbers(cells[2:]) for cells in (*filled, *others)
    )
    are_the_only_rare = len(filled[0]) > 2 * _FEWEST_TO_JUDGE and all(
        min(collections.Counter(cells[2:]).values()) > 2 for cells in filled
    )
    return is_worded or (len(filled) > 1 and are_the_only_rare) or over_numbers > (len(filled) == 1)


def tell_unused_counts(rows: Rows, header: Header, used: Sequence[int]) -> None:
    """When each row is taken as one subject, point to a column that looks like its count."""
    combinations = list(zip(*(sample(rows, header, i) for i in used), strict=True))
    is_each_once = len(rows.head) < SAMPLE and 3 < len(combinations) == len(set(combinations))
    for i, name in enumerate(header.names):
        if i in used or not name or not (is_each_once or vocabulary.is_count(name)):
            continue
        cells = [vocabulary.level_key(cell) for cell in sample(rows, header, i)]
        cells = [re.sub("[, ]", "", cell) for cell in cells if not vocabulary.is_missing(cell)]
        are_counts = all(map(str.isdecimal, cells)) and bool(set(cells) - {"1"})
        if are_counts and not vocabulary.is_identifier(name):
            tell(
                f"Each row was counted as one subject, and the column {name!r} was not used. "
                f"If it holds counts, add {option('count', name)}."
            )
            return


def is_missing_count(rows: Rows, codes: Sequence[str] | None, name: str, key: str) -> bool:
    """A code that is also a possible count is taken as one, unless the source says not."""
    declared = rows.declared.get(name)
    if declared and key in map(vocabulary.level_key, declared.missing):
        return True
    if codes is None:
        return vocabulary.is_missing(key)
    is_code = key in map(vocabulary.level_key, codes)
    if is_code and key.isdecimal():
        tell(f"{key} in {name!r} was read as a count; {option('missing')} is for labels.")
    return not key or (is_code and not key.isdecimal())

"""Cross-tabulations as R, SAS, SPSS and Stata print them, turned into rows of cells."""

import collections
import re
from typing import NamedTuple

from fourfold.kernel.errors import InputError
from fourfold_tools.readers.delimited import BARS, RULE, WORD, phrases
from fourfold_tools.readers.rows import Row
from fourfold_tools.readers.vocabulary import is_total

_NUMBER = re.compile(r"[-+]?[\d.,'’]*\d([eE][-+]?\d+)?%?(/[\d.,]+)?(\s*\(.*\))?")
_STRATUM = re.compile(r"\s*(?:, , +|-> |Controlling for )(?:[^=]*= ?)?(.+)")
_LEGEND = re.compile(r"\s*(Frequency|Col Pct|Row Pct|Percent)\b")


class _Line(NamedTuple):
    number: int
    text: str
    words: list[re.Match[str]]
    trailing: int  # how many of the last words are numbers

    def cells(self, width: int) -> list[str]:
        """Whatever comes first as one label, then ``width`` cells."""
        label = " ".join(word[0] for word in self.words[:-width])
        return [label, *(word[0] for word in self.words[-width:])]

    @property
    def is_percentages(self) -> bool:
        numbers = [word[0] for word in self.words[len(self.words) - self.trailing :]]
        is_bare = self.trailing == len(self.words) or "%" in self.words[0][0]
        return is_bare and all(re.search(r"\.\d\d?$|%$", number) for number in numbers)


def _line(number: int, text: str) -> _Line:
    words = list(WORD.finditer(text))
    is_number = [bool(_NUMBER.fullmatch(word[0])) for word in reversed(words)]
    return _Line(number, text, words, [*is_number, False].index(False))


def printed_rows(texts: list[tuple[int, str]]) -> list[Row]:
    """The header, if there is one, and the rows: each a label, or stratum and label, then cells."""
    lines = [_line(n, text) for n, text in texts if WORD.search(text) and not RULE.fullmatch(text)]
    if any(not line.is_percentages and line.trailing for line in lines):
        lines = [line for line in lines if not (line.trailing and line.is_percentages)]
    width = _width(lines)
    starts = [
        i
        for i, line in enumerate(lines)
        if line.trailing >= width and not _STRATUM.match(line.text)
    ]
    if not starts:
        return [(line.number, phrases(line.text)) for line in lines]
    first = _first_row(lines, starts, width)
    header = _header_line(lines[:first], width)
    rows = _body(lines, first, width, header)
    names = _header(header, lines[first], width) if header else None
    if not (header and names):
        return rows
    if header.words[0].start() > lines[first].words[0].end():
        _drop_row_numbers(rows)
    return [(header.number, [""] * (len(rows[0][1]) - len(names)) + names), *rows]


def _width(lines: list[_Line]) -> int:
    """The number of columns of counts. A label can be a number, or end in one: 'Dose 1'."""
    sizes = collections.Counter(
        line.trailing for line in lines if line.trailing and not _STRATUM.match(line.text)
    )
    width = max(sizes, key=lambda size: (sizes[size], size), default=1)
    body = [line for line in lines if line.trailing == width]
    if width < 3 or not body:
        return width
    first, above = body[0], lines[max(lines.index(body[0]) - 1, 0)]
    is_unheaded = (
        above.words[0].start() >= first.words[-width].end()
        and above.words[-1].end() == first.words[-1].end()
    )
    has_short_total = any(
        is_total(line.words[0][0]) and line.trailing == len(line.words) - 1 == width - 1
        for line in lines
    )
    is_in_a_phrase = all(
        len(phrases(line.text)) == width < len(line.words)
        and " " in phrases(line.text)[0]
        and phrases(line.text)[0].endswith(" " + line.words[-width][0])
        for line in body
    )
    return width - (
        has_short_total or is_in_a_phrase or (is_unheaded and len(above.words) >= width - 1)
    )


def _header_line(above: list[_Line], width: int) -> _Line | None:
    """The line over the counts; or, as pandas prints, the one over the name of the index."""
    is_named_below = (
        len(above) > 1 and len(above[-1].words) == 1 < width and len(above[-2].words) == width + 1
    )
    return above[-1 - is_named_below] if above else None


def _drop_row_numbers(rows: list[Row]) -> None:
    """A printed data frame has them before its labels."""
    parts = [cells[0].partition(" ") for _, cells in rows]
    counting = ([str(first + i) for i in range(len(rows))] for first in (0, 1))
    if [number for number, _, _ in parts] in counting and all(label for _, _, label in parts):
        for (_, cells), (_, _, label) in zip(rows, parts, strict=True):
            cells[0] = label


def _first_row(lines: list[_Line], starts: list[int], width: int) -> int:
    """Where the counts begin. A header of codes, as in 'arm 0 1', looks like a row of counts."""
    while len(starts) > 1 and starts[1] != starts[0] + 1:
        starts = starts[1:]  # a title that happens to end in numbers
    top = starts[0]
    if len(starts) < 2:
        return top
    first, second = (lines[i].words[0].start() for i in starts[:2])
    is_bare = len(lines[top].words) == width < len(lines[top + 1].words)
    is_spanned = (
        top > 0
        and len(lines[top - 1].words) == 1
        and lines[top - 1].words[0].start() > first
        and second == first + 2
    )
    return top + (is_bare or (is_spanned and width > 1))


def _body(lines: list[_Line], first: int, width: int, header: _Line | None) -> list[Row]:
    rows: list[Row] = []
    stratum, is_over = [], False
    for place, line in enumerate(lines):
        if found := _STRATUM.match(line.text):
            stratum, is_over = [found[1]], True
        elif header and line.text.split() == header.text.split():
            is_over = bool(rows) and not stratum
        elif place >= first and line.trailing >= width and not is_over:
            rows.append((line.number, [*stratum, *line.cells(width)]))
            is_over = is_total(line.cells(width)[0])
        elif place >= first and not is_over:
            _check_not_a_row(line, rows)
            is_over = True
        elif (
            place > first and line.trailing >= max(width, 2) and not re.search(r"\d\.\d", line.text)
        ):
            raise InputError(
                f"Line {line.number:,} holds counts after the table's end. "
                "Keep one table in the file."
            )
        is_over = is_over and place != first - 1
    return rows


def _check_not_a_row(line: _Line, rows: list[Row]) -> None:
    if (
        rows
        and line.number == rows[-1][0] + 1
        and any(word[0].isdigit() for word in line.words)
        and "=" not in line.text
    ):
        raise InputError(
            f"Line {line.number:,} has fewer counts than the rows above it. Give every cell; "
            "0 if it is empty."
        )


def _header(line: _Line, row: _Line, width: int) -> list[str] | None:
    """The stub's name and a name for each column; ``None`` if the line is only a title."""
    by_gaps, words = phrases(line.text), [word[0] for word in line.words]
    by_bars = [cell.strip() for cell in re.split(f"[{BARS}]", line.text.strip().strip(BARS))]
    if len(by_bars) == width + 1:
        return ["" if _LEGEND.match(by_bars[0]) else by_bars[0], *by_bars[1:]]
    if len(by_gaps) == width + 1:
        return by_gaps
    if aligned := _by_right_edges(line, row, width):
        return aligned
    for names in (by_gaps, words):
        if len(names) in (width, width + 1):
            return names if len(names) > width else ["", *names]
    return None


def _by_right_edges(line: _Line, row: _Line, width: int) -> list[str] | None:
    """Names of several words, told apart because each ends where its column does."""
    edges = [word.end() for word in row.words[-width:]]
    if not set(edges) <= {word.end() for word in line.words}:
        return None
    stub_end = row.words[-width - 1].end() if len(row.words) > width else 0
    names = [""] * (width + 1)
    for word in line.words:
        column = (
            0
            if word.start() < stub_end
            else 1 + min(sum(word.end() > edge for edge in edges), width - 1)
        )
        names[column] = f"{names[column]} {word[0]}".strip()
    return names

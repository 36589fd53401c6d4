"""Splitting text into cells: at commas, semicolons, tabs or bars, or at spaces."""

import collections
import contextlib
import csv
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs

from fourfold_tools.readers.csv_rows import CsvRows
from fourfold_tools.readers.rows import SAMPLE, Rows, folded

BARS = "|│┃┆║¦"
RULE = re.compile(r"[\s|+:\u2500-\u257f]*[-=_\u2500-\u257fƒ]{3}[-=_\s|+:\u2500-\u257fƒˆ‚„…†‡‰Š‹Œ]*")
# A word, or quoted words, with any bracketed percentage that follows.
WORD = re.compile(rf'("(?:[^"]|"")*"|[^\s{BARS}]+)(\s*\(\s*[\d.,]+\s*%?\))?')

_GROUPED = re.compile(r"(?<![^\s(|])\d{1,3}(,\d{3})+(?![^\s(|])|\([\d.,]+\s*%?\)|\[\d*,\d*\]")


def rows_of(text: Iterable[str], wanted: Sequence[str]) -> Rows:
    lines = iter(text)
    head = list(itertools.islice(lines, SAMPLE))
    if hint := re.fullmatch(r'\ufeff?"?sep=(.)"?\s*', head[0] if head else "", re.IGNORECASE):
        head[0] = "\n"
    filled = [line for line in head if line.strip() and not RULE.fullmatch(line)]
    separator = hint[1] if hint else _separator(filled, wanted)
    if separator != " ":
        every: Iterator[str] = itertools.chain(head, lines)
        if separator == "|":
            every = ("\n" if RULE.fullmatch(line) else line for line in every)
        csv_rows = CsvRows(every, separator)
        return attrs.evolve(Rows.of(csv_rows.rows(), separator), in_blocks=csv_rows.blocks)
    split = _words if _spread(filled, _words) >= _spread(filled, phrases) else phrases
    numbered = enumerate(itertools.chain(head, lines), start=1)
    rows = Rows.of(((n, split(line)) for n, line in numbered if not RULE.fullmatch(line)), " ")
    rows.lines = [(n, line.rstrip().expandtabs()) for n, line in enumerate(head, start=1)]
    return rows


def _words(line: str) -> list[str]:
    return [match[0] for match in WORD.finditer(line)]


def phrases(line: str) -> list[str]:
    """Cells separated by a bar or by two or more spaces."""
    return [cell for cell in re.split(rf"\s*[{BARS}\t]\s*|\s{{2,}}(?!\()", line.strip()) if cell]


def _spread(lines: list[str], split: Callable[[str], list[str]]) -> int:
    """How many lines share the commonest number of cells, if that is two or more."""
    sizes = collections.Counter(len(split(line)) for line in lines)
    return max((count for size, count in sizes.items() if size > 1), default=0)


def _cells(separator: str, line: str) -> list[str]:
    with contextlib.suppress(csv.Error):
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return []


def _separator(lines: list[str], wanted: Sequence[str]) -> str:
    """The separator that most lines agree on; spaces if that is too few of them."""
    # In text separated by spaces, a comma inside a number separates nothing.
    plain = [_GROUPED.sub("0", line) if len(line.split()) > 1 else line for line in lines]
    votes = {
        mark: _spread(plain if mark == "," else lines, functools.partial(_cells, mark))
        for mark in "\t;,"
    }
    best = max(votes, key=votes.__getitem__)
    if _is_barred(lines):
        return "|"
    spaced = max(_spread(lines, _words), _spread(lines, phrases))
    if 2 * votes[best] >= len(lines) or (votes[best] > 1 and votes[best] >= spaced):
        return best
    is_one_column = len(wanted) == 1 and any(folded(line) == folded(wanted[0]) for line in lines)
    return " " if spaced and not is_one_column else ";"


def _is_barred(lines: list[str]) -> bool:
    """Whether every cell has bars of its own, as in Markdown, and not as Stata and SAS print."""
    barred = [line for line in lines if "|" in line]
    return (
        len(barred) > 1
        and 2 * len(barred) > len(lines)
        and len({line.count("|") for line in barred}) == 1
        and "|" in lines[-1]
        and not any(re.search(r"[^\s|]\s{2,}[^\s|(]", line) for line in barred)
        and all(barred[0].count(mark) < barred[0].count("|") for mark in ",;\t")
    )

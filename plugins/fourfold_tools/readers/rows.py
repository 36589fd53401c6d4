"""What every source becomes: a stream of rows of text."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping

import attrs

from fourfold.kernel.errors import InputError
from fourfold_tools.readers.blocks import Block

Row = tuple[int, list[str]]  # the line number, and the cells

SAMPLE = 300  # rows looked at to find the layout
MOST_LEVELS = 1_000
MOST_STRATA = 100_000

# Invisible marks go, and full-width letters and digits become the ordinary ones.
_PLAIN: dict[int, int | None] = {
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a")),
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
}


class Merged(str):
    """A workbook's cell that only repeats its merged range's value: a label, never a count."""


class Unsaved(str):
    """A workbook's formula that has no trustworthy saved value. The text names the cell."""

    def refusal(self) -> InputError:
        return InputError(
            f"The formula in cell {self[1:]} has no saved value that can be trusted. "
            "Open the workbook in a spreadsheet program, recalculate it and save it."
        )


@attrs.frozen
class Declared:
    """What a source says of a column: its levels in order, their codes, and which are missing."""

    levels: tuple[str, ...] = ()
    codes: Mapping[str, str] = attrs.Factory(dict)  # from code to label
    missing: frozenset[str] = frozenset()

    def label_for(self, value: str) -> str:
        """A user may name a level by its label or by its code."""
        return value if value in self.codes.values() else self.codes.get(value, value)


@attrs.define
class Rows:
    """The first rows, for looking at, and the rest, to be read once.

    Attributes:
        separator: What separated the cells; ``" "`` for spaces, and ``""`` where cells had types.
        stubs: For a data frame, whose first row is known to be its header: how many leading
            columns were its index.
        lines: For text separated by spaces, the first lines as they stand.
        blanks: The blank lines among the first rows, which in a file of one column are its gaps.
        declared: What the source declares of its columns, by their names.
        heading: For a cross-tabulated frame, the name of the variable across its top.
        is_strict: A cell beyond the header is a fault, as it always is in separated text.
        in_blocks: ``in_blocks(size, width)`` reads the rest faster, about so many rows at a time.
    """

    head: list[Row]
    rest: Iterator[Row]
    separator: str
    stubs: int | None = None
    lines: list[tuple[int, str]] = attrs.Factory(list)
    blanks: list[Row] = attrs.Factory(list)
    declared: Mapping[str, Declared] = attrs.Factory(dict)
    heading: str = ""
    is_strict: bool = False
    in_blocks: Callable[[int, int], Iterator[Block | list[Row]]] | None = None

    @classmethod
    def of(cls, rows: Iterable[Row], separator: str, stubs: int | None = None) -> "Rows":
        made = cls([], iter(rows), separator, stubs)
        for row in made.rest:
            if any(map(str.strip, row[1])) or stubs is not None:
                made.head.append(row)
            elif len(row[1]) < 2:
                made.blanks.append(row)
            if len(made.head) == SAMPLE:
                break
        return made

    def __iter__(self) -> Iterator[list[str]]:
        return (cells for _, cells in itertools.chain(self.head, self.rest))

    def place(self, line: int) -> str:
        return f"{'line' if self.separator else 'row'} {line:,}"


def clean(cell: str) -> str:
    """Without stray spaces, invisible marks, or the quoting that spreadsheets leave behind."""
    text = " ".join(unicodedata.normalize("NFC", cell).translate(_PLAIN).split())
    if len(text) > 1 and text[-1] in "\"'" and text.removeprefix("=")[0] == text[-1]:
        return text.removeprefix("=")[1:-1].strip()
    return text


def folded(cell: str) -> str:
    """What is left of a name when letter case does not count."""
    return clean(cell).casefold()


def loose(name: str) -> str:
    """A name without case, or the spaces, dots and underscores that programs put for each other."""
    return re.sub(r"[\s._-]+", "", folded(name)) or folded(name)


def quoted(names: Iterable[str], most: int = 8) -> str:
    shown = [repr(name[:40]) for name in itertools.islice(names, most + 1)]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")

"""A layout of plain text that every format can write: paragraphs and grids."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import attrs


@attrs.frozen
class Paragraph:
    """Running text. A ``marker`` such as ``[1]`` hangs before it, as in a footnote.

    In a document for readers, a ``note`` goes under its table, ``chatter`` is left out, and a
    ``heading`` or a ``reference`` is set as one. A paragraph with a marker is a note.
    """

    text: str
    marker: str = ""
    role: Literal["text", "note", "chatter", "heading", "reference"] = "text"


@attrs.frozen
class Grid:
    """Rows under headers. ``align`` has ``l`` or ``r`` for each column.

    The first ``stub`` columns name the rows, and are repeated if the grid must be split.
    With ``folds``, plain text first tries putting what a cell has in brackets on a second line.
    With ``keys``, its rows or columns are of methods. A row of one cell is a subheading.
    """

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    stub: int = 1
    folds: bool = False
    keys: bool = False
    caption: str = ""
    notes: Sequence[str] = ()

    @classmethod
    def of_numbers(
        cls, headers: Sequence[str], rows: Sequence[Sequence[str]], stub: int = 1
    ) -> "Grid":
        """Names on the left, and right-aligned numbers in every other column."""
        return cls(headers, rows, "l" * stub + "r" * (len(headers) - stub), stub)

    def columns(self, wanted: Sequence[int]) -> "Grid":
        rows = [
            [row[i] for i in wanted] if len(row) == len(self.headers) else row for row in self.rows
        ]
        align = "".join(self.align[i] for i in wanted)
        return attrs.evolve(self, headers=[self.headers[i] for i in wanted], rows=rows, align=align)

    def without_blanks(self) -> "Grid":
        """The grid without the columns that hold nothing."""
        return self.columns(
            [i for i in range(len(self.headers)) if any(row[i] for row in self.rows)]
        )

    def of_methods(self) -> "Grid":
        return attrs.evolve(self, keys=True)

    @property
    def full_rows(self) -> list[Sequence[str]]:
        """Without the subheadings."""
        return [row for row in self.rows if len(row) == len(self.headers)]

    def widths(self) -> list[int]:
        columns = zip(self.headers, *self.full_rows, strict=True)
        return [2 + max(map(len, "\n".join(column).split("\n"))) for column in columns]

    def panels(self, width: int) -> Iterator["Grid"]:
        """The grid in side-by-side pieces of at most this many characters."""
        sizes = self.widths()
        stub = list(range(self.stub))
        taken = list(stub)
        for i in range(self.stub, len(sizes)):
            if taken != stub and sum(sizes[j] for j in (*taken, i)) - 2 > width:
                yield self.columns(taken)
                taken = list(stub)
            taken.append(i)
        yield self.columns(taken)


Block = Paragraph | Grid
Document = list[Block]


class Footnotes:
    """Numbers each distinct note in order of first use."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def mark(self, notes: Sequence[str]) -> str:
        numbers = sorted({self._numbers.setdefault(note, len(self._numbers) + 1) for note in notes})
        return f"[{','.join(map(str, numbers))}]" if numbers else ""

    def paragraphs(self) -> list[Paragraph]:
        return [Paragraph(note, f"[{number}]") for note, number in self._numbers.items()]


def absences(rows: Iterable[tuple[str, str, Sequence[str]]]) -> list[Paragraph]:
    """From (key, status, notes): the methods that were skipped or failed, gathered by reason."""
    reasons: dict[tuple[str, str], dict[str, None]] = {}
    for key, status, notes in rows:
        if status in ("skipped", "failed"):
            reasons.setdefault((status, " ".join(notes)), {})[key] = None
    return [
        Paragraph(f"{', '.join(keys)}. {reason}", f"{status.capitalize()}:")
        for (status, reason), keys in reasons.items()
    ]

"""A layout of plain text that every format can write: paragraphs and grids."""

from collections.abc import Sequence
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


Block = Paragraph | Grid
Document = list[Block]

"""Many plain lines of a file, held as bytes, so that no cell need become a string."""

import attrs
import numpy as np
from numpy.typing import NDArray

from fourfold.numerics import Ints, spans

_MOST_DIGITS = 17


@attrs.frozen(eq=False)
class Block:
    """Rows of one width on consecutive lines. A cell is ``starts[column, row]`` up to its end."""

    first_line: int
    _bytes: NDArray[np.uint8]
    _starts: Ints
    _ends: Ints

    @classmethod
    def of(cls, first_line: int, lines: list[str], separator: str, width: int) -> "Block | None":
        """``None`` unless splitting the lines at each separator does what the rules of CSV do.

        So no cell may start with a space, and quotation marks may only enclose a whole one.
        """
        text = "".join(lines)
        text = (text.replace("\r\n", "\n") if "\r" in text else text).removesuffix("\n") + "\n"
        if width < 2 or "\r" in text or not separator.isascii():
            return None
        data = np.frombuffer(text.encode(), dtype=np.uint8)
        ends = np.flatnonzero((data == ord(separator)) | (data == ord("\n")))
        if len(ends) != len(lines) * width or (data[ends[width - 1 :: width]] != ord("\n")).any():
            return None
        starts = np.append(0, ends[:-1] + 1)
        if " " in text and (data[starts] == ord(" ")).any():
            return None
        if '"' in text:
            quoted = (data[starts] == ord('"')) & (data[ends - 1] == ord('"')) & (ends > starts + 1)
            if 2 * quoted.sum() != text.count('"'):
                return None
            starts, ends = starts + quoted, ends - quoted
        return cls(first_line, data, *(each.reshape(-1, width).T for each in (starts, ends)))

    def __len__(self) -> int:
        return int(self._ends.shape[1])

    def __getitem__(self, column: int) -> list[str]:
        starts, lengths = self._starts[column], self._ends[column] - self._starts[column] + 1
        taken = self._bytes.take(spans(starts, lengths)[1])
        taken[lengths.cumsum() - 1] = ord("\n")
        return str(taken[:-1].tobytes(), "utf-8").split("\n")

    def rows(self, first: int = 0) -> list[tuple[int, list[str]]]:
        """From this one on, each with its line."""
        rest = Block(0, self._bytes, self._starts[:, first:], self._ends[:, first:])
        cells = zip(*(rest[column] for column in range(len(self._ends))), strict=True)
        return list(enumerate(map(list, cells), self.first_line + first))

    def may_be_blank(self, column: int) -> bool:
        """Whether some cell does not start with a visible ASCII character."""
        first = self._bytes.take(self._starts[column])
        is_empty = self._starts[column] == self._ends[column]
        return bool((is_empty | (first <= ord(" ")) | (first > ord("~"))).any())

    def counts(self, column: int) -> Ints | None:
        """``None`` unless each cell is a few digits and nothing else."""
        ends = self._ends[column].copy()
        lengths, counts = ends - self._starts[column], np.zeros(len(ends), dtype=np.int64)
        if lengths.min() == 0 or lengths.max() > _MOST_DIGITS:
            return None
        for place in range(lengths.max(), 0, -1):
            digits = (self._bytes.take(ends - place, mode="clip") - ord("0")) * (lengths >= place)
            if digits.max() > 9:
                return None
            counts = 10 * counts + digits
        return counts

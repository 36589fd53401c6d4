"""Finding named columns, and lining the rows up under their header."""

import itertools
from collections.abc import Iterator, Sequence

import attrs

from fourfold.kernel.errors import InputError, did_you_mean
from fourfold_tools.readers.rows import Row, Rows, clean, folded, loose, quoted


@attrs.frozen
class Header:
    """The names of the columns, and which of the first rows holds them."""

    names: list[str]
    place: int

    @classmethod
    def find(cls, rows: Rows, wanted: Sequence[str]) -> "Header":
        """The first row with the most wanted names; failing that, the first full one."""
        keys = {loose(part) for name in wanted for part in (name, *name.split(","))}
        merits = [(len(keys & set(map(loose, cells))), 0) for _, cells in rows.head[:50]]
        if max(merits) == (0, 0):
            widths = [sum(map(bool, map(clean, cells))) for _, cells in rows.head[:50]]
            merits = [(0, int(2 * width > max(widths))) for width in widths]
        place = 0 if rows.stubs is not None else merits.index(max(merits))
        names, below = [clean(name) for name in rows.head[place][1]], rows.head[place + 1 :]
        longer = [cells for _, cells in below if len(cells) == len(names) + 1 and cells[-1].strip()]
        has_row_names = (
            rows.separator
            and 2 * len(longer) > len(below)
            and len({cells[0] for cells in longer}) == len(longer)
        )
        return cls(([""] if has_row_names else []) + names, place)

    def index(self, name: str) -> int:
        for same in (clean, folded, loose):
            found = [i for i, own in enumerate(self.names) if same(own) == same(name)]
            if len(found) > 1:
                raise InputError(f"{len(found)} columns are called {name!r}. Rename all but one.")
            if found:
                return found[0]
        known = [own for own in self.names if own]
        raise InputError(
            f"There is no column {name!r}.{did_you_mean(name, known)} The columns are "
            f"{quoted(known, 12)}."
        )

    def indices(self, name: str, may_be_list: bool) -> list[int]:
        """One column; or several, if commas separate their names and no column is called that."""
        is_list = may_be_list and "," in name and loose(name) not in map(loose, self.names)
        return [self.index(part) for part in (name.split(",") if is_list else [name])]

    def body(self, rows: Rows) -> Iterator[Row]:
        return itertools.chain(rows.head[self.place + 1 :], rows.rest)

    def fitted(self, rows: Rows, line: int, cells: list[str]) -> list[str]:
        """A row of the wrong length, padded if that is safe: programs drop only trailing blanks."""
        width = len(self.names)
        is_short = rows.separator == " " and 0 < len(cells) < width
        is_long = (rows.separator or rows.is_strict) and any(map(clean, cells[width:]))
        if is_short or is_long:
            start = "Write NA for a missing value, and quote" if is_short else "Quote"
            remedy = f"{start} any cell that holds the separator"
            raise InputError(
                f"{rows.place(line).capitalize()} has {len(cells)} cells, and the header {width}. "
                f"{remedy if rows.separator else 'Give each cell a heading'}."
            )
        return cells[:width] + [""] * (width - len(cells))

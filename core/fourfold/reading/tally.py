"""Reading named columns: a row for each subject, for each cell, or for each group."""

import collections
import functools
import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs
import numpy as np

from fourfold.counts import MAX_CELLS, MAX_TOTAL, too_large
from fourfold.errors import InputError
from fourfold.progress import track
from fourfold.reading import vocabulary
from fourfold.reading.columns import Header
from fourfold.reading.counts import Notation
from fourfold.reading.crossed import COLUMNS, ROWS, STRATA, Axis, Crossed
from fourfold.reading.margins import non_events, outcomes_of
from fourfold.reading.remarks import tell
from fourfold.reading.rows import MOST_LEVELS, MOST_STRATA, Rows, Unsaved, clean, folded

Key = tuple[str, ...]

_REMEMBERED = 200_000  # distinct rows held before they are handed on


@attrs.frozen
class Roles:
    """The names of the columns that label each axis, and of those that hold counts."""

    axes: Mapping[int, str]
    counts: Sequence[str]

    @classmethod
    def of(cls, given: Mapping[str, str | None]) -> "Roles | None":
        """``None`` if no column is named but, perhaps, that of a cross-tabulation's labels."""
        named = {role: name for role, name in given.items() if name is not None}
        if set(named) <= {"group"}:
            return None
        forms = [
            ({"outcome"}, {"group", "strata", "count"}),
            ({"first", "second"}, {"count"}),
            ({"events", "total"}, {"group", "strata"}),
        ]
        fits = any(needed <= set(named) <= needed | optional for needed, optional in forms)
        if not fits or ("strata" in named and "group" not in named):
            raise InputError(
                f"The columns given ({', '.join('--' + role for role in named)}) do not make a "
                "table. Give "
                "--group and --outcome, or --first and --second, or --group, --events and --total."
            )
        if len(set(map(folded, named.values()))) < len(named):
            raise InputError("One column is named for two purposes. Give each its own column.")
        places = {
            "strata": STRATA,
            "group": ROWS,
            "first": ROWS,
            "outcome": COLUMNS,
            "second": COLUMNS,
        }
        axes = {places[role]: name for role, name in named.items() if role in places}
        return cls(
            dict(sorted(axes.items())),
            [named[role] for role in ("count", "events", "total") if role in named],
        )

    @property
    def names(self) -> list[str]:
        return [*self.axes.values(), *self.counts]


def distinct_rows(
    rows: Rows, header: Header, names: Sequence[str]
) -> Iterator[tuple[Key, int, int]]:
    """The named cells of the rows, with how often they occur and where first. Blank rows go."""
    columns, width = [header.index(name) for name in names], len(header.names)
    pick: Callable[[list[str]], Key] = operator.itemgetter(*columns, columns[0])
    seen: dict[Key, list[int]] = {}
    for line, cells in header.body(rows):
        key = pick(cells if len(cells) == width else header.fitted(rows, line, cells))
        if key in seen:
            seen[key][0] += 1
        elif any(map(clean, key)):
            seen[key] = [1, line]
        elif rows.stubs is not None or any(map(clean, cells)):
            yield key[:-1], 1, line
        if len(seen) > _REMEMBERED:
            yield from ((key[:-1], times, first) for key, (times, first) in seen.items())
            seen.clear()
    yield from ((key[:-1], times, first) for key, (times, first) in seen.items())


def notation_of(rows: Rows, header: Header, names: Sequence[str]) -> Notation:
    columns = [header.index(name) for name in names]
    below = (cells for _, cells in rows.head[header.place + 1 :])
    return Notation.of(
        (cells[i] for cells in below for i in columns if i < len(cells)), rows.separator
    )


_level_key = functools.lru_cache(maxsize=4096)(vocabulary.level_key)


@attrs.define
class Tally:
    """Adds rows up by their levels, and keeps count of those it must leave out."""

    roles: Roles
    notation: Notation
    place: Callable[[int], str]
    left_out: collections.Counter[str] = attrs.Factory(collections.Counter)
    _levels: dict[int, dict[str, tuple[str, int]]] = attrs.Factory(
        lambda: collections.defaultdict(dict)
    )
    _cells: dict[Key, list[int]] = attrs.Factory(dict)

    def add(self, cells: Key, times: int, line: int) -> None:
        for cell in cells:
            if isinstance(cell, Unsaved):
                raise cell.refusal()
        keys, names = tuple(map(_level_key, cells)), self.roles.names
        if len(keys) > 1 and all(
            key == _level_key(name) for key, name in zip(keys, names, strict=True)
        ):
            self.left_out["repeating the header"] += times
            return
        for key, name in zip(keys, names, strict=True):
            if vocabulary.is_missing(key):
                self.left_out[f"missing {name!r}"] += times
                return
        depth = len(self.roles.axes)
        amounts = [self.notation.count(cell, self.place(line)) for cell in cells[depth:]] or [1]
        if len(amounts) == 2 and amounts[0] > amounts[1]:
            raise InputError(
                f"There are {amounts[0]} events in a total of {amounts[1]} on {self.place(line)}. "
                "Mend one."
            )
        for (axis, name), key, cell in zip(self.roles.axes.items(), keys, cells, strict=False):
            if key not in (levels := self._levels[axis]):
                levels[key] = clean(cell), line
                if len(levels) > (most := MOST_STRATA if axis == STRATA else MOST_LEVELS):
                    raise InputError(
                        f"The column {name!r} has over {most:,} levels, the limit. "
                        "Choose a column of categories."
                    )
        sums = self._cells.setdefault(keys[:depth], [0, 0, 0])
        sums[0], sums[1], sums[2] = (
            sums[0] + times * amounts[0],
            sums[1] + times * amounts[-1],
            sums[2] + times,
        )

    def _drop_dashes(self) -> None:
        """A dash is a missing value, unless it stands against a plus."""
        for position, (axis, name) in enumerate(self.roles.axes.items()):
            if "-" in self._levels[axis] and not any(
                "+" in levels for levels in self._levels.values()
            ):
                del self._levels[axis]["-"]
                for keys in [keys for keys in self._cells if keys[position] == "-"]:
                    self.left_out[f"missing {name!r}"] += self._cells.pop(keys)[2]

    def crossed(self) -> Crossed:
        self._drop_dashes()
        if not self._cells:
            raise InputError(
                f"No row has a value in each of {', '.join(self.roles.names)}. Check the columns."
            )
        if sum(sums[1] for sums in self._cells.values()) > MAX_TOTAL:
            raise too_large("The total")
        shape = [len(self._levels[axis]) or 1 for axis in (STRATA, ROWS, COLUMNS)]
        if math.prod(shape) > MAX_CELLS:
            raise InputError(
                f"The levels make {math.prod(shape):,} cells, over the limit of {MAX_CELLS:,}. "
                "Merge some."
            )
        places = {
            axis: {key: i for i, key in enumerate(self._levels[axis])} for axis in self.roles.axes
        }
        sums = np.zeros((*shape, 2), dtype=np.int64)
        for keys, amounts in self._cells.items():
            index = {
                axis: places[axis][key] for axis, key in zip(self.roles.axes, keys, strict=True)
            }
            sums[index.get(STRATA, 0), index.get(ROWS, 0), index.get(COLUMNS, 0)] = amounts[:2]
        strata, rows, columns = map(self._axis, (STRATA, ROWS, COLUMNS))
        counts = sums[..., 0]
        if is_by_group := len(self.roles.counts) == 2:
            columns = outcomes_of(self.roles.counts[0])
            counts = np.concatenate([counts, non_events(counts, sums[..., 1])], axis=-1)
        crossed = Crossed(counts, (strata, rows, columns), is_by_group, self.notation)
        for axis in self.roles.axes if self.roles.counts else ():
            crossed = (
                crossed.without_totals(axis)
                if any(map(vocabulary.is_total, crossed.axes[axis].labels))
                else crossed
            )
        return crossed

    def _axis(self, axis: int) -> Axis:
        levels = self._levels[axis].values()
        return Axis(
            self.roles.axes.get(axis, ""),
            tuple(label for label, _ in levels),
            tuple(self.place(line) for _, line in levels),
        )


def tell_left_out(left_out: collections.Counter[str]) -> None:
    if total := left_out.total():
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in left_out.items())
        tell(f"{total:,} row{'s' * (total > 1)} left out: {reasons}.")


def read_columns(rows: Rows, roles: Roles) -> Crossed:
    header = Header.find(rows, roles.names)
    tally = Tally(roles, notation_of(rows, header, roles.counts), rows.place)
    for cells, times, line in track(distinct_rows(rows, header, roles.names), "reading"):
        tally.add(cells, times, line)
    crossed = tally.crossed()
    tell_left_out(tally.left_out)
    return crossed

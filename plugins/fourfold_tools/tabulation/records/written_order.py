"""The order in which a source writes a column's levels, and whether that could be chance."""

import graphlib
import heapq
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import attrs

_CHANCE = 1e-3  # shuffled subjects fall into blocks no more often than this


class Span(NamedTuple):
    """The rows that have one level, within some part of a source."""

    first: int
    last: int
    rows: int
    level: str


@attrs.define
class Succession:
    """Which levels follow which, over the parts of a source."""

    _earlier: dict[str, set[str]] = attrs.Factory(dict)
    _is_mixed: bool = False
    _log_chance: float = 0.0

    def see(self, spans: Iterable[Span]) -> None:
        """Take in one part, with a span for each of its levels."""
        ordered = sorted(spans)
        for before, after in itertools.pairwise(ordered):
            self._earlier.setdefault(after.level, set()).add(before.level)
            self._is_mixed |= before.last > after.first
        self._log_chance += sum(math.lgamma(span.rows + 1) for span in ordered)
        self._log_chance -= math.lgamma(sum(span.rows for span in ordered) + 1)

    def order(self, levels: Sequence[str], *, strict: bool = False) -> list[str] | None:
        """The order that every part follows; else ``None``. ``strict`` allows only one such.

        Where the parts leave a choice, the levels stay in the order given.
        """
        sorter = graphlib.TopologicalSorter({each: self._earlier.get(each, ()) for each in levels})
        try:
            sorter.prepare()
        except graphlib.CycleError:
            return None
        places, found = {level: i for i, level in enumerate(levels)}, []
        ready: list[int] = []
        while sorter.is_active():
            for level in sorter.get_ready():
                heapq.heappush(ready, places[level])
            if strict and len(ready) > 1:
                return None
            found.append(levels[heapq.heappop(ready)])
            sorter.done(found[-1])
        return found

    def blocks(self, levels: Sequence[str]) -> list[str] | None:
        """The order of subjects that stand in blocks, if that is too neat to be chance."""
        is_chance = self._log_chance + math.lgamma(len(levels) + 1) > math.log(_CHANCE)
        return None if self._is_mixed or is_chance else self.order(levels, strict=True)

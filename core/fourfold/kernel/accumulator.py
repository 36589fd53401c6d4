"""Gathering the chunks of a run into arrays for the whole batch."""

import math

import attrs
import numpy as np

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.method import Note

Index = slice | Ints


@attrs.define
class Accumulator:
    """The values and notes of a flat batch of ``size`` tables, filled in any order."""

    size: int
    terms: tuple[str, ...] = ()
    _arrays: dict[str, tuple[Floats, Bools]] = attrs.Factory(dict)
    _marks: dict[object, tuple[Note, Bools, Floats]] = attrs.Factory(dict)

    def fill(self, index: Index, arrays: dict[str, Floats], terms: tuple[str, ...]) -> None:
        if not arrays:
            return
        if self._arrays and terms != self.terms:
            raise ValueError("its terms differ between tables; name the same terms for each.")
        self.terms = terms
        for name, array in arrays.items():
            if name not in self._arrays:
                shape = (self.size, *array.shape[1:])
                self._arrays[name] = np.empty(shape), np.ones(self.size, bool)
            whole, is_blank = self._arrays[name]
            whole[index], is_blank[index] = array, False

    def note(self, index: Index, note: Note) -> None:
        if not np.count_nonzero(note.where):
            return
        has_figure = "{figure}" in note.text
        if (key := (note.text, note.status, note.instead, *note.labels.items())) not in self._marks:
            blank = np.empty(self.size) if has_figure else np.broadcast_to(math.nan, self.size)
            self._marks[key] = note, np.zeros(self.size, dtype=bool), blank
        _, where, figure = self._marks[key]
        where[index] |= np.asarray(note.where, dtype=bool)
        if has_figure:
            figure[index] = note.figure

    def fail(self, index: slice, reason: str) -> None:
        for _, is_blank in self._arrays.values():
            is_blank[index] = True
        self.note(index, Note(reason, status="failed"))

    def arrays(self, shape: tuple[int, ...]) -> dict[str, Floats]:
        for whole, is_blank in self._arrays.values():
            if np.count_nonzero(is_blank):
                whole[is_blank] = np.nan
        return {name: whole.reshape(shape) for name, (whole, _) in self._arrays.items()}

    def notes(self, shape: tuple[int, ...]) -> tuple[Note, ...]:
        return tuple(
            attrs.evolve(note, where=where.reshape(shape), figure=figure.reshape(shape))
            for note, where, figure in self._marks.values()
        )

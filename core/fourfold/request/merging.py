"""One computation from the runs of several tasks."""

import math
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from fourfold.kernel.accumulator import Accumulator
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.method import FIELDS, Method, Note
from fourfold.kernel.results import Computation, remarks_of

Part = tuple[Ints, Computation]  # places in a flat batch, and a run on the tables there


def merged(
    method: Method,
    shape: tuple[int, ...],
    arrays: dict[str, Floats],
    parts: Sequence[Part],
    more: Iterable[tuple[Ints, Note]] = (),
) -> Computation:
    """With these values for a batch of this shape, every note of the parts, and some ``more``."""
    terms = next((done.terms for _, done in parts if done.terms), ())
    whole = (*shape, len(terms)) if terms else shape
    blank = np.broadcast_to(math.nan, whole)

    def each(notes: Callable[[Computation], Iterable[Note]]) -> list[tuple[Ints, Note]]:
        return [(places, note) for places, done in parts for note in notes(done)]

    return Computation(
        **{name: arrays[name].reshape(whole) if name in arrays else blank for name in FIELDS},
        method=method,
        fields=tuple(name for name in FIELDS if name in arrays),
        terms=terms,
        remarks=_gathered(shape, [*each(remarks_of), *more]),
        cautions=lambda: _gathered(shape, each(lambda done: done.notes[len(remarks_of(done)) :])),
    )


def _gathered(shape: tuple[int, ...], notes: Iterable[tuple[Ints, Note]]) -> tuple[Note, ...]:
    gathered = Accumulator(math.prod(shape))
    for places, note in notes:
        where, figure = (np.broadcast_to(x, places.shape) for x in (note.where, note.figure))
        if where.any():
            gathered.note(places[where], attrs.evolve(note, where=True, figure=figure[where]))
    return gathered.notes(shape)

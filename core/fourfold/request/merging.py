"""One computation from the runs of several tasks."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from fourfold.kernel.accumulator import Accumulator
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.method import FIELDS, Note
from fourfold.kernel.results import Computation, notes_of, remarks_of
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table

PlacedRun = tuple[Ints, Computation]  # places in a flat batch, and a run on the tables there


def merged(
    task: Task,
    table: Table,
    arrays: dict[str, Floats],
    parts: Sequence[PlacedRun],
    more: Iterable[tuple[Ints, Note]] = (),
) -> Computation:
    """With these values for the task on a batch, every note of the parts, and some ``more``."""
    terms = next((done.terms for _, done in parts if done.terms), ())
    shape = table.batch_shape
    whole = (*shape, len(terms)) if terms else shape
    blank = np.broadcast_to(math.nan, whole)

    def each(notes: Callable[[Computation], Iterable[Note]]) -> list[tuple[Ints, Note]]:
        return [(places, note) for places, done in parts for note in notes(done)]

    return Computation(
        **{name: arrays[name].reshape(whole) if name in arrays else blank for name in FIELDS},
        method=task.method,
        fields=tuple(name for name in FIELDS if name in arrays),
        terms=terms,
        remarks=_gathered(shape, [*each(remarks_of), *more]),
        cautions=lambda: _gathered(shape, each(_cautions_of)),
        advise=functools.partial(task.advise, table),
    )


def _cautions_of(done: Computation) -> tuple[Note, ...]:
    return notes_of(done)[len(remarks_of(done)) :]


def _gathered(shape: tuple[int, ...], notes: Iterable[tuple[Ints, Note]]) -> tuple[Note, ...]:
    gathered = Accumulator(math.prod(shape))
    for places, note in notes:
        where, figure = (np.broadcast_to(x, places.shape) for x in (note.where, note.figure))
        if where.any():
            gathered.note(places[where], attrs.evolve(note, where=True, figure=figure[where]))
    return gathered.notes(shape)

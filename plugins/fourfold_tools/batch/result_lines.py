"""Computing a chunk, and setting its results out as lines: by table, then by method and term."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from fourfold.kernel.batches import taken
from fourfold.kernel.copies import fields_of
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.method import FIELDS, STATUSES
from fourfold.kernel.phrases import Phrase
from fourfold.kernel.results import Computation, notes_of, remarks_of
from fourfold.kernel.runner import Task
from fourfold_tools.batch import count_columns
from fourfold_tools.batch.chunks import Chunk
from fourfold_tools.batch.dialects import Column, Dialect

COLUMNS = ("method", "family", "term", *FIELDS, "status", "notes")


class Lines(NamedTuple):
    """A chunk's lines, with each one's p-value and the position of its method among the tasks.

    Unless p-values are to be adjusted, several lines may come as one text. ``example`` has the
    fields of one of its tables: a worker cannot send back the class of a plugin file's kind.
    """

    texts: list[str]
    p_values: Floats
    methods: Ints
    tables: int
    faults: int
    failures: dict[str, str]
    example: dict[str, Any]


class _Part(NamedTuple):
    """Some lines of the task with this number; each is of the table at its place in the chunk."""

    number: int
    places: Ints
    columns: list[Column]
    p_values: Floats


def _at(cells: Sequence[str], places: Ints) -> list[str]:
    return list(map(cells.__getitem__, places.tolist()))


def _column(cells: Sequence[str], which: Ints) -> Column:
    return cells[which[0]] if (which == which[0]).all() else _at(cells, which)


@attrs.frozen
class Tidier:
    """It is sent to the workers."""

    tasks: Sequence[Task]
    identifiers: Sequence[str]
    dialect: Dialect
    counts: Sequence[str] = ()  # the names of the columns of counts, if they are shown
    adjustment: str | None = None

    @property
    def names(self) -> list[str]:
        """An identifier that shares its name with another column is renamed."""
        taken = [*self.counts, *COLUMNS, "p_adjusted"]
        for name in reversed(self.identifiers):
            while name in taken:
                name = f"input_{name}"
            taken.insert(0, name)
        return taken[:-1]

    def lines(self, chunk: Chunk) -> Lines:
        parts: list[_Part] = []
        failures: dict[str, str] = {}
        for number, task in enumerate(self.tasks):
            runs = [(places, task.run(table)) for places, table in chunk.batches]
            for note in (
                note for _, done in runs for note in remarks_of(done) if note.status == "failed"
            ):
                failures[task.method.key] = note.text
            parts += [self._computed(number, *run) for run in runs]
            parts += [self._refused(number, chunk)] if chunk.faults else []
        order = np.argsort(np.concatenate([part.places for part in parts]), kind="stable")
        p_values = np.concatenate([part.p_values for part in parts])
        methods = np.concatenate([np.full(len(part.places), part.number) for part in parts])
        texts = self._texts(chunk, parts, order)
        example = next((fields_of(taken(table, 0)) for _, table in chunk.batches), {})
        return Lines(
            texts, p_values[order], methods[order], chunk.size, len(chunk.faults), failures, example
        )

    def _texts(self, chunk: Chunk, parts: list[_Part], order: Ints) -> list[str]:
        carried = [*map(self.dialect.texts, chunk.identifiers), *self._counts(chunk)]

        def own(part: _Part) -> list[Column]:
            method = self.tasks[part.number].method
            return [*self.dialect.texts([method.key, method.family]), *part.columns]

        every = np.arange(chunk.size)
        if not self.adjustment and all(np.array_equal(part.places, every) for part in parts):
            columns = [[*carried, *own(part)] for part in parts]
            return list(self.dialect.in_turn(self.names, columns, chunk.size))
        texts: list[str] = []
        for part in parts:
            taken = [_at(column, part.places) for column in carried]
            texts += self.dialect.lines(self.names, [*taken, *own(part)], len(part.places))
        return _at(texts, order)

    def _counts(self, chunk: Chunk) -> list[list[str]]:
        shown = np.full((len(self.counts), chunk.size), self.dialect.missing, dtype=object)
        for places, batch in chunk.batches if self.counts else ():
            shown[:, places] = count_columns.columns(batch, self.dialect)
        return [column.tolist() for column in shown]

    def _refused(self, number: int, chunk: Chunk) -> _Part:
        columns: list[Column] = [
            *[self.dialect.missing] * (1 + len(FIELDS)),
            *self.dialect.texts(["skipped"]),
            [self.dialect.notes([reason]) for reason in chunk.faults.values()],
        ]
        places = np.array(list(chunk.faults), dtype=np.int64)
        return _Part(number, places, columns, np.full(len(places), np.nan))

    def _computed(self, number: int, places: Ints, done: Computation) -> _Part:
        values = np.array([getattr(done, name).reshape(len(places), -1) for name in FIELDS])
        exists = ~np.isnan(values).all(axis=0)
        is_empty = ~exists.any(axis=1)
        exists[is_empty, 0] = True  # a table with no value still has its one line
        table, term = np.nonzero(exists)
        values = values.reshape(len(FIELDS), -1).compress(exists.ravel(), axis=1)
        terms = [*self.dialect.texts(done.terms), self.dialect.missing]
        statuses, notes, which = self._remarks(done, len(places))
        columns = [
            _column(terms, np.where(is_empty[table], len(done.terms), term)),
            *map(self._numbers, FIELDS, values),
            _column(statuses, which[table]),
            _column(notes, which[table]),
        ]
        return _Part(number, places[table], columns, values[-1])

    def _numbers(self, name: str, values: Floats) -> Column:
        if np.isnan(values).all():
            return self.dialect.missing
        return self.dialect.numbers(values, whole=True) if name == "df" else values

    def _remarks(self, done: Computation, size: int) -> tuple[list[str], list[str], Ints]:
        """The status and the text of each distinct set of notes, and which set each table has."""
        sets: list[tuple[str, tuple[str, ...]]] = [("ok", ())]
        which = np.zeros(size, dtype=np.int64)
        for note in notes_of(done, advised=True):
            marked = np.flatnonzero(note.where)
            figures, figure = np.unique(np.asarray(note.figure)[marked], return_inverse=True)
            texts = [str(Phrase.of(note, each)) for each in figures.tolist()]
            pairs, pair = np.unique(which[marked] * len(texts) + figure, return_inverse=True)
            which[marked] = len(sets) + pair
            for before, added in (divmod(each, len(texts)) for each in pairs.tolist()):
                status = max(sets[before][0], note.status, key=STATUSES.index)
                sets.append((status, (*sets[before][1], texts[added])))
        statuses, notes = zip(*sets, strict=True)
        return self.dialect.texts(statuses), list(map(self.dialect.notes, notes)), which

"""Computing a chunk, and setting its results out as lines: by table, then by method and term."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from fourfold.batching import counts_shown
from fourfold.batching.chunks import Chunk
from fourfold.batching.dialects import Dialect
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.method import FIELDS
from fourfold.kernel.results import Computation, remarks_of, word
from fourfold.kernel.runner import Task

COLUMNS = ("method", "family", "term", *FIELDS, "status", "notes")


class Lines(NamedTuple):
    """A chunk's lines, with each one's p-value and the position of its method among the tasks."""

    texts: list[str]
    p_values: Floats
    methods: Ints
    tables: int
    faults: int
    failures: dict[str, str]


class _Part(NamedTuple):
    places: Ints
    columns: list[list[str]]
    p_values: Floats


@attrs.frozen
class Tidier:
    """It is sent to the workers."""

    tasks: Sequence[Task]
    identifiers: Sequence[str]
    dialect: Dialect
    counts: Sequence[str] = ()  # the names of the columns of counts, if they are shown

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
        identifiers = [
            np.array(self.dialect.texts(column), dtype=object) for column in chunk.identifiers
        ]
        identifiers += self._counts(chunk)
        texts: list[str] = []
        parts: list[tuple[int, _Part]] = []
        failures: dict[str, str] = {}
        for number, task in enumerate(self.tasks):
            runs = [(places, task.run(table)) for places, table in chunk.batches]
            for note in (
                note for _, done in runs for note in remarks_of(done) if note.status == "failed"
            ):
                failures[task.method.key] = note.text
            names = self.dialect.texts([task.method.key, task.method.family])
            for part in [*(self._computed(*run) for run in runs), self._refused(chunk)]:
                carried = [column[part.places].tolist() for column in identifiers]
                method = [[name] * len(part.places) for name in names]
                texts += self.dialect.lines(self.names, [*carried, *method, *part.columns])
                parts.append((number, part))
        order = np.argsort(np.concatenate([part.places for _, part in parts]), kind="stable")
        p_values = np.concatenate([part.p_values for _, part in parts])
        methods = np.concatenate([np.full(len(part.places), number) for number, part in parts])
        ordered = np.array(texts, dtype=object)[order].tolist()
        return Lines(
            ordered, p_values[order], methods[order], chunk.size, len(chunk.faults), failures
        )

    def _counts(self, chunk: Chunk) -> list[np.ndarray]:
        shown = np.full((len(self.counts), chunk.size), self.dialect.missing, dtype=object)
        for places, batch in chunk.batches if self.counts else ():
            shown[:, places] = counts_shown.columns(batch, self.dialect)
        return list(shown)

    def _refused(self, chunk: Chunk) -> _Part:
        blank, count = [self.dialect.missing] * len(chunk.faults), len(chunk.faults)
        columns = [
            *[blank] * (1 + len(FIELDS)),
            self.dialect.texts(["skipped"]) * count,
            [self.dialect.notes([reason]) for reason in chunk.faults.values()],
        ]
        return _Part(np.array(list(chunk.faults), dtype=np.int64), columns, np.full(count, np.nan))

    def _computed(self, places: Ints, done: Computation) -> _Part:
        values = np.array([getattr(done, name).reshape(len(places), -1) for name in FIELDS])
        exists = ~np.isnan(values).all(axis=0)
        is_empty = ~exists.any(axis=1)
        exists[is_empty, 0] = True  # a table with no value still has its one line
        table, term = np.nonzero(exists)
        terms = np.array([*self.dialect.texts(done.terms), self.dialect.missing], dtype=object)
        statuses, which = np.unique(done.status, return_inverse=True)
        columns = [
            terms[np.where(is_empty[table], -1, term)].tolist(),
            *(
                self.dialect.numbers(array[table, term], whole=name == "df")
                for name, array in zip(FIELDS, values, strict=True)
            ),
            np.array(self.dialect.texts(statuses.tolist()), dtype=object)[which[table]].tolist(),
            np.array(self._notes(done, len(places)), dtype=object)[table].tolist(),
        ]
        return _Part(places[table], columns, values[-1][table, term])

    def _notes(self, done: Computation, size: int) -> list[str]:
        by_table: dict[int, tuple[str, ...]] = {}
        for note in done.notes:
            marked = np.flatnonzero(note.where)
            figures, which = np.unique(np.asarray(note.figure)[marked], return_inverse=True)
            texts = [word(note.text, figure) for figure in figures.tolist()]
            for i, j in zip(marked.tolist(), which.tolist(), strict=True):
                by_table[i] = (*by_table.get(i, ()), texts[j])
        written = {notes: self.dialect.notes(notes) for notes in {(), *by_table.values()}}
        return [written[by_table.get(i, ())] for i in range(size)]

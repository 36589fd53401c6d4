"""Putting a note's advice into words. A method is advised only where it would run."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.batches import flat
from fourfold.kernel.counts import Bools
from fourfold.kernel.method import Method, Note
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table

_KEY = re.compile(r"[a-z][\w-]*\.[\w-]+")


@attrs.frozen
class Adviser:
    """The advice of one method's notes.

    Attributes:
        keys: Those of the kind's methods, as the process that made the request knows them.
        parents: The targets from which the method's own derives.
        task_of: The task that another method would have, if the user named it in this one's place.
    """

    target: str
    keys: frozenset[str]
    parents: frozenset[str]
    task_of: Callable[[Method], Task]

    def __call__(self, table: Table, note: Note) -> Iterator[Note]:
        """The note, once for each set of methods that some of its tables can be advised."""
        where = np.broadcast_to(np.asarray(note.where), table.batch_shape)
        if not (note.instead and where.any()):
            yield note
            return
        sets = sum(self._runs(key, table) * 2**i for i, key in enumerate(note.instead))
        for chosen in np.unique(np.asarray(sets)[where]).tolist():
            keys = [key for i, key in enumerate(note.instead) if chosen >> i & 1]
            text = self._worded(note, keys) if keys else note.text
            yield attrs.evolve(note, text=text, where=where & (sets == chosen), instead=keys)

    def _runs(self, key: str, table: Table) -> Bools:
        """Advice that is no key, such as to sum the strata, is given as it stands."""
        runs = np.full(table.batch_shape, key in self.keys or not _KEY.fullmatch(key))
        if (method := loading.current().by_key.get((table.kind, key))) is None:
            return runs
        with contextlib.suppress(Exception), np.errstate(all="ignore"):  # another plugin's rules
            return np.asarray(runs & admitted(self.task_of(method), table))
        return np.zeros_like(runs)

    def _worded(self, note: Note, keys: Sequence[str]) -> str:
        named, targets = " or ".join(keys), {key.partition(".")[0] for key in keys}
        if note.status == "skipped":
            return f"{note.text} Use {named} instead."
        verb = "use"
        if self.target not in targets and all(map(_KEY.fullmatch, keys)):
            verb = "derive it from" if targets <= self.parents else "see"
        return f"{note.text.rstrip('.')}; {verb} {named}."


def admitted(task: Task, table: Table) -> Bools:
    """Where the task would be run: it applies, and the table is within its size limit."""
    if task.why_not(table):
        return np.zeros(table.batch_shape, dtype=bool)
    if (oversize := task.oversize(flat(table))) is None:
        return np.ones(table.batch_shape, dtype=bool)
    return np.logical_not(oversize.where).reshape(table.batch_shape)

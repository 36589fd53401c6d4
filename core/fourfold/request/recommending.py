"""The rule that stars one method for each target, and that rule as a method of its own."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from fourfold.kernel.accumulator import Accumulator
from fourfold.kernel.batches import flat, taken
from fourfold.kernel.counts import Bools, Ints
from fourfold.kernel.guards import or_default
from fourfold.kernel.method import Method, Note, Options, Values, cost_of
from fourfold.kernel.results import Computation, remarks_of
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.request.merging import PlacedRun, merged

NAME, TITLE = "recommended", "The recommended method"

_RANKING_SECONDS = 1e-4


def ranks(task: Task, batch: Table) -> Ints:
    """The method's rank on each table of a flat batch; 0 where it does not apply, or fails."""
    unranked = np.zeros(len(batch.counts), dtype=np.int64)
    name = f"Ranking the method {task.method.key}"
    return or_default(lambda: _ranks(task, batch), unranked, name)


def _ranks(task: Task, batch: Table) -> Ints:
    rank, size = task.method.rank, len(batch.counts)
    with np.errstate(all="ignore"):
        if task.why_not(batch):
            return np.zeros(size, dtype=np.int64)
        found = [rank(taken(batch, i)) for i in range(size)] if callable(rank) else rank
        oversize = task.oversize(batch)
    return np.where(oversize.where if oversize else np.zeros(size), 0, found)


def best_first(candidates: Sequence[Task], table: Table) -> list[Task]:
    """Those that apply to one table, by rank."""
    ranked = [(int(ranks(task, flat(table))[0]), task) for task in candidates]
    return [task for rank, task in sorted(ranked, key=lambda pair: -pair[0]) if rank > 0]


def rule_for(candidates: Sequence[Method]) -> Method:
    """A stand-in that names the rule. It costs what its slowest candidate does."""
    first = candidates[0]

    def cost(table: Table) -> float:
        return _RANKING_SECONDS + max(cost_of(each, table) for each in candidates)

    def never_called(table: Table, options: Options) -> Values:
        raise NotImplementedError("the task runs the candidates")

    return Method(
        f"{first.target}.{NAME}",
        never_called,
        kind=first.kind,
        title=TITLE,
        vectorised=True,
        one_sided=True,
        parameter=first.parameter,
        ordered=[axis for axis in first.ordered if all(axis in m.ordered for m in candidates)],
        cost=cost,
    )


@attrs.frozen
class Recommended(Task):
    """On each table, the candidate of the highest rank that gives a result there."""

    candidates: tuple[Task, ...] = attrs.field(kw_only=True)

    def refuses(self, table: Table) -> str:
        reasons = [task.refuses(table) for task in self.candidates]
        return reasons[0] if all(reasons) else ""

    def run(self, table: Table) -> Computation:
        batch = flat(table)
        gathered, parts = Accumulator(len(batch.counts)), list(self._parts(batch))
        for places, done in parts:
            gathered.fill(places, {name: getattr(done, name) for name in done.fields}, done.terms)
        shape = (gathered.size, len(gathered.terms)) if gathered.terms else (gathered.size,)
        by = [(places, Note(f"By {done.method.key}.", status="ok")) for places, done in parts]
        return merged(self, table, gathered.arrays(shape), parts, by)

    def _parts(self, batch: Table) -> Iterator[PlacedRun]:
        scores = np.array([ranks(task, batch) for task in self.candidates])
        waiting = np.arange(len(batch.counts))
        while waiting.size:
            best, unserved = scores[:, waiting].argmax(axis=0), []
            for i in np.unique(best).tolist():
                places, task = waiting[best == i], self.candidates[i]
                scores[i, places] = 0
                done = task.run(taken(batch, places))
                again = _has_no_result(done, len(places)) & (scores[:, places].max(axis=0) > 0)
                unserved.append(places[again])
                if not again.any():
                    yield places, done
                elif not again.all():
                    yield places[~again], task.run(taken(batch, places[~again]))
            waiting = np.concatenate(unserved)


def _has_no_result(done: Computation, size: int) -> Bools:
    absent = [note.where for note in remarks_of(done) if note.status in ("skipped", "failed")]
    return np.asarray(np.any([np.zeros(size, dtype=bool), *map(np.asarray, absent)], axis=0))

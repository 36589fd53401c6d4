"""Running the chosen methods on one table, with stand-ins and the recommended ones."""

import functools
import itertools
from collections.abc import Iterable

import attrs
import numpy as np

from fourfold import loading
from fourfold.comparison.findings import Findings
from fourfold.kernel.guards import PluginError
from fourfold.kernel.method import Method, Note
from fourfold.kernel.phrases import verbatim
from fourfold.kernel.progress import track
from fourfold.kernel.results import Computation, phrases_of, remarks_of
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.request import Request
from fourfold.request.api import is_conditional
from fourfold.request.recommending import Recommended, best_first
from fourfold.request.tasks import candidates


def findings(table: Table, request: Request, *, is_alone: bool = True) -> Findings:
    """Only for a table that ``is_alone`` is a slow method run just to see if it can be advised."""
    runs = _Runs(table, request, is_alone)
    for task in track(request.tasks):
        for _ in track([task], task.method.key):
            runs.show(task)
    if not runs.shown:  # no recommended method applies, and the first one's row says why
        runs.shown = {each.key: runs.of(request.task(each)) for each in runs.first_candidate()}
    results = tuple(row for done in runs.shown.values() for row in done.rows())
    used = {key: done.method for key, done in runs.shown.items()}
    broken = frozenset(key for key, done in runs.shown.items() if _has(done, "caution"))
    phrases = {key: phrases_of(done) for key, done in runs.shown.items()}
    return Findings(table, results, runs.recommended(), request, used, broken, phrases)


def _has(done: Computation, *statuses: str) -> bool:
    """Whether the method itself, and not a validity condition, gave one of these statuses."""
    return any(note.status in statuses for note in remarks_of(done))


@attrs.define
class _Runs:
    """The methods that have been run on one table, and which of them are shown."""

    table: Table
    request: Request
    is_alone: bool
    done: dict[str, Computation] = attrs.Factory(dict)
    shown: dict[str, Computation] = attrs.Factory(dict)
    faults: dict[str, str] = attrs.Factory(dict)

    def of(self, task: Task) -> Computation:
        if (key := task.method.key) not in self.done:
            own = attrs.evolve(task, advise=functools.partial(self._advise, task))
            if fault := self.faults.get(key) or self._fault_of_rank(task):
                self.done[key] = own.without_values(self.table, verbatim(fault, "failed"))
            else:
                self.done[key] = own.run(self.table)
        return self.done[key]

    def _fault_of_rank(self, task: Task) -> str:
        try:
            if callable(task.method.rank) and not task.refuses(self.table):
                with np.errstate(all="ignore"):
                    task.method.rank(self.table)
        except PluginError as error:
            return str(error)
        return ""

    def _advise(self, task: Task, table: Table, note: Note) -> Iterable[Note]:
        if note.instead and note.where:
            own = (
                [key] if self._is_in_reach(key) else self._stand_ins(key) for key in note.instead
            )
            note = attrs.evolve(note, instead=dict.fromkeys(itertools.chain(*own)))
        return task.advise(table, note)

    def _is_in_reach(self, key: str) -> bool:
        """Of a method that counts its own work, only a run can tell."""
        method = loading.current().by_key.get((self.table.kind, key))
        if method is None or method.limit is None or method.limit.size:
            return True
        if self.is_alone:
            self.of(self.request.task(method))
        return not self.lacks(key)

    def _stand_ins(self, key: str) -> dict[str, Method]:
        methods = loading.methods(self.table.kind)
        return {each.key: each for each in methods if each.stands_in_for == key}

    def is_wanted(self, method: Method) -> bool:
        """One whose rule fails is wanted, so that its row reports the fault."""
        if callable(method.default) and is_conditional(method, self.request):
            try:
                return method.default(self.table)
            except PluginError as error:
                self.faults[method.key] = str(error)
        return True

    def first_candidate(self) -> list[Method]:
        wanted = [task.method for task in self.request.tasks if self.is_wanted(task.method)]
        return candidates(self.request.kind, wanted[0].target)[:1] if wanted else []

    def lacks(self, key: str) -> bool:
        return key in self.done and _has(self.done[key], "skipped", "failed")

    def show(self, task: Task) -> None:
        if not self.is_wanted(task.method):
            return
        if isinstance(task, Recommended):
            runs = map(self.of, best_first(task.candidates, self.table))
            best = next((done for done in runs if not self.lacks(done.method.key)), None)
            self.shown |= {best.method.key: best} if best else {}
            return
        self.done.pop(key := task.method.key, None)  # named, it may have a higher limit
        self.shown[key] = self.of(task)
        if self.request.is_default_view and self.lacks(key):
            for other in map(self.request.task, self._stand_ins(key).values()):
                if not other.refuses(self.table):
                    self.shown[other.method.key] = self.of(other)

    def recommended(self) -> dict[str, str]:
        """Each target's highest-ranking method that applies, whether or not it was chosen."""
        best = {}
        methods = (task.method for task in self.request.tasks if self.is_wanted(task.method))
        for target in dict.fromkeys(method.target for method in methods):
            usable = (m for m in candidates(self.table.kind, target) if not self.lacks(m.key))
            for task in best_first([self.request.task(each) for each in usable], self.table)[:1]:
                best[target] = task.method.key
        return best

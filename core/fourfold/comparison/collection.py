"""Several tables as one study: the method that serves each column, and adjusted p-values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold.comparison.findings import Findings
from fourfold.kernel.batches import flat
from fourfold.kernel.results import Result
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.numerics.adjusting import adjusted
from fourfold.request import Request
from fourfold.request.recommending import Recommended, ranks
from fourfold.request.tasks import candidates

RowKey = tuple[str, str, str | None]  # a table's name, a method's key and a term


def with_common_methods(
    request: Request, tables: Sequence[Table]
) -> tuple[Request, dict[str, str]]:
    """For each target, the one method recommended for all the tables; and a request for it."""
    targets = dict.fromkeys(task.method.target for task in request.tasks)
    common = {name: best for name in targets if (best := _common(request, name, tables))}
    tasks = [
        common.get(task.method.target, task) if isinstance(task, Recommended) else task
        for task in request.tasks
    ]
    keys = {task.method.key for task in tasks}
    if request.is_default_view:
        tasks += [task for task in common.values() if task.method.key not in keys]
    columns = {name: task.method.key for name, task in common.items()}
    return attrs.evolve(request, tasks=tuple(tasks)), columns


def _common(request: Request, target: str, tables: Sequence[Table]) -> Task | None:
    """The method that applies to the most tables; among those, the best on its worst table."""
    best: tuple[tuple[int, int], Task | None] = ((0, 0), None)
    for task in map(request.task, candidates(request.kind, target)):
        own = [rank for table in tables if (rank := int(ranks(task, flat(table))[0])) > 0]
        if own and (len(own), min(own)) > best[0]:
            best = (len(own), min(own)), task
    return best[1]


@attrs.frozen(eq=False)
class Collection:
    """The internal face of a ``Comparisons``. ``names`` orders the tables and the ``faults``."""

    found: Mapping[str, Findings]
    names: Sequence[str]
    faults: Mapping[str, str]
    heading: str
    columns: Mapping[str, str]
    adjustment: str | None
    p_adjusted: Mapping[RowKey, float]

    @classmethod
    def of(
        cls,
        given: Any,
        found: Mapping[str, Findings],
        columns: Mapping[str, str],
        adjust: str | None,
    ) -> "Collection":
        """A mapping that was read from one source also knows the tables that it could not make."""
        source = vars(given) if isinstance(given, dict) and type(given) is not dict else {}
        faults = {name: why for name, why in source.get("faults", {}).items() if name not in found}
        known = [name for name in source.get("names", ()) if name in found or name in faults]
        names, p_adjusted = list(dict.fromkeys([*known, *found])), _adjusted(found, adjust)
        return cls(found, names, faults, source.get("heading", ""), columns, adjust, p_adjusted)

    @property
    def first(self) -> Findings:
        return next(iter(self.found.values()))

    def records(self) -> Iterator[dict[str, Any]]:
        for name in self.names:
            for row in self.found[name] if name in self.found else self._refused(name):
                record = {"table": name, **attrs.asdict(row), "notes": list(row.notes)}
                if self.adjustment:
                    record["p_adjusted"] = self.p_adjusted.get((name, row.method, row.term))
                yield record

    def _refused(self, name: str) -> Iterator[Result]:
        for key, method in self.first.methods.items():
            notes = (self.faults[name],)
            yield Result(method=key, family=method.family, status="skipped", notes=notes)


def _adjusted(found: Mapping[str, Findings], adjustment: str | None) -> dict[RowKey, float]:
    """Each method's p-values are a family of their own."""
    families: dict[str, dict[RowKey, float]] = {}
    for name, rows in found.items() if adjustment else ():
        for row in rows:
            if row.p_value is not None:
                families.setdefault(row.method, {})[name, row.method, row.term] = row.p_value
    return {
        key: p
        for family in families.values()
        for key, p in zip(
            family, adjusted(np.array([*family.values()]), adjustment or "").tolist(), strict=True
        )
    }

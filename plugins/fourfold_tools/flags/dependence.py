"""Whether any result depends on an option or an attribute, found by trying another value."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.attributes import Attribute
from fourfold.kernel.batches import changed
from fourfold.kernel.kind import about
from fourfold.kernel.method import Method, is_named
from fourfold.kernel.results import Result
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table, attribute_values, origin_of
from fourfold.request import Request
from fourfold.request.tasks import task_for
from fourfold_tools.layout import labels


@attrs.frozen(eq=False)
class Trial:
    """A method on a table, and the rows that it gave if they are at hand."""

    task: Task
    table: Table
    known: list[Result] | None = None

    @property
    def is_slow(self) -> bool:
        return bool(self.task.method.cost or self.task.method.limit)

    def differs(self, task: Task, table: Table) -> bool:
        """Whether this other task on this other table gives other rows."""
        if self.task.refuses(self.table) != task.refuses(table):
            return True
        return (self.known or self.task.run(self.table).rows()) != task.run(table).rows()


def on_ordinary_counts(tasks: Sequence[Task], table: Table) -> list[Trial]:
    """With the table's shape and attributes, and small counts that break no formula."""
    counts = 2 + (np.arange(table.counts.size) ** 2 * 7 + 3) % 11

    def ordinary(name: str) -> Any:
        return counts.reshape(table.counts.shape) if name == "counts" else getattr(table, name)

    return [Trial(task, changed(table, ordinary)) for task in tasks]


def on_option(trials: Sequence[Trial], request: Request, **other: Any) -> bool:
    """Whether some row changes with these ``Options``, or with other ``nulls``."""
    nulls = other.pop("nulls", request.nulls)
    options = attrs.evolve(request.options, **other)

    def is_changed(trial: Trial) -> bool:
        task = task_for(trial.task.method, options, nulls, is_named(trial.task.options))
        return trial.differs(task, trial.table)

    return any(map(is_changed, _quick_first(trials)))


def on_chance(trials: Sequence[Trial], request: Request) -> bool:
    """Whether some method draws random numbers."""
    options = request.options
    return on_option(trials, request, seed=options.seed ^ 1, draws=97 + (options.draws == 97))


def on_attribute(trials: Sequence[Trial], attribute: Attribute, methods: Sequence[Method]) -> bool:
    """Whether some row changes with it, or which of these methods are shown or starred."""
    with contextlib.suppress(Exception):  # the kind cannot do without it
        tables = {id(x.table): x.table for x in trials}
        others = {key: list(variants(table, attribute)) for key, table in tables.items()}
        for trial in trials[:1]:
            if any(_chooses_otherwise(methods, trial.table, x) for x in others[id(trial.table)]):
                return True
        pairs = ((x, other) for x in _quick_first(trials) for other in others[id(x.table)])
        return any(trial.differs(trial.task, other) for trial, other in pairs)
    return True


def variants(table: Table, attribute: Attribute) -> Iterator[Table]:
    """The table without the attribute; and, since its default may be what was given, with more."""
    values = attribute_values(table)
    aliases = {field.name: field.alias for field in attrs.fields(type(table))}
    rest = {aliases[name]: value for name, value in values.items() if name != attribute.name}
    yield type(table)(table.counts, **rest, _origin=origin_of(table))
    if attribute.holds in ("scores", "ratios"):
        spread: Any = [x + i * i for i, x in enumerate(values[attribute.name])]
        yield attrs.evolve(table, **{aliases[attribute.name]: spread})


def is_shown(table: Table, attribute: Attribute) -> bool:
    """Whether the kind's view of the table changes with it."""
    if (view := about(type(table)).view) is None:
        return False

    def cells(own: Table) -> list[str]:
        columns = (column for panel in view(own, labels.of(own)) for column in panel)
        return [
            f"{each.heading} {np.ravel(np.array(each.values, object)).tolist()}" for each in columns
        ]

    with contextlib.suppress(Exception), np.errstate(all="ignore"):
        return any(cells(table) != cells(other) for other in variants(table, attribute))
    return True


def _chooses_otherwise(methods: Sequence[Method], table: Table, other: Table) -> bool:
    rules = [rule for each in methods for rule in (each.default, each.rank) if callable(rule)]
    return any(rule(table) != rule(other) for rule in rules)


def _quick_first(trials: Sequence[Trial]) -> list[Trial]:
    return sorted(trials, key=lambda trial: trial.is_slow)

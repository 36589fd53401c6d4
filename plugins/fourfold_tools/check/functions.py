"""Calling the functions whose faults a command survives, so that the kit can report them."""

from collections.abc import Iterator

from fourfold import loading
from fourfold.kernel.batches import taken
from fourfold.kernel.counts import Ints
from fourfold.kernel.guards import PluginError, strict
from fourfold.kernel.kind import about
from fourfold.kernel.method import Method, Options
from fourfold.kernel.runner import UNCHECKED, Task
from fourfold.kernel.table import Table
from fourfold.request import prepare
from fourfold_tools.check import samples
from fourfold_tools.layout import labels
from fourfold_tools.layout.counts_view import laid_out
from fourfold_tools.layout.look import SCREEN


def call_those_of_kind(table: Table) -> None:
    """A fault is raised."""
    declared, names = about(type(table)), labels.of(table)
    for function in (declared.title, declared.words, declared.observational, declared.subjects):
        if callable(function):
            strict(function)(table)
    if declared.summary:
        strict(declared.summary)(table, names)
    if declared.advice:
        for target in {method.target for method in loading.methods(table.kind)}:
            strict(declared.advice)(table, target)
    if declared.view:
        laid_out(declared.view, table, Options(), SCREEN)


def faults_of_method(method: Method, kind: type[Table], counts: Ints) -> Iterator[tuple[int, str]]:
    """The places of the tables on which its rules or its conditions fail, and how."""
    (task,) = prepare(method.kind, [method.key]).tasks
    batch = samples.table_of(kind, counts)
    for i in range(len(counts)):
        try:
            _call_rules(task, taken(batch, i))
        except PluginError as error:
            yield i, str(error)
    if any(_unchecked(task, batch)):
        for i in range(len(counts)):
            yield from ((i, text) for text in _unchecked(task, taken(batch, i)))


def _call_rules(task: Task, table: Table) -> None:
    method = task.method
    if callable(method.default):
        method.default(table)
    for rule in (method.rank, method.cost):
        if callable(rule) and not task.refuses(table):
            rule(table)


def _unchecked(task: Task, table: Table) -> list[str]:
    notes = task.run(table).notes if task.method.conditions else ()
    return [note.text for note in notes if note.text.startswith(UNCHECKED)]

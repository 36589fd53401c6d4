"""Settling each method's own options."""

from collections.abc import Mapping

import attrs

from fourfold import loading
from fourfold.kernel.method import Method, Options
from fourfold.kernel.runner import Task
from fourfold.request.hypotheses import parameter_of


def task_for(method: Method, options: Options, nulls: Mapping[str, float], named: bool) -> Task:
    known = loading.current()
    if parameter := parameter_of(method):
        usual = known.target(parameter, method.kind).null or 0.0
        own = attrs.evolve(
            options, null=nulls.get(parameter, usual), is_null_stated=parameter in nulls
        )
    else:
        own = options
    if method.limit:
        own = attrs.evolve(own, limit=method.limit.hard if named else method.limit.default)
    target, refusal = known.target(method.target, method.kind), _refusal(method, options, nulls)
    task = Task(method, target, own, refusal=refusal, remedies=_remedies(method))
    if method.parent is None:
        return task
    parent = known.by_key.get((method.kind, method.parent))
    if parent is None or parent.parent is not None:
        state = "which is off or not installed" if parent is None else "which is itself derived"
        return attrs.evolve(task, refusal=f"It derives from {method.parent}, {state}.")
    return attrs.evolve(task, parent=task_for(parent, options, nulls, named))


def _remedies(method: Method) -> dict[str, str]:
    """For each condition's name, the methods for the same quantity that are advised instead."""
    found: dict[str, list[str]] = {}
    for other in loading.current().by_key.values() if method.conditions or method.parent else ():
        if (other.kind, other.target) == (method.kind, method.target):
            for name in other.remedies:
                found.setdefault(name, []).append(other.key)
    return {name: " or ".join(sorted(keys)) for name, keys in found.items()}


def _refusal(method: Method, options: Options, nulls: Mapping[str, float]) -> str:
    if options.alternative != "two-sided" and not method.one_sided:
        return "It has no one-sided form."
    known = loading.current()
    shifted = {
        name: value
        for name, value in nulls.items()
        if value != known.target(name, method.kind).null
    }
    if method.target == "test" and shifted and parameter_of(method) not in shifted:
        name, value = next(iter(shifted.items()))
        return f"It cannot test {name} = {value:g}; the {name} intervals do."
    return ""

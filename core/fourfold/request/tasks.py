"""Settling each method's own options."""

import functools
import math
from collections.abc import Mapping

import attrs

from fourfold import loading
from fourfold.kernel.errors import option
from fourfold.kernel.method import Method, Options
from fourfold.kernel.runner import Task
from fourfold.request.advice import Adviser
from fourfold.request.equivalence import Equivalence
from fourfold.request.hypotheses import Hypothesis, Value, has_margins, parameter_of, with_implied
from fourfold.request.recommending import NAME, Recommended


def task_for(method: Method, options: Options, nulls: Mapping[str, Value], named: bool) -> Task:
    known, parameter = loading.current(), parameter_of(method)
    target, own = known.target(method.target, method.kind), _own(method, options, nulls, named)
    advise = _adviser(method, options, nulls)
    if (method.kind, method.key) not in known.by_key and method.key.endswith(f".{NAME}"):
        ranked = candidates(method.kind, method.target)
        tasks = tuple(task_for(each, options, nulls, named=False) for each in ranked)
        return Recommended(method, target, own, advise, candidates=tasks)
    if parameter and isinstance(margins := nulls.get(parameter), tuple):
        sides = ("less", "greater") if target.falls else ("greater", "less")
        low, high = (
            task_for(
                method,
                attrs.evolve(options, alternative=side),
                with_implied({parameter: margin}, method.kind),
                named,
            )
            for side, margin in zip(sides, margins, strict=True)
        )
        return Equivalence(method, target, own, advise, low.parent, low.refusal, low=low, high=high)
    task = Task(method, target, own, advise, None, _refusal(method, own, nulls), _remedies(method))
    if method.parent is None:
        return task
    parent = known.by_key.get((method.kind, method.parent))
    if parent is None or parent.parent is not None:
        state = "which is off or not installed" if parent is None else "which is itself derived"
        return attrs.evolve(task, refusal=f"It derives from {method.parent}, {state}.")
    inherited = task_for(parent, options, nulls, named)
    return attrs.evolve(task, parent=inherited, counterparts=_counterparts(method, parent))


def candidates(kind: str, target: str) -> list[Method]:
    """The methods that can be recommended for a target."""
    return [each for each in loading.methods(kind) if each.target == target and each.rank]


def interval_level(options: Options, nulls: Mapping[str, Value]) -> float:
    """For equivalence, each limit is one-sided at the level, so together they have 1 − 2α."""
    return round(1 - 2 * options.alpha, 15) if has_margins(nulls) else options.level


def _own(method: Method, options: Options, nulls: Mapping[str, Value], named: bool) -> Options:
    known, parameter = loading.current(), parameter_of(method)
    options = attrs.evolve(options, _is_named=named)
    if parameter:
        value = nulls.get(parameter, known.target(parameter, method.kind).null or 0.0)
        null = value[0] if isinstance(value, tuple) else value
        options = attrs.evolve(options, null=null, is_null_stated=parameter in nulls)
    is_sided = known.target(method.target, method.kind).sided
    if not is_sided and not method.one_sided:
        options = attrs.evolve(options, alternative="two-sided")
    if is_sided and parameter not in nulls:
        options = attrs.evolve(options, level=interval_level(options, nulls))
    if method.limit:
        options = attrs.evolve(options, limit=method.limit.hard if named else method.limit.default)
    return options


def _siblings(method: Method) -> list[Method]:
    """The other methods for the same quantity."""
    known, start = loading.current().by_key.items(), f"{method.target}."
    return [
        other
        for (kind, key), other in known
        if kind == method.kind and key.startswith(start) and key != method.key
    ]


def _adviser(method: Method, options: Options, nulls: Mapping[str, Value]) -> Adviser:
    keys = frozenset(key for kind, key in loading.current().by_key if kind == method.kind)
    parents = (each.parent for each in (method, *_siblings(method)) if each.parent)
    return Adviser(
        method.target,
        keys,
        frozenset(key.partition(".")[0] for key in parents),
        functools.partial(task_for, options=options, nulls=nulls, named=True),
    )


def _remedies(method: Method) -> dict[str, tuple[str, ...]]:
    """For each condition's name, the methods for the same quantity that are advised instead."""
    found: dict[str, list[str]] = {}
    for other in _siblings(method) if method.conditions else ():
        for name in other.remedies:
            found.setdefault(name, []).append(other.key)
    return {name: tuple(sorted(keys)) for name, keys in found.items()}


def _counterparts(method: Method, parent: Method) -> dict[str, str]:
    """For each method of the parent's quantity, that which derives this one's from it."""
    if parent.target == method.target:
        return {}
    return {other.parent: other.key for other in _siblings(method) if other.parent}


def _refusal(method: Method, options: Options, nulls: Mapping[str, Value]) -> str:
    if options.alternative != "two-sided" and not method.one_sided:
        return "It has no one-sided form."
    known, name = loading.current(), parameter_of(method)
    if method.target == "test" and name and math.isnan(options.null):
        return f"It has no value to test against. Give one, as in {option('null', {name: 1})}."
    shifted = [
        name for name, value in nulls.items() if value != known.target(name, method.kind).null
    ]
    if method.target == "test" and shifted and parameter_of(method) not in shifted:
        first = Hypothesis.of(shifted[0], nulls[shifted[0]], options.alternative)
        return f"It cannot test {first}; the {shifted[0]} intervals do."
    return ""

"""A user's choice of methods and options, checked once and turned into tasks."""

import fnmatch
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError, did_you_mean, option, require_choice
from fourfold.kernel.method import ALTERNATIVES, Method, Options
from fourfold.kernel.runner import Task
from fourfold.kernel.targets import Target

Methods = str | Iterable[str] | None
Null = float | Mapping[str, float] | None

MAX_DRAWS = 10**8


@attrs.frozen
class Request:
    """Checked options for one kind of table. ``nulls`` holds only the values the user gave."""

    kind: str
    options: Options
    nulls: Mapping[str, float]
    tasks: tuple[Task, ...]
    is_default_view: bool

    def stated(self) -> dict[str, Any]:
        """The options, as JSON output records them."""
        options = self.options
        return {
            "level": options.level,
            "alternative": options.alternative,
            "null": dict(self.nulls),
        }

    def target(self, name: str) -> Target:
        return loading.current().target(name, self.kind)

    def task(self, method: Method) -> Task:
        """A task with these options for a method that may not have been chosen."""
        return _task(method, self.options, self.nulls, named=False)


def prepare(
    kind: str,
    methods: Methods = None,
    *,
    level: float = 0.95,
    alternative: str = "two-sided",
    null: Null = None,
    draws: int = 100_000,
    seed: int = 0,
) -> Request:
    """Choose methods by keys, globs and family names (``None``: the default view)."""
    _check_level(level)
    require_choice("alternative", alternative, ALTERNATIVES)
    require_whole("draws", draws, 1, MAX_DRAWS)
    require_whole("seed", seed, 0, 2**63 - 1)
    options = Options(level=float(level), alternative=alternative, draws=int(draws), seed=int(seed))
    patterns = _patterns(methods)
    known = loading.current()
    if methods is None:
        chosen = [method for method in known.methods(kind) if method.default]
    else:
        chosen = list(dict.fromkeys(m for pattern in patterns for m in _match(kind, pattern)))
    nulls = _nulls(null, kind, chosen)
    tasks = tuple(_task(method, options, nulls, method.key in patterns) for method in chosen)
    return Request(kind, options, nulls, tasks, is_default_view=methods is None)


def require_whole(name: str, value: Any, least: int, most: int) -> None:
    """Refuse anything but a whole number in the range."""
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} is {value!r}. Give a whole number from {least:,} to {most:,}.")


def parameter_of(method: Method) -> str | None:
    """The target whose null the method takes, if there is one."""
    if method.parameter is None:
        return None
    has_null = loading.current().target(method.parameter, method.kind).null is not None
    return method.parameter if has_null else None


def _match(kind: str, pattern: str) -> list[Method]:
    """The methods that a key, a glob, a family name or a target name picks."""
    known = loading.current()
    if (kind, pattern) in known.by_key:
        return [known.by_key[kind, pattern]]
    found = [
        method
        for method in known.methods(kind)
        if pattern in (method.family, method.target) or fnmatch.fnmatchcase(method.key, pattern)
    ]
    if not found:
        raise InputError(_why_no_match(kind, pattern))
    return found


def _why_no_match(kind: str, pattern: str) -> str:
    known = loading.current()
    absent = [f"{f.source.name} is {f.state}" for f in known.families if f.state != "loaded"]
    others = {m.kind for m in known.by_key.values() if pattern in (m.key, m.family)}
    names = [name for method in known.methods(kind) for name in (method.key, method.family)]
    return (
        f"No method for a {kind} table matches {pattern!r}."
        + (f" It is for: {', '.join(sorted(others))}." if others else "")
        + (f" The family {', '.join(absent)}." if absent else "")
        + (did_you_mean(pattern, names) or f" See: fourfold methods --kind {kind}")
    )


def _check_level(level: Any) -> None:
    if not isinstance(level, numbers.Real) or not 0 < 1 - float(level) < 1:
        percent = isinstance(level, numbers.Real) and 1 < float(level) < 100
        example = f"{level / 100:g} for {level:g}%" if percent else "0.95"
        raise InputError(f"The level {level!r} is not between 0 and 1. Give, say, {example}.")


def _patterns(methods: Any) -> list[str]:
    if methods is None:
        return []
    single = isinstance(methods, str) or not isinstance(methods, Iterable)
    given = [methods] if single else list(methods)
    patterns = [item.key if isinstance(item, Method) else item for item in given]
    if not patterns or not all(isinstance(pattern, str) for pattern in patterns):
        raise InputError(f"methods is {methods!r}. Give keys, such as ['rd.*', 'test.*'].")
    return patterns


def _nulls(null: Null, kind: str, chosen: list[Method]) -> dict[str, float]:
    if null is None:
        return {}
    known = loading.current()
    testable = sorted({name for m in known.methods(kind) if (name := parameter_of(m))})
    if not testable:
        raise InputError(f"A {kind} table has no parameter that takes a null. Leave null out.")
    if not isinstance(null, Mapping):
        names = sorted({name for m in chosen if (name := parameter_of(m))}) or testable
        if len(names) > 1:
            raise InputError(
                f"The null {null!r} could be a value of {', '.join(names)}. "
                f"Say which, as in {option('null', {names[-1]: null})}."
            )
        null = {names[0]: null}
    for name, value in null.items():
        require_choice(f"null for a {kind} table", name, testable)
        bottom, top = known.target(name, kind).domain
        if not isinstance(value, numbers.Real) or not bottom < float(value) < top:
            raise InputError(
                f"The null {name} = {value!r} is outside its range. "
                f"Give a number strictly between {bottom:g} and {top:g}."
            )
    return {name: float(value) for name, value in null.items()}


def _task(method: Method, options: Options, nulls: Mapping[str, float], named: bool) -> Task:
    known = loading.current()
    if parameter := parameter_of(method):
        usual = known.target(parameter, method.kind).null or 0.0
        own = attrs.evolve(options, null=nulls.get(parameter, usual))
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
    return attrs.evolve(task, parent=_task(parent, options, nulls, named))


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

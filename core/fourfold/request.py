"""A user's choice of methods and options, checked once and turned into tasks."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.method import ALTERNATIVES, Method, Options
from fourfold.kernel.runner import Task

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
        chosen = list(dict.fromkeys(m for pattern in patterns for m in known.match(kind, pattern)))
    nulls = _nulls(null, kind, chosen)
    tasks = tuple(_task(method, options, nulls, method.key in patterns) for method in chosen)
    return Request(kind, options, nulls, tasks, is_default_view=methods is None)


def require_whole(name: str, value: Any, least: int, most: int) -> None:
    """Refuse anything but a whole number in the range."""
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} is {value!r}. Give a whole number from {least:,} to {most:,}.")


def parameter_of(method: Method) -> str | None:
    """The target whose null the method takes, if there is one."""
    has_null = method.parameter and loading.current().target(method.parameter).null is not None
    return method.parameter if has_null else None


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
        raise InputError(f"methods is {methods!r}. Give keys, such as ['rd.*', 'test.fisher'].")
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
        bottom, top = known.target(name).domain
        if not isinstance(value, numbers.Real) or not bottom < float(value) < top:
            raise InputError(
                f"The null {name} = {value!r} is outside its range. "
                f"Give a number strictly between {bottom:g} and {top:g}."
            )
    return {name: float(value) for name, value in null.items()}


def _task(method: Method, options: Options, nulls: Mapping[str, float], named: bool) -> Task:
    known = loading.current()
    parameter, limit = parameter_of(method), method.limit
    own = attrs.evolve(
        options,
        null=nulls.get(parameter, known.target(parameter).null or 0.0) if parameter else math.nan,
        limit=math.inf if limit is None else limit.hard if named else limit.default,
    )
    task = Task(method, known.target(method.target), own, refusal=_refusal(method, options, nulls))
    if method.parent is None:
        return task
    parent = known.by_key.get((method.kind, method.parent))
    if parent is None or parent.parent is not None:
        state = "which is off or not installed" if parent is None else "which is itself derived"
        return attrs.evolve(task, refusal=f"It derives from {method.parent}, {state}.")
    return attrs.evolve(task, parent=_task(parent, options, nulls, named))


def _refusal(method: Method, options: Options, nulls: Mapping[str, float]) -> str:
    if options.alternative != "two-sided" and not method.one_sided:
        return "It has no one-sided form."
    known = loading.current()
    shifted = {name: value for name, value in nulls.items() if value != known.target(name).null}
    if method.target == "test" and shifted and parameter_of(method) not in shifted:
        name, value = next(iter(shifted.items()))
        return f"It cannot test {name} = {value:g}; the {name} intervals do."
    return ""

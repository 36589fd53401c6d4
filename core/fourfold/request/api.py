"""Checking the options that every job shares."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError, require_choice
from fourfold.kernel.method import ALTERNATIVES, Method, Options
from fourfold.kernel.runner import Task
from fourfold.kernel.targets import Target
from fourfold.request.hypotheses import (
    Hypothesis,
    Null,
    Value,
    checked_nulls,
    parameter_of,
    with_implied,
)
from fourfold.request.matching import Methods, matching, patterns_of
from fourfold.request.recommending import NAME, Recommended, rule_for
from fourfold.request.tasks import candidates, interval_level, task_for

MAX_DRAWS = 10**8

_TURNED = {"two-sided": "two-sided", "greater": "less", "less": "greater"}


@attrs.frozen
class Request:
    """Checked options for one kind of table. ``nulls`` holds the values that the user gave,
    whose names are ``given``, and those that they imply.
    """

    kind: str
    options: Options
    nulls: Mapping[str, Value]
    tasks: tuple[Task, ...]
    is_default_view: bool
    given: tuple[str, ...] = ()

    def stated(self) -> dict[str, Any]:
        """The options, as JSON output records them."""
        options = self.options
        return {
            "level": options.level,
            "alternative": options.alternative,
            "null": {
                k: list(v) if isinstance(v, tuple) else v
                for k, v in self.nulls.items()
                if k in self.given
            },
        }

    @property
    def interval_level(self) -> float:
        return interval_level(self.options, self.nulls)

    @property
    def hypotheses(self) -> list[Hypothesis]:
        """Those that the user stated or implied."""
        return [self.about(name) for name in self.nulls]

    def about(self, parameter: str) -> Hypothesis:
        """The stated hypothesis about a parameter, or else the usual one."""
        value = self.nulls.get(parameter, self.target(parameter).null or 0.0)
        side = self.options.alternative
        return Hypothesis.of(
            parameter, value, _TURNED[side] if self.target(parameter).falls else side
        )

    def tested_by(self, method: Method) -> Hypothesis | None:
        """The hypothesis about its parameter, or else a stated one about its target; if any."""
        name = parameter_of(method) or (method.target if method.target in self.nulls else None)
        tested = self.about(name) if name else None
        return None if tested is None or math.isnan(tested.edges[0]) else tested

    def target(self, name: str) -> Target:
        return loading.current().target(name, self.kind)

    def task(self, method: Method) -> Task:
        """A task with these options for a method that may not have been chosen."""
        return task_for(method, self.options, self.nulls, named=False)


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
    options = Options(
        level=float(level),
        alternative=side_named(alternative),
        draws=require_whole("draws", draws, 1, MAX_DRAWS),
        seed=require_whole("seed", seed, 0, 2**63 - 1),
    )
    patterns = patterns_of(methods)
    known = loading.current()
    if methods is None:
        chosen = [method for method in known.methods(kind) if method.default]
    else:
        chosen = list({m.key: m for each in patterns for m in matching(kind, each)}.values())
    given = checked_nulls(null, kind, chosen, options)
    nulls = with_implied(given, kind)
    if methods is None or NAME in patterns:  # a stated null brings its target into the view
        absent = [name for name in given if all(each.target != name for each in chosen)]
        chosen += [each for name in absent for each in _for_a_null(kind, name, methods is None)]
    tasks = tuple(task_for(method, options, nulls, method.key in patterns) for method in chosen)
    return Request(kind, options, nulls, tasks, methods is None, tuple(given))


def _for_a_null(kind: str, target: str, is_default_view: bool) -> list[Method]:
    ranked = [attrs.evolve(each, default=True) for each in candidates(kind, target)]
    return ranked if is_default_view or not ranked else [rule_for(ranked)]


def is_conditional(method: Method, request: Request) -> bool:
    """Whether it was not named, and is in the default view of only some tables."""
    return callable(method.default) and (request.is_default_view or method.key.endswith(f".{NAME}"))


def for_any_table(request: Request) -> Request:
    """Without what suits only some tables; but with a rule whose methods say where they apply."""

    def is_kept(task: Task) -> bool:
        if isinstance(task, Recommended) and all(each.method.applies for each in task.candidates):
            return True
        return not is_conditional(task.method, request)

    return attrs.evolve(request, tasks=tuple(filter(is_kept, request.tasks)))


def require_whole(name: str, value: Any, least: int, most: int) -> int:
    """Refuse anything but a whole number in the range. It may be a float, as R sends it."""
    is_whole = isinstance(value, numbers.Integral) or (
        isinstance(value, numbers.Real) and float(value).is_integer()
    )
    if not (is_whole and least <= int(value) <= most):
        raise InputError(f"{name} is {value!r}. Give a whole number from {least:,} to {most:,}.")
    return int(value)


def side_named(alternative: Any) -> str:
    """One of the alternatives, in fourfold's spelling or in R's."""
    side = "two-sided" if str(alternative) == "two.sided" else alternative
    require_choice("alternative", side, ALTERNATIVES)
    return str(side)


def _check_level(level: Any) -> None:
    if not isinstance(level, numbers.Real) or not 0 < 1 - float(level) < 1:
        percent = isinstance(level, numbers.Real) and 1 < float(level) < 100
        example = f"{level / 100:g} for {level:g}%" if percent else "0.95"
        raise InputError(f"The level {level!r} is not between 0 and 1. Give, say, {example}.")

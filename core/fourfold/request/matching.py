"""From the keys, globs and family names that a user gives to methods."""

import fnmatch
import functools
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError, did_you_mean
from fourfold.kernel.guards import or_default
from fourfold.kernel.method import Method
from fourfold.kernel.table import Table
from fourfold.request.recommending import NAME, rule_for
from fourfold.request.tasks import candidates

Methods = str | Iterable[str] | None


def patterns_of(methods: Any) -> list[str]:
    if methods is None:
        return []
    single = isinstance(methods, str) or not isinstance(methods, Iterable)
    given = [methods] if single else list(methods)
    patterns = [item.key if isinstance(item, Method) else item for item in given]
    if not patterns or not all(isinstance(pattern, str) for pattern in patterns):
        raise InputError(f"methods is {methods!r}. Give keys, such as ['rd.*', 'test.*'].")
    return patterns


def matching(kind: str, pattern: str) -> list[Method]:
    """The methods that a key, a glob, a family name or a target name picks."""
    known = loading.current()
    if (kind, pattern) in known.by_key:
        return [known.by_key[kind, pattern]]
    found = [
        method
        for method in known.methods(kind)
        if pattern in (method.family, method.target) or fnmatch.fnmatchcase(method.key, pattern)
    ]
    if not (found := found or _rules(kind, pattern)):
        raise InputError(_why_no_match(kind, pattern))
    return found


def _rules(kind: str, pattern: str) -> list[Method]:
    """``recommended`` is the rule for each target of the default view; ``rd.recommended``, one."""
    target, _, name = pattern.rpartition(".")
    if name != NAME:
        return []
    if target:
        return [rule_for(own)] if (own := candidates(kind, target)) else []
    shown: dict[str, list[Any]] = {}  # for each target, its methods' rules for being in the view
    for each in (each for each in loading.methods(kind) if each.default):
        shown.setdefault(each.target, []).append(each.default)
    ranked = ((candidates(kind, each), _any_of(defaults)) for each, defaults in shown.items())
    return [attrs.evolve(rule_for(each), default=default) for each, default in ranked if each]


def _any_of(defaults: list[Any]) -> bool | Callable[[Table], bool]:
    if not all(map(callable, defaults)):
        return True
    return lambda table: any(or_default(functools.partial(x, table), False) for x in defaults)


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

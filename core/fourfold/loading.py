"""The catalogue of kinds, targets and methods that the loaded plugins declare."""

import fnmatch
import functools
import logging
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

from fourfold.kernel import discovery
from fourfold.kernel.discovery import Declarations, Source
from fourfold.kernel.errors import InputError, did_you_mean, require_choice
from fourfold.kernel.method import Method, Values
from fourfold.kernel.table import KINDS, Table
from fourfold.kernel.targets import TARGETS, Target

DISABLE_VARIABLE = "FOURFOLD_DISABLE"
_Function = TypeVar("_Function", bound=Callable[..., Values])


@attrs.frozen
class Family:
    """A plugin and how its loading went: ``loaded``, ``off`` or ``broken``."""

    source: Source
    state: str
    problems: tuple[str, ...] = ()


@attrs.define
class Registry:
    """Everything declared. The first family to claim a name keeps it."""

    families: list[Family] = attrs.Factory(list)
    kinds: dict[str, type[Table]] = attrs.Factory(lambda: {kind.kind: kind for kind in KINDS})
    targets: dict[str, Target] = attrs.Factory(lambda: {item.name: item for item in TARGETS})
    by_key: dict[tuple[str, str], Method] = attrs.Factory(dict)

    def target(self, name: str) -> Target:
        """The declared target, or a plain one on the real line."""
        return self.targets.get(name) or Target(name, name)

    def methods(self, kind: str | None = None) -> list[Method]:
        """Methods by kind, block and key, whatever order they were loaded in."""
        if kind is not None:
            require_choice("table kind", kind, self.kinds)
        places = {table.kind: place for place, table in enumerate(KINDS)}
        return sorted(
            (method for method in self.by_key.values() if kind in (None, method.kind)),
            key=lambda m: (
                places.get(m.kind, len(KINDS)),
                m.kind,
                self.target(m.target).order,
                m.key,
            ),
        )

    def match(self, kind: str, pattern: str) -> list[Method]:
        """The methods that a key, a glob, a family name or a target name picks."""
        if (kind, pattern) in self.by_key:
            return [self.by_key[kind, pattern]]
        known = self.methods(kind)
        found = [
            method
            for method in known
            if pattern in (method.family, method.target) or fnmatch.fnmatchcase(method.key, pattern)
        ]
        if not found:
            raise InputError(self._why_no_match(kind, pattern, known))
        return found

    def _why_no_match(self, kind: str, pattern: str, known: list[Method]) -> str:
        absent = [f"{f.source.name} is {f.state}" for f in self.families if f.state != "loaded"]
        others = {m.kind for m in self.by_key.values() if pattern in (m.key, m.family)}
        names = [name for method in known for name in (method.key, method.family)]
        return (
            f"No method for a {kind} table matches {pattern!r}."
            + (f" It is for: {', '.join(sorted(others))}." if others else "")
            + (f" The family {', '.join(absent)}." if absent else "")
            + (did_you_mean(pattern, names) or f" See: fourfold methods --kind {kind}")
        )

    def add(self, source: Source, disabled: frozenset[str]) -> None:
        """Load one family, recording its faults instead of raising them."""
        if source.name in disabled:
            self.families.append(Family(source, "off"))
            return
        try:
            if any(family.source.name == source.name for family in self.families):
                raise ValueError("another family has that name; rename this one.")
            declared = discovery.ask(source.load())
        except (Exception, SystemExit) as error:
            problem = f"was not loaded: {type(error).__name__}: {error}"
            self.families.append(Family(source, "broken", (problem,)))
            return
        decorated = [m for (package, *_), m in _decorated.items() if package == source.package]
        declared = attrs.evolve(declared, methods=(*declared.methods, *decorated))
        self.families.append(Family(source, "loaded", tuple(self._claim(source.name, declared))))

    def _claim(self, family: str, declared: Declarations) -> Iterable[str]:
        if declared == Declarations():
            yield "declares nothing: give it a fourfold_methods hook or use @fourfold.register."
        for kind in declared.kinds:
            if self.kinds.setdefault(kind.kind, kind) is not kind:
                yield f"claims the table kind {kind.kind}, which is taken; that kind is left out."
        for target in declared.targets:
            if self.targets.setdefault(target.name, target) != target:
                yield f"claims the target {target.name}, which is taken; that target is left out."
        for method in declared.methods:
            if owner := self.by_key.get((method.kind, method.key)):
                yield f"claims the key {method.key}, which {owner.family} has; rename the method."
            else:
                self.by_key[method.kind, method.key] = attrs.evolve(method, family=family)


_decorated: dict[tuple[str, str, str], Method] = {}
_files: list[Path] = []
_switched_off: set[str] = set()


def current() -> Registry:
    """The registry of this process, built on first use."""
    names = os.environ.get(DISABLE_VARIABLE, "").replace(",", " ").split()
    return _build(tuple(_files), frozenset((*names, *_switched_off)))


def configure(files: Sequence[Path] = (), disable: Iterable[str] = ()) -> None:
    """Set the plugin files to load and the families to switch off."""
    _files[:] = dict.fromkeys(files)
    _switched_off.clear()
    _switched_off.update(disable)


@functools.lru_cache(maxsize=4)
def _build(files: tuple[Path, ...], disabled: frozenset[str]) -> Registry:
    registry = Registry()
    sources = [*discovery.installed(), *map(discovery.from_file, files)]
    for source in sources:
        registry.add(source, disabled)
    owned = {source.package for source in sources}
    for package in sorted({package for package, *_ in _decorated} - owned):
        if not package.startswith(discovery.FILE_MODULE_PREFIX):
            name = "local" if package == "__main__" else package
            registry.add(Source(name, "this program", "", package, object), disabled)
    for family in registry.families:
        for problem in family.problems:
            _warn_once(f"Plugin {family.source.name!r} {problem}")
    for kind, key in registry.by_key:
        if kind not in registry.kinds:
            owner = registry.by_key[kind, key].family
            hint = did_you_mean(kind, registry.kinds)
            _warn_once(f"Plugin {owner!r} declares {key} for the unknown kind {kind!r}.{hint}")
    return registry


@functools.cache
def _warn_once(message: str) -> None:
    logging.getLogger("fourfold").warning(message)


def register(key: str, **fields: Any) -> Callable[[_Function], _Function]:
    """Add the decorated ``function(table, options)`` as a method. ``fields`` are ``Method``'s.

    Running the definition again, as in a notebook, replaces the method.
    """

    def add(function: _Function) -> _Function:
        summary = (function.__doc__ or key).strip().partition("\n")[0].rstrip(".")
        method = Method(key, function, **{"title": summary, **fields})
        package = (getattr(function, "__module__", None) or "__main__").partition(".")[0]
        _decorated[package, method.kind, key] = method
        _build.cache_clear()
        return function

    return add


def methods(kind: str | None = None) -> list[Method]:
    """Every registered method, or those for one kind of table."""
    return current().methods(kind)


def table(kind: str, counts: Any, **attributes: Any) -> Table:
    """A table of the named kind, such as ``table("paired", [[214, 42], [65, 19]])``."""
    kinds = current().kinds
    require_choice("table kind", kind, kinds)
    known = [field.name for field in attrs.fields(kinds[kind])][2:]
    for name in attributes:
        if name not in (*known, "_origin"):
            has = ", ".join(known) or "none"
            raise InputError(f"A {kind} table has no {name}. Its attributes are: {has}.")
    return kinds[kind](counts, **attributes)

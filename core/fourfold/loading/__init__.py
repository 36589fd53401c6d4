"""The plugins of this process: finding them, loading them, and what a script registers."""

import contextlib
import functools
import importlib
import importlib.metadata
import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar, overload

from fourfold.kernel import guards, tools
from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.errors import InputError, did_you_mean, option, require_choice
from fourfold.kernel.extensions import Command, Format, Reader
from fourfold.kernel.formula import Formula
from fourfold.kernel.method import Condition, Method, Values
from fourfold.kernel.registry import Family, Registry
from fourfold.kernel.sources import (
    DISABLE_VARIABLE,
    FILE_MODULE_PREFIX,
    Source,
    from_file,
    installed,
    warn_once,
)
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target
from fourfold.loading.claims import SettledRegistry
from fourfold.loading.declarations import Name, ask, name_of

_Function = TypeVar("_Function", bound=Callable[..., Values])
_Declared = TypeVar(
    "_Declared",
    bound=type[Table] | Target | Method | Formula | Condition | Reader | Format | Command,
)

_registered: dict[tuple[str, Name], Any] = {}  # by the package that registered each
_homes: dict[tuple[str, Name], str] = {}  # and the module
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
    sources = [*installed(), *map(from_file, files)]
    families = [_family(source, sources, disabled) for source in sources]
    for package in sorted({package for package, _ in _registered} - {s.package for s in sources}):
        if not package.startswith(FILE_MODULE_PREFIX):
            name = "local" if package == "__main__" else package
            sources.append(Source(name, "this program", "", package, object))
            families.append(_family(sources[-1], sources, disabled))
    has_outsiders = not all(source.is_built_in for source in sources)
    if has_outsiders:
        _give_up_later_families(families)
    kinds = Source("fourfold", "fourfold", "", "fourfold", object)
    first = Family(kinds, declared=ask(importlib.import_module("fourfold.kinds")))
    registry = SettledRegistry(families, _tools())
    registry.settle(
        [first, registry.tools, *families], lambda name: has_outsiders and _came_later(name)
    )
    _warn_of_problems(registry)
    return registry


def _tools() -> Family:
    source = Source("tools", "fourfold", "", "", tools.plugin)
    return (
        Family(source, declared=ask(plugin)) if (plugin := source.load()) else Family(source, "off")
    )


def _family(source: Source, sources: Sequence[Source], disabled: frozenset[str]) -> Family:
    """Load one family, recording its faults instead of raising them."""
    if source.name in disabled:
        return Family(source, "off")
    try:
        earlier = sources[: sources.index(source)]
        if any(each.name == source.name and not _may_yield(each) for each in earlier):
            raise ValueError("another family has that name; rename this one.")
        declared = ask(source.load())
    except (Exception, SystemExit) as error:
        return Family(source, "broken", (), [f"was not loaded: {type(error).__name__}: {error}"])
    siblings = [each for each in sources if each.package == source.package]
    declared += [
        item
        for key, item in _registered.items()
        if key[0] == source.package and _owner(_homes.get(key, ""), siblings, disabled) is source
    ]
    empty = (
        "declares nothing: return a list from a hook such as fourfold_methods, or use "
        "@fourfold.register."
    )
    return Family(source, "loaded", declared, [] if declared else [empty])


def _owner(module: str, siblings: Sequence[Source], disabled: frozenset[str]) -> Source:
    """Of one package's families, that nearest above the module; or else the last to be loaded."""

    def nearness(source: Source) -> tuple[int, bool]:
        own = getattr(getattr(source.load, "__self__", None), "module", "")
        return len(own) * f"{module}.".startswith(f"{own}."), source.name not in disabled

    return max(reversed(siblings), key=nearness)


def _may_yield(source: Source) -> bool:
    return source.is_built_in and _came_later(("family", source.name))


def _give_up_later_families(families: Sequence[Family]) -> None:
    outside = {f.source.name for f in families if f.state == "loaded" and not f.source.is_built_in}
    for family in families:
        if family.source.name in outside and _may_yield(family.source):
            family.state, family.declared = "displaced", ()
            family.displaced.append(f"family {family.source.name}, by {family.source.name}")


def _came_later(name: Name) -> bool:
    return " ".join(name) not in _first_names()


@functools.cache
def _first_names() -> frozenset[str]:
    """The reserved names. The built-in families keep the list, as they do their keys."""
    points = importlib.metadata.distribution("fourfold").entry_points
    return frozenset(
        name for each in points.select(group="fourfold.reserved") for name in each.load()
    )


def _warn_of_problems(registry: Registry) -> None:
    for family in registry.families:
        for problem in family.problems:
            warn_once(f"Plugin {family.source.name!r} {problem}")
    for method in registry.by_key.values():
        if method.kind not in registry.kinds:
            hint = did_you_mean(method.kind, registry.kinds)
            warn_once(
                f"Plugin {method.family!r} declares {method.key} for the unknown kind "
                f"{method.kind!r}.{hint}"
            )


@overload
def register(key: str, **fields: Any) -> Callable[[_Function], _Function]: ...
@overload
def register(key: _Declared) -> _Declared: ...
def register(key: Any, **fields: Any) -> Any:
    """Add the decorated ``function(table, options)`` as a method. ``fields`` are ``Method``'s.

    In place of a key, give a kind's class, a ``Target``, a ``Formula``, a ``Method``, a ``Reader``
    or a ``Format`` to add that. Running a definition again, as in a notebook, replaces it.
    """

    def add(function: _Function) -> _Function:
        summary = (function.__doc__ or key).strip().partition("\n")[0].rstrip(".")
        _keep(
            Method(key, function, **{"title": summary, **fields}),
            getattr(function, "__module__", None),
        )
        return function

    if isinstance(key, str):
        return add
    if fields or not name_of(key):
        raise InputError(
            f"Cannot register {key!r}. Give a method's key, as in @register('target.name'); or, "
            "alone, a Target, a Formula, a Reader, a Format, or a subclass of Table with a kind "
            "and a shape."
        )
    caller = inspect.currentframe()
    _keep(key, caller.f_back.f_globals.get("__name__") if caller and caller.f_back else None)
    return key


def _keep(item: Any, module: str | None) -> None:
    key = (module or "__main__").partition(".")[0], name_of(item)
    _registered[key], _homes[key] = item, module or ""
    _build.cache_clear()


def methods(kind: str | None = None) -> list[Method]:
    """Every registered method, or those for one kind of table."""
    return current().methods(kind)


def blaming(item: Reader | Format | Command) -> contextlib.AbstractContextManager[None]:
    """In the block, a fault of an outside plugin's item becomes one line that names both."""
    return guards.blaming(current().source_of(item), " ".join(name_of(item)))


def kind_named(kind: str) -> type[Table]:
    require_choice("table kind", kind, current().kinds)
    return current().kinds[kind]


def table(kind: str, counts: Any, **attributes: Any) -> Table:
    """A table of the named kind, such as ``table("paired", [[214, 42], [65, 19]])``."""
    made = kind_named(kind)
    known = attributes_of(made)
    for name in attributes:
        if name not in (*known, "_origin"):
            raise _no_such_attribute(kind, name)
    return made(counts, **attributes)


def _no_such_attribute(kind: str, name: str) -> InputError:
    """It names the kinds that have one by this name or flag, and what this kind has of its sort."""
    own = attributes_of(kind_named(kind)).values()
    elsewhere = {
        other: each
        for other, made in current().kinds.items()
        for each in attributes_of(made).values()
        if name in (each.name, each.flag.replace("-", "_")) and other != kind
    }
    sorts = {each.holds for each in elsewhere.values()}
    alike = [each.option() for each in own if each.holds in sorts or not sorts]
    where = f", which is for {', '.join(elsewhere)}" if elsewhere else ""
    remedy = f", or give {' or '.join(alike)}" if alike else ""
    return InputError(f"A {kind} table has no {option(name)}{where}. Leave it out{remedy}.")

"""Finding plugins and asking each what it declares, so that a bad one harms nothing else."""

import functools
import importlib.metadata
import importlib.util
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs
import pluggy

from fourfold.kernel import hookspecs
from fourfold.kernel.errors import did_you_mean
from fourfold.kernel.method import Method
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target

FILE_MODULE_PREFIX = "_fourfold_file_"
_HOOKS = ("fourfold_methods", "fourfold_targets", "fourfold_kinds")


@attrs.frozen
class Source:
    """Where a family comes from. Nothing is imported until ``load`` is called."""

    name: str
    distribution: str
    version: str
    package: str
    load: Callable[[], object]


@attrs.frozen
class Declarations:
    """What one plugin's hooks returned."""

    methods: tuple[Method, ...] = ()
    targets: tuple[Target, ...] = ()
    kinds: tuple[type[Table], ...] = ()


def installed() -> list[Source]:
    """Entry points in the group ``fourfold``: fourfold's own first, so that they keep their keys.

    Python puts the working folder first on its path in some modes; that entry is not searched.
    """
    path = sys.path[1:] if sys.path[:1] in ([""], [os.getcwd()]) else sys.path
    found: dict[tuple[str, str], Source] = {}
    for distribution in importlib.metadata.distributions(path=path):
        for point in distribution.entry_points.select(group="fourfold"):
            package = point.value.partition(":")[0].partition(".")[0]
            source = Source(
                point.name, distribution.name, distribution.version, package, point.load
            )
            found.setdefault((source.distribution, source.name), source)
    return sorted(found.values(), key=lambda s: (s.distribution != "fourfold", s.name, s.package))


def from_file(path: Path) -> Source:
    """A plugin file that the user named."""
    package = f"{FILE_MODULE_PREFIX}{abs(hash(path.resolve()))}"
    return Source(path.stem, str(path), "", package, functools.partial(_run_file, path, package))


def _run_file(path: Path, name: str) -> object:
    if name not in sys.modules:
        spec = importlib.util.spec_from_loader(name, loader=None, origin=str(path))
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        module.__file__ = str(path)
        try:
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def ask(plugin: object) -> Declarations:
    """Call a plugin's hooks through a manager of its own. Raises whatever is wrong with it."""
    manager = pluggy.PluginManager("fourfold")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    _check_hook_names(manager, plugin)
    manager.check_pending()
    methods, targets, kinds = (
        tuple(item for answer in getattr(manager.hook, hook)() for item in answer)
        for hook in _HOOKS
    )
    _require(methods, "fourfold_methods", "Method", lambda item: isinstance(item, Method))
    _require(targets, "fourfold_targets", "Target", lambda item: isinstance(item, Target))
    _require(kinds, "fourfold_kinds", "Table subclass with a kind and a shape", _is_kind)
    return Declarations(methods, targets, kinds)


def _check_hook_names(manager: pluggy.PluginManager, plugin: object) -> None:
    for name in dir(plugin):
        marked = manager.parse_hookimpl_opts(plugin, name)
        if marked is None and name.startswith("fourfold_") and callable(getattr(plugin, name)):
            raise TypeError(f"{name} lacks the decorator @fourfold.hookimpl.")
        if marked and not marked["optionalhook"] and (marked["specname"] or name) not in _HOOKS:
            raise TypeError(f"there is no hook {name!r}.{did_you_mean(name, _HOOKS)}")


def _is_kind(item: object) -> bool:
    is_table = isinstance(item, type) and issubclass(item, Table)
    return is_table and hasattr(item, "kind") and hasattr(item, "shape")


def _require(items: tuple[Any, ...], hook: str, wanted: str, fits: Callable[[Any], bool]) -> None:
    for item in items:
        if not fits(item):
            raise TypeError(f"{hook} gave {item!r}, which is not a {wanted}.")

"""What a plugin declares, and the names that this claims. A bad plugin harms nothing else."""

from types import ModuleType
from typing import Any

import pluggy

from fourfold.kernel import hookspecs
from fourfold.kernel.errors import did_you_mean
from fourfold.kernel.extensions import Command, Format, Reader
from fourfold.kernel.formula import Formula
from fourfold.kernel.kind import about
from fourfold.kernel.method import Condition, Method
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target

Name = tuple[str, ...]  # the sort of thing, then what tells it from the others of its sort

SORTS = ("kind", "target", "condition", "formula", "key", "reader", "format", "command")


def name_of(item: Any) -> Name:
    """The name that a declaration claims; empty if it is not one."""
    if isinstance(item, Method):
        return "key", item.kind, item.key
    if isinstance(item, Formula):
        return "formula", item.kind, item.name
    if isinstance(item, Target | Condition) and item.name:
        return "target" if isinstance(item, Target) else "condition", item.name
    if isinstance(item, Reader):
        return "reader", item.name
    if isinstance(item, Format | Command):
        return "format" if isinstance(item, Format) else "command", item.name
    is_table = isinstance(item, type) and issubclass(item, Table)
    if is_table and hasattr(item, "kind") and hasattr(item, "shape"):
        return ("kind", item.kind) if len(about(item).axes) in (0, len(item.shape)) else ()
    return ()


_HOOKS = {
    "fourfold_kinds": ("kind", "Table subclass with a kind, a shape and an Axis for each axis"),
    "fourfold_targets": ("target", "Target"),
    "fourfold_conditions": ("condition", "Condition with a name"),
    "fourfold_formulas": ("formula", "Formula"),
    "fourfold_methods": ("key", "Method"),
    "fourfold_readers": ("reader", "Reader"),
    "fourfold_formats": ("format", "Format"),
    "fourfold_commands": ("command", "Command"),
}


class _Manager(pluggy.PluginManager):
    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        """A module's unmarked names are passed over at once: inspecting each slows the start."""
        is_module = isinstance(plugin, ModuleType)
        if is_module and not hasattr(getattr(plugin, name, None), "fourfold_impl"):
            return None
        return super().parse_hookimpl_opts(plugin, name)


def ask(plugin: object) -> list[Any]:
    """Call a plugin's hooks through a manager of its own. Raises whatever is wrong with it."""
    manager = _Manager("fourfold")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    _check_hook_names(manager, plugin)
    manager.check_pending()
    declared = []
    for hook, (sort, wanted) in _HOOKS.items():
        for item in (item for answer in getattr(manager.hook, hook)() for item in answer):
            if name_of(item)[:1] != (sort,):
                raise TypeError(f"{hook} gave {item!r}, which is not a {wanted}.")
            declared.append(item)
    return declared


def _check_hook_names(manager: pluggy.PluginManager, plugin: object) -> None:
    for name in dir(plugin):
        marked = manager.parse_hookimpl_opts(plugin, name)
        if marked is None and name.startswith("fourfold_") and callable(getattr(plugin, name)):
            raise TypeError(f"{name} lacks the decorator @fourfold.hookimpl.")
        if marked and not marked["optionalhook"] and (marked["specname"] or name) not in _HOOKS:
            raise TypeError(f"there is no hook {name!r}.{did_you_mean(name, _HOOKS)}")

"""Asking a plugin what it declares, so that a bad one harms nothing else."""

from typing import Any

import pluggy

from fourfold.kernel import hookspecs
from fourfold.kernel.errors import did_you_mean
from fourfold.loading.names import name_of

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


def ask(plugin: object) -> list[Any]:
    """Call a plugin's hooks through a manager of its own. Raises whatever is wrong with it."""
    manager = pluggy.PluginManager("fourfold")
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

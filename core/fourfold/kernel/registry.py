"""The catalogue of what the loaded plugins declare."""

from collections.abc import Sequence
from typing import Any

import attrs

from fourfold.kernel.errors import require_choice
from fourfold.kernel.extensions import Command, Format, Reader
from fourfold.kernel.formula import Formula
from fourfold.kernel.method import Condition, Method
from fourfold.kernel.sources import Source
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target


@attrs.define
class Family:
    """A plugin, what it declares, and its state: ``loaded``, ``off``, ``broken`` or ``displaced``.

    ``displaced`` names what a built-in family has given up to an outside one.
    """

    source: Source
    state: str = "loaded"
    declared: Sequence[Any] = ()
    problems: list[str] = attrs.Factory(list)
    displaced: list[str] = attrs.Factory(list)


@attrs.define
class Registry:
    """Everything declared, by name. ``tools`` has the built-in readers, formats and commands."""

    families: list[Family]
    tools: Family
    kinds: dict[str, type[Table]] = attrs.Factory(dict)
    targets: dict[str, Target] = attrs.Factory(dict)
    conditions: dict[str, Condition] = attrs.Factory(dict)
    formulas: dict[tuple[str, str], Formula] = attrs.Factory(dict)
    by_key: dict[tuple[str, str], Method] = attrs.Factory(dict)
    kept_targets: dict[tuple[str, str], Target] = attrs.Factory(dict)  # by kind, where displaced
    readers: dict[str, Reader] = attrs.Factory(dict)
    formats: dict[str, Format] = attrs.Factory(dict)
    suffixes: dict[str, str] = attrs.Factory(dict)  # the name of the format that each asks for
    commands: dict[str, Command] = attrs.Factory(dict)

    def source_of(self, item: Reader | Format | Command) -> Source:
        """The plugin that declares it."""
        plugins = (self.tools, *self.families)
        return next(each.source for each in plugins if any(x is item for x in each.declared))

    def target(self, name: str, kind: str) -> Target:
        """The target of that name for a kind's methods; if undeclared, a plain one."""
        return self.kept_targets.get((kind, name)) or self.targets.get(name) or Target(name, name)

    def methods(self, kind: str | None = None) -> list[Method]:
        """Methods by kind, block and key, whatever order they were loaded in."""
        if kind is not None:
            require_choice("table kind", kind, self.kinds)
        places = {name: place for place, name in enumerate(self.kinds)}

        def place(method: Method) -> tuple[int, int, str]:
            block = self.target(method.target, method.kind).order
            return places.get(method.kind, len(places)), block, method.key

        return sorted((m for m in self.by_key.values() if kind in (None, m.kind)), key=place)

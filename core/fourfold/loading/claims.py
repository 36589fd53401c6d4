"""Who keeps a name that two plugins claim."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from fourfold.kernel.copies import copied
from fourfold.kernel.extensions import Command, Format, Reader
from fourfold.kernel.formula import Formula
from fourfold.kernel.guards import guard_construction
from fourfold.kernel.method import Condition, Method
from fourfold.kernel.registry import Family, Registry
from fourfold.kernel.targets import Target
from fourfold.loading.declarations import SORTS, Name, name_of


@attrs.define
class SettledRegistry(Registry):
    """A registry that fills itself from the families' claims."""

    _owners: dict[Name, tuple[Family, Any]] = attrs.Factory(dict)
    _given_up: dict[Name, Any] = attrs.Factory(dict)

    def settle(self, families: Sequence[Family], came_later: Callable[[Name], bool]) -> None:
        """Enter what the families declare.

        fourfold keeps the names of its first release. An outside plugin may be older than any name
        that came later, so its claim to one wins. Among outsiders, the first claim wins.
        """

        def turn(claim: tuple[Family, Any]) -> tuple[int, int]:
            family, name = claim[0], name_of(claim[1])
            return SORTS.index(name[0]), 2 * came_later(name) if family.source.is_built_in else 1

        claims = [(family, item) for family in families for item in family.declared]
        for family, item in sorted(claims, key=turn):
            name = name_of(item)
            if family.source.is_built_in and (winner := self._displacer(item)):
                self._given_up[name] = item
                family.displaced.append(f"{' '.join(name)}, by {winner.source.name}")
            elif name not in self._owners:
                self._enter(family, item)
            elif self._owners[name][1] != item or isinstance(item, Method):
                family.problems.append(_clash(name, self._owners[name][0]))

    def _displacer(self, item: Any) -> Family | None:
        """The outside family that has this built-in's name, or something that it rests on."""
        names = [name_of(item)]
        if isinstance(item, Method | Formula) and ("kind", item.kind) in self._given_up:
            names.append(("kind", item.kind))
        if isinstance(item, Method) and item.parent:
            names.append(("key", item.kind, item.parent))
        if isinstance(item, Method) and ("target", item.target) in self._given_up:
            rivals = (
                m for m in self.by_key.values() if (m.kind, m.target) == (item.kind, item.target)
            )
            names += map(name_of, rivals)
        owners = (self._owners[name][0] for name in names if name in self._owners)
        return next((owner for owner in owners if not owner.source.is_built_in), None)

    def _enter(self, family: Family, item: Any) -> None:
        self._owners[name_of(item)] = family, item
        if isinstance(item, Method):
            self.by_key[item.kind, item.key] = copied(item, family=family.source.name)
            if family.source.is_built_in and (own := self._given_up.get(("target", item.target))):
                self.kept_targets[item.kind, item.target] = own
        elif isinstance(item, Formula):
            self.formulas[item.kind, item.name] = item
        elif isinstance(item, Target):
            self.targets[item.name] = item
        elif isinstance(item, Condition):
            self.conditions[item.name] = item
        elif isinstance(item, Reader):
            self.readers[item.name] = item
        elif isinstance(item, Format):
            self._enter_format(family, item)
        elif isinstance(item, Command):
            self.commands[item.name] = item
        else:
            self.kinds[item.kind] = item
            if not family.source.is_built_in:
                guard_construction(item)

    def _enter_format(self, family: Family, format: Format) -> None:
        self.formats[format.name] = format
        for suffix in format.suffixes:
            owner = self.suffixes.setdefault(suffix, format.name)
            if owner != format.name and family.source.is_built_in:
                family.displaced.append(f"suffix {suffix}, by the format {owner}")
            elif owner != format.name:
                family.problems.append(
                    f"claims the suffix {suffix}, which the format {owner} has; ask for "
                    f"{format.name} by name."
                )


def _clash(name: Name, owner: Family) -> str:
    if name[0] == "key":
        return f"claims the key {name[-1]}, which {owner.source.name} has; rename the method."
    return f"claims the {name[0]} {name[-1]}, which is taken; that {name[0]} is left out."

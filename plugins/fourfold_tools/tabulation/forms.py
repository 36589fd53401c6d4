"""A kind as the reader sees it: which of strata, rows and columns it has, and how many of each."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.attributes import Attribute, attributes_of
from fourfold.kernel.errors import InputError
from fourfold.kernel.kind import about, per_kind
from fourfold.kernel.table import Table

STRATA, ROWS, COLUMNS = 0, 1, 2
_SLOTS = {"strata": STRATA, "groups": ROWS, "outcomes": COLUMNS}


@attrs.frozen
class Form:
    """``sizes`` maps each slot that the kind has, in order, to its number of levels if fixed.

    A kind whose axes are not in the order of the slots takes counts only as it lays them out.
    """

    kind: type[Table]
    sizes: Mapping[int, int | None]
    is_declared: bool
    is_paired: bool
    is_ordered: bool
    is_in_order: bool = True

    @property
    def name(self) -> str:
        return self.kind.kind

    @property
    def attributes(self) -> dict[str, Attribute]:
        return attributes_of(self.kind)

    @property
    def amounts(self) -> list[str]:
        return [name for name, each in self.attributes.items() if each.holds == "amounts"]

    def needs_two(self, slot: int) -> bool:
        """Whether the slot holds an event and no event, or a group and its reference."""
        return self.is_declared and self.sizes.get(slot) == 2

    def require_in_order(self, source: str) -> None:
        """Refuse a source that says which levels are groups and which are outcomes."""
        if not self.is_in_order:
            roles = ", ".join(axis.role for axis in about(self.kind).axes)
            raise InputError(
                f"The kind {self.name} declares its axes as {roles}, so it cannot be made from "
                f"{source}. Give its counts in that order; or, in its plugin, declare strata, "
                "groups and outcomes in this order, each at most once."
            )

    def slot_of(self, attribute: Attribute) -> int:
        return list(self.sizes)[attribute.axis]

    def attribute(self, key: str) -> Attribute | None:
        """By its name, or else by its flag. Two measurements may share one list of labels."""
        by_flag = [each for each in self.attributes.values() if each.flag == key.replace("_", "-")]
        labels = [each for each in self.attributes.values() if each.holds == "labels"]
        if key == "row_labels" and self.is_paired and len(labels) == 1:
            by_flag += labels
        return self.attributes.get(key) or next(iter(by_flag), None)

    def renamed(self, given: Mapping[str, Any]) -> dict[str, Any]:
        named: dict[str, Any] = {}
        for key, value in given.items():
            name = each.name if (each := self.attribute(key)) else key
            if each and name in named and not np.array_equal(named[name], value):
                raise InputError(
                    f"A {self.name} table has one list of {each.holds}, and two were given. "
                    f"Give {each.option()} alone."
                )
            named[name] = value
        return named

    def fits(self, sizes: Mapping[int, int]) -> bool:
        return all(size in (None, sizes.get(slot, 1)) for slot, size in self.sizes.items())


@per_kind
def form_of(kind: type[Table]) -> Form:
    roles = [axis.role for axis in about(kind).axes]
    last = range(3 - len(kind.shape), 3)  # where the axes lie if the kind does not say
    slots = [_SLOTS.get(role, slot) for role, slot in zip(roles, last, strict=False)] or last
    if list(slots) != sorted(set(slots)):
        return Form(kind, dict(zip(last, kind.shape, strict=True)), False, False, False, False)
    is_ordered = any(axis.ordered and axis.role == "groups" for axis in about(kind).axes)
    sizes = dict(zip(slots, kind.shape, strict=True))
    return Form(kind, sizes, bool(roles), "measurement" in roles, is_ordered)


def named(kind: str) -> Form:
    return form_of(loading.kind_named(kind))


def every() -> list[Form]:
    return [form_of(kind) for kind in loading.current().kinds.values()]


def implied(given: Mapping[str, Any]) -> list[Form]:
    """The kinds that these attributes ask for; first those that take them all by these names."""
    asked = [
        form
        for form in every()
        if any((each := form.attribute(key)) and each.implies for key in given)
    ]
    whole = [form for form in asked if all(map(form.attribute, given))]
    return sorted(whole or asked, key=lambda form: not set(given) <= set(form.attributes))


def usual(is_paired: bool = False) -> list[Form]:
    """The kinds that are taken without being named or asked for."""
    return [
        form
        for form in every()
        if about(form.kind).inferred and form.is_paired == is_paired and not form.amounts
    ]


def closest(candidates: Iterable[Form], sizes: Mapping[int, int]) -> Form | None:
    """Of the kinds that have these slots, the most particular that fits; failing that, the first.

    Counts of events need no outcomes, and one group needs no rows.
    """

    def has_them(form: Form) -> bool:
        own = {slot for slot, size in form.sizes.items() if size != 1 or slot in sizes}
        return own | ({COLUMNS} & set(sizes)) == set(sizes)

    alike = [form for form in candidates if has_them(form)]
    fitting = [form for form in alike if form.fits(sizes)]
    return max(fitting, key=particularity, default=next(iter(alike), None))


def particularity(form: Form) -> int:
    return sum(size is not None for size in form.kind.shape)


def unrestricted(slots: Iterable[int], is_paired: bool = False) -> str:
    """The name of the usual kind that takes any number of levels in these slots; or ''."""
    sizes = dict.fromkeys(slots, 3)
    found = closest(usual(is_paired), sizes)
    return found.name if found and found.fits(sizes) else ""

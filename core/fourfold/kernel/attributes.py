"""The attributes of a kind: what each holds, and how it is checked against the counts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.errors import InputError, choice_of, option, require_choice
from fourfold.kernel.kind import per_kind
from fourfold.kernel.labelled import by_name

ALONG_AN_AXIS = ("labels", "scores", "ratios", "texts")
VARYING = ("number", "amounts")  # these may differ from table to table in a batch


class Unscored(tuple[float, ...]):
    """The scores 1…k of an axis that was given none."""


@attrs.frozen(kw_only=True)
class Attribute:
    """One attribute as it was declared. A plain attrs field ``holds`` anything."""

    holds: str = attrs.field(validator=choice_of(*ALONG_AN_AXIS, *VARYING, "choice", "anything"))
    name: str = ""
    axis: int = -1
    choices: Sequence[str] = attrs.field(default=(), hash=False)
    bounds: tuple[float, float] = (0, math.inf)
    flag: str = ""
    help: str = ""
    implies: bool = False

    def option(self, value: object = None) -> str:
        return option(self.name, value, self.flag)

    def settled(self, given: Any, counts: Any, depth: int, labels: Sequence[str]) -> Any:
        """The value that a table keeps. ``depth`` is the number of axes of one table."""
        if self.holds in ALONG_AN_AXIS:
            return self._along(given, counts.shape[self.axis], labels)
        if self.holds == "amounts":
            return self._varying(given, counts.shape)
        if self.holds == "number" and given is not None:
            is_one = np.ndim(given) == 0
            values = self._varying(given, () if is_one else counts.shape[:-depth])
            return float(values) if is_one else values
        if self.holds == "choice" and given is not None:
            require_choice(self.name, given, self.choices)
        return given

    def _along(self, given: Any, size: int, labels: Sequence[str]) -> tuple[Any, ...] | None:
        if isinstance(given, str) or not isinstance(given, Iterable | None):
            raise InputError(f"Give {self.option()} as a list, one for each level, not {given!r}.")
        items: Any
        if self.holds == "labels":
            items = tuple(map(str, () if given is None else given))
        elif self.holds == "texts":
            items = self._texts(self._in_order(given, labels))
        else:
            items = _numbers(self._in_order(given, labels))
        if items and len(items) != size:
            raise InputError(
                f"There are {len(items)} {self.name.replace('_', ' ')} values, but the table "
                f"needs {size}. Give one for each."
            )
        if self.holds == "ratios" and min(items, default=1) <= 0:
            raise InputError(f"An {self.name} ratio is {min(items):g}. Give ratios above 0.")
        if (items and not isinstance(given, Unscored)) or self.holds in ("labels", "texts"):
            return tuple(items) or None
        return (1.0,) * size if self.holds == "ratios" else Unscored(map(float, range(1, size + 1)))

    def _texts(self, given: Iterable[Any]) -> tuple[str, ...]:
        items = list(given)
        if any(x is None or str(x).strip() in ("", "nan", "<NA>") for x in items):
            raise InputError(f"A value of {self.option()} is missing. Give one for each level.")
        texts = tuple(map(str, items))
        for text in texts if self.choices else ():
            require_choice(self.name, text, self.choices)
        return texts

    def _in_order(self, given: Any, labels: Sequence[str]) -> Any:
        """A mapping, or a series indexed by the labels, meets the levels by name."""
        named = by_name(given, labels.__contains__)
        if named is None or not (labels or isinstance(given, Mapping)):
            return () if given is None else given
        if sorted(named) != sorted(labels):
            raise InputError(
                f"{self.option()} names {list(named)}, but the table's labels are "
                f"{list(labels) or 'not given'}. Name each label once, or give a list."
            )
        return [named[label] for label in labels]

    def _varying(self, given: Any, shape: tuple[int, ...]) -> Any:
        if given is None:
            raise InputError(f"The table needs its {self.name}. Give {self.option()}.")
        try:
            values = np.broadcast_to(np.array(given, dtype=float), shape)
        except (TypeError, ValueError):
            wanted = f"numbers of shape {'×'.join(map(str, shape))}" if shape else "a number"
            raise InputError(f"Give {self.option()} as {wanted}, not {given!r:.60}.") from None
        low, high = self.bounds
        if (outside := values[~((low < values) & (values < high))]).size:
            span = f"above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
            raise InputError(
                f"{outside[0]:g} cannot be the {self.name}. Give a finite number {span}."
            )
        return values


def _numbers(given: Iterable[Any]) -> tuple[float, ...]:
    try:
        return tuple(float(Fraction(str(item))) for item in given)
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"Scores and ratios are lists of finite numbers, not {given!r}.") from None


def attribute(holds: str, **details: Any) -> Any:
    """A field of a kind, with its checks, its flag and its column in a file.

    Args:
        holds: ``labels``, ``scores``, ``ratios`` or ``texts`` (such as each cluster's arm) along
            an ``axis``; a ``choice`` among ``choices``; a ``number`` for each table; or
            ``amounts``, such as person-time, in the shape of the counts. The last two lie
            strictly within ``bounds``.
        details: Also its ``flag``, if that is not its name, and ``help``. With ``implies``,
            giving it asks for this kind.
    """
    declared = Attribute(holds=holds, **details)
    compared: dict[str, Any] = {"eq": attrs.cmp_using(np.array_equal), "hash": False}
    more = compared if holds in VARYING else {}
    return attrs.field(default=None, kw_only=True, metadata={"fourfold": declared}, **more)


@per_kind
def attributes_of(kind: type) -> dict[str, Attribute]:
    """A kind's attributes by name, labels first. They follow the counts and the origin."""
    found = []
    for field in attrs.fields(kind)[2:]:
        declared = field.metadata.get("fourfold", Attribute(holds="anything"))
        flag = declared.flag or field.alias.replace("_", "-")
        found.append(attrs.evolve(declared, name=field.name, flag=flag))
    return {each.name: each for each in sorted(found, key=lambda each: each.holds != "labels")}

"""How a kind makes itself from named columns of a file."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from fourfold.kernel.errors import InputError, as_tuple


def _names(given: str | Sequence[str]) -> tuple[str, ...]:
    return tuple(name.replace("-", "_") for name in as_tuple(given))


def _flags(given: Mapping[str, str]) -> dict[str, str]:
    return {name.replace("-", "_"): text for name, text in given.items()}


@attrs.frozen
class FromColumns:
    """A layout of a file that axes cannot express, such as a column for each rater.

    Attributes:
        make: ``make(values, levels, headings)`` gets three mappings, by flag. ``values`` has an
            array with an item for each row: a number, or a place in that flag's ``levels``.
            ``headings`` has the names of its columns. It returns a mapping of the ``counts``,
            any attributes, and perhaps ``left_out``: for a reason, how many rows it did not count.
        needs, takes: The flags that must be given, and those that may be.
        flags: The help for each of those that is the kind's own. Giving one asks for the kind.
        several: The flags that name several columns of outcomes. Their values have two axes.
        axes: For each axis of the counts, the flag whose levels lie along it, or ``""``.
        binary: The outcomes are an event and no event, though no axis of two levels says so.
        keeps_missing: A missing outcome comes as −1, and does not leave its row out.
    """

    make: Callable[..., Mapping[str, Any]]
    needs: tuple[str, ...] = attrs.field(converter=_names)
    takes: tuple[str, ...] = attrs.field(default=(), converter=_names, kw_only=True)
    flags: Mapping[str, str] = attrs.field(factory=dict, converter=_flags, kw_only=True, hash=False)
    several: tuple[str, ...] = attrs.field(default=(), converter=_names, kw_only=True)
    axes: tuple[str, ...] = attrs.field(default=(), converter=_names, kw_only=True)
    binary: bool = attrs.field(default=False, kw_only=True)
    keeps_missing: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not self.needs:
            raise InputError("FromColumns needs at least one flag. Name it in needs.")
        if stray := {*self.flags, *self.several, *self.axes} - {*self.needs, *self.takes, ""}:
            raise InputError(f"FromColumns names {min(stray)!r}. Add it to needs or to takes.")
        if bad := [name for name in (*self.needs, *self.takes) if not name.isidentifier()]:
            raise InputError(f"{bad[0]!r} cannot be a flag's name. Give a word, such as 'raters'.")

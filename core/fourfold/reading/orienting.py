"""Which way round: putting the event first and the reference last, or refusing to guess."""

import difflib
import shlex
from collections.abc import Callable

import numpy as np

from fourfold.errors import InputError, did_you_mean
from fourfold.reading import meaning, vocabulary
from fourfold.reading.crossed import COLUMNS, ROWS, STRATA, Axis, Crossed
from fourfold.reading.rows import quoted

Teller = Callable[[str], None]


def find(axis: Axis, label: str, flag: str) -> int:
    if not axis.labels:
        raise InputError(
            f"The table has no labels for {flag} to name. Add labels, or put the table in order."
        )
    if (key := vocabulary.level_key(label)) not in axis.keys:
        raise InputError(
            f"{flag} {label!r} is not one of the levels, "
            f"{quoted(axis.labels)}.{did_you_mean(label, axis.labels)}"
        )
    return axis.keys.index(key)


def moved(crossed: Crossed, axis: int, level: int, *, first: bool) -> Crossed:
    others = [i for i in range(crossed.counts.shape[axis]) if i != level]
    return crossed.taking(axis, [level, *others] if first else [*others, level])


def _sizes(crossed: Crossed, axis: int) -> list[int]:
    return list(
        np.moveaxis(crossed.counts, axis, 0).reshape(crossed.counts.shape[axis], -1).sum(axis=1)
    )


def _where(axis: Axis, level: int) -> str:
    return f"{axis.labels[level]!r}" + (f" on {axis.places[level]}" if axis.places else "")


def require_two(crossed: Crossed, axis: int) -> None:
    """Name the rarest level, and where it is, if there are more than two."""
    own, sizes = crossed.axes[axis], _sizes(crossed, axis)
    what = repr(own.name) if own.name else "The table"
    if len(sizes) > 2 and own.labels:
        rarest = min(
            reversed(range(len(sizes))), key=lambda i: (own.keys[i] in meaning.USUAL, sizes[i])
        )
        raise InputError(
            f"{what} has {len(sizes)} levels where two are needed ({quoted(own.labels)}). "
            f"Mend {_where(own, rarest)}, or give --kind r_by_c."
        )
    if len(sizes) == 1 and own.labels:
        raise InputError(
            f"{what} has only the level {own.labels[0]!r}, and two are needed. Check the column."
        )


def refuse_slips(crossed: Crossed, axis: int) -> None:
    """A rare near-spelling of a usual label, such as 'noo', is not taken for a category."""
    own, sizes = crossed.axes[axis], _sizes(crossed, axis)
    usual = {key: size for key, size in zip(own.keys, sizes, strict=False) if key in meaning.USUAL}
    for level, key in enumerate(own.keys if len(sizes) > 2 else []):
        near = (
            difflib.get_close_matches(key, usual, n=1, cutoff=0.75)
            if key.isalpha() and key not in usual
            else []
        )
        if near and 2 * sizes[level] <= usual[near[0]]:
            raise InputError(
                f"{_where(own, level)} looks like a slip for {near[0]!r}. "
                "Mend it, or give --kind r_by_c to keep it."
            )


def query_strata(crossed: Crossed, tell: Teller) -> None:
    """A tiny stratum spelt almost as a large one is probably a slip, though it may be real."""
    own, sizes = crossed.axes[STRATA], _sizes(crossed, STRATA)
    for level, key in enumerate(own.keys if len(sizes) <= 50 and not crossed.is_laid_out else []):
        large = [
            other
            for other, size in zip(own.keys, sizes, strict=True)
            if size >= 10 * sizes[level] > 0
        ]
        if not any(map(str.isdigit, key)) and (
            near := difflib.get_close_matches(key, large, n=1, cutoff=0.8)
        ):
            tell(
                f"The stratum {_where(own, level)} was kept apart from {near[0]!r}. "
                "If it is a slip, mend it."
            )


def with_both_outcomes(crossed: Crossed, event: str | None, tell: Teller) -> Crossed:
    """Add the outcome that never occurs, if only one does."""
    axis = crossed.axes[COLUMNS]
    if len(axis.labels) != 1:
        return crossed
    if pair := meaning.usual_order([*axis.keys, *([vocabulary.level_key(event)] if event else [])]):
        other = pair[pair[0] == axis.keys[0]]
    elif event is None or vocabulary.level_key(event) == axis.keys[0]:
        other = f"not {axis.labels[0]}"
    else:
        if difflib.get_close_matches(vocabulary.level_key(event), axis.keys, cutoff=0.8):
            find(axis, event, "--event")
        tell(f"No row has {event!r}, so there are no events.")
        other = event
    return crossed.with_axis(
        COLUMNS,
        Axis(axis.name, (*axis.labels, other)),
        np.pad(crossed.counts, [(0, 0), (0, 0), (0, 1)]),
    )


def _usual_first(axis: Axis, is_group: bool) -> int | None:
    """The level that the usual labels make the event, or the exposed group."""
    if len(axis.labels) != 2:
        return None
    if pair := meaning.usual_order(axis.keys):
        return axis.keys.index(pair[0]) if len(set(axis.keys)) == 2 else None
    references = [key in meaning.REFERENCES for key in axis.keys]
    return references.index(False) if is_group and sum(references) == 1 else None


def oriented(
    crossed: Crossed, axis: int, named: str | None, tell: Teller, *, needed: bool = True
) -> Crossed:
    """The event first (``COLUMNS``), or the reference last (``ROWS``)."""
    own, is_group = crossed.axes[axis], axis == ROWS
    flag, role = ("--reference", "reference") if is_group else ("--event", "event")
    if named is not None:
        return moved(crossed, axis, find(own, named, flag), first=not is_group)
    first = _usual_first(own, is_group)
    if crossed.is_laid_out:
        if first == 1 and needed:
            taken, usual = own.labels[::-1] if is_group else own.labels
            tell(
                f"As laid out, {taken!r} is the {role}. "
                f"If that should be {usual!r}, add {flag} {shlex.quote(usual)}."
            )
        return crossed
    if first is not None:
        return moved(crossed, axis, first, first=True)
    if needed:
        choices = " or ".join(f"{flag} {shlex.quote(label)}" for label in own.labels)
        raise InputError(
            f"Which level of {own.name!r} is the {role}? It has {quoted(own.labels)}. "
            f"Add {choices}."
        )
    return crossed

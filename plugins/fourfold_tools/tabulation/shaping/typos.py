"""Levels that may be typos or codes for a missing value, and too many levels."""

import difflib
import re
from collections.abc import Collection, Iterable

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.origin import Order
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import quoted
from fourfold_tools.readers.vocabulary import level_key
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA, Form
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.words import meaning

_MOST_LEVELS_COMPARED = 50
_SENTINEL = re.compile(r"-?9+|-[1-9]|-?(9+[78]|88+|77+)")


def near(key: str, others: Iterable[str], cutoff: float) -> str | None:
    """A level spelt almost as this one is, that is not its opposite or another number."""
    kept = [
        other
        for other in others
        if other != key
        and not meaning.are_opposites(key, other)
        and re.findall(r"\d+", key) == re.findall(r"\d+", other)
    ]
    return next(iter(difflib.get_close_matches(key, kept, n=1, cutoff=cutoff)), None)


def _where(axis: LabelledAxis, level: int) -> str:
    label = axis.labels[level]
    return f"{label!r}" + (f" on {axis.places[label]}" if label in axis.places else "")


def refuse_typos(crossed: LabelledCounts, axis: int, named: Collection[str]) -> None:
    """A rare near-spelling of a usual or a named label, such as 'noo', is not a category."""
    own = crossed.axes[axis]
    if own.is_laid_out or own.order is Order.DECLARED or len(own.used) <= 2:
        return
    sizes, known = crossed.sizes(axis), meaning.USUAL | set(map(level_key, named))
    usual = {key: size for key, size in zip(own.keys, sizes, strict=True) if key in known}
    for level, key in enumerate(own.keys):
        like = (
            near(key, usual, 0.75) if key.isalpha() and key not in usual and sizes[level] else None
        )
        if like and 2 * sizes[level] <= usual[like]:
            raise InputError(
                f"{_where(own, level)} looks like a typo for {like!r}. Correct it; or, to keep it, "
                f"name the levels with {option('categories', {own.name: '…'})}."
            )


def query(crossed: LabelledCounts, axis: int) -> None:
    """Ask about levels that were kept, though they may be typos or missing values."""
    own = crossed.axes[axis]
    if own.is_laid_out or not 2 < len(own.labels) + (axis == STRATA) <= _MOST_LEVELS_COMPARED:
        return
    keys, sizes = own.keys, crossed.sizes(axis)
    for level, key in enumerate(keys):
        large = [
            other for other, size in zip(keys, sizes, strict=True) if size >= 10 * sizes[level] > 0
        ]
        if large and own.order is not Order.DECLARED and (like := near(key, large, 0.8)):
            tell(f"{_where(own, level)} was kept apart from {like!r}. If it is a typo, correct it.")
        elif sizes[level] and _is_sentinel(key, keys):
            tell(
                f"{key} in {own.name!r} was read as a level. If it is a code for a missing value, "
                f"add {option('missing', key)}."
            )


def _is_sentinel(key: str, keys: list[str]) -> bool:
    """A number such as 9, 99 or −1, far from the small codes that are the other levels."""
    if not _SENTINEL.fullmatch(key):
        return False
    others = [other for other in keys if not _SENTINEL.fullmatch(other)]
    if not others or not all(other.isdecimal() and len(other) < 3 for other in others):
        return False
    return int(key) > 1.5 * max(map(int, others)) or (int(key) < 0 and str(-int(key)) not in others)


def require_two(crossed: LabelledCounts, axis: int, form: Form) -> None:
    """With more levels, say how to choose among them; with one, that two are needed."""
    own, sizes = crossed.axes[axis], crossed.sizes(axis)
    what = repr(own.name) if own.name else "The table"
    if len(sizes) == 1 and own.labels:
        raise InputError(
            f"{what} has only the level {own.labels[0]!r}, and two are needed. Check the column."
        )
    if len(sizes) <= 2 or not own.labels:
        return
    rarest = min(
        reversed(range(len(sizes))), key=lambda i: (own.keys[i] in meaning.USUAL, sizes[i])
    )
    is_rare = sizes[rarest] == 1 or 10 * sizes[rarest] <= max(sizes)
    name = own.name or ("rows" if axis == ROWS else "columns")
    ways = [f"Choose two with {option('categories', {name: ['…', '…']})}"]
    if form.is_paired:
        ways = [f"Choose two for each measurement with {option('categories')}"]
    ways += [f"set one against the rest with {option('event')}"] if axis == COLUMNS else []
    if not form.amounts and (wider := forms.unrestricted(form.sizes, form.is_paired)):
        ways.append(f"keep all with {option('kind', wider)}")
    raise InputError(
        f"{what} has {len(sizes)} levels where two are needed ({quoted(own.labels)})"
        f"{f'; the rarest is {_where(own, rarest)}' if is_rare else ''}. {', or '.join(ways)}."
    )

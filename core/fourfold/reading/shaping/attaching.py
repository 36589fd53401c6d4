"""Scores, ratios and labels meet their levels: by name, or by a position that the user can see."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.labelled import by_name
from fourfold.kernel.origin import Order
from fourfold.kernel.table import Table
from fourfold.reading.labelled_counts import AXIS_NAMES, Axis, Crossed
from fourfold.reading.remarks import mention, tell
from fourfold.reading.rows import quoted
from fourfold.reading.shaping import orienting
from fourfold.reading.words.numerals import is_numeric


def attached(
    crossed: Crossed, kind: type[Table], given: Mapping[str, Any]
) -> tuple[Crossed, dict[str, Any]]:
    """The counts, whose order the attributes may settle; and each attribute in that order."""
    axes = {name: 3 + axis for name, axis in kind._axes_of_attributes().items()}
    values = {**_from_the_source(crossed, kind, given), **given}
    along = [
        name
        for name in values
        if name in axes and values[name] is not None and crossed.axes[axes[name]].labels
    ]
    named = {
        name: found
        for name in along
        if (found := _by_name(name, values[name], crossed.axes[axes[name]]))
    }
    for name in (name for name in named if not name.endswith("labels")):
        crossed = _arranged(crossed, axes[name], name, named[name])
    for name in along:
        axis = crossed.axes[axes[name]]
        if name in named:
            values[name] = _in_order(axis, name, named[name])
        elif isinstance(values[name], Iterable) and not isinstance(values[name], str):
            values[name] = list(values[name])
            _check_positions(axis, AXIS_NAMES[axes[name]], name, values[name])
            if name == "expected":
                query_ratios(axis.labels, crossed.sizes(axes[name]), values[name])
        if name.endswith("labels") and isinstance(values[name], list):
            _mention_labels(axis.labels, values[name])
    return crossed, values


def query_ratios(labels: Sequence[str], counts: Sequence[int], ratios: Sequence[Any]) -> None:
    """Counts that fall may have been sorted by size, as ``value_counts`` does; ratios were not."""
    numbers = list(map(_number, ratios))
    if (
        len(counts) == len(numbers)
        and list(counts) == sorted(counts, reverse=True)
        and numbers != sorted(numbers, reverse=True)
    ):
        paired = option("expected", dict(zip(labels[:12], ratios, strict=False)))
        tell(
            f"The categories stand in order of size, so the ratios were taken as {paired}. If "
            "that is wrong, give them by name."
        )


def _mention_labels(own: Sequence[str], given: Sequence[object]) -> None:
    pairs = [f"{old!r} as {str(new)!r}" for old, new in zip(own, given, strict=False) if old != new]
    if pairs:
        mention(f"Shown under other labels: {', '.join(pairs[:12])}{', …' * (len(pairs) > 12)}.")


def _from_the_source(
    crossed: Crossed, kind: type[Table], given: Mapping[str, Any]
) -> dict[str, Any]:
    found = {}
    for name, values in crossed.attributes.items():
        if given.get(name) is not None or name not in attrs.fields_dict(kind):
            tell(f"The source's own {name} values were not used.")
            continue
        labels = crossed.axes[3 + kind._axes_of_attributes()[name]].labels
        found[name] = {label: values[label] for label in labels if label in values}
        mention(f"The {name} ratios are the source's own.")
        stated, total = sum(found[name].values()), int(crossed.counts.sum())
        if (
            total / 2 < stated < 2 * total
            and abs(stated - total) > 0.5 + total / 100
            and round(stated) not in (1, 4, 16, 100)
        ):
            tell(f"The {name} counts add up to {stated:g}, not {total:,}, and were scaled to that.")
    return found


def _by_name(name: str, given: Any, axis: Axis) -> dict[str, Any] | None:
    def is_level(text: str) -> bool:
        return orienting.look_up(axis, text) is not None

    if name.endswith("labels") and isinstance(given, list | tuple):  # typed as old=new
        parts = [str(item).partition("=") for item in given]
        if all(
            sign and is_level(old) and not is_level(old + sign + new) for old, sign, new in parts
        ):
            return {old: new.strip() for old, _, new in parts}
    return by_name(given, is_level)


def _arranged(crossed: Crossed, axis: int, name: str, named: Mapping[str, Any]) -> Crossed:
    """In the order that the names give, with a zero for a level that is named and never seen."""
    own = crossed.axes[axis]
    found = {key: orienting.look_up(own, key, list(named)) for key in named}
    lacking = [
        label for i, label in enumerate(own.labels) if i not in found.values() and i in own.used
    ]
    unseen = [key for key, level in found.items() if level is None]
    if lacking:
        near = f" No level is called {quoted(unseen)}." * bool(unseen)
        raise InputError(
            f"{option(name)} gives nothing for {quoted(lacking)}.{near} Give a value for each "
            f"level, or leave levels out with {option('categories')}."
        )
    if unseen:
        tell(f"No row has {quoted(unseen)}, which {option(name)} names, so that counts as zero.")
    keys = list(named)
    if name.endswith("scores"):
        keys.sort(key=lambda key: _number(named[key]))
    elif own.order is not Order.UNKNOWN:
        keys.sort(key=lambda key: len(own.labels) if (level := found[key]) is None else level)
    members = {
        key if (level := found[key]) is None else own.labels[level]: []
        if level is None
        else [level]
        for key in keys
    }
    return crossed.regrouped(axis, members, Order.GIVEN)


def _number(value: Any) -> float:
    """Whatever is no number is left for the table to refuse."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return 0.0


def _in_order(axis: Axis, name: str, named: Mapping[str, Any]) -> list[Any]:
    values: list[Any] = list(axis.labels)
    for key, value in named.items():
        level = orienting.look_up(axis, key, list(named))
        values[orienting.find(axis, key, name) if level is None else level] = value
    return values


def _check_positions(axis: Axis, side: str, name: str, values: list[Any]) -> None:
    """Refuse a list that would meet the levels in an order that the user may not have meant."""
    if len(values) != len(axis.labels) or len(set(map(str, values))) == 1:
        return
    if name.endswith("labels"):
        is_hiding = any(
            orienting.look_up(axis, str(label)) not in (None, i) for i, label in enumerate(values)
        )
        is_harmless = len(values) == 2
    else:
        is_hiding = False
        is_harmless = name.endswith("scores") and all(
            a < b for a, b in itertools.pairwise(map(_number, values))
        )
        is_harmless &= axis.written != axis.labels[::-1] or all(map(is_numeric, axis.labels))
    written = [label for label in axis.written if label in axis.labels]
    is_moved = len(written) == len(values) and dict(zip(written, values, strict=True)) != dict(
        zip(axis.labels, values, strict=True)
    )
    if is_hiding or axis.order is Order.UNKNOWN or (is_moved and not is_harmless):
        raise InputError(
            f"{option(name)} is a list, which may not meet the levels as you mean: they stand as "
            f"{quoted(axis.labels)}{', by chance' * (axis.order is Order.UNKNOWN)}. Name each, as "
            f"in {option(name, dict.fromkeys(axis.labels[:3], '…'))}, or give their order with "
            f"{option('categories', {axis.name or side: '…'})}."
        )

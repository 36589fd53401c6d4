"""Attributes meet their levels: by name, or by a position that the user can see."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fourfold.kernel.attributes import ALONG_AN_AXIS, Attribute
from fourfold.kernel.errors import InputError, option
from fourfold.kernel.labelled import by_name
from fourfold.kernel.origin import Order
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import quoted
from fourfold_tools.tabulation.forms import Form
from fourfold_tools.tabulation.labelled_counts import AXIS_NAMES, LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.shaping import orientation
from fourfold_tools.tabulation.words import spellings
from fourfold_tools.tabulation.words.numerals import is_numeric


def attached(
    crossed: LabelledCounts, form: Form, given: Mapping[str, Any]
) -> tuple[LabelledCounts, dict[str, Any]]:
    """The counts, whose order the attributes may settle; and each attribute in that order."""
    crossed = _without_absent_levels(crossed, form)
    values = {**_from_the_source(crossed, form, given), **given}
    along = {
        each: form.slot_of(each)
        for name, each in form.attributes.items()
        if each.holds in ALONG_AN_AXIS
        and values.get(name) is not None
        and crossed.axes[form.slot_of(each)].labels
    }
    named = {
        each: _by_name(each, values[each.name], crossed.axes[slot]) for each, slot in along.items()
    }
    for each, slot in along.items():
        if (found := named[each]) and each.holds in ("scores", "ratios"):
            crossed = _arranged(crossed, slot, each, found)
    for each, slot in along.items():
        value, axis = values[each.name], crossed.axes[slot]
        if (found := named[each]) is not None and each.holds == "texts":
            value = _texts_in_order(axis, each, found)
        elif found:
            value = _in_order(axis, each.name, found)
        elif isinstance(value, Iterable) and not isinstance(value, str):
            _check_positions(axis, AXIS_NAMES[slot], each, value := list(value))
            query_ratios(each, axis.labels, crossed.sizes(slot), value)
        if each.holds == "labels" and isinstance(value, list):
            _mention_labels(axis.labels, value)
        values[each.name] = value
    for name in form.amounts:
        _check_amounts(crossed, form.attributes[name], values.get(name))
    return crossed, values


def _without_absent_levels(crossed: LabelledCounts, form: Form) -> LabelledCounts:
    """A level that only the source's other tables have has no row here, and so no text."""
    for key, texts in crossed.attributes.items():
        if (each := form.attribute(key)) and each.holds == "texts":
            slot = form.slot_of(each)
            levels = zip(crossed.axes[slot].labels, crossed.sizes(slot), strict=False)
            kept = [i for i, (label, size) in enumerate(levels) if size or label in texts]
            if form.sizes[slot] is None and 0 < len(kept) < len(crossed.axes[slot].labels):
                crossed = crossed.taking(slot, kept)
    return crossed


def _check_amounts(crossed: LabelledCounts, each: Attribute, value: Any) -> None:
    """A list of amounts has no names, so it is for counts that stand as they were written."""
    is_moved = any(
        axis.labels != axis.written and len(axis.labels) > 1 for axis in crossed.axes[:2]
    )
    if np.ndim(value) and is_moved:
        raise InputError(
            f"{each.option()} is a list, which may not meet the groups as you mean. Put it in a "
            "column, and name that."
        )


def query_ratios(
    each: Attribute, labels: Sequence[str], counts: Sequence[int], ratios: Sequence[Any]
) -> None:
    """Counts that fall may have been sorted by size, as ``value_counts`` does; ratios were not."""
    numbers = list(map(_number, ratios))
    if (
        each.holds == "ratios"
        and len(counts) == len(numbers)
        and list(counts) == sorted(counts, reverse=True)
        and numbers != sorted(numbers, reverse=True)
    ):
        paired = each.option(dict(zip(labels[:12], ratios, strict=False)))
        tell(
            f"The categories stand in order of size, so the ratios were taken as {paired}. If "
            "that is wrong, give them by name."
        )


def _mention_labels(own: Sequence[str], given: Sequence[object]) -> None:
    pairs = [f"{old!r} as {str(new)!r}" for old, new in zip(own, given, strict=False) if old != new]
    if pairs:
        shown = pairs if len(pairs) <= 12 else [*pairs[:12], "…"]
        mention(f"Shown under other labels: {', '.join(shown)}.")


def _from_the_source(
    crossed: LabelledCounts, form: Form, given: Mapping[str, Any]
) -> dict[str, Any]:
    found = {}
    for key, values in crossed.attributes.items():
        if (each := form.attribute(key)) is None or given.get(each.name) is not None:
            tell(f"The source's own {key} were not used.")
        elif each.holds in ALONG_AN_AXIS:
            labels = crossed.axes[form.slot_of(each)].labels
            found[each.name] = {label: values[label] for label in labels if label in values}
            mention(f"The {key} are the source's own.")
            if each.holds == "texts":
                found[each.name] = _spelt_alike(key, found[each.name])
            if each.holds == "ratios":
                _query_total(sum(found[each.name].values()), int(crossed.counts.sum()))
        else:
            found[each.name] = values
    return found


def _spelt_alike(name: str, texts: Mapping[str, str]) -> dict[str, str]:
    """Texts that differ only by letter case are one or several, as levels are."""
    merged = spellings.merged(name, dict.fromkeys(texts.values()))
    return {label: merged[text] for label, text in texts.items()}


def _query_total(stated: float, total: int) -> None:
    are_counts = total / 2 < stated < 2 * total and round(stated) not in (1, 4, 16, 100)
    if are_counts and abs(stated - total) > 0.5 + total / 100:
        tell(f"The expected counts add up to {stated:g}, not {total:,}, and were scaled to that.")


def _by_name(each: Attribute, given: Any, axis: LabelledAxis) -> dict[str, Any] | None:
    def is_level(text: str) -> bool:
        return orientation.look_up(axis, text) is not None

    if each.holds == "labels" and isinstance(given, list | tuple):  # typed as old=new
        parts = [str(item).partition("=") for item in given]
        if all(
            sign and is_level(old) and not is_level(old + sign + new) for old, sign, new in parts
        ):
            return {old: new.strip() for old, _, new in parts}
    return by_name(given, is_level)


def _arranged(
    crossed: LabelledCounts, axis: int, each: Attribute, named: Mapping[str, Any]
) -> LabelledCounts:
    """In the order that the names give, with a zero for a level that is named and never seen."""
    own = crossed.axes[axis]
    found = {key: orientation.look_up(own, key, list(named)) for key in named}
    lacking = [
        label for i, label in enumerate(own.labels) if i not in found.values() and i in own.used
    ]
    unseen = [key for key, level in found.items() if level is None]
    if lacking:
        near = f" No level is called {quoted(unseen)}." if unseen else ""
        raise InputError(
            f"{each.option()} gives nothing for {quoted(lacking)}.{near} Give a value for each "
            f"level, or leave levels out with {option('categories')}."
        )
    if unseen:
        tell(f"No row has {quoted(unseen)}, which {each.option()} names, so that counts as zero.")
    keys = list(named)
    if each.holds == "scores":
        keys.sort(key=lambda key: _number(named[key]))
    elif own.order is not Order.UNKNOWN:
        keys.sort(key=lambda key: len(own.labels) if (level := found[key]) is None else level)
    members: dict[str, list[int]] = {}
    for key in keys:
        level = found[key]
        members |= {key: []} if level is None else {own.labels[level]: [level]}
    return crossed.regrouped(axis, members, Order.GIVEN)


def _number(value: Any) -> float:
    """Whatever is no number is left for the table to refuse."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return 0.0


def _in_order(axis: LabelledAxis, name: str, named: Mapping[str, Any]) -> list[Any]:
    values: list[Any] = list(axis.labels)
    for key, value in named.items():
        level = orientation.look_up(axis, key, list(named))
        values[orientation.find(axis, key, name) if level is None else level] = value
    return values


def _texts_in_order(axis: LabelledAxis, each: Attribute, named: Mapping[str, Any]) -> list[Any]:
    """A level that is named and not in the table takes its text away with it."""
    keys, places = list(named), {label: i for i, label in enumerate(axis.labels)}
    levels = {
        key: places[key] if key in places else orientation.look_up(axis, key, keys) for key in keys
    }
    texts = {level: named[key] for key, level in levels.items()}
    if lacking := [label for i, label in enumerate(axis.labels) if i not in texts]:
        raise InputError(
            f"{each.option()} gives nothing for {quoted(lacking)}. Give a value for each level, "
            f"or leave levels out with {option('categories')}."
        )
    unseen = [key for key, level in levels.items() if level is None]
    if len(keys) - len(unseen) > len(axis.labels):
        raise InputError(f"{each.option()} names a level twice. Name each once.")
    if unseen:
        tell(f"The table has no {quoted(unseen)}, which {each.option()} names.")
    return [texts[i] for i in range(len(axis.labels))]


def _check_positions(axis: LabelledAxis, side: str, each: Attribute, values: list[Any]) -> None:
    """Refuse a list that would meet the levels in an order that the user may not have meant."""
    if len(values) != len(axis.labels) or len(set(map(str, values))) == 1:
        return
    if each.holds == "labels":
        is_hiding = any(
            orientation.look_up(axis, str(label)) not in (None, i) for i, label in enumerate(values)
        )
        is_harmless = len(values) == 2
    else:
        is_hiding = False
        is_harmless = each.holds == "scores" and all(
            a < b for a, b in itertools.pairwise(map(_number, values))
        )
        is_harmless &= axis.written != axis.labels[::-1] or all(map(is_numeric, axis.labels))
    written = [label for label in axis.written if label in axis.labels]
    is_moved = len(written) == len(values) and dict(zip(written, values, strict=True)) != dict(
        zip(axis.labels, values, strict=True)
    )
    is_moved |= each.holds == "texts" and len(written) != len(values)
    if is_hiding or axis.order is Order.UNKNOWN or (is_moved and not is_harmless):
        chance = ", by chance" if axis.order is Order.UNKNOWN else ""
        raise InputError(
            f"{each.option()} is a list, which may not meet the levels as you mean: they stand as "
            f"{quoted(axis.labels)}{chance}. Name each, as "
            f"in {each.option(dict.fromkeys(axis.labels[:3], '…'))}, or give their order with "
            f"{option('categories', {axis.name or side: '…'})}."
        )

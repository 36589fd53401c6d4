"""Pairs: two measurements brought onto the same two levels, by their labels or by meaning."""

import re
from collections.abc import Sequence

import attrs
import numpy as np

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.origin import Order
from fourfold_tools.readers.remarks import mention
from fourfold_tools.readers.rows import quoted
from fourfold_tools.readers.vocabulary import spelling
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, Form
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.shaping import orientation, typos
from fourfold_tools.tabulation.words import label_order, meaning

_Names = list[str]  # for each level of an axis, the name that it has in common with the other's


def paired(crossed: LabelledCounts, choices: Choices, form: Form) -> LabelledCounts:
    """Both measurements with the event first, and the reference as the columns."""
    first, second = crossed.axes[ROWS], crossed.axes[COLUMNS]
    if not form.needs_two(COLUMNS) and form.is_declared and not choices.event:
        return _on_the_same_levels(crossed, choices)
    if first.labels and second.labels:
        crossed = _both_oriented(crossed, choices.event, form)
    elif choices.cells:
        crossed = crossed.with_axis(ROWS, LabelledAxis())
    else:
        before = second.labels
        crossed = orientation.event_first(crossed, choices.event, form)
        if crossed.axes[COLUMNS].labels != before:
            crossed = crossed.taking(ROWS, range(crossed.counts.shape[ROWS])[::-1])
    is_turned = _is_turned(first, second, choices)
    for axis, name in ((ROWS, first.name or "First"), (COLUMNS, second.name or "Second")):
        own = crossed.axes[axis]
        labels = tuple(f"{name}: {label}" for label in own.labels)
        crossed = crossed.with_axis(
            axis,
            LabelledAxis(
                own.name, labels, Order.GIVEN, aliases=dict(zip(own.labels, labels, strict=True))
            ),
        )
    return crossed.transposed() if is_turned else crossed


def _on_the_same_levels(crossed: LabelledCounts, choices: Choices) -> LabelledCounts:
    """Both measurements with every level that either has, in one order."""
    first, second = crossed.axes[ROWS], crossed.axes[COLUMNS]
    if first.labels and second.labels:
        common = _common_names(first, second, (), may_differ=True)
        shared = _shared_axis(crossed, common)
        for axis, names in zip((ROWS, COLUMNS), common, strict=True):
            members = {x: [i for i, name in enumerate(names) if name == x] for x in shared.labels}
            own = attrs.evolve(shared, name=crossed.axes[axis].name)
            crossed = crossed.regrouped(axis, members).with_axis(axis, own)
        both = crossed.counts.sum(axis=ROWS, keepdims=True) + crossed.counts.sum(axis=COLUMNS)
        typos.refuse_typos(
            LabelledCounts(both, (LabelledAxis(), LabelledAxis(), shared), crossed.notation),
            COLUMNS,
            (),
        )
    return crossed.transposed() if _is_turned(first, second, choices) else crossed


def _is_turned(first: LabelledAxis, second: LabelledAxis, choices: Choices) -> bool:
    """Whether the user named the first measurement as the reference."""
    names = LabelledAxis("", (first.name or "First", second.name or "Second"))
    return any(orientation.find(names, name, "reference") == 0 for name in choices.references)


def _shared_axis(crossed: LabelledCounts, common: tuple[_Names, _Names]) -> LabelledAxis:
    """In the order of a measurement that has every level; or else of the labels' meaning."""
    levels, axes = list(dict.fromkeys([*common[0], *common[1]])), crossed.axes[1:]
    places = {**axes[1].places, **axes[0].places}
    for names, axis in zip(common, axes, strict=True):
        if len(set(names)) == len(levels) and axis.order is not Order.UNKNOWN:
            return LabelledAxis("", tuple(dict.fromkeys(names)), axis.order, places)
    if order := label_order.natural_order(levels, crossed.notation):
        return LabelledAxis("", tuple(levels[i] for i in order), Order.SORTED, places)
    return LabelledAxis("", tuple(levels), Order.UNKNOWN, places)


def _both_oriented(crossed: LabelledCounts, events: Sequence[str], form: Form) -> LabelledCounts:
    first, second = crossed.axes[ROWS], crossed.axes[COLUMNS]
    common = _common_names(first, second, events)
    shown = [
        dict(zip(names, axis.labels, strict=True))
        for names, axis in zip(common, (first, second), strict=True)
    ]
    levels = list(dict.fromkeys([*common[0], *common[1]]))
    counts = np.zeros((1, len(levels), len(levels)), dtype=np.int64)
    counts[0][np.ix_(*([levels.index(name) for name in names] for names in common))] = (
        crossed.counts[0]
    )
    sizes = counts[0].sum(axis=0) + counts[0].sum(axis=1)
    shared = LabelledAxis(
        " or ".join(filter(None, (first.name, second.name))),
        tuple(levels),
        first.order if first.is_laid_out or not second.is_laid_out else second.order,
        {**second.places, **first.places},
        frozenset(level for level, size in zip(levels, sizes, strict=True) if not size)
        & (first.unused | second.unused),
        {
            **second.aliases,
            **first.aliases,
            **{label: name for each in shown for name, label in each.items()},
        },
    )
    # The levels are settled on a table that counts both measurements, and says where each goes.
    typos.refuse_typos(
        LabelledCounts(
            sizes.reshape(1, 1, -1), (LabelledAxis(), LabelledAxis(), shared), crossed.notation
        ),
        COLUMNS,
        events,
    )
    tracer = LabelledCounts(
        np.diag(sizes + 1)[np.newaxis], (LabelledAxis(), LabelledAxis(), shared), crossed.notation
    )
    settled = orientation.event_first(tracer, events, form)
    goes_to = (settled.counts[0] > 0).astype(np.int64)
    rows, columns = (
        LabelledAxis(
            axis.name, tuple(own.get(label, label) for label in settled.axes[COLUMNS].labels)
        )
        for axis, own in zip((first, second), shown, strict=True)
    )
    return attrs.evolve(
        crossed,
        counts=(goes_to.T @ counts[0] @ goes_to)[np.newaxis],
        axes=(LabelledAxis(), rows, columns),
    )


def are_opposed(first: LabelledAxis, second: LabelledAxis) -> bool:
    """Whether two measurements, each of two levels, plainly hold them in opposite orders."""
    readings = ((read(first), read(second)) for read in (_without_shared_words, _signs))
    return any(len(set(one)) == 2 and one == other[::-1] for one, other in readings)


def _common_names(
    first: LabelledAxis, second: LabelledAxis, events: Sequence[str], may_differ: bool = False
) -> tuple[_Names, _Names]:
    one, other = set(first.keys), set(second.keys)
    if not (one <= other or other <= one):
        for reading in (_without_shared_words, _signs, lambda axis: _named(axis, events)):
            if names := _abbreviations_expanded(reading(first), reading(second)):
                pairs = (
                    f"{a!r} with {b!r}"
                    for a, x in zip(first.labels, names[0], strict=True)
                    for b, y in zip(second.labels, names[1], strict=True)
                    if x == y
                )
                mention(
                    "The two measurements were matched by meaning: "
                    f"{', '.join(pairs) or 'they never agree'}."
                )
                return names
        has_events = [
            any(orientation.look_up(axis, e) is not None for e in events)
            for axis in (first, second)
        ]
        are_unlike = (
            not one & other or max(len(one), len(other)) == 2 or (events and not all(has_events))
        )
        if are_unlike and len(one | other) > 2 and not (may_differ and one & other):
            raise InputError(
                f"The two measurements have unlike labels ({quoted(first.labels)} and "
                f"{quoted(second.labels)}), so their levels cannot be matched. Give both the same "
                f"labels, or name the event of each with {option('event')}."
            )
    is_cased = len(one) < len(first.keys) or len(other) < len(second.keys)
    labels: dict[str, str] = {}
    rows, columns = (
        [
            labels.setdefault(spelling(label) if is_cased else key, label)
            for label, key in zip(axis.labels, axis.keys, strict=True)
        ]
        for axis in (first, second)
    )
    return rows, columns


def _abbreviations_expanded(one: _Names, other: _Names) -> tuple[_Names, _Names] | None:
    """The two lists on the same names, if each level of one matches a level of the other."""
    if not one or not other:
        return None

    def full(name: str) -> str:
        longer = {each for each in (*one, *other) if name.isalpha() and each.startswith(name)} - {
            name
        }
        return longer.pop() if len(longer) == 1 and not (name in one and name in other) else name

    one, other = list(map(full, one)), list(map(full, other))
    is_distinct = len(set(one)) == len(one) and len(set(other)) == len(other)
    is_alike = set(one) == set(other) or {*one, *other} == {"yes", "no"}
    return (one, other) if is_distinct and is_alike else None


def _without_shared_words(axis: LabelledAxis) -> _Names:
    """'Before: yes' and 'Before: no' are yes and no; 'A+' and 'A-' are + and -."""
    words = [re.findall(r"[^\W_]+|[-+−]$", key.replace("−", "-")) for key in axis.keys]
    shared = set.intersection(*map(set, words)) if len(words) > 1 else set()
    if _has_denial(words, shared):  # 'case exposed' and 'case not exposed'
        return ["yes" if set(each) <= shared else "no" for each in words]
    if any(set(each) <= shared for each in words):
        return axis.keys
    return [" ".join(word for word in each if word not in shared) for each in words]


def _has_denial(words: list[list[str]], shared: set[str]) -> bool:
    return len(words) == 2 and {*words[0], *words[1]} - shared in ({"no"}, {"not"}, {"non"})


def _signs(axis: LabelledAxis) -> _Names:
    """Each level as yes or no, if the labels say which is which."""
    keys = _without_shared_words(axis)
    if pair := meaning.usual_order(keys):
        return ["yes" if key == pair[0] else "no" for key in keys]
    if (
        len(keys) == 2
        and (denials := [meaning.negates(*keys), meaning.negates(*keys[::-1])]).count(True) == 1
        and "normal" not in keys
    ):
        return ["no" if is_denial else "yes" for is_denial in denials]
    return []


def _named(axis: LabelledAxis, events: Sequence[str]) -> _Names:
    """Each of two levels as yes or no, if the user named one of them as the event."""
    found = {orientation.look_up(axis, event) for event in events} - {None}
    if len(found) != 1 or len(axis.labels) != 2:
        return []
    return ["yes" if i in found else "no" for i in range(2)]

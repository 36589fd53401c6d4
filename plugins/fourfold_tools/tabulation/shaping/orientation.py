"""Which way round: putting the event first and the reference last, or refusing to guess."""

from collections.abc import Sequence

import attrs

from fourfold.kernel.errors import InputError, did_you_mean, option
from fourfold.kernel.origin import Order
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import quoted
from fourfold_tools.readers.vocabulary import level_key, spelling
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, Form
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.shaping import typos
from fourfold_tools.tabulation.words import meaning, spellings

_MOST_NAMES_JOINED = 3


def look_up(axis: LabelledAxis, value: str, others: Sequence[str] = ()) -> int | None:
    """The level that a value names, by its label or else by its code."""
    found = spellings.matches(value, axis.labels, set(map(spelling, others)))
    if len(found) > 1:
        shown = quoted(axis.labels[i] for i in found)
        raise InputError(f"{value!r} could be any of {shown}. Spell it as one of them is.")
    aliases = list(axis.aliases)
    for i in () if found else spellings.matches(value, aliases)[:1]:
        found = spellings.matches(axis.aliases[aliases[i]], axis.labels)
    return found[0] if found else None


def find(axis: LabelledAxis, value: str, role: str) -> int:
    if not axis.labels:
        raise InputError(
            f"The table has no labels for {option(role)} to name. Add labels, or put the table in "
            "order."
        )
    if (level := look_up(axis, value)) is None:
        key = level_key(value)
        alike = (label for label in axis.labels if not meaning.are_opposites(key, level_key(label)))
        unseen = f" If it never occurred, list it with the others in {option('categories')}."
        raise InputError(
            f"{option(role, value)} is not one of the levels, {quoted(axis.labels)}."
            + (did_you_mean(value, alike) or (unseen if role == "event" else ""))
        )
    return level


def moved(crossed: LabelledCounts, axis: int, level: int, *, first: bool) -> LabelledCounts:
    """With one level at an end. Of two levels, that settles the order."""
    others = [i for i in range(crossed.counts.shape[axis]) if i != level]
    order = Order.GIVEN if len(others) == 1 else None
    return crossed.taking(axis, [level, *others] if first else [*others, level], order)


def put_at_end(
    crossed: LabelledCounts, axis: int, value: str, role: str, *, first: bool
) -> LabelledCounts:
    """Move a named level, unless that would break an order that is known."""
    own = crossed.axes[axis]
    level, end = find(own, value, role), 0 if first else len(own.labels) - 1
    if (
        len(own.labels) > 2
        and level != end
        and own.order in (Order.GIVEN, Order.DECLARED, Order.SORTED)
    ):
        tell(
            f"The levels keep their order ({quoted(own.labels)}), so {option(role, value)} moved "
            "nothing."
        )
        return crossed
    return moved(crossed, axis, level, first=first)


def against_the_rest(crossed: LabelledCounts, events: Sequence[str]) -> LabelledCounts:
    """Two outcomes: any of the events, and any other level."""
    own = crossed.axes[COLUMNS]
    events = [part for value in events for part in _parts(own, value)]
    found = {value: look_up(own, value, events) for value in events}
    chosen = list(dict.fromkeys(level for level in found.values() if level is not None))
    for value in (value for value, level in found.items() if level is None):
        others = [key for i, key in enumerate(own.keys) if i not in chosen]
        if not (chosen or len(own.labels) == 1) or typos.near(level_key(value), others, 0.8):
            find(own, value, "event")
        if chosen or not meaning.usual_order([*own.keys, level_key(value)]):
            tell(f"No row has {value!r}{', so there are no events' if not chosen else ''}.")
    rest = [i for i in range(len(own.labels)) if i not in chosen]
    rest = [i for i in rest if i in own.used] or rest
    _query_the_rest(own, [own.keys[i] for i in chosen] or list(map(level_key, events)), rest)
    event = " or ".join([own.labels[i] for i in chosen] or events)
    other = " or ".join(own.labels[i] for i in rest) if len(rest) <= _MOST_NAMES_JOINED else ""
    if len(rest) > _MOST_NAMES_JOINED:
        mention(f"No event is any of {quoted((own.labels[i] for i in rest), 20)}.")
    crossed = crossed.regrouped(
        COLUMNS, {event: chosen, other or _opposite(event): rest}, Order.GIVEN
    )
    return crossed.with_axis(COLUMNS, attrs.evolve(crossed.axes[COLUMNS], unused=frozenset()))


def _parts(axis: LabelledAxis, value: str) -> list[str]:
    """'CR,PR' is two levels, if it is not one."""
    parts = value.split(",")
    are_levels = all(look_up(axis, part, parts) is not None for part in parts)
    return parts if are_levels and look_up(axis, value) is None else [value]


def _query_the_rest(axis: LabelledAxis, events: list[str], rest: list[int]) -> None:
    """A level that says what the event says must not count against it unasked."""
    signs = {meaning.is_event(key) for key in events if meaning.usual_order([key])}
    if not signs or axis.order is Order.GIVEN:
        return
    for i in rest:
        key = axis.keys[i]
        is_anagram = key.isalpha() and sorted(key) in map(sorted, events) and key not in events
        if is_anagram or (
            meaning.usual_order([key]) and meaning.is_event(key) in signs and key not in events
        ):
            raise InputError(
                f"{axis.labels[i]!r} looks like another way to write the event. If it is, add it "
                f"with {option('event')}; if not, name the levels with {option('categories')}."
            )
    if len(rest) > 1 and not all(axis.keys[i].isdecimal() for i in rest):
        tell(
            f"{quoted(axis.labels[i] for i in rest)} all count as no event. If one is missing, "
            f"give {option('missing')}."
        )


def _opposite(label: str) -> str:
    pair = meaning.usual_order([level_key(label)])
    return pair[pair[0] == level_key(label)] if pair else f"not {label}"


def with_both_outcomes(crossed: LabelledCounts) -> LabelledCounts:
    """Add the outcome that never occurs. A lone level is no event, unless it says that it is."""
    own = crossed.axes[COLUMNS]
    if len(own.labels) != 1:
        return crossed
    (label,), is_event = own.labels, meaning.is_event(own.keys[0])
    if is_event:
        members = {label: [0], _opposite(label): []}
    else:
        members = {
            _opposite(label) if meaning.usual_order(own.keys) else f"other than {label}": [],
            label: [0],
        }
    words = (
        f"Only {label!r} occurs, so "
        f"{'everyone had the event' if is_event else 'there are no events'}."
    )
    if is_event is None:
        tell(f"{words} If that is the event, say so with {option('event')}.")
    elif is_event and own.is_laid_out:
        tell(f"{words} If the groups had others, add a column of totals.")
    else:
        mention(words)
    return crossed.regrouped(COLUMNS, members, Order.GIVEN)


def usual_first(axis: LabelledAxis, is_group: bool) -> int | None:
    """Of two levels, the event or the exposed group: by their labels, or else by their codes."""
    if (first := meaning.usual_first(axis.keys, is_group)) is not None:
        return first
    codes = {label: code for code, label in axis.aliases.items()}
    return meaning.usual_first([codes.get(label, "") for label in axis.labels], False)


def oriented(crossed: LabelledCounts, axis: int, *, needed: bool) -> LabelledCounts:
    """The event first (``COLUMNS``), or the reference last (``ROWS``), where none was named."""
    own, is_group = crossed.axes[axis], axis == ROWS
    role, first = "reference" if is_group else "event", usual_first(own, is_group)
    if own.is_laid_out:
        if needed and (first == 1 or (not is_group and own.labels and meaning.negates(*own.keys))):
            taken, usual = own.labels[::-1] if is_group else own.labels
            tell(
                f"As laid out, {taken!r} is the {role}. If that should be {usual!r}, add "
                f"{option(role, usual)}."
            )
        return crossed
    if first is not None:
        return crossed.taking(axis, [first, 1 - first], Order.SORTED)
    if needed:
        choices = " or ".join(option(role, label) for label in own.labels)
        raise InputError(
            f"Which level of {own.name!r} is the {role}? It has {quoted(own.labels)}. Add "
            f"{choices}."
        )
    return crossed


def event_first(crossed: LabelledCounts, events: Sequence[str], form: Form) -> LabelledCounts:
    """Exactly two outcomes, the event first."""
    if events:
        return against_the_rest(crossed, events)
    own = crossed.axes[COLUMNS]
    if len(own.labels) > 2:
        crossed = crossed.taking(COLUMNS, own.used)
    if len(crossed.axes[COLUMNS].labels) == 1:
        return with_both_outcomes(crossed)
    typos.require_two(crossed, COLUMNS, form)
    return oriented(crossed, COLUMNS, needed=True)

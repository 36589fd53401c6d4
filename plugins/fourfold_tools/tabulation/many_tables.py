"""Many tables from one source: one for each arm, subgroup, exposure or endpoint."""

import collections
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.origin import Order
from fourfold.kernel.progress import track
from fourfold.kernel.table import Table
from fourfold_tools.readers import remarks
from fourfold_tools.tabulation import forms, single_table, split_tables
from fourfold_tools.tabulation.choices import Choices, texts
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, Form
from fourfold_tools.tabulation.labelled_counts import LabelledCounts
from fourfold_tools.tabulation.own_layouts import requests
from fourfold_tools.tabulation.records import attribute_columns, studies
from fourfold_tools.tabulation.shaping import kind_inference, orientation, typos
from fourfold_tools.tabulation.sources import opened, reusable
from fourfold_tools.tabulation.split_tables import Counted, NamedTable

MOST_TABLES = 2_000


class Tables(dict[str, Table]):
    """Named tables. ``faults`` gives the reason for each that could not be made, and ``names``
    has both sorts in order. ``heading`` says what the names are.
    """

    faults: dict[str, str]
    names: list[str]
    heading: str

    @classmethod
    def of(cls, parts: Iterable[NamedTable], heading: str) -> "Tables":
        made = cls()
        made.faults, made.names, made.heading = {}, [], heading
        for part in parts:
            name = ", ".join(part.name)
            while name in made or name in made.faults:
                name += "'"
            made.names.append(name)
            if part.table is None:
                made.faults[name] = part.fault
            else:
                made[name] = part.table
        if not made:
            raise InputError(next(iter(made.faults.values()), "No rows are left to make a table."))
        for name, fault in made.faults.items():
            remarks.tell(f"There is no table for {name!r}. {fault}")
        return made


class _Crossing(NamedTuple):
    """One group column with one outcome column, and what has been counted and said of them."""

    choices: Choices
    found: list[Counted]
    said: remarks.Remarks


def read_any(
    source: Any,
    kind: str | None,
    given: Mapping[str, Any],
    attributes: Mapping[str, Any],
    sheet: str | None,
    encoding: str | None,
) -> Table | Tables:
    """``given`` holds ``by``, ``versus`` and the fields of ``Choices``, some perhaps as lists."""
    if request := requests.find(kind, given, attributes):
        return _of_own_layout(source, request, texts(given.get("by")), sheet, encoding)
    given = dict(given)
    by, versus = texts(given.pop("by", None)), given.pop("versus", None)
    is_listed = any(_is_list(given.get(role)) for role in ("group", "outcome"))
    if versus is not None and given.get("reference") is not None:
        raise InputError(
            f"{option('versus')} names the reference. Leave {option('reference')} out."
        )
    each = list(_each_choice(given if versus is None else {**given, "reference": versus}))
    if not (by or is_listed or versus is not None):
        return single_table.read_table(source, kind, each[0][1], attributes, sheet, encoding)
    form, crossings = None if kind is None else forms.named(kind), []
    with reusable(source) as again, remarks.listening() as heard:
        for name, choices in track(each):
            choices, rest = attribute_columns.with_columns(choices, form, attributes)
            with remarks.listening(heard.for_another_table()) as said:
                choices, found = _counted(again, form, choices, by, sheet, encoding)
                if versus is not None:
                    found = _few(arm for one in found for arm in _arms(one, choices))
            found = [one._replace(name=(*name, *one.name)) for one in found]
            crossings.append(_Crossing(choices, found, said))
        form = form or _commonest_form(crossings, rest)
        parts = _few(part for crossing in crossings for part in _shaped(crossing, form, rest))
        return Tables.of(parts, _heading(given, by, versus is not None))


def _of_own_layout(
    source: Any,
    request: requests.LayoutRequest,
    by: Sequence[str],
    sheet: str | None,
    encoding: str | None,
) -> Table | Tables:
    from fourfold_tools.tabulation.own_layouts import made_tables

    with remarks.listening(), opened(source, request.wanted(by), sheet, encoding) as rows:
        tables = Tables.of(_few(made_tables.split(rows, by, request)), ", ".join(by))
    return tables if by else tables[""]


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _listed(value: Any) -> list[Any]:
    return list(value) if _is_list(value) else [value]


def _matched(given: Mapping[str, Any], column: str, level: str) -> list[dict[str, Any]]:
    """Each column of a role with its own level: one for them all, or one each."""
    columns, levels = _listed(given.get(column)), _listed(given.get(level))
    if len(set(map(str, columns))) < len(columns) or not columns:
        raise InputError(f"Give each column of {option(column)} once.")
    if len(columns) == 1 and level == "event":
        levels = [given.get(level)]  # any of several outcomes can be the event
    if len(levels) not in (1, len(columns)):
        raise InputError(
            f"There are {len(levels)} of {option(level)} for {len(columns)} of {option(column)}. "
            "Give one for them all, or one for each in the same order."
        )
    return [{column: a, level: b} for a, b in zip(columns, itertools.cycle(levels))]


def _each_choice(given: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Choices]]:
    """With the names that tell its tables from the others."""
    groups, outcomes = _matched(given, "group", "reference"), _matched(given, "outcome", "event")
    listed = [role for role in ("outcome", "group") if _is_list(given.get(role))]
    for outcome, group in itertools.product(outcomes, groups):
        own = {**given, **outcome, **group}
        yield tuple(str(own[role]) for role in listed), Choices(**own)


def _few(items: Iterable[Any]) -> list[Any]:
    if len(some := list(itertools.islice(items, MOST_TABLES + 1))) > MOST_TABLES:
        raise InputError(
            f"That makes over {MOST_TABLES:,} tables, the most that are shown together. "
            "Use fourfold batch."
        )
    return some


def _counted(
    source: Any,
    form: Form | None,
    choices: Choices,
    by: Sequence[str],
    sheet: str | None,
    encoding: str | None,
) -> tuple[Choices, list[Counted]]:
    columns = single_table.wanted_columns(choices)
    with opened(source, [*by, *columns] if columns else [], sheet, encoding) as rows:
        if by:
            rows, choices = studies.with_names(rows, choices, by)
            return choices, _few(split_tables.counted(rows, by, choices))
        choices = single_table.with_usual_columns(rows, form, choices)
        return choices, [Counted((), single_table.crossed_of(rows, form, choices))]


def _arms(whole: Counted, choices: Choices) -> Iterator[Counted]:
    """Each other group with the reference, which comes last."""
    if choices.first is not None:
        raise InputError(f"Pairs have no groups. Leave {option('versus')} out.")
    if (crossed := whole.crossed) is None:
        yield whole
        return
    try:
        typos.refuse_typos(crossed, ROWS, choices.references)
        reference = orientation.find(crossed.axes[ROWS], choices.references[0], "versus")
    except InputError as error:
        yield whole._replace(crossed=None, fault=str(error))
        return
    typos.query(crossed, ROWS)
    for i, label in enumerate(crossed.axes[ROWS].labels):
        if i != reference:
            two = crossed.taking(ROWS, [i, reference], Order.GIVEN)
            axis = attrs.evolve(two.axes[ROWS], unused=frozenset())
            yield whole._replace(name=(*whole.name, label), crossed=two.with_axis(ROWS, axis))


def _own_form(crossed: LabelledCounts, choices: Choices, attributes: Mapping[str, Any]) -> Form:
    return kind_inference.from_the_data(crossed, choices, {**attributes, **choices.beside})


def _commonest_form(crossings: Sequence[_Crossing], attributes: Mapping[str, Any]) -> Form:
    """Tables of the same two columns share their levels, so they take the kind that fits all."""
    votes, faults = [], []
    for choices, found, _ in crossings:
        own = [_own_form(each.crossed, choices, attributes) for each in found if each.crossed]
        votes += sorted(own, key=lambda form: (-len(form.sizes), forms.particularity(form)))[:1]
        faults += [each.fault for each in found]
    if not votes:
        raise InputError(next(iter(faults), "There is no other group to compare with."))
    counts = collections.Counter(form.name for form in votes)
    return max(votes, key=lambda form: (counts[form.name], forms.particularity(form)))


def _shaped(crossing: _Crossing, form: Form, attributes: Mapping[str, Any]) -> list[NamedTable]:
    choices, found, said = crossing
    with remarks.listening(said):
        if choices.event and form.sizes.get(COLUMNS, 2) is None and ROWS in form.sizes:
            found = [_with_event(each, choices, form) for each in found]
            choices = attrs.evolve(choices, event=())
        return list(split_tables.shaped(found, form, choices, attributes))


def _with_event(found: Counted, choices: Choices, form: Form) -> Counted:
    """In a kind of any number of outcomes, an event still stands against the rest."""
    try:
        crossed = found.crossed and orientation.event_first(found.crossed, choices.event, form)
    except InputError as error:
        return found._replace(crossed=None, fault=str(error))
    return found._replace(crossed=crossed)


def _heading(given: Mapping[str, Any], by: Sequence[str], has_arms: bool) -> str:
    titles = {"outcome": "Outcome", "group": "Exposure"}
    listed = [title for role, title in titles.items() if _is_list(given.get(role))]
    arm = given.get("group") if isinstance(given.get("group"), str) else "Group"
    return ", ".join([*listed, *by, *([str(arm)] if has_arms else [])])

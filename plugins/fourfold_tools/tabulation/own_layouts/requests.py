"""Which of the kinds' own layouts the user asked for, and with which columns."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import attrs

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.from_columns import FromColumns
from fourfold.kernel.kind import about
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.choices import Choices, Levels, split_list, texts
from fourfold_tools.tabulation.forms import Form
from fourfold_tools.tabulation.records.attribute_columns import IN_COLUMNS
from fourfold_tools.tabulation.records.roles import Roles

COUNTS = ("count", "events", "total")
_USUAL = ("group", "outcome", "strata", "first", "second", "cells", "fractions", *COUNTS)


@attrs.frozen
class LayoutRequest:
    """A layout, the columns named for each of its flags, and the user's other attributes."""

    form: Form
    layout: FromColumns
    columns: Mapping[str, Levels]
    choices: Choices
    attributes: Mapping[str, Any]

    @property
    def outcomes(self) -> list[str]:
        """The flags whose levels are outcomes."""
        roles = zip(self.layout.axes, about(self.form.kind).axes, strict=False)
        along = [flag for flag, axis in roles if axis.role == "outcomes" and flag not in COUNTS]
        return [x for x in self.columns if x in ("outcome", *self.layout.several, *along)]

    @property
    def numbers(self) -> list[str]:
        """The flags whose columns hold counts, or the numbers of an attribute."""
        held = {flag: each.holds for flag in self.columns if (each := self.form.attribute(flag))}
        return [x for x in self.columns if x in COUNTS or held.get(x, "texts") != "texts"]

    def wanted(self, by: Iterable[str]) -> list[str]:
        """The names of the columns that may be used."""
        named = [name for names in self.columns.values() for name in names]
        parts = (part for name in named for part in split_list(name))
        return [*by, *named, *parts, *self.choices.where, *self.choices.categories]


def own_flags(form: Form) -> dict[str, str]:
    """The flags that a kind declares for its columns, with their help."""
    layouts = about(form.kind).from_columns
    return {flag: text for each in layouts for flag, text in each.flags.items()}


def find(
    kind: str | None, given: Mapping[str, Any], attributes: Mapping[str, Any]
) -> LayoutRequest | None:
    """``None`` if the columns are for the usual layouts. Own flags come among the attributes."""
    attributes = {key: value for key, value in attributes.items() if value is not None}
    owners = _owners(kind, attributes)
    candidates = owners or ([forms.named(kind)] if kind else forms.implied(attributes))
    if not candidates and _is_unusual(given):
        candidates = forms.every()
    for form in candidates:
        named = _named_columns(form, given, attributes)
        for layout in about(form.kind).from_columns:
            if set(layout.needs) <= set(named) <= {*layout.needs, *layout.takes}:
                rest = {key: value for key, value in attributes.items() if key not in named}
                return _request(form, layout, named, given, rest)
    if owners:
        raise _misfit(owners[0], _named_columns(owners[0], given, attributes))
    return None


def _owners(kind: str | None, attributes: Collection[str]) -> list[Form]:
    """The kinds whose own flags were given. Unasked, none takes the flag of an attribute."""
    every = forms.every()
    flags = {key for key in attributes if not any(form.attribute(key) for form in every)}
    owners = [form for form in every if flags & own_flags(form).keys()]
    if kind is None:
        return owners
    if set(attributes) & own_flags(form := forms.named(kind)).keys():
        return [form]
    if owners:
        flag = option(min(flags & own_flags(owners[0]).keys()))
        raise InputError(f"{flag} is for the kind {owners[0].name}, not {kind}. Leave one out.")
    return []


def _is_unusual(given: Mapping[str, Any]) -> bool:
    """Whether the usual layouts have no use for these columns."""
    try:
        Roles.of(Choices(**{name: given[name] for name in _USUAL if name in given}))
    except InputError:
        return True
    return False


def _named_columns(
    form: Form, given: Mapping[str, Any], attributes: Mapping[str, Any]
) -> dict[str, Any]:
    named = {name: given[name] for name in _USUAL if given.get(name) is not None}
    for key, value in attributes.items():
        each = form.attribute(key)
        is_in_a_column = each and each.holds in IN_COLUMNS and isinstance(value, str)
        if is_in_a_column or key in own_flags(form):
            named[key] = value
    return named


def _request(
    form: Form,
    layout: FromColumns,
    named: Mapping[str, Any],
    given: Mapping[str, Any],
    attributes: Mapping[str, Any],
) -> LayoutRequest:
    columns = {flag: _columns(flag, value, layout) for flag, value in named.items()}
    if given.get("versus") is not None or len(texts(given.get("reference"))) > 1:
        raise InputError(
            f"A {form.name} table is read with one reference. Name it with {option('reference')}, "
            f"and choose the groups with {option('where')}."
        )
    others = {key: value for key, value in given.items() if key not in (*_USUAL, "by", "versus")}
    others["reference"] = next(iter(texts(others.get("reference"))), None)
    request = LayoutRequest(form, layout, columns, Choices(**others), attributes)
    for name in request.choices.given:
        if name in ("event", "blank") and not request.outcomes:
            raise InputError(f"{option(name)} is for a column of outcomes. Leave it out.")
        if name == "reference" and "group" not in columns:
            raise InputError(f"{option(name)} is for a column of groups. Leave it out.")
    return request


def _columns(flag: str, value: Any, layout: FromColumns) -> Levels:
    is_list = isinstance(value, Iterable) and not isinstance(value, str)
    names = tuple(map(str, value if is_list else [value]))
    if not names or (len(names) > 1 and flag not in layout.several):
        raise InputError(f"{option(flag)} names {len(names)} columns. Here, give it one.")
    return names


def _misfit(form: Form, named: Iterable[str]) -> InputError:
    def way(layout: FromColumns) -> str:
        more = f" (perhaps with {', '.join(map(option, layout.takes))})" if layout.takes else ""
        return " and ".join(map(option, layout.needs)) + more

    return InputError(
        f"The columns given ({', '.join(map(option, named))}) do not make a {form.name} table. "
        f"Give {'; or '.join(map(way, about(form.kind).from_columns))}."
    )

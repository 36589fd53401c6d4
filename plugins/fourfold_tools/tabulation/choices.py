"""What the user said about a source: its columns, and which of its rows and levels to take."""

import csv
import re
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from fourfold.kernel.attributes import Attribute
from fourfold.kernel.errors import InputError, option

Levels = tuple[str, ...]


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def texts(given: Any) -> Levels:
    """One value or several."""
    if given is None:
        return ()
    is_several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return tuple(dict.fromkeys(map(str, given))) if is_several else (str(given),)


def _codes(given: Any) -> Levels | None:
    return None if given is None else texts(given)


def split_list(text: str) -> list[str]:
    """Items separated by commas. One in quotes, or an interval such as (0, 30], may hold one."""
    text = re.sub(r'(^|,)\s*([(\[][^,"]+,[^,"]+?[)\]])\s*(?=,|$)', r'\1"\2"', text)
    items = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [item.strip() for item in items]


def _names(given: Any) -> Levels:
    if given is None:
        return ()
    return tuple(map(str, split_list(given) if isinstance(given, str) else given))


def _assignments(name: str, given: Any) -> list[tuple[str, Any]]:
    """The items of a mapping, or of texts such as 'site=A'."""
    if isinstance(given, Mapping):
        return [(str(column), value) for column, value in given.items()]
    parts = [text.partition("=") for text in texts(given)]
    for column, sign, _ in parts:
        if not sign or column.endswith(("!", "<", ">")):
            raise InputError(
                f"Cannot read {option(name, given if isinstance(given, str) else column + sign)}. "
                f"Give a column and its levels, as in {option(name, {'site': 'A'})}."
            )
    return [(column.strip(), value) for column, _, value in parts]


def _where(given: Any) -> dict[str, Levels]:
    """A column that is named twice may have either value."""
    found: dict[str, Levels] = {}
    for column, value in _assignments("where", given):
        found[column] = (*found.get(column, ()), *texts("" if value is None else value))
    return found


def _categories(given: Any) -> dict[str, Levels]:
    found = {}
    for column, value in _assignments("categories", given):
        levels = _names(value if isinstance(value, Iterable) else [value])
        if column in found or not levels or len(set(levels)) < len(levels):
            raise InputError(
                f"Give the levels of {column!r} once, each one time, as in "
                f"{option('categories', {column: ['a', 'b', 'c']})}."
            )
        found[column] = levels
    return found


def _one() -> Any:
    return attrs.field(default=None, converter=_text)


@attrs.frozen(kw_only=True)
class Choices:
    """The arguments of ``fourfold.read`` that choose from the data, with every value as text."""

    group: str | None = _one()
    outcome: str | None = _one()
    strata: Levels = attrs.field(default=None, converter=texts)
    count: str | None = _one()
    first: str | None = _one()
    second: str | None = _one()
    events: str | None = _one()
    total: str | None = _one()
    cells: Levels = attrs.field(default=None, converter=_names)
    fractions: Levels = attrs.field(default=None, converter=_names)
    event: Levels = attrs.field(default=None, converter=texts)
    reference: str | None = _one()
    categories: Mapping[str, Levels] = attrs.field(default=None, converter=_categories)
    where: Mapping[str, Levels] = attrs.field(default=None, converter=_where)
    missing: Levels | None = attrs.field(default=None, converter=_codes)
    blank: str | None = _one()
    # For an attribute's name: what it holds, and the column that has it.
    beside: Mapping[str, tuple[Attribute, str]] = attrs.Factory(dict)

    @property
    def given(self) -> list[str]:
        """The names of the choices that were made."""
        values = attrs.asdict(self, recurse=False)
        return [name for name, value in values.items() if value not in (None, (), {})]

    @property
    def references(self) -> Levels:
        return texts(self.reference)

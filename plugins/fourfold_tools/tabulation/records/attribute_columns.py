"""Attributes that stand in columns beside the counts: person-time, scores, expected counts."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import attrs

from fourfold.kernel.attributes import Attribute
from fourfold.kernel.errors import InputError
from fourfold_tools.readers.remarks import mention
from fourfold_tools.readers.rows import Rows, clean, loose
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import Form
from fourfold_tools.tabulation.header import Header
from fourfold_tools.tabulation.records import row_records
from fourfold_tools.tabulation.words.numerals import is_numeric

RATIOS = Attribute(holds="ratios", name="ratios")  # a source's own, found by their heading

IN_COLUMNS = ("scores", "ratios", "texts", "number", "amounts")


class Spread(NamedTuple):
    """What some rows hold in one such column. Texts have no total."""

    total: float
    least: Any
    most: Any

    @classmethod
    def of_text(cls, cell: str) -> "Spread":
        return cls(0, clean(cell), clean(cell))

    @classmethod
    def of(cls, spreads: Iterable["Spread"]) -> "Spread":
        totals, leasts, mosts = zip(*spreads, strict=True)
        return cls(sum(totals), min(leasts), max(mosts))

    def value(self, each: Attribute, column: str) -> Any:
        """Amounts and expected counts add up. Anything else must be the same in every row."""
        if each.holds in ("amounts", "ratios"):
            return self.total
        if self.least != self.most:
            low, high = (repr(x) if isinstance(x, str) else f"{x:g}" for x in self[1:])
            raise InputError(
                f"{column!r} holds both {low} and {high} where one {each.name} "
                "value is needed. Give each level, or each table, one."
            )
        return self.least


def with_columns(
    choices: Choices, form: Form | None, attributes: Mapping[str, Any]
) -> tuple[Choices, dict[str, Any]]:
    """An attribute that is given as one word names its column; amounts do so by default."""
    given = {key: value for key, value in attributes.items() if value is not None}
    known = [form] if form else forms.implied(given) or forms.every()
    if form:
        given = dict(zip(form.amounts, form.amounts, strict=True)) | form.renamed(given)
    beside = {}
    for key, value in given.items():
        each = next(filter(None, (one.attribute(key) for one in known)), None)
        if each and each.holds in IN_COLUMNS and isinstance(value, str):
            beside[key] = each, value
    rest = {key: value for key, value in given.items() if key not in beside}
    return attrs.evolve(choices, beside=beside), rest


def with_usual_roles(rows: Rows, choices: Choices) -> Choices:
    """Beside amounts, with no other column named: the one column of numbers holds the events."""
    amounts = [column for each, column in choices.beside.values() if each.holds == "amounts"]
    if not amounts or {"outcome", "events", "count", "cells", "fractions"} & set(choices.given):
        return choices
    header = Header.find(rows, amounts)
    for column in amounts:
        header.index(column)
    named = [
        choices.group or "",
        *choices.strata,
        *choices.where,
        *(name for _, name in choices.beside.values()),
    ]
    others = {
        name: row_records.sample(rows, header, i)
        for i, name in enumerate(header.names)
        if loose(name) not in map(loose, named)
    }
    counts = [name for name, cells in others.items() if all(map(is_numeric, filter(None, cells)))]
    labels = [name for name in others if name not in counts]
    if len(counts) != 1 or len(labels) + bool(choices.group) > 2:
        return choices
    mention(f"The events are in {counts[0]!r}.")
    group = choices.group or (labels.pop() if labels else None)
    return attrs.evolve(choices, events=counts[0], group=group, strata=[*choices.strata, *labels])

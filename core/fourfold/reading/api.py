"""``fourfold.read``."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.progress import track
from fourfold.kernel.table import Table
from fourfold.reading import forms, remarks
from fourfold.reading.choices import Choices
from fourfold.reading.crosstabs.layout import read_crosstab
from fourfold.reading.forms import Form
from fourfold.reading.labelled_counts import Crossed
from fourfold.reading.records import beside, studies
from fourfold.reading.records.roles import Roles
from fourfold.reading.records.survey import Survey
from fourfold.reading.records.tallying import Tallier
from fourfold.reading.rows import Rows
from fourfold.reading.shaping.tables import to_table
from fourfold.reading.sources.opening import opened


def read(
    source: Any,
    *,
    kind: str | None = None,
    group: str | None = None,
    outcome: str | None = None,
    strata: str | Sequence[str] | None = None,
    count: str | None = None,
    first: str | None = None,
    second: str | None = None,
    events: str | None = None,
    total: str | None = None,
    cells: str | Sequence[str] | None = None,
    fractions: str | Sequence[str] | None = None,
    event: object = None,
    reference: object = None,
    categories: Mapping[str, Iterable[object]] | None = None,
    where: Mapping[str, object] | None = None,
    missing: object = None,
    blank: object = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **attributes: Any,
) -> Table:
    """A table from a path, an open file, pasted text, or a pandas or polars frame.

    With no column named, the source is a cross-tabulation and is taken as laid out. Whatever is
    left out or guessed is said in a ``UserWarning``.

    Args:
        group, outcome, strata, count: Columns, when a row is a subject or (with count) a cell.
            Several columns of strata are crossed.
        first, second: The columns of a pair's two measurements.
        events, total: Columns, when a row is a group.
        cells, fractions: Four columns, when a row is a study or a stratum.
        event: The outcome that is the event, or a list of those that are.
        reference: The group to compare with.
        categories: For a column, the levels to take and their order.
        where: For a column, the value or the list of values that a row must have.
        missing: The codes of missing values, in place of the usual ones. A blank is always one.
        blank: The outcome that a blank stands for.
        attributes: Those of the table kind, such as ``design``. Scores, ratios and labels may be
            mappings from the levels. An attribute of numbers may be the name of its column.
    """
    given: dict[str, Any] = {"group": group, "outcome": outcome, "strata": strata, "count": count}
    given |= {"first": first, "second": second, "events": events, "total": total}
    given |= {"event": event, "reference": reference}
    later: dict[str, Any] = {
        "cells": cells,
        "fractions": fractions,
        "categories": categories,
        "where": where,
    }
    later |= {"missing": missing, "blank": blank}
    # A plugin's kind may have an attribute by one of these names, and was given it this way first.
    own = attrs.fields_dict(loading.current().kinds.get(kind or "", Table))
    attributes |= {
        name: value for name, value in later.items() if name in own and value is not None
    }
    given |= {name: value for name, value in later.items() if name not in own}
    return read_table(
        source, kind, Choices(**given), attributes, None if sheet is None else str(sheet), encoding
    )


def read_table(
    source: Any,
    kind: str | None,
    choices: Choices,
    attributes: Mapping[str, Any],
    sheet: str | None,
    encoding: str | None,
) -> Table:
    form = None if kind is None else forms.named(kind)
    choices, attributes = beside.with_columns(choices, form, attributes)
    with remarks.listening():
        with opened(source, wanted_columns(choices), sheet, encoding) as rows:
            choices = studies.with_usual_headings(
                rows, form, beside.with_usual_roles(rows, choices)
            )
            crossed = _crossed(rows, form, choices)
        return to_table(crossed, form, choices, attributes)


def wanted_columns(choices: Choices) -> list[str]:
    """The columns that will be used; none if the source is to be read whole."""
    if (roles := Roles.of(choices)) is None or choices.cells or choices.fractions:
        return []
    others = [name for _, name in choices.beside.values()]
    return [*roles.names, *others, *choices.where, *choices.categories]


def _crossed(rows: Rows, form: Form | None, choices: Choices) -> Crossed:
    rows, choices = studies.with_names(rows, choices)
    if (roles := Roles.of(choices)) is None:
        return read_crosstab(rows, form, choices)
    tallier = Tallier.of(rows, roles, choices)
    survey = Survey.of(tallier, [tallier.tally(track(tallier.records(), "reading"))], choices)
    (tally,) = survey.tallies
    return survey.crossed(tally)

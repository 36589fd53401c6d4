"""One table from a source."""

from collections.abc import Mapping
from typing import Any

from fourfold.kernel.progress import track
from fourfold.kernel.table import Table
from fourfold_tools.readers import remarks
from fourfold_tools.readers.rows import Rows
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.crosstabs.layout import read_crosstab
from fourfold_tools.tabulation.forms import Form
from fourfold_tools.tabulation.labelled_counts import LabelledCounts
from fourfold_tools.tabulation.records import attribute_columns, studies
from fourfold_tools.tabulation.records.column_tallies import Tallier
from fourfold_tools.tabulation.records.roles import Roles
from fourfold_tools.tabulation.records.survey import Survey
from fourfold_tools.tabulation.shaping.tables import to_table
from fourfold_tools.tabulation.sources import opened


def read_table(
    source: Any,
    kind: str | None,
    choices: Choices,
    attributes: Mapping[str, Any],
    sheet: str | None,
    encoding: str | None,
) -> Table:
    form = None if kind is None else forms.named(kind)
    choices, attributes = attribute_columns.with_columns(choices, form, attributes)
    with remarks.listening():
        with opened(source, wanted_columns(choices), sheet, encoding) as rows:
            choices = with_usual_columns(rows, form, choices)
            crossed = crossed_of(rows, form, choices)
        return to_table(crossed, form, choices, attributes)


def wanted_columns(choices: Choices) -> list[str]:
    """The columns that will be used; none if the source is to be read whole."""
    if (roles := Roles.of(choices)) is None or choices.cells or choices.fractions:
        return []
    others = [name for _, name in choices.beside.values()]
    return [*roles.names, *others, *choices.where, *choices.categories]


def with_usual_columns(rows: Rows, form: Form | None, choices: Choices) -> Choices:
    return studies.with_usual_headings(
        rows, form, attribute_columns.with_usual_roles(rows, choices)
    )


def crossed_of(rows: Rows, form: Form | None, choices: Choices) -> LabelledCounts:
    rows, choices = studies.with_names(rows, choices)
    if (roles := Roles.of(choices)) is None:
        return read_crosstab(rows, form, choices)
    tallier = Tallier.of(rows, roles, choices)
    survey = Survey.of(tallier, [tallier.tally(track(tallier.records(), "reading"))], choices)
    (tally,) = survey.tallies
    return survey.crossed(tally)

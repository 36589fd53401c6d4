"""Any cross-classification of two variables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from fourfold import Axis, Column, Kind, Sampling, Table, attribute
from fourfold.numerics import Floats, independence


@attrs.frozen
class Labelled(Table):
    """The base of the kinds that have rows and columns."""

    row_labels: tuple[str, ...] | None = attribute("labels", axis=-2, help="names for the rows")
    column_labels: tuple[str, ...] | None = attribute("labels", help="names for the columns")


def unassociated(table: Table, counts: Floats, nulls: Mapping[str, float]) -> Floats:
    """The counts that the margins give when rows and columns are independent."""
    return independence(counts).expected


def _view(table: "RByC", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    panel = Column.with_totals(table.counts, *labels)
    if len(labels[1]) == 2:
        sizes = table.counts.sum(axis=1)
        panel.append(Column(f"Share {labels[1][0]}", table.counts[:, 0], out_of=sizes))
    yield panel


def _advice(table: Any, target: str) -> Iterator[str]:
    for name, scores in (("row", table.row_scores), ("column", table.column_scores)):
        if sorted(scores) != list(scores):
            yield (
                f"The {name} scores do not rise. Methods that use ranks take the {name}s as "
                "they stand."
            )


@attrs.frozen
class RByC(Labelled):
    """Any cross-classification. Row and column scores default to 1…k."""

    kind = "r_by_c"
    shape = (None, None)
    layout = "two or more rows of two or more counts"
    about = Kind(
        title=lambda table: "{}×{} table".format(*table.counts.shape),
        axes=[Axis("groups", "Row"), Axis("outcomes", "Column")],
        inferred=True,
        view=_view,
        advice=_advice,
        sampling=Sampling("multinomials", point="each row's probabilities, which add up to 1"),
        under_null=unassociated,
    )

    row_scores: tuple[float, ...] = attribute("scores", axis=-2, flag="scores", implies=True)
    column_scores: tuple[float, ...] = attribute(
        "scores", implies=True, help="scores of the ordered columns"
    )

"""Any cross-classification, in each of several strata."""

from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from fourfold import Axis, Column, Kind, RByC, Sampling, Table, attribute
from fourfold.numerics import Floats, independence


def _view(table: "StratifiedRByC", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    strata, groups, outcomes = labels
    tables = np.concatenate([table.counts, table.counts.sum(axis=0, keepdims=True)])
    rows, blanks = tables.reshape(-1, len(outcomes)), [""] * (len(groups) - 1)
    yield [
        Column("", [cell for name in (*strata, "All strata") for cell in (name, *blanks)]),
        Column("", [*groups] * len(tables)),
        *(Column(name, cells) for name, cells in zip(outcomes, rows.T, strict=True)),
        Column("Total", rows.sum(axis=1)),
    ]


def _summary(table: "StratifiedRByC", labels: Sequence[Sequence[str]]) -> str:
    strata, groups, outcomes = table.counts.shape
    return f"{groups:,} groups were compared on {outcomes:,} outcomes, in {strata:,} strata."


def _unassociated(table: Table, counts: Floats, nulls: Mapping[str, float]) -> Floats:
    return independence(counts).expected


@attrs.frozen
class StratifiedRByC(Table):
    """One R×C table for each stratum. The scores, 1…k by default, are shared by all."""

    kind = "stratified_r_by_c"
    shape = (None, None, None)
    layout = "two or more rows of two or more counts for each stratum"
    about = Kind(
        title=lambda table: "{1}×{2} tables in {0:,} strata".format(*table.counts.shape),
        axes=[Axis("strata", "Stratum"), Axis("groups", "Row"), Axis("outcomes", "Column")],
        inferred=True,
        view=_view,
        summary=_summary,
        advice=RByC.about.advice,
        sampling=Sampling("multinomials", point="each row's probabilities in each stratum"),
        under_null=_unassociated,
        examples=[[[[3, 1, 0], [0, 2, 2]], [[1, 1, 0], [0, 1, 3]]]],
    )

    stratum_labels: tuple[str, ...] | None = attribute("labels", axis=-3)
    row_labels: tuple[str, ...] | None = attribute("labels", axis=-2)
    column_labels: tuple[str, ...] | None = attribute("labels")
    row_scores: tuple[float, ...] = attribute("scores", axis=-2, flag="scores", implies=True)
    column_scores: tuple[float, ...] = attribute("scores", implies=True)

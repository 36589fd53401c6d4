"""Counts of several categories."""

from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from fourfold import Axis, Column, Kind, Sampling, Table, attribute
from fourfold.numerics import Floats


def _shares(table: "OneWay", counts: Floats) -> Floats:
    return np.asarray(counts / counts.sum(axis=-1, keepdims=True))


def _view(table: "OneWay", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    yield [
        Column("", [*labels[0], "Total"]),
        Column("Count", [*table.counts, int(table.total)]),
        Column("Proportion", table.counts / table.total),
        Column("Hypothesised", _shares(table, np.array(table.expected))),
    ]


def _under_null(table: "OneWay", counts: Floats, nulls: Mapping[str, float]) -> Floats:
    ratios = np.array(table.expected)
    return np.asarray(counts.sum(axis=-1, keepdims=True) * ratios / ratios.sum())


@attrs.frozen
class OneWay(Table):
    """Counts of k categories. ``expected`` holds their hypothesised ratios, equal by default."""

    kind = "one_way"
    shape = (None,)
    layout = "one row of two or more counts"
    about = Kind(
        title=lambda table: f"{len(table.counts):,} categories",
        axes=[Axis("outcomes", "Category")],
        inferred=True,
        view=_view,
        sampling=Sampling("multinomial", introduction="Categories with probabilities"),
        truths={"proportion": _shares},
        under_null=_under_null,
    )

    expected: tuple[float, ...] = attribute(
        "ratios", flag="ratios", implies=True, help="expected ratios, as in 9:3:3:1 or a=3,b=1"
    )
    labels: tuple[str, ...] | None = attribute("labels", flag="column-labels")

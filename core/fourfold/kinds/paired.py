"""Matched pairs, each with two measurements of one event."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold import Axis, Column, Kind, Sampling
from fourfold.kinds.binomial import share
from fourfold.kinds.two_by_two import NO_EFFECT, Fourfold
from fourfold.numerics import Floats, restricted_pairs


def _view(table: "Paired", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    yield Column.with_totals(table.counts, *labels)
    events = [table.counts[0].sum(), table.counts[:, 0].sum()]
    names = [axis[0] for axis in labels]
    yield [Column("", names), Column("Rate", events, out_of=[table.total] * 2)]


def _cells(points: Floats) -> Floats:
    """Three values are the two rates and their correlation."""
    if points.shape[1] != 3:
        return points
    p1, p2, correlation = points.T
    both = p1 * p2 + correlation * np.sqrt(p1 * (1 - p1) * p2 * (1 - p2))
    return np.column_stack([both, p1 - both, p2 - both, 1 - p1 - p2 + both]).round(15)


def _difference(table: "Paired", counts: Floats) -> Floats:
    return np.asarray((counts[..., 0, 1] - counts[..., 1, 0]) / counts.sum(axis=(-2, -1)))


def _ratio(table: "Paired", counts: Floats) -> Floats:
    return np.asarray(counts[..., 0, :].sum(axis=-1) / counts[..., 0].sum(axis=-1))


def _odds_ratio(table: "Paired", counts: Floats) -> Floats:
    return np.asarray(counts[..., 0, 1] / counts[..., 1, 0])


def _under_null(table: "Paired", counts: Floats, nulls: Mapping[str, float]) -> Floats:
    name = next((name for name, usual in NO_EFFECT.items() if nulls.get(name, usual) != usual), "")
    if name:
        return restricted_pairs(name, nulls[name], counts)
    return (counts + counts.swapaxes(-2, -1)) / 2


def _summary(table: "Paired", labels: Sequence[Sequence[str]]) -> str:
    (a, b), (c, _) = table.counts.tolist()
    first, second = (share(events, int(table.total)) for events in (a + b, a + c))
    return f'"{labels[0][0]}" occurred in {first} of the pairs and "{labels[1][0]}" in {second}.'


def _concordant_together(counts: Any) -> Any:
    moved = counts.copy()
    moved[..., 0, 0], moved[..., 1, 1] = counts[..., 0, 0] + counts[..., 1, 1], 0
    return moved


@attrs.frozen
class Paired(Fourfold):
    """Matched pairs: rows are the first measurement, columns the second, the event first."""

    kind = "paired"
    shape = (2, 2)
    layout = "four counts of pairs: [[both, first only], [second only, neither]]"
    about = Kind(
        title="Matched pairs",
        axes=[
            Axis("measurement", ("First: event", "First: no event")),
            Axis("measurement", ("Second: event", "Second: no event")),
        ],
        inferred=True,
        view=_view,
        summary=_summary,
        sampling=Sampling(
            "multinomial",
            point="the four cell probabilities, or the two rates and their correlation",
            introduction="Pairs at",
            coordinates=["First rate", "Second rate"],
            rest=[0.0],
            steps=9,
            cells=_cells,
        ),
        parameter="rd",
        truths={"rd": _difference, "rr": _ratio, "or": _odds_ratio},
        under_null=_under_null,
        invariances={"discordant": _concordant_together},
    )

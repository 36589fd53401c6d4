"""One proportion."""

import math
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from fourfold import Axis, Column, Kind, Sampling, Table, attribute
from fourfold.numerics import Discrete, Floats

OUTCOMES: tuple[str, str] = ("Event", "No event")


def _view(table: "Binomial", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    counts = [Column(name, [n]) for name, n in zip(labels[0], table.counts, strict=True)]
    share = Column("Proportion", table.counts[:1], out_of=[table.total])
    yield [*counts, Column("Total", [int(table.total)]), share]


def share(events: int, total: int) -> str:
    """7/34 (20.6%). A share that is not 0 or 1 is never rounded to either."""
    if not total:
        return "0/0"
    least = min(events, total - events) / total or 1
    decimals = max(1, -1 - math.floor(math.log10(least)))
    return f"{events:,}/{total:,} ({events / total:.{decimals}%})"


def _summary(table: "Binomial", labels: Sequence[Sequence[str]]) -> str:
    return f'"{labels[0][0]}" occurred in {share(int(table.counts[0]), int(table.total))}.'


def _under_null(table: "Binomial", counts: Floats, nulls: Mapping[str, float]) -> Floats:
    p = nulls.get("proportion", 0.5)
    return np.asarray(counts.sum(axis=-1, keepdims=True) * np.array([p, 1 - p]))


@attrs.frozen
class Binomial(Table):
    """One proportion: ``[events, non-events]``."""

    kind = "binomial"
    shape = (2,)
    layout = "[events, non-events]"
    about = Kind(
        title="One proportion",
        axes=[Axis("outcomes", OUTCOMES)],
        inferred=True,
        view=_view,
        summary=_summary,
        sampling=Sampling(
            "binomials",
            point="a proportion",
            introduction="One proportion,",
            coordinates=["True proportion"],
        ),
        parameter="proportion",
        truths={"proportion": lambda table, counts: counts[..., 0] / counts.sum(axis=-1)},
        under_null=_under_null,
        conditional=("proportion", Discrete.binomial),
    )

    labels: tuple[str, ...] | None = attribute("labels", flag="column-labels")

    @property
    def cells(self) -> tuple[Floats, Floats]:
        """Events and non-events, as floats."""
        return self.counts[..., 0].astype(float), self.counts[..., 1].astype(float)

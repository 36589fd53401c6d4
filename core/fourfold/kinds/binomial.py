"""One proportion."""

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

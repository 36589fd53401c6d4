"""A risk in each of several ordered groups."""

from collections.abc import Iterator, Sequence

import attrs

from fourfold import Axis, Column, Kind, Sampling, attribute
from fourfold.kinds.binomial import OUTCOMES, share
from fourfold.kinds.r_by_c import Labelled, unassociated
from fourfold.numerics import Floats


def _view(table: "Trend", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    yield [
        *Column.with_totals(table.counts, *labels),
        Column("Score", [f"{score:g}" for score in table.scores]),
        Column("Risk", table.counts[:, 0], out_of=table.counts.sum(axis=1)),
    ]


def _summary(table: "Trend", labels: Sequence[Sequence[str]]) -> str:
    rows = table.counts.tolist()
    first, last = (f'{share(rows[i][0], sum(rows[i]))} of "{labels[0][i]}"' for i in (0, -1))
    return f'"{labels[1][0]}" occurred in {first}, the first group, and {last}, the last.'


@attrs.frozen
class Trend(Labelled):
    """Ordered groups, a row of ``[events, non-events]`` each. ``scores`` default to 1…k."""

    kind = "trend"
    shape = (None, 2)
    layout = "two or more rows of [events, non-events]"
    about = Kind(
        title=lambda table: f"{len(table.counts):,} ordered groups",
        axes=[Axis("groups", "Group", ordered=True), Axis("outcomes", OUTCOMES)],
        view=_view,
        summary=_summary,
        sampling=Sampling("binomials", point="a risk for each group"),
        under_null=unassociated,
    )

    scores: tuple[float, ...] = attribute(
        "scores", axis=-2, implies=True, help="scores of the ordered rows, as in 0,1,5 or a=0,b=5"
    )

    @property
    def cells(self) -> tuple[Floats, Floats]:
        """Events and non-events of each group, as floats."""
        return self.counts[..., 0].astype(float), self.counts[..., 1].astype(float)

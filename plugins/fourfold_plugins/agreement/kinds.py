"""Two raters or measurements, with the same categories."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import attrs
import numpy as np

from fourfold import Axis, Column, InputError, Kind, Sampling, Table, Target, attribute
from fourfold.numerics import Floats
from fourfold_plugins.agreement.weights import kappa, scores_of, shares_of


def _categories(table: "Square") -> Sequence[str]:
    return table.labels or [f"Category {i + 1}" for i in range(table.counts.shape[-1])]


def _view(table: "Square", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    scores = [Column("Score", [f"{score:g}" for score in table.scores])] if table.scores else []
    yield [*Column.with_totals(table.counts, *labels), *scores]


def _summary(table: "Square", labels: Sequence[Sequence[str]]) -> str:
    return (
        f"The two ratings agree on {int(table.counts.trace()):,} of {int(table.total):,} subjects."
    )


def _advice(table: "Square", target: str) -> Iterator[str]:
    if target == "agreement":
        yield "These estimate different quantities, so they need not agree."
    elif target == "difference":
        yield "The first rating's share less the second's. The intervals hold simultaneously."


def _symmetric(table: "Square", counts: Floats, nulls: Mapping[str, float]) -> Floats:
    """A null for the agreement is found by search."""
    return counts if nulls else (counts + counts.swapaxes(-2, -1)) / 2


def _differences(table: "Square", counts: Floats) -> Floats:
    shares = shares_of(counts)
    return np.asarray(shares.sum(axis=-1) - shares.sum(axis=-2)).round(15)


def _unequal(table: "Square", counts: Floats) -> Floats:
    return np.asarray(abs(_differences(table, counts)).sum(axis=-1))


def _falls(table: "Square", counts: Floats) -> Floats:
    shares = shares_of(counts)
    return np.asarray((np.tril(shares) - np.triu(shares)).sum(axis=(1, 2)))


_TRUTHS: dict[str, Any] = {
    "difference": _differences,
    "chance.kappa-linear": partial(kappa, power=1),
    "chance.kappa-quadratic": partial(kappa, power=2),
    "test.stuart-maxwell": _unequal,
    "test.bhapkar": _unequal,
    "test.mean-score": lambda table, counts: _differences(table, counts) @ scores_of(table),
    "test.sign": _falls,
}


@attrs.frozen
class Square(Table):
    """Rows are the first rating and columns the second. Without ``scores``, they are 1…k."""

    kind = "square"
    shape = (None, None)
    layout = "as many rows as columns, with the same categories in the same order"
    about = Kind(
        title=lambda table: f"Two ratings in {table.counts.shape[-1]:,} categories",
        axes=[Axis("measurement", _categories)] * 2,
        inferred=True,
        view=_view,
        summary=_summary,
        advice=_advice,
        headline=("agreement", "chance"),
        compares=False,
        sampling=Sampling("multinomial"),
        truths=_TRUTHS,
        under_null=_symmetric,
        examples=[[[5, 1, 0], [2, 4, 1], [0, 3, 6]]],
    )

    labels: tuple[str, ...] | None = attribute("labels", flag="column-labels")
    scores: tuple[float, ...] | None = attribute("scores")

    def __attrs_post_init__(self) -> None:
        if self.counts.ndim > 1 and self.counts.shape[-1] != self.counts.shape[-2]:
            size = "{}×{}".format(*self.counts.shape[-2:])
            raise InputError(f"A {size} table is not square. Give {self.layout}.")
        has_scores = self.scores is not None
        super().__attrs_post_init__()
        if not has_scores:
            object.__setattr__(self, "scores", None)
        if any(low >= high for low, high in itertools.pairwise(self.scores or ())):
            raise InputError(
                "The scores of a square table must rise. Give them in the categories' order."
            )


TARGETS = [
    Target("agreement", "Agreement", domain=(-1.0, 1.0), null=0.0, order=46),
    Target("difference", "Difference in each category", domain=(-1.0, 1.0), percent=True, order=85),
    Target("chance", "Tests of chance agreement", order=47, truth=kappa),
]

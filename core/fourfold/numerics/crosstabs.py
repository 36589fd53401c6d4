"""Summaries of cross-tabulations, over the last two axes of an array of counts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fourfold.kernel.counts import Floats, Ints
from fourfold.numerics.mass import deviance_term


class Independence(NamedTuple):
    """Counts, their expected values under independence, and how many rows and columns are used."""

    observed: Floats
    expected: Floats
    rows: Ints
    columns: Ints

    @property
    def df(self) -> Ints:
        return (self.rows - 1) * (self.columns - 1)

    @property
    def pearson(self) -> Floats:
        """X², to which empty rows and columns add nothing."""
        squares = (self.observed - self.expected) ** 2 / np.maximum(self.expected, 1e-300)
        return np.asarray(squares.sum(axis=(-2, -1)))

    @property
    def deviance(self) -> Floats:
        """G²."""
        return np.asarray(2 * deviance_term(self.observed, self.expected).sum(axis=(-2, -1)))


def independence(counts: ArrayLike) -> Independence:
    """The fit of independence to each table."""
    n = np.asarray(counts, dtype=float)
    rows, columns = n.sum(axis=-1, keepdims=True), n.sum(axis=-2, keepdims=True)
    expected = rows * columns / np.maximum(rows.sum(axis=-2, keepdims=True), 1)
    return Independence(
        n, expected, (rows > 0).sum(axis=(-2, -1)), (columns > 0).sum(axis=(-2, -1))
    )


def concordance(counts: Floats) -> tuple[Floats, Floats]:
    """For each cell, how many subjects are concordant with it and how many discordant."""

    def above_left(n: Floats) -> Floats:
        sums = np.zeros_like(n)
        sums[..., 1:, 1:] = n.cumsum(axis=-2).cumsum(axis=-1)[..., :-1, :-1]
        return sums

    def corner(*axes: int) -> Floats:
        return np.flip(above_left(np.flip(counts, axes)), axes)

    return corner() + corner(-2, -1), corner(-2) + corner(-1)


def centred(scores: ArrayLike, totals: Floats) -> Floats:
    """Scores minus their mean over each table's subjects: exactly 0 where they do not vary."""
    scores = np.broadcast_to(np.asarray(scores, dtype=float), totals.shape)
    shifted = scores - np.take_along_axis(scores, totals.argmax(axis=-1, keepdims=True), axis=-1)
    mean = (shifted * totals).sum(axis=-1, keepdims=True) / totals.sum(axis=-1, keepdims=True)
    return np.asarray(shifted - mean)

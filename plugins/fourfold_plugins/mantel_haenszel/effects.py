"""Each stratum's effect and variance, for Cochran's Q and random effects."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fourfold import Condition, Note, Options, Stratified
from fourfold.numerics import Bools, Floats, Ints, informative

NAMES = {"rd": "risk difference", "rr": "risk ratio", "or": "odds ratio"}


class Effects(NamedTuple):
    """Ratios are on the log scale. A stratum that is dropped has an infinite variance."""

    y: Floats
    v: Floats

    @property
    def df(self) -> Ints:
        return np.asarray(np.isfinite(self.v).sum(axis=1) - 1)

    def pooled(self, tau2: Floats | float = 0.0) -> tuple[Floats, Floats, Floats]:
        """The weights, the mean and Q at a variance between strata. Equal effects give Q = 0."""
        u = 1 / (self.v + np.reshape(tau2, (-1, 1)))
        origin = np.take_along_axis(self.y, u.argmax(axis=1, keepdims=True), axis=1)
        mean = origin + (u * (self.y - origin)).sum(axis=1, keepdims=True) / u.sum(
            axis=1, keepdims=True
        )
        return u, mean[:, 0], (u * (self.y - mean) ** 2).sum(axis=1)


def _kept(table: Stratified, target: str) -> Bools:
    a, b, c, d = table.cells
    return (a + b) * (c + d) > 0 if target == "rd" else informative(a, b, c, d)


def effects_of(table: Stratified, target: str) -> Effects:
    """A stratum with a zero cell has ½ added; for a difference, only in its variance."""
    a, b, c, d = cells = table.cells
    kept, difference = _kept(table, target), (a * d - b * c) / ((a + b) * (c + d))
    a, b, c, d = (cell + 0.5 * (a * b * c * d == 0) for cell in cells)
    n1, n2 = a + b, c + d
    if target == "rd":
        y, v = difference, a * b / n1**3 + c * d / n2**3
    elif target == "rr":
        y, v = np.log(a * n2 / (c * n1)), b / (a * n1) + d / (c * n2)
    else:
        y, v = np.log(a * d / (b * c)), 1 / a + 1 / b + 1 / c + 1 / d
    return Effects(np.where(kept, y, 0), np.where(kept, v, np.inf))


def remarks(table: Stratified, target: str) -> list[Note]:
    kept = _kept(table, target)
    dropped, is_alone = (~kept).sum(axis=1), kept.sum(axis=1) < 2
    text = "Strata left out for an empty margin: {figure}."
    return [
        Note("Fewer than two strata have an effect, so there are none to compare.", is_alone),
        Note(text, (dropped > 0) & ~is_alone, figure=dropped, status="ok"),
    ]


def uncorrected(target: str) -> Condition:
    def check(table: Stratified, options: Options) -> Iterator[Note]:
        changed = (_kept(table, target) & (table.counts == 0).any(axis=(2, 3))).sum(axis=1)
        text = "Strata with ½ added for a zero cell: {figure}. That matters when events are rare."
        yield Note(text, changed > 0, figure=changed)

    return Condition("no stratum has a zero cell, for which ½ is added", check)


def needs_risks(table: Stratified) -> str:
    return "A case-control study cannot estimate risks." if table.design == "case-control" else ""

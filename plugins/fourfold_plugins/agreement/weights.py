"""Agreement, observed and by chance, under weights for near misses."""

from typing import Any, NamedTuple

import numpy as np

from fourfold.numerics import Floats


def scores_of(table: Any) -> Floats:
    scores = getattr(table, "scores", None)
    return np.array(scores or range(1, table.counts.shape[-1] + 1), dtype=float)


def disagreement(table: Any, power: int) -> Floats:
    """One minus each cell's weight. With the power 0, every miss is whole."""
    scores = scores_of(table)
    gaps = abs(scores[:, np.newaxis] - scores) / np.ptp(scores)
    return np.asarray(gaps**power if power else np.sign(gaps))


class Chance(NamedTuple):
    """1 − pe, and the derivative of pe by each cell's share, but for a constant."""

    room: Floats
    slopes: Floats


def shares_of(counts: Any) -> Floats:
    return np.asarray(counts / counts.sum(axis=(-2, -1), keepdims=True))


def cohen(shares: Floats, misses: Floats) -> Chance:
    rows, columns = shares.sum(axis=2), shares.sum(axis=1)
    by_row, by_column = columns @ misses, rows @ misses
    return Chance((rows * by_row).sum(axis=1), -by_row[:, :, np.newaxis] - by_column[:, np.newaxis])


def scott(shares: Floats, misses: Floats) -> Chance:
    return cohen((shares + shares.swapaxes(1, 2)) / 2, misses)


def gwet(shares: Floats, misses: Floats) -> Chance:
    room, slopes = scott(shares, misses)
    return Chance(1 - room / (len(misses) - 1), -slopes / (len(misses) - 1))


def kappa(table: Any, counts: Floats, power: int = 0) -> Floats:
    shares, misses = shares_of(counts), disagreement(table, power)
    return np.asarray(1 - (shares * misses).sum(axis=(1, 2)) / cohen(shares, misses).room)

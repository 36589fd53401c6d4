"""The tables that the checks run on: every small one, then seeded larger ones."""

import functools
import itertools
import math

import numpy as np

from fourfold.kernel.counts import Ints
from fourfold.kernel.errors import InputError
from fourfold.kernel.table import Table

_MOST_SMALL = 130
_LARGER = 30


def valid(kind: type[Table], tables: Ints) -> Ints:
    """Those that the kind accepts."""

    def is_valid(counts: Ints) -> bool:
        try:
            kind(counts)
        except InputError:
            return False
        return True

    return tables[[is_valid(counts) for counts in tables]]


@functools.cache
def samples(kind: type[Table]) -> Ints:
    """In order of their totals. Free axes have three levels, or two if they lead a larger table."""
    is_large = len(kind.shape) > 2 or kind.shape.count(None) > 1
    shape = tuple(
        size or (2 if is_large and axis == 0 else 3) for axis, size in enumerate(kind.shape)
    )
    cells, rng = math.prod(shape), np.random.default_rng(0)
    choices = (
        itertools.combinations_with_replacement(range(cells), total) for total in itertools.count(1)
    )
    small = [
        np.bincount(c, minlength=cells)
        for c in itertools.islice(itertools.chain.from_iterable(choices), _MOST_SMALL)
    ]
    larger = rng.integers(
        0, 1 + np.linspace(2, 24, _LARGER).astype(int)[:, np.newaxis], (_LARGER, cells)
    )
    larger[::3] *= rng.random((len(larger[::3]), cells)) > 0.3
    tables = np.concatenate([small, larger])
    return valid(kind, tables[np.argsort(tables.sum(axis=1), kind="stable")].reshape(-1, *shape))


def smaller(kind: type[Table], counts: Ints) -> Ints:
    """The valid tables that have one cell halved, or one less."""
    single = np.eye(counts.size, dtype=np.int64).reshape(-1, *counts.shape)
    tables = np.concatenate([counts - single * (counts + 1 >> 1), counts - single])
    return valid(kind, tables[tables.reshape(len(tables), -1).sum(axis=1) < counts.sum()])

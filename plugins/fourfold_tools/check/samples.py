"""The tables that the checks run on: every small one, then seeded larger ones."""

import itertools
import math
from typing import Any

import numpy as np

from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.counts import Ints
from fourfold.kernel.kind import about, per_kind
from fourfold.kernel.table import Table
from fourfold_tools.evaluate.symmetry import REFLECTIONS
from fourfold_tools.tabulation.valid_counts import accepted

_MOST_SMALL = 130
_LARGER = 30


def example_attributes(kind: type[Table], shape: tuple[int, ...]) -> dict[str, Any]:
    """Values for the attributes that a table cannot do without, unlike in every cell."""
    uneven = 2 + 1.5 * np.arange(math.prod(shape)).reshape(shape)
    return {
        name: each.bounds[0]
        + uneven * min(1, (each.bounds[1] - each.bounds[0]) / (2 * uneven.max()))
        for name, each in attributes_of(kind).items()
        if each.holds == "amounts"
    }


def table_of(kind: type[Table], counts: Ints, reflection: str = "") -> Table:
    """One table or a batch; or its image under a trait, with amounts moved as its counts are."""
    amounts = example_attributes(kind, counts.shape[-len(kind.shape) :])
    if reflect := REFLECTIONS.get(reflection):
        counts = reflect(kind, counts)
        amounts = {name: reflect(kind, each[np.newaxis])[0] for name, each in amounts.items()}
    return kind(counts, **amounts)


def valid(kind: type[Table], tables: Ints) -> Ints:
    """Those that the kind accepts."""
    return tables[accepted(lambda some: table_of(kind, tables[some]), len(tables), {})]


@per_kind
def samples(kind: type[Table]) -> Ints:
    """In order of their totals. The shape is that of the kind's examples, if it has any."""
    is_large = len(kind.shape) > 2 or kind.shape.count(None) > 1
    free = [2 if is_large else 3, *[3] * len(kind.shape)]
    examples = np.array(about(kind).examples, dtype=np.int64)
    shape = examples.shape[1:] or tuple(
        size or other for size, other in zip(kind.shape, free, strict=False)
    )
    cells, rng = math.prod(shape), np.random.default_rng(0)
    choices = (
        itertools.combinations_with_replacement(range(cells), total) for total in itertools.count(0)
    )
    small = [
        np.bincount(np.array(c, dtype=int), minlength=cells)
        for c in itertools.islice(itertools.chain.from_iterable(choices), _MOST_SMALL + 1)
    ]
    larger = rng.integers(
        0, 1 + np.linspace(2, 24, _LARGER).astype(int)[:, np.newaxis], (_LARGER, cells)
    )
    larger[::3] *= rng.random((len(larger[::3]), cells)) > 0.3
    tables = np.concatenate([examples.reshape(-1, cells), small, larger])
    return valid(kind, tables[np.argsort(tables.sum(axis=1), kind="stable")].reshape(-1, *shape))


def smaller(kind: type[Table], counts: Ints) -> Ints:
    """The valid tables that have one cell halved, or one less."""
    single = np.eye(counts.size, dtype=np.int64).reshape(-1, *counts.shape)
    tables = np.concatenate([counts - single * (counts + 1 >> 1), counts - single])
    return valid(kind, tables[tables.reshape(len(tables), -1).sum(axis=1) < counts.sum()])

"""Sample spaces: the tables that a design can give, and averages over them at each point."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from fourfold.kernel.counts import MAX_TOTAL, Floats, Ints, too_large
from fourfold.kernel.errors import InputError
from fourfold_tools.evaluate import drawing
from fourfold_tools.evaluate.designs import Design

MOST_SIMULATED_CELLS = 50_000_000
DEFAULT_SIMULATIONS = 10_000


class Around(NamedTuple):
    """Some tables by their places, −1 for none; and the points' means of values for just those."""

    places: Ints
    mean: Callable[[Floats], Floats]


class SampleSpace(Protocol):
    """``simulations`` is ``None`` when the space is enumerated. ``cost`` is seconds per average."""

    counts: Ints
    simulations: int | None
    cost: float

    def mean(self, values: Floats, points: Ints) -> Floats:
        """The expectation at these points of each row of ``values[row, table]``."""

    def around(self, points: Ints) -> "Around | None":
        """The part that matters at a few points; ``None`` if that is most of it."""


class Simulated:
    """Random tables. Each point's depend only on the seed, the sizes and the point itself."""

    def __init__(self, design: Design, simulations: int, seed: int) -> None:
        points, each = len(design.probabilities), math.prod(design.shape)
        if (cells := points * simulations * each) > MOST_SIMULATED_CELLS:
            raise InputError(
                f"This design must be simulated, and {points:,} points of {simulations:,} tables "
                f"make {cells:,} counts; the limit is {MOST_SIMULATED_CELLS:,}. "
                "Give fewer points, a coarser grid or fewer simulations."
            )
        tables = np.empty((points * simulations, each), dtype=np.int64)
        for some, truth in zip(np.split(tables, points), design.probabilities, strict=True):
            some[:] = _drawn(design, truth, simulations, seed).reshape(simulations, -1)
        _, firsts, which = np.unique(row_keys(tables), return_index=True, return_inverse=True)
        self.counts, self._which = tables[firsts], which.reshape(points, simulations)
        self.simulations: int | None = simulations
        self.cost = points * (len(firsts) * 2e-9 + simulations * 2e-8)

    def mean(self, values: Floats, points: Ints) -> Floats:
        parts = np.array_split(points, 1 + len(points) * self._which.shape[1] // 2**20)
        return np.concatenate([values[:, self._which[some]].mean(axis=2) for some in parts], axis=1)

    def around(self, points: Ints) -> Around | None:
        if len(points) * self._which.shape[1] > len(self.counts) / 2:
            return None
        places = self._which[points].ravel()
        return Around(
            places, lambda values: values.reshape(len(values), len(points), -1).mean(axis=2)
        )


def row_keys(rows: Ints) -> NDArray[Any]:
    """One item for each row, the same for equal rows: a number if one can hold it, or its bytes."""
    spans = [int(most) + 1 for most in rows.max(axis=0)]
    if math.prod(spans) < 2**63:
        return np.asarray(rows @ np.cumprod([1, *spans[:-1]]))
    return np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel()


def _drawn(design: Design, truth: Floats, count: int, seed: int) -> Ints:
    if first := design.specimen:
        return drawing.tables_like(first, design.kind, design.sizes, truth[0], count, seed)
    if design.sampling.model != "poisson":
        rng = drawing.generator(seed, design.sizes, truth)
        return rng.multinomial(design.sizes, truth, size=(count, len(truth)))
    sizes = np.array(design.sizes, dtype=float)
    if (means := sizes * truth[:, 0]).max() > MAX_TOTAL / 1000:
        raise too_large(f"The expected count {means.max():g}")
    rng = drawing.generator(seed, tuple(sizes.view(np.uint64).tolist()), truth)
    return rng.poisson(means, size=(count, len(means)))

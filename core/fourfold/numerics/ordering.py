"""Orderings of two-by-two tables: what an unconditional method means by 'more extreme'."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import attrs
import numpy as np

from fourfold.kernel.counts import Floats, Ints


@attrs.frozen
class Ordering:
    """How extreme each table is under a hypothesised value θ.

    Attributes:
        statistic: ``statistic(θ, a, b, c, d)`` on float arrays, large when row 1's risk is
            high. It must not fall as a rises or as c falls (Barnard's convexity).
        exact: ``exact(a, b, c, d)`` on whole numbers: a fraction with the statistic's sign and
            order at the usual null, which settles close calls. Without it, statistics within a
            relative 1e-11 are ties.
        guide: A cheap ``guide(a, b, c, d)`` in nearly the same order, to start each search.
        symmetric: At the usual null, exchanging events and non-events only turns the
            statistic's sign. A two-sided test then takes half the work.
    """

    statistic: Callable[[Floats, Floats, Floats, Floats, Floats], Floats]
    exact: Callable[[int, int, int, int], Fraction | float] | None = None
    guide: Callable[[Floats, Floats, Floats, Floats], Floats] | None = None
    symmetric: bool = False


def tie_margin(statistic: Floats) -> Floats:
    """How near this statistic another must be to count as equal."""
    return np.where(np.isfinite(statistic), 1e-11 * abs(statistic) + 1e-14, 0.0)


def by_design(counts: Ints) -> Iterator[tuple[int, int, Ints]]:
    """Each pair of group sizes in a flat batch, with the positions of its tables."""
    sizes = counts.sum(axis=2)
    if (sizes == sizes[0]).all():
        yield int(sizes[0, 0]), int(sizes[0, 1]), np.arange(len(counts))
        return
    designs, which = np.unique(sizes, axis=0, return_inverse=True)
    order = np.argsort(which.ravel(), kind="stable")
    groups = np.split(order, np.bincount(which.ravel()).cumsum()[:-1])
    for (n1, n2), positions in zip(designs.tolist(), groups, strict=True):
        yield n1, n2, positions

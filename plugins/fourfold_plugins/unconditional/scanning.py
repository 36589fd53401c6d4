"""The least effect that an unconditional test accepts, for an ordering that need not be monotone.

Every table of the design is listed. The search comes from outside, and passes a stretch only if
the tables that are as extreme anywhere in it are together too improbable at both its ends.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fourfold.numerics import Bools, Floats, find_crossing, peak_heights

STEPS_IN_A_DEVIATION = 5
MARGIN = 4  # nuisance values beyond each end, for the height of a peak there
_TOLERANCE = 3e-8  # of a standard error


class ScannedSpace(NamedTuple):
    """A design's tables, for an effect u on a scale from −``edge`` to ``edge``.

    ``z(u)`` is each table's statistic. ``chances(u)(region)`` is the region's probability at evenly
    spaced nuisance values.
    """

    z: Callable[[float], Floats]
    chances: Callable[[float], Callable[[Bools], Floats]]
    observed: int
    estimate: float
    spread: float
    edge: float


def _supremum(chances: Floats) -> float:
    middle, top = chances[MARGIN:-MARGIN], chances.max()
    is_peak = (middle >= chances[MARGIN - 1 : -MARGIN - 1]) & (
        middle >= chances[MARGIN + 1 : 1 - MARGIN]
    )
    peaks = np.flatnonzero(is_peak & (middle > 0.95 * top))
    heights = peak_heights(chances[peaks[:, np.newaxis] + np.arange(2 * MARGIN + 1)])
    return float(min(heights.max(initial=top), 1))


def _leads(space: ScannedSpace, u: float, tails: int) -> Floats:
    """How far each table is inside each tail; a tie is just inside."""
    z = space.z(u)
    bar = abs(z[space.observed]) if tails == 2 else z[space.observed]
    return np.asarray(np.array([z, -z][:tails]) - bar + 1e-11 * (1 + abs(bar)))


def p_value(space: ScannedSpace, u: float, tails: int) -> float:
    return _supremum(space.chances(u)(_leads(space, u, tails).max(axis=0) >= 0))


def lower_limit(space: ScannedSpace, tails: int, alpha: float) -> float:
    leads = functools.lru_cache(128)(lambda u: _leads(space, u, tails))
    chances = functools.lru_cache(8)(space.chances)

    def is_accepted(u: float, region: Bools) -> bool:
        found = chances(u)(region)
        return bool(found.max() > alpha or (found.max() > 0.9 * alpha and _supremum(found) > alpha))

    def first_in(low: float, high: float) -> float | None:
        middle = (low + high) / 2
        three = np.array([leads(low), leads(middle), leads(high)])
        bend = abs(three[0] - 2 * three[1] + three[2])
        region = (three.max(axis=0) + bend >= 0).any(axis=0)
        if not (is_accepted(high, region) or is_accepted(low, region)):
            return None
        if high - low < _TOLERANCE * space.spread:
            return middle
        found = first_in(low, middle)
        return first_in(middle, high) if found is None else found

    end = min(space.estimate, space.edge) if tails == 2 else space.edge
    low = _far_out(space, alpha)
    while low < end:
        if (found := first_in(low, high := min(low + space.spread / 2, end))) is not None:
            return 0.0 if abs(found) < _TOLERANCE * space.spread else found
        low = high
    return end


def _far_out(space: ScannedSpace, alpha: float) -> float:
    """Where z is three times what Chebyshev's inequality would need to reject."""

    def excess(u: Floats) -> Floats:
        return np.array([space.z(u[0])[space.observed] - 3 / np.sqrt(alpha)])

    start = np.clip(space.estimate, -space.edge, space.edge) - 3 * space.spread
    return float(find_crossing(excess, min(start, 0), space.spread, (-space.edge, space.edge))[0])

"""The least coverage of an interval for one proportion, over every value and not only a grid."""

import numpy as np
from scipy import special

from fourfold.kernel.counts import Floats
from fourfold_tools.evaluate.designs import Design, has_one_value

MOST_SUBJECTS = 200_000


def can_be_found(design: Design, truth: Floats) -> bool:
    """For one binomial over its whole range, when what is estimated is the proportion itself."""
    is_one = has_one_value(design.kind) and design.sampling.model == "binomials"
    if design.sampling.draw:
        return False
    if not is_one or design.spread != "usual grid" or design.sizes[0] > MOST_SUBJECTS:
        return False
    return truth.ndim == 1 and np.allclose(truth, design.probabilities[:, 0, 0])


def least_coverage(lower: Floats, upper: Floats) -> tuple[float, float]:
    """The infimum and where it is approached, from the limits at 0, 1 … n events.

    Between two neighbouring limits the same outcomes cover, and the chance of a run of outcomes
    has one peak. So the infimum is approached just beside a limit.
    """
    limits = np.unique(np.concatenate([[0, 1], lower, upper]))
    limits = limits[(limits >= 0) & (limits <= 1)]
    starts, ends = limits[:-1], limits[1:]
    is_wide = ends - starts > 1e-11 * ends  # a narrower gap is rounding between equal limits
    points = np.array([starts[is_wide], ends[is_wide]])
    coverage, n = np.zeros(points.shape), len(lower) - 1
    for run in _rising_runs(lower, upper):
        first = run[0] + np.searchsorted(upper[run], points[1], side="left")
        last = run[0] + np.searchsorted(lower[run], points[0], side="right") - 1
        coverage += np.where(
            first <= last, _below(last, n, points) - _below(first - 1, n, points), 0
        )
    worst = np.unravel_index(coverage.T.round(12).argmin(), coverage.T.shape)
    return max(float(coverage.T[worst]), 0.0), float(points.T[worst])


def _rising_runs(lower: Floats, upper: Floats) -> list[np.ndarray]:
    """Stretches of outcomes over which neither limit falls. Undefined intervals are in none."""
    breaks = ~((np.diff(lower) >= 0) & (np.diff(upper) >= 0))
    runs = np.split(np.arange(len(lower)), 1 + np.flatnonzero(breaks))
    return [run for run in runs if not np.isnan(lower[run[0]] + upper[run[0]])]


def _below(x: np.ndarray, n: int, p: Floats) -> Floats:
    """P(X ≤ x)."""
    return np.where(x < 0, 0, special.bdtr(np.clip(x, 0, n), n, p))

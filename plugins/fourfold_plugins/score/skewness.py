"""The validity conditions of score intervals: the score is near enough normal at each limit.

With few events the score has one long tail. Where the data lie in that tail, the normal
approximation understates it, and the limit falls short.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fourfold import Condition, Note, Options, Values
from fourfold.conditions import SMALL_SAMPLE, skewed_tail, tail_at_each_limit
from fourfold.numerics import Floats, binomial_log_pmf, restricted_groups

MOST = 0.9
_AMPLE = 10  # with every count this large, no limit is skewed enough to matter
_FEW = 15
_FAULTS = {"lower": (1, "high"), "upper": (-1, "low")}


def mild_skew(
    interval: Callable[[Any, Options], Values],
    skewness: Callable[[Floats, Any], Floats],
    most: float = MOST,
) -> Condition:
    """``skewness(θ, table)`` is that of the score at the values likeliest under θ.

    One-sided, ``tail_at_each_limit`` asks more, and takes its place.
    """

    def check(table: Any, options: Options) -> Iterator[Note]:
        is_small = table.counts.reshape(len(table.counts), -1).min(axis=1) < _AMPLE
        if options.alternative != "two-sided" or not is_small.any():
            return
        small = type(table)(table.counts[is_small])
        values = interval(small, options)
        for side, (sign, fault) in _FAULTS.items():
            limit = np.broadcast_to(np.asarray(getattr(values, side), float), len(small.counts))
            skew = np.zeros(len(is_small))
            skew[is_small] = np.where(limit != values.estimate, sign * skewness(limit, small), 0)
            text = f"With so few in a cell, the {side} limit may be too {fault}"
            yield Note(f"{text} (skewness {{figure}}, over {most:g}).", skew > most, figure=skew)

    rule = f"two-sided, the score's skewness towards the data is at most {most:g} at each limit"
    return Condition(rule, check, name=SMALL_SAMPLE)


def small_tail(
    interval: Callable[[Any, Options], Values],
    fitted: Callable[[Floats, Any], tuple[Floats, Floats]],
) -> Condition:
    """``fitted(θ, table)`` gives the counts likeliest under θ, and what each adds to the score."""

    def tail(limit: Floats, table: Any, z: float) -> Floats:
        return skewed_tail(z, *fitted(limit, table))

    return tail_at_each_limit(interval, tail, name=SMALL_SAMPLE)


def no_small_group_alone(
    interval: Callable[[Any, Options], Values],
    fitted: Callable[[Floats, Any], tuple[Floats, Floats]],
) -> Condition:
    """Against a group that hardly varies the other is one proportion, and under 15 subjects both
    of its tails can be large at once."""

    def check(table: Any, options: Options) -> Iterator[Note]:
        least = _by_group(table.counts).sum(axis=-1).min(axis=1)
        is_small, errors = (least >= 5) & (least < _FEW), np.zeros(len(least))
        if options.alternative != "two-sided" or not is_small.any():
            return
        small = type(table)(table.counts[is_small])
        values = interval(small, options)
        errors[is_small] = np.fmax(
            *(
                _error_alone(small.counts, *fitted(np.asarray(limit), small), options.z)
                for limit in (values.lower, values.upper)
            )
        )
        text = f"A group of under {_FEW} faces one that hardly varies, so a limit may fall short."
        yield Note(text, errors > 1.7 * options.alpha)

    rule = (
        f"two-sided, a group of under {_FEW} that gives 99% of the variance at a limit errs there, "
        "as one proportion, at most 1.7α of the time"
    )
    return Condition(rule, check, name=SMALL_SAMPLE)


def _by_group(cells: Floats) -> Floats:
    """``[table, group, outcome]``, summed over any strata."""
    return np.asarray(cells.reshape(len(cells), -1, 2, 2).sum(axis=1))


def _error_alone(counts: Floats, expected: Floats, adds: Floats, z: float) -> Floats:
    """The size of the score test of one proportion, in a small group that gives the variance."""
    variances = _by_group(adds**2 * (expected.prod(-1) / expected.sum(-1))[..., np.newaxis])[..., 0]
    seen, n = _by_group(counts)[..., :1], _by_group(counts).sum(axis=-1, keepdims=True)
    p, x = (_by_group(expected)[..., :1] / n).clip(0, 1), np.arange(_FEW)
    is_rejected = (abs(x - n * p) >= z * np.sqrt(n * p * (1 - p))) | (x == seen)
    sizes = (np.exp(binomial_log_pmf(x, n, p)) * is_rejected).sum(axis=-1)
    is_alone = (variances > 0.99 * variances.sum(axis=1, keepdims=True)) & (n[..., 0] < _FEW)
    return np.asarray(np.where(is_alone, sizes, 0).max(axis=1))


def two_groups(target: str, theta: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """For ``counts[..., group, outcome]``, with a θ for each table."""
    expected = restricted_groups(target, theta, counts)
    sizes = expected.sum(axis=-1)
    weights = sizes / expected.prod(axis=-1) if target == "or" else 1 / sizes
    second = theta if target == "rr" else 1
    events = np.stack([weights[..., 0], -second * weights[..., 1]], axis=-1)
    return expected, events[..., np.newaxis] * [1, 0]


def of_one_proportion(p: Floats, n: Floats) -> Floats:
    return np.asarray((1 - 2 * p) / np.sqrt(n * p * (1 - p)))

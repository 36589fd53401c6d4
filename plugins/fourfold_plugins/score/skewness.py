"""The validity condition of score intervals: the score is not too skewed at either limit.

With few events the score has one long tail. Where the data lie in that tail, the normal
approximation understates it, and the limit falls short.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fourfold import Condition, Note, Options, Values
from fourfold.conditions import SMALL_SAMPLE
from fourfold.numerics import Floats

MOST = 0.9
_AMPLE = 10  # with every count this large, no limit is skewed enough to matter
_FAULTS = {"lower": (1, "high"), "upper": (-1, "low")}


def mild_skew(
    interval: Callable[[Any, Options], Values],
    skewness: Callable[[Floats, Any], Floats],
    most: float = MOST,
) -> Condition:
    """``skewness(θ, table)`` is that of the score at the values likeliest under θ."""

    def check(table: Any, options: Options) -> Iterator[Note]:
        is_small = table.counts.reshape(len(table.counts), -1).min(axis=1) < _AMPLE
        if not is_small.any():
            return
        small = type(table)(table.counts[is_small])
        values = interval(small, options)
        for side, (sign, fault) in _FAULTS.items():
            if options.alternative == ("less" if side == "lower" else "greater"):
                continue
            limit = np.broadcast_to(np.asarray(getattr(values, side), float), len(small.counts))
            skew = np.zeros(len(is_small))
            skew[is_small] = np.where(limit != values.estimate, sign * skewness(limit, small), 0)
            text = f"With so few in a cell, the {side} limit may be too {fault}"
            yield Note(f"{text} (skewness {{figure}}, over {most:g}).", skew > most, figure=skew)

    rule = f"at each limit, the score's skewness towards the data is at most {most:g}"
    return Condition(rule, check, name=SMALL_SAMPLE)


def of_one_proportion(p: Floats, n: Floats) -> Floats:
    return np.asarray((1 - 2 * p) / np.sqrt(n * p * (1 - p)))

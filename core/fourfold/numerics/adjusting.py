"""p-values adjusted for the number of tables tested. NaN is left out of the count."""

import numpy as np

from fourfold.kernel.counts import Floats

ADJUSTMENTS = ("holm", "bonferroni", "bh")


def adjusted(p_values: Floats, adjustment: str) -> Floats:
    count = int(np.count_nonzero(~np.isnan(p_values)))
    if adjustment == "bonferroni":
        return np.minimum(p_values * count, 1)
    order = np.argsort(p_values)[:count]
    ranks, result = np.arange(1, count + 1), np.full(len(p_values), np.nan)
    if adjustment == "holm":
        result[order] = np.maximum.accumulate(p_values[order] * (count + 1 - ranks))
    else:
        result[order] = np.minimum.accumulate((p_values[order] * count / ranks)[::-1])[::-1]
    return np.asarray(np.minimum(result, 1))

"""Scores given to the rows or columns of a table."""

import numpy as np
from numpy.typing import ArrayLike

from fourfold.numerics import Floats, centred


def correlation(counts: Floats, row_scores: ArrayLike, column_scores: ArrayLike) -> Floats:
    """Pearson's r between the row and column scores of the subjects; NaN if one is constant."""
    rows, columns = counts.sum(axis=2), counts.sum(axis=1)
    u, v = centred(row_scores, rows), centred(column_scores, columns)
    covariance = np.einsum("mi,mij,mj->m", u, counts, v)
    return np.asarray(
        covariance / np.sqrt((rows * u**2).sum(axis=1) * (columns * v**2).sum(axis=1))
    )

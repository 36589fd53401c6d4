"""The correlation of the subjects' row and column scores, or of their ranks."""

import attrs
import numpy as np

from fourfold import Note, Options, RByC, Values
from fourfold.numerics import Floats, centred
from fourfold_plugins.association.measures import ERROR, ordinal_method, with_error


def _correlation(n: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """r, and the rows' and columns' sums of squares, for centred scores that broadcast over n."""
    cross, sx, sy = ((n * each).sum(axis=(1, 2), keepdims=True) for each in (x * y, x * x, y * y))
    return cross / np.sqrt(sx * sy), sx, sy


def pearson(table: RByC, options: Options) -> Values:
    n = table.counts.astype(float)
    x = centred(table.row_scores, n.sum(axis=2))[:, :, np.newaxis]
    y = centred(table.column_scores, n.sum(axis=1))[:, np.newaxis]
    r, sx, sy = _correlation(n, x, y)
    values = with_error(n, r, x * y / np.sqrt(sx * sy) - r / 2 * (x * x / sx + y * y / sy), options)
    note = Note("Every subject has the same row score or column score.", np.isnan(r.ravel()))
    return attrs.evolve(values, notes=[values.notes[0], note])


def _later(sums: Floats, axis: int) -> Floats:
    """Half of each, and all that come after it."""
    return np.asarray(sums.sum(axis=axis, keepdims=True) - sums.cumsum(axis=axis) + sums / 2)


def spearman(table: RByC, options: Options) -> Values:
    n = table.counts.astype(float)
    rows, columns = n.sum(axis=2, keepdims=True), n.sum(axis=1, keepdims=True)
    total = rows.sum(axis=1, keepdims=True)
    x, y = total / 2 - _later(rows, 1), total / 2 - _later(columns, 2)
    r, sx, sy = _correlation(n, x, y)
    moved = _later((n * y).sum(axis=2, keepdims=True), 1) + _later(
        (n * x).sum(axis=1, keepdims=True), 2
    )
    spread = (total**2 - rows**2) / sx + (total**2 - columns**2) / sy
    return with_error(n, r, (x * y + moved) / np.sqrt(sx * sy) - r * spread / 8, options)


METHODS = [
    ordinal_method(
        "association.pearson-correlation",
        pearson,
        title="Pearson correlation (ordered)",
        quantity="the Pearson correlation",
        formula="The correlation of the subjects' row and column scores." + ERROR,
        citation="@BrownBenedetti1977",
        aliases={"R": "cor", "SAS": "MEASURES, Pearson Correlation"},
    ),
    ordinal_method(
        "association.spearman",
        spearman,
        title="Spearman correlation (ordered)",
        quantity="the Spearman correlation",
        formula="The correlation of the subjects' midranks." + ERROR,
        citation="@BrownBenedetti1977",
        aliases={"R": "cor(method='spearman')", "SAS": "MEASURES, Spearman Correlation"},
    ),
]

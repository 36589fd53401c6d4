"""A new kind of table, target and method: Youden's index of a diagnostic test."""

import attrs
import numpy as np

import fourfold as ff
from fourfold.numerics import Floats, wilson_limits


@attrs.frozen
class Diagnostic(ff.Table):
    """Rows are subjects with and without the disease; columns, positive and negative tests."""

    kind = "diagnostic"
    shape = (2, 2)
    layout = "[[true positives, false negatives], [false positives, true negatives]]"


def youden_index(table: Diagnostic, counts: Floats) -> Floats:
    """Sensitivity + specificity − 1, of observed or of expected counts."""
    positive_rates = counts[..., 0] / counts.sum(axis=-1)
    return positive_rates[..., 0] - positive_rates[..., 1]


def mover(table: Diagnostic, options: ff.Options) -> ff.Values:
    positives, sizes = table.counts[..., 0], table.counts.sum(axis=-1)
    lower, upper = wilson_limits(positives, sizes, options.z)
    down, up = positives / sizes - lower, upper - positives / sizes
    index = youden_index(table, table.counts)
    return ff.Values(
        estimate=index,
        lower=index - np.hypot(down[:, 0], up[:, 1]),
        upper=index + np.hypot(up[:, 0], down[:, 1]),
        notes=[ff.Note("It needs subjects both with and without the disease.", np.isnan(index))],
    )


@ff.hookimpl
def fourfold_kinds() -> list[type[ff.Table]]:
    return [Diagnostic]


@ff.hookimpl
def fourfold_targets() -> list[ff.Target]:
    return [ff.Target("youden", "Youden's index", domain=(-1, 1), null=0, truth=youden_index)]


@ff.hookimpl
def fourfold_methods() -> list[ff.Method]:
    return [ff.Method("youden.mover", mover, kind="diagnostic", vectorised=True, rank=1)]

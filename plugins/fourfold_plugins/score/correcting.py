"""Score intervals corrected for skewness, from the first three moments of any score."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

from fourfold import Note, Options, Values
from fourfold.numerics import Floats, normal_p, standardise, with_z_test

Moments = tuple[Floats, Floats, Floats]  # the score, its variance and its third moment


def _corrected(contrast: Floats, variance: Floats, third: Floats) -> tuple[Floats, Floats, Floats]:
    """The plain z, its skewness term g, and the corrected t (NaN if not real)."""
    z = standardise(contrast, variance)
    g = np.where(variance > 0, third / (6 * variance**1.5), 0)
    return z, g, np.where(g == 0, z, 2 * (z + g) / (1 + np.sqrt(1 + 4 * g * (z + g))))


def skew_corrected(
    moments: Callable[..., Moments],
    args: Sequence[Floats],
    search: Callable[[Callable[..., Floats]], Values],
    options: Options,
    instead: str,
) -> Values:
    """``search`` inverts a statistic that takes θ and ``args``, as ``moments`` does."""

    def searched(theta: Floats, *args: Floats) -> Floats:
        z, g, t = _corrected(*moments(theta, *args))
        return np.where(np.isnan(t), z - g * (options.z**2 - 1), t)

    values = search(searched)
    t = _corrected(*moments(np.full(len(args[0]), options.null), *args))[2]
    t = np.where(np.isnan(np.asarray(values.estimate)), 0, t)
    text = "The corrected statistic is not real at the null, so there is no p-value."
    doubt = "At so low a level a zero cell can give the limits several roots."
    is_doubtful = options.z < 1 and np.column_stack(args).min(axis=1) == 0
    notes = [
        *values.notes,
        Note(text, np.isnan(t), instead=instead),
        Note(doubt, is_doubtful, instead=instead),
    ]
    values = attrs.evolve(values, p_value=normal_p(t, options.alternative), notes=notes)
    return with_z_test(values, lambda null: t, options)

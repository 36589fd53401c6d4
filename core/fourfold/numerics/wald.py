"""Intervals of the form estimate ± z·standard error."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from fourfold.kernel.counts import Floats
from fourfold.kernel.method import Note, Options, Values


def wald_interval(
    estimate: Floats,
    variance: Floats,
    options: Options,
    *,
    instead: str,
    centre: Floats | None = None,
    correction: ArrayLike | None = None,
    notes: Iterable[Note] = (),
) -> Values:
    """``centre`` ± (z·√variance + correction), where the centre defaults to the estimate.

    A standard error of 0 gets a note that names the method to use ``instead``.
    """
    half = options.z * np.sqrt(variance)
    half = half if correction is None else half + np.asarray(correction)
    centre = estimate if centre is None else centre
    flat = zero_error(variance, instead)
    return Values(estimate=estimate, lower=centre - half, upper=centre + half, notes=[flat, *notes])


def log_wald_interval(
    estimate: Floats,
    variance: Floats,
    options: Options,
    *,
    instead: str,
    centre: Floats | None = None,
) -> Values:
    """``centre``·exp(±z·√variance), or (0, inf) with a note where a zero count breaks that."""
    centre = estimate if centre is None else centre
    factor = np.exp(options.z * np.sqrt(variance))
    lower, upper = centre / factor, centre * factor
    broken = ~((centre > 0) & (centre < np.inf) & (variance < np.inf))
    if broken.any():
        lower, upper = np.where(broken, 0.0, lower), np.where(broken, np.inf, upper)
    notes = [
        Note(
            f"A zero count breaks the formula, so the interval is 0 to inf; use {instead}.", broken
        ),
        zero_error(variance, instead),
    ]
    return Values(estimate=estimate, lower=lower, upper=upper, notes=notes)


def zero_error(variance: Floats, instead: str) -> Note:
    """A note on the tables whose standard error is 0."""
    return Note(
        f"The standard error is 0, which overstates precision; use {instead}.", variance == 0
    )

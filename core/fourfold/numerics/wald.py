"""Intervals of the form estimate ± z·standard error."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from fourfold.kernel.counts import Floats
from fourfold.kernel.method import Note, Options, Values
from fourfold.numerics.normal import with_z_test


def wald_interval(
    estimate: Floats,
    variance: Floats,
    options: Options,
    *,
    instead: str = "",
    centre: Floats | None = None,
    correction: ArrayLike | None = None,
    notes: Iterable[Note] = (),
    tested: bool = False,
) -> Values:
    """``centre`` ± (z·√variance + correction), where the centre defaults to the estimate.

    A standard error of 0 gets a note that names the method to use ``instead``, if there is one
    for the same quantity. If ``tested``, a stated null gets its statistic and p-value.
    """
    half = options.z * np.sqrt(variance)
    half = half if correction is None else half + np.asarray(correction)
    centre = estimate if centre is None else centre
    flat = zero_error(variance, instead)
    values = Values(
        estimate=estimate, lower=centre - half, upper=centre + half, notes=[flat, *notes]
    )
    if not tested:
        return values
    return with_z_test(values, lambda null: _z(centre - null, variance, correction), options)


def _z(gap: Floats, variance: Floats, correction: ArrayLike | None = None) -> Floats:
    """NaN where the standard error is 0 or infinite. A correction stops at zero."""
    if correction is not None:
        gap = np.sign(gap) * np.maximum(abs(gap) - np.asarray(correction), 0)
    is_usable = (variance > 0) & np.isfinite(variance) & np.isfinite(gap)
    return np.where(is_usable, gap / np.sqrt(variance), np.nan)


def log_wald_interval(
    estimate: Floats,
    variance: Floats,
    options: Options,
    *,
    instead: str = "",
    centre: Floats | None = None,
    tested: bool = False,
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
            "A zero count breaks the formula, so the interval is 0 to inf.", broken, instead=instead
        ),
        zero_error(variance, instead),
    ]
    values = Values(estimate=estimate, lower=lower, upper=upper, notes=notes)
    if not tested:
        return values
    return with_z_test(values, lambda null: _z(np.log(centre / null), variance), options)


def zero_error(variance: Floats, instead: str = "") -> Note:
    """A note on the tables whose standard error is 0."""
    text = "The standard error is 0, which overstates precision."
    return Note(text, variance == 0, instead=instead)

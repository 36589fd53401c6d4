"""The height of a smooth peak from evenly spaced samples around it."""

import numpy as np

from fourfold.kernel.counts import Floats

STENCIL = np.arange(-4, 5)
_TO_COEFFICIENTS = np.linalg.inv(np.vander(STENCIL.astype(float), increasing=True)).T
_POWERS = np.arange(len(STENCIL))


def peak_heights(samples: Floats) -> Floats:
    """The top of the polynomial through each row of nine samples, near the middle one.

    With eight samples to a peak's standard deviation its relative error is about 1e-9.
    """
    terms = samples @ _TO_COEFFICIENTS
    slope = terms[:, 1:] * _POWERS[1:]
    curve = slope[:, 1:] * _POWERS[1:-1]
    powers = np.broadcast_to(_POWERS == 0, terms.shape).astype(float)
    for _ in range(3):
        rise, bend = (slope * powers[:, :-1]).sum(axis=1), (curve * powers[:, :-2]).sum(axis=1)
        place = powers[:, 1] + rise / np.maximum(np.maximum(-bend, abs(rise)), 1e-300)
        powers = np.minimum(np.maximum(place, -1), 1)[:, np.newaxis] ** _POWERS
    return np.asarray(np.maximum((terms * powers).sum(axis=1), samples[:, len(STENCIL) // 2]))

"""Gauss-Legendre panels for integrands that are steep, or have a kink, at their ends."""

import functools

import numpy as np

from fourfold.numerics import Floats


@functools.cache
def crowded(panels: int) -> tuple[Floats, Floats]:
    """Nodes and weights on 0…1, crowded at the ends."""
    nodes, weights = np.polynomial.legendre.leggauss(40)  # SciPy's would import its linear algebra
    nodes, weights = (nodes + 1) / 2, weights / 2
    step = np.pi / (2 * panels)
    angles = (np.arange(panels)[:, np.newaxis] + nodes).ravel() * step
    return np.sin(angles) ** 2, np.tile(weights, panels) * np.sin(2 * angles) * step

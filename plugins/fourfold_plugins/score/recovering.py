"""MOVER: limits for a difference or a ratio, recovered from the limits of its two parts."""

from typing import NamedTuple

import attrs
import numpy as np

from fourfold import Options, Paired, Values
from fourfold.numerics import Bools, Floats, invert, standardise
from fourfold_plugins.score.inverting import RATIOS


class Component(NamedTuple):
    """An estimate, and the distances to its limits."""

    value: Floats
    down: Floats
    up: Floats


def _squared(s: Floats, t: Floats, r: Floats | float) -> Floats:
    if isinstance(r, float):
        return s * s + t * t
    return np.asarray((s - t) ** 2 + 2 * (1 - r) * s * t)


def difference(
    first: Component, second: Component, options: Options, r: Floats | float = 0.0
) -> Values:
    estimate, sign = first.value - second.value, -1 if options.z < 0 else 1
    lower = estimate - sign * np.sqrt(_squared(first.down, second.up, r))
    upper = estimate + sign * np.sqrt(_squared(first.up, second.down, r))
    return Values(estimate=estimate, lower=lower, upper=upper)


def point(options: Options) -> float:
    return max(abs(options.z), 1e-6)


def ratio_of(
    first: Component, second: Component, options: Options, r: Floats, broken: Bools | bool = False
) -> Values:
    def statistic(theta: Floats, r: Floats, *parts: Floats) -> Floats:
        top, bottom = Component(*parts[:3]), Component(*parts[3:])
        gap = top.value - theta * bottom.value
        s, t = np.where(gap > 0, top.down, top.up), np.where(gap > 0, bottom.up, bottom.down)
        return point(options) * standardise(gap, _squared(s, theta * t, r))

    centre = (2 * first.value + first.up - first.down) / (
        2 * second.value + second.up - second.down
    )
    spread = np.hypot(*(part.up / (part.value + part.up / 2) for part in (first, second))) / point(
        options
    )
    return invert(
        statistic,
        (r, *first, *second),
        attrs.evolve(options, null=np.nan, is_null_stated=False),
        estimate=np.where(broken, np.nan, first.value / second.value),
        domain=RATIOS,
        centre=np.where(broken, 1, centre),
        spread=np.where(broken, 1, spread),
    )


def phi(table: Paired, shrunk: bool) -> Floats:
    a, b, c, d = table.cells
    cross = a * d - b * c
    if shrunk:
        cross = np.where(cross > 0, np.maximum(cross - (a + b + c + d) / 2, 0), cross)
    return np.clip(standardise(cross, (a + b) * (c + d) * (a + c) * (b + d)), -1, 1)

"""Melded intervals: quantiles of the effect between two groups' Clopper-Pearson distributions."""

import math
from functools import partial

import numpy as np
from scipy import special

from fourfold import Limit, Method, Options, TwoByTwo, Values
from fourfold.conditions import SMALL_SAMPLE
from fourfold.numerics import (
    Discrete,
    Floats,
    binomial_log_pmf,
    exact_p,
    find_crossing,
    no_information,
    tail_p,
)
from fourfold_plugins.melded.quadrature import crowded


def _bulk(x: Floats, y: Floats, depth: float) -> tuple[Floats, Floats]:
    """A range outside which Beta(x, y) has mass under about e^−depth."""
    angle, half = np.arctan2(np.sqrt(x), np.sqrt(y)), np.sqrt((depth + 4) / (x + y))
    low, high = np.sin(np.clip([angle - half, angle + half], 0, np.pi / 2)) ** 2
    return low, high


def _greater_p(
    theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats, *, is_ratio: bool, depth: float
) -> Floats:
    """P(effect of (L, U) ≤ θ), for L ~ Beta(a, b + 1) and U ~ Beta(c + 1, d).

    That is the mean of L's distribution function at θ·U or θ + U. It is integrated only where
    both U's density and that function vary, so the integrand is smooth on the nodes' scale.
    """
    shift, scale = (np.zeros_like(theta), theta) if is_ratio else (theta, np.ones_like(theta))
    first, second = (np.maximum(a, 1), b + 1), (c + 1, np.maximum(d, 1))
    starts, ends = ((edge * (a > 0) - shift) / scale for edge in _bulk(*first, depth))
    low, high = _bulk(*second, depth)
    low, high = np.clip(starts, low, high), np.clip(ends, low, high)
    nodes, weights = crowded(math.ceil(math.sqrt(depth) / 3))
    u, trials = low + (high - low) * nodes[:, np.newaxis], c + second[1]
    density = trials * np.exp(binomial_log_pmf(c, trials - 1, u))
    below = special.betainc(*first, np.clip(shift + scale * u, 0, 1))
    inside = (high - low) * (weights @ (density * below))
    beyond = special.betaincc(*second, np.clip(ends, 0, 1))
    at_one = np.where(a > 0, special.betainc(*first, np.clip(shift + scale, 0, 1)), 1.0)
    return np.where(d > 0, np.minimum(inside + beyond, 1), at_one)


def _lower_limit(cells: tuple[Floats, ...], is_ratio: bool, options: Options) -> Floats:
    a, b, c, d = cells
    depth = 25 - math.log(min(options.tail, 1 - options.tail))

    def excess(theta: Floats, *cells: Floats) -> Floats:
        p = _greater_p(theta, *cells, is_ratio=is_ratio, depth=depth)
        return np.asarray(-special.ndtri(p) - options.z)

    p1, p2 = (a + 0.25) / (a + b + 1), (c + 1) / (c + d + 1.25)
    v1, v2 = p1 * (1 - p1) / (a + b + 2), p2 * (1 - p2) / (c + d + 2)
    if is_ratio:
        spread, domain = np.sqrt(v1 / p1**2 + v2 / p2**2), (0.0, math.inf)
        start, bounded = p1 / p2 * np.exp(-options.z * spread), a > 0
    else:
        spread, domain = np.sqrt(v1 + v2), (-1.0, 1.0)
        start, bounded = p1 - p2 - options.z * spread, a + d > 0
    limits = np.full(len(a), domain[0])
    if bounded.any():
        some = (cell[bounded] for cell in cells)
        limits[bounded] = find_crossing(excess, start[bounded], spread[bounded], domain, *some)
    return limits


def melded(table: TwoByTwo, options: Options, is_ratio: bool) -> Values:
    a, b, c, d = table.cells

    def mirror(theta: Floats) -> Floats:
        return np.asarray(1 / theta if is_ratio else -theta)

    if options.null == float(is_ratio):
        p = exact_p(Discrete.hypergeometric(table.counts), "central", options.alternative)
    else:
        null, tail = (
            np.full(len(a), options.null),
            partial(_greater_p, is_ratio=is_ratio, depth=720),
        )
        p = tail_p(tail(mirror(null), c, d, a, b), tail(null, a, b, c, d), options.alternative)
    estimate = a * (c + d) / (c * (a + b)) if is_ratio else (a * d - b * c) / ((a + b) * (c + d))
    return Values(
        estimate=estimate,
        lower=_lower_limit((a, b, c, d), is_ratio, options),
        upper=mirror(_lower_limit((c, d, a, b), is_ratio, options)),
        p_value=p,
        notes=[no_information(estimate)],
    )


METHODS = [
    Method(
        f"{target}.melded",
        partial(melded, is_ratio=target == "rr"),
        title="Melded",
        formula=f"The lower limit is the α/2 quantile of {effect}, for independent "
        "L ~ Beta(a, b + 1) and U ~ Beta(c + 1, d); the upper mirrors it.",
        citation="@FayProschanBrittain2015",
        aliases={"R": "exact2x2::binomMeld.test"},
        vectorised=True,
        one_sided=True,
        limit=Limit(
            "subjects",
            1e11,
            1e12,
            size=lambda t: t.total,
            instead=f"{target}.miettinen-nurminen",
        ),
        cost=5e-4,
        default=target == "rd",
        remedies=[SMALL_SAMPLE],
        traits=["symmetric", "dual", "exact"],
    )
    for target, effect in (("rd", "L − U"), ("rr", "L/U"))
]

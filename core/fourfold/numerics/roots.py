"""Roots of many functions at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fourfold.kernel.counts import Bools, Floats, Ints

_MOST_STEPS = 400
_SECANT_STEPS = 10
_LOG_RANGE = 230.0  # ratios are searched from 1e-100 to 1e100


def find_root(
    function: Callable[..., Floats],
    low: ArrayLike,
    high: ArrayLike,
    *args: ArrayLike,
    rtol: float = 1e-12,
    atol: float = 1e-300,
) -> Floats:
    """Where ``function(x, *args)`` changes sign between finite ``low`` and ``high``, elementwise.

    ``low``, ``high`` and each of ``args`` have one element, or one row, for each problem; the
    function sees only those not yet solved. Where the sign does not change, the end with the
    smaller absolute value is returned. Infinite values are allowed. The method is
    Chandrupatla's (1997): inverse quadratic interpolation where that is safe, else bisection.
    """
    x1, x2 = (np.array(end, dtype=float) for end in np.broadcast_arrays(np.atleast_1d(low), high))
    rest = [np.asarray(arg) for arg in args]
    with np.errstate(all="ignore"):
        f1, f2 = function(x1, *rest), function(x2, *rest)
        roots = np.where(np.isnan(f1) | np.isnan(f2), np.nan, np.where(abs(f1) < abs(f2), x1, x2))
        live = np.flatnonzero(np.sign(f1) * np.sign(f2) < 0)
        x1, f1, x2, f2, *rest = (array[live] for array in (x1, f1, x2, f2, *rest))
        step = np.full(live.size, 0.5)
        for _ in range(_MOST_STEPS):
            if not live.size:
                break
            x = x1 + step * (x2 - x1)
            f = function(x, *rest)
            same = (f > 0) == (f1 > 0)
            x3, f3 = np.where(same, x1, x2), np.where(same, f1, f2)
            x1, f1, x2, f2 = x, f, np.where(same, x2, x1), np.where(same, f2, f1)
            best = np.where(abs(f1) < abs(f2), x1, x2)
            least = (rtol * abs(best) + atol) / abs(x2 - x1)
            roots[live] = np.where(np.isnan(f), np.nan, best)
            step = np.clip(_interpolate(x1, f1, x2, f2, x3, f3), least / 2, 1 - least / 2)
            if not (going := (least < 1) & (abs(f) > 0)).all():
                state = (live, step, x1, f1, x2, f2, *rest)
                live, step, x1, f1, x2, f2, *rest = (array[going] for array in state)
    return roots


def _interpolate(x1: Floats, f1: Floats, x2: Floats, f2: Floats, x3: Floats, f3: Floats) -> Floats:
    """The next trial point, as a fraction of the way from x1 to x2."""
    xi, phi = (x1 - x2) / (x3 - x2), (f1 - f2) / (f3 - f2)
    safe = (phi * phi < xi) & ((1 - phi) ** 2 < 1 - xi)
    step = f1 / (f3 - f2) * (f3 / (f1 - f2) + (x3 - x1) / (x2 - x1) * f2 / (f3 - f1))
    return np.where(safe, step, 0.5)


def find_crossing(
    function: Callable[..., Floats],
    start: ArrayLike,
    step: ArrayLike,
    domain: tuple[float, float],
    *args: ArrayLike,
) -> Floats:
    """Where ``function(x, *args)`` falls through 0, or the domain's edge if it never does.

    The function should be on the scale of a z statistic, falling by about 1 over ``step`` near
    the first guess ``start``. The domain (0, inf) is searched, and stepped, on the log scale.
    """
    x, run = np.broadcast_arrays(np.atleast_1d(np.asarray(start, dtype=float)), np.asarray(step))
    rest = [np.asarray(arg) for arg in args]
    with np.errstate(all="ignore"):
        if domain == (0, np.inf):
            edges = (-_LOG_RANGE, _LOG_RANGE)
            logs = find_crossing(
                lambda u, *rest: function(np.exp(u), *rest), np.log(x), run, edges, *rest
            )
            return np.exp(np.where(abs(logs) == _LOG_RANGE, logs * np.inf, logs))
        low, high = max(domain[0], -1e100), min(domain[1], 1e100)
        x = np.clip(x, low, high)
        roots = _secant(function, x, run, low, high, rest)
        if (left := np.flatnonzero(np.isnan(roots))).size:
            rest = [arg[left] for arg in rest]
            ends = _bracket(function, x[left], run[left], low, high, rest)
            roots[left] = find_root(function, *ends, *rest, atol=1e-30)
    return np.where(abs(roots) == 1e100, np.copysign(np.inf, roots), roots)


def _secant(
    function: Callable[..., Floats],
    x: Floats,
    run: Floats,
    low: float,
    high: float,
    rest: list[Any],
) -> Floats:
    """The quick way: plain secant steps. NaN where they do not settle on a falling stretch."""
    roots, live = np.full(x.size, np.nan), np.arange(x.size)
    f, longest = function(x, *rest), 1e5 * run  # a longer run is a slope made of rounding errors
    for taken in range(_SECANT_STEPS):
        last_x, last_f = x, f
        x = np.minimum(np.maximum(x + run * f, low), high)
        if taken and (done := (abs(f) < 1e-8) & (run > 0) & (x > low) & (x < high)).any():
            done &= run < longest[live]
            roots[live[done]] = x[done]
            if done.all():
                break
            going = np.flatnonzero(~done)
            live, x, last_x, last_f = live[going], x[going], last_x[going], last_f[going]
            rest = [arg[going] for arg in rest]
        f = function(x, *rest)
        run = (x - last_x) / (last_f - f)
        run[~np.isfinite(run)] = 0
    return roots


def _bracket(
    function: Callable[..., Floats],
    x: Floats,
    step: Floats,
    low: float,
    high: float,
    rest: list[Any],
) -> tuple[Floats, Floats]:
    """The sure way: ever longer steps until the sign changes. Both ends are the edge if never."""
    rightward = function(x, *rest) > 0
    near, far = x.copy(), x.copy()
    stride = np.where(rightward, 0.5, -0.5) * np.fmax(step, 1e-20)
    live = np.arange(x.size)
    while live.size:
        far[live] = np.clip(near[live] + stride[live], low, high)
        f = function(far[live], *(arg[live] for arg in rest))
        live = live[np.where(rightward[live], f > 0, f < 0)]
        near[live], stride = far[live], 2 * stride
        live = live[(far[live] > low) & (far[live] < high)]
    return near, far


def first_true(
    holds: Callable[[Ints, Ints], Bools], low: ArrayLike, high: Ints, guess: ArrayLike | None = None
) -> Ints:
    """For each problem the least whole k in ``low``…``high`` that holds, or ``high`` + 1.

    ``holds(k, problems)`` must be false and then true along each range; ``problems`` are the
    positions of those being asked. A good ``guess`` saves most of the bisection.
    """
    answers = np.array(np.broadcast_to(low, high.shape), dtype=np.int64)
    live = np.flatnonzero(answers <= high)
    start, stop = answers[live], high[live] + 1
    probe = (start + stop) >> 1
    if guess is not None:
        probe = np.clip(np.asarray(guess)[live].astype(np.int64), start, stop - 1)
    stride = 2**60 if guess is None else 1
    while live.size:
        found = holds(probe, live)
        start, stop = np.where(found, start, probe + 1), np.where(found, probe, stop)
        middle = (start + stop) >> 1
        probe = np.where(
            found, np.maximum(probe - stride, middle), np.minimum(probe + stride, middle)
        )
        stride = min(2 * stride, 2**60)
        if not (going := start < stop).all():
            answers[live] = start
            live, start, stop, probe = live[going], start[going], stop[going], probe[going]
    return answers

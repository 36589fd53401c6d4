"""The short way to Fisher's two-sided p-value, for small tables that are not far in a tail.

Few outcomes are likelier than the observed one, so their sum is taken from 1. That sum is good
to about 1e-15, because the factorials are held as numbers and not as logarithms.
"""

import functools
import itertools
import operator

import numpy as np

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.numerics.discrete import Discrete

_MOST_SUBJECTS = 1000  # no binomial coefficient overflows
_LEAST_MASS = 1e-5  # no p-value is small enough for the subtraction to spoil it
_CLOSE = 1e-12
_STRIDE = 6


def p_from_the_centre(outcome: Discrete, share: float) -> Floats:
    """1 − P(likelier than observed) − (1 − share)·P(observed); NaN where this way does not suit."""
    p = np.full(len(outcome), np.nan)
    if len(outcome._rising) == 1 or outcome._odds != 1:
        return p
    (a, d), (b, c) = outcome._rising, outcome._falling
    if not (is_small := a + b + c + d <= _MOST_SUBJECTS).any():
        return p
    mass = _arrangements(a, b) * _arrangements(c, d) / _arrangements(a + c, b + d)
    suited = is_small & (mass >= _LEAST_MASS)
    likelier, close_at = _walk(_toward_the_mode(outcome, suited))
    # A close call at the first step is one exact division. Later, only symmetry proves a tie.
    close = np.flatnonzero(close_at > 1)
    near, steps = outcome[close], close_at[close]
    suited[close] = near._is_reflection(steps) | near._is_reflection(-steps)
    return np.where(suited, 1 - mass * (likelier + (1 - share)), p)


@functools.cache
def _factorials() -> Floats:
    """n!/256ⁿ, correctly rounded. The scale keeps them in range, and cancels from a coefficient."""
    whole = itertools.accumulate(range(1, _MOST_SUBJECTS + 1), operator.mul, initial=1)
    return np.array([factorial / (1 << 8 * n) for n, factorial in enumerate(whole)])


def _arrangements(x: Ints, y: Ints) -> Floats:
    """(x + y)!/(x!·y!)"""
    both, first, second = (_factorials().take(n, mode="clip") for n in (x + y, x, y))
    first *= second
    return np.asarray(both / first)


def _toward_the_mode(outcome: Discrete, wanted: Bools) -> Floats:
    """The state for ``_next_terms`` at the observed outcome. An unwanted walk starts from 0."""
    (a, d), (b, c) = outcome._rising, outcome._falling
    ad, bc = a * d, b * c
    exchange = (a + d - b - c) * (ad > bc)
    rising, falling = a + d - exchange, b + c + exchange
    numerator, denominator = np.maximum(ad, bc), np.minimum(ad, bc) + rising + 1
    return np.array([numerator, falling - 1, denominator, rising + 3, wanted], dtype=float)


def _walk(state: Floats) -> tuple[Floats, Ints]:
    """The sum of the terms over 1, and the step, if any, whose term is too close to 1 to call."""
    size, steps = state.shape[1], 1
    totals, close_at, live = np.zeros(size), np.zeros(size, dtype=np.int64), np.arange(size)
    while live.size:
        terms = _next_terms(state)
        likelier = terms > 1 + _CLOSE
        step, which = np.divmod(np.flatnonzero((terms > 1 - _CLOSE) ^ likelier), live.size)
        close_at[live[which]] = steps + step
        totals[live] += np.einsum("ij,ij->j", terms, likelier)
        going = np.flatnonzero(likelier[-1])
        live, state, steps = live[going], state.take(going, axis=1), steps + _STRIDE
    return totals, close_at


def _next_terms(state: Floats) -> Floats:
    """A few more terms, each bc/((a + 1)(d + 1)) times the last. The state moves on in place.

    Both products are quadratic in the step, so they are carried forward by their differences.
    """
    numerator, fall, denominator, rise, term = state
    terms = np.empty((_STRIDE, len(term)))
    for row in terms:
        np.divide(numerator, denominator, out=row)
        term = np.multiply(row, term, out=row)
        numerator -= fall
        denominator += rise
        fall -= 2
        rise += 2
    state[-1] = term
    return terms

"""Exact p-values for a binomial or hypergeometric outcome, under each two-sided rule."""

import math

import numpy as np

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.errors import require_choice
from fourfold.numerics.discrete import Discrete
from fourfold.numerics.normal import tail_p
from fourfold.numerics.pascal import p_from_the_triangle
from fourfold.numerics.roots import first_true

RULES = ("central", "mid-p", "probability", "probability-mid-p", "blaker")

_UNDERFLOW = -800.0
_EXACT_OUTCOMES = 2000


def exact_p(outcome: Discrete, rule: str, alternative: str = "two-sided") -> Floats:
    """The p-value of the observed outcome. One-sided, every rule gives the plain or mid tail.

    Rules: ``central`` doubles the smaller tail; ``probability`` sums the outcomes no more
    probable; ``blaker`` sums those whose smaller tail is no larger. ``mid-p`` and
    ``probability-mid-p`` are the first two with the observed outcome counted half.
    """
    require_choice("rule", rule, RULES)
    share = 0.5 if rule.endswith("mid-p") else 1.0
    with np.errstate(all="ignore"):
        if alternative == "two-sided" and rule.startswith("probability"):
            return _no_more_probable(outcome, share)
        if alternative == "two-sided" and rule == "blaker":
            return _blaker(outcome)
        below, mass, above = np.exp(outcome.log_tails())
    return tail_p(below + share * mass, above + share * mass, alternative)


def _no_more_probable(outcome: Discrete, share: float) -> Floats:
    p = p_from_the_triangle(outcome, share)
    if (rest := np.flatnonzero(np.isnan(p))).size:
        p[rest] = _p_from_the_tails(outcome[rest], share)
    return p


def _p_from_the_tails(outcome: Discrete, share: float) -> Floats:
    ones = np.ones(len(outcome), dtype=np.int64)
    high = outcome._mirrored(outcome._is_likelier(ones, np.log(outcome._step_ratio())))
    low, log_mass = high._mirrored(), outcome.log_mass()
    room = np.where(log_mass > _UNDERFLOW, low.room[1], 0)

    def is_no_likelier(steps: Ints, which: Ints) -> Bools:
        some = low[which]
        return ~some._is_likelier(steps, some._log_ratio(steps))

    cut = first_true(is_no_likelier, 1, room, guess=_mirror_image(high))
    steps = np.where(cut <= room, cut, 0)
    opposite = np.zeros(len(outcome))
    some = low[found := np.flatnonzero(steps)]
    opposite[found] = np.exp(some._log_ratio(steps[found])) * some.shifted(steps[found])._outward()
    p = np.exp(log_mass + np.log(high._outward() + opposite - (1 - share)))
    is_mode = (cut == 1) & (log_mass > _UNDERFLOW)
    return np.where(is_mode, 1 - (1 - share) * np.exp(log_mass), np.minimum(p, 1))


def _mirror_image(high: Discrete) -> Floats:
    """Roughly how many steps down the outcome as far below the mean lies."""
    if len(high._rising) == 1 or high._odds != 1:
        return 2 * high._fitted()[1] + 0.5
    gain, loss = high._rising.prod(axis=0, dtype=float), high._falling.prod(axis=0, dtype=float)
    total = high._rising.sum(axis=0) + high._falling.sum(axis=0)
    return np.asarray(2 * (gain - loss) / np.maximum(total, 1) + 0.5)


def _log_upper_tail(outcome: Discrete) -> Floats:
    return np.asarray(np.logaddexp(*outcome.log_tails()[1:]))


def _blaker(outcome: Discrete) -> Floats:
    below, mass, above = outcome.log_tails()
    high, own = outcome._mirrored(below < above), np.logaddexp(mass, np.minimum(below, above))
    low = high._mirrored()
    room = np.where(own > _UNDERFLOW, low.room[1], 0)

    def is_no_larger(steps: Ints, which: Ints) -> Bools:
        some = low[which]
        excess = _log_upper_tail(some.shifted(steps)) - own[which]
        no_larger = (excess <= 1e-11) | some._is_reflection(steps)
        for i in np.flatnonzero((abs(excess) < 1e-9) & ~some._is_reflection(steps)).tolist():
            if sum(side[i] for side in some.room) <= _EXACT_OUTCOMES:
                no_larger[i] = _is_exactly_no_larger(some, i, int(steps[i]))
        return no_larger

    cut = first_true(is_no_larger, 1, room, guess=_mirror_image(high))
    opposite = np.zeros(len(outcome))
    found = np.flatnonzero(cut <= room)
    opposite[found] = np.exp(_log_upper_tail(low[found].shifted(cut[found])))
    return np.where((cut == 1) & (own > _UNDERFLOW), 1.0, np.minimum(np.exp(own) + opposite, 1))


def _is_exactly_no_larger(outcome: Discrete, i: int, steps: int) -> bool:
    """Whether P(X ≥ observed + steps) ≤ P(X ≤ observed), in whole numbers."""
    rising, falling, odds = outcome._exact(i)
    below, above = min(rising), min(falling)
    weights = [
        math.prod(math.comb(up + down, up + k) for up, down in zip(rising, falling, strict=True))
        * odds.numerator ** (below + k)
        * odds.denominator ** (above - k)
        for k in range(-below, above + 1)
    ]
    return bool(sum(weights[below + steps :]) <= sum(weights[: below + 1]))

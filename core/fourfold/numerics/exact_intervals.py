"""Exact limits for the odds of a discrete exponential family, under each two-sided rule.

Everything works on a window of log weights centred on the observed outcome. Tilting it by θ,
that is adding θ·offset, gives the distribution at e^θ times the window's odds. Only lower limits
are searched: an upper limit is the lower limit of the mirrored window.
"""

import math

import numpy as np

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.errors import require_choice
from fourfold.kernel.method import Options
from fourfold.numerics.discrete import Discrete
from fourfold.numerics.exact_tests import RULES
from fourfold.numerics.mass import reach
from fourfold.numerics.roots import find_crossing, find_root, first_true

_TILTS = (-200.0, 200.0)
_CHUNK = 2**14


def exact_limits(outcome: Discrete, rule: str, options: Options) -> tuple[Floats, Floats, Floats]:
    """The estimate and limits of the odds (binomial) or odds ratio that ``exact_p`` inverts to.

    The limits are the hull of the values not rejected. The estimate is the conditional
    maximum-likelihood one, or for the mid-p rules the value that makes both mid-tails ½.
    """
    rising, falling = outcome._rising + 0.5, outcome._falling + 0.5
    odds = (rising / falling).prod(axis=0)
    variance = 1 / (1 / rising + 1 / falling).sum(axis=0)
    widths = np.minimum(window_width(variance, options), np.maximum(*outcome.room) + 1)
    order, start = np.argsort(-widths), 0
    answers = np.empty((3, len(outcome)))
    while start < len(outcome):
        width = int(widths[order[start]])
        some = order[start : start + max(1, _CHUNK // width)]
        window = outcome[some].window(width, odds[some])
        answers[:, some] = odds[some] * tilted_limits(window, variance[some], rule, options)
        start += len(some)
    return answers[0], answers[1], answers[2]


def window_width(variance: Floats, options: Options) -> Floats:
    """How many outcomes on each side of the observed one can matter to a limit."""
    depth = -math.log(min(options.tail, 1 - options.tail))
    shift = reach(variance, depth)
    return np.ceil(shift + reach(variance + shift, depth + 28))


def tilted_limits(window: Floats, variance: Floats, rule: str, options: Options) -> Floats:
    """Estimate, lower and upper limit, as factors of the odds at which the windows were taken.

    Each row of ``window`` holds log weights with the observed outcome in the middle, and
    ``variance`` is roughly that of the outcome.
    """
    require_choice("rule", rule, RULES)
    size, middle = len(window), window.shape[1] // 2
    share = 0.5 if rule.endswith("mid-p") else 1.0
    with np.errstate(all="ignore"):
        tilts = _central(window, variance**-0.5, share, options)
        if options.alternative == "two-sided" and rule not in ("central", "mid-p"):
            both = np.concatenate([window, window[:, ::-1]])
            central = np.concatenate([tilts[1], -tilts[2]])
            some = np.flatnonzero(both[:, middle - 1] > -np.inf)
            if rule == "blaker":
                central[some] = _blaker(both[some], central[some], options.alpha)
            else:
                central[some] = _probability(both[some], share, options.alpha)
            tilts[1], tilts[2] = central[:size], -central[size:]
    is_least, is_most = window[:, middle - 1] == -np.inf, window[:, middle + 1] == -np.inf
    factors: Floats = np.exp(tilts)
    factors[:2, is_least], factors[::2, is_most] = 0, np.inf
    factors[0, is_least & is_most] = np.nan
    return factors


def _offsets(window: Floats) -> Floats:
    return np.asarray(np.arange(window.shape[1], dtype=float) - window.shape[1] // 2)


def _weights(window: Floats, tilt: Floats) -> Floats:
    logs = window + tilt[:, np.newaxis] * _offsets(window)
    logs -= logs.max(axis=1, keepdims=True)
    return np.asarray(np.exp(logs, out=logs))


def _central(window: Floats, spread: Floats, share: float, options: Options) -> Floats:
    """The estimate and both central limits. Each balances a sum below against a sum above."""
    size, middle, offsets = len(window), window.shape[1] // 2, _offsets(window)
    from_here = (offsets > 0) + share * (offsets == 0)
    above = [from_here if share < 1 else np.maximum(offsets, 0), from_here, 1 - from_here[::-1]]
    kernels = np.array([above[0][::-1], above[2][::-1], above[1][::-1], *above]).T
    log_odds = math.log(options.tail / (1 - options.tail))
    goals = np.array([0.0, log_odds, -log_odds])

    def imbalance(tilt: Floats, which: Ints, table: Ints) -> Floats:
        sums, rows = _weights(window[table], tilt) @ kernels, np.arange(len(tilt))
        return np.asarray((np.log(sums[rows, which] / sums[rows, which + 3]) + goals[which]) / 2)

    has_below, has_above = window[:, middle - 1] > -np.inf, window[:, middle + 1] > -np.inf
    which, table = np.nonzero([has_below & has_above, has_below, has_above])
    start = np.array([0.0, -1.0, 1.0])[which] * spread[table] * (options.z + spread[table] / 2)
    tilts = np.zeros((3, size))
    if table.size:
        tilts[which, table] = find_crossing(imbalance, start, spread[table], _TILTS, which, table)
    return tilts


def _p_with_cut(tilt: Floats, window: Floats, cut: Ints, share: float) -> Floats:
    """The upper tail from the observed outcome, plus the columns before ``cut``."""
    weights, middle = _weights(window, tilt), window.shape[1] // 2
    opposite = (weights * (np.arange(window.shape[1]) < cut[:, np.newaxis])).sum(axis=1)
    own = weights[:, middle + 1 :].sum(axis=1) + share * weights[:, middle]
    return np.asarray((opposite + own) / weights.sum(axis=1))


def _first_accepted(
    window: Floats, cut: Ints, start: Floats, entry: Floats, share: float, alpha: float
) -> Floats:
    """The limit, given that p ≤ α at ``start`` and p > α once column ``cut`` joins at ``entry``.

    In between p is quasi-convex, so it crosses α once or not at all.
    """

    def excess(tilt: Floats, rows: Ints) -> Floats:
        return np.log(_p_with_cut(tilt, window[rows], cut[rows], share) / alpha)

    early = np.flatnonzero(excess(entry, np.arange(len(window))) > 0)
    limits = entry.copy()
    limits[early] = find_root(excess, start[early], entry[early], early, atol=1e-13)
    return limits


def _probability(window: Floats, share: float, alpha: float) -> Floats:
    """Sterne's limit. p jumps as each opposite outcome joins, to a height that rises each time."""
    middle, rows = window.shape[1] // 2, np.arange(len(window))
    first = np.argmax(window > -np.inf, axis=1)

    def entry(column: Ints, rows: Ints) -> Floats:
        return np.asarray((window[rows, column] - window[rows, middle]) / (middle - column))

    def jumps_past_alpha(column: Ints, rows: Ints) -> Bools:
        return _p_with_cut(entry(column, rows), window[rows], column + 1, share) > alpha

    cut = first_true(jumps_past_alpha, first, np.full(len(window), middle - 2))
    start = np.where(cut > first, entry(np.maximum(cut - 1, first), rows), entry(first, rows) - 80)
    return _first_accepted(window, cut, start, entry(cut, rows), share, alpha)


def _blaker(window: Floats, central: Floats, alpha: float) -> Floats:
    """Blaker's limit. It lies between the central limit and the next outcome's joining."""
    middle, rows = window.shape[1] // 2, np.arange(len(window))
    lower_tails = _weights(window, central).cumsum(axis=1)
    cut = np.minimum((lower_tails <= alpha / 2 * lower_tails[:, -1:]).sum(axis=1), middle - 1)

    def imbalance(tilt: Floats, rows: Ints) -> Floats:
        weights = _weights(window[rows], tilt)
        opposite = (weights * (np.arange(window.shape[1]) <= cut[rows, np.newaxis])).sum(axis=1)
        return np.asarray(np.log(opposite / weights[:, middle:].sum(axis=1)))

    entry = find_crossing(imbalance, central, 1 / (middle - cut), _TILTS, rows)
    return _first_accepted(window, cut, central, np.maximum(entry, central), 1.0, alpha)

"""Exact inference on a common odds ratio."""

from functools import partial

import numpy as np

from fourfold import Limit, Method, Options, Stratified, Values
from fourfold.conditions import HOMOGENEITY, SMALL_SAMPLE
from fourfold.numerics import Ints, no_information, tail_p, tilted_limits, window_width
from fourfold_plugins.fisher import convolution
from fourfold_plugins.fisher.convolution import Masses
from fourfold_plugins.fisher.two_by_two import smallest_margin

_EXACT_OUTCOMES = 500


def _distribution(strata: Ints, odds_ratio: float) -> tuple[Masses, float]:
    """The probabilities of S, deep enough into the tails for the observed value; and its own."""
    if not len(strata):
        return Masses(0, np.ones(1)), 1.0
    for depth in (75, 760):
        masses = convolution.sum_distribution(strata, odds_ratio, depth)
        observed = (
            masses.weights[-masses.first] if 0 <= -masses.first < len(masses.weights) else 0.0
        )
        if observed > 1e-16:
            break
    return masses, float(observed)


def _tail_p(strata: Ints, odds_ratio: float, alternative: str, share: float) -> float:
    (first, weights), observed = _distribution(strata, odds_ratio)
    offsets = first + np.arange(len(weights))
    less, greater = weights[offsets < 0].sum(), weights[offsets > 0].sum()
    return float(tail_p(less + share * observed, greater + share * observed, alternative))


def exact_test(table: Stratified, options: Options) -> Values:
    strata = convolution.informative_strata(table.counts)
    if options.alternative != "two-sided":
        return Values(p_value=_tail_p(strata, 1.0, options.alternative, 1.0))
    (first, weights), observed = _distribution(strata, 1.0)
    is_in = weights <= observed * (1 + 1e-11)
    close = np.flatnonzero(abs(weights - observed) < 1e-9 * observed)
    if len(close) > 1 and smallest_margin(strata).sum() <= _EXACT_OUTCOMES:
        start, whole = convolution.whole_weights(strata)
        is_in[close] = [whole[first + i - start] <= whole[-start] for i in close]
    return Values(p_value=1.0 if is_in.all() else min(weights[is_in].sum(), 1.0))


def mid_p(table: Stratified, options: Options) -> Values:
    strata = convolution.informative_strata(table.counts)
    return Values(p_value=_tail_p(strata, 1.0, options.alternative, 0.5))


def odds_ratio(table: Stratified, options: Options) -> Values:
    strata = convolution.informative_strata(table.counts)
    p = _tail_p(strata, options.null, options.alternative, 1.0)
    if not len(strata):
        return Values(
            estimate=np.nan,
            lower=0,
            upper=np.inf,
            p_value=p,
            notes=[no_information(np.array(np.nan))],
        )
    centre = convolution.central_odds_ratio(strata)
    variance = convolution.variances(strata, centre).sum(keepdims=True)
    first, weights = convolution.sum_distribution(
        strata, centre, 110 - 6 * np.log(min(options.tail, 1 - options.tail))
    )
    half = int(min(window_width(variance, options)[0], len(weights)))
    padded = np.pad(weights, half)[-first : -first + 2 * half + 1]
    estimate, lower, upper = centre * tilted_limits(
        np.log(padded)[np.newaxis], variance, "central", options
    )
    return Values(estimate=estimate, lower=lower, upper=upper, p_value=p)


_LIMIT = Limit(
    "subjects in the strata's smallest margins, with at least 50 for each stratum",
    5e5,
    2e7,
    size=lambda table: np.maximum(smallest_margin(table.counts), 50).sum(axis=1),
    instead="test.cmh or or.mantel-haenszel",
)

method = partial(Method, kind="stratified", one_sided=True, limit=_LIMIT, cost=0.002)

METHODS = [
    method(
        "test.exact",
        exact_test,
        title="Exact conditional",
        formula="Given all margins, the probability of the values of S = Σa no more probable than "
        "the observed.",
        citation="@Birch1964",
        aliases={"R": "mantelhaen.test(exact=TRUE)", "SAS": "EXACT COMOR"},
        traits=["symmetric", "exact"],
        rank=5,
        remedies=[SMALL_SAMPLE],
    ),
    method(
        "test.mid-p",
        mid_p,
        title="Conditional mid-p",
        formula="Twice the smaller tail of S = Σa, with the observed value counted half.",
        citation="@Lancaster1961",
        default=False,
        traits=["symmetric"],
    ),
    method(
        "or.exact",
        odds_ratio,
        title="Exact conditional",
        formula="The conditional maximum-likelihood estimate. "
        "Each limit makes a tail of S = Σa equal α/2.",
        citation="@Gart1970",
        aliases={"R": "mantelhaen.test(exact=TRUE)", "SAS": "EXACT COMOR"},
        conditions=[HOMOGENEITY],
        cost=0.008,
        traits=["symmetric", "dual", "exact"],
        remedies=[SMALL_SAMPLE],
    ),
]

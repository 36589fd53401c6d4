"""The exact conditional test for trend: the distribution of T = Σ x·score given the margins."""

import contextlib
import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np

from fourfold import Limit, Method, Options, Trend, Values
from fourfold.conditions import tail_at_the_null
from fourfold.numerics import (
    Chain,
    Floats,
    Ints,
    Link,
    Network,
    OverBudgetError,
    as_fraction,
    binomial_log_pmf,
    likely_counts,
    mass_below,
)

_SMALL = 100  # subjects
_EVERY_TERM = 120.0  # a depth that leaves out no table of so few that could matter


def whole_scores(scores: list[float], total: int) -> list[int]:
    """Whole numbers in proportion to the scores; rounded only if sums would pass 60 bits."""
    exact = [as_fraction(score) for score in scores]
    least, scale = min(exact), math.lcm(*(score.denominator for score in exact))
    whole = [int((score - least) * scale) for score in exact]
    divisor = max(math.gcd(*whole), max(whole) * total >> 58, 1)
    return [round(Fraction(score, divisor)) for score in whole]


def _lower_tail(
    counts: Ints, scores: list[int], bar: Fraction, budget: float
) -> tuple[float, float]:
    """P(T < bar) and P(T = bar). Small tables with the same margins share the work."""
    sizes, events = counts.sum(axis=1), int(counts[:, 0].sum())
    depth = _EVERY_TERM
    if sizes.sum() > _SMALL:
        depth = 50 - float(binomial_log_pmf(counts[:, 0], sizes, events / sizes.sum()).sum())
    return _given_margins(tuple(sizes.tolist()), events, tuple(scores), bar, depth, budget)


@lru_cache(maxsize=2**15)
def _given_margins(
    sizes: tuple[int, ...],
    events: int,
    scores: tuple[int, ...],
    bar: Fraction,
    depth: float,
    budget: float,
) -> tuple[float, float]:
    """Events are independent binomials, given their sum."""
    risk, links = events / sum(sizes), []
    for n, score in zip(sizes, scores, strict=True):
        x = likely_counts(n * risk, n * risk * (1 - risk), depth, n, budget)
        links.append(Link(int(x[0]), binomial_log_pmf(x, n, risk), x * score))
    return below_and_at(Chain(links, events, depth, budget), bar, budget)


def below_and_at(network: Network, bar: Fraction, budget: float) -> tuple[float, float]:
    """A path's value is whole, so it can equal only a whole bar."""
    below, tied = mass_below(network, math.floor(bar), budget)
    return (below, tied) if bar.denominator == 1 else (below + tied, 0.0)


def from_tails(
    lower_tail: Callable[[int, Fraction], tuple[float, float]],
    observed: Fraction,
    mean: Fraction,
    options: Options,
    share: float = 1.0,
) -> float:
    """``lower_tail(sign, bar)`` gives P(sign·T < bar) and P(sign·T = bar)."""
    gap = abs(observed - mean)
    bars = {
        "less": [(1, observed)],
        "greater": [(-1, observed)],
        "two-sided": [(1, mean - gap), (-1, mean + gap)],
    }[options.alternative]
    below, tied = map(sum, zip(*(lower_tail(sign, sign * bar) for sign, bar in bars), strict=True))
    is_shared = len(bars) == 2 and gap == 0
    return float(min(below + share * tied / (2 if is_shared else 1), 1.0))


def trend_p(counts: Ints, given: Floats, options: Options, share: float = 1.0) -> float:
    if len(counts) ** 2 > options.limit:
        raise OverBudgetError
    kept = counts.sum(axis=1) > 0
    counts, total = counts[kept], int(counts.sum())
    scores = whole_scores(given[kept].tolist(), total)
    events, sizes = counts[:, 0].tolist(), counts.sum(axis=1).tolist()
    observed = Fraction(sum(x * score for x, score in zip(events, scores, strict=True)))
    mean = Fraction(
        sum(n * score for n, score in zip(sizes, scores, strict=True)) * sum(events), total
    )
    if not any(scores) or sum(events) in (0, total):
        return share

    def tail(sign: int, bar: Fraction) -> tuple[float, float]:
        return _lower_tail(counts, [sign * s for s in scores], bar, options.limit)

    return from_tails(tail, observed, mean, options, share)


def exact(table: Trend, options: Options, share: float) -> Values:
    return Values(p_value=trend_p(table.counts, np.array(table.scores), options, share))


def _whole_tail(table: Trend, options: Options, z: float) -> Floats:
    """Where mid-p rejects, it does so as often as the whole tail, given the margins."""

    def tail(counts: Ints) -> float:
        with contextlib.suppress(OverBudgetError):
            if trend_p(counts, np.array(table.scores), options, 0.5) <= options.alpha:
                return trend_p(counts, np.array(table.scores), options)
        return 0.0

    return np.array([tail(counts) for counts in table.counts])


method = partial(
    Method,
    kind="trend",
    one_sided=True,
    ordered=["rows"],
    citation="@MehtaPatelSenchaudhuri1998",
    limit=Limit("network steps", 5e6, 2e9, instead="test.cochran-armitage"),
    cost=0.005,
)

METHODS = [
    method(
        "test.cochran-armitage-exact",
        partial(exact, share=1.0),
        title="Cochran-Armitage exact",
        formula="Given the margins, the probability that T = Σx·s is at least as far from its mean "
        "as observed. It is not a doubled tail.",
        aliases={"R": "coin::independence_test(distribution=exact())", "SAS": "EXACT TREND"},
        default=False,
        traits=["symmetric", "exact"],
    ),
    method(
        "test.cochran-armitage-mid-p",
        partial(exact, share=0.5),
        title="Cochran-Armitage mid-p",
        formula="The exact test with the outcomes exactly as extreme as the observed counted half.",
        aliases={"R": "coin::midpvalue"},
        rank=10,
        conditions=[
            tail_at_the_null(_whole_tail, two_sided=True, instead="test.cochran-armitage-exact")
        ],
        traits=["symmetric"],
        citation="@MehtaPatelSenchaudhuri1998; @Lancaster1961",
    ),
]

"""Simultaneous score intervals for the proportions of k categories."""

from functools import partial

import numpy as np
from scipy import special

from fourfold import Limit, Method, OneWay, Options, Values
from fourfold.conditions import each_count_at_least
from fourfold.numerics import wilson_limits


def _wilson(table: OneWay, chi_square: float) -> Values:
    counts, total = table.counts, table.total[:, np.newaxis]
    lower, upper = wilson_limits(counts, total, np.sqrt(chi_square))
    terms = [str(category) for category in range(1, counts.shape[1] + 1)]
    return Values(estimate=counts / total, lower=lower, upper=upper, terms=terms)


def goodman(table: OneWay, options: Options) -> Values:
    return _wilson(table, special.chdtri(1, options.alpha / len(table.expected)))


def quesenberry_hurst(table: OneWay, options: Options) -> Values:
    return _wilson(table, special.chdtri(len(table.expected) - 1, options.alpha))


_LIMIT = Limit("categories", 2_500, 250_000, size=lambda table: len(table.expected))

method = partial(
    Method,
    kind="one_way",
    vectorised=True,
    parameter=None,
    limit=_LIMIT,
    conditions=[each_count_at_least(5)],
)

METHODS = [
    method(
        "proportion.goodman",
        goodman,
        title="Goodman, simultaneous",
        formula="Wilson's limits for each category, at the normal point with α/(2k) above it.",
        citation="@Goodman1965",
        aliases={
            "R": "DescTools::MultinomCI(method='goodman')",
            "statsmodels": "multinomial_proportions_confint",
        },
        rank=1,
    ),
    method(
        "proportion.quesenberry-hurst",
        quesenberry_hurst,
        title="Quesenberry-Hurst, simultaneous",
        formula="Wilson's limits for each category, with z² the upper α point of χ² on k − 1 df.",
        citation="@QuesenberryHurst1964",
        aliases={"R": "contingencytables::QuesenberryHurst_Wilson_score_CIs_1xc"},
        default=False,
    ),
]

"""The exact multinomial test. Its counts are independent Poisson variables, given their sum."""

import math
from functools import partial

import numpy as np

from fourfold import Limit, Method, OneWay, Options, Values
from fourfold.numerics import (
    Chain,
    Link,
    LogFactorials,
    as_fraction,
    deviance_term,
    likely_counts,
    mass_below,
)


def exact(table: OneWay, options: Options, share: float) -> Values:
    n, ratios = int(table.total), np.array(table.expected)
    means = n * ratios / ratios.sum()
    depth = 50 + float(deviance_term(table.counts, means).sum() + np.log1p(table.counts).sum() / 2)
    ranges = [likely_counts(mean, mean, depth, n, options.limit / len(means)) for mean in means]
    logs = LogFactorials.up_to(
        n, headroom=n * (1 + math.log(ratios.max()) - math.log(ratios.min()))
    )
    units = {ratio: logs.log(as_fraction(ratio)) for ratio in set(table.expected)}
    slopes = np.array([units[ratio] - units[min(units)] for ratio in table.expected])
    links = [
        Link(int(x[0]), x * math.log(mean) - logs.table[x] * logs.unit, x * slope - logs.table[x])
        for x, mean, slope in zip(ranges, means, slopes, strict=True)
    ]
    observed = int((table.counts * slopes - logs.table[table.counts]).sum())
    below, tied = mass_below(Chain(links, n, depth, options.limit), observed, options.limit)
    return Values(p_value=min(below + share * tied, 1.0))


method = partial(
    Method,
    kind="one_way",
    limit=Limit("network steps", 5e6, 2e9, instead="test.pearson"),
    cost=0.003,
)

METHODS = [
    method(
        "test.exact",
        partial(exact, share=1.0),
        title="Exact multinomial",
        formula="The probability of the sets of counts that are no more probable than the "
        "observed.",
        aliases={"R": "rstatix::multinom_test"},
        rank=10,
        traits=["symmetric", "exact"],
        citation="@FreemanHalton1951",
    ),
    method(
        "test.mid-p",
        partial(exact, share=0.5),
        title="Multinomial mid-p",
        formula="The exact test with the observed and every equally probable set counted half.",
        default=False,
        traits=["symmetric"],
        citation="@Lancaster1961",
    ),
]

"""Sison and Glaz's simultaneous intervals, of one width for every category."""

from collections.abc import Iterator

import numpy as np

from fourfold import Limit, Method, Note, OneWay, Options, Values
from fourfold.conditions import each_count_at_least
from fourfold.numerics import Floats, poisson_log_pmf


def _edgeworth(sums: Floats, n: Floats) -> Floats:
    """ν, from each category's sums of probability times the powers 0 to 4 of x − its count."""
    m1, m2, m3, m4 = sums[1:] / sums[0]
    k2 = m2 - m1**2
    k3 = m3 - 3 * m1 * m2 + 2 * m1**3
    k4 = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4 - 3 * k2**2
    s = k2.sum(axis=1)
    x, g1, g2 = -m1.sum(axis=1) / np.sqrt(s), k3.sum(axis=1) / s**1.5, k4.sum(axis=1) / s**2
    series = (
        1
        + g1 * (x**3 - 3 * x) / 6
        + g2 * (x**4 - 6 * x**2 + 3) / 24
        + g1**2 * (x**6 - 15 * x**4 + 45 * x**2 - 15) / 72
    )
    logs = np.log(sums[0]).sum(axis=1) - poisson_log_pmf(n, n) - x * x / 2
    return np.asarray(np.exp(logs) * series / np.sqrt(2 * np.pi * s))


def _coverages(counts: Floats) -> Iterator[Floats]:
    """ν(1), ν(2), …: about the chance that every count is within h of its mean."""
    n, powers = counts.sum(axis=1), np.arange(5).reshape(5, 1, 1)
    above = below = np.exp(poisson_log_pmf(counts, counts))
    sums = above * (powers == 0)
    for h in range(1, int(n.max()) + 1):
        above = above * counts / (counts + h)
        below = below * np.maximum(counts - h + 1, 0) / np.maximum(counts, 1)
        sums = sums + above * float(h) ** powers + below * float(-h) ** powers
        yield np.where(h >= np.minimum(n, 40 * np.sqrt(n)), 1, _edgeworth(sums, n))


def sison_glaz(table: OneWay, options: Options) -> Values:
    counts, n = table.counts.astype(float), table.total[:, np.newaxis]
    half, part, last = np.full(len(counts), np.nan), np.zeros(len(counts)), np.zeros(len(counts))
    for h, coverage in enumerate(_coverages(counts)):
        found = np.isnan(half) & (coverage > options.level)
        half[found], part[found] = h, ((options.level - last) / (coverage - last))[found]
        last = coverage
        if not np.isnan(half).any():
            break
    text = "With so few subjects each lower limit is the estimate itself."
    return Values(
        estimate=counts / n,
        lower=(counts - half[:, np.newaxis]) / n,
        upper=(counts + (half + 2 * part)[:, np.newaxis]) / n,
        terms=[str(category) for category in range(1, counts.shape[1] + 1)],
        notes=[Note(text, half == 0, instead="proportion.goodman")],
    )


METHODS = [
    Method(
        "proportion.sison-glaz",
        sison_glaz,
        kind="one_way",
        title="Sison-Glaz, simultaneous",
        formula="From (c − h)/n to (c + h + 2γ)/n for each count c, where h + γ interpolates "
        "the level in an Edgeworth series for truncated Poisson counts.",
        citation="@SisonGlaz1995",
        aliases={
            "R": "DescTools::MultinomCI(method='sisonglaz')",
            "statsmodels": "multinomial_proportions_confint(method='sison-glaz')",
        },
        vectorised=True,
        parameter=None,
        applies=lambda table: (
            "It takes at most 2,500 categories." if len(table.expected) > 2_500 else ""
        ),
        limit=Limit(
            "subjects", 1e7, 1e10, size=lambda table: table.total, instead="proportion.goodman"
        ),
        conditions=[each_count_at_least(5)],
        default=False,
        traits=["unnested"],
    )
]

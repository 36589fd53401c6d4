"""Chi-square tests of counts against hypothesised proportions."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fourfold import Binomial, Condition, Method, Note, OneWay, Options, Values
from fourfold.conditions import SPREAD_AT_NULL
from fourfold.numerics import (
    Floats,
    binomial_signed_root,
    chi_square_test,
    deviance_term,
    signed_root_test,
)


def _expected(table: OneWay) -> Floats:
    ratios = np.array(table.expected)
    return np.asarray(table.total[..., np.newaxis] * ratios / ratios.sum())


def pearson(table: OneWay, options: Options) -> Values:
    expected = _expected(table)
    statistic = ((table.counts - expected) ** 2 / expected).sum(axis=-1)
    return chi_square_test(statistic, len(table.expected) - 1)


def likelihood_ratio(table: OneWay, options: Options) -> Values:
    statistic = 2 * deviance_term(table.counts, _expected(table)).sum(axis=-1)
    return chi_square_test(statistic, len(table.expected) - 1)


def binomial_likelihood_ratio(table: Binomial, options: Options) -> Values:
    return signed_root_test(binomial_signed_root(options.null, *table.cells), options)


def _least_expected(table: OneWay) -> Floats:
    return np.asarray(_expected(table).min(axis=-1).round(12))


def _expected_counts(table: OneWay, options: Options) -> Iterator[Note]:
    least = _least_expected(table)
    text = "The smallest expected count is {figure}, under 5."
    yield Note(text, least < 5, figure=least, instead="test.exact")


method = partial(
    Method,
    kind="one_way",
    vectorised=True,
    conditions=[Condition("every expected count is at least 5", _expected_counts)],
    traits=["symmetric"],
)

METHODS = [
    method(
        "test.pearson",
        pearson,
        title="Pearson chi-square",
        formula="X² = Σ(O − E)²/E, on k − 1 df, with no continuity correction.",
        citation="@Pearson1900",
        aliases={"R": "chisq.test(x, p=)", "SAS": "CHISQ TESTP=", "SciPy": "chisquare"},
        rank=lambda table: 30 if _least_expected(table) >= 5 else 1,
    ),
    method(
        "test.likelihood-ratio",
        likelihood_ratio,
        title="Likelihood ratio (G²)",
        formula="G² = 2Σ O·ln(O/E), on k − 1 df, with no Williams correction.",
        citation="@Wilks1935",
        aliases={"R": "DescTools::GTest", "SciPy": "power_divergence(lambda_=0)"},
    ),
    method(
        "test.likelihood-ratio",
        binomial_likelihood_ratio,
        kind="binomial",
        title="Likelihood ratio (G²)",
        formula="G² = 2Σ O·ln(O/E), on 1 df. One-sided: the normal tail of its signed root.",
        citation="@Wilks1935",
        aliases={"SciPy": "power_divergence(lambda_=0)"},
        one_sided=True,
        parameter="proportion",
        conditions=[SPREAD_AT_NULL],
    ),
]

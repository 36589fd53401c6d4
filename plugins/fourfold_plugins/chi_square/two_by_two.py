"""Chi-square and pooled z tests for two independent groups."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fourfold import Method, Options, TwoByTwo, Values
from fourfold.conditions import EXPECTED_COUNTS, least_expected
from fourfold.numerics import (
    Floats,
    Monotone,
    chi_square_test,
    independence,
    pooled_z,
    signed_root_test,
    z_test,
)


def _corrected_z(table: TwoByTwo) -> Floats:
    a, b, c, d = table.cells
    cross = abs(a * d - b * c)
    return pooled_z(a, b, c, d) * np.maximum(cross - (a + b + c + d) / 2, 0) / np.maximum(cross, 1)


def n_minus_1(table: TwoByTwo, options: Options) -> Values:
    return signed_root_test(pooled_z(*table.cells) * np.sqrt(1 - 1 / table.total), options)


def likelihood_ratio(table: TwoByTwo, options: Options) -> Values:
    return chi_square_test(independence(table.counts).deviance, 1)


def _when_large(rank: int, table: TwoByTwo) -> int:
    return rank if least_expected(table) >= 10 else 0


def method(
    key: str, function: Callable[..., Values], default: bool = False, **fields: Any
) -> Method:
    return Method(
        key,
        Monotone(function),
        vectorised=True,
        conditions=[EXPECTED_COUNTS],
        default=default,
        traits=["symmetric"],
        **fields,
    )


METHODS = [
    method(
        "test.pearson",
        lambda table, options: signed_root_test(pooled_z(*table.cells), options),
        title="Pearson chi-square",
        formula="X² = N(ad − bc)²/(product of the four margins), on 1 df.",
        citation="@Pearson1900",
        aliases={
            "R": "chisq.test(correct=FALSE); prop.test(correct=FALSE)",
            "SAS": "CHISQ, Chi-Square",
            "SciPy": "chi2_contingency(correction=False)",
            "Stata": "tabulate, chi2",
        },
        default=True,
        rank=partial(_when_large, 40),
    ),
    method(
        "test.yates",
        lambda table, options: signed_root_test(_corrected_z(table), options),
        title="Yates chi-square",
        formula="Pearson's statistic with |ad − bc| reduced by N/2, but not below 0.",
        citation="@Yates1934",
        aliases={
            "R": "chisq.test; prop.test",
            "SAS": "CHISQ, Continuity Adj. Chi-Square",
            "SciPy": "chi2_contingency",
        },
    ),
    method(
        "test.n-minus-1",
        n_minus_1,
        title="N − 1 chi-square",
        formula="Pearson's statistic times (N − 1)/N.",
        citation="@ESPearson1947",
        aliases={"SAS": "CHISQ, Mantel-Haenszel Chi-Square"},
    ),
    method(
        "test.likelihood-ratio",
        likelihood_ratio,
        title="Likelihood ratio (G²)",
        formula="G² = 2Σ O·ln(O/E), on 1 df.",
        citation="@Wilks1935",
        aliases={
            "R": "DescTools::GTest",
            "SAS": "CHISQ, Likelihood Ratio Chi-Square",
            "Stata": "tabulate, lrchi2",
        },
    ),
    method(
        "test.z-pooled",
        lambda table, options: z_test(pooled_z(*table.cells), options),
        title="Pooled z",
        formula="z = (p1 − p2)/√(p(1−p)(1/n1 + 1/n2)), the signed root of Pearson's statistic.",
        citation="@Pearson1900",
        aliases={
            "R": "prop.test(correct=FALSE)",
            "Stata": "prtest",
            "statsmodels": "proportions_ztest",
        },
        one_sided=True,
        stands_in_for="test.pearson",
        rank=partial(_when_large, 30),
        planned=1,
    ),
    method(
        "test.z-pooled-cc",
        lambda table, options: z_test(_corrected_z(table), options),
        title="Pooled z, continuity-corrected",
        formula="The signed root of Yates's statistic, for every alternative.",
        citation="@Yates1934",
        aliases={"R": "prop.test"},
        one_sided=True,
    ),
]

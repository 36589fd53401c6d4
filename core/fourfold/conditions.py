"""The textbook validity conditions, shared by the families whose methods rest on them."""

from collections.abc import Iterator

import numpy as np

from fourfold import loading
from fourfold.comparison.api import compute
from fourfold.kernel.counts import Floats
from fourfold.kernel.method import Condition, Note, Options
from fourfold.kernel.table import Binomial, Paired, Stratified, TwoByTwo

__all__ = [
    "DISCORDANT_PAIRS",
    "EXPECTED_COUNTS",
    "HOMOGENEITY",
    "SPREAD_AT_NULL",
    "least_expected",
    "spread_in_each_group",
]

_HOMOGENEITY_TEST = "homogeneity.breslow-day"
_HOMOGENEITY_ALPHA = 0.05


def least_expected(table: TwoByTwo) -> Floats:
    """The smallest expected count, which depends on the margins alone."""
    a, b, c, d = table.cells
    return np.asarray(np.minimum(a + b, c + d) * np.minimum(a + c, b + d) / (a + b + c + d))


def _expected_counts(table: TwoByTwo, options: Options) -> Iterator[Note]:
    least = least_expected(table)
    yield Note(
        "The smallest expected count is {figure}, under 5; use test.boschloo or test.fisher-mid-p.",
        least < 5,
        figure=least,
    )
    yield Note(
        "The smallest expected count is {figure}; under 10, OpenIntro already prefers an exact "
        "test such as test.fisher.",
        (least >= 5) & (least < 10),
        figure=least,
        status="ok",
    )


def spread_in_each_group(least: float, instead: str) -> Condition:
    """n·p(1−p) must reach ``least`` in both groups; in a case-control study, in both columns."""

    def check(table: TwoByTwo, options: Options) -> Iterator[Note]:
        a, b, c, d = table.cells
        among = "in one group"
        if table.design == "case-control":
            b, c, among = c, b, "among the cases or the controls"
        spread = np.minimum(a * b / np.maximum(a + b, 1), c * d / np.maximum(c + d, 1))
        text = f"n·p(1−p) is {{figure}} {among}, under {least:g}; use {instead}."
        yield Note(text, spread < least, figure=spread)

    return Condition(f"n·p(1−p) is at least {least:g} in each group", check)


def _spread_at_null(table: Binomial, options: Options) -> Iterator[Note]:
    spread = table.total * options.null * (1 - options.null)
    text = "n·p(1−p) is {figure} at the null, under 10; use test.mid-p or test.exact."
    yield Note(text, spread < 10 - 1e-12, figure=spread)


def _discordant_pairs(table: Paired, options: Options) -> Iterator[Note]:
    _, b, c, _ = table.cells
    text = "Discordant pairs number {figure}, under 30; use test.mcnemar-mid-p or or.mid-p."
    yield Note(text, b + c < 30, figure=b + c)


def _homogeneity(table: Stratified, options: Options) -> Iterator[Note]:
    if (table.kind, _HOMOGENEITY_TEST) in loading.current().by_key:
        p = compute(table, _HOMOGENEITY_TEST).p_value
        text = "The odds ratio differs between strata (Breslow-Day p {}); analyse each on its own."
        tiny = p < 1e-300
        yield Note(text.format("= {figure}"), (p <= _HOMOGENEITY_ALPHA) & ~tiny, figure=p)
        yield Note(text.format("< 1e-300"), tiny)


EXPECTED_COUNTS = Condition("every expected count is at least 5", _expected_counts)
SPREAD_AT_NULL = Condition("n·p(1−p) is at least 10 at the null", _spread_at_null)
DISCORDANT_PAIRS = Condition("there are at least 30 discordant pairs", _discordant_pairs)
HOMOGENEITY = Condition("the Breslow-Day test does not reject homogeneity at 0.05", _homogeneity)

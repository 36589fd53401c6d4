"""The textbook validity conditions, shared by the families whose methods rest on them."""

from collections.abc import Iterable, Iterator

import numpy as np

from fourfold import loading
from fourfold.kernel.counts import Floats
from fourfold.kernel.method import Condition, Note, Options
from fourfold.kernel.table import Table
from fourfold.kinds.binomial import Binomial
from fourfold.kinds.paired import Paired
from fourfold.kinds.two_by_two import TwoByTwo

__all__ = [
    "DISCORDANT_PAIRS",
    "EXPECTED_COUNTS",
    "HOMOGENEITY",
    "SPREAD_AT_NULL",
    "declared",
    "least_expected",
    "spread_in_each_group",
]


def least_expected(table: TwoByTwo) -> Floats:
    """The smallest expected count, which depends on the margins alone."""
    a, b, c, d = table.cells
    return np.asarray(np.minimum(a + b, c + d) * np.minimum(a + c, b + d) / (a + b + c + d))


def _expected_counts(table: TwoByTwo, options: Options) -> Iterator[Note]:
    least = least_expected(table)
    yield Note(
        "The smallest expected count is {figure}, under 5.",
        least < 5,
        figure=least,
    )
    yield Note(
        "The smallest expected count is {figure}; under 10, OpenIntro already prefers an exact "
        "test.",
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
    text = "n·p(1−p) is {figure} at the null, under 10."
    yield Note(text, spread < 10 - 1e-12, figure=spread)


def _discordant_pairs(table: Paired, options: Options) -> Iterator[Note]:
    _, b, c, _ = table.cells
    text = "Discordant pairs number {figure}, under 30."
    yield Note(text, b + c < 30, figure=b + c)


def declared(name: str, rule: str) -> Condition:
    """The condition that some family declares under this name. If none does, it always holds."""

    def check(table: Table, options: Options) -> Iterable[Note]:
        found = loading.current().conditions.get(name)
        return found.check(table, options) if found else ()

    return Condition(rule, check, name=name)


EXPECTED_COUNTS = Condition(
    "every expected count is at least 5", _expected_counts, name="expected counts"
)
SPREAD_AT_NULL = Condition(
    "n·p(1−p) is at least 10 at the null", _spread_at_null, name="spread at null"
)
DISCORDANT_PAIRS = Condition(
    "there are at least 30 discordant pairs", _discordant_pairs, name="discordant pairs"
)
HOMOGENEITY = declared("homogeneity", "a test of homogeneity does not reject at 0.05")

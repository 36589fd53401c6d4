"""Large-sample methods for a trend in risk over ordered groups."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fourfold import Condition, Method, Note, Options, Trend, Values
from fourfold.numerics import Floats, chi_square_test, signed_root_test, wald_interval, z_test
from fourfold_plugins.trend.scoring import centred, correlation

_CONSTANT = "Every subject has the same outcome or the same score, so there is no trend to test."


def _correlation(table: Trend) -> Floats:
    return correlation(table.counts.astype(float), table.scores, [1, 0])


def cochran_armitage(table: Trend, options: Options) -> Values:
    return z_test(_correlation(table) * np.sqrt(table.total), options, _CONSTANT)


def linear_by_linear(table: Trend, options: Options) -> Values:
    return signed_root_test(_correlation(table) * np.sqrt(table.total - 1), options, _CONSTANT)


def _line(table: Trend) -> tuple[Floats, Floats, Floats]:
    """Centred scores, events above their expected number, and the least-squares slope."""
    x, y = table.cells
    scores = centred(table.scores, x + y)
    excess = x * y.sum(axis=1, keepdims=True) - y * x.sum(axis=1, keepdims=True)
    excess /= table.total[:, np.newaxis]
    return scores, excess, (excess * scores).sum(axis=1) / ((x + y) * scores**2).sum(axis=1)


def slope(table: Trend, options: Options) -> Values:
    x, y = table.cells
    scores, _, estimate = _line(table)
    variance = (scores**2 * x * y / np.maximum(x + y, 1)).sum(axis=1)
    variance /= ((x + y) * scores**2).sum(axis=1) ** 2
    note = Note("Every subject has the same score, so there is no slope.", np.isnan(estimate))
    return wald_interval(
        estimate, variance, options, instead="test.cochran-armitage-exact", notes=[note]
    )


def departure(table: Trend, options: Options) -> Values:
    x, y = table.cells
    scores, excess, gradient = _line(table)
    squares = (excess - gradient[:, np.newaxis] * scores * (x + y)) ** 2 / np.maximum(x + y, 1)
    statistic = squares.sum(axis=1) * table.total / _spread(table)
    reason = "It needs three groups with subjects, scores that differ, and both outcomes."
    return chi_square_test(statistic, (x + y > 0).sum(axis=1) - 2, reason)


def _spread(table: Trend) -> Floats:
    x, y = table.cells
    return np.asarray(x.sum(axis=-1) * y.sum(axis=-1) / table.total)


def _enough_spread(table: Trend, options: Options) -> Iterator[Note]:
    spread = _spread(table)
    text = "N·p(1−p) is {figure}, not above 5; use test.cochran-armitage-mid-p."
    yield Note(text, spread <= 5, figure=spread)


_ARMITAGE = "Cochran 1954; Armitage 1955"

method = partial(
    Method,
    kind="trend",
    vectorised=True,
    one_sided=True,
    ordered=["rows"],
    citation=_ARMITAGE,
    conditions=[Condition("N·p(1−p) is above 5", _enough_spread)],
    traits=["symmetric"],
)

METHODS = [
    method(
        "test.cochran-armitage",
        cochran_armitage,
        title="Cochran-Armitage",
        formula="z = U/√(p(1−p)Q), where U = Σx(s − s̄) and Q = Σn(s − s̄)².",
        aliases={"R": "prop.trend.test", "SAS": "TREND", "Stata": "nptrend, carmitage"},
        rank=lambda table: 30 if _spread(table) > 5 else 1,
    ),
    method(
        "test.linear-by-linear",
        linear_by_linear,
        title="Linear-by-linear",
        formula="(N − 1)r² on 1 df, where r is the correlation of score and outcome.",
        citation="Mantel 1963",
        aliases={
            "SAS": "CHISQ, Mantel-Haenszel Chi-Square",
            "statsmodels": "Table.test_ordinal_association",
        },
    ),
    method(
        "slope.wald",
        slope,
        title="Wald",
        formula="The least-squares slope U/Q of risk on score, ± z√(Σn(s − s̄)²p(1−p))/Q.",
        aliases={"R": "contingencytables::CochranArmitage_CI_rx2"},
        rank=1,
    ),
    method(
        "departure.pearson",
        departure,
        title="Pearson",
        formula="Pearson's statistic minus the square of Cochran-Armitage's z, on K − 2 df.",
        one_sided=False,
        rank=1,
    ),
]

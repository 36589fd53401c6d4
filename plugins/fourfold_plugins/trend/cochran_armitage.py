"""Large-sample methods for a trend in risk over ordered groups."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy import special

from fourfold import Condition, Method, Note, Options, Trend, Values
from fourfold.conditions import (
    skewed_tail,
    spread_in_each_group,
    tail_at_each_limit,
    tail_at_the_null,
    tilted_tail,
)
from fourfold.numerics import (
    Floats,
    Ints,
    centred,
    chi_square_test,
    independence,
    signed_root_test,
    wald_interval,
    z_test,
)
from fourfold_plugins.trend.scoring import correlation

_MID_P = "test.cochran-armitage-mid-p"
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
    return wald_interval(estimate, variance, options, notes=[note])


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
    text = "N·p(1−p) is {figure}, not above 5."
    yield Note(text, spread <= 5, figure=spread, instead=_MID_P)


def _carried(counts: Ints, scores: Sequence[float]) -> Floats:
    """N·p(1−p), with N the effective number (Σn·s²)²/Σn·s⁴ for centred scores s."""
    sizes = counts.sum(axis=-1).astype(float)
    squares, risk = centred(scores, sizes) ** 2, counts[..., 0].sum(axis=-1) / sizes.sum(axis=-1)
    effective = (sizes * squares).sum(axis=-1) ** 2 / (sizes * squares**2).sum(axis=-1)
    return np.asarray(effective * risk * (1 - risk))


def _even_scores(table: Trend, options: Options) -> Iterator[Note]:
    carried = _carried(table.counts, table.scores)
    text = "Few subjects carry the trend: their N·p(1−p) is {figure}, under 2."
    yield Note(text, (carried < 2) & (_spread(table) > 5), figure=carried, instead=_MID_P)


def _trend_tail(table: Trend, options: Options, z: float) -> Floats:
    counts = table.counts.astype(float)
    scores = centred(table.scores, counts.sum(axis=-1))
    return skewed_tail(z, independence(counts).expected, scores[..., np.newaxis] * [1, 0])


def _tail_at_a_slope(limit: Floats, table: Trend, z: float) -> Floats:
    counts, (scores, _, estimate) = table.counts.astype(float), _line(table)
    excess = (estimate - limit) * (counts.sum(axis=-1) * scores**2).sum(axis=1)
    return tilted_tail(excess, counts, scores[..., np.newaxis] * [1, 0])


def _fits_its_variance(table: Trend, options: Options) -> Iterator[Note]:
    """The statistic takes one variance for all groups, which a steep line can belie."""
    x, y = table.cells
    scores, _, gradient = _line(table)
    n, risk = x + y, x.sum(axis=1, keepdims=True) / table.total[:, np.newaxis]
    fitted = (risk + gradient[:, np.newaxis] * scores).clip(0, 1)
    least = np.where(n > 0, n * np.minimum(risk, 1 - risk), np.inf).min(axis=1)
    yield Note("The smallest expected count is {figure}, under 5.", least < 5, figure=least)
    leverage = n / n.sum(1, keepdims=True) + n * scores**2 / (n * scores**2).sum(1, keepdims=True)
    free = (n > 0) * (1 - leverage)
    ratios, df = fitted * (1 - fitted) / (risk * (1 - risk)), free.sum(axis=1)
    excess = (free * ratios).sum(axis=1) / df
    text = "The groups' variances along the line inflate the statistic {figure} times, over 1.15."
    yield Note(text, (excess > 1.15) & (least >= 5) & (df > 0.5), figure=excess)
    size = _size(free, ratios, options.alpha)
    text = (
        "With the groups' variances along the line, it rejects a true null {figure}% of the time."
    )
    is_new = (excess <= 1.15) & (least >= 5) & (df > 1.5)
    yield Note(text, is_new & (size > 1.5 * options.alpha), figure=100 * size)


def _size(free: Floats, ratios: Floats, alpha: float) -> Floats:
    """By Satterthwaite's approximation. On many df, a slight inflation is enough to matter."""
    df, mean, square = ((free * ratios**power).sum(axis=1) for power in (0, 1, 2))
    return np.asarray(special.chdtrc(mean**2 / square, special.chdtri(df, alpha) * mean / square))


_ARMITAGE = "@Cochran1954tests; @Armitage1955"

method = partial(
    Method,
    kind="trend",
    vectorised=True,
    one_sided=True,
    ordered=["rows"],
    citation=_ARMITAGE,
    conditions=[
        Condition("N·p(1−p) is above 5", _enough_spread),
        Condition("N·p(1−p) is at least 2 in the subjects that carry the trend", _even_scores),
        tail_at_the_null(_trend_tail, instead="test.cochran-armitage-exact"),
    ],
    traits=["symmetric"],
)

METHODS = [
    method(
        "test.cochran-armitage",
        cochran_armitage,
        title="Cochran-Armitage",
        formula="z = U/√(p(1−p)Q), where U = Σx(s − s̄) and Q = Σn(s − s̄)².",
        aliases={"R": "prop.trend.test", "SAS": "TREND", "Stata": "nptrend, carmitage"},
        rank=lambda table: (
            30 if _spread(table) > 5 and _carried(table.counts, table.scores) >= 2 else 1
        ),
    ),
    method(
        "test.linear-by-linear",
        linear_by_linear,
        title="Linear-by-linear",
        formula="(N − 1)r² on 1 df, where r is the correlation of score and outcome.",
        citation="@Mantel1963",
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
        parameter=None,
        rank=1,
        conditions=[spread_in_each_group(5), tail_at_each_limit(slope, _tail_at_a_slope)],
        citation="described in @FagerlandLydersenLaake2017, chapter 5",
    ),
    method(
        "departure.pearson",
        departure,
        title="Pearson",
        formula="Pearson's statistic minus the square of Cochran-Armitage's z, on K − 2 df.",
        one_sided=False,
        rank=1,
        conditions=[
            Condition(
                "every expected count is at least 5, and unequal variances inflate the "
                "statistic by at most 1.15 and its size to at most 1.5α",
                _fits_its_variance,
            )
        ],
    ),
]

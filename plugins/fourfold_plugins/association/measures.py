"""Measures of association from X², and from concordant pairs."""

from functools import partial

import numpy as np

from fourfold import Method, Note, Options, RByC, Values
from fourfold.conditions import COCHRAN
from fourfold.numerics import Floats, concordance, independence, wald_interval

_ONE_LINE = "The counts fill only one row or one column, so there is no association to measure."


def _mean_square(table: RByC) -> tuple[Floats, Floats]:
    """X²/N, and min(R, C) − 1 over the rows and columns that are not empty."""
    fit = independence(table.counts)
    return fit.pearson / table.total, np.minimum(fit.rows, fit.columns) - 1.0


def _measure(estimate: Floats) -> Values:
    return Values(estimate=estimate, notes=[Note(_ONE_LINE, np.isnan(estimate))])


def phi(table: RByC, options: Options) -> Values:
    return _measure(np.sqrt(_mean_square(table)[0]))


def cramers_v(table: RByC, options: Options) -> Values:
    square, most = _mean_square(table)
    return _measure(np.where(most > 0, np.minimum(np.sqrt(square / most), 1), np.nan))


def contingency_coefficient(table: RByC, options: Options) -> Values:
    square, _ = _mean_square(table)
    return _measure(np.sqrt(square / (square + 1)))


def corrected_v(table: RByC, options: Options) -> Values:
    (square, most), n = _mean_square(table), table.total - 1.0
    room = most - most * most / n
    excess = np.maximum(square - independence(table.counts).df / n, 0)
    text = "It needs two rows, two columns, and more subjects than the fewer of those."
    estimate = np.where(room > 0, np.sqrt(excess / room), np.nan)
    return Values(estimate=estimate, notes=[Note(text, np.isnan(estimate))])


def with_error(n: Floats, estimate: Floats, slopes: Floats, options: Options) -> Values:
    """The multinomial delta method, from the estimate's derivative by each cell."""
    slopes = np.where(n > 0, slopes, 0)
    gaps = slopes - _total(n * slopes) / _total(n)
    variance = _total(n * np.where(abs(gaps) * _total(n) < 1e-13, 0, gaps) ** 2).ravel()
    estimate = np.where(independence(n).df > 0, estimate.ravel(), np.nan)
    return wald_interval(
        estimate, variance + 0 * estimate, options, notes=[Note(_ONE_LINE, np.isnan(estimate))]
    )


def tau_c(table: RByC, options: Options) -> Values:
    n, most = table.counts.astype(float), _mean_square(table)[1].reshape(-1, 1, 1)
    slopes = 2 * (most + 1) * np.subtract(*concordance(n)) / (_total(n) ** 2 * most)
    return with_error(n, _total(n * slopes) / 2, slopes, options)


def _total(cells: Floats) -> Floats:
    return np.asarray(cells.sum(axis=(1, 2), keepdims=True))


def ordinal(table: RByC, options: Options, measure: str) -> Values:
    """(P − Q)/W, with a delta-method error. W counts the pairs that the measure compares."""
    n = table.counts.astype(float)
    agreeing, opposing = concordance(n)
    other_rows = _total(n) - n.sum(axis=2, keepdims=True)
    other_columns = _total(n) - n.sum(axis=1, keepdims=True)
    # Each is the derivative, by each cell, of a number of pairs; W is their geometric mean.
    slopes = {
        "gamma": [agreeing + opposing],
        "somers-d": [other_rows],
        "kendall-tau-b": [other_rows, other_columns],
    }[measure]
    pairs = [_total(n * slope) / 2 for slope in slopes]
    compared = np.prod(pairs, axis=0) ** (1 / len(pairs))
    estimate = _total(n * (agreeing - opposing)) / 2 / compared
    growth = sum(slope / count for slope, count in zip(slopes, pairs, strict=True)) / len(pairs)
    gain, loss = (agreeing - opposing) / compared, estimate * growth
    gradient = np.where(abs(gain - loss) <= 1e-14 * abs(gain), 0, gain - loss)
    estimate, variance = estimate.ravel(), _total(n * gradient**2).ravel()
    note = Note(_ONE_LINE, np.isnan(estimate))
    return wald_interval(estimate, variance, options, notes=[note])


ERROR = (
    " The interval is ± z times the delta-method error that does not assume independence (ASE1)."
)

method = partial(Method, kind="r_by_c", vectorised=True, default=False)
ordinal_method = partial(
    method, one_sided=True, ordered=["rows", "columns"], traits=["symmetric"], conditions=[COCHRAN]
)


METHODS = [
    method(
        "association.phi",
        phi,
        title="Phi",
        quantity="phi",
        formula="√(X²/N). It has no sign, and can exceed 1.",
        citation="@Pearson1904",
        aliases={"R": "DescTools::Phi", "SAS": "CHISQ, Phi Coefficient"},
    ),
    method(
        "association.cramers-v",
        cramers_v,
        title="Cramér's V",
        quantity="Cramér's V",
        formula="√(X²/(N(min(R, C) − 1))), with no bias correction.",
        citation="@Cramer1946",
        aliases={"SciPy": "contingency.association(method='cramer')", "Stata": "tabulate, V"},
        default=True,
        rank=1,
    ),
    method(
        "association.contingency-coefficient",
        contingency_coefficient,
        title="Contingency coefficient",
        quantity="the contingency coefficient",
        formula="√(X²/(X² + N)).",
        citation="@Pearson1904",
        aliases={"R": "vcd::assocstats", "SciPy": "contingency.association(method='pearson')"},
    ),
    ordinal_method(
        "association.gamma",
        partial(ordinal, measure="gamma"),
        title="Goodman-Kruskal gamma (ordered)",
        quantity="Goodman-Kruskal gamma",
        formula="(P − Q)/(P + Q), for P concordant and Q discordant pairs." + ERROR,
        citation="@GoodmanKruskal1954; @GoodmanKruskal1963",
        aliases={"SAS": "MEASURES, Gamma", "Stata": "tabulate, gamma"},
        default=True,
    ),
    ordinal_method(
        "association.kendall-tau-b",
        partial(ordinal, measure="kendall-tau-b"),
        title="Kendall's tau-b (ordered)",
        quantity="Kendall's tau-b",
        formula="(P − Q)/√(Wr·Wc), for Wr pairs in different rows and Wc in different columns."
        + ERROR,
        citation="@Kendall1945",
        aliases={"SAS": "MEASURES, Kendall's Tau-b", "Stata": "tabulate, taub"},
    ),
    ordinal_method(
        "association.somers-d",
        partial(ordinal, measure="somers-d"),
        title="Somers' d, columns given rows (ordered)",
        quantity="Somers' d",
        formula="(P − Q)/Wr, for Wr pairs in different rows." + ERROR,
        citation="@Somers1962",
        aliases={"SAS": "MEASURES, Somers' D C|R", "SciPy": "somersd"},
    ),
    ordinal_method(
        "association.stuart-tau-c",
        tau_c,
        title="Stuart's tau-c (ordered)",
        quantity="Stuart's tau-c",
        formula="2m(P − Q)/(N²(m − 1)), for m = min(R, C)." + ERROR,
        citation="@Stuart1953",
        aliases={"R": "DescTools::StuartTauC", "SAS": "MEASURES, Stuart's Tau-c"},
    ),
    method(
        "association.cramers-v-corrected",
        corrected_v,
        title="Cramér's V, bias-corrected",
        quantity="the bias-corrected Cramér's V",
        formula="√(max(0, X²/N − (R − 1)(C − 1)/(N − 1))/(h − h²/(N − 1))), for h = min(R, C) − 1.",
        citation="@Bergsma2013",
        aliases={"R": "DescTools::CramerV(correct=TRUE)"},
    ),
]

"""Chi-square tests of independence in an R×C table, and where the dependence lies."""

from collections.abc import Iterator
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Limit, Method, Note, Options, RByC, Values
from fourfold.conditions import COCHRAN, sparseness
from fourfold.numerics import Bools, Ints, chi_square_test, independence

_ONE_LINE = "The counts fill only one row or one column, so there is nothing to compare."


def pearson(table: RByC, options: Options) -> Values:
    fit = independence(table.counts)
    return chi_square_test(fit.pearson, fit.df, _ONE_LINE)


def likelihood_ratio(table: RByC, options: Options) -> Values:
    fit = independence(table.counts)
    return chi_square_test(fit.deviance, fit.df, _ONE_LINE)


def _cell_names(table: RByC, first: int) -> tuple[str, ...]:
    rows, columns = table.counts.shape[-2:]
    return tuple(f"{i},{j}" for i in range(first, rows + 1) for j in range(first, columns + 1))


def residuals(table: RByC, options: Options, adjusted: bool) -> Values:
    n, variance, _, _ = fit = independence(table.counts)
    if adjusted:
        total = n.sum(axis=(1, 2), keepdims=True)
        outside = (total - n.sum(axis=2, keepdims=True)) * (total - n.sum(axis=1, keepdims=True))
        variance = variance * outside / total**2
    values = np.where(variance > 0, (n - fit.expected) / np.sqrt(variance), np.nan).reshape(
        len(n), -1
    )
    notes = [Note(_ONE_LINE, np.isnan(values).all(axis=1))]
    return Values(estimate=values, terms=_cell_names(table, 1), notes=notes)


def _parts(table: RByC) -> tuple[Ints, Bools]:
    """For each cell, its 2×2 table against the cells above and to the left; and if it has one."""
    n = table.counts
    above, left = n.cumsum(axis=1) - n, n.cumsum(axis=2) - n
    corner = above.cumsum(axis=2) - above
    parts = np.stack([corner, above, left, n], axis=-1).reshape(*n.shape, 2, 2)
    has_term = (
        _after_first(n.sum(axis=2))[:, :, np.newaxis] & _after_first(n.sum(axis=1))[:, np.newaxis]
    )
    return parts, has_term


def lancaster(table: RByC, options: Options) -> Values:
    parts, has_term = _parts(table)
    statistic = np.where(has_term, independence(parts).deviance, np.nan)[:, 1:, 1:]
    values = chi_square_test(statistic.reshape(len(parts), -1), 1, _ONE_LINE)
    return attrs.evolve(values, terms=_cell_names(table, 2))


def _after_first(totals: Ints) -> Bools:
    """The rows or columns that are neither empty nor the first that is not."""
    return np.asarray((totals > 0) & (totals.cumsum(axis=-1) > totals))


def _ample_terms(table: RByC, options: Options) -> Iterator[Note]:
    parts, has_term = _parts(table)
    least = np.where(has_term, independence(parts).expected.min(axis=(-2, -1)), np.inf).min((1, 2))
    yield Note(
        "The smallest expected count of a term is {figure}, under 5.", least < 5, figure=least
    )


def _rank(table: RByC) -> int:
    least, percent = sparseness(table)
    return 30 if least >= 1 and percent <= 20 else 1


_TERMS = Condition("every expected count of every term is at least 5", _ample_terms)
_CELLS = Limit("cells", 2_500, 250_000, size=lambda table: table.counts[0].size)

method = partial(Method, kind="r_by_c", vectorised=True)
by_cell = partial(method, limit=_CELLS, default=False)

METHODS = [
    method(
        "test.pearson",
        pearson,
        title="Pearson chi-square",
        formula="X² = Σ(O − E)²/E, on (R − 1)(C − 1) df, never corrected.",
        citation="@Pearson1900",
        aliases={
            "R": "chisq.test",
            "SAS": "CHISQ, Chi-Square",
            "SciPy": "chi2_contingency",
            "Stata": "tabulate, chi2",
        },
        conditions=[COCHRAN],
        rank=_rank,
        traits=["symmetric"],
    ),
    method(
        "test.likelihood-ratio",
        likelihood_ratio,
        title="Likelihood ratio (G²)",
        formula="G² = 2Σ O·ln(O/E), on (R − 1)(C − 1) df.",
        citation="@Wilks1935",
        aliases={"R": "DescTools::GTest", "Stata": "tabulate, lrchi2"},
        conditions=[COCHRAN],
        traits=["symmetric"],
    ),
    by_cell(
        "residual.pearson",
        partial(residuals, adjusted=False),
        title="Pearson residual",
        formula="(O − E)/√E. The term i,j is row i, column j.",
        citation="@Haberman1973",
        aliases={"R": "chisq.test()$residuals", "statsmodels": "Table.resid_pearson"},
        conditions=[COCHRAN],
    ),
    by_cell(
        "residual.adjusted",
        partial(residuals, adjusted=True),
        title="Adjusted residual",
        formula="(O − E)/√(E(1 − row share)(1 − column share)). The term i,j is row i, column j.",
        citation="@Haberman1973",
        aliases={"R": "chisq.test()$stdres", "statsmodels": "Table.standardized_resids"},
        rank=1,
        conditions=[COCHRAN],
    ),
    by_cell(
        "partition.lancaster",
        lancaster,
        title="Lancaster",
        formula="Term i,j is G² of the 2×2 table that sets cell i,j against the cells above it and "
        "to its left. The terms add up to G².",
        citation="@Lancaster1949",
        ordered=["rows", "columns"],
        rank=1,
        conditions=[_TERMS],
    ),
]

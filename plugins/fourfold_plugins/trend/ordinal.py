"""Tests for an R×C table whose columns, or rows and columns, are ordered."""

from functools import partial

import attrs
import numpy as np

from fourfold import Method, Options, RByC, Values
from fourfold.conditions import COCHRAN, has_ordered_columns
from fourfold.numerics import (
    Floats,
    centred,
    chi_square_test,
    concordance,
    signed_root_test,
    z_test,
)
from fourfold_plugins.trend.scoring import correlation
from fourfold_plugins.trend.two_rows import are_in_view

_AMPLE = attrs.evolve(COCHRAN, name="")  # the exact test of independence asks another question
_CONSTANT = "Every subject has the same row score or column score, so there is nothing to test."


def linear_by_linear(table: RByC, options: Options) -> Values:
    r = correlation(table.counts.astype(float), table.row_scores, table.column_scores)
    return signed_root_test(r * np.sqrt(table.total - 1), options, _CONSTANT)


def kruskal_wallis(table: RByC, options: Options) -> Values:
    n = table.counts.astype(float)
    rows, columns = n.sum(axis=2), n.sum(axis=1)
    ranks = centred(columns.cumsum(axis=1) - columns / 2, columns)
    between = (np.einsum("mij,mj->mi", n, ranks) ** 2 / np.maximum(rows, 1)).sum(axis=1)
    statistic = (table.total - 1) * between / (columns * ranks**2).sum(axis=1)
    return chi_square_test(statistic, (rows > 0).sum(axis=1) - 1, _CONSTANT)


def _untied(totals: Floats) -> tuple[Floats, Floats]:
    """The ordered pairs, and the ordered triples, of subjects that are not all in one category."""
    n = totals.sum(axis=1, keepdims=True)
    pairs = totals * (n - totals)
    return pairs.sum(axis=1), (pairs * (n + totals - 3)).sum(axis=1)


def jonckheere_terpstra(table: RByC, options: Options) -> Values:
    counts, n = table.counts.astype(float), table.total.astype(float)
    agreeing, opposing = concordance(counts)
    row_pairs, row_triples = _untied(counts.sum(axis=2))
    column_pairs, column_triples = _untied(counts.sum(axis=1))
    variance = row_pairs * column_pairs / 2 + row_triples * column_triples / (
        9 * np.maximum(n - 2, 1)
    )
    excess = (counts * (agreeing - opposing)).sum(axis=(1, 2)) / 2
    return z_test(excess / np.sqrt(variance / (n * (n - 1))), options, _CONSTANT)


method = partial(
    Method,
    kind="r_by_c",
    vectorised=True,
    ordered=["rows", "columns"],
    traits=["symmetric"],
    conditions=[_AMPLE],
)

METHODS = [
    method(
        "test.linear-by-linear",
        linear_by_linear,
        title="Linear-by-linear (ordered)",
        formula="(N − 1)r² on 1 df, where r is the correlation of the row and column scores.",
        citation="@Mantel1963",
        aliases={
            "R": "coin::lbl_test",
            "SAS": "CHISQ, Mantel-Haenszel Chi-Square",
            "statsmodels": "Table.test_ordinal_association",
        },
        one_sided=True,
    ),
    method(
        "test.kruskal-wallis",
        kruskal_wallis,
        title="Kruskal-Wallis (ordered columns)",
        formula="The tie-corrected H for rows as groups and midranks of the columns, on R − 1 df.",
        citation="@KruskalWallis1952",
        aliases={"R": "kruskal.test", "SciPy": "kruskal", "Stata": "kwallis"},
        ordered=["columns"],
        default=lambda table: has_ordered_columns(table) and not are_in_view(table),
    ),
    method(
        "test.jonckheere-terpstra",
        jonckheere_terpstra,
        title="Jonckheere-Terpstra (ordered)",
        formula="z = (P − Q)/√v, for concordant and discordant pairs and their tie-corrected "
        "variance.",
        citation="@Terpstra1952; @Jonckheere1954",
        aliases={"R": "cor.test(method='kendall', exact=FALSE)", "SAS": "JT"},
        one_sided=True,
        default=False,
    ),
]

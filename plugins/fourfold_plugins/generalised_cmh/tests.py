"""One quadratic form, under five choices of scores (Landis, Heyman and Koch 1978)."""

from collections.abc import Callable, Iterator
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Limit, Method, Note, Options, Stratified, Values
from fourfold.conditions import MANTEL_FLEISS
from fourfold.numerics import Floats, chi_square_test, independence, normal_p
from fourfold_plugins.generalised_cmh.kinds import StratifiedRByC

# From each stratum's totals and the table's own scores: a row of scores for each contrast.
Scoring = Callable[[Floats, tuple[float, ...]], Floats]


def nominal(totals: Floats, scores: tuple[float, ...]) -> Floats:
    """An indicator of each level but the first."""
    size = totals.shape[-1]
    return np.broadcast_to(np.eye(size)[1:], (*totals.shape[:-1], size - 1, size))


def given(totals: Floats, scores: tuple[float, ...]) -> Floats:
    scaled = (np.array(scores) - scores[0]) / (np.ptp(scores) or 1)
    return np.broadcast_to(scaled, totals.shape)[..., np.newaxis, :]


def ridits(totals: Floats, scores: tuple[float, ...]) -> Floats:
    midranks = totals.cumsum(axis=-1) - (totals - 1) / 2
    return np.asarray(midranks / (totals.sum(axis=-1, keepdims=True) + 1))[..., np.newaxis, :]


def _centred(scores: Floats, totals: Floats) -> Floats:
    """Exactly 0 where the levels in use share one score."""
    weights = totals[..., np.newaxis, :]
    shifted = scores - np.take_along_axis(scores, weights.argmax(axis=-1, keepdims=True), axis=-1)
    size = np.maximum(weights.sum(axis=-1, keepdims=True), 1)
    return np.asarray(shifted - (shifted * weights).sum(axis=-1, keepdims=True) / size)


def _covariance(a: Floats, rows: Floats, b: Floats, columns: Floats) -> Floats:
    left, right = (
        np.einsum("mkai,mki,mkbi->mkab", x, totals, x)
        for x, totals in ((_centred(a, rows), rows), (_centred(b, columns), columns))
    )
    left = left / np.maximum(rows.sum(axis=-1) - 1, 1)[..., np.newaxis, np.newaxis]
    size = left.shape[-1] * right.shape[-1]
    return np.asarray(
        np.einsum("mkab,mkcd->macbd", left, right, optimize=True).reshape(-1, size, size)
    )


def _informative(table: StratifiedRByC) -> Floats:
    """The counts, less the strata that have only one row or one column in use."""
    n = table.counts
    has_two = (n.any(axis=-1).sum(axis=-1) > 1) & (n.any(axis=-2).sum(axis=-1) > 1)
    return np.asarray(n * has_two[..., np.newaxis, np.newaxis], dtype=float)


def quadratic(
    table: StratifiedRByC, options: Options, by_row: Scoring, by_column: Scoring
) -> Values:
    n = _informative(table)
    rows, columns = n.sum(axis=-1), n.sum(axis=-2)
    a, b = by_row(rows, table.row_scores), by_column(columns, table.column_scores)
    g = np.einsum("mkai,mkij,mkbj->mab", _centred(a, rows), n, _centred(b, columns), optimize=True)
    g, v = g.reshape(len(n), -1), _covariance(a, rows, b, columns)
    # The rank depends only on which margins are in use, so strata of any sizes cannot hide it.
    sizes, basis = np.linalg.eigh(_covariance(a, np.sign(rows), b, np.sign(columns)))
    is_kept = sizes > 1e-11 * sizes[:, -1:]
    basis = basis * is_kept[:, np.newaxis]
    reduced = basis.swapaxes(1, 2) @ v @ basis + np.eye(g.shape[1]) * ~is_kept[:, np.newaxis]
    projected = np.einsum("mij,mi->mj", basis, g)
    statistic = (projected * np.linalg.solve(reduced, projected[..., np.newaxis])[..., 0]).sum(
        axis=1
    )
    values = chi_square_test(statistic, df := is_kept.sum(axis=1), _NOTHING)
    if options.alternative != "two-sided":
        if g.shape[1] > 1:
            return Values(
                notes=[Note("With more than two rows it has no one-sided form.", status="skipped")]
            )
        z = np.where(df > 0, g[:, 0] / np.sqrt(v[:, 0, 0]), np.nan)
        values = attrs.evolve(values, p_value=normal_p(z, options.alternative))
    usual = _free(table, -1, by_row) * _free(table, -2, by_column)
    return attrs.evolve(values, notes=[*values.notes, *_remarks(n, df, usual)])


def _free(table: StratifiedRByC, summed: int, scoring: Scoring) -> Floats:
    in_use = table.counts.any(axis=(1, summed)).sum(axis=-1)
    return np.asarray(in_use - 1 if scoring is nominal else np.ones(len(in_use)))


def _remarks(n: Floats, df: Floats, usual: Floats) -> Iterator[Note]:
    idle = (~n.any(axis=(-2, -1))).sum(axis=-1)
    text = "Strata with only one row or one column in use add nothing: {figure} here."
    yield Note(text, idle > 0, figure=idle, status="ok")
    is_low = (df > 0) & (df < usual)
    for size in np.unique(usual[is_low]).tolist():
        text = f"The covariance is singular, so there are {{figure}} df in place of {size:g}."
        yield Note(text, is_low & (usual == size), figure=df)


def _unless_fourfold(rule: str, check: Callable[[Floats], Iterator[Note]]) -> Condition:
    def either(table: StratifiedRByC, options: Options) -> Iterator[Note]:
        if table.counts.shape[-2:] != (2, 2):
            yield from check(_informative(table))
            return
        filler = np.broadcast_to([[0, 1], [0, 1]], (len(table.counts), 1, 2, 2))  # it adds nothing
        yield from MANTEL_FLEISS.check(
            Stratified(np.concatenate([table.counts, filler], axis=1)), options
        )

    return Condition(f"{rule}; for 2×2 strata, {MANTEL_FLEISS.rule}", either)


def _cochran(n: Floats) -> Iterator[Note]:
    expected = np.nan_to_num(independence(n).expected).sum(axis=1)
    in_use = np.where(expected > 0, expected, np.inf)
    least = in_use.min(axis=(1, 2))
    percent = 100 * (in_use < 5).sum(axis=(1, 2)) / (expected > 0).sum(axis=(1, 2))
    yield Note("The smallest summed expected count is {figure}, under 1.", least < 1, figure=least)
    text = "{figure}% of the summed expected counts are under 5, more than a fifth."
    yield Note(text, percent > 20, figure=percent)


def _rows_of_five(n: Floats) -> Iterator[Note]:
    totals = n.sum(axis=(1, 3))
    least = np.where(totals > 0, totals, np.inf).min(axis=1)
    yield Note("A row has {figure} subjects in all, under 5.", least < 5, figure=least)


def _twenty(n: Floats) -> Iterator[Note]:
    total = n.sum(axis=(1, 2, 3))
    yield Note("The informative strata hold {figure} subjects, under 20.", total < 20, figure=total)


_NOTHING = (
    "No stratum has two rows and two columns whose scores differ, so there is nothing to test."
)
_FORM = "GᵀV⁺G on rank(V) df, for the sum G over the strata of observed less expected "

method = partial(
    Method,
    kind="stratified_r_by_c",
    vectorised=True,
    citation="@LandisHeymanKoch1978",
    limit=Limit("cells in a stratum", 400, 1_600, size=lambda table: table.counts[0, 0].size),
    traits=["symmetric"],
)
means = partial(
    method,
    one_sided=True,
    ordered=["columns"],
    conditions=[_unless_fourfold("every row totals at least 5", _rows_of_five)],
)
correlation = partial(
    method,
    one_sided=True,
    ordered=["rows", "columns"],
    conditions=[_unless_fourfold("there are at least 20 subjects", _twenty)],
)

METHODS = [
    method(
        "test.general-association",
        partial(quadratic, by_row=nominal, by_column=nominal),
        title="General association",
        formula=_FORM + "counts.",
        aliases={"R": "mantelhaen.test; coin::cmh_test", "SAS": "CMH, General Association"},
        conditions=[
            _unless_fourfold("Cochran's rule holds for the summed expected counts", _cochran)
        ],
        rank=10,
    ),
    means(
        "test.row-mean-scores",
        partial(quadratic, by_row=nominal, by_column=given),
        title="Row mean scores (ordered columns)",
        formula=_FORM + "column scores in each row.",
        aliases={"R": "vcdExtra::CMHtest, rmeans", "SAS": "CMH, Row Mean Scores Differ"},
    ),
    means(
        "test.van-elteren",
        partial(quadratic, by_row=nominal, by_column=ridits),
        title="van Elteren (ordered columns)",
        formula=_FORM + "midranks over N + 1 in each row.",
        citation="@vanElteren1960",
        aliases={"SAS": "CMH SCORES=MODRIDIT, Row Mean Scores Differ; stratified Wilcoxon"},
    ),
    correlation(
        "test.correlation",
        partial(quadratic, by_row=given, by_column=given),
        title="Correlation (ordered rows and columns)",
        formula=_FORM + "products of the row and column scores.",
        citation="@Mantel1963",
        aliases={"R": "coin::lbl_test", "SAS": "CMH, Nonzero Correlation"},
    ),
    correlation(
        "test.rank-correlation",
        partial(quadratic, by_row=ridits, by_column=ridits),
        title="Rank correlation (ordered rows and columns)",
        formula=_FORM + "products of the row and column midranks over N + 1.",
        aliases={"SAS": "CMH SCORES=MODRIDIT, Nonzero Correlation"},
        default=False,
    ),
]

"""Chi-square tests that the strata share one effect."""

from collections.abc import Iterator
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Method, Note, Options, Stratified, Values
from fourfold.conditions import COMMON_EFFECT, SMALL_SAMPLE, cochran_rule
from fourfold.numerics import (
    Bools,
    Floats,
    chi_square_test,
    fitted_cells,
    informative,
)
from fourfold_plugins.mantel_haenszel.effects import (
    NAMES,
    effects_of,
    needs_risks,
    remarks,
    uncorrected,
)
from fourfold_plugins.mantel_haenszel.pooled import common_odds_ratio


def _test(statistic: Floats, kept: Bools, undefined: str, instead: str) -> Values:
    df = kept.sum(axis=-1) - 1
    notes = [
        Note("Fewer than two strata have no empty margin, so there are none to compare.", df < 1),
        Note(undefined, (df >= 1) & np.isnan(statistic), instead=instead),
    ]
    return attrs.evolve(chi_square_test(statistic, df), notes=notes)


def woolf(table: Stratified, options: Options, added: float = 0) -> Values:
    kept = informative(*table.cells)
    a, b, c, d = (np.where(kept, cell + added, 1) for cell in table.cells)
    logs, weights = np.log(a * d / (b * c)), kept / (1 / a + 1 / b + 1 / c + 1 / d)
    mean = (weights * logs).sum(axis=-1, keepdims=True) / weights.sum(axis=-1, keepdims=True)
    reason = "A zero cell leaves a log odds ratio undefined."
    return _test((weights * (logs - mean) ** 2).sum(axis=-1), kept, reason, "homogeneity.tarone")


def breslow_day(table: Stratified, options: Options, tarone: bool = False) -> Values:
    cells = table.cells
    kept, common = informative(*cells), common_odds_ratio(*cells)
    common = np.where((common > 0) & (common < np.inf), common, np.nan)
    fitted, gap = fitted_cells(common[:, np.newaxis], *cells)
    gap, variance = np.where(kept, gap, 0), np.where(kept, 1 / sum(1 / cell for cell in fitted), 0)
    statistic = np.where(kept, gap**2 / variance, 0).sum(axis=-1)
    if tarone:
        statistic = np.maximum(statistic - gap.sum(axis=-1) ** 2 / variance.sum(axis=-1), 0)
    reason = "The pooled odds ratio is 0 or inf, so the statistic is undefined."
    return _test(statistic, kept, reason, "homogeneity.zelen")


def cochran_q(table: Stratified, options: Options, target: str) -> Values:
    effects = effects_of(table, target)
    q, df = effects.pooled()[2], effects.df
    share = np.where(df > 0, np.maximum(1 - df / q, 0), np.nan)
    said = Note(
        "The estimate is I², the share of the variation that is beyond chance.", df > 0, status="ok"
    )
    return attrs.evolve(
        chi_square_test(q, df), estimate=share, notes=[*remarks(table, target), said]
    )


def _fitted(table: Stratified) -> Floats:
    """``[cell, table, stratum]`` expected at a common odds ratio; inf with an empty margin."""
    cells = table.cells
    kept, common = informative(*cells), common_odds_ratio(*cells)
    common = np.where((common > 0) & (common < np.inf), common, 1)
    return np.where(kept, fitted_cells(common[:, np.newaxis], *cells)[0], np.inf).round(9)


def _testable(table: Stratified) -> tuple[Stratified, Bools]:
    """The ample strata alone, if as a whole they are too sparse; and where a test is valid."""
    fitted = _fitted(table)
    rule, smallest = cochran_rule(fitted, axis=(0, 2)), fitted.min(axis=0)
    is_valid = np.isfinite(rule.least) & ~(rule.is_under_one | rule.is_over_a_fifth)
    is_ample = (smallest >= 5) & (smallest < np.inf)
    is_narrowed = ~is_valid & (is_ample.sum(axis=1) > 1)
    is_left_out = (is_narrowed[:, np.newaxis] & ~is_ample)[..., np.newaxis, np.newaxis]
    return Stratified(np.where(is_left_out, 0, table.counts)), is_valid | is_narrowed


def _ample_strata(table: Stratified, options: Options) -> Iterator[Note]:
    rule = cochran_rule(_fitted(table), axis=(0, 2))
    text = "{figure}% of the strata's expected counts are under 5, more than a fifth."
    yield Note(text, rule.is_over_a_fifth, figure=rule.percent)
    text = "The smallest expected count in a stratum is {figure}, under 1."
    yield Note(text, rule.is_under_one & ~rule.is_over_a_fifth, figure=rule.least)


def _is_homogeneous(table: Stratified, options: Options, target: str) -> Iterator[Note]:
    """On the target's own scale; and not at all in sparse strata, where the tests are not valid."""
    given, (table, is_valid) = table, _testable(table)
    if target == "or":
        test, p = "Breslow-Day", np.asarray(breslow_day(table, options).p_value)
    else:
        test, p = "Cochran's Q", np.asarray(cochran_q(table, options, target).p_value)
    differs, tiny = (p <= 0.05) & is_valid, p < 1e-300
    is_whole = (table.counts == given.counts).all(axis=(1, 2, 3))
    text = (
        f"The {NAMES[target]} differs between {{}} ({test} p {{}}); analyse each on its own, "
        f"or take their mean by random effects, as {target}.reml-hartung-knapp does."
    )
    for strata, where in (("strata", is_whole), ("the strata that are not sparse", ~is_whole)):
        yield Note(text.format(strata, "= {figure}"), differs & where & ~tiny, figure=p)
        yield Note(text.format(strata, "< 1e-300"), differs & where & tiny)


_AMPLE_STRATA = Condition(
    "no expected count in a stratum is under 1, and at most a fifth are under 5",
    _ample_strata,
    name=SMALL_SAMPLE,
)
CONDITIONS = [
    attrs.evolve(condition, check=partial(_is_homogeneous, target=target))
    for target, condition in COMMON_EFFECT.items()
]


method = partial(
    Method, kind="stratified", vectorised=True, traits=["symmetric"], conditions=[_AMPLE_STRATA]
)

METHODS = [
    method(
        "homogeneity.woolf",
        woolf,
        title="Woolf",
        formula="Σ(y − ȳ)²/v on K − 1 df, for log odds ratios y with Woolf's variances v.",
        citation="@Woolf1955",
        aliases={"R": "vcd::woolf_test"},
        default=False,
    ),
    method(
        "homogeneity.woolf-corrected",
        partial(woolf, added=0.5),
        title="Woolf, with ½ added",
        formula="Woolf's test with ½ added to every cell.",
        citation="@Woolf1955",
        aliases={"R": "vcd::woolf_test, on a table with a zero"},
        default=False,
    ),
    method(
        "homogeneity.breslow-day",
        breslow_day,
        title="Breslow-Day",
        formula="Σ(a − A)²/u on K − 1 df. A is fitted at the Mantel-Haenszel odds ratio, and 1/u "
        "sums the reciprocals of the fitted cells.",
        citation="@BreslowDay1980",
        aliases={
            "SAS": "CMH, Breslow-Day Test",
            "Stata": "cc, bd",
            "statsmodels": "StratifiedTable.test_equal_odds",
        },
    ),
    method(
        "homogeneity.tarone",
        partial(breslow_day, tarone=True),
        title="Tarone",
        formula="The Breslow-Day statistic minus (Σ(a − A))²/Σu.",
        citation="@Tarone1985",
        aliases={
            "SAS": "CMH BDT",
            "Stata": "cc, tarone",
            "statsmodels": "StratifiedTable.test_equal_odds(adjust=True)",
        },
        rank=10,
    ),
    *(
        method(
            f"homogeneity.cochran-q-{target}",
            partial(cochran_q, target=target),
            title=f"Cochran's Q and I², {name}",
            formula="Q = Σ(y − ȳ)²/v on K − 1 df, for the strata's effects y, with ratios on "
            "the log scale. The estimate is I² = max(0, 1 − (K − 1)/Q).",
            citation="@Cochran1954combination; @HigginsThompson2002",
            aliases={
                "R": "metafor::rma, heterogeneity",
                "Stata": "meta summarize",
                "statsmodels": "combine_effects",
            },
            quantity=f"I² for the {name}",
            traits=[],
            applies=None if target == "or" else needs_risks,
            conditions=[
                _AMPLE_STRATA if target == "or" else attrs.evolve(_AMPLE_STRATA, name=""),
                uncorrected(target),
            ],
            default=False,
        )
        for target, name in NAMES.items()
    ),
]

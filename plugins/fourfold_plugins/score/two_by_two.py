"""Score and likelihood intervals for two independent groups."""

from functools import partial

import attrs
import numpy as np

from fourfold import Method, Note, Options, TwoByTwo, Values
from fourfold.conditions import (
    EXPECTED_COUNTS,
    each_count_at_least,
    each_sample_at_least,
)
from fourfold.numerics import Floats, difference_score, normal_p, ratio_score, with_z_test
from fourfold_plugins.score import statistics
from fourfold_plugins.score.inverting import interval
from fourfold_plugins.score.skewness import mild_skew

_SCORERS: dict[str, statistics.Scorer] = {
    "rd": difference_score,
    "rr": ratio_score,
    "or": statistics.odds_score,
}


def score(table: TwoByTwo, options: Options, target: str) -> Values:
    return interval(table, options, target, partial(statistics.plain, _SCORERS[target]))


def miettinen_nurminen(table: TwoByTwo, options: Options, target: str) -> Values:
    return interval(
        table, options, target, partial(statistics.miettinen_nurminen, _SCORERS[target])
    )


def skew_corrected(table: TwoByTwo, options: Options, target: str) -> Values:
    scorer = partial(statistics.odds_score, unbiased=True) if target == "or" else _SCORERS[target]

    def searched(theta: Floats, *cells: Floats) -> Floats:
        z, g, t = statistics.skew_corrected(scorer, theta, *cells)
        return np.where(np.isnan(t), z - g * (options.z**2 - 1), t)

    values = interval(table, options, target, searched)
    _, _, t = statistics.skew_corrected(scorer, np.array(options.null), *table.cells)
    text = (
        "The corrected statistic is not real at the null, so there is no p-value; "
        f"use {target}.miettinen-nurminen."
    )
    doubt = (
        "At so low a level a zero cell can give the limits several roots; "
        f"use {target}.miettinen-nurminen."
    )
    is_doubtful = options.z < 1 and (table.counts == 0).any(axis=(1, 2))
    notes = [*values.notes, Note(text, np.isnan(t)), Note(doubt, is_doubtful)]
    values = attrs.evolve(values, p_value=normal_p(t, options.alternative), notes=notes)
    return with_z_test(values, lambda null: t, options)


def _skewness(target: str, theta: Floats, table: TwoByTwo) -> Floats:
    found = _SCORERS[target](theta, *table.cells)
    return np.asarray(found.third_moment / found.variance**1.5)


# The score intervals for a target, and the hybrids that are built like them, share these.
CONDITIONS = {
    target: [
        mild_skew(partial(score, target=target), partial(_skewness, target)),
        each_sample_at_least(5),
    ]
    for target in _SCORERS
}

_MIETTINEN_NURMINEN = "Miettinen and Nurminen 1985, Statistics in Medicine 4:213-226"
_CORNFIELD = "Cornfield 1956"
_CONTRASTS = {
    "rd": "p1 − p2 − θ",
    "rr": "p1 − θ·p2",
    "or": "a minus its fitted value",
}
_NAMES = {
    "rd": {
        "R": "ratesci::scoreci(skew=FALSE)",
        "SAS": "RISKDIFF(CL=MN)",
        "statsmodels": "confint_proportions_2indep(method='score')",
    },
    "rr": {"R": "ratesci::scoreci(contrast='RR', skew=FALSE)", "SAS": "RELRISK(CL=SCORE)"},
    "or": {
        "R": "ratesci::scoreci(contrast='OR', skew=FALSE, or_bias=FALSE)",
        "SAS": "OR(CL=SCORE)",
    },
}


def _formula(target: str) -> str:
    return (
        f"The θ at which |S| ≤ z√V, where S is {_CONTRASTS[target]} and V its variance at the "
        "risks likeliest under θ."
    )


method = partial(
    Method, vectorised=True, one_sided=True, default=False, traits=["symmetric", "dual"]
)

METHODS = [
    method(
        "rd.mee",
        partial(score, target="rd"),
        title="Mee",
        formula=_formula("rd"),
        citation="Mee 1984",
        aliases={
            "R": "ratesci::scoreci(skew=FALSE, bcf=FALSE)",
            "SAS": "RISKDIFF(CL=MN(CORRECT=NO)); Farrington-Manning test",
        },
        conditions=CONDITIONS["rd"],
    ),
    method(
        "rr.koopman",
        partial(score, target="rr"),
        title="Koopman",
        formula=_formula("rr"),
        citation="Koopman 1984",
        aliases={"R": "PropCIs::riskscoreci", "SAS": "RELRISK(CL=SCORE(CORRECT=NO))"},
        default=True,
        rank=10,
        remedies=[EXPECTED_COUNTS.name],
        planned=2,
        conditions=CONDITIONS["rr"],
    ),
    method(
        "or.score",
        partial(score, target="or"),
        title="Score",
        formula=_formula("or"),
        citation="Cornfield 1956; Miettinen and Nurminen 1985",
        aliases={
            "R": "contingencytables::Uncorrected_asymptotic_score_CI_2x2",
            "Stata": "cci, cornfield",
        },
        stands_in_for="or.baptista-pike-mid-p",
        rank=10,
        planned=3,
        conditions=CONDITIONS["or"],
    ),
    method(
        "or.cornfield",
        partial(interval, target="or", statistic=statistics.cornfield),
        title="Cornfield",
        formula="The score interval with |a − its fitted value| reduced by ½, but not below 0.",
        citation=_CORNFIELD,
        aliases={"R": "ratesci::scoreci(contrast='OR', cc=0.5)"},
        conditions=[each_sample_at_least(5)],
    ),
    method(
        "or.profile-likelihood",
        partial(interval, target="or", statistic=statistics.signed_root),
        title="Profile likelihood",
        formula="The odds ratios at which the deviance of the two binomials is at most z².",
        citation=_MIETTINEN_NURMINEN,
        aliases={"R": "confint(glm(family=binomial))", "SAS": "OR(CL=LR)"},
        conditions=[each_count_at_least(5)],
    ),
    *(
        method(
            f"{target}.miettinen-nurminen",
            partial(miettinen_nurminen, target=target),
            title="Miettinen-Nurminen",
            formula=_formula(target) + " V is multiplied by N/(N − 1).",
            citation=_MIETTINEN_NURMINEN,
            aliases=_NAMES[target],
            default=target == "rd",
            rank=10 if target == "rd" else 0,
            remedies=[EXPECTED_COUNTS.name] if target == "rd" else [],
            planned=1 if target == "rd" else 0,
            conditions=CONDITIONS[target],
        )
        for target in _SCORERS
    ),
    *(
        method(
            f"{target}.skew-corrected-score",
            partial(skew_corrected, target=target),
            title="Skew-corrected score (SCAS)",
            formula="The Miettinen-Nurminen statistic Z with limits at Z − g(z² − 1) = ±z, where g "
            "is a sixth of its skewness."
            + (" Its bias is removed first." if target == "or" else ""),
            citation="Laud 2017, Pharmaceutical Statistics 16:334-348",
            aliases={"R": f"ratesci::scoreci(contrast='{target.upper()}')"},
            traits=["symmetric", "hull"],
            conditions=[each_sample_at_least(5)],
        )
        for target in _SCORERS
    ),
]

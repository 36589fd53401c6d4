"""Score and likelihood intervals for two independent groups."""

from functools import partial

import numpy as np

from fourfold import Method, Options, TwoByTwo, Values
from fourfold.conditions import (
    EXPECTED_COUNTS,
    each_count_at_least,
    each_sample_at_least,
    spread_in_each_group,
)
from fourfold.numerics import Floats
from fourfold_plugins.score import correcting, statistics
from fourfold_plugins.score.inverting import interval
from fourfold_plugins.score.skewness import mild_skew, no_small_group_alone, small_tail, two_groups
from fourfold_plugins.score.statistics import SCORERS


def score(table: TwoByTwo, options: Options, target: str) -> Values:
    return interval(table, options, target, partial(statistics.plain, SCORERS[target]))


def miettinen_nurminen(table: TwoByTwo, options: Options, target: str) -> Values:
    return interval(table, options, target, partial(statistics.miettinen_nurminen, SCORERS[target]))


def skew_corrected(table: TwoByTwo, options: Options, target: str, lost: int = 1) -> Values:
    return correcting.skew_corrected(
        partial(statistics.moments, statistics.UNBIASED[target], lost),
        table.cells,
        partial(interval, table, options, target),
        options,
        f"{target}.miettinen-nurminen",
    )


def _skewness(target: str, theta: Floats, table: TwoByTwo) -> Floats:
    found = SCORERS[target](theta, *table.cells)
    return np.asarray(found.third_moment / found.variance**1.5)


def _fitted(target: str, theta: Floats, table: TwoByTwo) -> tuple[Floats, Floats]:
    return two_groups(target, theta, table.counts.astype(float))


# The score intervals for a target, and the hybrids that are built like them, share these.
CONDITIONS = {
    target: [
        mild_skew(partial(score, target=target), partial(_skewness, target)),
        small_tail(partial(score, target=target), partial(_fitted, target)),
        no_small_group_alone(partial(score, target=target), partial(_fitted, target)),
        each_sample_at_least(5),
    ]
    for target in SCORERS
}

_CONTRASTS = {
    "rd": "p1 − p2 − θ",
    "rr": "p1 − θ·p2",
    "or": "a minus its fitted value",
}
_NAMES = {
    "rd": {
        "R": "ratesci::scoreci(skew=FALSE); DescTools::BinomDiffCI(method='mn')",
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
        citation="@Mee1984",
        aliases={
            "R": "ratesci::scoreci(skew=FALSE, bcf=FALSE); DescTools::BinomDiffCI(method='mee')",
            "SAS": "RISKDIFF(CL=MN(CORRECT=NO)); Farrington-Manning test",
        },
        conditions=CONDITIONS["rd"],
    ),
    method(
        "rr.koopman",
        partial(score, target="rr"),
        title="Koopman",
        formula=_formula("rr"),
        citation="@Koopman1984",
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
        citation="@Cornfield1956; @MiettinenNurminen1985",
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
        citation="@Cornfield1956",
        aliases={"R": "ratesci::scoreci(contrast='OR', cc=0.5)"},
        conditions=[each_sample_at_least(5)],
    ),
    method(
        "or.profile-likelihood",
        partial(interval, target="or", statistic=statistics.signed_root),
        title="Profile likelihood",
        formula="The odds ratios at which the deviance of the two binomials is at most z².",
        citation="@MiettinenNurminen1985",
        aliases={"R": "confint(glm(family=binomial))", "SAS": "OR(CL=LR)"},
        conditions=[each_count_at_least(5)],
    ),
    *(
        method(
            f"{target}.miettinen-nurminen",
            partial(miettinen_nurminen, target=target),
            title="Miettinen-Nurminen",
            formula=_formula(target) + " V is multiplied by N/(N − 1).",
            citation="@MiettinenNurminen1985",
            aliases=_NAMES[target],
            default=target == "rd",
            rank=10 if target == "rd" else 0,
            remedies=[EXPECTED_COUNTS.name] if target == "rd" else [],
            planned=1 if target == "rd" else 0,
            conditions=CONDITIONS[target],
        )
        for target in SCORERS
    ),
    *(
        method(
            f"{target}.skew-corrected-score",
            partial(skew_corrected, target=target),
            title="Skew-corrected score (SCAS)",
            formula="The Miettinen-Nurminen statistic Z with limits at Z − g(z² − 1) = ±z, where g "
            "is a sixth of its skewness."
            + (" Its bias is removed first." if target == "or" else ""),
            citation="@Laud2017",
            aliases={"R": f"ratesci::scoreci(contrast='{target.upper()}')"},
            traits=["symmetric", "hull"],
            conditions=[each_sample_at_least(5)],
        )
        for target in SCORERS
    ),
    *(
        method(
            f"{target}.gart-nam",
            partial(skew_corrected, target=target, lost=0),
            title="Gart-Nam",
            formula="The skew-corrected score interval without the factor N/(N − 1).",
            citation=paper,
            aliases={"R": f"ratesci::scoreci(contrast='{target.upper()}', bcf=FALSE)"},
            traits=["symmetric", "hull"],
            conditions=[each_sample_at_least(5)],
        )
        for target, paper in (
            ("rd", "@GartNam1990"),
            ("rr", "@GartNam1988"),
        )
    ),
    *(
        method(
            f"{target}.profile-likelihood",
            partial(interval, target=target, statistic=partial(statistics.profile, target)),
            title="Profile likelihood",
            formula="The θ at which the deviance of the two binomials is at most z².",
            citation="@MiettinenNurminen1985",
            aliases=names,
            conditions=[spread_in_each_group(5, instead)],
        )
        for target, instead, names in (
            ("rd", "rd.miettinen-nurminen", {"diff-binom-confint": "true-profile"}),
            ("rr", "rr.koopman", {"SAS": "RELRISK(CL=LR)"}),
        )
    ),
]

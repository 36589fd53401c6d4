"""Rank methods for two groups: Wilcoxon, Brunner-Munzel, superiority and win odds."""

from functools import partial

import numpy as np
from scipy import special

from fourfold import Note, Options, Values
from fourfold.conditions import tilted_tail
from fourfold.numerics import Floats, normal_p, student_p, z_test
from fourfold_plugins.trend.two_rows import (
    EXACT_TEST,
    READING,
    TEN_A_ROW,
    are_in_view,
    method,
    small_tails,
)


def _no_error(t: Floats) -> Note:
    text = "The rows do not overlap, or one has a single subject, so there is no standard error."
    return Note(text, np.isnan(t), instead=EXACT_TEST)


def _before(counts: Floats) -> Floats:
    """How many subjects are in an earlier column, with those in the same one counted half."""
    return np.asarray(counts.cumsum(axis=-1) - counts / 2)


def wilcoxon(counts: Floats, options: Options, correction: float = 0) -> Values:
    (n1, n2), columns = counts.sum(axis=2).T, counts.sum(axis=1)
    n = (n1 + n2)[:, np.newaxis]
    excess = (counts[:, 1] * (_before(counts[:, 0]) - n1[:, np.newaxis] / 2)).sum(axis=1)
    variance = n1 * n2 * (columns * (n - columns) * (n + columns) / (12 * n * (n - 1))).sum(axis=1)
    return z_test(
        np.sign(excess) * np.maximum(abs(excess) - correction, 0) / np.sqrt(variance), options
    )


def _superiority(counts: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """θ, 1 − θ, their standard error (NaN if there is none) and its degrees of freedom."""
    sizes = counts.sum(axis=2)
    placements = (_before(counts) / sizes[..., np.newaxis])[:, ::-1]
    means = (counts * placements).sum(axis=2) / sizes
    gaps = placements - means[..., np.newaxis]
    parts = (counts * np.where(abs(gaps) > 1e-15, gaps, 0) ** 2).sum(axis=2) / (sizes * (sizes - 1))
    variance = np.where(parts.sum(axis=1) > 0, parts.sum(axis=1), np.nan)
    return (
        means[:, 1],
        means[:, 0],
        np.sqrt(variance),
        variance**2 / (parts**2 / (sizes - 1)).sum(axis=1),
    )


def brunner_munzel_test(counts: Floats, options: Options) -> Values:
    theta, rest, error, df = _superiority(counts)
    t = (theta - rest) / (2 * error)
    p = student_p(t, df, options.alternative)
    return Values(statistic=t, df=df, p_value=p, notes=[_no_error(t)])


def _interval(
    estimate: Floats, limits: Floats, top: float, t: Floats, p: Floats, options: Options
) -> Values:
    return Values(
        estimate=estimate,
        lower=np.where(np.isnan(t), 0, limits[0]),
        upper=np.where(np.isnan(t), top, limits[1]),
        statistic=t if options.is_null_stated else None,
        p_value=p,
        notes=[READING, _no_error(t)],
    )


def brunner_munzel(counts: Floats, options: Options) -> Values:
    theta, _, error, df = _superiority(counts)
    t, half = (theta - options.null) / error, -special.stdtrit(df, options.tail) * error
    p = student_p(t, df, options.alternative)
    return _interval(theta, np.array([theta - half, theta + half]), 1, t, p, options)


def logit(counts: Floats, options: Options, as_odds: bool) -> Values:
    theta, rest, error, _ = _superiority(counts)
    centre, error = np.log(theta / rest), error / (theta * rest)
    limits = centre + np.array([[-options.z], [options.z]]) * error
    z = (centre - (np.log if as_odds else special.logit)(options.null)) / error
    p = normal_p(z, options.alternative)
    if as_odds:
        return _interval(theta / rest, np.exp(limits), np.inf, z, p, options)
    return _interval(theta, special.expit(limits), 1, z, p, options)


def _tail_at(limit: Floats, counts: Floats) -> Floats:
    """A subject adds to θ its placement among the other row, over the size of its own."""
    sizes = counts.sum(axis=2, keepdims=True)
    adds = (_before(counts) / sizes)[:, ::-1] / sizes * [[-1], [1]]
    return tilted_tail(_superiority(counts)[0] - limit, counts, adds)


_OF_THE_LOGIT = [TEN_A_ROW, small_tails(partial(logit, as_odds=False), _tail_at)]
_THETA = (
    "θ is the chance that a subject of row 1 is in an earlier column than one of row 2, ties "
    "counting half"
)

METHODS = [
    method(
        "test.wilcoxon-mann-whitney",
        wilcoxon,
        title="Wilcoxon-Mann-Whitney (ordered columns)",
        formula="z = (P − Q)/2 over its tie-corrected standard error, for two rows.",
        citation="@MannWhitney1947",
        aliases={"R": "wilcox.test(correct=FALSE)", "Stata": "ranksum"},
        default=are_in_view,
    ),
    method(
        "test.wilcoxon-mann-whitney-cc",
        partial(wilcoxon, correction=0.5),
        title="Wilcoxon-Mann-Whitney, corrected (ordered columns)",
        formula="The same with (P − Q)/2 moved ½ towards 0, and no further.",
        citation="@MannWhitney1947",
        aliases={"R": "wilcox.test", "SAS": "NPAR1WAY WILCOXON", "SciPy": "mannwhitneyu"},
    ),
    method(
        "test.brunner-munzel",
        brunner_munzel_test,
        title="Brunner-Munzel (ordered columns)",
        formula=f"t = (θ − ½)/s on Satterthwaite's df, where {_THETA}.",
        citation="@BrunnerMunzel2000",
        aliases={"SciPy": "brunnermunzel", "statsmodels": "rank_compare_2ordinal"},
        parameter=None,
    ),
    method(
        "superiority.brunner-munzel",
        brunner_munzel,
        title="Brunner-Munzel",
        formula=f"θ ± t·s, where {_THETA}.",
        citation="@BrunnerMunzel2000",
        aliases={
            "R": "rankFD::rank.two.samples, relative effect",
            "statsmodels": "rank_compare_2ordinal",
        },
    ),
    method(
        "superiority.logit",
        partial(logit, as_odds=False),
        title="Logit",
        formula=f"logit θ ± z·s/(θ(1 − θ)), where {_THETA}.",
        citation="@PaulyAsendorfKonietschke2016",
        aliases={
            "R": "rankFD::rank.two.samples(method='logit')",
            "Others": "probabilistic index; win probability; area under the ROC curve",
        },
        default=are_in_view,
        rank=10,
        conditions=_OF_THE_LOGIT,
    ),
    method(
        "win-odds.logit",
        partial(logit, as_odds=True),
        title="Logit",
        formula="The odds of superiority.logit and of its limits.",
        citation="@BrunnerVandemeulebroeckeMutze2021",
        aliases={"R": "hce::calcWO"},
        default=are_in_view,
        rank=10,
        conditions=_OF_THE_LOGIT,
    ),
]

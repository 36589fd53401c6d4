"""Wald methods for matched pairs."""

from functools import partial

import attrs

from fourfold import Method, Options, Paired, Values
from fourfold.conditions import (
    DISCORDANT_PAIRS,
    each_sample_at_least,
)
from fourfold.numerics import log_wald_interval, no_information, wald_interval


def difference(
    table: Paired, options: Options, discordant: float = 0, concordant: float = 0, widen: float = 0
) -> Values:
    """The Wald interval after adding pseudo-counts to the discordant and concordant cells."""
    a, b, c, d = table.cells
    estimate = (b - c) / (a + b + c + d)
    b, c, agreeing = b + discordant, c + discordant, a + d + 2 * concordant
    n = agreeing + b + c
    variance = (agreeing * (b + c) + 4 * b * c) / (n * n * n)
    return wald_interval(
        estimate,
        variance,
        options,
        centre=(b - c) / n,
        correction=widen / n,
        instead="rd.tango",
        tested=True,
    )


def ratio(table: Paired, options: Options) -> Values:
    a, b, c, _ = table.cells
    variance = (b + c) / ((a + b) * (a + c))
    return log_wald_interval((a + b) / (a + c), variance, options, instead="rr.tang", tested=True)


def odds_ratio(table: Paired, options: Options) -> Values:
    _, b, c, _ = table.cells
    return log_wald_interval(b / c, 1 / b + 1 / c, options, instead="or.mid-p", tested=True)


def laplace(table: Paired, options: Options) -> Values:
    _, b, c, _ = table.cells
    variance, centre = 1 / (b + 1) + 1 / (c + 1), (b + 1) / (c + 1)
    values = log_wald_interval(b / c, variance, options, centre=centre, tested=True)
    return attrs.evolve(values, notes=[no_information(b / c)])


method = partial(
    Method,
    kind="paired",
    vectorised=True,
    one_sided=True,
    default=False,
    traits=["symmetric", "discordant"],
)

METHODS = [
    method(
        "rd.wald",
        difference,
        title="Wald",
        formula="(b − c)/N ± z√(b + c − (b − c)²/N)/N.",
        citation="@Newcombe1998paired, method 1",
        aliases={"R": "contingencytables::Wald_CI_diff_paired_2x2"},
        default=True,
        conditions=[DISCORDANT_PAIRS],
    ),
    method(
        "rd.wald-cc",
        partial(difference, widen=1),
        title="Wald, continuity-corrected",
        formula="The Wald interval widened by 1/N on each side (Fleiss).",
        citation="@Newcombe1998paired, method 2",
        conditions=[DISCORDANT_PAIRS],
    ),
    method(
        "rd.agresti-min",
        partial(difference, discordant=0.5, concordant=0.5),
        title="Agresti-Min",
        formula="The Wald limits after adding ½ to each cell.",
        citation="@AgrestiMin2005matched",
        aliases={"R": "contingencytables::Wald_CI_AgrestiMin_paired_2x2"},
        conditions=[each_sample_at_least(10)],
    ),
    method(
        "rd.bonett-price",
        partial(difference, discordant=1),
        title="Bonett-Price",
        formula="The Wald limits after adding 1 to b and to c.",
        citation="@BonettPrice2012",
        aliases={"R": "contingencytables::Wald_CI_BonettPrice_paired_2x2"},
        conditions=[each_sample_at_least(10)],
    ),
    method(
        "rr.wald",
        ratio,
        traits=["symmetric"],
        title="Wald",
        formula="ln rr ± z√((b + c)/((a + b)(a + c))); 0 to inf if either margin is 0.",
        citation="described in @FagerlandLydersenLaake2014",
        aliases={"R": "contingencytables::Wald_CI_ratio_paired_2x2"},
        default=True,
        conditions=[DISCORDANT_PAIRS],
    ),
    method(
        "or.wald",
        odds_ratio,
        title="Wald",
        formula="ln(b/c) ± z√(1/b + 1/c); 0 to inf if b or c is 0.",
        citation="described in @FagerlandLydersenLaake2014",
        aliases={"R": "contingencytables::Wald_CI_OR_paired_2x2"},
        conditions=[DISCORDANT_PAIRS],
        default=True,
    ),
    method(
        "or.wald-laplace",
        laplace,
        title="Wald, Laplace-adjusted",
        formula="The Wald limits after adding 1 to b and to c.",
        citation="described in @FagerlandLydersenLaake2014",
        aliases={"R": "contingencytables::Wald_CI_OR_Laplace_paired_2x2"},
        conditions=[each_sample_at_least(10)],
    ),
]

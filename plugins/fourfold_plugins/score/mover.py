"""MOVER intervals, which recover each side's variance from the Wilson limits of two proportions."""

from functools import partial

import attrs
import numpy as np

from fourfold import Method, Note, Options, Paired, TwoByTwo, Values
from fourfold.conditions import (
    each_sample_at_least,
    on_the_samples,
)
from fourfold.numerics import Floats, no_information
from fourfold_plugins.score import paired
from fourfold_plugins.score.binomial import corrected_wilson_limits
from fourfold_plugins.score.recovering import Component, difference, phi, point, ratio_of
from fourfold_plugins.score.two_by_two import CONDITIONS


def _risk(x: Floats, y: Floats, z: float, correction: float = 0) -> Component:
    n = x + y
    lower, upper = corrected_wilson_limits(x, n, z, correction)
    p = x / n
    return Component(p, p - lower, upper - p)


def _odds(x: Floats, y: Floats, z: float) -> Component:
    risk, rest = _risk(x, y, z), _risk(y, x, z)
    lower = (risk.value - risk.down) / (rest.value + rest.up)
    upper = (risk.value + risk.up) / (rest.value - rest.down)
    return Component(x / y, x / y - lower, upper - x / y)


def newcombe(table: TwoByTwo, options: Options, correction: float = 0) -> Values:
    a, b, c, d = table.cells
    return difference(
        _risk(a, b, options.z, correction), _risk(c, d, options.z, correction), options
    )


def ratio(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    return ratio_of(
        _risk(a, b, point(options)), _risk(c, d, point(options)), options, np.zeros_like(a)
    )


def odds_ratio(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    broken = (a * c == 0) & (b * d == 0)
    # Infinite odds are avoided by the equivalent ratio, (d/c)/(b/a).
    x1, y1, x2, y2 = np.where(b * d == 0, [d, c, b, a], [a, b, c, d])
    parts = _odds(x1, y1, point(options)), _odds(x2, y2, point(options))
    values = ratio_of(*parts, options, np.zeros_like(a), broken)
    text = "Both columns hold a zero, so the interval is 0 to inf."
    note = Note(text, broken, instead="or.baptista-pike-mid-p")
    estimate = a * d / (b * c)
    return attrs.evolve(values, estimate=estimate, notes=[note, no_information(estimate)])


def paired_newcombe(table: Paired, options: Options) -> Values:
    a, b, c, d = table.cells
    first, second = _risk(a + b, c + d, options.z), _risk(a + c, b + d, options.z)
    return difference(first, second, options, phi(table, shrunk=True))


def paired_ratio(table: Paired, options: Options) -> Values:
    a, b, c, d = table.cells
    first, second = _risk(a + b, c + d, point(options)), _risk(a + c, b + d, point(options))
    return ratio_of(first, second, options, phi(table, shrunk=False))


_RATIO = (
    "The lower limit L solves p1 − L·p2 = √((p1 − l1)² + L²(u2 − p2)²), for Wilson limits l and u."
)

method = partial(Method, vectorised=True, one_sided=True, default=False, traits=["symmetric"])

METHODS = [
    method(
        "rd.newcombe",
        newcombe,
        title="Newcombe",
        formula="From D − √((p1 − l1)² + (u2 − p2)²) to D + √((u1 − p1)² + (p2 − l2)²), for Wilson "
        "limits l and u.",
        citation="@Newcombe1998difference, method 10",
        aliases={
            "R": "DescTools::BinomDiffCI(method='score')",
            "SAS": "RISKDIFF(CL=NEWCOMBE)",
            "statsmodels": "confint_proportions_2indep(method='newcomb')",
        },
        default=True,
        conditions=CONDITIONS["rd"],
    ),
    method(
        "rd.newcombe-cc",
        partial(newcombe, correction=0.5),
        title="Newcombe, continuity-corrected",
        formula="Newcombe's interval from the continuity-corrected Wilson limits.",
        citation="@Newcombe1998difference, method 11",
        aliases={
            "R": "DescTools::BinomDiffCI(method='scorecc')",
            "SAS": "RISKDIFF(CL=NEWCOMBE(CORRECT))",
        },
        conditions=[each_sample_at_least(5)],
    ),
    method(
        "rr.mover-wilson",
        ratio,
        title="MOVER Wilson",
        formula=_RATIO,
        citation="@DonnerZou2012",
        aliases={"R": "ratesci::moverci(contrast='RR', type='wilson')"},
        conditions=CONDITIONS["rr"],
    ),
    method(
        "or.mover-wilson",
        on_the_samples(odds_ratio),
        title="MOVER Wilson",
        formula="As rr.mover-wilson, on the two odds with their Wilson limits turned into odds.",
        citation="@FagerlandNewcombe2013",
        aliases={"R": "ratesci::moverci(contrast='OR', type='wilson')"},
        conditions=CONDITIONS["or"],
    ),
    method(
        "rd.newcombe",
        paired_newcombe,
        kind="paired",
        title="Newcombe",
        formula="The square-and-add of the margins' Wilson limits, with their correlation φ; a "
        "positive ad − bc is first reduced by N/2.",
        citation="@Newcombe1998paired, method 10",
        aliases={"R": "contingencytables::Newcombe_square_and_add_CI_paired_2x2"},
        default=True,
        conditions=paired.CONDITIONS["rd"],
    ),
    method(
        "rr.mover-wilson",
        paired_ratio,
        kind="paired",
        title="MOVER Wilson",
        formula=_RATIO + " The sum of squares has a cross term for the correlation φ.",
        citation="@TangLiTang2010",
        aliases={"R": "ratesci::moverpairci(type='wilson', corc=FALSE)"},
        conditions=paired.CONDITIONS["rr"],
    ),
]

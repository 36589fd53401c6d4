"""MOVER intervals, which recover each side's variance from the Wilson limits of two proportions."""

from functools import partial
from typing import NamedTuple

import attrs
import numpy as np

from fourfold import Method, Note, Options, Paired, TwoByTwo, Values
from fourfold.conditions import (
    each_sample_at_least,
)
from fourfold.numerics import Bools, Floats, invert, no_information, standardise
from fourfold_plugins.score import paired
from fourfold_plugins.score.binomial import corrected_wilson_limits
from fourfold_plugins.score.inverting import RATIOS
from fourfold_plugins.score.two_by_two import CONDITIONS


class _Part(NamedTuple):
    """An estimate, and the distances to its limits."""

    value: Floats
    down: Floats
    up: Floats


def _risk(x: Floats, y: Floats, z: float, correction: float = 0) -> _Part:
    n = x + y
    lower, upper = corrected_wilson_limits(x, n, z, correction)
    p = x / n
    return _Part(p, p - lower, upper - p)


def _odds(x: Floats, y: Floats, z: float) -> _Part:
    risk, rest = _risk(x, y, z), _risk(y, x, z)
    lower = (risk.value - risk.down) / (rest.value + rest.up)
    upper = (risk.value + risk.up) / (rest.value - rest.down)
    return _Part(x / y, x / y - lower, upper - x / y)


def _squared(s: Floats, t: Floats, r: Floats | float) -> Floats:
    if isinstance(r, float):
        return s * s + t * t
    return np.asarray((s - t) ** 2 + 2 * (1 - r) * s * t)


def _difference(first: _Part, second: _Part, options: Options, r: Floats | float = 0.0) -> Values:
    estimate, sign = first.value - second.value, -1 if options.z < 0 else 1
    lower = estimate - sign * np.sqrt(_squared(first.down, second.up, r))
    upper = estimate + sign * np.sqrt(_squared(first.up, second.down, r))
    return Values(estimate=estimate, lower=lower, upper=upper)


def _point(options: Options) -> float:
    return max(abs(options.z), 1e-6)


def _ratio(
    first: _Part, second: _Part, options: Options, r: Floats, broken: Bools | bool = False
) -> Values:
    def statistic(theta: Floats, r: Floats, *parts: Floats) -> Floats:
        top, bottom = _Part(*parts[:3]), _Part(*parts[3:])
        gap = top.value - theta * bottom.value
        s, t = np.where(gap > 0, top.down, top.up), np.where(gap > 0, bottom.up, bottom.down)
        return _point(options) * standardise(gap, _squared(s, theta * t, r))

    centre = (2 * first.value + first.up - first.down) / (
        2 * second.value + second.up - second.down
    )
    spread = np.hypot(*(part.up / (part.value + part.up / 2) for part in (first, second))) / _point(
        options
    )
    return invert(
        statistic,
        (r, *first, *second),
        attrs.evolve(options, null=np.nan, is_null_stated=False),
        estimate=np.where(broken, np.nan, first.value / second.value),
        domain=RATIOS,
        centre=np.where(broken, 1, centre),
        spread=np.where(broken, 1, spread),
    )


def newcombe(table: TwoByTwo, options: Options, correction: float = 0) -> Values:
    a, b, c, d = table.cells
    return _difference(
        _risk(a, b, options.z, correction), _risk(c, d, options.z, correction), options
    )


def ratio(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    return _ratio(
        _risk(a, b, _point(options)), _risk(c, d, _point(options)), options, np.zeros_like(a)
    )


def odds_ratio(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    broken = (a * c == 0) & (b * d == 0)
    # Infinite odds are avoided by the equivalent ratio, (d/c)/(b/a).
    x1, y1, x2, y2 = np.where(b * d == 0, [d, c, b, a], [a, b, c, d])
    parts = _odds(x1, y1, _point(options)), _odds(x2, y2, _point(options))
    values = _ratio(*parts, options, np.zeros_like(a), broken)
    text = "Both columns hold a zero, so the interval is 0 to inf; use or.baptista-pike-mid-p."
    estimate = a * d / (b * c)
    return attrs.evolve(
        values, estimate=estimate, notes=[Note(text, broken), no_information(estimate)]
    )


def _phi(table: Paired, shrunk: bool) -> Floats:
    a, b, c, d = table.cells
    cross = a * d - b * c
    if shrunk:
        cross = np.where(cross > 0, np.maximum(cross - (a + b + c + d) / 2, 0), cross)
    return np.clip(standardise(cross, (a + b) * (c + d) * (a + c) * (b + d)), -1, 1)


def paired_newcombe(table: Paired, options: Options) -> Values:
    a, b, c, d = table.cells
    first, second = _risk(a + b, c + d, options.z), _risk(a + c, b + d, options.z)
    return _difference(first, second, options, _phi(table, shrunk=True))


def paired_ratio(table: Paired, options: Options) -> Values:
    a, b, c, d = table.cells
    first, second = _risk(a + b, c + d, _point(options)), _risk(a + c, b + d, _point(options))
    return _ratio(first, second, options, _phi(table, shrunk=False))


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
        citation="Newcombe 1998, Statistics in Medicine 17:873-890, method 10",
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
        citation="Newcombe 1998, Statistics in Medicine 17:873-890, method 11",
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
        citation="Donner and Zou 2012",
        aliases={"R": "ratesci::moverci(contrast='RR', type='wilson')"},
        conditions=CONDITIONS["rr"],
    ),
    method(
        "or.mover-wilson",
        odds_ratio,
        title="MOVER Wilson",
        formula="As rr.mover-wilson, on the two odds with their Wilson limits turned into odds.",
        citation="Fagerland and Newcombe 2013, Statistics in Medicine 32:2823-2836",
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
        citation="Newcombe 1998 (paired data), method 10",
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
        citation="Tang, Li and Tang 2010",
        aliases={"R": "ratesci::moverpairci(type='wilson', corc=FALSE)"},
        conditions=paired.CONDITIONS["rr"],
    ),
]

"""Wald methods for two independent groups."""

from functools import partial

import attrs
import numpy as np

from fourfold import Method, Note, Options, TwoByTwo, Values
from fourfold.conditions import (
    EXPECTED_COUNTS,
    as_sampled,
    each_count_at_least,
    each_sample_at_least,
    spread_in_each_group,
)
from fourfold.numerics import Floats, no_information, unpooled_z, wald_interval, z_test, zero_error
from fourfold_plugins.wald import formulas
from fourfold_plugins.wald.formulas import Cells

_RD, _RR, _OR = "rd.miettinen-nurminen", "rr.koopman", "or.baptista-pike-mid-p"


def wald_cc(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = cells = table.cells
    variance, correction = formulas.difference_variance(*cells), (1 / (a + b) + 1 / (c + d)) / 2
    return wald_interval(
        formulas.difference(*cells),
        variance,
        options,
        correction=correction,
        instead=_RD,
        tested=True,
    )


def agresti_caffo(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    n1, n2 = a + b, c + d
    estimate = (a * d - b * c) / (n1 * n2)
    n1 += 2
    n2 += 2
    p1, p2 = (a + 1) / n1, (c + 1) / n2
    variance = p1 * (1 - p1) / n1 + p2 * (1 - p2) / n2
    return wald_interval(estimate, variance, options, centre=p1 - p2, instead=_RD, tested=True)


def brown_li(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = cells = table.cells
    smoothed = a + 0.5, b + 0.5, c + 0.5, d + 0.5
    variance = sum(
        (x + 0.5) * (y + 0.5) / ((x + y + 1) ** 2 * (x + y)) for x, y in ((a, b), (c, d))
    )
    estimate, centre = formulas.difference(*cells), formulas.difference(*smoothed)
    return wald_interval(estimate, np.asarray(variance), options, centre=centre, tested=True)


def hauck_anderson(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = cells = table.cells
    n1, n2 = a + b, c + d
    alone = np.minimum(n1, n2) == 1
    variance = np.where(alone, 1.0, a * b / (n1**2 * (n1 - 1)) + c * d / (n2**2 * (n2 - 1)))
    note = Note(
        "A group of one breaks the formula, so the interval is −1 to 1.", alone, instead=_RD
    )
    correction = np.where(alone, np.inf, 1 / (2 * np.minimum(n1, n2)))
    estimate = formulas.difference(*cells)
    return wald_interval(
        estimate, variance, options, correction=correction, instead=_RD, notes=[note], tested=True
    )


def _with_estimate(values: Values, estimate: Floats) -> Values:
    return attrs.evolve(values, estimate=estimate, notes=[*values.notes, no_information(estimate)])


def smoothed_katz(table: TwoByTwo, options: Options, events: float, others: float) -> Values:
    a, b, c, d = cells = table.cells
    values = formulas.katz((a + events, b + others, c + events, d + others), options, _RR)
    return _with_estimate(values, formulas.ratio(*cells))


def gart(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    return formulas.woolf((a + 0.5, b + 0.5, c + 0.5, d + 0.5), options, _OR)


def independence_smoothed(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = cells = table.cells
    n1, n2, m1, m2, scale = a + b, c + d, a + c, b + d, 2 / (a + b + c + d) ** 2
    smoothed = a + scale * n1 * m1, b + scale * n1 * m2, c + scale * n2 * m1, d + scale * n2 * m2
    return _with_estimate(formulas.woolf(smoothed, options, _OR), formulas.odds_ratio(*cells))


def _inverse_sinh(
    estimate: Floats, variance: Floats, at_zero: Floats, options: Options, instead: str
) -> Values:
    """``at_zero`` is the finite limit of an estimate of 0 or inf."""
    factor = np.exp(2 * np.arcsinh(options.z * np.sqrt(variance) / 2))
    cases = [np.isnan(estimate), estimate == 0, estimate == np.inf]
    values = Values(
        lower=np.select(cases, [0, 0, at_zero], estimate / factor),
        upper=np.select(cases, [np.inf, at_zero, np.inf], estimate * factor),
        notes=[zero_error(variance, instead)],
    )
    return _with_estimate(values, estimate)


def _filled(table: TwoByTwo, options: Options) -> Cells:
    a, b, c, d = (np.where(cell > 0, cell, max(options.z, 0) ** 2) for cell in table.cells)
    return a, b, c, d


def inverse_sinh_ratio(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = cells = table.cells
    x1, _, x2, _ = _filled(table, options)
    at_zero = x1 * (c + d) / (x2 * (a + b))
    return _inverse_sinh(
        formulas.ratio(*cells), formulas.log_ratio_variance(*cells), at_zero, options, _RR
    )


def inverse_sinh_odds_ratio(table: TwoByTwo, options: Options) -> Values:
    cells, at_zero = table.cells, formulas.odds_ratio(*_filled(table, options))
    variance = formulas.log_odds_ratio_variance(*cells)
    return _inverse_sinh(formulas.odds_ratio(*cells), variance, at_zero, options, _OR)


def z_unpooled(table: TwoByTwo, options: Options) -> Values:
    z = unpooled_z(*as_sampled(table).cells)
    reason = "The standard error is 0, so z is undefined."
    return z_test(
        np.where(np.isinf(z), np.nan, z), options, reason, instead="test.barnard-unpooled"
    )


method = partial(Method, vectorised=True, one_sided=True, default=False, traits=["symmetric"])

METHODS = [
    method(
        "rd.wald",
        lambda table, options: formulas.wald(table.cells, options, _RD),
        title="Wald",
        formula="p1 − p2 ± z·s, where s² = p1(1−p1)/n1 + p2(1−p2)/n2.",
        citation="@Newcombe1998difference, method 1",
        aliases={
            "R": "prop.test(correct=FALSE); DescTools::BinomDiffCI(method='wald')",
            "SAS": "RISKDIFF(CL=WALD)",
            "statsmodels": "confint_proportions_2indep(method='wald')",
        },
        conditions=[spread_in_each_group(10, _RD)],
        default=True,
    ),
    method(
        "rd.wald-cc",
        wald_cc,
        title="Wald, continuity-corrected",
        formula="The Wald interval widened by (1/n1 + 1/n2)/2 on each side.",
        citation="@Newcombe1998difference, method 2",
        aliases={
            "R": "prop.test; DescTools::BinomDiffCI(method='waldcc')",
            "SAS": "RISKDIFF(CL=WALD(CORRECT))",
        },
        conditions=[spread_in_each_group(10, _RD)],
    ),
    method(
        "rd.agresti-caffo",
        agresti_caffo,
        title="Agresti-Caffo",
        formula="The Wald interval after adding 1 to each cell.",
        citation="@AgrestiCaffo2000",
        aliases={
            "R": "DescTools::BinomDiffCI(method='ac')",
            "SAS": "RISKDIFF(CL=AC)",
            "statsmodels": "confint_proportions_2indep(method='agresti-caffo')",
        },
        default=True,
        conditions=[each_sample_at_least(5)],
    ),
    method(
        "rd.hauck-anderson",
        hauck_anderson,
        title="Hauck-Anderson",
        formula="p1 − p2 ± (z·s + 1/(2·min(n1, n2))), with n − 1 for each n in the Wald error s.",
        citation="@HauckAnderson1986",
        aliases={"R": "DescTools::BinomDiffCI(method='ha')", "SAS": "RISKDIFF(CL=HA)"},
        conditions=[each_count_at_least(3)],
    ),
    method(
        "rr.katz",
        lambda table, options: formulas.katz(table.cells, options, _RR),
        title="Katz",
        formula="ln rr ± z·w, where w² = 1/a − 1/n1 + 1/c − 1/n2; 0 to inf if a or c is 0.",
        citation="@KatzBaptistaAzenPike1978",
        aliases={
            "SAS": "RELRISK(CL=WALD)",
            "SciPy": "contingency.relative_risk",
            "statsmodels": "confint_proportions_2indep(compare='ratio', method='log')",
        },
        conditions=[spread_in_each_group(5, _RR)],
        default=True,
    ),
    method(
        "rr.adjusted-log",
        partial(smoothed_katz, events=0.5, others=0.0),
        title="Adjusted log",
        formula="Katz's interval with ½ added to a, c, n1 and n2.",
        citation="@Walter1975",
        aliases={"R": "contingencytables::Adjusted_log_CI_2x2", "SAS": "RELRISK(CL=WALDMODIFIED)"},
        conditions=[each_count_at_least(3)],
    ),
    method(
        "rr.inverse-sinh",
        inverse_sinh_ratio,
        title="Inverse sinh",
        formula="ln rr ± 2·asinh(z·w/2), with Katz's w. "
        "At a zero count the finite limit has z² for it.",
        citation="@Newcombe2001",
        aliases={"R": "contingencytables::Inv_sinh_CI_ratio_2x2"},
        conditions=[each_count_at_least(3)],
    ),
    method(
        "rr.price-bonett",
        partial(smoothed_katz, events=0.25, others=1.5),
        title="Price-Bonett",
        formula="Katz's interval with 0.25 added to a and c, and 1.75 to n1 and n2.",
        citation="@PriceBonett2008",
        aliases={"R": "contingencytables::PriceBonett_approximate_Bayes_CI_2x2"},
        conditions=[each_count_at_least(3)],
    ),
    method(
        "or.woolf",
        lambda table, options: formulas.woolf(table.cells, options, _OR),
        title="Woolf",
        formula="ln or ± z·w, where w² = 1/a + 1/b + 1/c + 1/d; 0 to inf with any zero.",
        citation="@Woolf1955",
        aliases={
            "SAS": "OR(CL=WALD)",
            "Stata": "cci, woolf",
            "statsmodels": "confint_proportions_2indep(compare='odds-ratio', method='logit')",
        },
        conditions=[spread_in_each_group(5, _OR)],
        default=True,
    ),
    method(
        "or.gart",
        gart,
        title="Gart",
        formula="Woolf's estimate and interval with ½ added to each cell.",
        citation="@Gart1966",
        aliases={
            "SAS": "OR(CL=WALDMODIFIED); Haldane-Anscombe correction",
            "statsmodels": "confint_proportions_2indep(compare='odds-ratio', "
            "method='logit-adjusted')",
        },
        conditions=[each_count_at_least(3)],
    ),
    method(
        "or.independence-smoothed",
        independence_smoothed,
        title="Independence-smoothed logit",
        formula="Woolf's interval with 2·(row total)(column total)/N² added to each cell.",
        citation="@Agresti1999",
        aliases={
            "statsmodels": "confint_proportions_2indep(compare='odds-ratio', "
            "method='logit-smoothed')"
        },
        conditions=[each_count_at_least(3)],
    ),
    method(
        "or.inverse-sinh",
        inverse_sinh_odds_ratio,
        title="Inverse sinh",
        formula="ln or ± 2·asinh(z·w/2), with Woolf's w. "
        "With zeros the finite limit has z² for each.",
        citation="@Newcombe2001",
        aliases={"R": "contingencytables::Inv_sinh_CI_OR_2x2"},
        conditions=[each_count_at_least(3)],
    ),
    method(
        "test.z-unpooled",
        z_unpooled,
        title="Unpooled z",
        formula="z = (p1 − p2)/s, with the Wald standard error s.",
        citation="@Wald1943",
        aliases={"statsmodels": "test_proportions_2indep(method='wald')"},
        conditions=[EXPECTED_COUNTS],
    ),
    method(
        "rd.brown-li",
        brown_li,
        title="Brown-Li Jeffreys",
        formula="The Wald interval at the risks (a + ½)/(n1 + 1) and (c + ½)/(n2 + 1), over "
        "n1 and n2.",
        citation="@BrownLi2005",
        aliases={"R": "DescTools::BinomDiffCI(method='blj')"},
        conditions=[each_sample_at_least(5)],
    ),
]

"""Measures of impact: numbers needed to treat, and attributable and prevented fractions."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from fourfold import Method, Note, Options, Target, TwoByTwo, Values, cited, hookimpl
from fourfold.conditions import (
    spread_in_each_group,
    tail_at_each_limit,
    tilted_tail,
)
from fourfold.numerics import Floats, wald_interval, zero_error


def _parts(parent: Values) -> tuple[Floats, Floats, Floats]:
    return np.asarray(parent.estimate), np.asarray(parent.lower), np.asarray(parent.upper)


def number_needed(table: TwoByTwo, options: Options, difference: Values) -> Values:
    estimate, lower, upper = _parts(difference)
    from_below = np.where((upper == 0) & (lower < 0), -np.inf, 1 / (upper + 0.0))
    return Values(estimate=1 / (estimate + 0.0), lower=from_below, upper=1 / (lower + 0.0))


def attributable_fraction(table: TwoByTwo, options: Options, ratio: Values) -> Values:
    estimate, lower, upper = _parts(ratio)
    return Values(estimate=1 - 1 / estimate, lower=1 - 1 / lower, upper=1 - 1 / upper)


def prevented_fraction(table: TwoByTwo, options: Options, ratio: Values) -> Values:
    estimate, lower, upper = _parts(ratio)
    return Values(estimate=1 - estimate, lower=1 - upper, upper=1 - lower)


def population_risk(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    n2, n = c + d, a + b + c + d
    event, no_event = (b + d) / n**2, -(a + c) / n**2
    variance = a * event**2 + b * no_event**2
    variance += c * (event - d / n2**2) ** 2 + d * (no_event + c / n2**2) ** 2
    return wald_interval((a * d - b * c) / (n * n2), variance, options)


def population_fraction(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    n = a + b + c + d
    fraction = (a * d - b * c) / ((a + c) * (c + d))
    variance = np.maximum(b + fraction * (a + d), 0) / (n * c)
    factor, broken = np.exp(options.z * np.sqrt(variance)), c == 0
    text = "With no unexposed events the formula breaks, so the interval is −inf to 1."
    return Values(
        estimate=fraction,
        lower=np.where(broken, -np.inf, 1 - (1 - fraction) * factor),
        upper=np.where(broken, 1, 1 - (1 - fraction) / factor),
        notes=[Note(text, broken), zero_error(variance)],
    )


def _tail_of(excess: Floats, table: TwoByTwo, times: Floats | float) -> Floats:
    """Of ``times``·p − p2, for the overall risk p."""
    a, b, c, d = cells = table.cells
    event, n2 = times / (a + b + c + d), c + d
    adds = [event, np.zeros_like(event), event - d / n2**2, c / n2**2]
    return tilted_tail(excess, *(np.stack(x, axis=-1)[:, np.newaxis] for x in (cells, adds)))


def _tail_at_a_risk(limit: Floats, table: TwoByTwo, z: float) -> Floats:
    a, b, c, d = table.cells
    return _tail_of((a + c) / (a + b + c + d) - c / (c + d) - limit, table, 1)


def _tail_at_a_fraction(limit: Floats, table: TwoByTwo, z: float) -> Floats:
    a, b, c, d = table.cells
    return _tail_of((1 - limit) * (a + c) / (a + b + c + d) - c / (c + d), table, 1 - limit)


target = partial(Target, needs_risks=True)
fraction = partial(target, domain=(-math.inf, 1.0), null=0.0, percent=True)
method = partial(Method, vectorised=True, one_sided=True, parameter=None, default=False)


@hookimpl
def fourfold_targets() -> list[Target]:
    return [
        target("nnt", "Number needed to treat", wraps=True, order=50),
        fraction("afe", "Attributable fraction in the exposed", order=51),
        fraction("pf", "Prevented fraction", falls=True, compares=True, order=52),
        target(
            "par",
            "Population attributable risk",
            domain=(-1.0, 1.0),
            null=0.0,
            percent=True,
            order=53,
        ),
        fraction("paf", "Population attributable fraction", order=54),
    ]


@hookimpl
def fourfold_methods() -> list[Method]:
    numbers_needed = [
        method(
            f"nnt.{name}",
            number_needed,
            parent=f"rd.{name}",
            title=f"From {name.title()}",
            formula=f"1/rd, from 1/U to 1/L of rd.{name}; through infinity when L < 0 < U.",
            citation="@Altman1998",
            aliases={"R": "epiR::epi.2by2, NNT and NNH"},
            default=name == "miettinen-nurminen",
            rank=int(name == "miettinen-nurminen"),
        )
        for name in ("wald", "newcombe", "miettinen-nurminen")
    ]
    fractions = [
        method(
            f"{key}.{name}",
            function,
            parent=f"rr.{name}",
            title=f"From {name.title()}",
            formula=f"{formula}, with the limits of rr.{name}.",
            citation="@Miettinen1974",
            aliases={"Stata": alias},
            rank=int(name == "koopman"),
        )
        for key, function, formula, alias in [
            ("afe", attributable_fraction, "1 − 1/rr", "csi, Attr. frac. ex."),
            (
                "pf",
                prevented_fraction,
                "1 − rr, also called vaccine efficacy",
                "csi, Prev. frac. ex.",
            ),
        ]
        for name in ("katz", "koopman")
    ]
    methods = [
        *numbers_needed,
        *fractions,
        method(
            "par.wald",
            population_risk,
            title="Delta method",
            formula="p − p2 ± z·s, where p is the overall risk and s the multinomial delta-method "
            "error.",
            citation="@PirikahuJonesHazeltonHeuer2016",
            aliases={"R": "epiR::epi.2by2, PARisk.strata.piri"},
            rank=1,
            conditions=[
                spread_in_each_group(5),
                tail_at_each_limit(population_risk, _tail_at_a_risk),
            ],
        ),
        method(
            "paf.wald",
            population_fraction,
            title="Fleiss",
            formula="F = 1 − p2/p. Wald on ln(1 − F), with variance (b + F(a + d))/(N·c).",
            citation="@Fleiss1979",
            aliases={"R": "epiR::epi.2by2, PAFRisk.strata.wald"},
            rank=1,
            conditions=[
                spread_in_each_group(5),
                tail_at_each_limit(population_fraction, _tail_at_a_fraction),
            ],
        ),
    ]
    return cited(methods, Path(__file__).with_suffix(".csv"))

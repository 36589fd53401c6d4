"""Wald methods for one proportion."""

from collections.abc import Iterator
from functools import partial

import attrs
import numpy as np
from scipy import special

from fourfold import Binomial, Condition, Method, Note, Options, Values
from fourfold.conditions import (
    SPREAD_AT_NULL,
    each_count_at_least,
    each_sample_at_least,
)
from fourfold.numerics import wald_interval, with_z_test, z_test

_INSTEAD = "proportion.wilson"


def _with_boundary_rule(table: Binomial, values: Values) -> Values:
    x, y = table.cells
    lower, upper = np.asarray(values.lower), np.asarray(values.upper)
    return attrs.evolve(values, lower=np.where(x > 0, lower, 0), upper=np.where(y > 0, upper, 1))


def wald(table: Binomial, options: Options, correction: float = 0.0) -> Values:
    x, y = table.cells
    n = x + y
    return wald_interval(
        x / n,
        x * y / (n * n * n),
        options,
        correction=correction / n,
        instead=_INSTEAD,
        tested=True,
    )


def agresti_coull(table: Binomial, options: Options) -> Values:
    x, y = table.cells
    n = x + y + options.z**2
    p = (x + options.z**2 / 2) / n
    values = wald_interval(
        x / (x + y), p * (1 - p) / n, options, centre=p, instead=_INSTEAD, tested=True
    )
    return _with_boundary_rule(table, values)


def logit(table: Binomial, options: Options) -> Values:
    x, y = table.cells
    centre, error = np.log(x / y), np.sqrt(1 / x + 1 / y)
    half, broken = options.z * error, x * y == 0
    values = Values(
        estimate=x / (x + y),
        lower=np.where(broken, 0, special.expit(centre - half)),
        upper=np.where(broken, 1, special.expit(centre + half)),
        notes=[
            Note(
                "A zero count breaks the logit, so the interval is 0 to 1.",
                broken,
                instead=_INSTEAD,
            )
        ],
    )
    return with_z_test(values, lambda null: (centre - special.logit(null)) / error, options)


def arcsine(table: Binomial, options: Options) -> Values:
    x, y = table.cells
    angle, half = (
        np.arctan2(np.sqrt(x + 3 / 8), np.sqrt(y + 3 / 8)),
        options.z / (2 * np.sqrt(x + y)),
    )
    lower, upper = np.sin(np.clip([angle - half, angle + half], 0, np.pi / 2)) ** 2
    values = _with_boundary_rule(table, Values(estimate=x / (x + y), lower=lower, upper=upper))
    return with_z_test(
        values, lambda null: 2 * np.sqrt(x + y) * (angle - np.arcsin(np.sqrt(null))), options
    )


def wald_test(table: Binomial, options: Options) -> Values:
    x, y = table.cells
    n = x + y
    z = np.where(x * y > 0, (x - n * options.null) / np.sqrt(x * y / n), np.nan)
    return z_test(z, options, "The standard error is 0, so z is undefined.", instead="test.mid-p")


def _spread(table: Binomial, options: Options) -> Iterator[Note]:
    x, y = table.cells
    spread = x * y / (x + y)
    yield Note("n·p(1−p) is {figure}, under 10.", spread < 10, figure=spread, instead=_INSTEAD)


_SPREAD = Condition("n·p(1−p) is at least 10", _spread)

method = partial(
    Method, kind="binomial", vectorised=True, one_sided=True, default=False, traits=["symmetric"]
)

METHODS = [
    method(
        "proportion.wald",
        wald,
        title="Wald",
        formula="p ± z√(p(1−p)/n).",
        citation="@Newcombe1998single, method 1",
        aliases={
            "statsmodels": "proportion_confint(method='normal')",
            "Stata": "ci proportions, wald",
        },
        conditions=[_SPREAD],
        default=True,
    ),
    method(
        "proportion.wald-cc",
        partial(wald, correction=0.5),
        title="Wald, continuity-corrected",
        formula="The Wald interval widened by 1/(2n) on each side.",
        citation="@Newcombe1998single, method 2",
        aliases={"R": "DescTools::BinomCI(method='waldcc')", "SAS": "BINOMIAL(CL=WALD(CORRECT))"},
        conditions=[_SPREAD],
    ),
    method(
        "proportion.agresti-coull",
        agresti_coull,
        title="Agresti-Coull",
        formula="The Wald interval for x + z²/2 events in n + z² trials.",
        citation="@AgrestiCoull1998",
        aliases={
            "statsmodels": "proportion_confint(method='agresti_coull')",
            "Stata": "ci proportions, agresti",
        },
        conditions=[each_sample_at_least(10)],
    ),
    method(
        "proportion.logit",
        logit,
        title="Logit",
        formula="The inverse logit of ln(x/(n−x)) ± z√(1/x + 1/(n−x)); 0 to 1 at x = 0 or n.",
        citation="@BrownCaiDasGupta2001",
        aliases={"R": "DescTools::BinomCI(method='logit')", "SAS": "BINOMIAL(CL=LOGIT)"},
        conditions=[each_count_at_least(5)],
    ),
    method(
        "proportion.arcsine",
        arcsine,
        title="Arcsine",
        formula="sin² of asin√((x + 3/8)/(n + 3/4)) ± z/(2√n), the angle clipped to 0…π/2.",
        citation="@Anscombe1948",
        aliases={"R": "DescTools::BinomCI(method='arcsine')"},
        conditions=[each_count_at_least(5)],
    ),
    method(
        "test.wald",
        wald_test,
        title="Wald z",
        formula="z = (p − p0)/√(p(1−p)/n); undefined at x = 0 or n.",
        citation="@Wald1943",
        aliases={"statsmodels": "proportions_ztest"},
        parameter="proportion",
        conditions=[SPREAD_AT_NULL],
    ),
]

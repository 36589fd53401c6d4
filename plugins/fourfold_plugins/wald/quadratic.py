"""Closed forms for two groups that keep part of the variance's dependence on the effect."""

from functools import partial

import attrs
import numpy as np

from fourfold import Method, Options, TwoByTwo, Values
from fourfold.conditions import each_sample_at_least, spread_in_each_group
from fourfold.numerics import Floats, zero_error
from fourfold_plugins.wald import formulas

_RD, _RR = "rd.miettinen-nurminen", "rr.koopman"


def beal(table: TwoByTwo, options: Options, added: float) -> Values:
    a, b, c, d = cells = table.cells
    n1, n2, z, gap = a + b, c + d, options.z, formulas.difference(*cells)
    mean, rest = (
        ((x + added) / (n1 + 2 * added) + (y + added) / (n2 + 2 * added)) / 2
        for x, y in ((a, c), (b, d))
    )
    u, v, spread = (1 / n1 + 1 / n2) / 4, (rest - mean) * (1 / n1 - 1 / n2) / 4, 4 * mean * rest
    k = np.maximum(u * (spread - gap**2) + 2 * v * gap + z * z * (u * u * spread + v * v), 0)
    lower, upper = ((gap + z * z * v + x * np.sqrt(k)) / (1 + z * z * u) for x in (-z, z))
    return Values(estimate=gap, lower=lower, upper=upper, notes=[zero_error(k, _RD)])


def _around_the_ratio(table: TwoByTwo, options: Options, down: Floats, up: Floats) -> Values:
    """With Katz's estimate and notes, and his whole domain where a or c is 0."""
    a, _, c, _ = cells = table.cells
    katz = formulas.katz(cells, attrs.evolve(options, is_null_stated=False), _RR)
    lower, upper = formulas.ratio(*cells) * down, formulas.ratio(*cells) * up
    return attrs.evolve(
        katz, lower=np.where(a * c > 0, lower, 0), upper=np.where(a * c > 0, upper, np.inf)
    )


def bailey(table: TwoByTwo, options: Options) -> Values:
    a, b, c, d = table.cells
    first, second = (options.z**2 * y / (9 * x * (x + y)) for x, y in ((a, b), (c, d)))
    root = 1 + np.sign(options.z) * np.sqrt(first + second - first * second)
    down = np.where(first < 1, ((1 - first) / root) ** 3, 0)
    up = np.where(second < 1, (root / (1 - second)) ** 3, np.inf)
    return _around_the_ratio(table, options, down, up)


def noether(table: TwoByTwo, options: Options) -> Values:
    half = options.z * np.sqrt(formulas.log_ratio_variance(*table.cells))
    return _around_the_ratio(table, options, 1 - half, 1 + half)


method = partial(Method, vectorised=True, one_sided=True, default=False, traits=["symmetric"])

METHODS = [
    method(
        "rd.haldane",
        partial(beal, added=0.0),
        title="Haldane",
        formula="The θ within z standard errors of D, at the risks ψ ± θ/2, for ψ = (p1 + p2)/2.",
        citation="@Beal1987",
        aliases={"R": "DescTools::BinomDiffCI(method='hal')"},
        conditions=[spread_in_each_group(10, _RD)],
    ),
    method(
        "rd.jeffreys-perks",
        partial(beal, added=0.5),
        title="Jeffreys-Perks",
        formula="rd.haldane with ½ added to each cell for ψ.",
        citation="@Beal1987",
        aliases={"R": "DescTools::BinomDiffCI(method='jp')"},
        conditions=[each_sample_at_least(5)],
    ),
    method(
        "rr.bailey",
        bailey,
        title="Bailey",
        formula="Fieller's limits on the cube roots of the risks; 0 to inf if a or c is 0.",
        citation="@Bailey1987",
        aliases={"R": "DescTools::BinomRatioCI(method='bailey')"},
        conditions=[spread_in_each_group(5, _RR)],
    ),
    method(
        "rr.noether",
        noether,
        title="Noether",
        formula="rr·(1 ± z·w), with Katz's w; 0 to inf if a or c is 0.",
        citation="@Noether1957",
        aliases={"R": "DescTools::BinomRatioCI(method='noether')"},
        conditions=[spread_in_each_group(10, _RR)],
        traits=[],
    ),
]

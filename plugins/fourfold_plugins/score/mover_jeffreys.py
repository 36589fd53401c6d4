"""MOVER intervals from the Jeffreys limits of two proportions."""

from functools import partial

import attrs
import numpy as np
from scipy import special

from fourfold import Method, Options, Paired, TwoByTwo, Values
from fourfold.conditions import each_sample_at_least, on_the_samples
from fourfold.numerics import Floats, beta_quantile, no_information
from fourfold_plugins.score.recovering import Component, difference, phi, point, ratio_of


def _quantiles(x: Floats, y: Floats, options: Options) -> Floats:
    """The lower limit, the median and the upper limit."""
    quantile, tail = partial(beta_quantile, x + 0.5, y + 0.5), special.ndtr(-point(options))
    return np.array([quantile(tail), quantile(0.5), quantile(tail, upper=True)])


def _median(x: Floats, y: Floats, options: Options, is_odds: bool) -> Component:
    rest = _quantiles(y, x, options)[::-1] if is_odds else 1
    lower, median, upper = _quantiles(x, y, options) / rest
    return Component(median, median - lower, upper - median)


def _risk(x: Floats, y: Floats, options: Options) -> Component:
    (lower, _, upper), p = _quantiles(x, y, options), x / (x + y)
    return Component(p, np.where(x > 0, p - lower, 0), np.where(y > 0, upper - p, 0))


def groups(table: TwoByTwo, options: Options, target: str) -> Values:
    a, b, c, d = table.cells
    first, second = (_median(x, y, options, target == "or") for x, y in ((a, b), (c, d)))
    if target == "rd":
        return attrs.evolve(difference(first, second, options), estimate=a / (a + b) - c / (c + d))
    estimate = a * d / (b * c) if target == "or" else a * (c + d) / (c * (a + b))
    values = ratio_of(first, second, options, np.zeros_like(a))
    return attrs.evolve(values, estimate=estimate, notes=[no_information(estimate)])


def pairs(table: Paired, options: Options, target: str) -> Values:
    a, b, c, d = table.cells
    first, second = _risk(a + b, c + d, options), _risk(a + c, b + d, options)
    combined = difference if target == "rd" else ratio_of
    return combined(first, second, options, phi(table, shrunk=True))


method = partial(
    Method,
    title="MOVER Jeffreys",
    citation="@Laud2017",
    vectorised=True,
    one_sided=True,
    default=False,
    traits=["symmetric"],
)

METHODS = [
    *(
        method(
            f"{target}.mover-jeffreys",
            on_the_samples(partial(groups, target=target)),
            formula=f"{model} from the median and limits of each group's Beta(x + ½, n − x + ½).",
            aliases={"R": f"ratesci::moverci(contrast='{target.upper()}')"},
            conditions=[each_sample_at_least(5)],
        )
        for target, model in (
            ("rd", "rd.newcombe"),
            ("rr", "rr.mover-wilson"),
            ("or", "or.mover-wilson"),
        )
    ),
    *(
        method(
            f"{target}.mover-jeffreys",
            partial(pairs, target=target),
            kind="paired",
            formula=f"{model} from the margins' Jeffreys limits, with Newcombe's adjusted φ.",
            aliases={"R": "ratesci::moverpairci(type='jeff', corc=TRUE); MOVER-NJ"},
            conditions=[each_sample_at_least(15)],
        )
        for target, model in (("rd", "rd.newcombe"), ("rr", "rr.mover-wilson"))
    ),
]

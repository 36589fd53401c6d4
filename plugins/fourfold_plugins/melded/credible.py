"""Equal-tailed credible intervals from Jeffreys priors, by quadrature over the logit of risk 2."""

from functools import partial

import numpy as np
from scipy import special

from fourfold import Limit, Method, Options, TwoByTwo, Values
from fourfold.numerics import Floats, beta_quantile, find_crossing, no_information
from fourfold_plugins.melded.quadrature import crowded

_NEGLIGIBLE = 1e-10  # of the tail
_PANELS = 8


def _moved(target: str, theta: Floats, logit: Floats) -> Floats:
    """The logit of the risk that has the effect θ against this one; a ratio is given as its log."""
    if target == "or":
        return logit + theta
    p, q = special.expit(logit), special.expit(-logit)
    p, q = (
        (p + theta, q - theta) if target == "rd" else (p * np.exp(theta), q - p * np.expm1(theta))
    )
    return np.asarray(np.log(np.maximum(p, 0)) - np.log(np.maximum(q, 0)))


def _below(x: Floats, y: Floats, logit: Floats) -> Floats:
    """The distribution function of Beta(x, y), worked from the nearer end."""
    is_high = logit > 0
    tail = special.betainc(
        np.where(is_high, y, x), np.where(is_high, x, y), special.expit(-abs(logit))
    )
    return np.asarray(np.where(is_high, 1 - tail, tail))


def _bulk(x: Floats, y: Floats, tail: float) -> list[Floats]:
    return [special.logit(beta_quantile(x, y, tail)), -special.logit(beta_quantile(y, x, tail))]


def _share_below(target: str, theta: Floats, *given: Floats) -> Floats:
    """P(effect ≤ θ), integrated only where both the density and the distribution function vary."""
    a, b, c, d, first_low, first_high, low, high = given
    start, end = (_moved(target, -theta, edge) for edge in (first_low, first_high))
    low, high = np.clip(start, low, high), np.clip(end, low, high)
    nodes, weights = crowded(_PANELS)
    t = low + (high - low) * nodes[:, np.newaxis]
    density = np.exp(c * special.log_expit(t) + d * special.log_expit(-t) - special.betaln(c, d))
    inside = (high - low) * (weights @ (density * _below(a, b, _moved(target, theta, t))))
    return np.asarray(np.minimum(inside + _below(d, c, -high), 1))


def _lower_limit(
    target: str, options: Options, a: Floats, b: Floats, c: Floats, d: Floats
) -> Floats:
    def excess(theta: Floats, *given: Floats) -> Floats:
        return np.asarray(-special.ndtri(_share_below(target, theta, *given)) - options.z)

    p1, p2, tail = a / (a + b), c / (c + d), _NEGLIGIBLE * min(options.tail, 1 - options.tail)
    centre, variance = {
        "rd": (p1 - p2, p1 * (1 - p1) / (a + b) + p2 * (1 - p2) / (c + d)),
        "rr": (np.log(p1 / p2), (1 - p1) / a + (1 - p2) / c),
        "or": (np.log(a * d / (b * c)), 1 / a + 1 / b + 1 / c + 1 / d),
    }[target]
    spread, edge = np.sqrt(variance), 1.0 if target == "rd" else 200.0
    given = (a, b, c, d, *_bulk(a, b, tail), *_bulk(c, d, tail))
    return find_crossing(excess, centre - options.z * spread, spread, (-edge, edge), *given)


def credible(table: TwoByTwo, options: Options, target: str) -> Values:
    a, b, c, d = table.cells
    estimate = {
        "rd": a / (a + b) - c / (c + d),
        "rr": a * (c + d) / (c * (a + b)),
        "or": a * d / (b * c),
    }[target]
    a, b, c, d = a + 0.5, b + 0.5, c + 0.5, d + 0.5
    limits = _lower_limit(target, options, a, b, c, d), -_lower_limit(target, options, c, d, a, b)
    lower, upper = np.array(limits) if target == "rd" else np.exp(limits)
    return Values(estimate=estimate, lower=lower, upper=upper, notes=[no_information(estimate)])


METHODS = [
    Method(
        f"{target}.bayes-jeffreys",
        partial(credible, target=target),
        title="Bayesian, Jeffreys priors",
        formula="The α/2 and 1 − α/2 quantiles of the effect of independent Beta(a + ½, b + ½) and "
        "Beta(c + ½, d + ½): a credible interval.",
        citation="@AgrestiMin2005bayesian",
        aliases={"R": f"PropCIs::{name}ci.bayes"},
        vectorised=True,
        one_sided=True,
        limit=Limit(
            "subjects", 1e8, 1e9, size=lambda t: t.total, instead=f"{target}.mover-jeffreys"
        ),
        cost=2e-3,
        default=False,
        traits=["symmetric"],
    )
    for target, name in (("rd", "diff"), ("rr", "rr"), ("or", "or"))
]

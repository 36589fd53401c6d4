"""Unconditional intervals that list every table: the odds ratio, and the difference for pairs."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from fourfold import Limit, Method, Options, Values
from fourfold.conditions import on_the_samples
from fourfold.numerics import (
    Bools,
    Floats,
    Ints,
    fitted_cells,
    informative,
    no_information,
    standardise,
    tail_p,
    tango_z,
)
from fourfold_plugins.unconditional.scanning import (
    MARGIN,
    STEPS_IN_A_DEVIATION,
    ScannedSpace,
    lower_limit,
    p_value,
)


def _binomials(n: int, logits: Floats) -> Floats:
    x, t = np.arange(n + 1), logits[:, np.newaxis]
    ways = special.gammaln(n + 1) - special.gammaln(x + 1) - special.gammaln(n - x + 1)
    return np.asarray(np.exp(np.maximum(ways + x * t + n * special.log_expit(-t), -340)))


def _groups(counts: Ints) -> ScannedSpace:
    """The effect is the log odds ratio, and the nuisance the logit of risk 2."""
    n1, n2 = counts.sum(axis=1).tolist()
    a, c = np.divmod(np.arange((n1 + 1.0) * (n2 + 1)), n2 + 1)
    cells, seen = (a, n1 - a, c, n2 - c), int(counts[0, 0] * (n2 + 1) + counts[1, 0])
    is_informative, reach = informative(*cells), math.log(n1 + n2) + 4
    step = min(2 / math.sqrt(n1 + n2), 0.5) / STEPS_IN_A_DEVIATION

    def z(u: float) -> Floats:
        fitted, gap = fitted_cells(math.exp(u), *cells)
        return np.where(is_informative, standardise(gap, 1 / sum(1 / cell for cell in fitted)), 0)

    def chances(u: float) -> Callable[[Bools], Floats]:
        logits = np.arange(-reach - max(u, 0), reach - min(u, 0), step)
        first, second = _binomials(n1, logits + u), _binomials(n2, logits)

        def of(region: Bools) -> Floats:
            if region[0]:  # at a risk of 0 the table with no events is certain
                return np.ones(len(logits))
            return np.asarray((first @ region.reshape(n1 + 1, -1) * second).sum(axis=1))

        return of

    estimate = float(np.log(counts[0, 0] * counts[1, 1] / (counts[0, 1] * counts[1, 0])))
    return ScannedSpace(
        z, chances, seen, estimate, min(math.sqrt((1 / (counts + 0.5)).sum()), 1), 60.0
    )


def _pairs(counts: Ints) -> ScannedSpace:
    """The nuisance is an angle that sets the chance of a discordant pair."""
    n, own = int(counts.sum()), (counts[0, 1], counts[1, 0])
    b, c = np.argwhere(np.add.outer(np.arange(n + 1), np.arange(n + 1)) <= n).T.astype(float)
    cells = np.array([b, c, n - b - c])
    ways = special.gammaln(n + 1) - special.gammaln(cells + 1).sum(axis=0)
    steps = math.ceil(math.pi * math.sqrt(n + 4) * STEPS_IN_A_DEVIATION)
    shares = np.sin(np.arange(-MARGIN, steps + MARGIN + 1) * math.pi / (2 * steps)) ** 2

    def chances(u: float) -> Callable[[Bools], Floats]:
        rarer = (1 - abs(u)) * shares / 2
        risks = np.column_stack([rarer + max(u, 0), rarer - min(u, 0), (1 - abs(u)) * (1 - shares)])
        masses = np.exp(np.maximum(ways + np.log(np.maximum(risks, 1e-300)) @ cells, -700))
        return lambda region: masses @ region

    def z(u: float) -> Floats:
        return tango_z(np.array(u), b, c, np.array(float(n)))

    seen = int(np.flatnonzero((b == own[0]) & (c == own[1]))[0])
    return ScannedSpace(
        z, chances, seen, (own[0] - own[1]) / n, math.sqrt(sum(own) + 1) / (n + 2), 1 - 1e-12
    )


def _hull(sides: list[ScannedSpace], null: float, options: Options, central: bool) -> Floats:
    """The limits and p-value. The second space is the first mirrored."""
    tails = 1 if central or options.alternative != "two-sided" else 2
    lower, upper = (
        lower_limit(space, tails, options.tail * tails)
        if space.estimate > -space.edge and options.alternative != unwanted
        else -math.inf
        for space, unwanted in zip(sides, ("less", "greater"), strict=True)
    )
    greater, less = p_value(sides[0], null, tails), p_value(sides[1], -null, tails)
    return np.array(
        [lower, -upper, greater if tails == 2 else tail_p(less, greater, options.alternative)]
    )


def odds_ratio(table: Any, options: Options, central: bool) -> Values:
    sides = [_groups(table.counts), _groups(table.counts[::-1])]
    lower, upper, p = _hull(sides, math.log(options.null), options, central)
    estimate = np.exp(sides[0].estimate)
    return Values(
        estimate=estimate,
        lower=np.exp(lower),
        upper=np.exp(upper),
        p_value=p,
        notes=[no_information(estimate)],
    )


def difference(table: Any, options: Options) -> Values:
    sides = [_pairs(table.counts), _pairs(table.counts.T)]
    lower, upper, p = _hull(sides, options.null, options, central=True)
    return Values(estimate=sides[0].estimate, lower=max(lower, -1), upper=min(upper, 1), p_value=p)


method = partial(Method, one_sided=True, default=False, traits=["symmetric", "hull", "exact"])
of_odds = partial(
    method,
    limit=Limit("subjects", 150, 600, size=lambda table: table.total, instead="or.baptista-pike"),
    cost=lambda table: 0.03 + 3e-5 * float(table.total) ** 2,
)

METHODS = [
    of_odds(
        "or.chan-zhang",
        on_the_samples(partial(odds_ratio, central=True)),
        title="Chan-Zhang",
        formula="The hull of the odds ratios that neither one-sided unconditional score test "
        "rejects at α/2.",
        citation="@AgrestiMin2002; @ChanZhang1999",
        aliases={"R": "exact2x2::uncondExact2x2(parmtype='oddsratio', method='score')"},
    ),
    of_odds(
        "or.agresti-min",
        on_the_samples(partial(odds_ratio, central=False)),
        title="Agresti-Min",
        formula="The hull of the odds ratios that one two-sided unconditional score test "
        "does not reject at α.",
        citation="@AgrestiMin2002",
        aliases={"R": "exact2x2::uncondExact2x2(parmtype='oddsratio', tsmethod='square')"},
    ),
    method(
        "rd.unconditional",
        difference,
        kind="paired",
        title="Exact unconditional",
        formula="The hull of the δ that neither one-sided unconditional test by Tango's "
        "statistic rejects at α/2. There is no Berger-Boos step.",
        citation="@HsuehLiuChen2001; @Sidik2003",
        aliases={"R": "Exact::paired.exact.test(method='uam', conf.int=TRUE)"},
        limit=Limit("pairs", 60, 200, size=lambda table: table.total, instead="rd.tango"),
        cost=lambda table: 0.03 + 2e-5 * float(table.total) ** 2.5,
        traits=["symmetric", "hull", "exact", "discordant"],
    ),
]

"""Unconditional intervals: the hull of the effects that an unconditional test does not reject."""

import math

import numpy as np

from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import require_choice
from fourfold.kernel.method import Options, Values
from fourfold.numerics.hull_search import lower_limits
from fourfold.numerics.inversion import no_information
from fourfold.numerics.normal import tail_p
from fourfold.numerics.ordering import Ordering, by_design
from fourfold.numerics.regions import Regions
from fourfold.numerics.unconditional_tests import unconditional_p


def unconditional_interval(
    counts: Ints, ordering: Ordering, options: Options, target: str, *, central: bool = True
) -> Values:
    """The interval for ``rd`` or ``rr`` from an ordering, with the p-value at the null.

    With ``central`` each limit inverts its own one-sided test. Otherwise one test, ordered by
    the absolute statistic, is inverted.
    """
    require_choice("target", target, ("rd", "rr"))
    counts, is_ratio = np.asarray(counts).reshape(-1, 2, 2), target == "rr"
    tails = 1 if central or options.alternative != "two-sided" else 2
    usual = float(is_ratio)
    limits, p = np.empty((2, len(counts))), np.ones((2, len(counts)))
    with np.errstate(all="ignore"):
        for side, (tables, order) in enumerate(
            [(counts, ordering), _swapped(counts, ordering, is_ratio)]
        ):
            sign, is_wanted = 1 - 2 * side, options.alternative != ("less", "greater")[side]
            limits[side] = -sign * np.inf
            for n1, n2, positions in by_design(tables) if is_wanted else ():
                regions = Regions(n1, n2, order, is_ratio, tails)
                a, c = tables[positions, 0, 0], tables[positions, 1, 0]
                limits[side, positions] = sign * lower_limits(regions, a, c, options)
                if options.null != usual:
                    null = math.log(options.null) if is_ratio else options.null
                    p[side, positions] = _p_at(regions, np.full(len(a), sign * null), a, c)
        risks = counts[:, :, 0] / counts.sum(axis=2)
        estimate = risks[:, 0] / risks[:, 1] if is_ratio else risks[:, 0] - risks[:, 1]
    if options.null == usual:
        p_value = unconditional_p(
            counts, ordering, options.alternative, central=central, null=usual
        )
    else:
        p_value = np.minimum(p[0], 1) if tails == 2 else tail_p(p[1], p[0], options.alternative)
    lower, upper = np.exp(limits) if is_ratio else np.clip(limits, -1, 1)
    notes = [no_information(estimate)]
    return Values(estimate=estimate, lower=lower, upper=upper, p_value=p_value, notes=notes)


def _swapped(counts: Ints, ordering: Ordering, is_ratio: bool) -> tuple[Ints, Ordering]:
    """The problem whose lower limit mirrors this one's upper limit."""

    def statistic(theta: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
        return -ordering.statistic(1 / theta if is_ratio else -theta, c, d, a, b)

    return counts[:, ::-1], Ordering(statistic)


def _p_at(regions: Regions, u: Floats, a: Ints, c: Ints) -> Floats:
    return regions.greatest(regions.steps(u, a, c), np.column_stack([u, u]))

"""The one inverter that turns a signed statistic into an interval and a p-value."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fourfold.kernel.counts import Floats
from fourfold.kernel.method import Note, Options, Values
from fourfold.numerics.normal import normal_p
from fourfold.numerics.roots import find_crossing


def invert(
    statistic: Callable[..., Floats],
    args: Sequence[ArrayLike],
    options: Options,
    *,
    estimate: ArrayLike,
    domain: tuple[float, float],
    centre: ArrayLike | None = None,
    spread: ArrayLike = 0.25,
) -> Values:
    """The values θ at which ``statistic(θ, *args)`` lies within ±z, and its p-value at the null.

    The statistic is standard normal under θ and falls as θ rises; each of ``args`` has one
    element or row for each table. An estimate at an edge of the domain puts that limit there,
    and a NaN estimate gives the whole domain.

    ``centre`` and ``spread``, a finite estimate and a rough standard error (of the log, for the
    domain (0, inf)), only speed up the search.
    """
    point = np.atleast_1d(np.asarray(estimate, dtype=float))
    rest = [np.atleast_1d(arg) for arg in args]
    is_ratio = domain == (0, np.inf)
    if centre is None:
        usable = np.isfinite(point) & ((point > 0) | (not is_ratio))
        centre = np.where(usable, point, 1.0 if is_ratio else 0.0)

    def limit(z: float, edge: float) -> Floats:
        shift = -z * np.asarray(spread)
        start = np.multiply(centre, np.exp(shift)) if is_ratio else np.add(centre, shift)
        found = find_crossing(lambda x, *a: statistic(x, *a) - z, start, spread, domain, *rest)
        return np.where((point == edge) | np.isnan(point), edge, found)

    p_value = z_null = None
    if not np.isnan(options.null):
        z_null = np.where(np.isnan(point), 0, statistic(np.full(point.shape, options.null), *rest))
        p_value = normal_p(z_null, options.alternative)
    return Values(
        estimate=point,
        lower=domain[0] if options.alternative == "less" else limit(options.z, domain[0]),
        upper=domain[1] if options.alternative == "greater" else limit(-options.z, domain[1]),
        statistic=z_null if options.is_null_stated else None,
        p_value=p_value,
        notes=[no_information(point)],
    )


def no_information(estimate: Floats) -> Note:
    """A note on the tables whose estimate is 0/0."""
    text = "The estimate is 0/0: this table says nothing about it, so no method can bound it."
    return Note(text, np.isnan(estimate))

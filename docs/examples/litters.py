"""A kind that draws its own tables: litters, whose pups are alike.

fourfold compare --plugin litters.py --kind litters 3/10 1/8 6/9 0/7
fourfold evaluate --plugin litters.py --kind litters -n 20,8 --at 0.3,0.2
"""

import attrs
import numpy as np
from scipy import special

import fourfold as ff
from fourfold import numerics


def beta_binomial(rng, sizes, point, draws):
    """Each litter has its own risk, from the beta with this mean and correlation."""
    (litters, pups), (risk, correlation) = sizes, point
    if not (0 < risk < 1 and 0 <= correlation < 1):
        raise ff.InputError("Give a risk between 0 and 1, and a correlation from 0 to under 1.")
    risks = np.full((draws, litters), risk)
    if correlation:
        weight = 1 / correlation - 1
        risks = rng.beta(risks * weight, (1 - risks) * weight)
    events = rng.binomial(pups, risks)
    return np.stack([events, pups - events], axis=-1)


@attrs.frozen
class Litters(ff.Table):
    """A row of ``[affected, unaffected]`` pups for each litter. The litter is the subject."""

    kind = "litters"
    shape = (None, 2)
    layout = "a row of [affected, unaffected] for each litter"
    about = ff.Kind(
        title="Litters",
        axes=[ff.Axis("groups", "Litter"), ff.Axis("outcomes", ["Affected", "Unaffected"])],
        compares=False,
        parameter="proportion",
        subjects=lambda table: len(table.counts),
        sampling=ff.Sampling(
            draw=beta_binomial,
            sizes=["litters", "pups in each"],
            point="the risk and the correlation within a litter",
            coordinates=["Risk", "Correlation"],
            steps=4,
            truths={"proportion": lambda table, points: points[:, 0]},
        ),
    )


def by_litter(table, options):
    """The ratio estimator, with its variance between litters."""
    events, pups = table.counts[..., 0], table.counts.sum(axis=-1)
    litters, risk = events.shape[1], events.sum(axis=1) / table.total
    squares = ((events - risk[:, np.newaxis] * pups) ** 2).sum(axis=1)
    error = np.sqrt(squares * litters / (litters - 1)) / table.total
    half = special.stdtrit(litters - 1, 1 - options.tail) * error
    return ff.Values(estimate=risk, lower=risk - half, upper=risk + half)


def by_pup(table, options):
    """Wilson's interval as if the pups were independent, which is too narrow."""
    events = table.counts[..., 0].sum(axis=1)
    lower, upper = numerics.wilson_limits(events, table.total, options.z)
    return ff.Values(estimate=events / table.total, lower=lower, upper=upper)


@ff.hookimpl
def fourfold_kinds():
    return [Litters]


@ff.hookimpl
def fourfold_methods():
    shared = {"kind": "litters", "vectorised": True}
    return [
        ff.Method("proportion.by-litter", by_litter, title="By litter", rank=1, **shared),
        ff.Method("proportion.by-pup", by_pup, title="By pup", **shared),
    ]

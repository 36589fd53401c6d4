"""How often a star errs where the promise does not apply, because its model is wrong."""

import itertools

import numpy as np
from scipy import special

import fourfold as ff
from tests.advice.promise.measuring import Study, findings
from tests.advice.promise.search import confirmed

_TABLES = 4000


def missing_the_mean(target, strata, n, spread, seed=0):
    """Each stratum draws its own effect around none. The log odds ratios have this ``spread``."""
    rng = np.random.default_rng(seed)
    logs = rng.normal(0, spread, (_TABLES, strata, 1)) * [0.5, -0.5]
    events = rng.binomial(n, special.expit(special.logit(0.3) + logs))
    table = ff.Stratified(np.stack([events, n - events], axis=-1))
    done, mean = ff.compute(table, f"{target}.recommended"), 0 if target == "rd" else 1
    return np.mean(((done.lower > mean) | (done.upper < mean)) & (done.status == "ok"))


def with_unequal_spread():
    """Two rows with one centre, so that the odds are not proportional, and their limit is 1."""
    ends = itertools.permutations((0.05, 0.15, 0.25, 0.4), 2)
    at = [[(p, 1 - 2 * p, p), (q, 1 - 2 * q, q)] for p, q in ends]
    studies = (Study("r_by_c", (n, 300), at, ("or",), simulations=500) for n in (10, 20, 50))
    return confirmed([each for study in studies for each in findings(study, ["two-sided"])])


def report():
    for target in ("rd", "rr", "or"):
        for design in [(5, 50, 0.5), (2, 50, 1.0)]:
            missed = missing_the_mean(target, *design)
            print(f"varying {target}: {missed:.1%} at (strata, n, spread) = {design}")
    found = with_unequal_spread()
    print(f"odds that are not proportional: {found.worst:.1%} at {found.place}")

"""Exact tails at the estimated nuisance parameter: profile intervals and Lloyd's tests."""

from functools import partial

import numpy as np
from scipy import special

from fourfold import Limit, Method, Options, TwoByTwo, Values
from fourfold.numerics import (
    Bools,
    Floats,
    Ints,
    binomial_log_pmf,
    binomial_supremum,
    by_design,
    find_root,
    first_true,
    pooled_z,
    restricted_groups,
    tail_p,
    track,
)
from fourfold_plugins.unconditional.tests import method as test

_TIE = 1e-11


def _from_cuts(cuts: Ints, n1: int, first: Floats, second: Floats) -> Floats:
    """P(X ≥ cuts[Y]) for two binomials, at each pair of risks."""
    y = np.arange(len(cuts))
    tails = special.bdtrc(np.clip(cuts - 1, -1, n1), n1, first[:, np.newaxis])
    return np.asarray(
        (tails * np.exp(binomial_log_pmf(y, y[-1], second[:, np.newaxis]))).sum(axis=1)
    )


def _tail(theta: Floats, counts: Ints, is_mid: bool) -> Floats:
    """The chance of a difference as large as the observed, at the risks likeliest under θ."""
    (a, c), (n1, n2) = counts[:, 0].tolist(), counts.sum(axis=1).tolist()
    fitted = restricted_groups(
        "rd", theta, np.broadcast_to(counts.astype(float), (len(theta), 2, 2))
    )
    risks, bars = (fitted[..., 0] / (n1, n2)).clip(0, 1).T, a * n2 + (np.arange(n2 + 1) - c) * n1
    cuts = [-(-bars // n2), bars // n2 + 1][: 1 + is_mid]
    return np.asarray(np.mean([_from_cuts(each, n1, *risks) for each in cuts], axis=0))


def _lower_limit(counts: Ints, options: Options, is_mid: bool) -> float:
    """The first crossing on a grid of about a quarter of a standard error."""
    if counts[0, 0] == counts[1, 1] == 0:
        return -1.0
    sizes = counts.sum(axis=1) + 2
    risks = (counts[:, 0] + 1) / sizes
    reach = (abs(options.z) + 3) * np.sqrt((risks * (1 - risks) / sizes).sum())
    grid = np.r_[-1, np.clip(risks[0] - risks[1] + reach * np.linspace(-1, 1, 41), -1, 1), 1]

    def excess(theta: Floats) -> Floats:
        return _tail(theta, counts, is_mid) - options.tail

    if not (accepted := np.flatnonzero(excess(grid) > 0)).size:
        return 1.0
    return float(find_root(excess, grid[accepted[0] - 1], grid[accepted[0]], atol=1e-14)[0])


def profile(table: TwoByTwo, options: Options, is_mid: bool) -> Values:
    counts, null = table.counts, np.array([options.null])
    risks = counts[:, 0] / counts.sum(axis=1)
    tails = _tail(-null, counts[::-1], is_mid)[0], _tail(null, counts, is_mid)[0]
    return Values(
        estimate=risks[0] - risks[1],
        lower=_lower_limit(counts, options, is_mid),
        upper=-_lower_limit(counts[::-1], options, is_mid),
        p_value=tail_p(*tails, options.alternative),
    )


def _z(a: Ints, c: Ints, n1: int, n2: int) -> Floats:
    return pooled_z(*np.array([a, n1 - a, c, n2 - c], dtype=float))


def _leaning(z: Floats, alternative: str) -> Floats:
    return {"greater": z, "less": -z, "two-sided": abs(z)}[alternative]


def _estimated_tail(n1: int, n2: int, bar: float, risk: float) -> float:
    """P(z ≥ bar) at a common risk."""

    def reaches(x: Ints, y: Ints) -> Bools:
        return _z(x, y, n1, n2) >= bar - _TIE * abs(bar)

    cuts = first_true(reaches, 0, np.full(n2 + 1, n1))
    return float(_from_cuts(cuts, n1, np.array([risk]), np.array([risk]))[0])


def lloyd_e(table: TwoByTwo, options: Options) -> Values:
    z, p = pooled_z(*table.cells), np.ones(len(table.counts))
    bars, risks = _leaning(z, options.alternative), table.counts[:, :, 0].sum(axis=1) / table.total
    sides = {"greater": [1], "less": [-1], "two-sided": [1, -1]}[options.alternative]
    for i in track(np.flatnonzero((risks > 0) & (risks < 1)).tolist()):
        sizes = table.counts[i].sum(axis=1).tolist()
        p[i] = sum(
            _estimated_tail(sizes[::side][0], sizes[::side][1], bars[i], risks[i]) for side in sides
        )
    return Values(statistic=z, p_value=np.minimum(p, 1))


def _every_e(n1: int, n2: int, alternative: str) -> tuple[Floats, Ints, Floats]:
    """For each table of the design: its E, its events, and its probability given their number."""
    a, c = np.divmod(np.arange((n1 + 1) * (n2 + 1)), n2 + 1)
    n, events = n1 + n2, a + c
    logs = binomial_log_pmf(a, n1, 0.5) + binomial_log_pmf(c, n2, 0.5)
    given = np.exp(logs - binomial_log_pmf(events, n, 0.5))
    ranks = -_leaning(_z(a, c, n1, n2), alternative)
    order, e = np.argsort(ranks), np.ones(len(a))
    last = np.searchsorted(ranks[order], ranks + _TIE * abs(ranks), side="right") - 1
    shares, totals = given[order], events[order]
    for m in track(range(1, n)):
        tails = (shares * np.exp(binomial_log_pmf(np.arange(n + 1), n, m / n))[totals]).cumsum()
        e[events == m] = tails[last[events == m]]
    return e, events, given


def lloyd_e_m(table: TwoByTwo, options: Options) -> Values:
    counts, p = table.counts, np.empty(len(table.counts))
    for n1, n2, some in by_design(counts):
        e, events, given = _every_e(n1, n2, options.alternative)
        bars = e[counts[some, 0, 0] * (n2 + 1) + counts[some, 1, 0]] * (1 + _TIE)
        shares = [np.bincount(events, given * (e <= bar)) for bar in track(bars.tolist())]
        p[some] = binomial_supremum(np.minimum(np.log(shares), 0))
    return Values(statistic=pooled_z(*table.cells), p_value=p)


_subjects = partial(Limit, "subjects", size=lambda table: table.total)

METHODS = [
    *(
        Method(
            key,
            partial(profile, is_mid=name == "mid-p"),
            title=f"Profile, {name} tails",
            formula="The θ at which a tail of the difference of risks is α/2, at the risks "
            f"likeliest under θ{ties}. The level is not guaranteed.",
            citation=f"@Newcombe1998difference, method {number}",
            one_sided=True,
            limit=_subjects(5_000, 200_000, instead="rd.miettinen-nurminen"),
            cost=lambda table: 5e-3 + 3e-5 * float(table.total),
            default=False,
            traits=["symmetric", "hull"],
        )
        for key, name, number, ties in (
            ("rd.profile-exact", "exact", 8, ""),
            ("rd.profile-mid-p", "mid-p", 9, ", with ties counted half"),
        )
    ),
    test(
        "test.lloyd-e",
        lloyd_e,
        title="Lloyd's E",
        formula="The probability, at the pooled risk, of a pooled z at least as extreme. The "
        "size is not guaranteed.",
        citation="@Lloyd2008",
        cost=lambda table: 5e-4 + 1e-6 * float(table.total),
        traits=["symmetric"],
    ),
    test(
        "test.lloyd-e-m",
        lloyd_e_m,
        title="Lloyd's E+M",
        formula="The supremum, over a common risk, of the probability of an E no larger than "
        "the observed.",
        citation="@Lloyd2008",
        aliases={"R": "exact2x2::uncondExact2x2(method='wald-pooled', EplusM=TRUE)"},
        limit=_subjects(500, 1_000, instead="test.boschloo"),
        cost=lambda table: 1e-5 * float(table.total),
    ),
]

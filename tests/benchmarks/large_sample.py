"""Batches of large-sample intervals, and evaluation."""

import contextlib

import numpy as np
from scipy import stats
from statsmodels.stats.inter_rater import cohens_kappa
from statsmodels.stats.proportion import confint_proportions_2indep
from statsmodels.stats.rates import confint_poisson, confint_poisson_2indep

import fourfold as ff
from tests.benchmarks.measuring import Line, close, in_turn, random_tables, timed
from tests.helpers import two_groups

NOT_EXACT = [m.key for m in ff.methods("two_by_two") if m.target == "rd" and not m.cost]


def fractions(counts):
    (a, b), (c, d) = np.moveaxis(counts, 0, -1)
    return a.copy(), a + b, c.copy(), c + d


def looped(counts, method):
    """statsmodels' root search fails on a few tables; their limits are NaN."""
    limits = np.full((len(counts), 2), np.nan)
    for i, table in enumerate(zip(*fractions(counts), strict=True)):
        with contextlib.suppress(ValueError), np.errstate(all="ignore"):
            limits[i] = confint_proportions_2indep(*table, method=method)
    return limits


def miettinen_nurminen():
    tables, more = random_tables(100_000), random_tables(1_000_000)
    seconds, done = timed(lambda: ff.compute(tables, "rd.miettinen-nurminen"))
    theirs, limits = timed(lambda: looped(tables.counts[:200], "score"))
    # statsmodels' score limits for a difference are themselves off in the third decimal.
    agrees = bool(np.nanmax(abs(np.transpose([done.lower, done.upper])[:200] - limits)) < 0.01)
    tenfold, _ = timed(lambda: ff.compute(more, "rd.miettinen-nurminen"))
    yield Line(
        "Miettinen-Nurminen, 100,000 tables",
        seconds,
        "statsmodels (200, scaled)",
        500 * theirs,
        1000,
        agrees=agrees,
        tenfold=tenfold,
    )


def closed_forms():
    tables, more = random_tables(1_000_000), random_tables(10_000_000)
    columns = fractions(tables.counts)
    for key, compare, method in (
        ("rd.wald", "diff", "wald"),
        ("rd.agresti-caffo", "diff", "agresti-caffo"),
        ("rd.newcombe", "diff", "newcomb"),
        ("rr.katz", "ratio", "log"),
        ("or.woolf", "or", "logit"),
    ):
        (seconds, done), (theirs, limits) = in_turn(
            lambda key=key: ff.compute(tables, key),
            lambda c=compare, m=method: confint_proportions_2indep(*columns, method=m, compare=c),
        )
        tenfold, _ = timed(lambda key=key: ff.compute(more, key))
        agrees = close([done.lower, done.upper], limits, 1e-9, atol=1e-12)
        yield Line(
            f"`{key}`, 1,000,000 tables",
            seconds,
            "statsmodels",
            theirs,
            1,
            agrees=agrees,
            tenfold=tenfold,
        )


def _beside_statsmodels(key, tables, peer, rounds=6):
    (seconds, done), (theirs, limits) = in_turn(lambda: ff.compute(tables, key), peer, rounds)
    agrees = close([done.lower, done.upper], limits, 1e-8, atol=1e-12)
    work = f"`{key}`, {len(tables.counts):,} tables"
    return Line(work, seconds, "statsmodels", theirs, 1, agrees=agrees)


def rates():
    rng = np.random.default_rng(0)
    time = rng.uniform(50, 500, (1_000_000, 2))
    counts = rng.poisson(0.2 * time) + 5
    one = ff.table("rate", counts[:, :1], time=time[:, :1])
    two = ff.table("two_rates", counts, time=time)
    x1, t1, x2, t2 = (each[:, i].copy() for i in (0, 1) for each in (counts, time))
    for key, method in (("rate.score", "score"), ("rate.garwood", "exact-c")):
        yield _beside_statsmodels(key, one, lambda m=method: confint_poisson(x1, t1, method=m))
    for key, compare, method in (
        ("irr.log-wald", "ratio", "wald-log"),
        ("ird.wald", "diff", "wald"),
    ):
        yield _beside_statsmodels(
            key, two, lambda c=compare, m=method: confint_poisson_2indep(x1, t1, x2, t2, m, c)
        )


def kappa():
    counts = np.random.default_rng(0).poisson(10 + 30 * np.eye(3), (10_000, 3, 3))

    def peer():
        return np.transpose([(x.kappa_low, x.kappa_upp) for x in map(cohens_kappa, counts)])

    yield _beside_statsmodels("agreement.kappa", ff.table("square", counts), peer, rounds=1)


def evaluation():
    """The peer's time is only its loop over the sample space, for the four intervals it has."""
    seconds, found = timed(lambda: ff.evaluate("two_by_two", 100, methods=NOT_EXACT, grid=99))
    space = np.array(two_groups(100, 100))
    sample = space[(space > 0).all(axis=(1, 2))][::49]
    theirs, _ = timed(
        lambda: [looped(sample, name) for name in ("wald", "agresti-caffo", "newcomb", "score")]
    )
    lower, upper = confint_proportions_2indep(*fractions(space), method="newcomb")
    weights = np.outer(*(stats.binom.pmf(np.arange(101), 100, p) for p in (0.4, 0.25))).ravel()
    (record,) = (
        r for r in found.to_records() if r["method"] == "rd.newcombe" and r["at"] == (0.4, 0.25)
    )
    agrees = close(record["coverage"], weights[(lower <= 0.15) & (upper >= 0.15)].sum(), 1e-9)
    tenfold, _ = timed(lambda: ff.evaluate("two_by_two", 1000, methods=NOT_EXACT, grid=99))
    work = f"coverage of {len(NOT_EXACT)} difference intervals, 100 a group, 99×99 grid"
    yield Line(work, seconds, most_seconds=3, tenfold=tenfold)
    four = ["rd.wald", "rd.agresti-caffo", "rd.newcombe", "rd.miettinen-nurminen"]
    seconds, _ = timed(lambda: ff.evaluate("two_by_two", 100, methods=four, grid=99))
    yield Line(
        "the same for the 4 that statsmodels has",
        seconds,
        "statsmodels (200, scaled)",
        theirs * len(space) / len(sample),
        100,
        agrees=agrees,
    )


def barnard_power():
    seconds, tenfold = (
        timed(lambda n=n: ff.evaluate("two_by_two", n, [(0.5, 0.3)], ["test.barnard"]))[0]
        for n in (50, 500)
    )
    yield Line("Barnard's power, 50 a group", seconds, most_seconds=1, tenfold=tenfold)


CASES = (miettinen_nurminen, closed_forms, rates, kappa, evaluation, barnard_power)

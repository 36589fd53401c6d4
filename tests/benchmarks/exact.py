"""The exact methods."""

import functools
import importlib.util
import shutil
import subprocess

import numpy as np
from scipy import stats
from scipy.stats.contingency import odds_ratio

import fourfold as ff
from tests.benchmarks.measuring import (
    Line,
    MissingPeerError,
    close,
    groups,
    in_a_process,
    in_turn,
    random_tables,
    timed,
)


def ours(table, key):
    return timed(lambda: ff.compute(table, key))


@functools.cache
def scipy_barnard(*counts):
    return timed(lambda: stats.barnard_exact(groups(*counts).counts.T).pvalue)


def is_above_its_grid(found, sampled):
    """SciPy samples the nuisance parameter, so its value can only be too low."""
    return bool(sampled * (1 - 1e-6) <= found <= 1.1 * sampled)


def barnard():
    for counts, target in (((105, 407, 76, 411), 100), ((130, 1000, 100, 1000), 200)):
        (seconds, done), (theirs, p) = ours(groups(*counts), "test.barnard"), scipy_barnard(*counts)
        tenfold, _ = ours(groups(*counts, 10), "test.barnard")
        work = "Barnard, {}/{} v {}/{}".format(*counts)
        yield Line(
            work,
            seconds,
            "SciPy",
            theirs,
            target,
            agrees=is_above_its_grid(done.p_value, p),
            tenfold=tenfold,
        )
    aspirin = (189, 11034, 104, 11037)
    times, peaks = [], []
    for scale in (1, 10):
        times.append(ours(groups(*aspirin, scale), "test.barnard")[0])
        peaks.append(
            in_a_process("compare", *groups(*aspirin, scale).counts.ravel(), "-m", "test.barnard")[
                1
            ]
        )
    work, peer = "Barnard, 189/11034 v 104/11037", "SciPy at 1,000 a group"
    yield Line(
        work,
        times[0],
        peer,
        theirs,
        1,
        tenfold=times[1],
        megabytes=peaks[0],
        most_mb=300,
        tenfold_mb=peaks[1],
    )


def boschloo():
    table = groups(105, 407, 76, 411)
    (seconds, done), (theirs, p) = (
        ours(table, "test.boschloo"),
        timed(lambda: stats.boschloo_exact(table.counts.T).pvalue),
    )
    tenfold, _ = ours(groups(105, 407, 76, 411, 10), "test.boschloo")
    yield Line(
        "Boschloo, 105/407 v 76/411",
        seconds,
        "SciPy",
        theirs,
        100,
        agrees=is_above_its_grid(done.p_value, p),
        tenfold=tenfold,
    )


def chan_zhang():
    (seconds, _), (tenfold, _) = (
        ours(groups(67, 101, 46, 91, scale), "rd.chan-zhang") for scale in (1, 10)
    )
    theirs, _ = scipy_barnard(105, 407, 76, 411)
    yield Line(
        "Chan-Zhang, 67/101 v 46/91",
        seconds,
        "SciPy's first Barnard",
        theirs,
        1 / 0.27,
        tenfold=tenfold,
    )


def fisher():
    if not importlib.util.find_spec("exact_tests"):
        raise MissingPeerError("the PyPI package exact-tests")
    from exact_tests import fisher_exact

    for scale, risks, target in (
        (1, None, 1.5),
        (1, (0.05, 0.6), 1.5),
        (1, (0, 1), None),
        (10, None, None),
    ):
        tables = random_tables(100_000, scale, risks)
        lists = tables.counts.tolist()
        (seconds, done), (theirs, p) = in_turn(
            lambda each=tables: ff.compute(each, "test.fisher"),
            lambda each=lists: list(map(fisher_exact, each)),
        )
        work = f"Fisher, 100,000 tables of {50 * scale} to {100 * scale:,} a group"
        work += ", risks uniform on {} to {}".format(*risks) if risks else ""
        yield Line(
            work, seconds, "exact-tests", theirs, target, agrees=close(done.p_value, p, 1e-9)
        )


def conditional_odds_ratio():
    def scipy(counts):
        found = odds_ratio(counts)
        return found.statistic, *found.confidence_interval()

    table = groups(67, 101, 46, 91)
    (seconds, done), (theirs, answer) = ours(table, "or.fisher"), timed(lambda: scipy(table.counts))
    agrees, (tenfold, _) = (
        close([done.estimate, done.lower, done.upper], answer, 1e-7),
        ours(groups(67, 101, 46, 91, 10), "or.fisher"),
    )
    yield Line(
        "conditional odds ratio, 67/101 v 46/91",
        seconds,
        "SciPy",
        theirs,
        10,
        agrees=agrees,
        tenfold=tenfold,
    )
    tables = random_tables(10_000)
    (seconds, done), (theirs, answers) = (
        ours(tables, "or.fisher"),
        timed(lambda: list(map(scipy, tables.counts[:100]))),
    )
    agrees = close(np.transpose([done.estimate, done.lower, done.upper])[:100], answers, 1e-7)
    tenfold, _ = ours(random_tables(10_000, 10), "or.fisher")
    yield Line(
        "conditional odds ratio, 10,000 tables",
        seconds,
        "SciPy (100, scaled)",
        100 * theirs,
        100,
        agrees=agrees,
        tenfold=tenfold,
    )


def r_fisher_test(counts):
    if not shutil.which("Rscript"):
        raise MissingPeerError("R")
    code = (
        f"m <- matrix(c({','.join(map(str, counts.ravel()))}), {len(counts)}, byrow = TRUE);"
        "f <- function() fisher.test(m, workspace = 2e6)$p.value;"
        "cat(min(replicate(5, system.time(for (i in 1:5) f())[3])) / 5, format(f(), digits = 15))"
    )
    return map(
        float,
        subprocess.run(
            ["Rscript", "-e", code], capture_output=True, text=True, check=True
        ).stdout.split(),
    )


def freeman_halton():
    tables = {
        "4×4, N = 96": [[1, 3, 10, 6], [2, 3, 10, 7], [1, 6, 14, 12], [0, 1, 9, 11]],
        "4×4, N = 96, even margins": [[9, 3, 6, 5], [5, 8, 4, 7], [4, 7, 10, 3], [6, 5, 5, 9]],
        "3×5, N = 150": [[14, 10, 6, 9, 12], [8, 12, 13, 7, 10], [9, 7, 11, 14, 8]],
    }
    for name, counts in tables.items():
        (seconds, done), (theirs, p) = (
            ours(ff.RByC(counts), "test.fisher"),
            r_fisher_test(np.array(counts)),
        )
        # No exact sum finishes at ten times the counts: this times the refusal and its stand-in.
        tenfold, _ = timed(lambda counts=counts: ff.compare(ff.RByC(10 * np.array(counts))))
        yield Line(
            f"Freeman-Halton, {name}",
            seconds,
            "R",
            theirs,
            1 / 3,
            agrees=close(done.p_value, p, 1e-6),
            tenfold=tenfold,
        )


CASES = (barnard, boschloo, chan_zhang, fisher, conditional_odds_ratio, freeman_halton)

"""Timing, peak memory, and the lines of the report."""

import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np

import fourfold as ff

HEADER = (
    "| work | fourfold | peer | ratio | target | met | answers agree | ten times the size |\n"
    + "|---" * 8
    + "|"
)

# A small process starts the one measured, since a child's peak starts from its parent's.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class MissingPeerError(Exception):
    pass


class Line(NamedTuple):
    """``least_ratio`` is a target against the peer; the ``most_`` targets stand alone."""

    work: str
    seconds: float
    peer: str = ""
    peer_seconds: float | None = None
    least_ratio: float | None = None
    most_seconds: float | None = None
    agrees: bool | None = None
    tenfold: float | None = None
    megabytes: float | None = None
    most_mb: float | None = None
    tenfold_mb: float | None = None

    def __str__(self):
        ratio = self.peer_seconds and self.peer_seconds / self.seconds
        targets = {}
        if self.least_ratio:
            targets[f"{self.least_ratio:,.4g}×"] = ratio >= self.least_ratio
        if self.most_seconds:
            targets[f"{self.most_seconds:g} s"] = self.seconds <= self.most_seconds
        if self.most_mb:
            targets[f"{self.most_mb:g} MB"] = self.megabytes <= self.most_mb
        cells = [
            self.work,
            _cost(self.seconds, self.megabytes),
            f"{self.peer} {_cost(self.peer_seconds)}".strip(),
            "" if ratio is None else f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.3g}×",
            ", ".join(targets),
            "" if not targets else "yes" if all(targets.values()) else "NO",
            {None: "", True: "yes", False: "NO"}[self.agrees],
            _cost(self.tenfold, self.tenfold_mb),
        ]
        return f"| {' | '.join(cells)} |"


def _cost(seconds, megabytes=None):
    if seconds is None:
        return ""
    time_taken = f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1e3:.3g} ms"
    return time_taken + (f", {megabytes:.0f} MB" if megabytes else "")


def timed(work, patience=2.0):
    """The least time of up to 50 runs, as many as fit in the patience; and the answer."""
    times = []
    while len(times) < 50 and sum(times) < patience:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def in_turn(ours, theirs, rounds=6):
    """``timed`` for both, by turns, so that a slow spell of the machine falls on each alike."""
    found = [(timed(ours, 0.3), timed(theirs, 0.3)) for _ in range(rounds)]
    return [min(each, key=lambda run: run[0]) for each in zip(*found, strict=True)]


def in_a_process(*words):
    """Seconds, start-up included, and peak megabytes of the command ``fourfold``."""
    return in_python("-m", "fourfold", *words)


def in_python(*words):
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, words)]
    seconds, peak = subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True
    ).stdout.split()
    return float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e3)


def groups(x1, n1, x2, n2, scale=1):
    return ff.TwoByTwo(scale * np.array([[x1, n1 - x1], [x2, n2 - x2]]))


def random_tables(count, scale=1, risks=None):
    """Seeded tables of 50 to 100 a group, times the scale.

    Risks are 0.4 and 0.3, or uniform on the range given.
    """
    rng = np.random.default_rng(0)
    sizes = rng.integers(50 * scale, 100 * scale + 1, (count, 2))
    events = rng.binomial(sizes, rng.uniform(*risks, sizes.shape) if risks else [0.4, 0.3])
    return ff.TwoByTwo(np.stack([events, sizes - events], axis=-1))


def close(ours, theirs, rtol, atol=0.0):
    return bool(np.allclose(ours, theirs, rtol=rtol, atol=atol))

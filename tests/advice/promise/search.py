"""Seeking a family's worst designs: random ones first, then uphill from the worst of those."""

import collections
import zlib
from typing import NamedTuple

import numpy as np

from tests.advice.promise.families import THROWS
from tests.advice.promise.measuring import Finding, findings

STARTS, STEPS = 60, 40  # at an effort of 1


class Trial(NamedTuple):
    """A finding, and the numbers that gave its design and its worst point."""

    finding: Finding
    design: np.ndarray
    truth: np.ndarray


def search(family, seed=0, effort=1.0):
    """For each star, the worst finding two-sided, and the worst on either one side."""
    rng = np.random.default_rng([seed, zlib.crc32(family.make.__name__.encode())])
    starts, steps = (round(count * effort * family.effort) for count in (STARTS, STEPS))
    tried = collections.defaultdict(list)
    for _ in range(max(starts, 1)):
        truths = rng.random((family.points, *THROWS))
        for trial in _trials(family, rng.random(THROWS), truths):
            tried[trial.finding.star, trial.finding.side == "two-sided"].append(trial)
    for trials in tried.values():
        for _ in range(steps):
            leaders = _leaders(trials)
            trials.append(_step(family, leaders[rng.integers(len(leaders))], rng))
        yield confirmed([trial.finding for trial in _leaders(trials)])


def confirmed(leaders):
    """The worst of some findings. The highest of many simulated figures is high by luck, so they
    are chosen among by a second simulation, and the figure given comes from a third."""
    again = max((_again(each, 3, seed=1) for each in leaders), key=lambda each: each.worst)
    return _again(again, 4, seed=2)


def _again(finding, times, seed):
    place = finding.place
    if not place.simulations:
        return finding
    larger = place._replace(simulations=times * place.simulations)
    return next(findings(larger, [finding.side], seed))


def _trials(family, design, truths, like=None):
    study = family.study(design, truths)
    if like:
        found = findings(study._replace(targets=(like.star.target,)), [like.side])
    else:
        found = findings(study)
    return [Trial(each, design, truths[each.errors.argmax()]) for each in found]


def _leaders(trials):
    return sorted(trials, key=lambda trial: -trial.finding.worst)[:3]


def _step(family, trial, rng):
    truths = _moved(trial.truth, family.points, rng)
    (design,) = _moved(trial.design, 1, rng)
    (moved,) = _trials(family, design, truths, like=trial.finding)
    return moved


def _moved(numbers, count, rng):
    """Copies with about half of the numbers changed, by steps that may be fine or coarse."""
    shape, sizes = (count, *numbers.shape), 10 ** rng.uniform(-2.3, -0.6, (count, 1, 1))
    return (numbers + sizes * rng.normal(size=shape) * (rng.random(shape) < 0.5)).clip(0, 1)

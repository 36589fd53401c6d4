"""The chance that a star is wrong with no caution, on one design."""

from typing import NamedTuple

import attrs
import numpy as np

from fourfold.numerics.normal import is_significant
from fourfold.request import prepare
from fourfold_tools.evaluate import measures, truth
from fourfold_tools.evaluate.api import designs_of
from fourfold_tools.evaluate.designs import Design
from fourfold_tools.evaluate.enumeration import enumerated
from fourfold_tools.evaluate.jobs import Sample
from fourfold_tools.evaluate.spaces import Simulated
from tests.advice.promise.stars import BOUNDS, LEVELS, Star

_NEGLIGIBLE = 1e-10


class Study(NamedTuple):
    """Sizes and points as for ``evaluate``, and the targets with a true value or null at them all.

    With no ``simulations`` it is enumerated.
    """

    kind: str
    n: object
    at: list
    targets: tuple
    attributes: dict = {}  # noqa: RUF012
    simulations: int | None = None
    null: dict | None = None


class Finding(NamedTuple):
    """A star's chances of a silent error and of a caution, at each point of a study."""

    star: Star
    side: str
    study: Study
    errors: np.ndarray
    cautioned: np.ndarray
    chosen: frozenset

    @property
    def worst(self):
        return float(self.errors.max())

    @property
    def place(self):
        """The study of this star alone, at its worst point."""
        at = [self.study.at[self.errors.argmax()]]
        return self.study._replace(at=at, targets=(self.star.target,))

    @property
    def is_kept(self):
        return self.worst <= BOUNDS[self.side]


class _CaseControl(Design):
    """With its tables as the user gives them, the samples in the columns: they have other stars."""

    def table(self, counts, scale=1):
        turned = super().table(counts, scale)
        return attrs.evolve(turned, counts=turned.counts.swapaxes(-2, -1), design="case-control")


def findings(study, sides=tuple(LEVELS), seed=0):
    """One for each of the study's stars, and each of these sides that it has."""
    (design,) = designs_of(study.kind, study.n, study.at, None, seed, study.attributes)
    if design.is_case_control:
        design = _CaseControl(**attrs.asdict(design, recurse=False))
    if study.simulations:
        sample = Sample.of(design, Simulated(design, study.simulations, seed))
    else:
        sample = Sample.of(design, enumerated(design, _NEGLIGIBLE))
    for star in (Star(study.kind, target) for target in study.targets):
        for side in (each for each in star.sides if each in sides):
            yield _finding(star, side, study, sample)


def _finding(star, side, study, sample):
    key = f"{star.target}.recommended"
    request = prepare(star.kind, key, level=LEVELS[side], alternative=side, null=study.null)
    (task,) = request.tasks
    done = task.run(sample.tables)
    faults = [n.text for n in done.notes if n.status == "failed" or "Could not check" in n.text]
    assert not faults, (study, faults)
    cautioned = measures.caution_marks(done.notes, len(sample.places))
    points = np.arange(len(study.at))
    with np.errstate(all="ignore"):
        if "lower" in done.fields:
            errors = _silent_misses(done, cautioned, task, sample)
        else:
            errors = _silent_rejections(done, cautioned, task, sample)
    chosen = (note.text[3:-1] for note in done.notes if note.text.startswith("By "))
    (share,) = sample.space.mean(_over_the_space(cautioned, sample)[np.newaxis], points)
    return Finding(star, side, study, errors, share, frozenset(chosen))


def _over_the_space(values, sample, blank=0.0):
    """With a blank for each table that its kind refuses."""
    whole = np.full((len(sample.space.counts), *values.shape[1:]), blank)
    whole[sample.places] = values
    return whole


def _silent_misses(done, cautioned, task, sample):
    arrays = {"lower": done.lower, "upper": done.upper, "cautioned": cautioned}
    arrays = {name: _over_the_space(values, sample, np.nan) for name, values in arrays.items()}
    true = truth.true_values(sample.design, task)
    return measures.of_interval(sample.space, task, arrays, true, None)["silent_error"]


def _silent_rejections(done, cautioned, task, sample):
    """A test of many terms has a row for each, so its worst term counts."""
    rejects = is_significant(done.p_value, task.options.alpha).reshape(len(cautioned), -1)
    silent = _over_the_space(rejects & (cautioned == 0)[:, np.newaxis], sample)
    return sample.space.mean(silent.T, np.arange(len(sample.design.at))).max(axis=0)

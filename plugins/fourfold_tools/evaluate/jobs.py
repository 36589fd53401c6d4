"""The work of an evaluation: each method on a sample space, and what that would cost."""

import contextlib
import functools
import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from fourfold.kernel.batches import taken
from fourfold.kernel.counts import Ints
from fourfold.kernel.errors import InputError
from fourfold.kernel.method import Method, cost_of
from fourfold.kernel.phrases import word
from fourfold.kernel.runner import NO_RISKS, Task
from fourfold.kernel.table import Table
from fourfold.request.recommending import Recommended
from fourfold_tools.evaluate.case_control import as_recorded
from fourfold_tools.evaluate.designs import Design
from fourfold_tools.evaluate.enumeration import enumerated
from fourfold_tools.evaluate.regions import is_ranked
from fourfold_tools.evaluate.spaces import DEFAULT_SIMULATIONS, SampleSpace, Simulated
from fourfold_tools.evaluate.symmetry import Reflections, part_for
from fourfold_tools.tabulation.valid_counts import accepted

PATIENCE = 150  # estimated seconds that an exact answer is worth, where one can be simulated

_LEAST_SECONDS = 2e-6  # a table
_SLOW = 5e-5


def seconds_per_table(method: Method, table: Table) -> float:
    """What the method declares for tables like this one, and no less than any call takes."""
    least = _LEAST_SECONDS if method.vectorised else 100 * _LEAST_SECONDS
    return max(cost_of(method, table), least)


@attrs.frozen(eq=False)
class Sample:
    """A space, and those of its tables that the kind accepts, with their places in it."""

    design: Design
    space: SampleSpace
    tables: Table
    places: Ints

    @classmethod
    def of(cls, design: Design, space: SampleSpace) -> "Sample":
        try:
            return cls(design, space, design.table(space.counts), np.arange(len(space.counts)))
        except InputError:
            design.example()  # a fault of the attributes is the user's to correct
            places = accepted(lambda some: design.table(space.counts[some]), len(space.counts), {})
            return cls(
                design, space, design.table(space.counts[places if places.size else ...]), places
            )


@attrs.frozen(eq=False)
class Job:
    """One method on one sample. ``reason`` says why it will not be run, if it will not.

    ``fallback`` gives the same job by simulation, should the method not manage every table.
    ``is_whole`` has every table computed, even by a method that claims to be symmetric.
    """

    task: Task
    sample: Sample
    reason: str
    seconds_per_table: float
    fallback: Callable[[], "Job"] | None = None
    is_whole: bool = False

    @classmethod
    def of(cls, task: Task, sample: Sample) -> "Job":
        method, reason = task.method, task.refuses(sample.tables)
        if sample.design.is_case_control and task.target.needs_risks:
            reason = NO_RISKS
        if not reason and (refuses := sample.design.sampling.refuses):
            reason = refuses(method, sample.tables)
        with contextlib.suppress(Exception):  # running the method will show what is wrong with it
            if not reason and (note := task.oversize(sample.tables)):
                *_, advised = task.advise(sample.tables, note)
                reason = word(advised.text, float(np.max(note.figure)))
        return cls(task, sample, reason, seconds_per_table(method, taken(sample.tables, 0)))

    @property
    def seconds(self) -> float:
        """A rough estimate from the counts alone, so that a refusal is repeatable."""
        if self.reason:
            return 0
        tables = len(self.sample.places)
        seconds = self.seconds_per_table * tables
        if self._is_ranked:
            seconds = self.seconds_per_table * math.log2(tables + 1) + _LEAST_SECONDS * tables
        return seconds + self.sample.space.cost

    @property
    def _is_ranked(self) -> bool:
        return is_ranked(self.task, self.sample.tables)

    @functools.cached_property
    def part(self) -> Reflections | None:
        """Finding the mirror images is worth it only for a slow method."""
        if self.is_whole or self._is_ranked or self.reason or self.seconds_per_table < _SLOW:
            return None
        with contextlib.suppress(Exception):  # a plugin's mirror
            return part_for(self.task, self.sample.design, self.sample.tables)
        return None

    @property
    def pieces(self) -> list[tuple[Task, Table]]:
        tables = taken(self.sample.tables, self.part.computed) if self.part else self.sample.tables
        size = len(tables.counts)
        step = size if self._is_ranked else int(np.clip(1 / self.seconds_per_table, 16, 2**16))
        starts = range(0, 0 if self.reason else size, step)
        pieces, design = [taken(tables, slice(i, i + step)) for i in starts], self.sample.design
        if design.is_case_control and isinstance(self.task, Recommended):  # it goes by the design
            pieces = [run for piece in pieces for run in as_recorded(piece, design.sampling)]
        return [(self.task, piece) for piece in pieces]


def simulated_jobs(tasks: Sequence[Task], design: Design, simulations: int, seed: int) -> list[Job]:
    sample = Sample.of(design, Simulated(design, simulations, seed))
    return [Job.of(task, sample) for task in tasks]


def jobs_for(
    tasks: Sequence[Task],
    design: Design,
    seed: int,
    simulations: int = DEFAULT_SIMULATIONS,
    patience: float = PATIENCE,
) -> list[Job]:
    """Exact where the design is small enough; for a slow method, only if its kind has a grid."""
    if (space := enumerated(design)) is None:
        return simulated_jobs(tasks, design, simulations, seed)
    sample = Sample.of(design, space)
    exact = [Job.of(task, sample) for task in tasks]
    if design.sampling.coordinates:
        return exact
    drawn = functools.cache(lambda: simulated_jobs(tasks, design, simulations, seed))
    return [
        _affordable(job, functools.partial(lambda i: drawn()[i], i), patience)
        for i, job in enumerate(exact)
    ]


def _affordable(exact: Job, simulated: Callable[[], Job], patience: float) -> Job:
    if exact.seconds > patience and simulated().seconds < exact.seconds / 2:
        return simulated()
    return attrs.evolve(exact, fallback=simulated)

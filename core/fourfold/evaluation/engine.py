"""Running methods over sample spaces, in pieces that do not depend on the number of workers."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from fourfold.evaluation import measures, truth
from fourfold.evaluation.designs import Design
from fourfold.evaluation.measures import Outcome
from fourfold.evaluation.spaces import Space
from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.errors import InputError
from fourfold.kernel.progress import track
from fourfold.kernel.results import word
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.parallel import Workers
from fourfold.request import Request, parameter_of

MOST_SECONDS = 900  # of estimated work for each worker


@attrs.frozen(eq=False)
class Behaviour:
    """One method on one design: each measure is an array over the design's points."""

    task: Task
    design: Design
    simulations: int | None
    measures: dict[str, Floats]
    is_null: Bools | None = None
    status: str = "ok"
    notes: tuple[str, ...] = ()


@attrs.frozen(eq=False)
class Job:
    """One method on one sample space. ``reason`` says why it will not be run, if it will not."""

    task: Task
    design: Design
    space: Space
    tables: Table
    reason: str
    seconds_per_table: float

    @classmethod
    def of(cls, task: Task, design: Design, space: Space, tables: Table) -> "Job":
        method, reason, cost = task.method, task.refuses(tables), 0.0
        try:
            if not reason and (note := task.oversize(tables)):
                reason = word(note.text, float(np.max(note.figure)))
            cost = (
                method.cost(tables._part(tables.counts[0]))
                if callable(method.cost)
                else method.cost
            )
        except Exception:  # running the method will show what is wrong with it
            pass
        return cls(
            task, design, space, tables, reason, max(cost, 2e-6 if method.vectorised else 2e-4)
        )

    @property
    def seconds(self) -> float:
        """A rough estimate from the counts alone, so that a refusal is repeatable."""
        return (
            0 if self.reason else self.seconds_per_table * len(self.tables.counts) + self.space.cost
        )

    @property
    def pieces(self) -> list[tuple[Task, Table]]:
        step, counts = int(np.clip(1 / self.seconds_per_table, 16, 2**16)), self.tables.counts
        starts = range(0, 0 if self.reason else len(counts), step)
        return [(self.task, self.tables._part(counts[start : start + step])) for start in starts]


def jobs_for(tasks: Sequence[Task], design: Design, space: Space) -> list[Job]:
    tables = design.table(space.counts)
    return [Job.of(task, design, space, tables) for task in tasks]


def check_time(jobs: Sequence[Job], workers: Workers, repeats: int = 1) -> None:
    seconds = repeats * sum(job.seconds for job in jobs)
    if seconds > MOST_SECONDS * workers.count:
        slowest = max(jobs, key=lambda job: job.seconds).task.method.key
        raise InputError(
            f"This would take about {seconds / 60:,.0f} minutes of one core, and the limit is "
            f"{MOST_SECONDS // 60} for each job. Leave out {slowest}, the slowest; or give fewer "
            "points or smaller sizes; or give more jobs."
        )


def behaviours(jobs: Sequence[Job], request: Request, workers: Workers) -> Iterator[Behaviour]:
    results = workers.map(measures.run_piece, (piece for job in jobs for piece in job.pieces))
    for job in track(jobs):
        outcomes = [next(results) for _ in track(job.pieces, job.task.method.key)]
        with np.errstate(all="ignore"):
            behaviour = _behaviour(job, outcomes or [Outcome({}, "skipped", job.reason)], request)
        yield behaviour


def _behaviour(job: Job, outcomes: list[Outcome], request: Request) -> Behaviour:
    task, design = job.task, job.design
    blank = Behaviour(task, design, job.space.simulations, {})
    for outcome in outcomes:
        if outcome.status != "ok":
            return attrs.evolve(blank, status=outcome.status, notes=(outcome.reason,))
    try:
        arrays = {
            name: np.concatenate([each.arrays[name] for each in outcomes])
            for name in outcomes[0].arrays
        }
        if "p_value" in arrays:
            found = measures.of_test(
                job.space, len(design.at), arrays["p_value"], task.options.alpha
            )
        else:
            true, tests_null = (
                truth.true_values(design, task),
                parameter_of(task.method) in request.nulls,
            )
            found = measures.of_interval(
                job.space, task, arrays["lower"], arrays["upper"], true, tests_null
            )
        is_null = truth.null_holds(design, task) if "rejection" in found else None
    except Exception as error:  # a plugin's truth, or its results, did not hold together
        return attrs.evolve(blank, status="failed", notes=(f"The method failed: {error!r}",))
    return attrs.evolve(blank, measures=found, is_null=is_null)

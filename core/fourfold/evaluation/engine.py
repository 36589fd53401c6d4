"""Running methods over sample spaces, in pieces that do not depend on the number of workers."""

import contextlib
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from fourfold.evaluation import measures, truth
from fourfold.evaluation.designs import Design
from fourfold.evaluation.jobs import Job, Sample
from fourfold.evaluation.measures import Outcome
from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.errors import InputError
from fourfold.kernel.progress import track
from fourfold.kernel.runner import Task
from fourfold.parallel import Workers
from fourfold.request import Request, parameter_of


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


def behaviours(jobs: Sequence[Job], request: Request, workers: Workers) -> Iterator[Behaviour]:
    results = workers.map(measures.run_piece, (piece for job in jobs for piece in job.pieces))
    for job in track(jobs):
        outcomes = [next(results) for _ in track(job.pieces, job.task.method.key)]
        with np.errstate(all="ignore"):
            behaviour = _behaviour(job, outcomes or [Outcome({}, "skipped", job.reason)], request)
        if behaviour.status != "ok" and job.fallback and not job.task.refuses(job.sample.tables):
            with contextlib.suppress(InputError):  # too much to simulate
                (behaviour,) = behaviours([job.fallback()], request, workers)
        yield behaviour


def _over_the_space(pieces: list[Floats], sample: Sample) -> Floats:
    """A table that its kind refuses has no result."""
    values = np.concatenate(pieces)
    if len(values) == len(sample.space.counts):
        return values
    whole = np.full((len(sample.space.counts), *values.shape[1:]), np.nan)
    whole[sample.places] = values
    return whole


def _behaviour(job: Job, outcomes: list[Outcome], request: Request) -> Behaviour:
    task, design, space = job.task, job.sample.design, job.sample.space
    blank = Behaviour(task, design, space.simulations, {})
    for outcome in outcomes:
        if outcome.status != "ok":
            return attrs.evolve(blank, status=outcome.status, notes=(outcome.reason,))
    try:
        arrays = {
            name: _over_the_space([each.arrays[name] for each in outcomes], job.sample)
            for name in outcomes[0].arrays
        }
        if "p_value" in arrays:
            found = measures.of_test(space, len(design.at), arrays["p_value"], task.options.alpha)
        else:
            true, tests_null = (
                truth.true_values(design, task),
                parameter_of(task.method) in request.nulls,
            )
            found = measures.of_interval(
                space, task, arrays["lower"], arrays["upper"], true, tests_null
            )
        is_null = truth.null_holds(design, task) if "rejection" in found else None
    except Exception as error:  # a plugin's truth, or its results, did not hold together
        return attrs.evolve(blank, status="failed", notes=(f"The method failed: {error!r}",))
    return attrs.evolve(blank, measures=found, is_null=is_null)

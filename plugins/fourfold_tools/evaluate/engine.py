"""Running methods over sample spaces, in pieces that do not depend on the number of workers."""

import contextlib
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.errors import InputError
from fourfold.kernel.progress import track
from fourfold.kernel.runner import Task
from fourfold.request import Request
from fourfold_tools.evaluate import infimum, measures, truth
from fourfold_tools.evaluate.designs import Design
from fourfold_tools.evaluate.jobs import PATIENCE, Job, Sample
from fourfold_tools.evaluate.measures import Outcome
from fourfold_tools.evaluate.workload import Workload
from fourfold_tools.parallel import Workers


@attrs.frozen(eq=False)
class Behaviour:
    """One method on one design: each measure is an array over the design's points.

    ``infimum`` is the least coverage anywhere, and ``on_boundary`` the greatest size at the
    boundary points that were sought; each comes with its place.
    """

    task: Task
    design: Design
    simulations: int | None
    measures: dict[str, Floats]
    is_null: Bools | None = None
    status: str = "ok"
    notes: tuple[str, ...] = ()
    infimum: tuple[float, Any] | None = None
    on_boundary: tuple[float, Any] | None = None


def _twice(jobs: Iterable[Job]) -> tuple[Iterator[Job], Iterator[Job]]:
    """Every job, and those to be run. Unlike ``tee``, it holds none that both have passed."""
    source, every, running = iter(jobs), deque[Job](), deque[Job]()

    def follow(mine: deque[Job]) -> Iterator[Job]:
        while mine or (job := next(source, None)):
            if mine:
                yield mine.popleft()
            elif job:
                every.append(job)
                running.extend([] if job.reason else [job])

    return follow(every), follow(running)


def behaviours(
    jobs: Sequence[Job] | Workload, request: Request, workers: Workers
) -> Iterator[Behaviour]:
    every, running = _twice(jobs)
    results = workers.map(measures.run_piece, (piece for job in running for piece in job.pieces))
    for _, job in zip(track(range(len(jobs))), every, strict=True):
        outcomes = [next(results) for _ in track(job.pieces, job.task.method.key)]
        with np.errstate(all="ignore"):
            behaviour = _behaviour(job, outcomes or [Outcome({}, "skipped", job.reason)], request)
        if behaviour is None:
            (behaviour,) = behaviours([attrs.evolve(job, is_whole=True)], request, workers)
        if behaviour.status != "ok" and job.fallback and not job.task.refuses(job.sample.tables):
            with contextlib.suppress(InputError):  # too much to simulate
                (behaviour,) = behaviours([job.fallback()], request, workers)
        yield behaviour


def _over_the_space(values: Floats, sample: Sample) -> Floats:
    """A table that its kind refuses has no result."""
    if len(values) == len(sample.space.counts):
        return values
    whole = np.full((len(sample.space.counts), *values.shape[1:]), np.nan)
    whole[sample.places] = values
    return whole


def _behaviour(job: Job, outcomes: list[Outcome], request: Request) -> Behaviour | None:
    """``None`` if part of the space was computed, and that has proved not to be enough."""
    whole = job.sample.design
    design = whole.only(slice(len(whole.at) - whole.sought))
    blank = Behaviour(job.task, design, job.sample.space.simulations, {})
    for outcome in outcomes:
        if outcome.status != "ok":
            return attrs.evolve(blank, status=outcome.status, notes=(outcome.reason,))
    try:
        names = outcomes[0].arrays
        found = {name: np.concatenate([each.arrays[name] for each in outcomes]) for name in names}
        if (every := job.part.whole(found, job.task.target) if job.part else found) is None:
            return None
        arrays = {name: _over_the_space(values, job.sample) for name, values in every.items()}
        notes = tuple(filter(None, [job.task.method.evaluation_note]))
        return _measured(attrs.evolve(blank, notes=notes), job, arrays, request)
    except Exception as error:  # a plugin's truth, or its results, did not hold together
        return attrs.evolve(blank, status="failed", notes=(f"The method failed: {error!r}",))


def _measured(blank: Behaviour, job: Job, arrays: dict[str, Floats], request: Request) -> Behaviour:
    task, design, space = job.task, blank.design, job.sample.space
    tested = request.tested_by(task.method)
    stated = tested if tested in request.hypotheses else None
    rejects = measures.rejections(arrays, task.options.alpha, stated)
    if rejects is not None:
        is_null, greatest = truth.null_holds(design, task, request), _sought(job, rejects, request)
        blank = attrs.evolve(blank, is_null=is_null, on_boundary=greatest)
    if rejects is not None and "p_value" in arrays:
        found = measures.of_test(space, len(design.at), arrays, rejects)
        if blank.is_null is not None:
            found["silent_error"] = np.where(blank.is_null, found["silent_error"], np.nan)
        return attrs.evolve(blank, measures=found)
    true = truth.true_values(design, task)
    _check_terms(true, arrays["lower"], design)
    found = measures.of_interval(space, task, arrays, true, rejects)
    found |= measures.by_location(found, task, true)
    least = _infimum(job, arrays) if infimum.can_be_found(design, true) else None
    return attrs.evolve(blank, measures=found, infimum=least)


def _check_terms(true: Floats, lower: Floats, design: Design) -> None:
    """A drawn design's truth must have a column for each of the method's terms."""
    if design.sampling.draw and true[0].size != lower[0].size and not np.isnan(true).all():
        raise InputError(f"Its truth must give {lower[0].size} values a point, not {true[0].size}.")


def _sought(job: Job, rejects: Bools, request: Request) -> tuple[float, Any] | None:
    """The greatest size at those boundary points where this method's own null holds."""
    whole = job.sample.design
    if not whole.sought:
        return None
    first = len(whole.at) - whole.sought
    is_null = truth.null_holds(whole.only(slice(first, None)), job.task, request)
    if is_null is None or not is_null.any():
        return None
    points = first + np.flatnonzero(is_null)
    (sizes,) = job.sample.space.mean(rejects[np.newaxis].astype(float), points)
    return float(sizes.max()), whole.at[points[sizes.round(12).argmax()]]


def _infimum(job: Job, arrays: dict[str, Floats]) -> tuple[float, float] | None:
    """It needs the limits at every outcome, even those that no point of the grid makes likely."""
    design = job.sample.design
    events = np.arange(design.sizes[0] + 1)
    if not np.array_equal(job.sample.space.counts.reshape(-1, 2)[:, 0], events):
        if job.seconds_per_table * len(events) > PATIENCE:
            return None
        done = job.task.run(design.table(np.column_stack([events, events[::-1]])))
        arrays = {"lower": done.lower, "upper": done.upper}
    return infimum.least_coverage(arrays["lower"], arrays["upper"])

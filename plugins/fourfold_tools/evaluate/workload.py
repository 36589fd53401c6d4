"""All the jobs of an evaluation: refused if they are too much, and never all in memory."""

import collections
from collections.abc import Iterator

import attrs

from fourfold.kernel.errors import InputError
from fourfold.request import Request
from fourfold_tools.evaluate.boundary import with_boundary
from fourfold_tools.evaluate.designs import Design
from fourfold_tools.evaluate.enumeration import enumerated
from fourfold_tools.evaluate.jobs import Job, jobs_for, simulated_jobs

MOST_SECONDS = 900  # of estimated work for each worker
MOST_TABLES_IN_ALL = 30_000_000

_COUNTS_KEPT = 10_000_000  # from the check to the run; later designs are laid out again


@attrs.define
class Workload:
    """To be gone through once. For each design it has the room for tables, and any jobs kept."""

    _request: Request
    _simulations: int | None
    _designs: collections.deque[tuple[Design, int, list[Job]]] = attrs.Factory(collections.deque)

    @classmethod
    def of(
        cls, request: Request, designs: list[Design], simulations: int | None, workers: int
    ) -> "Workload":
        made, room, counts = cls(request, simulations), MOST_TABLES_IN_ALL, 0
        seconds: collections.defaultdict[str, float] = collections.defaultdict(float)
        for design in (_searched(each, request) for each in designs):
            jobs = made._jobs(design, room)
            counts += sum(sample.tables.counts.size for sample in {job.sample for job in jobs})
            made._designs.append((design, room, jobs if counts <= _COUNTS_KEPT else []))
            room -= max((len(job.sample.places) for job in jobs), default=0)
            for job in jobs:
                seconds[job.task.method.key] += job.seconds
            _check_time(seconds, workers, is_all=len(made._designs) == len(designs))
        return made

    def __len__(self) -> int:
        return len(self._designs) * len(self._request.tasks)

    def __iter__(self) -> Iterator[Job]:
        while self._designs:
            design, room, kept = self._designs.popleft()
            yield from kept or self._jobs(design, room)

    def _jobs(self, design: Design, room: int) -> list[Job]:
        tasks, seed = self._request.tasks, self._request.options.seed
        if self._simulations:
            jobs = simulated_jobs(tasks, design, self._simulations, seed)
        else:
            jobs = jobs_for(tasks, design, seed)
        jobs = [j.fallback() if j.fallback and len(j.sample.places) > room else j for j in jobs]
        if any(len(job.sample.places) > room for job in jobs):
            raise InputError(
                f"These sizes give over {MOST_TABLES_IN_ALL:,} tables, the limit. "
                "Give fewer at a time."
            )
        return jobs


def _searched(design: Design, request: Request) -> Design:
    """With points on the null's boundary, unless they would cost the user's own their exactness."""
    wider = with_boundary(design, request)
    is_too_wide = wider.sought and enumerated(wider) is None and enumerated(design) is not None
    return design if is_too_wide else wider


def _check_time(seconds: dict[str, float], workers: int, is_all: bool) -> None:
    if (total := sum(seconds.values())) > MOST_SECONDS * workers:
        raise InputError(
            f"This would take {'about' if is_all else 'over'} {total // 60:,.0f} minutes of one "
            f"core, and the limit is {MOST_SECONDS // 60} for each job. Leave out "
            f"{max(seconds, key=seconds.__getitem__)}, the slowest; or give fewer points or "
            "smaller sizes; or give more jobs."
        )

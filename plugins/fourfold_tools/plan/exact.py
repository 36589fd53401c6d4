"""The exact power or expected width of a method, and the search for the size that is enough."""

import math
from statistics import NormalDist

import attrs

from fourfold.kernel.progress import track
from fourfold.kernel.runner import Task
from fourfold.request.hypotheses import Value
from fourfold_tools.evaluate import engine, jobs, regions
from fourfold_tools.evaluate.enumeration import MOST_TABLES, enumerated
from fourfold_tools.evaluate.sizes import MOST_SUBJECTS
from fourfold_tools.evaluate.workload import MOST_SECONDS
from fourfold_tools.parallel import Workers
from fourfold_tools.plan.by_margins import MOST_BY_MARGINS, ByMargins
from fourfold_tools.plan.question import Question

_NEGLIGIBLE = 1e-13
_FURTHEST = 20  # times the formula's size, beyond which a method is taken never to get there


class UnanswerableError(Exception):
    """The method cannot be planned for. The arguments are a status and a reason."""


def _tooth(study: Question) -> float | None:
    """One count's teeth are long: its critical value moves once in about 1/p subjects."""
    model, design = study.sampling.model, study.design(1)
    if study.margin_of_error or model not in ("binomials", "poisson") or len(study.at) > 1:
        return None
    name = design.about.parameter
    values = (*study.at, *(study.request.about(name).edges if name else ()))
    rarer = (x / design.per if model == "poisson" else min(x, 1 - x) for x in values)
    return 1 / min((x for x in rarer if x > 0), default=1)


def run_length(study: Question, n: int) -> int:
    """How many sizes in a row must agree before the saw-tooth is taken to have been passed."""
    if study.margin_of_error:
        return 3
    if (tooth := _tooth(study)) is None:
        return max(10, min(round(2 * math.sqrt(n)), 20))
    spread = 0 if study.sampling.model == "poisson" else 2 * math.sqrt(n)
    return min(round(max(10, spread, 2 * tooth / unit_of(study, n))), 1000)


def unit_of(study: Question, n: int) -> int:
    """The step between sizes. Time has no natural unit, so it is found to a few figures."""
    if study.sampling.model != "poisson":
        return 1
    return int(10 ** max(0, math.floor(math.log10(min(n, _tooth(study) or n) / 30))))


@attrs.define
class Curve:
    """One method's power, or expected half-width, as a function of the first group's size."""

    study: Question
    task: Task
    workers: Workers
    values: dict[int, float] = attrs.Factory(dict)
    unit: int = 1

    def job(self, n: int) -> jobs.Job:
        design = self.study.design(n)
        for trait, change in design.about.invariances.items():  # each leaves fewer likely tables
            if trait in self.task.method.traits:
                moved = change(design.probabilities.reshape(-1, *design.shape))
                design = attrs.evolve(
                    design, probabilities=moved.reshape(design.probabilities.shape)
                )
        if (space := enumerated(design, _NEGLIGIBLE)) is None:
            most = MOST_BY_MARGINS if regions.has_margins(self.task, design) else MOST_TABLES
            reason = (
                f"The design has over {most:,} likely tables, the limit; "
                "at this size use a formula, or simulate with evaluate."
            )
            raise UnanswerableError("skipped", reason)
        return jobs.Job.of(self.task, jobs.Sample.of(design, space))

    def seconds(self, n: int) -> float:
        """A rough estimate of the time for one size."""
        return (self._by_margins(n) or self.job(n)).seconds

    def _by_margins(self, n: int) -> ByMargins | None:
        if self.study.margin_of_error:
            return None
        return ByMargins.of(self.task, self.study.design(n), _NEGLIGIBLE)

    def measure(self, sizes: list[int]) -> None:
        for n in (n for n in sizes if n >= 1 and n not in self.values):
            if (quick := self._by_margins(n)) and (power := quick.power()) is not None:
                self.values[n] = power
        new = [n for n in sizes if n >= 1 and n not in self.values]
        request = attrs.evolve(self.study.request, nulls=self._tested())
        for n, found in zip(
            new, engine.behaviours([self.job(n) for n in new], request, self.workers), strict=True
        ):
            name = "width" if self.study.margin_of_error else "rejection"
            if name not in found.measures:
                reason = (
                    "It has no width." if self.study.margin_of_error else "It tests no hypothesis."
                )
                raise UnanswerableError(
                    found.status if found.notes else "skipped", " ".join(found.notes) or reason
                )
            self.values[n] = min(float(found.measures[name][0]), 1e300) / (
                2 if name == "width" else 1
            )

    def _tested(self) -> dict[str, Value]:
        """With no null stated, an interval tests its usual one."""
        if math.isnan(self.task.options.null):
            return dict(self.study.request.nulls)
        return dict(self.study.request.nulls) or {
            self.task.method.parameter or "": self.task.options.null
        }

    def is_enough(self, n: int) -> bool:
        if n < 1:
            return False
        self.measure([n])
        if self.study.margin_of_error:
            return self.values[n] <= self.study.margin_of_error
        return self.values[n] >= (self.study.power or 0) - 1e-12

    def rough_size(self, n: int) -> int:
        """With no formula to start from: double the size until it is enough."""
        while not self.is_enough(n):
            if (n := 2 * n) > MOST_SUBJECTS:
                raise UnanswerableError("skipped", f"It does not get there by n = {n // 2:,}.")
        return n

    def search(self, guess: int) -> tuple[int, int]:
        """The least size that is enough, and the least from which a run of sizes all are."""
        self.unit = unit_of(self.study, guess)
        near = self._approach(guess)
        run = run_length(self.study, near)
        top = self._run_end(near, 1, run, guess)
        self._run_end(near, -1, run, guess)
        enough = [n for n in self.values if self.is_enough(n)]
        if min(enough) < near - run * self.unit:
            self._run_end(min(enough), -1, run, guess)
        steady = top - (run - 1) * self.unit
        while self.is_enough(steady - self.unit):
            steady -= self.unit
        return min(n for n in self.values if self.is_enough(n) and n % self.unit == 0), steady

    def _approach(self, n: int) -> int:
        """A few steps by the large-sample rule that precision grows as √n."""
        guess, options, normal = n, self.task.options, NormalDist()
        for _ in track(range(5), self.task.method.key):
            self.measure([n])
            if self.study.margin_of_error:
                factor = min(self.values[n] / self.study.margin_of_error, 2) ** 2
            else:
                reached = options.z + normal.inv_cdf(min(max(self.values[n], 1e-9), 1 - 1e-9))
                factor = (
                    (options.z + normal.inv_cdf(self.study.power or 0.5)) / max(reached, 0.1)
                ) ** 2
            n = self.unit * max(1, round(n * min(max(factor, 0.3), 3) / self.unit))
            self._check_reach(n, guess)
        return n

    def _run_end(self, n: int, step: int, run: int, guess: int) -> int:
        """Walk up until ``run`` sizes in a row are enough, or down until as many are not."""
        streak, step = 0, step * self.unit
        for _ in track(range(run), self.task.method.key):
            goal = streak + 1
            while streak < goal:
                self._check_reach(n, guess)
                self.measure(
                    [n + step * ahead for ahead in range(min(self.workers.count, run - streak))]
                )
                streak = streak + 1 if self.is_enough(n) == (step > 0) else 0
                n += step
        return n - step

    def _check_reach(self, n: int, guess: int) -> None:
        if (
            n > _FURTHEST * (guess + 10)
            or len(self.values) > 40 * run_length(self.study, guess) + 400
        ):
            raise UnanswerableError(
                "skipped", f"It does not get there steadily by n = {max(self.values):,}."
            )


def check_time(curve: Curve, n: int) -> None:
    repeats = 1 if curve.study.n else 2 * run_length(curve.study, n) + 10
    if repeats * curve.seconds(n) > MOST_SECONDS * curve.workers.count:
        minutes = MOST_SECONDS // 60
        reason = (
            f"The exact answer would take over {minutes} minutes a job, the limit; "
            "use the formula, or more jobs."
        )
        raise UnanswerableError("skipped", reason)

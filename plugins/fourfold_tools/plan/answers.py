"""A plan's answers: by each formula, with the exact power there, and by each method's search."""

import math
from collections.abc import Callable
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError
from fourfold.kernel.formula import Formula
from fourfold.kernel.progress import track
from fourfold.kernel.runner import Task
from fourfold.request import parameter_of
from fourfold_tools.evaluate import truth
from fourfold_tools.evaluate.sizes import MOST_SUBJECTS
from fourfold_tools.parallel import Workers
from fourfold_tools.plan import exact
from fourfold_tools.plan.formulas import Effect, effects
from fourfold_tools.plan.question import Question
from fourfold_tools.plan.results import Answer, Plan

_FIRST_GUESS = 20  # where the search starts if no formula applies
_CHEAP_SECONDS = 1
_A_SIZE = "The null hypothesis holds at these values, so this is a chance of error, not a power."
_OF_A_RATIO = (
    "A ratio's margin is half the width on its own scale. That is infinite until an unbounded "
    "interval has a chance under 1e-12, which may be what sets the size."
)


def answers(
    study: Question, workers: Workers, preview: Callable[[Plan], None] | None = None
) -> list[Answer]:
    """The formulas' answers go to ``preview`` before the exact ones are sought."""
    formulas = _effects(study)
    is_null = not study.margin_of_error and _null_holds(study, formulas)
    if is_null and study.power:
        raise InputError(
            "The null hypothesis holds at these values, so no size gives that power. "
            "Check the values, the null and the side of the alternative."
        )
    found = [_checked(study, _by_formula(study, each), each.formula, workers) for each in formulas]
    if found and preview:
        preview(Plan(study, tuple(found)))
    guess = found[0].n if found else study.n
    found += [
        _exactly(exact.Curve(study, task, workers), guess) for task in track(study.request.tasks)
    ]
    return [
        attrs.evolve(each, notes=(_A_SIZE,)) if is_null and each.status == "ok" else each
        for each in found
    ]


def _effects(study: Question) -> list[Effect]:
    found = effects(study)
    if found and not found[0].variance > 0:
        raise InputError(
            "At these values the outcome cannot vary. Give risks strictly between 0 and 1."
        )
    return [each for each in found if each.variance > 0]


def _null_holds(study: Question, found: list[Effect]) -> bool:
    if found:
        return found[0].lead < 1e-12
    design, request = study.design(_FIRST_GUESS), study.request
    holds = (truth.null_holds(design, task, request) for task in request.tasks)
    return all(each is not None and each.all() for each in holds)


def _approximated(study: Question, formula: Formula) -> Task:
    """The method that the formula stands for; failing that, the first one planned for."""
    known, request = loading.current().by_key, study.request
    own = [known[request.kind, key] for key in formula.methods if (request.kind, key) in known]
    fitting = [each for each in own if parameter_of(each) in request.nulls] or own
    return request.task(fitting[0]) if fitting else request.tasks[0]


def _checked(study: Question, answer: Answer, formula: Formula, workers: Workers) -> Answer:
    """With the exact power at the formula's size, where that is cheap."""
    curve = exact.Curve(study, _approximated(study, formula), workers)
    try:
        if answer.n is None or answer.power is None or curve.seconds(answer.n) > _CHEAP_SECONDS:
            return answer
        curve.measure([answer.n])
    except exact.UnanswerableError:
        return answer
    key = curve.task.method.key
    return attrs.evolve(answer, exact_power=curve.values[answer.n], exact_method=key)


def _answer(study: Question, n: int, **fields: Any) -> Answer:
    return Answer(n=n, n2=(*study.sizes(n), None)[1], **fields)


def _by_formula(study: Question, effect: Effect) -> Answer:
    options, unrounded = study.request.options, None
    if study.margin_of_error:
        unrounded = effect.variance * (options.z / study.margin_of_error) ** 2
    elif study.power:
        unrounded = effect.size(study.power, options)
    n = study.n or max(1, math.ceil((unrounded or 0) - 1e-9))
    if max(study.sizes(n)) > MOST_SUBJECTS:
        raise InputError(
            f"That needs over {MOST_SUBJECTS:,} subjects, the limit. Plan for a larger effect."
        )
    reached: dict[str, Any] = (
        {"margin_of_error": options.z * math.sqrt(effect.variance / n)}
        if study.margin_of_error
        else {"power": effect.power(n, options)}
    )
    first, *others = dict.fromkeys(task.target for task in study.request.tasks)
    if study.margin_of_error and others:
        reached["notes"] = (f"The formula's margin is that of {first.name}.",)
    return _answer(
        study, n, method=effect.formula.name, basis="formula", unrounded_n=unrounded, **reached
    )


def _exactly(curve: exact.Curve, guess: int | None) -> Answer:
    study, key = curve.study, curve.task.method.key
    try:
        if study.is_case_control and curve.task.target.needs_risks:
            raise exact.UnanswerableError(
                "skipped", "A case-control study cannot estimate it; use the odds ratio."
            )
        guess = guess or curve.rough_size(_FIRST_GUESS)
        exact.check_time(curve, guess)
        n, steady = (study.n, None) if study.n else curve.search(guess)
        curve.measure([n])
    except exact.UnanswerableError as error:
        return Answer(method=key, basis="exact", status=error.args[0], notes=error.args[1:])
    reached = {"margin_of_error" if study.margin_of_error else "power": curve.values[n]}
    is_stepped = steady and study.sampling.model == "poisson"
    notes: tuple[str, ...] = (
        (f"Sizes were tried in steps of {curve.unit:,}.",) if is_stepped else ()
    )
    notes += (_OF_A_RATIO,) if study.margin_of_error and curve.task.target.log_scale else ()
    return _answer(study, n, method=key, basis="exact", steady_n=steady, notes=notes, **reached)

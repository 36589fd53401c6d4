"""``fourfold.plan``."""

import math
import numbers
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np

from fourfold import loading, parallel
from fourfold.evaluation.designs import MOST_SUBJECTS
from fourfold.kernel.errors import InputError, require_choice
from fourfold.kernel.progress import track
from fourfold.planning import exact
from fourfold.planning.formulas import Formula, formulas
from fourfold.planning.results import Answer, Plan
from fourfold.planning.study import Study
from fourfold.reporting.progress_bar import showing_progress
from fourfold.request import Methods, Null, prepare, require_whole

_TESTS = {
    "binomial": ["test.score", "test.mid-p", "test.exact"],
    "two_by_two": ["test.z-pooled", "test.fisher-mid-p", "test.fisher"],
    "paired": ["test.mcnemar", "test.mcnemar-mid-p", "test.mcnemar-exact"],
}
_INTERVALS = {
    "binomial": ["proportion.wilson", "proportion.clopper-pearson"],
    "two_by_two": ["rd.miettinen-nurminen", "rr.koopman", "or.score"],
    "paired": ["rd.tango", "rr.tang", "or.wilson"],
}


def plan(
    kind: str = "two_by_two",
    at: Any = None,
    methods: Methods = None,
    *,
    power: float | None = None,
    n: int | tuple[int, int] | None = None,
    margin_of_error: float | None = None,
    allocation: float = 1.0,
    odds_ratio: float | None = None,
    level: float = 0.95,
    alternative: str = "two-sided",
    null: Null = None,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Plan:
    """The size for a ``power`` (0.8 by default) or a ``margin_of_error``; or the power at ``n``.

    Args:
        kind: ``two_by_two``, ``binomial`` or ``paired``.
        at: The true values, as one point of ``evaluate``: for two groups, their risks.
        allocation: Subjects in the second group for each in the first.
        odds_ratio: Plans a case-control study. ``at`` is then the share of controls exposed,
            ``n`` the number of cases, and ``allocation`` the controls for each case.
        null: A non-inferiority margin, such as ``{"rd": 0.1}``, with a one-sided alternative.
    """
    require_choice("kind for planning", kind, _TESTS)
    size, allocation = _size_and_allocation(kind, n, allocation)
    _check_question(kind, power, size, margin_of_error, allocation, alternative)
    chosen = _default_methods(kind, null, margin_of_error) if methods is None else methods
    request = prepare(kind, chosen, level=level, alternative=alternative, null=null)
    if len(request.nulls) > 1 or (
        odds_ratio is not None and (set(request.nulls) - {"or"} or margin_of_error)
    ):
        raise InputError(
            "Plan for one null at a time; in a case-control study, for a test of the odds ratio."
        )
    power = 0.8 if power is None and n is None and margin_of_error is None else power
    study = Study(
        request,
        _point(kind, at, odds_ratio),
        allocation,
        odds_ratio is not None,
        size,
        power,
        margin_of_error,
    )
    answers = [_by_formula(study, formula) for formula in _formulas(study)]
    with parallel.workers(jobs, executor) as workers, showing_progress():
        for task in track(request.tasks):
            answers.append(_exactly(exact.Curve(study, task, workers), answers[0].n or 1))
    return Plan(study, tuple(answers))


def _size_and_allocation(kind: str, n: Any, allocation: float) -> tuple[int | None, float]:
    if n is None:
        return None, allocation
    is_pair = isinstance(n, tuple | list) and len(n) == 2 and kind == "two_by_two"
    for size in n if is_pair else [n]:
        require_whole("n", size, 1, MOST_SUBJECTS)
    if is_pair and allocation != 1:
        raise InputError("Give either both groups' sizes or an allocation, not both.")
    return (int(n[0]), n[1] / n[0]) if is_pair else (int(n), allocation)


def _require_between(name: str, value: Any, low: float, high: float) -> None:
    if not isinstance(value, numbers.Real) or not low < float(value) < high:
        raise InputError(f"The {name} is {value!r}. Give a number between {low:g} and {high:g}.")


def _check_question(
    kind: str, power: Any, n: Any, margin_of_error: Any, allocation: Any, alternative: str
) -> None:
    if sum(given is not None for given in (power, n, margin_of_error)) > 1:
        raise InputError("Give one of power, n and margin of error; the plan finds the rest.")
    _require_between("allocation", allocation, 0, 1e6)
    if allocation != 1 and kind != "two_by_two":
        raise InputError(f"A {kind} design has one group. Leave the allocation out.")
    if power is not None:
        _require_between("power", power, 0, 1)
    if margin_of_error is not None:
        _require_between("margin of error", margin_of_error, 0, 1)
        if alternative != "two-sided":
            raise InputError(
                "A margin of error is half a two-sided interval. Leave the alternative out."
            )


def _default_methods(kind: str, null: Null, margin_of_error: float | None) -> list[str]:
    keys = _TESTS[kind]
    if margin_of_error or (null is not None and kind != "binomial"):
        targets = tuple(null) if isinstance(null, Mapping) else ("rd", "proportion")
        keys = [key for key in _INTERVALS[kind] if key.startswith(targets)]
    return [key for key in keys if (kind, key) in loading.current().by_key] or keys or _TESTS[kind]


def _point(kind: str, at: Any, odds_ratio: float | None) -> tuple[float, ...]:
    try:
        values = tuple(np.array(at, dtype=float).ravel().tolist()) if at is not None else ()
    except (TypeError, ValueError):
        values = ()
    if not values:
        raise InputError(
            "Give the true values to plan for, such as the two groups' risks: 0.6 0.4."
        )
    if odds_ratio is None:
        return values
    if kind != "two_by_two" or len(values) != 1:
        raise InputError(
            "With an odds ratio, give one value: the share of controls who are exposed."
        )
    _require_between("odds ratio", odds_ratio, 0, math.inf)
    _require_between("share of controls exposed", values[0], 0, 1)
    return odds_ratio * values[0] / (1 + (odds_ratio - 1) * values[0]), values[0]


def _formulas(study: Study) -> list[Formula]:
    study.design(1)
    try:
        with np.errstate(all="ignore"):
            found = formulas(study)
    except (ZeroDivisionError, ValueError):
        found = []
    if not found or not found[0].true > 0:
        raise InputError(
            "At these values the outcome cannot vary. Give risks strictly between 0 and 1."
        )
    if study.power and found[0].lead(study.request.options) < 1e-12:
        raise InputError(
            "The null hypothesis holds at these values, so no size gives that power. "
            "Check the values, the null and the side of the alternative."
        )
    return found


def _answer(study: Study, n: int, **fields: Any) -> Answer:
    return Answer(n=n, n2=(*study.sizes(n), None)[1], **fields)


def _by_formula(study: Study, formula: Formula) -> Answer:
    options, unrounded = study.request.options, None
    if study.margin_of_error:
        unrounded = formula.true * (options.z / study.margin_of_error) ** 2
    elif study.power:
        unrounded = formula.size(study.power, options)
    n = study.n or max(1, math.ceil((unrounded or 0) - 1e-9))
    if max(study.sizes(n)) > MOST_SUBJECTS:
        raise InputError(
            f"That needs over {MOST_SUBJECTS:,} subjects, the limit. Plan for a larger effect."
        )
    reached = (
        {"margin_of_error": options.z * math.sqrt(formula.true / n)}
        if study.margin_of_error
        else {"power": formula.power(n, options)}
    )
    return _answer(study, n, method=formula.name, basis="formula", unrounded_n=unrounded, **reached)


def _exactly(curve: exact.Curve, guess: int) -> Answer:
    study, key = curve.study, curve.task.method.key
    try:
        if study.is_case_control and curve.task.target.needs_risks:
            raise exact.UnanswerableError(
                "skipped", "A case-control study cannot estimate it; use the odds ratio."
            )
        exact.check_time(curve, guess)
        n, steady = (study.n, None) if study.n else curve.search(guess)
        curve.measure([n])
    except exact.UnanswerableError as error:
        return Answer(method=key, basis="exact", status=error.args[0], notes=error.args[1:])
    reached = {"margin_of_error" if study.margin_of_error else "power": curve.values[n]}
    return _answer(study, n, method=key, basis="exact", steady_n=steady, **reached)

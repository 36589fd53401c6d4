"""``fourfold.plan``."""

import math
import numbers
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np

from fourfold import loading
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.kind import about
from fourfold.kernel.method import Method
from fourfold.request import Methods, Null, Request, parameter_of, prepare, require_whole
from fourfold.request.api import side_named
from fourfold.request.hypotheses import has_margins
from fourfold_tools import parallel
from fourfold_tools.evaluate.case_control import samples_columns
from fourfold_tools.evaluate.designs import designs, sampled_as
from fourfold_tools.evaluate.sizes import MOST_SUBJECTS, fixed_groups
from fourfold_tools.layout.progress_bar import showing_progress
from fourfold_tools.plan.answers import answers
from fourfold_tools.plan.question import Question
from fourfold_tools.plan.results import Plan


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
    **attributes: Any,
) -> Plan:
    """The size for a ``power`` (0.8 by default) or a ``margin_of_error``; or the power at ``n``.

    Args:
        kind: Any kind that samples one group or two.
        at: The true values, as one point of ``evaluate``: for two groups, their risks.
        allocation: Subjects in the second group for each in the first.
        odds_ratio: Plans a case-control study. ``at`` is then the share of controls exposed,
            ``n`` the number of cases, and ``allocation`` the controls for each case.
        null: A non-inferiority margin, such as ``{"rd": 0.1}``, with a one-sided alternative;
            or two margins of equivalence, such as ``{"rd": (-0.2, 0.2)}``.
        attributes: Those of the table kind.
    """
    study = question_for(
        kind,
        at,
        methods,
        attributes,
        power=power,
        n=n,
        margin_of_error=margin_of_error,
        allocation=allocation,
        odds_ratio=odds_ratio,
        level=level,
        alternative=alternative,
        null=null,
    )
    return answered(study, jobs, executor)


def answered(
    study: Question,
    jobs: int | None,
    executor: Executor | None,
    preview: Callable[[Plan], None] | None = None,
) -> Plan:
    with parallel.workers(jobs, executor) as workers, showing_progress():
        return Plan(study, tuple(answers(study, workers, preview)))


def question_for(
    kind: str,
    at: Any,
    methods: Methods,
    attributes: dict[str, Any],
    *,
    power: float | None,
    n: int | tuple[int, int] | None,
    margin_of_error: float | None,
    allocation: float,
    odds_ratio: float | None,
    level: float,
    alternative: str,
    null: Null,
) -> Question:
    """The arguments of ``plan``, checked."""
    _check_kind(kind, at)
    alternative = side_named(alternative)
    has_two = fixed_groups(sampled_as(kind, at)) == 2
    size, allocation = _size_and_allocation(has_two, n, allocation)
    sampling = about(sampled_as(kind, at)).sampling
    widest = math.inf if sampling.model == "poisson" else 1
    _check_question(power, size, margin_of_error, allocation, alternative, widest)
    if allocation != 1 and not has_two:
        raise InputError(f"A {kind} design has one group. Leave the allocation out.")
    chosen = _default_methods(kind, null, margin_of_error) if methods is None else methods
    request = prepare(kind, chosen, level=level, alternative=alternative, null=null)
    is_case_control = odds_ratio is not None or samples_columns(sampling, attributes)
    if margin_of_error and has_margins(request.nulls):
        raise InputError("A margin of error is not a test of equivalence. Leave one of them out.")
    if len(request.given) > 1:
        raise InputError("Plan for one null at a time.")
    if is_case_control and (set(request.nulls) - {"or"} or margin_of_error):
        raise InputError("A case-control study is planned for a test of the odds ratio. Give that.")
    names = [name for task in request.tasks if (name := parameter_of(task.method))]
    if names and not margin_of_error and all(math.isnan(request.about(x).edges[0]) for x in names):
        raise InputError(
            f"There is no null to test. Give {option('null', {names[0]: '…'})}, or a margin of "
            "error."
        )
    if not isinstance(n, tuple | list) and allocation == 1 and odds_ratio is None:
        at = _with_given_coordinate(request, _point(kind, at, None), attributes)
    power = 0.8 if power is None and n is None and margin_of_error is None else power
    study = Question(
        request,
        _point(kind, at, odds_ratio),
        allocation,
        is_case_control,
        size,
        power,
        margin_of_error,
        attributes,
    )
    _check_kind(kind, study.at)
    return study


def _check_kind(kind: str, at: Any) -> None:
    kinds = loading.current().kinds
    if kind in list(kinds) and about(sampled_as(kind, at)).sampling.draw:
        raise InputError(
            f"A {kind} design is simulated, so it has no exact plan. "
            "Use evaluate, which gives the power and the width at each size."
        )
    modelled = (name for name, each in kinds.items() if not about(each).sampling.draw)
    plannable = [name for name in modelled if fixed_groups(kinds[name]) in (1, 2)]
    require_choice("kind for planning", kind, plannable)


def _with_given_coordinate(
    request: Request, at: tuple[float, ...], attributes: dict[str, Any]
) -> tuple[float, ...]:
    """A prevalence, say, makes the design one sample; unless a method needs it for its formula."""
    other = about(loading.kind_named(request.kind)).other_sampling
    if other is None or attributes.get(other.given_by) is None:
        return at
    if len(at) + 1 != len(other.coordinates):
        return at
    without = {name: value for name, value in attributes.items() if name != other.given_by}
    given, bare = (
        designs(request.kind, 1, [at], None, x)[0].example() for x in (attributes, without)
    )
    if any(task.refuses(bare) and not task.refuses(given) for task in request.tasks):
        return at
    return getattr(given, other.given_by), *at


def _size_and_allocation(has_two: bool, n: Any, allocation: float) -> tuple[int | None, float]:
    if n is None:
        return None, allocation
    is_pair = isinstance(n, tuple | list) and len(n) == 2 and has_two
    for size in n if is_pair else [n]:
        require_whole("n", size, 1, MOST_SUBJECTS)
    if is_pair and allocation != 1:
        raise InputError("Give either both groups' sizes or an allocation, not both.")
    return (int(n[0]), n[1] / n[0]) if is_pair else (int(n), allocation)


def _require_between(name: str, value: Any, low: float, high: float) -> None:
    if not isinstance(value, numbers.Real) or not low < float(value) < high:
        raise InputError(f"The {name} is {value!r}. Give a number between {low:g} and {high:g}.")


def _check_question(
    power: Any, n: Any, margin_of_error: Any, allocation: Any, alternative: str, widest: float
) -> None:
    if sum(given is not None for given in (power, n, margin_of_error)) > 1:
        raise InputError("Give one of power, n and margin of error; the plan finds the rest.")
    _require_between("allocation", allocation, 0, 1e6)
    if power is not None:
        _require_between("power", power, 0, 1)
    if margin_of_error is not None:
        _require_between("margin of error", margin_of_error, 0, widest)
        if alternative != "two-sided":
            raise InputError(
                "A margin of error is half a two-sided interval. Leave the alternative out."
            )


def _default_methods(kind: str, null: Null, margin_of_error: float | None) -> list[str]:
    """The families' choice; or, where they make none, the quick methods of the default view."""
    known, parameter = loading.methods(kind), about(loading.kind_named(kind)).parameter
    tests = [method for method in known if method.target == "test"]
    tested = set(filter(None, map(parameter_of, tests)))
    if isinstance(null, Mapping) and null:
        tested &= prepare(kind, null=null).nulls.keys()
    takes_the_null = null is None or tested
    if margin_of_error or not (tests and takes_the_null):
        targets = tuple(null) if isinstance(null, Mapping) else (parameter,)
        chosen = [method for method in known if method.target in targets]
        chosen = chosen or [method for method in known if method.target != "test"]
    else:
        chosen = tests
    if margin_of_error and not isinstance(null, Mapping):  # ± suits a difference, and not a ratio
        even = [m for m in known if m.planned and _is_on_an_even_scale(m)]
        chosen = chosen if any(map(_is_on_an_even_scale, chosen)) else even or chosen
    planned = sorted((each for each in chosen if each.planned), key=lambda each: each.planned)
    chosen = planned or [each for each in chosen if each.default and not each.cost]
    if not chosen:
        raise InputError(f"There is no method to plan a {kind} study for. Name one.")
    return [method.key for method in chosen]


def _is_on_an_even_scale(method: Method) -> bool:
    target = loading.current().target(method.target, method.kind)
    return method.target != "test" and not (target.log_scale or target.falls)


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
    made = loading.kind_named(kind)
    if (about(made).sampling.model, fixed_groups(made), len(values)) != ("binomials", 2, 1):
        raise InputError(
            "With an odds ratio, give one value: the share of controls who are exposed."
        )
    _require_between("odds ratio", odds_ratio, 0, math.inf)
    _require_between("share of controls exposed", values[0], 0, 1)
    return odds_ratio * values[0] / (1 + (odds_ratio - 1) * values[0]), values[0]

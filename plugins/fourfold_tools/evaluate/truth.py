"""The true value of a target at each point, and the points at which a null hypothesis holds."""

import math

import numpy as np

from fourfold import loading
from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.errors import InputError
from fourfold.kernel.method import Method
from fourfold.kernel.results import Computation
from fourfold.kernel.runner import Task
from fourfold.kernel.targets import Target
from fourfold.request import Hypothesis, Request
from fourfold_tools.evaluate.designs import Design

_TOLERANCE = 1e-9


def true_values(design: Design, task: Task) -> Floats:
    """NaN where there is none. Rounded to 12 figures, so that 0.3 − 0.1 is 0.2."""
    with np.errstate(all="ignore"):
        values = declared_values(design, task.target, task.method)
        if values is None and design.sampling.draw:
            values = np.full(len(design.at), math.nan)
        elif values is None:
            values = np.asarray(_in_the_limit(design, task).estimate)
    distinct, which = np.unique(values.ravel(), return_inverse=True)
    return np.array([float(f"{x:.12g}") for x in distinct.tolist()])[which].reshape(values.shape)


def declared_values(design: Design, target: Target, method: Method | None = None) -> Floats | None:
    """By the method's word; the kind's, for the method or for its target; or else the target's."""
    values = (_from_points if design.sampling.draw else _from_counts)(design, target, method)
    if values is None:
        return None
    return values.round(15) if target.null == 0 and target.domain[1] == 1 else values


def _from_counts(design: Design, target: Target, method: Method | None) -> Floats | None:
    truths = design.about.truths
    own = method and (method.truth or truths.get(method.key))
    if (truth := own or truths.get(target.name, target.truth)) is None:
        return None
    return np.asarray(truth(design.example(), design.expected), dtype=float)


def _from_points(design: Design, target: Target, method: Method | None) -> Floats | None:
    """A method that aims at a quantity of its own never takes its target's value."""
    truths, name = design.sampling.truths, target.name
    if method and (method.truth or method.key in {*truths, *design.about.truths}):
        name = method.key
    if name not in truths:
        return None
    points = design.probabilities[:, 0].copy()
    values = np.asarray(truths[name](design.example(), points), dtype=float)
    if values.shape[:1] != (len(points),):
        raise InputError(f"The truth of {name} does not give a value for each point.")
    return values


def _in_the_limit(design: Design, task: Task) -> Computation:
    """The method on an enormous table in the expected proportions."""
    total = design.expected.reshape(len(design.at), -1).sum(axis=1).max()
    scale = 10.0 ** math.floor(math.log10(1e15 / max(round(total, 6), 1e-6)))
    return task.run(
        design.table(np.rint(design.turned(design.expected) * scale).astype(np.int64), scale)
    )


def null_holds(design: Design, task: Task, request: Request) -> Bools | None:
    """Where rejecting is an error. ``None`` if that is not known, as for a homogeneity test."""
    tested = request.tested_by(task.method)
    with np.errstate(all="ignore"):  # a question's own truth is its distance from the null
        gap = None if tested else declared_values(design, task.target, task.method)
    if gap is not None:
        return Hypothesis("", (0.0,), task.options.alternative).holds(np.nan_to_num(gap))
    if tested is None and task.target.name != "test":
        return None
    if tested is None and request.target(design.about.parameter or "").null is not None:
        tested = request.about(design.about.parameter or "")
    with np.errstate(all="ignore"):
        if tested and tested.parameter == task.target.name:
            true = true_values(design, task)
            return None if design.sampling.draw and np.isnan(true).all() else tested.holds(true)
        if (
            tested
            and (other := declared_values(design, request.target(tested.parameter))) is not None
        ):
            return tested.holds(other)
        usual = _is_at_the_usual_null(design)
        if usual is None or usual.all() or task.options.alternative == "two-sided":
            return usual
        leans = _leans_as_claimed(design, task, request)
    return None if leans is None else usual | ~leans


def _leans_as_claimed(design: Design, task: Task, request: Request) -> Bools | None:
    """Where the truth lies on the alternative's side, by the sign of a test on an enormous table.

    A slow test borrows the sign of a quick one that takes the same axes as ordered.
    """
    for method in (task.method, *loading.methods(task.method.kind)):
        is_quick = method.vectorised and not (method.limit or method.cost)
        is_like = (method.target, method.ordered) == (task.method.target, task.method.ordered)
        if is_quick and is_like and method.one_sided:
            return np.asarray(_in_the_limit(design, request.task(method)).p_value < 0.4999)
    return None


def _is_at_the_usual_null(design: Design) -> Bools | None:
    """Probabilities that must add up to 1 are often given to six decimals."""
    if design.about.under_null is None or design.sampling.draw:
        return None
    expected = design.expected
    gaps = abs(expected - design.about.under_null(design.example(), expected, {})).reshape(
        len(expected), -1
    )
    tolerance = 1e-6 if design.sampling.model == "multinomial" else _TOLERANCE
    return np.asarray(
        gaps.max(axis=1) <= tolerance * expected.reshape(len(expected), -1).sum(axis=1)
    )

"""The true value of a target at each point, and the points at which a null hypothesis holds."""

import math

import numpy as np

from fourfold import loading
from fourfold.evaluation.designs import Design
from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.runner import Task
from fourfold.kernel.targets import Target
from fourfold.request import parameter_of

_TOLERANCE = 1e-9


def true_values(design: Design, task: Task) -> Floats:
    """NaN where there is none. Rounded to 12 figures, so that 0.3 − 0.1 is 0.2."""
    with np.errstate(all="ignore"):
        values = declared_values(design, task.target)
        if values is None:
            values = _in_the_limit(design, task)
    distinct, which = np.unique(values.ravel(), return_inverse=True)
    return np.array([float(f"{x:.12g}") for x in distinct.tolist()])[which].reshape(values.shape)


def declared_values(design: Design, target: Target) -> Floats | None:
    """By the kind's own word, or else the target's."""
    if (truth := design.about.truths.get(target.name, target.truth)) is None:
        return None
    values = np.asarray(truth(design.example(), design.expected), dtype=float)
    return values.round(15) if target.null == 0 and target.domain[1] == 1 else values


def _in_the_limit(design: Design, task: Task) -> Floats:
    """The method's own estimate on an enormous table in the expected proportions."""
    total = design.expected.reshape(len(design.at), -1).sum(axis=1).max()
    scale = 10.0 ** math.floor(math.log10(1e15 / max(round(total, 6), 1e-6)))
    done = task.run(design.table(np.rint(design.expected * scale).astype(np.int64), scale))
    return np.asarray(done.estimate)


def null_holds(design: Design, task: Task) -> Bools | None:
    """Where rejecting is an error. ``None`` if that is not known, as for a homogeneity test."""
    name, options = parameter_of(task.method), task.options
    if name is None and task.target.name != "test":
        return None
    target = loading.current().target(name or design.about.parameter or "", task.method.kind)
    null = options.null if name else target.null
    with np.errstate(all="ignore"):
        values = (
            true_values(design, task)
            if name == task.target.name
            else declared_values(design, target)
        )
        if values is None or null is None:
            return _is_at_the_usual_null(design)
        gap = values - null
    lead = {"two-sided": abs(gap), "greater": gap, "less": -gap}[options.alternative]
    return np.asarray(lead <= _TOLERANCE * (1e-3 + abs(null)))


def _is_at_the_usual_null(design: Design) -> Bools | None:
    """Probabilities that must add up to 1 are often given to six decimals."""
    if design.about.under_null is None:
        return None
    expected = design.expected
    gaps = abs(expected - design.about.under_null(design.example(), expected, {})).reshape(
        len(expected), -1
    )
    tolerance = 1e-6 if design.sampling.model == "multinomial" else _TOLERANCE
    return np.asarray(
        gaps.max(axis=1) <= tolerance * expected.reshape(len(expected), -1).sum(axis=1)
    )

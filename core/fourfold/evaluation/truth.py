"""The true value of a target at each point, and the points at which a null hypothesis holds."""

import math

import numpy as np

from fourfold.evaluation.designs import Design
from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.runner import Task
from fourfold.numerics import independence
from fourfold.request import parameter_of

_TOLERANCE = 1e-9


def true_values(design: Design, task: Task) -> Floats:
    """NaN where there is none. Rounded to 12 figures, so that 0.3 − 0.1 is 0.2."""
    with np.errstate(all="ignore"):
        if task.target.truth is not None:
            example = design.table(np.ones(design.shape, dtype=np.int64))
            values = np.asarray(task.target.truth(example, design.expected), dtype=float)
        elif (known := _built_in(design, task.target.name)) is not None:
            values = known
        else:
            values = _in_the_limit(design, task)
    distinct, which = np.unique(values.ravel(), return_inverse=True)
    return np.array([float(f"{x:.12g}") for x in distinct.tolist()])[which].reshape(values.shape)


def _built_in(design: Design, name: str | None) -> Floats | None:
    """Over strata, the Mantel-Haenszel value, which is the common one when there is one."""
    cells = design.expected
    if name == "proportion" and design.kind in ("binomial", "one_way"):
        return (
            design.probabilities[:, 0, 0]
            if design.kind == "binomial"
            else design.probabilities[:, 0]
        )
    if name not in ("rd", "rr", "or") or design.kind not in ("two_by_two", "stratified", "paired"):
        return None
    a, b, c, d = cells.reshape(len(cells), -1, 4).T
    n = a + b + c + d
    if design.kind == "paired":
        top, bottom = {"rd": (b - c, n), "rr": (a + b, a + c), "or": (b, c)}[name]
    else:
        top, bottom = {
            "rd": (a * d - b * c, (a + b) * (c + d)),
            "rr": (a * (c + d), c * (a + b)),
            "or": (a * d, b * c),
        }[name]
    values: Floats = (top / n).sum(axis=0) / (bottom / n).sum(axis=0)
    return values.round(15) if name == "rd" else values


def _in_the_limit(design: Design, task: Task) -> Floats:
    """The method's own estimate on an enormous table in the expected proportions."""
    scale = 10.0 ** math.floor(math.log10(1e15 / sum(design.sizes)))
    done = task.run(design.table(np.rint(design.expected * scale).astype(np.int64)))
    return np.asarray(done.estimate)


def null_holds(design: Design, task: Task) -> Bools | None:
    """Where rejecting is an error. ``None`` if that is not known, as for a homogeneity test."""
    name, options = parameter_of(task.method), task.options
    if name is None and task.target.name != "test":
        return None
    with np.errstate(all="ignore"):
        if name == task.target.name:
            gap = true_values(design, task) - options.null
        elif (values := _built_in(design, name or "rd")) is not None and (
            name or design.kind != "stratified"
        ):
            gap = values - (options.null if name else 0)
        else:
            return _is_unassociated(design)
    lead = {"two-sided": abs(gap), "greater": gap, "less": -gap}[options.alternative]
    return np.asarray(lead <= _TOLERANCE * (1e-3 + abs(options.null if name else 0)))


def _is_unassociated(design: Design) -> Bools | None:
    if design.kind == "one_way":
        ratios = np.array(design.attributes.get("expected") or [1] * design.shape[0], dtype=float)
        return np.asarray(
            abs(design.probabilities[:, 0] - ratios / ratios.sum()).max(axis=1) < 1e-6
        )
    if design.kind not in ("stratified", "trend", "r_by_c"):
        return None
    fit = independence(design.expected)
    gaps = abs(fit.observed - fit.expected).reshape(len(design.at), -1)
    return np.asarray(gaps.max(axis=1) < _TOLERANCE * sum(design.sizes))

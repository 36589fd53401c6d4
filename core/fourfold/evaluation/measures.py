"""Averaging a method's results over a sample space."""

from typing import NamedTuple

import numpy as np

from fourfold.evaluation.spaces import Space
from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.progress import track
from fourfold.kernel.results import remarks_of
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.numerics.normal import is_significant

MEASURES = ("coverage", "miss_low", "miss_high", "width", "log_width", "rejection", "undefined")

_NEVER = 1e-12  # an infinite width rarer than this does not make the expected width infinite


class Outcome(NamedTuple):
    """A method's limits or p-values on some tables; or the status and reason why not."""

    arrays: dict[str, Floats]
    status: str = "ok"
    reason: str = ""


def run_piece(task: Task, table: Table) -> Outcome:
    done = task.run(table)
    for note in remarks_of(done):
        if note.status in ("skipped", "failed"):
            first = done.rows(int(np.argmax(np.asarray(note.where))))[0]
            return Outcome({}, first.status, first.notes[0])
    if "lower" in done.fields:
        return Outcome({"lower": done.lower, "upper": done.upper})
    if "p_value" in done.fields and not done.terms:
        return Outcome({"p_value": done.p_value})
    return Outcome({}, "skipped", "It gives neither an interval nor a single test.")


def of_test(space: Space, points: int, p_value: Floats, alpha: float) -> dict[str, Floats]:
    """An undefined test does not reject."""
    rows = np.array([is_significant(p_value, alpha), np.isnan(p_value)], dtype=float)
    rejection, undefined = space.mean(rows, np.arange(points))
    return {"rejection": rejection, "undefined": undefined}


def of_interval(
    space: Space, task: Task, lower: Floats, upper: Floats, truth: Floats, tests_null: bool
) -> dict[str, Floats]:
    """An undefined interval does not cover. A many-row method must cover in every row at once."""
    lower, upper, truth = (array.reshape(len(array), -1) for array in (lower, upper, truth))
    if task.target.wraps:
        lower, upper, truth = 1 / upper, 1 / lower, 1 / truth
    is_undefined = np.asarray((np.isnan(lower) | np.isnan(upper)).any(axis=1))
    widths = np.where(lower == upper, 0, upper - lower).mean(axis=1)
    logs = np.log(upper / lower).mean(axis=1)
    excludes = ((lower > task.options.null) | (upper < task.options.null)).any(axis=1)
    rows = [
        is_undefined,
        excludes,
        np.isinf(widths),
        _finite(widths),
        np.isfinite(logs),
        _finite(logs),
    ]
    undefined, rejection, infinite, width, bounded, log_width = space.mean(
        np.array(rows), np.arange(len(truth))
    )
    measures = {**_coverage(space, lower, upper, truth, ~is_undefined), "undefined": undefined}
    if not task.target.wraps:
        measures["width"] = np.where(infinite > _NEVER, np.inf, width / (1 - undefined))
    if task.target.log_scale:
        measures["log_width"] = np.where(bounded > 0, log_width / bounded, np.nan)
    return {**measures, "rejection": rejection} if tests_null else measures


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0)


def _coverage(
    space: Space, lower: Floats, upper: Floats, truth: Floats, is_defined: Bools
) -> dict[str, Floats]:
    """Points that share a true value share the work. A limit equal to the truth covers it."""
    means = np.full((3, len(truth)), np.nan)
    known = np.flatnonzero(~np.isnan(truth).any(axis=1))
    distinct = truth[known, 0] if truth.shape[1] == 1 else truth[known]
    values, which = np.unique(distinct, axis=0, return_inverse=True)
    groups = np.split(
        known[np.argsort(which.ravel(), kind="stable")], np.bincount(which.ravel()).cumsum()[:-1]
    )
    for value, points in zip(track(values), groups, strict=False):
        margin = 1e-11 * abs(_finite(value)) + 1e-15
        low = (lower > value + margin).any(axis=1) & is_defined
        high = (upper < value - margin).any(axis=1) & is_defined
        means[:, points] = space.mean(
            np.array([is_defined & ~(low | high), low, high], dtype=float), points
        )
    return dict(zip(("coverage", "miss_low", "miss_high"), np.minimum(means, 1), strict=True))

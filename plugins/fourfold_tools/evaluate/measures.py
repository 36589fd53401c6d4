"""Averaging a method's results over a sample space."""

import math
from typing import Any, NamedTuple

import numpy as np

from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.method import Note
from fourfold.kernel.progress import track
from fourfold.kernel.results import notes_of, remarks_of
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.numerics.normal import is_significant
from fourfold.request import Hypothesis
from fourfold_tools.evaluate import regions
from fourfold_tools.evaluate.spaces import SampleSpace

MEASURES = ("coverage", "miss_low", "miss_high", "width", "log_width", "rejection", "undefined")
OF_CAUTIONS = ("cautioned", "silent_error")

_NEVER = 1e-12  # an infinite width rarer than this does not make the expected width infinite


class Outcome(NamedTuple):
    """A method's limits or p-values on some tables; or the status and reason why not."""

    arrays: dict[str, Floats]
    status: str = "ok"
    reason: str = ""


def run_piece(task: Task, table: Table) -> Outcome:
    if (rejects := regions.by_rank(task, table)) is not None:
        # Only which side of α a p-value lies on is used.
        marked = caution_marks(task.cautions(table), len(rejects))
        return Outcome({"p_value": np.where(rejects, 0.0, 1.0), "cautioned": marked})
    done = task.run(table)
    for note in remarks_of(done):
        if note.status in ("skipped", "failed"):
            first = done.rows(int(np.argmax(np.asarray(note.where))))[0]
            return Outcome({}, first.status, first.notes[0])
    marked = caution_marks(notes_of(done), len(done.estimate))
    if "lower" in done.fields:
        return Outcome({"lower": done.lower, "upper": done.upper, "cautioned": marked})
    if "p_value" in done.fields and not done.terms:
        return Outcome({"p_value": done.p_value, "cautioned": marked})
    return Outcome({}, "skipped", "It gives neither an interval nor a single test.")


def caution_marks(notes: tuple[Note, ...], size: int) -> Floats:
    """1 for each table that has a caution, and 0 for the others."""
    marks = (np.asarray(note.where) for note in notes if note.status == "caution")
    return np.asarray(np.any([np.zeros(size, bool), *marks], axis=0), dtype=float)


def rejections(arrays: dict[str, Floats], alpha: float, tested: Hypothesis | None) -> Bools | None:
    """The tables on which a test rejects, or an interval a stated null. Undefined ones do not."""
    if "p_value" in arrays:
        return is_significant(arrays["p_value"], alpha)
    if tested is None:
        return None
    rejected = tested.is_rejected(arrays["lower"], arrays["upper"])
    return np.asarray(rejected.reshape(len(rejected), -1).any(axis=1))


def of_test(
    space: SampleSpace, points: int, arrays: dict[str, Floats], rejects: Bools
) -> dict[str, Floats]:
    is_quiet = arrays["cautioned"] == 0
    rows = np.array([rejects, np.isnan(arrays["p_value"]), ~is_quiet, rejects & is_quiet], float)
    names = ("rejection", "undefined", *OF_CAUTIONS)
    return dict(zip(names, space.mean(rows, np.arange(points)), strict=True))


def of_interval(
    space: SampleSpace, task: Task, arrays: dict[str, Floats], truth: Floats, rejects: Bools | None
) -> dict[str, Floats]:
    """An undefined interval does not cover. A many-row method must cover in every row at once."""
    lower, upper, is_quiet = arrays["lower"], arrays["upper"], arrays["cautioned"] == 0
    lower, upper, truth = (array.reshape(len(array), -1) for array in (lower, upper, truth))
    if task.target.wraps:
        lower, upper, truth = 1 / upper, 1 / lower, 1 / truth
    is_undefined = np.asarray((np.isnan(lower) | np.isnan(upper)).any(axis=1))
    widths = np.where(lower == upper, 0, upper - lower).mean(axis=1)
    logs = np.log(upper / lower).mean(axis=1)
    rows = [
        is_undefined,
        np.zeros(len(lower)) if rejects is None else rejects,
        ~is_quiet,
        np.isinf(widths),
        _finite(widths),
        np.isfinite(logs),
        _finite(logs),
    ]
    undefined, rejection, cautioned, infinite, width, bounded, log_width = space.mean(
        np.array(rows), np.arange(len(truth))
    )
    measures = _coverage(space, lower, upper, truth, ~is_undefined, is_quiet)
    measures |= {"undefined": undefined, "cautioned": cautioned}
    if not task.target.wraps:
        measures["width"] = np.where(infinite > _NEVER, np.inf, width / (1 - undefined))
    if task.target.log_scale:
        measures["log_width"] = np.where(bounded > 0, log_width / bounded, np.nan)
    return measures if rejects is None else {**measures, "rejection": rejection}


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0)


def _coverage(
    space: SampleSpace,
    lower: Floats,
    upper: Floats,
    truth: Floats,
    is_defined: Bools,
    is_quiet: Bools,
) -> dict[str, Floats]:
    """Points that share a true value share the work. A limit equal to the truth covers it."""
    means = np.full((4, len(truth)), np.nan)
    known = np.flatnonzero(~np.isnan(truth).any(axis=1))
    distinct = truth[known, 0] if truth.shape[1] == 1 else truth[known]
    values, which = np.unique(distinct, axis=0, return_inverse=True)
    groups = np.split(
        known[np.argsort(which.ravel(), kind="stable")], np.bincount(which.ravel()).cumsum()[:-1]
    )
    whole = (lower, upper, is_defined, is_quiet)
    # The place −1 stands for no table, and so for no result.
    padded: list[Any] = [np.concatenate([each, np.zeros_like(each[:1])]) for each in whole]
    for value, points in zip(track(values), groups, strict=False):
        if near := space.around(points):
            means[:, points] = near.mean(_misses(value, *(x.take(near.places, 0) for x in padded)))
        else:
            means[:, points] = space.mean(_misses(value, *whole), points)
    names = ("coverage", "miss_low", "miss_high", "silent_error")
    return dict(zip(names, np.minimum(means, 1), strict=True))


def _misses(
    value: Floats, lower: Floats, upper: Floats, is_defined: Bools, is_quiet: Bools
) -> Floats:
    margin = 1e-11 * abs(_finite(value)) + 1e-15
    low = (lower > value + margin).any(axis=1) & is_defined
    high = (upper < value - margin).any(axis=1) & is_defined
    return np.array([is_defined & ~(low | high), low, high, (low | high) & is_quiet], dtype=float)


def by_location(found: dict[str, Floats], task: Task, truth: Floats) -> dict[str, Floats]:
    """A miss is mesial if the interval lies farther out than the truth, seen from the centre."""
    if truth.ndim > 1:
        return {}
    values, centre = 1 / truth if task.target.wraps else truth, task.target.null or 0.0
    if math.isnan(centre):  # no usual null: a share has the centre of its range, and a rate none
        centre = 0.5 if task.target.domain == (0, 1) else math.nan
        if math.isnan(centre):
            return {"truth": truth}
    low, high = found["miss_low"], found["miss_high"]
    mesial = low * (values >= centre) + high * (values <= centre)
    return {
        "truth": truth,
        "mesial": mesial,
        "distal": low * (values < centre) + high * (values > centre),
    }

"""A test's rejection region from a few p-values, where its function says how they are ordered.

Each way gives ``None`` if the test does not answer as it claims to. Running it on every table
then shows why.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fourfold.kernel.batches import taken
from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.kind import about
from fourfold.kernel.results import remarks_of
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.numerics import Monotone, Ranked, first_true
from fourfold.numerics.normal import is_significant
from fourfold_tools.evaluate.designs import Design


class _UnfitError(Exception):
    """The test gave something other than one p-value for each table."""


def _p_values(task: Task, tables: Table, statuses: tuple[str, ...]) -> Floats:
    """``statuses`` are those that the test's own notes may have."""
    done = task.run(tables)
    has_notes = any(note.status not in statuses for note in remarks_of(done))
    if has_notes or done.terms or "lower" in done.fields or "p_value" not in done.fields:
        raise _UnfitError
    return done.p_value


def is_ranked(task: Task, tables: Table) -> bool:
    """The claim is for tables of the same sizes, which those that a kind draws need not be."""
    declared = about(type(tables))
    is_drawn = any(each and each.draw for each in (declared.sampling, declared.other_sampling))
    return isinstance(task.method.function, Ranked) and not is_drawn


def by_rank(task: Task, tables: Table) -> Bools | None:
    """Which of a design's tables a ``Ranked`` test rejects: a search for the critical value."""
    if not isinstance(function := task.method.function, Ranked) or not is_ranked(task, tables):
        return None
    try:
        with np.errstate(all="ignore"):
            ranks = np.asarray(function.extremeness(tables, task.options), dtype=float)
        if ranks.shape != (len(tables.counts),) or np.isnan(ranks).any():
            return None
        _, firsts, which = np.unique(ranks, return_index=True, return_inverse=True)

        def rejects(k: Ints, _: Ints) -> Bools:
            return is_significant(_p_values(task, taken(tables, firsts[k]), ()), task.options.alpha)

        return np.asarray(which >= first_true(rejects, 0, np.array([len(firsts) - 1])))
    except (Exception, SystemExit):
        return None


def has_margins(task: Task, design: Design) -> bool:
    """Whether ``by_margins`` is for this test and design."""
    sampling, options = design.sampling, task.options
    return (
        isinstance(task.method.function, Monotone)
        and (sampling.model, design.shape) in (("binomials", (2, 2)), ("poisson", (2,)))
        and not sampling.refuses
        and not (options.is_null_stated and options.alternative == "two-sided")
    )


def by_margins(task: Task, design: Design, first: Ints, second: Ints, totals: Ints) -> Bools | None:
    """Whether a ``Monotone`` test rejects each pair from two runs of the groups' events.

    Only the pairs that make one of the ``totals`` are decided; the others count as not rejected.
    """
    sides = {"greater": [1], "less": [-1]}.get(task.options.alternative, [1, -1])
    side, total = np.repeat(sides, len(totals)), np.tile(totals, len(sides))
    ends = np.maximum(first[0], total - second[-1]), np.minimum(first[-1], total - second[0])
    start, end = np.sort(side * np.array(ends), axis=0)
    if len(sides) == 2:  # the tails separate at the expected count
        middle = design.sizes[0] * total.astype(object) // sum(design.sizes)
        start = np.maximum(start, side * middle.astype(np.int64) + (side > 0))
    try:
        cuts = _critical_counts(task, design, side, total, start, end).reshape(len(sides), -1)
    except Exception:
        return None
    by_total = np.full((len(sides), len(first) + len(second) - 1), first[-1] + 1)
    by_total[:, totals - first[0] - second[0]] = cuts
    by_pair = sliding_window_view(by_total, len(second), axis=1)
    return np.asarray((np.outer(sides, first)[..., np.newaxis] >= by_pair).any(axis=0))


def _critical_counts(
    task: Task, design: Design, side: Ints, total: Ints, start: Ints, end: Ints
) -> Ints:
    """The least first cell that is rejected, sought from its normal value; all times the side."""
    (n1, n2), is_poisson = design.sizes, design.sampling.model == "poisson"

    def rejects(count: Ints, i: Ints) -> Bools:
        a, c = side[i] * count, total[i] - side[i] * count
        tables = design.table(np.column_stack([a, c] if is_poisson else [a, n1 - a, c, n2 - c]))
        return is_significant(_p_values(task, tables, ("ok", "caution")), task.options.alpha)

    share = total / (n1 + n2)
    spread = np.sqrt(n1 / (n1 + n2) * n2 * share * (1 if is_poisson else 1 - share))
    return first_true(rejects, start, end, side * n1 * share + task.options.z * spread + 0.5)

"""A cross-tabulation's totals: checked and dropped, or turned into non-events."""

import numpy as np

from fourfold.counts import Ints
from fourfold.errors import InputError
from fourfold.reading import meaning, vocabulary
from fourfold.reading.crossed import COLUMNS, ROWS, STRATA, Axis, Crossed
from fourfold.reading.remarks import tell


def without_margins(crossed: Crossed, kind: str | None) -> Crossed:
    before = crossed.counts.shape
    crossed = _grand_total_dropped(crossed).without_totals(ROWS)
    for axis in (COLUMNS, ROWS):
        crossed = _sizes_resolved(crossed, axis)
    crossed = crossed.without_totals(COLUMNS).without_totals(STRATA)
    return _unlabelled_totals_dropped(crossed, kind, before)


def _grand_total_dropped(crossed: Crossed) -> Crossed:
    """A lone Total line under the strata is checked against everything above it."""
    strata, rows = crossed.axes[STRATA].labels, crossed.axes[ROWS].labels
    if (
        not (strata and vocabulary.is_total(strata[-1]) and vocabulary.is_total(rows[-1]))
        or crossed.counts[-1, :-1].any()
    ):
        return crossed
    counts = crossed.counts.copy()
    counts[-1, :-1] = counts[:-1, :-1].sum(axis=0)
    return crossed.with_axis(STRATA, crossed.axes[STRATA], counts)


def _sizes_resolved(crossed: Crossed, axis: int) -> Crossed:
    """Events beside group sizes become events beside non-events; a size beside both is a total."""
    labels = crossed.axes[axis].labels
    if len(labels) == 2 and meaning.usual_order(crossed.axes[axis].keys):
        return crossed
    sizes = [
        i
        for i, label in enumerate(labels)
        if vocabulary.is_size(label) or vocabulary.is_total(label)
    ]
    if len(sizes) != 1 or len(labels) < 2:
        return crossed
    if len(labels) > 2:
        is_checked = crossed.is_sum(axis, sizes[0]) or (
            len(labels) == 3 and axis == COLUMNS and "y" not in crossed.axes[axis].keys
        )
        renamed = tuple("Total" if i == sizes[0] else label for i, label in enumerate(labels))
        return (
            crossed.with_axis(axis, Axis("", renamed), crossed.counts).without_totals(axis)
            if is_checked
            else crossed
        )
    if axis == ROWS:
        return crossed
    events, totals = crossed.counts[..., 1 - sizes[0]], crossed.counts[..., sizes[0]]
    return crossed.with_axis(
        COLUMNS,
        outcomes_of(labels[1 - sizes[0]]),
        np.stack([events, non_events(events, totals)], -1),
    )


def outcomes_of(events: str) -> Axis:
    return Axis("", (events, f"not {events}"))


def non_events(events: Ints, totals: Ints) -> Ints:
    if (over := events > totals).any():
        raise InputError(
            f"There are {events[over][0]} events in a total of {max(totals[over][0], 0)}. "
            "Mend one, or check which column is which."
        )
    return totals - events


def _unlabelled_totals_dropped(
    crossed: Crossed, kind: str | None, before: tuple[int, ...]
) -> Crossed:
    """Sums with no labels are totals if the other margin has totals too. Otherwise they stay."""
    sums = [axis for axis in (ROWS, COLUMNS) if crossed.is_sum(axis, -1)]
    which = " and ".join("row" if axis == ROWS else "column" for axis in sums)
    has_both = len(sums) == 2 or crossed.counts.shape != before
    if (
        sums
        and has_both
        and kind != "r_by_c"
        and not any(crossed.axes[axis].labels for axis in sums)
    ):
        tell(f"Dropped as the sum of the others: the last {which}. To keep all, add --kind r_by_c.")
        for axis in sums:
            crossed = crossed.taking(axis, list(range(crossed.counts.shape[axis] - 1)))
    elif sums and kind is None:
        tell(
            f"Kept as counts, though equal to the sum of the others: the last {which}. "
            "Call a total Total."
        )
    return crossed

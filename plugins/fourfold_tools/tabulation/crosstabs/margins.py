"""A cross-tabulation's totals: checked and dropped, or turned into non-events."""

from collections.abc import Collection

from fourfold.kernel.errors import option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import tell
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.crosstabs import sizes
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA, Form
from fourfold_tools.tabulation.labelled_counts import LabelledCounts


def without_margins(
    crossed: LabelledCounts, form: Form | None, named: Collection[str]
) -> LabelledCounts:
    """``named`` holds the keys of the levels that the user named, which are not margins."""
    before, headings = crossed.counts.shape, crossed.axes[COLUMNS].labels
    crossed = _grand_total_dropped(crossed).without_totals(ROWS, named)
    for axis in (COLUMNS, ROWS):
        crossed = sizes.resolved(crossed, axis, named)
    if len(headings) > 2:  # of two columns, a total has by now become the non-events
        crossed = crossed.without_totals(COLUMNS, named)
    crossed = crossed.without_totals(STRATA, named)
    are_outcomes = form is None or not (form.is_paired or form.kind.shape == (None,))
    are_outcomes = are_outcomes and "ratios" not in crossed.attributes
    if are_outcomes and len(headings) == 2 and crossed.axes[COLUMNS].labels == headings:
        sizes.query_two_columns(crossed, named)
    return _unlabelled_totals_dropped(crossed, form, before)


def _grand_total_dropped(crossed: LabelledCounts) -> LabelledCounts:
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


def _unlabelled_totals_dropped(
    crossed: LabelledCounts, form: Form | None, before: tuple[int, ...]
) -> LabelledCounts:
    """Sums with no labels are totals if the other margin has totals too. Otherwise they stay."""
    sums = [axis for axis in (ROWS, COLUMNS) if crossed.is_sum(axis, -1)]
    which = " and ".join("row" if axis == ROWS else "column" for axis in sums)
    has_both = len(sums) == 2 or crossed.counts.shape != before
    if (
        sums
        and has_both
        and not (form and form.kind.shape == (None, None))
        and not any(crossed.axes[axis].labels for axis in sums)
    ):
        tell(
            f"Dropped as the sum of the others: the last {which}. "
            f"To keep all, add {option('kind', forms.unrestricted([ROWS, COLUMNS]))}."
        )
        for axis in sums:
            crossed = crossed.taking(axis, list(range(crossed.counts.shape[axis] - 1)))
    elif sums and form is None:
        tell(
            f"Kept as counts, though equal to the sum of the others: the last {which}. "
            "Call a total Total."
        )
    return crossed

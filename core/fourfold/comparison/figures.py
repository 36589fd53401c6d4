"""A comparison's intervals as a forest plot, with a panel for each target."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fourfold.comparison.cells import Style
from fourfold.comparison.findings import Findings
from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold.plotting.intervals import Line, Panel, forest_figure
from fourfold.reporting import labels, numbers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Entry = tuple[str, Findings, Result]  # the table's name, and a row of its comparison


def forest(comparisons: Mapping[str, Findings]) -> "Figure":
    """Intervals that pass through infinity, as a number needed to treat can, are left out."""
    blocks: dict[Target, list[_Entry]] = {}
    for name, found in comparisons.items():
        for target, rows in found.by_target().items():
            for row in (row for row in rows if row.lower is not None and not target.wraps):
                blocks.setdefault(target, []).append((name, found, row))
    return forest_figure([_panel(target, entries) for target, entries in blocks.items()])


def _panel(target: Target, entries: list[_Entry]) -> Panel:
    first, style = entries[0][1], Style.of(target, [row for *_, row in entries], None)
    lines = [
        Line(
            "  ".join(filter(None, (name, row.method, labels.term(found.table, row.term)))),
            f"{style.estimate(row)} ({style.interval(row)})",
            row.estimate,
            row.lower,
            row.upper,
            found.is_starred(row),
        )
        for name, found, row in entries
        if row.lower is not None and row.upper is not None
    ]
    level = numbers.percent(first.request.interval_level)
    is_tested = target.name in first.request.nulls or (
        target.null is not None and target.name != "proportion"
    )
    nulls = first.request.about(target.name).edges if is_tested else ()
    title = f"{labels.speak(first.table, target.title)}, {level} intervals"
    return Panel(title, lines, nulls, target.log_scale)

"""The forest plot: one panel for each target, one line for each interval."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from fourfold.comparison.api import Comparison
from fourfold.comparison.cells import Style
from fourfold.comparison.screen import by_target
from fourfold.kernel.errors import InputError
from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold.plotting.canvas import COLOURS, literal, new_figure
from fourfold.reporting import labels, numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LINES = 300


class _Line(NamedTuple):
    name: str
    row: Result
    lower: float
    upper: float
    is_recommended: bool


def forest(comparisons: Mapping[str, Comparison]) -> "Figure":
    """Intervals that pass through infinity, as a number needed to treat can, are left out."""
    panels: dict[Target, list[_Line]] = {}
    for name, comparison in comparisons.items():
        for target, rows in by_target(comparison).items():
            for row in rows:
                if row.lower is not None and row.upper is not None and not target.wraps:
                    label = "  ".join(
                        filter(None, (name, row.method, labels.term(comparison.table, row.term)))
                    )
                    is_best = comparison.recommended.get(target.name) == row.method
                    panels.setdefault(target, []).append(
                        _Line(label, row, row.lower, row.upper, is_best)
                    )
    if not 0 < (count := sum(map(len, panels.values()))) <= MOST_LINES:
        raise InputError(
            f"A forest plot takes from 1 to {MOST_LINES} intervals, and here are {count}. "
            "Choose other methods."
        )
    heights = [len(lines) + 0.6 for lines in panels.values()]
    figure = new_figure(8.5, 0.24 * sum(heights) + 0.62 * len(panels) + 0.4)
    first = next(iter(comparisons.values()))
    all_axes = figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (target, lines) in zip(all_axes, panels.items(), strict=True):
        title = (
            f"{labels.speak(first.table, target.title)}, "
            f"{numbers.percent(first._request.options.level)} intervals"
        )
        axes.set_title(literal(title), loc="left", fontsize=10, fontweight="bold")
        null = first._request.nulls.get(
            target.name, None if target.name == "proportion" else target.null
        )
        _panel(axes, target, lines, null)
    figure.supxlabel(
        "◆ recommended     ▶ runs to the end of the scale     - - null value", fontsize=8
    )
    return figure


def _span(target: Target, lines: list[_Line], null: float | None) -> tuple[float, float]:
    values = [null, *(x for line in lines for x in (line.lower, line.upper, line.row.estimate))]
    finite = [
        x for x in values if x is not None and math.isfinite(x) and (x > 0 or not target.log_scale)
    ]
    scaled = [math.log(x) if target.log_scale else x for x in finite] or [0.0]
    pad = 0.1 * (max(scaled) - min(scaled)) or 1.0
    # An open end gets more room, so that its arrow does not look like a short interval.
    open_below = any(line.lower not in finite for line in lines)
    open_above = any(line.upper not in finite for line in lines)
    low, high = min(scaled) - pad * (1 + 4 * open_below), max(scaled) + pad * (1 + 4 * open_above)
    return (math.exp(low), math.exp(min(high, 700))) if target.log_scale else (low, high)


def _panel(axes: "Axes", target: Target, lines: list[_Line], null: float | None) -> None:
    left, right = _span(target, lines, null)
    if target.log_scale:
        _log_axis(axes, right / left)
    if null is not None:
        axes.axvline(null, color="0.45", linestyle="--", linewidth=0.9)
    for y, line in enumerate(lines):
        colour = COLOURS[line.is_recommended]
        axes.hlines(
            y,
            max(line.lower, left),
            min(line.upper, right),
            colour,
            linewidth=2.4 if line.is_recommended else 1.2,
        )
        for end, is_open, arrow in (
            (left, line.lower < left, "<"),
            (right, line.upper > right, ">"),
        ):
            if is_open:
                axes.plot(end, y, arrow, color=colour, clip_on=False)
        if (estimate := line.row.estimate) is not None and left <= estimate <= right:
            axes.plot(
                estimate,
                y,
                "D" if line.is_recommended else "o",
                color=colour,
                markersize=6.5 if line.is_recommended else 4,
            )
    axes.set(xlim=(left, right), ylim=(len(lines) - 0.3, -0.7))
    style, places = Style.of(target, [line.row for line in lines], None), range(len(lines))
    axes.set_yticks(places, [literal(line.name) for line in lines])
    figures = axes.secondary_yaxis("right")
    figures.set_yticks(
        places, [f"{style.estimate(line.row)} ({style.interval(line.row)})" for line in lines]
    )
    for each in (axes, figures):
        each.tick_params(labelsize=9)
        each.tick_params(axis="y", length=0, pad=8)
        each.spines[["left", "right", "top"]].set_visible(False)


def _log_axis(axes: "Axes", fold: float) -> None:
    from matplotlib import ticker

    axes.set_xscale("log")
    locator = (
        ticker.MaxNLocator(6, steps=(1, 2, 5, 10))
        if fold < 6
        else ticker.LogLocator(subs=(1, 2, 5) if fold < 500 else (1,))
    )
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda x, _: f"{x:.10g}"))
    axes.xaxis.set_minor_locator(ticker.NullLocator())

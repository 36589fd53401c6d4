"""The forest plot: panels, with one line for each interval."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from fourfold.kernel.errors import InputError
from fourfold.plotting.canvas import COLOURS, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LINES = 300


class Line(NamedTuple):
    """One interval, with the text to its left and to its right."""

    name: str
    figures: str
    estimate: float | None
    lower: float
    upper: float
    is_recommended: bool


class Panel(NamedTuple):
    title: str
    lines: Sequence[Line]
    nulls: tuple[float, ...]
    log_scale: bool


def forest_figure(panels: Sequence[Panel]) -> "Figure":
    if not 0 < (count := sum(len(panel.lines) for panel in panels)) <= MOST_LINES:
        raise InputError(
            f"A forest plot takes from 1 to {MOST_LINES} intervals, and here are {count}. "
            "Choose other methods."
        )
    heights = [len(panel.lines) + 0.6 for panel in panels]
    figure = new_figure(8.5, 0.24 * sum(heights) + 0.62 * len(panels) + 0.4)
    all_axes = figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0]
    for axes, panel in zip(all_axes, panels, strict=True):
        axes.set_title(literal(panel.title), loc="left", fontsize=10, fontweight="bold")
        _draw(axes, panel)
    figure.supxlabel(
        "◆ recommended     ▶ runs to the end of the scale     - - null value", fontsize=8
    )
    return figure


def _span(panel: Panel) -> tuple[float, float]:
    _, lines, nulls, log_scale = panel
    values = [*nulls, *(x for line in lines for x in (line.lower, line.upper, line.estimate))]
    finite = [x for x in values if x is not None and math.isfinite(x) and (x > 0 or not log_scale)]
    scaled = [math.log(x) if log_scale else x for x in finite] or [0.0]
    pad = 0.1 * (max(scaled) - min(scaled)) or 1.0
    # An open end gets more room, so that its arrow does not look like a short interval.
    open_below = any(line.lower not in finite for line in lines)
    open_above = any(line.upper not in finite for line in lines)
    low, high = min(scaled) - pad * (1 + 4 * open_below), max(scaled) + pad * (1 + 4 * open_above)
    return (math.exp(low), math.exp(min(high, 700))) if log_scale else (low, high)


def _draw(axes: "Axes", panel: Panel) -> None:
    (_, lines, nulls, log_scale), (left, right) = panel, _span(panel)
    if log_scale:
        _log_axis(axes, right / left)
    for null in nulls:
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
        if (estimate := line.estimate) is not None and left <= estimate <= right:
            axes.plot(
                estimate,
                y,
                "D" if line.is_recommended else "o",
                color=colour,
                markersize=6.5 if line.is_recommended else 4,
            )
    axes.set(xlim=(left, right), ylim=(len(lines) - 0.3, -0.7))
    places = range(len(lines))
    axes.set_yticks(places, [literal(line.name) for line in lines])
    figures = axes.secondary_yaxis("right")
    figures.set_yticks(places, [line.figures for line in lines])
    for each in (axes, figures):
        each.tick_params(labelsize=9)
        each.tick_params(axis="y", length=0, pad=8)
        each.spines[["left", "right", "top"]].set_visible(False)


def _log_axis(axes: "Axes", fold: float) -> None:
    from matplotlib import ticker

    axes.set_xscale("log")
    if fold < 6:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=(1, 2, 5, 10)))
    else:
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if fold < 500 else (1,)))
    axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda x, _: f"{x:.10g}"))
    axes.xaxis.set_minor_locator(ticker.NullLocator())

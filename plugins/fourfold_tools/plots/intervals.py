"""The forest plot: panels, with one line for each interval."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from fourfold.kernel.errors import InputError
from fourfold_tools.plots.canvas import COLOURS, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LINES = 300

_PLOT, _CHARACTER = 3.8, 0.076  # inches
_LONGEST = 48  # characters of a name


class ForestLine(NamedTuple):
    """One interval, with the text to its left and to its right. ``size`` scales its marker."""

    name: str
    figures: str
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    counts: tuple[str, ...] = ()
    size: float = 0
    is_recommended: bool = False
    is_pooled: bool = False
    is_cautioned: bool = False


class ForestPanel(NamedTuple):
    """``headings`` stand over the names and each column of counts."""

    title: str
    lines: Sequence[ForestLine]
    nulls: tuple[float, ...]
    log_scale: bool
    headings: tuple[str, ...] = ()


def check_lines(count: int) -> None:
    if not 0 < count <= MOST_LINES:
        raise InputError(
            f"A forest plot takes from 1 to {MOST_LINES} intervals, and here are {count}. "
            "Choose other methods or tables."
        )


def forest_figure(panels: Sequence[ForestPanel]) -> "Figure":
    check_lines(sum(len(panel.lines) for panel in panels))
    widths = _widths(panels)
    heights = [len(panel.lines) + 0.6 + bool(panel.headings) for panel in panels]
    left, right = sum(widths[:-1]), widths[-1]
    figure = new_figure(left + _PLOT + right, 0.24 * sum(heights) + 0.62 * len(panels) + 0.4)
    rows = figure.subplots(
        len(panels), 3, squeeze=False, height_ratios=heights, width_ratios=[left, _PLOT, right]
    )
    for (names, plot, figures), panel in zip(rows, panels, strict=True):
        names.set_title(literal(panel.title), loc="left", fontsize=10, fontweight="bold")
        for axes in (names, plot, figures):
            axes.set_ylim(len(panel.lines) - 0.3, -0.7 - bool(panel.headings))
        _write(names, figures, panel, widths[:-1])
        _draw(plot, panel)
    figure.supxlabel(_legend(panels), fontsize=8)
    return figure


def _texts(panel: ForestPanel) -> list[tuple[str, ...]]:
    """The rows of text at the left, the headings first."""
    rows = [panel.headings, *((line.name, *line.counts) for line in panel.lines)]
    return [tuple(_shortened(text) for text in row) for row in rows]


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def _widths(panels: Sequence[ForestPanel]) -> list[float]:
    """In inches: of each column at the left, and of the figures."""
    rows = [row for panel in panels for row in _texts(panel)]
    figures = [line.figures + " †" for panel in panels for line in panel.lines]
    columns = [*itertools.zip_longest(*rows, fillvalue=""), figures]
    return [0.15 + _CHARACTER * max(map(len, column)) for column in columns]


def _write(names: "Axes", figures: "Axes", panel: ForestPanel, widths: Sequence[float]) -> None:
    places = [0, *(edge / sum(widths) for edge in list(itertools.accumulate(widths))[1:])]
    for y, row in enumerate(_texts(panel), start=-1):
        for x, text in zip(places, row, strict=False):
            weight, side = "bold" if y < 0 else "normal", "right" if x else "left"
            names.text(
                x, y, literal(text), va="center", ha=side, size=9, weight=weight, in_layout=False
            )
    for y, line in enumerate(panel.lines):
        text = line.figures.replace("-", "−") + (" †" if line.is_cautioned else "")
        figures.text(0, y, text, va="center", size=9, in_layout=False)
    names.set_axis_off()
    figures.set_axis_off()


def _legend(panels: Sequence[ForestPanel]) -> str:
    lines = [line for panel in panels for line in panel.lines]
    keys = {
        "◆ recommended": any(line.is_recommended for line in lines),
        "■ area by the stratum's size": any(line.size for line in lines),
        "† carries a caution": any(line.is_cautioned for line in lines),
        "▶ runs to the end of the scale": any(map(_runs_off, panels)),
        "- - null value": any(panel.nulls for panel in panels),
    }
    return "     ".join(text for text, is_used in keys.items() if is_used)


def _limits(panel: ForestPanel) -> list[tuple[float, float]]:
    return [(x.lower, x.upper) for x in panel.lines if x.lower is not None and x.upper is not None]


def _runs_off(panel: ForestPanel) -> bool:
    left, right = _span(panel)
    return any(lower < left or upper > right for lower, upper in _limits(panel))


def _span(panel: ForestPanel) -> tuple[float, float]:
    limits, log_scale = _limits(panel), panel.log_scale
    values = [*panel.nulls, *itertools.chain(*limits), *(line.estimate for line in panel.lines)]
    finite = [x for x in values if x is not None and math.isfinite(x) and (x > 0 or not log_scale)]
    scaled = [math.log(x) if log_scale else x for x in finite] or [0.0]
    pad = 0.05 * (max(scaled) - min(scaled)) or 1.0
    # An open end gets more room, so that its arrow does not look like a short interval.
    open_below = any(lower not in finite for lower, _ in limits)
    open_above = any(upper not in finite for _, upper in limits)
    low, high = min(scaled) - pad * (1 + 4 * open_below), max(scaled) + pad * (1 + 4 * open_above)
    return (math.exp(low), math.exp(min(high, 700))) if log_scale else (low, high)


def _draw(axes: "Axes", panel: ForestPanel) -> None:
    left, right = _span(panel)
    if panel.log_scale:
        _log_axis(axes, right / left)
    for null in panel.nulls:
        axes.axvline(null, color="0.45", linestyle="--", linewidth=0.9)
    largest = max(line.size for line in panel.lines)
    for y, line in enumerate(panel.lines):
        _interval(axes, y, line, (left, right), largest)
    axes.set(xlim=(left, right), yticks=[])
    axes.tick_params(labelsize=9)
    axes.spines[["left", "right", "top"]].set_visible(False)


def _interval(
    axes: "Axes", y: int, line: ForestLine, span: tuple[float, float], largest: float
) -> None:
    if line.lower is None or line.upper is None:
        return
    (left, right), colour = span, COLOURS[line.is_recommended]
    low, high, estimate = max(line.lower, left), min(line.upper, right), line.estimate
    for end, is_open, arrow in ((left, line.lower < left, "<"), (right, line.upper > right, ">")):
        if is_open:
            axes.plot(end, y, arrow, color=colour, markersize=5, clip_on=False)
    if estimate is None or not left <= estimate <= right:
        axes.hlines(y, low, high, colour, linewidth=1.2)
    elif line.is_pooled:
        corners = [low, estimate, high, estimate], [y, y - 0.3, y, y + 0.3]
        axes.fill(*corners, edgecolor=colour, facecolor=colour if line.is_recommended else "white")
    else:
        axes.hlines(y, low, high, colour, linewidth=2.4 if line.is_recommended else 1.2)
        marker, size = ("D", 6.5) if line.is_recommended else ("o", 4.0)
        if line.size:
            marker, size = "s", max(2.5, 9 * math.sqrt(line.size / largest))
        axes.plot(estimate, y, marker, color=colour, markersize=size)


def _log_axis(axes: "Axes", fold: float) -> None:
    from matplotlib import ticker

    axes.set_xscale("log")
    if fold < 6:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=(1, 2, 5, 10)))
    else:
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if fold < 500 else (1,)))
    axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda x, _: f"{x:.10g}"))
    axes.xaxis.set_minor_locator(ticker.NullLocator())

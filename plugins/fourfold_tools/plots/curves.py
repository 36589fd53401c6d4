"""Panels of curves or of distributions, and heat maps."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fourfold.kernel.counts import Floats
from fourfold.kernel.errors import InputError
from fourfold_tools.plots.canvas import COLOURS, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 36

_FARTHEST = 2.5  # times as far from the nominal value as the middling curve goes
_PERCENTILES = (0, 5, 25, 50, 75, 95, 100)
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP"


class CurvePanel(NamedTuple):
    """Curves by their names, and a line to judge them by. Panels with one y label share a scale."""

    title: str
    x_label: str
    y_label: str
    nominal: float | None
    curves: dict[str, tuple[Floats, Floats]]


def check_panels(count: int) -> None:
    if not 0 < count <= MOST_PANELS:
        raise InputError(
            f"A plot takes from 1 to {MOST_PANELS} panels, and this has {count}. "
            "Choose other methods or sizes."
        )


def _layout(count: int, width: float, height: float) -> tuple["Figure", list["Axes"]]:
    check_panels(count)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = new_figure(max(width * columns, 6.5) + 0.8, height * rows + 0.6)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def curves_figure(panels: Sequence[CurvePanel], names: Sequence[str]) -> "Figure":
    """A curve's look follows from its place among the names."""
    figure, all_axes = _layout(len(panels), 3.6, 3.3)
    looks = zip(*map(itertools.cycle, (COLOURS, _DASHES, _MARKERS)), strict=False)
    styles, handles = dict(zip(names, looks, strict=False)), {}
    for axes, panel in zip(all_axes, panels, strict=True):
        if panel.nominal is not None:
            axes.axhline(panel.nominal, color="0.55", linewidth=0.8)
        for name, (x, y) in panel.curves.items():
            (colour, dashes, marker), order = styles[name], np.argsort(x)
            every = (names.index(name) * len(x) // (6 * len(names)), max(1, len(x) // 6))
            (handles[name],) = axes.plot(
                x[order],
                y[order],
                color=colour,
                linestyle=dashes,
                linewidth=1.2,
                marker=marker,
                markersize=4,
                markevery=every,
            )
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        axes.set_title(panel.title, fontsize=10)
        axes.set_ylim(span := _span(panels, panel.y_label))
        _say_cut(axes, panel, span)
        axes.spines[["right", "top"]].set_visible(False)
    figure.legend(
        handles.values(),
        list(map(literal, handles)),
        loc="outside lower center",
        ncols=3,
        frameon=False,
        handlelength=3.5,
    )
    return figure


def _span(panels: Sequence[CurvePanel], label: str) -> tuple[float, float]:
    """The scale of every panel with this label. A curve far beyond the others runs off it."""
    alike = [panel for panel in panels if panel.y_label == label]
    values: dict[str, list[float]] = {}
    for name, (_, y) in (curve for panel in alike for curve in panel.curves.items()):
        values.setdefault(name, []).extend(y[np.isfinite(y)].tolist())
    ranges = np.array([(min(y), max(y)) for y in values.values() if y] or [(0, 1)])
    centre = np.median(ranges) if alike[0].nominal is None else alike[0].nominal
    reaches = np.sort(abs(ranges - centre).max(axis=1))
    most = _FARTHEST * reaches[(len(reaches) - 1) // 2] or np.inf
    low, high = (
        max(min(ranges.min(), centre), centre - most),
        min(max(ranges.max(), centre), centre + most),
    )
    pad = 0.05 * (high - low) or 0.05
    return low - pad, high + pad


def _say_cut(axes: "Axes", panel: CurvePanel, span: tuple[float, float]) -> None:
    beyond = []
    for name, (_, y) in panel.curves.items():
        if (off := y[(y < span[0]) | (y > span[1])]).size:
            beyond.append(f"{literal(name)} reaches {off[abs(off - span[0]).argmax()]:.3g}")
    if beyond:
        axes.set_title("\n".join([panel.title, *beyond[:3]]), fontsize=9)


def distributions_figure(panels: Sequence[CurvePanel]) -> "Figure":
    """A box for each name: the quartiles, with whiskers to the 5th and 95th percentiles."""
    rows = max(len(panel.curves) for panel in panels)
    figure, all_axes = _layout(len(panels), 4.4, 1.2 + 0.3 * rows)
    for axes, panel in zip(all_axes, panels, strict=True):
        for y, (_, values) in enumerate(panel.curves.values()):
            if (known := values[np.isfinite(values)]).size:
                least, low, lower, median, upper, high, most = np.percentile(known, _PERCENTILES)
                axes.hlines(y, least, most, "0.6", ":", linewidth=1)
                axes.hlines([y, y], [low, lower], [high, upper], COLOURS[1], linewidth=[1.4, 9])
                axes.plot(median, y, "|", color="white", markersize=9, markeredgewidth=1.5)
        if panel.nominal is not None:
            axes.axvline(panel.nominal, color="0.45", linewidth=0.8, zorder=0)
        axes.set_yticks(range(len(panel.curves)), list(map(literal, panel.curves)))
        axes.set(xlabel=panel.y_label, ylim=(len(panel.curves) - 0.4, -0.6))
        axes.set_title(panel.title, fontsize=10)
        axes.set_xlim(span := _span(panels, panel.y_label))
        _say_cut(axes, panel, span)
        axes.spines[["right", "top"]].set_visible(False)
    figure.supxlabel(
        "Box: quartiles and median. Line: 5% to 95% of the points. Dots: all.", fontsize=8
    )
    return figure


def heat_maps_figure(
    maps: Mapping[str, Floats], axes_values: Mapping[str, Floats], level: float
) -> "Figure":
    """Coverage over two named coordinates, a map for each title. Each is indexed by y, then x."""
    figure, all_axes = _layout(len(maps), 3.3, 3.1)
    (x_label, x), (y_label, y) = axes_values.items()
    for axes, (title, coverage) in zip(all_axes, maps.items(), strict=True):
        # Viridis darkens steadily, so the map reads the same in grey: dark is too little coverage.
        mesh = axes.pcolormesh(
            x, y, coverage, cmap="viridis", vmin=max(2 * level - 1, 0), vmax=1.0, rasterized=True
        )
        axes.set(xlabel=x_label, ylabel=y_label, aspect="equal")
        axes.set_title(literal(title), fontsize=10)
    label = f"Coverage (the line is at {level:g})"
    bar = figure.colorbar(mesh, ax=all_axes, extend="min", shrink=0.85, label=label)
    bar.ax.axhline(level, color="black", linewidth=2)
    return figure

"""Panels of curves, and heat maps."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fourfold.kernel.counts import Floats
from fourfold.kernel.errors import InputError
from fourfold.plotting.canvas import COLOURS, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 36

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP"


class Panel(NamedTuple):
    """Curves by their names, and a line to judge them by. Panels with one y label share a scale."""

    title: str
    x_label: str
    y_label: str
    nominal: float
    curves: dict[str, tuple[Floats, Floats]]


def _layout(count: int, width: float, height: float) -> tuple["Figure", list["Axes"]]:
    if not 0 < count <= MOST_PANELS:
        raise InputError(
            f"A plot takes from 1 to {MOST_PANELS} panels, and this has {count}. "
            "Choose other methods or sizes."
        )
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = new_figure(max(width * columns, 6.5) + 0.8, height * rows + 0.6)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def curves_figure(panels: Sequence[Panel], names: Sequence[str]) -> "Figure":
    """A curve's look follows from its place among the names."""
    figure, all_axes = _layout(len(panels), 3.6, 3.3)
    looks = zip(*map(itertools.cycle, (COLOURS, _DASHES, _MARKERS)), strict=False)
    styles, handles = dict(zip(names, looks, strict=False)), {}
    firsts: dict[str, Axes] = {}
    for axes, panel in zip(all_axes, panels, strict=True):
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
        if (first := firsts.setdefault(panel.y_label, axes)) is not axes:
            axes.sharey(first)
            first.autoscale(axis="y")
        axes.spines[["right", "top"]].set_visible(False)
    figure.legend(
        handles.values(),
        handles,
        loc="outside lower center",
        ncols=3,
        frameon=False,
        handlelength=3.5,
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

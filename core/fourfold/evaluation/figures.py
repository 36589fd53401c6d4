"""Coverage and power as curves, and coverage as a heat map."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fourfold.evaluation.engine import Behaviour
from fourfold.evaluation.layout import point, sizes
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError, require_choice
from fourfold.plotting.canvas import COLOURS, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STYLES = ("curves", "heatmap")
MOST_PANELS = 36

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP"


class _Panel(NamedTuple):
    title: str
    x_label: str
    measure: str
    curves: dict[str, tuple[Floats, Floats]]


def behaviour_figure(behaviours: Sequence[Behaviour], style: str) -> "Figure":
    require_choice("plot style", style, STYLES)
    done = [each for each in behaviours if each.measures]
    return _heat_maps(done) if style == "heatmap" else _curves(done)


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


def _measure(behaviour: Behaviour) -> str:
    return "coverage" if "coverage" in behaviour.measures else "rejection"


def _cuts(behaviour: Behaviour) -> list[tuple[str, str, Floats, Ints]]:
    """Lines through the points, each as a title, an axis label, x values and the points on it."""
    at = np.array(behaviour.design.at).reshape(len(behaviour.design.at), -1)
    everything, varies = np.arange(len(at)), np.flatnonzero(np.ptp(at, axis=0))
    names = (
        ["Risk in group 1", "Risk in group 2"]
        if behaviour.design.kind == "two_by_two"
        else ["First rate", "Second rate"]
    )
    if at.shape[1] == 1:
        return [("", "True proportion", at[:, 0], everything)]
    if behaviour.design.kind not in ("two_by_two", "paired") or at.shape[1] > 3 or 2 in varies:
        return [("", "Point", everything.astype(float) + 1, everything)]
    levels = np.unique(at[:, 1])
    if len(levels) == len(at):
        return [("", names[1], at[:, 1], everything)]
    chosen = (
        np.unique(levels[abs(levels[:, np.newaxis] - [0.1, 0.3, 0.5]).argmin(axis=0)])
        if len(levels) > 3
        else levels
    )
    return [
        (
            f", {names[1].lower()} = {level:.3g}",
            names[0],
            at[at[:, 1] == level, 0],
            everything[at[:, 1] == level],
        )
        for level in chosen
    ]


def _panels(behaviours: Sequence[Behaviour]) -> list[_Panel]:
    panels: dict[tuple[str, str], _Panel] = {}
    for each in sorted(behaviours, key=_measure):
        measure, key = _measure(each), each.task.method.key
        if len(each.design.at) == 1:  # one point at several sizes: a curve over the size
            title = f"At {point(each.design.at[0])}"
            panel = panels.setdefault(
                (measure, title), _Panel(title, "Total sample size", measure, {})
            )
            x, y = panel.curves.get(key, (np.empty(0), np.empty(0)))
            panel.curves[key] = (
                np.append(x, sum(each.design.sizes)),
                np.append(y, each.measures[measure]),
            )
            continue
        for name, label, x, points in _cuts(each):
            title = sizes(each.design.n) + name
            panel = panels.setdefault((measure, title), _Panel(title, label, measure, {}))
            panel.curves[key] = x, each.measures[measure][points]
    return list(panels.values())


def _curves(behaviours: Sequence[Behaviour]) -> "Figure":
    panels = _panels(behaviours)
    figure, all_axes = _layout(len(panels), 3.6, 3.3)
    keys = dict.fromkeys(each.task.method.key for each in behaviours)
    looks = dict(
        zip(
            keys,
            zip(*map(itertools.cycle, (COLOURS, _DASHES, _MARKERS)), strict=False),
            strict=False,
        )
    )
    options, handles = behaviours[0].task.options, {}
    firsts: dict[str, Axes] = {}
    for axes, panel in zip(all_axes, panels, strict=True):
        axes.axhline(
            options.level if panel.measure == "coverage" else options.alpha,
            color="0.55",
            linewidth=0.8,
        )
        for key, (x, y) in panel.curves.items():
            (colour, dashes, marker), order = looks[key], np.argsort(x)
            every = (list(keys).index(key) * len(x) // (6 * len(keys)), max(1, len(x) // 6))
            (handles[key],) = axes.plot(
                x[order],
                y[order],
                color=colour,
                linestyle=dashes,
                linewidth=1.2,
                marker=marker,
                markersize=4,
                markevery=every,
            )
        axes.set(
            xlabel=panel.x_label,
            ylabel="Coverage" if panel.measure == "coverage" else "Chance of rejecting",
        )
        axes.set_title(panel.title, fontsize=10)
        if (first := firsts.setdefault(panel.measure, axes)) is not axes:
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


def _heat_maps(behaviours: Sequence[Behaviour]) -> "Figure":
    mapped = [each for each in behaviours if "coverage" in each.measures]
    at = np.array(mapped[0].design.at if mapped else [0.0])
    at = at if at.ndim == 2 and 2 <= at.shape[1] <= 3 else np.zeros((1, 2))
    first, second = np.unique(at[:, 0]), np.unique(at[:, 1])
    if min(len(first), len(second)) < 2 or len(first) * len(second) != len(at):
        raise InputError(
            "A heat map needs intervals on a grid of two risks. Give a grid, or plot curves."
        )
    figure, all_axes = _layout(len(mapped), 3.3, 3.1)
    options, order = mapped[0].task.options, np.lexsort((at[:, 0], at[:, 1]))
    bottom, top = max(options.level - options.alpha, 0), 1.0
    for axes, each in zip(all_axes, mapped, strict=True):
        coverage = each.measures["coverage"][order].reshape(len(second), len(first))
        # Viridis darkens steadily, so the map reads the same in grey: dark is too little coverage.
        mesh = axes.pcolormesh(
            first, second, coverage, cmap="viridis", vmin=bottom, vmax=top, rasterized=True
        )
        axes.set(xlabel="First risk", ylabel="Second risk", aspect="equal")
        axes.set_title(literal(f"{each.task.method.key}, {sizes(each.design.n)}"), fontsize=10)
    bar = figure.colorbar(
        mesh,
        ax=all_axes,
        extend="min",
        shrink=0.85,
        label=f"Coverage (the line is at {options.level:g})",
    )
    bar.ax.axhline(options.level, color="black", linewidth=2)
    return figure

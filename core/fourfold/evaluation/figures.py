"""An evaluation as curves of coverage and power, or as heat maps of coverage."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fourfold.evaluation.designs import Design
from fourfold.evaluation.engine import Behaviour
from fourfold.evaluation.layout import point, sizes
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError, require_choice
from fourfold.plotting.curves import Panel, curves_figure, heat_maps_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STYLES = ("curves", "heatmap")


def behaviour_figure(behaviours: Sequence[Behaviour], style: str, level: float) -> "Figure":
    """``level`` is that of the intervals."""
    require_choice("plot style", style, STYLES)
    done = [each for each in behaviours if each.measures]
    if style == "heatmap":
        return _heat_maps(done, level)
    return curves_figure(
        _panels(done, level), list(dict.fromkeys(each.task.method.key for each in done))
    )


def _measure(behaviour: Behaviour) -> str:
    return "coverage" if "coverage" in behaviour.measures else "rejection"


def _coordinates(design: Design, at: Floats) -> Sequence[str]:
    """Their names, if the points vary in nothing else."""
    names = design.sampling.coordinates
    is_grid_like = at.shape[1] <= len(names) + len(design.sampling.rest)
    return names if is_grid_like and not np.ptp(at[:, len(names) :], axis=0).any() else ()


def _cuts(design: Design) -> list[tuple[str, str, Floats, Ints]]:
    """Lines through the points, each as a title, an axis label, x values and the points on it."""
    at = np.array(design.at).reshape(len(design.at), -1)
    everything, names = np.arange(len(at)), _coordinates(design, at)
    if at.shape[1] == 1:
        return [("", names[0] if names else "True value", at[:, 0], everything)]
    if len(names) != 2:
        return [("", "Point", everything.astype(float) + 1, everything)]
    levels = np.unique(at[:, 1])
    if len(levels) == len(at):
        return [("", names[1], at[:, 1], everything)]
    if len(levels) > 3:
        levels = np.unique(levels[abs(levels[:, np.newaxis] - [0.1, 0.3, 0.5]).argmin(axis=0)])
    return [
        (
            f", {names[1].lower()} = {level:.3g}",
            names[0],
            at[at[:, 1] == level, 0],
            everything[at[:, 1] == level],
        )
        for level in levels
    ]


def _panels(behaviours: Sequence[Behaviour], level: float) -> list[Panel]:
    panels: dict[tuple[str, str], Panel] = {}

    def curves(each: Behaviour, title: str, x_label: str) -> dict[str, tuple[Floats, Floats]]:
        options = each.task.options
        judged = {
            "coverage": ("Coverage", level),
            "rejection": ("Chance of rejecting", options.alpha),
        }
        blank = Panel(title, x_label, *judged[_measure(each)], {})
        return panels.setdefault((_measure(each), title), blank).curves

    for each in sorted(behaviours, key=_measure):
        values, key = each.measures[_measure(each)], each.task.method.key
        if len(each.design.at) == 1:  # one point at several sizes: a curve over the size
            drawn = curves(each, f"At {point(each.design.at[0])}", "Total sample size")
            x, y = drawn.get(key, (np.empty(0), np.empty(0)))
            drawn[key] = np.append(x, sum(each.design.sizes)), np.append(y, values)
            continue
        for name, label, x, points in _cuts(each.design):
            curves(each, sizes(each.design.n) + name, label)[key] = x, values[points]
    return list(panels.values())


def _heat_maps(behaviours: Sequence[Behaviour], level: float) -> "Figure":
    mapped = [each for each in behaviours if "coverage" in each.measures]
    at = np.array(mapped[0].design.at if mapped else [0.0])
    at = at if at.ndim == 2 and 2 <= at.shape[1] <= 3 else np.zeros((1, 2))
    first, second = np.unique(at[:, 0]), np.unique(at[:, 1])
    if min(len(first), len(second)) < 2 or len(first) * len(second) != len(at):
        raise InputError(
            "A heat map needs intervals on a grid of two risks. Give a grid, or plot curves."
        )
    order = np.lexsort((at[:, 0], at[:, 1]))
    maps = {
        f"{each.task.method.key}, {sizes(each.design.n)}": each.measures["coverage"][order].reshape(
            len(second), -1
        )
        for each in mapped
    }
    names = mapped[0].design.sampling.coordinates or ("First value", "Second value")
    return heat_maps_figure(maps, dict(zip(names, (first, second), strict=False)), level)

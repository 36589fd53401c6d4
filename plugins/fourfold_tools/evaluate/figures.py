"""An evaluation as curves or distributions of any measure, or as heat maps of coverage."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError, require_choice
from fourfold.request import Request
from fourfold_tools.evaluate import truth
from fourfold_tools.evaluate.designs import Design
from fourfold_tools.evaluate.engine import Behaviour
from fourfold_tools.evaluate.layout import point, sizes
from fourfold_tools.layout.look import Look
from fourfold_tools.plots.curves import (
    CurvePanel,
    check_panels,
    curves_figure,
    distributions_figure,
    heat_maps_figure,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STYLES = ("curves", "heatmap")
AXES = ("risk", "effect", "n")
LABELS = {
    "coverage": "Coverage",
    "miss_low": "Miss low",
    "miss_high": "Miss high",
    "mesial": "Mesial miss",
    "distal": "Distal miss",
    "width": "Expected width",
    "log_width": "Expected log width",
    "rejection": "Chance of rejecting",
    "power": "Power",
    "undefined": "Chance of no result",
    "cautioned": "Chance of a caution",
    "silent_error": "Silent error",
}

_MOST_POINTS_APART = 6  # beyond which a curve over n is of the mean


class _Series(NamedTuple):
    """One method's values of one measure, at the points of one design."""

    behaviour: Behaviour
    name: str
    measure: str
    values: Floats


def _check_choices(style: str, measure: str | None, against: str | None) -> None:
    require_choice("plot style", style, STYLES)
    require_choice("measure", measure or "coverage", LABELS)
    require_choice("axis", against or "risk", AXES)
    if style == "heatmap" and (against or measure not in (None, "coverage")):
        raise InputError("A heat map is of coverage over two risks. For the rest, plot curves.")


def check_plot(
    first: Design, sizes: int, style: str, measure: str | None, against: str | None
) -> None:
    """Refuse, before the work, a plot that these designs could not give."""
    _check_choices(style, measure, against)
    if style == "heatmap":
        _axes_of(first)
    if against != "n" and (against or len(first.at) > 1):
        is_cut = style == "curves" and first.spread != "random"
        check_panels(sizes * (len(_cuts(first)) if is_cut else 1))


def behaviour_figure(
    behaviours: Sequence[Behaviour],
    request: Request,
    style: str,
    measure: str | None,
    against: str | None,
    look: Look,
) -> "Figure":
    _check_choices(style, measure, against)
    done = [each for each in behaviours if each.measures]
    if style == "heatmap":
        return _heat_maps(done, request.interval_level, look)
    series = sorted(
        filter(None, (_series(each, measure, done, look) for each in done)), key=lambda x: x.measure
    )
    if not series:
        raise InputError(f"No method here has {measure or 'a result'} to plot. Choose another.")
    if series[0].behaviour.design.spread == "random" and against != "n":
        return distributions_figure(_panels(series, request, _distribution, look))
    is_over_n = against == "n" or (against is None and len(series[0].values) == 1)
    cuts = _over_sizes if is_over_n else functools.partial(_over_points, request, against)
    return curves_figure(
        _panels(series, request, cuts, look), list(dict.fromkeys(x.name for x in series))
    )


def _series(
    behaviour: Behaviour, measure: str | None, others: Sequence[Behaviour], look: Look
) -> _Series | None:
    measure = measure or ("coverage" if "coverage" in behaviour.measures else "rejection")
    values = behaviour.measures.get("rejection" if measure == "power" else measure)
    if values is not None and measure == "power":
        values = None if behaviour.is_null is None else np.where(behaviour.is_null, np.nan, values)
    method = behaviour.task.method
    is_plain = look.for_paper and len({each.task.target for each in others}) == 1
    name = f"{method.title} ({method.target})" if look.for_paper else method.key
    if values is None:
        return None
    return _Series(behaviour, method.title if is_plain else name, measure, values)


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


_Cut = tuple[str, str, Floats, Floats]  # a panel's title, its x label, and one curve's x and y


def _sizes(design: Design, look: Look) -> str:
    return sizes(design.n, look, are_groups=not design.sampling.draw)


def _over_points(
    request: Request, against: str | None, series: _Series, look: Look
) -> Iterator[_Cut]:
    design = series.behaviour.design
    effect = _effect(series.behaviour, request) if against == "effect" else None
    for title, label, x, points in _cuts(design):
        if effect:
            label, x = effect[0], effect[1][points]
        yield _sizes(design, look) + title, label, x, series.values[points]


def _effect(behaviour: Behaviour, request: Request) -> tuple[str, Floats]:
    """The method's own target if it has a true value; for a test, its kind's parameter."""
    if "truth" in behaviour.measures:
        return behaviour.task.target.title, behaviour.measures["truth"]
    target = request.target(behaviour.design.about.parameter or "")
    if (values := truth.declared_values(behaviour.design, target)) is None:
        raise InputError(
            f"{behaviour.task.method.key} has no effect to plot against. Use the risk."
        )
    return target.title, values


def _over_sizes(series: _Series, look: Look) -> Iterator[_Cut]:
    design = series.behaviour.design
    label, n = (
        ("Sample size", design.sizes[0])
        if len(design.sizes) == 1
        else ("Total sample size", sum(design.sizes))
    )
    rest = ""
    if names := design.sampling.sizes:  # unlike sizes do not add up: the first is the axis
        label, n = names[0].capitalize(), design.sizes[0]
        others = zip(names[1:], design.sizes[1:], strict=True)
        rest = "".join(f", {name} = {size:,}" for name, size in others)
    if len(design.at) > _MOST_POINTS_APART:
        known = series.values[~np.isnan(series.values)]
        yield (
            f"Mean of {len(design.at):,} points{rest}",
            label,
            np.array([n]),
            known.sum(keepdims=True) / max(len(known), 1),
        )
        return
    for at, value in zip(design.at, series.values, strict=True):
        yield f"At {point(at, look)}{rest}", label, np.array([n]), np.array([value])


def _distribution(series: _Series, look: Look) -> Iterator[_Cut]:
    yield _sizes(series.behaviour.design, look), "", series.values, series.values


def _panels(
    series: Sequence[_Series],
    request: Request,
    cuts: Callable[[_Series, Look], Iterator[_Cut]],
    look: Look,
) -> list[CurvePanel]:
    options, tail = request.options, (1 - request.interval_level) / 2
    tail = tail if options.alternative == "two-sided" else 2 * tail
    nominal = {"coverage": request.interval_level, "rejection": options.alpha}
    nominal |= dict.fromkeys(("miss_low", "miss_high", "mesial", "distal"), tail)
    panels: dict[tuple[str, str, str], CurvePanel] = {}
    for each in series:
        for title, label, x, y in cuts(each, look):
            blank = CurvePanel(title, label, LABELS[each.measure], nominal.get(each.measure), {})
            curves = panels.setdefault((each.measure, title, label), blank).curves
            old_x, old_y = curves.get(each.name, (x[:0], y[:0]))
            curves[each.name] = np.append(old_x, x), np.append(old_y, y)
    return list(panels.values())


def _axes_of(design: Design | None) -> tuple[Floats, Floats, Floats]:
    """The points of a grid, and the values of its two coordinates."""
    at = np.array(design.at if design else [0.0])
    at = at if at.ndim == 2 and 2 <= at.shape[1] <= 3 else np.zeros((1, 2))
    first, second = np.unique(at[:, 0]), np.unique(at[:, 1])
    if min(len(first), len(second)) < 2 or len(first) * len(second) != len(at):
        raise InputError(
            "A heat map needs intervals on a grid of two risks. Give a grid, or plot curves."
        )
    return at, first, second


def _heat_maps(behaviours: Sequence[Behaviour], level: float, look: Look) -> "Figure":
    mapped = [each for each in behaviours if "coverage" in each.measures]
    at, first, second = _axes_of(mapped[0].design if mapped else None)
    order = np.lexsort((at[:, 0], at[:, 1]))
    maps = {
        f"{each.task.method.key}, {_sizes(each.design, look)}": each.measures["coverage"][
            order
        ].reshape(len(second), -1)
        for each in mapped
    }
    names = mapped[0].design.sampling.coordinates or ("First value", "Second value")
    return heat_maps_figure(maps, dict(zip(names, (first, second), strict=False)), level)

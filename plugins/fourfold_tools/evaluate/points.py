"""Points that are made for the user: seeded uniform ones, and a line of fixed effect."""

import numbers
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.counts import Floats
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.kind import about
from fourfold.request import require_whole
from fourfold_tools.evaluate import truth
from fourfold_tools.evaluate.designs import MOST_POINTS, Design, check_rows, designs
from fourfold_tools.evaluate.sizes import sizes_of


def at_random(name: str, n: Any, count: int, seed: int, attributes: dict[str, Any]) -> list[Design]:
    """Uniform over the probabilities. A design's points depend only on its sizes and the seed."""
    count = require_whole("The number of random points", count, 1, MOST_POINTS)
    kind, made = loading.kind_named(name), []
    model = about(kind).sampling.model
    shape = kind.shape if model == "multinomial" else kind.shape[-1:]
    if model == "poisson" or None in shape or about(kind).sampling.draw:
        raise InputError(
            f"A {name} design has no range to draw from. Give points with {option('at')}."
        )
    check_rows(count * len(sizes_of(kind, n)))
    for sizes in sizes_of(kind, n):
        rng = np.random.default_rng([seed, *sizes.ravel().tolist()])
        drawn = rng.dirichlet(np.ones(np.prod([x or 1 for x in shape])), (count, sizes.size))
        points = (drawn[..., 0] if model == "binomials" else drawn).reshape(count, -1)
        (design,) = designs(
            name,
            [sizes.tolist() if sizes.size > 1 else sizes.item()],
            points.squeeze(1) if points.shape[1] == 1 else points,
            None,
            attributes,
        )
        made.append(attrs.evolve(design, spread="random"))
    return made


def on_a_line(
    name: str, n: Any, effect: Any, at: Any, grid: int | None, attributes: dict[str, Any]
) -> list[Design]:
    """``at`` or the grid gives the second value of each point, and the effect fixes the first."""
    sampling = about(loading.kind_named(name)).sampling
    if len(sampling.coordinates) != 2 or sampling.draw:
        raise InputError(
            f"A {name} design has no line of fixed effect. Give points with {option('at')}."
        )
    target, value = _checked(name, effect)
    steps = sampling.steps if grid is None else grid
    steps = require_whole("The grid", steps, 1, MOST_POINTS)
    seconds = (
        np.ravel(at).astype(float) if at is not None else np.arange(1, steps + 1) / (steps + 1)
    )

    def points(firsts: Floats, seconds: Floats) -> Floats:
        return np.column_stack([firsts, seconds, *(np.full(len(firsts), x) for x in sampling.rest)])

    def gap(firsts: Floats) -> Floats:
        design = designs(name, n, points(firsts, seconds), None, attributes)[0]
        with np.errstate(all="ignore"):
            true = truth.declared_values(design, loading.current().target(target, name))
        return np.asarray(np.asarray(true) - value)

    low, high = (
        np.zeros(len(seconds)),
        seconds * 1e3 + 1 if sampling.model == "poisson" else np.ones(len(seconds)),
    )
    is_reached = (gap(low) <= 1e-12) & (gap(high) >= -1e-12)
    if not is_reached.any() or (at is not None and not is_reached.all()):
        raise InputError(
            f"No first value gives {target} = {value:g} beside {seconds[~is_reached][0]:g}. "
            "Leave it out."
        )
    for _ in range(70):
        is_below = gap(middle := (low + high) / 2) < 0
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    firsts = np.array([float(f"{x:.13g}") for x in high.round(14)])
    return designs(name, n, points(firsts, seconds)[is_reached], None, attributes)


def _checked(name: str, effect: Any) -> tuple[str, float]:
    is_one = isinstance(effect, Mapping) and len(effect) == 1
    if not is_one or not isinstance(value := next(iter(effect.values())), numbers.Real):
        raise InputError(f"Give one effect and its value, as in {option('effect', {'rd': 0.1})}.")
    require_choice("effect", target := next(iter(effect)), about(loading.kind_named(name)).truths)
    return target, float(value)

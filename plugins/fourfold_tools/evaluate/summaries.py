"""One method's behaviour over all the points of a design, or of several."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.counts import Floats
from fourfold_tools.evaluate.engine import Behaviour
from fourfold_tools.evaluate.records import identity_of, standard_errors

SHORTFALL = 0.02

_Extreme = tuple[float | None, Any]


def _extreme(values: Floats, sign: int, at: Sequence[Any]) -> _Extreme:
    if np.isnan(values).all():
        return None, None
    place = int(np.nanargmax(sign * values.round(12)))
    return float(values[place]), at[place]


def _mean(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))


def _least_coverage(behaviour: Behaviour, coverage: Floats) -> _Extreme:
    least, at = _extreme(coverage, -1, behaviour.design.at)
    is_lower = behaviour.infimum and behaviour.infimum[0] < (least or 0) + 1e-9
    return behaviour.infimum if behaviour.infimum and is_lower else (least, at)


def _greatest_size(behaviour: Behaviour, sizes: Floats) -> _Extreme:
    size, at = _extreme(sizes, 1, behaviour.design.at)
    sought = behaviour.on_boundary
    return sought if sought and (size is None or sought[0] > size + 1e-12) else (size, at)


def _least_over(behaviour: Behaviour) -> str:
    if behaviour.infimum:
        return "every value"
    return "the grid" if "grid" in behaviour.design.spread else "the points"


def summarise(behaviour: Behaviour, level: float) -> dict[str, Any]:
    """``level`` is that of the intervals."""
    blank = np.full(len(behaviour.design.at), math.nan)

    def of(name: str) -> Floats:
        return behaviour.measures.get(name, blank)

    def most(values: Floats | None) -> float | None:
        return None if values is None else _extreme(values, 1, behaviour.design.at)[0]

    coverage, is_null = of("coverage"), behaviour.is_null
    size = blank if is_null is None else np.where(is_null, of("rejection"), math.nan)
    power = blank if is_null is None else np.where(is_null, math.nan, of("rejection"))
    (least, least_at), (greatest, greatest_at) = (
        _least_coverage(behaviour, coverage),
        _greatest_size(behaviour, size),
    )
    return {
        **identity_of(behaviour),
        "least_coverage": least,
        "least_at": least_at,
        "mean_coverage": _mean(coverage),
        "mean_width": _mean(of("width")),
        "mean_log_width": _mean(of("log_width")),
        "greatest_size": greatest,
        "greatest_at": greatest_at,
        "mean_power": _mean(power),
        "most_undefined": most(of("undefined")),
        "standard_error": most(standard_errors(behaviour)),
        "simulations": behaviour.simulations,
        "status": behaviour.status,
        "notes": list(behaviour.notes),
        "least_over": None if least is None else _least_over(behaviour),
        "mean_cautioned": _mean(of("cautioned")),
        "most_silent_error": most(of("silent_error")),
        **{
            f"mean_{name}": _mean(of(name))
            for name in ("miss_low", "miss_high", "mesial", "distal")
        },
        **{f"greatest_{name}": most(of(name)) for name in ("miss_low", "miss_high")},
        "mean_distance": _mean(abs(coverage - level)),
        "share_below": _mean(coverage * 0 + (coverage < level - SHORTFALL - 1e-12)),
    }


def pooled(behaviours: Sequence[Behaviour]) -> list[Behaviour]:
    """Each method's points at every size, as though of one design."""
    by_key: dict[str, list[Behaviour]] = {}
    for each in behaviours:
        by_key.setdefault(each.task.method.key, []).append(each)
    return [_joined(own) for own in by_key.values()]


def _joined(own: Sequence[Behaviour]) -> Behaviour:
    first = next((each for each in own if each.status != "ok"), own[0])
    if first.status != "ok":
        return attrs.evolve(first, design=attrs.evolve(first.design, sizes=()))
    at = [point for each in own for point in each.design.at]
    infima = [each.infimum for each in own if each.infimum]
    nulls = [each.is_null for each in own if each.is_null is not None]
    return attrs.evolve(
        first,
        design=attrs.evolve(first.design, sizes=(), at=at),
        simulations=max((each.simulations for each in own if each.simulations), default=None),
        measures={
            name: np.concatenate([each.measures[name] for each in own]) for name in first.measures
        },
        is_null=np.concatenate(nulls) if len(nulls) == len(own) else None,
        infimum=min(infima) if len(infima) == len(own) else None,
        on_boundary=max((each.on_boundary for each in own if each.on_boundary), default=None),
    )

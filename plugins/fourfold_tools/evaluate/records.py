"""A record for each method, size and point."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fourfold.kernel.counts import Floats
from fourfold_tools.evaluate.engine import Behaviour
from fourfold_tools.evaluate.measures import MEASURES, OF_CAUTIONS

_NO_TRUTH = "The target has no true value at this point."


def identity_of(behaviour: Behaviour) -> dict[str, Any]:
    method = behaviour.task.method
    return {"method": method.key, "family": method.family, "n": behaviour.design.n}


def standard_errors(behaviour: Behaviour) -> Floats | None:
    share = behaviour.measures.get("coverage", behaviour.measures.get("rejection"))
    if share is None or behaviour.simulations is None:
        return None
    return np.asarray(np.sqrt(share * (1 - share) / behaviour.simulations))


def _listed(array: np.ndarray | None, points: int) -> list[Any]:
    """With ``None`` for what does not exist."""
    if array is None:
        return [None] * points
    return [None if math.isnan(x) else x for x in array.tolist()]


def records_of(behaviour: Behaviour) -> Iterator[dict[str, Any]]:
    arrays = {
        **{name: behaviour.measures.get(name) for name in MEASURES},
        "standard_error": standard_errors(behaviour),
    }
    at, identity = behaviour.design.at, identity_of(behaviour)
    columns = [_listed(array, len(at)) for array in arrays.values()]
    nulls = _listed(behaviour.is_null, len(at))
    cautions = zip(
        *(_listed(behaviour.measures.get(name), len(at)) for name in OF_CAUTIONS), strict=True
    )
    for point, is_null, rates, *values in zip(at, nulls, cautions, *columns, strict=True):
        lacks_truth = "coverage" in behaviour.measures and values[0] is None
        yield (
            {
                **identity,
                "at": point,
                **dict(zip(arrays, values, strict=True)),
                "null_holds": is_null,
                "simulations": behaviour.simulations,
                "status": "caution" if lacks_truth else behaviour.status,
                "notes": [_NO_TRUTH] if lacks_truth else list(behaviour.notes),
                **dict(zip(OF_CAUTIONS, rates, strict=True)),
            }
        )

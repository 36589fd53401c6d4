"""The result of an evaluation: a record for each method, size and point, and their summary."""

import math
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from fourfold.evaluation import layout
from fourfold.evaluation.engine import Behaviour
from fourfold.evaluation.measures import MEASURES, OF_CAUTIONS
from fourfold.kernel.counts import Floats
from fourfold.reporting.document import Document
from fourfold.reporting.report import Report, context_of
from fourfold.request import Request

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_TRUTH = "The target has no true value at this point."
_MOST_POINTS_SHOWN = 12


@attrs.frozen(repr=False, eq=False)
class Evaluation(Report):
    """How methods behave. Printed, it shows each point if there are few, and else the summary."""

    _behaviours: tuple[Behaviour, ...]
    _request: Request

    def to_records(self) -> list[dict[str, Any]]:
        return [record for behaviour in self._behaviours for record in _records(behaviour)]

    def summary(self) -> Report:
        """For each method and size: least and mean coverage, mean width and greatest size."""
        return _Summary(self._behaviours, self._request)

    def plot(self, style: str = "curves") -> "Figure":
        """Coverage and power ``curves``, or a coverage ``heatmap``. Needs the extra ``plot``."""
        from fourfold.evaluation.figures import behaviour_figure

        return behaviour_figure(self._behaviours, style, self._request.interval_level)

    def _document(self, digits: int | None) -> Document:
        points = len(self._behaviours[0].design.at) if self._behaviours else 0
        records = self.to_records() if points <= _MOST_POINTS_SHOWN else []
        summary = self.summary().to_records() if points > 1 else []
        return layout.document(self._behaviours, self._request, records, summary, digits)

    def _context(self) -> dict[str, Any]:
        return {**context_of(self.summary()), "summary": self.summary().to_records()}


@attrs.frozen(repr=False, eq=False)
class _Summary(Report):
    behaviours: tuple[Behaviour, ...]
    request: Request

    def to_records(self) -> list[dict[str, Any]]:
        return [summarise(behaviour) for behaviour in self.behaviours]

    def _document(self, digits: int | None) -> Document:
        return layout.document(self.behaviours, self.request, [], self.to_records(), digits)

    def _context(self) -> dict[str, Any]:
        request = self.request
        return {"kind": request.kind, "options": {**request.stated(), "seed": request.options.seed}}


def _identity(behaviour: Behaviour) -> dict[str, Any]:
    method = behaviour.task.method
    return {"method": method.key, "family": method.family, "n": behaviour.design.n}


def _standard_errors(behaviour: Behaviour) -> Floats | None:
    share = behaviour.measures.get("coverage", behaviour.measures.get("rejection"))
    if share is None or behaviour.simulations is None:
        return None
    return np.asarray(np.sqrt(share * (1 - share) / behaviour.simulations))


def _listed(array: np.ndarray | None, points: int) -> list[Any]:
    """With ``None`` for what does not exist."""
    if array is None:
        return [None] * points
    return [None if math.isnan(x) else x for x in array.tolist()]


def _records(behaviour: Behaviour) -> list[dict[str, Any]]:
    arrays = {
        **{name: behaviour.measures.get(name) for name in MEASURES},
        "standard_error": _standard_errors(behaviour),
    }
    at, identity = behaviour.design.at, _identity(behaviour)
    columns = [_listed(array, len(at)) for array in arrays.values()]
    records, nulls = [], _listed(behaviour.is_null, len(at))
    cautions = zip(
        *(_listed(behaviour.measures.get(name), len(at)) for name in OF_CAUTIONS), strict=True
    )
    for point, is_null, rates, *values in zip(at, nulls, cautions, *columns, strict=True):
        lacks_truth = "coverage" in behaviour.measures and values[0] is None
        records.append(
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
    return records


def summarise(behaviour: Behaviour) -> dict[str, Any]:
    blank = np.full(len(behaviour.design.at), math.nan)
    coverage, width, log_width, rejection, undefined = (
        behaviour.measures.get(name, blank)
        for name in ("coverage", "width", "log_width", "rejection", "undefined")
    )
    errors = _standard_errors(behaviour)
    is_null, rejection = (
        (False, blank) if behaviour.is_null is None else (behaviour.is_null, rejection)
    )

    def extreme(values: Floats, sign: int) -> tuple[float | None, Any]:
        if np.isnan(values).all():
            return None, None
        place = int(np.nanargmax(sign * values.round(12)))
        return float(values[place]), behaviour.design.at[place]

    def mean(values: Floats) -> float | None:
        return None if np.isnan(values).all() else float(np.nanmean(values))

    least, least_at = extreme(coverage, -1)
    size, size_at = extreme(np.where(is_null, rejection, math.nan), 1)
    if behaviour.infimum and behaviour.infimum[0] < (least or 0) + 1e-9:
        least, least_at = behaviour.infimum
    if behaviour.on_boundary and (size is None or behaviour.on_boundary[0] > size + 1e-12):
        size, size_at = behaviour.on_boundary
    cautioned, silent = (behaviour.measures.get(name, blank) for name in OF_CAUTIONS)
    return {
        **_identity(behaviour),
        "least_coverage": least,
        "least_at": least_at,
        "mean_coverage": mean(coverage),
        "mean_width": mean(width),
        "mean_log_width": mean(log_width),
        "greatest_size": size,
        "greatest_at": size_at,
        "mean_power": mean(np.where(is_null, math.nan, rejection)),
        "most_undefined": extreme(undefined, 1)[0],
        "standard_error": None if errors is None else extreme(errors, 1)[0],
        "simulations": behaviour.simulations,
        "status": behaviour.status,
        "notes": list(behaviour.notes),
        "least_over": None if least is None else _least_over(behaviour),
        "mean_cautioned": mean(cautioned),
        "most_silent_error": extreme(silent, 1)[0],
    }


def _least_over(behaviour: Behaviour) -> str:
    if behaviour.infimum:
        return "every value"
    return "the points" if behaviour.design.spread == "points" else "the grid"

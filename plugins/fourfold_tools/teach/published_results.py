"""An interval from a published estimate and its test, with no table."""

import math
import numbers
from statistics import NormalDist
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.document import Document, Paragraph
from fourfold.kernel.errors import InputError, require_choice
from fourfold.kernel.report import Report
from fourfold.kernel.results import Result
from fourfold.request import Request, prepare
from fourfold_tools.layout.cells import Style
from fourfold_tools.layout.grids import number_grid
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.numbers import percent
from fourfold_tools.layout.reports import LaidOutReport


def published(
    target: str,
    estimate: float,
    *,
    p_value: float | None = None,
    z: float | None = None,
    chi_square: float | None = None,
    level: float = 0.95,
) -> Report:
    """The interval for ``rd``, ``rr`` or ``or`` that a two-sided p-value, z or χ² implies."""
    methods = {method.target: method for method in reversed(loading.methods()) if method.published}
    if not methods:
        raise InputError("No family that is switched on gives an interval from a published result.")
    require_choice("target", target, reversed(methods))
    method = methods[target]
    request = prepare(method.kind, [method.key], level=level)
    known = request.target(target)
    bottom, top = known.domain
    if not isinstance(estimate, numbers.Real) or not (
        bottom < estimate < top or abs(estimate) == top == 1
    ):
        raise InputError(
            f"The {target} is {estimate!r}. Give a number between {bottom:g} and {top:g}, not a "
            "percentage."
        )
    if estimate == known.null:
        raise InputError(
            f"With {target} = {estimate:g} the formula is 0/0. The interval needs the table itself."
        )
    statistic = _z(p_value, z, chi_square)
    assert method.published
    with np.errstate(all="ignore"):
        limits = method.published(float(estimate), statistic, request.options)
    lower, upper = (min(max(limit, bottom), top) for limit in limits)
    row = Result(
        method=method.key,
        family=method.family,
        estimate=float(estimate),
        lower=lower,
        upper=upper,
        statistic=math.copysign(statistic, estimate - (known.null or 0)),
        p_value=math.erfc(statistic / math.sqrt(2)),
    )
    return _Published(row, request)


def _z(p_value: Any, z: Any, chi_square: Any) -> float:
    given = [value for value in (p_value, z, chi_square) if value is not None]
    if len(given) != 1 or not isinstance(given[0], numbers.Real):
        raise InputError(
            "Give one number for the test: its two-sided p-value, its z, or its chi-square."
        )
    if p_value is not None and 0 < p_value / 2 < 0.5:
        return -NormalDist().inv_cdf(p_value / 2)
    if z is not None and 0 < abs(z) < math.inf:
        return float(abs(z))
    if chi_square is not None and 0 < chi_square < math.inf:
        return math.sqrt(chi_square)
    raise InputError(
        f"{given[0]!r} implies no standard error. Give a p-value strictly between 0 and 1, or a "
        "statistic above 0."
    )


@attrs.frozen(repr=False)
class _Published(LaidOutReport):
    row: Result
    request: Request

    def to_records(self) -> list[dict[str, Any]]:
        return [{**attrs.asdict(self.row), "notes": []}]

    def _context(self) -> dict[str, Any]:
        return {"options": self.request.stated()}

    def _document(self, look: Look) -> Document:
        row, target = self.row, self.request.target(self.row.method.partition(".")[0])
        style = Style.of(target, [row], look.with_digits(look.places(3 if target.log_scale else 4)))
        statistic = row.statistic or 0.0
        headers = [target.title, "Estimate", f"{percent(self.request.options.level)} interval", "z"]
        return [
            number_grid(
                headers,
                [
                    [
                        row.method,
                        style.estimate(row),
                        style.interval(row),
                        look.plain(statistic, ".3f"),
                    ]
                ],
            ),
            Paragraph(
                "It is most accurate near the null, and no better than the rounding of the "
                "published figures."
            ),
        ]

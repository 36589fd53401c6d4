"""Miettinen's test-based interval from a published estimate and its test, with no table."""

import math
import numbers
from statistics import NormalDist
from typing import Any

import attrs

from fourfold import loading
from fourfold.comparison.cells import Style
from fourfold.kernel.errors import InputError, require_choice
from fourfold.kernel.results import Result
from fourfold.reporting.document import Document, Grid, Paragraph
from fourfold.reporting.numbers import percent
from fourfold.reporting.report import Report
from fourfold.request import Request, prepare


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
    require_choice("target", target, ("rd", "rr", "or"))
    request, known = prepare("two_by_two", level=level), loading.current().target(target)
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
    effect = math.log(estimate) if known.log_scale else estimate
    limits = sorted(effect * (1 + sign * request.options.z / statistic) for sign in (-1, 1))
    lower, upper = (
        (math.exp(x) if x < 700 else math.inf) if known.log_scale else min(max(x, bottom), top)
        for x in limits
    )
    row = Result(
        method=f"{target}.test-based",
        family="test_based",
        estimate=float(estimate),
        lower=lower,
        upper=upper,
        statistic=math.copysign(statistic, effect),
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
class _Published(Report):
    row: Result
    request: Request

    def to_records(self) -> list[dict[str, Any]]:
        return [{**attrs.asdict(self.row), "notes": []}]

    def _context(self) -> dict[str, Any]:
        return {"options": self.request.stated()}

    def _document(self, digits: int | None) -> Document:
        row, target = self.row, loading.current().target(self.row.method.partition(".")[0])
        style = Style.of(
            target, [row], (3 if target.log_scale else 4) if digits is None else digits
        )
        headers = [target.title, "Estimate", f"{percent(self.request.options.level)} interval", "z"]
        return [
            Grid.of_numbers(
                headers,
                [[row.method, style.estimate(row), style.interval(row), f"{row.statistic:.3f}"]],
            ),
            Paragraph(
                "It is most accurate near the null, and no better than the rounding of the "
                "published figures."
            ),
        ]

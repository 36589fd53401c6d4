"""An evaluation laid out for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from fourfold.evaluation.engine import Behaviour
from fourfold.reporting import numbers
from fourfold.reporting.document import Document, Grid, Paragraph, absences
from fourfold.request import Request
from fourfold.request.recommending import NAME

_Record = Mapping[str, Any]

_AT_POINTS = {
    "at": "At",
    "coverage": "Coverage",
    "miss_low": "Miss low",
    "miss_high": "Miss high",
    "width": "Width",
    "log_width": "Log width",
    "size": "Size",
    "power": "Power",
    "rate": "Rejects",
    "undefined": "Undefined",
    "cautioned": "Cautioned",
    "silent_error": "Silent error",
    "standard_error": "SE",
}
_OF_THE_RULE = ("cautioned", "silent_error", "mean_cautioned", "most_silent_error")
_REJECTION = {True: "size", False: "power", None: "rate"}
_SUMMARY = {
    "least_coverage": "Least coverage",
    "least_at": "at",
    "mean_coverage": "Mean coverage",
    "mean_width": "Mean width",
    "mean_log_width": "Log width",
    "greatest_size": "Greatest size",
    "greatest_at": "at",
    "mean_power": "Mean power",
    "most_undefined": "Undefined",
    "mean_cautioned": "Cautioned",
    "most_silent_error": "Silent error",
    "standard_error": "SE",
}


def point(at: Any) -> str:
    return ", ".join(f"{x:.4g}" for x in at) if isinstance(at, tuple) else f"{at:.4g}"


def sizes(n: int | tuple[int, ...]) -> str:
    return "n = " + (", ".join(map(str, n)) if isinstance(n, tuple) else str(n))


def question(request: Request) -> str:
    """The sides and the nulls, in a few words."""
    side = request.options.alternative
    if request.interval_level != request.options.level:
        side = f"two one-sided tests and {numbers.percent(request.interval_level)} intervals"
    return ", ".join([side, *(f"null {each}" for each in request.hypotheses)])


def document(
    behaviours: Sequence[Behaviour],
    request: Request,
    records: Sequence[_Record],
    summary: Sequence[_Record],
    digits: int | None,
) -> Document:
    options, blocks = request.options, Document()
    asked = f"{numbers.percent(options.level)} level, {question(request)}"
    for n, first in {each.design.n: each for each in behaviours}.items():
        how = _how([each for each in behaviours if each.design.n == n], options.seed)
        points = f"{len(first.design.at):,} point{'s' * (len(first.design.at) > 1)}"
        groups = " (cases, controls)" * first.design.is_case_control
        blocks.append(
            Paragraph(f"{request.kind}, {sizes(n)}{groups}, {asked}, at {points}: {how}.")
        )
        at_points = [
            {**r, _REJECTION[r["null_holds"]]: r["rejection"]} for r in records if r["n"] == n
        ]
        blocks += _grids(at_points, _AT_POINTS, request, digits)
        blocks += _grids(
            [record for record in summary if record["n"] == n], _SUMMARY, request, digits
        )
    absent = absences((each.task.method.key, each.status, each.notes) for each in behaviours)
    return [*blocks, *_extremes(behaviours, summary), *_footnotes(blocks), *absent]


def _how(behaviours: Sequence[Behaviour], seed: int) -> str:
    drawn = [each for each in behaviours if each.simulations]
    if not drawn:
        return "exact, by enumeration"
    how = f"simulated, {drawn[0].simulations:,} tables a point, seed {seed}"
    if len(drawn) == len(behaviours):
        return how
    keys = numbers.listed(each.task.method.key for each in drawn)
    return f"exact, by enumeration; but for {keys}, {how}"


def _grids(
    records: Sequence[_Record], columns: Mapping[str, str], request: Request, digits: int | None
) -> list[Grid]:
    by_target: dict[str, list[_Record]] = {}
    for record in records:
        if record["status"] in ("ok", "caution"):
            by_target.setdefault(record["method"].partition(".")[0], []).append(record)
    return [
        Grid.of_numbers(
            [request.target(name).title, *columns.values()],
            [[row["method"], *(_cell(row, field, digits) for field in columns)] for row in rows],
        ).without_blanks()
        for name, rows in by_target.items()
    ]


def _cell(record: _Record, field: str, digits: int | None) -> str:
    value = record.get(field)
    is_ratio = record.get("log_width", record.get("mean_log_width")) is not None
    if (
        value is None
        or (field.endswith("undefined") and value < 1e-12)
        or (field in _OF_THE_RULE and not record["method"].endswith(f".{NAME}"))
        or (is_ratio and field in ("width", "mean_width"))
    ):
        return ""
    if field.endswith("at"):
        return point(value)
    return numbers.number(
        value if value > 1e-15 else 0, 4 if digits is None else digits, strict=True
    )


def _extremes(behaviours: Sequence[Behaviour], summary: Sequence[_Record]) -> list[Paragraph]:
    """Where the least coverage and the greatest size were looked for."""
    ranges = {
        "every value": "the infimum over every proportion, approached just beside the one shown",
        "the grid": "on the grid; between its points it can be lower",
        "the points": "at the points given",
    }
    used = [text for name, text in ranges.items() if any(r["least_over"] == name for r in summary)]
    lines = [Paragraph(f"{'; or else '.join(used)}.", "Least coverage:")] if used else []
    if any(record["greatest_size"] is not None for record in summary):
        is_grid = behaviours[0].design.spread != "points"
        where = "on the grid" if is_grid else ranges["the points"]
        if any(each.on_boundary for each in behaviours):
            where += (
                " and along the null's boundary" if is_grid else " and on the boundary near them"
            )
        lines.append(Paragraph(f"{where}.", "Greatest size:"))
    return lines


def _footnotes(blocks: Document) -> list[Paragraph]:
    headers = {header for block in blocks if isinstance(block, Grid) for header in block.headers}
    meanings = {
        "Miss low": "The true value lies below the lower limit. Miss high: above the upper.",
        "Log width": "The mean of ln(upper/lower), over the tables where it is finite.",
        "Undefined": "The chance (in a summary, the greatest chance) of a table with no result. "
        "Such a table neither covers nor rejects.",
        "Cautioned": "The chance (in a summary, the mean chance) that the row carries a caution.",
        "Silent error": "The chance (in a summary, the greatest) of an error with no caution.",
        "SE": "The simulation's standard error of the coverage, size or power (in a summary, the "
        "greatest).",
    }
    return [Paragraph(text, f"{header}:") for header, text in meanings.items() if header in headers]

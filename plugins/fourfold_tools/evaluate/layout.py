"""An evaluation laid out for people."""

import functools
from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

from fourfold.kernel.document import Document, Grid, Paragraph
from fourfold.kernel.errors import require_choice
from fourfold.request import Request
from fourfold.request.recommending import NAME
from fourfold_tools.evaluate.engine import Behaviour
from fourfold_tools.evaluate.summaries import SHORTFALL
from fourfold_tools.layout import numbers, prose
from fourfold_tools.layout.grids import number_grid, of_methods, without_blanks
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.paper import Account

_Record = Mapping[str, Any]
_Cell = Callable[[_Record, str], str]

_AT_POINTS = {
    "at": "At",
    "coverage": "Coverage",
    "miss_low": "Miss low",
    "miss_high": "Miss high",
    "width": "Width",
    "log_width": "Log width",
    "size": "Size",
    "power": "Power",
    "rejects": "Rejects",
    "undefined": "Undefined",
    "cautioned": "Cautioned",
    "silent_error": "Silent error",
    "standard_error": "SE",
}
_OF_THE_RULE = ("cautioned", "silent_error", "mean_cautioned", "most_silent_error")
_TAILS = ("miss_low", "miss_high")
_MODELS = {
    "binomials": "binomial sampling",
    "multinomial": "multinomial sampling",
    "multinomials": "product-multinomial sampling",
    "poisson": "Poisson sampling",
}
_REJECTION = {True: "size", False: "power", None: "rejects"}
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
_ON_REQUEST = {
    "mean_miss_low": "Mean miss low",
    "greatest_miss_low": "Greatest miss low",
    "mean_miss_high": "Mean miss high",
    "greatest_miss_high": "Greatest miss high",
    "mean_mesial": "Mean mesial",
    "mean_distal": "Mean distal",
    "mean_distance": "Mean distance",
    "share_below": "Share below",
}
_MEANINGS = {
    "iss low": (
        "Miss low:",
        "The true value lies below the lower limit. Miss high: above the upper.",
    ),
    "iss high": (
        "Miss low:",
        "The true value lies below the lower limit. Miss high: above the upper.",
    ),
    "mesial": ("Mesial:", "The interval lies farther from the centre than the true value does."),
    "distal": ("Distal:", "A miss that is not farther from the centre than the true value."),
    "Mean distance": ("Mean distance:", "Of the coverage from the level."),
    "Share below": (
        "Share below:",
        f"Of the points, those more than {SHORTFALL:g} below the level.",
    ),
    "Log width": ("Log width:", "The mean of ln(upper/lower), over the tables where it is finite."),
    "Undefined": (
        "Undefined:",
        "The chance (in a summary, the greatest chance) of a table with no result. "
        "Such a table neither covers nor rejects.",
    ),
    "Cautioned": (
        "Cautioned:",
        "The chance (in a summary, the mean) that the row carries a caution.",
    ),
    "Silent error": (
        "Silent error:",
        "The chance (in a summary, the greatest) of an uncautioned error.",
    ),
    "SE": ("SE:", "The simulation's standard error of a share (in a summary, the greatest)."),
}


def checked_columns(columns: Sequence[str] | None) -> tuple[str, ...]:
    chosen = (columns,) if isinstance(columns, str) else tuple(columns or ())
    for name in chosen:
        require_choice("column", name, {**_SUMMARY, **_ON_REQUEST})
    return chosen


def point(at: Any, look: Look) -> str:
    return ", ".join(look.plain(x, ".4g") for x in (at if isinstance(at, tuple) else [at]))


def sizes(n: int | tuple[int, ...], look: Look, are_groups: bool = True) -> str:
    """The sizes of a drawn design may be of unlike things, such as subjects and raters."""
    if are_groups and isinstance(n, tuple) and len(n) == 2 and look.for_paper:
        return f"n\xa0=\xa0{n[0]}" + (" each" if n[0] == n[1] else f" v\xa0{n[1]}")
    return "n = " + (", ".join(map(str, n)) if isinstance(n, tuple) else str(n))


def question(request: Request, look: Look) -> str:
    """The sides and the nulls, in a few words."""
    side = request.options.alternative
    if side != "two-sided" and look.for_paper:
        side = f"one-sided, {side}"
    if request.interval_level != request.options.level:
        side = f"two one-sided tests and {numbers.percent(request.interval_level)} intervals"
    return look.typeset(", ".join([side, *(f"null {each}" for each in request.hypotheses)]))


def document(
    behaviours: Sequence[Behaviour],
    request: Request,
    records: Sequence[_Record],
    summary: Sequence[_Record],
    look: Look,
    columns: Sequence[str] = (),
) -> Document:
    """``records`` are of each point, and may be left out; so may the ``summary``."""
    at_points = [{**each, _REJECTION[each["null_holds"]]: each["rejection"]} for each in records]
    chosen = {name: {**_SUMMARY, **_ON_REQUEST}[name] for name in columns}
    cells = functools.partial(_cell, look=look, is_chosen=bool(columns), request=request)
    are_groups = not any(each.design.sampling.draw for each in behaviours)
    grids = [
        *_grids(at_points, _AT_POINTS, request, cells, are_groups, look),
        *_grids(summary, chosen or _SUMMARY, request, cells, are_groups, look),
    ]
    rows = ((each.task.method.key, each.status, each.notes) for each in behaviours)
    noted = ((x.task.method.key, x.notes) for x in behaviours if x.status == "ok")
    absent = [*prose.notes_on(request.kind, noted, look), *prose.left_out(request.kind, rows, look)]
    opening = Paragraph(_opening(behaviours, request, look), role="chatter")
    extremes = _extremes(behaviours, summary, chosen or _SUMMARY)
    return [opening, *grids, *extremes, *_footnotes(grids), *absent]


def _sizes(behaviours: Sequence[Behaviour], look: Look) -> str:
    are_groups = not behaviours[0].design.sampling.draw
    every = [
        sizes(n, look, are_groups) for n in dict.fromkeys(each.design.n for each in behaviours)
    ]
    text = "; ".join(every)
    if len(every) > 4:
        text = f"{len(every):,} sizes from {every[0]} to {every[-1]}"
    design = behaviours[0].design
    names = ("cases", "controls") if design.is_case_control else design.sampling.sizes
    return f"{text} ({', '.join(names)})" if names else text


def _opening(behaviours: Sequence[Behaviour], request: Request, look: Look) -> str:
    design, options = behaviours[0].design, request.options
    noun = "points" if len(design.at) > 1 else "point"
    points = f"{len(design.at):,} {f'random {noun}' if design.spread == 'random' else noun}"
    asked = f"{numbers.percent(options.level)} level, {question(request, look)}"
    return (
        f"{request.kind}, {_sizes(behaviours, look)}, {asked}, at {points}: "
        f"{_how(behaviours, options.seed, look)}."
    )


def account(behaviours: Sequence[Behaviour], request: Request, look: Look) -> Account:
    done, design = [each for each in behaviours if each.status == "ok"], behaviours[0].design
    count, options = len(design.at), request.options
    where = {
        "points": f"at {count:,} chosen points"
        if count > 1
        else f"at the true values {point(design.at[0], look)}",
        "random": f"at {count:,} points drawn uniformly, with seed {options.seed}",
    }.get(design.spread, f"over an even grid of {count:,} true values")
    asked = f"{numbers.percent(options.level)} level, {question(request, look)}"
    model = _MODELS[design.sampling.model]
    if design.sampling.draw:
        model = f"the sampling model of the kind {request.kind}"
    how = (
        f"Each method was evaluated under {model} with "
        f"{_sizes(behaviours, look)}, {where} ({asked}). "
        f"The results are {_how(behaviours, options.seed, look)}."
    )
    methods = list({each.task.method.key: each.task.method for each in done}.values())
    has_intervals = any("coverage" in each.measures for each in done)
    side = "" if options.alternative == "two-sided" else "one-sided "
    what = (
        f"Coverage of {side}{numbers.percent(request.interval_level)} intervals"
        if has_intervals
        else "Size and power"
    )
    return Account(caption=f"{what}, {_sizes(behaviours, look)}", how=how, methods=methods)


def _name(behaviour: Behaviour, look: Look) -> str:
    method = behaviour.task.method
    return method.title if look.for_paper else method.key


def _how(behaviours: Sequence[Behaviour], seed: int, look: Look) -> str:
    drawn = [each for each in behaviours if each.simulations]
    if not drawn:
        return "exact, by enumeration"
    how = f"simulated, {drawn[0].simulations:,} tables a point, seed {seed}"
    if len(drawn) == len(behaviours):
        return how
    if {_name(each, look) for each in drawn} & {
        _name(x, look) for x in behaviours if not x.simulations
    }:
        return f"exact, by enumeration; but where there is a standard error, {how}"
    keys = numbers.listed(dict.fromkeys(_name(each, look) for each in drawn))
    return f"exact, by enumeration; but for {keys}, {how}"


def _grids(
    records: Sequence[_Record],
    columns: Mapping[str, str],
    request: Request,
    cell: _Cell,
    are_groups: bool,
    look: Look,
) -> list[Grid]:
    by_target: dict[str, list[_Record]] = {}
    for record in records:
        if record["status"] in ("ok", "caution"):
            by_target.setdefault(record["method"].partition(".")[0], []).append(record)
    by_size = functools.partial(_by_size, are_groups=are_groups, look=look)
    lay_out = by_size if len({record["n"] for record in records}) > 1 else _by_column
    return [
        of_methods(without_blanks(lay_out(request.target(name).title, rows, columns, cell)))
        for name, rows in by_target.items()
    ]


def _by_column(
    title: str, records: Sequence[_Record], columns: Mapping[str, str], cell: _Cell
) -> Grid:
    rows = [[cell(row, "method"), *(cell(row, field) for field in columns)] for row in records]
    return number_grid([title, *columns.values()], rows)


def _by_size(
    title: str,
    records: Sequence[_Record],
    columns: Mapping[str, str],
    cell: _Cell,
    are_groups: bool,
    look: Look,
) -> Grid:
    """Methods down and sizes across, for one measure after another."""
    every, rows = list(dict.fromkeys(record["n"] for record in records)), []
    lines: dict[tuple[str, str], dict[Any, _Record]] = {}
    for record in records:
        lines.setdefault((record["method"], cell(record, "at")), {})[record["n"]] = record
    has_points = len({at for _, at in lines}) > 1
    for field, name in columns.items():
        is_usual_aside = field.endswith("at") or (field in _TAILS)
        for (key, at), own in lines.items() if not is_usual_aside else ():
            if any(cells := [cell(own[n], field) if n in own else "" for n in every]):
                method = cell({"method": key}, "method")
                rows.append([method, f"{name} at {at}" if has_points else name, *cells])
    return number_grid(
        [title, "Measure", *(sizes(n, look, are_groups) for n in every)], rows, stub=2
    )


def _cell(record: _Record, field: str, look: Look, is_chosen: bool, request: Request) -> str:
    if field == "method":
        return look.method_name(request.kind, record[field])
    value = record.get(field)
    is_ratio = record.get("log_width", record.get("mean_log_width")) is not None
    is_aside = (
        (field.endswith("undefined") and (value or 0) < 1e-12)
        or (field in _OF_THE_RULE and not record["method"].endswith(f".{NAME}"))
        or (is_ratio and field in ("width", "mean_width"))
    )
    if value is None or (is_aside and not is_chosen):
        return ""
    if field.endswith("at"):
        return point(value, look)
    is_share = "width" not in field or request.target(record["method"].partition(".")[0]).percent
    decimals = look.places(2 if is_share and look.percent else 4)
    show = look.share if is_share else look.number
    return show(value if value > 1e-15 else 0, decimals, strict=True)


def _extremes(
    behaviours: Sequence[Behaviour], summary: Sequence[_Record], columns: Container[str]
) -> list[Paragraph]:
    """Where the least coverage and the greatest size were looked for."""
    ranges = {
        "every value": "the infimum over every proportion, approached just beside the one shown",
        "the grid": "on the grid; between its points it can be lower",
        "the points": "at the points given",
    }
    used = [text for name, text in ranges.items() if any(r["least_over"] == name for r in summary)]
    lines = (
        [Paragraph(f"{'; or else '.join(used)}.", "Least coverage:")]
        if used and "least_coverage" in columns
        else []
    )
    if "greatest_size" in columns and any(
        record["greatest_size"] is not None for record in summary
    ):
        is_grid = "grid" in behaviours[0].design.spread
        where = "on the grid" if is_grid else ranges["the points"]
        if any(each.on_boundary for each in behaviours):
            where += (
                " and along the null's boundary" if is_grid else " and on the boundary near them"
            )
        lines.append(Paragraph(f"{where}.", "Greatest size:"))
    return lines


def _footnotes(grids: Sequence[Grid]) -> list[Paragraph]:
    measures = [row[1] for grid in grids if grid.stub == 2 for row in grid.rows]
    said = " ".join([*(header for grid in grids for header in grid.headers[1:]), *measures])
    used = dict.fromkeys(meaning for name, meaning in _MEANINGS.items() if name in said)
    return [Paragraph(text, marker) for marker, text in used]

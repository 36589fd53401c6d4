"""The layout of one comparison: the table, a block for each target, footnotes and a conclusion."""

from collections.abc import Mapping

import attrs
import numpy as np

from fourfold.comparison.findings import Findings
from fourfold.kernel.document import Document, Grid, Paragraph
from fourfold.kernel.kind import about
from fourfold.kernel.results import Result
from fourfold.kernel.table import Table, is_case_control
from fourfold.kernel.targets import Target
from fourfold_tools.compare import verdicts
from fourfold_tools.compare.agreement import agreement
from fourfold_tools.compare.answer import answer
from fourfold_tools.compare.claims import Claim
from fourfold_tools.layout import labels, numbers, prose, provenance
from fourfold_tools.layout.cells import Style
from fourfold_tools.layout.counts_view import counts_view
from fourfold_tools.layout.footnotes import Footnotes, absences
from fourfold_tools.layout.grids import of_methods, without_blanks
from fourfold_tools.layout.look import Look

Extras = Mapping[str, Mapping[str, str]]  # more cells for a method's row, by key and header

_LEFT = ("Notes", "Verdict")


def comparison_document(
    found: Findings,
    look: Look,
    extras: Extras | None = None,
    inserted: Document | None = None,
    explanation: Document | None = None,
) -> Document:
    """``inserted`` comes before the methods, and the ``explanation`` of the extras after them."""
    footnotes, blocks = Footnotes(), found.by_target()
    is_unasked = found.request.is_default_view
    grids = [
        _block(found, target, apart, look, footnotes, extras or {})
        for target, rows in blocks.items()
        for apart in _by_order(found, rows)
    ]
    return [
        *counts_view(found.table, found.request.options, look),
        *map(Paragraph, filter(None, [answer(found, look)])),
        *map(Paragraph, provenance.orders_used(found.table, found.methods.values(), look)),
        *(inserted or []),
        *verdicts.hypothesis(found, look),
        *grids,
        *_legend(found, look),
        *footnotes.paragraphs(),
        *(
            attrs.evolve(each, role="chatter") if is_unasked and "Skipped" in each.marker else each
            for each in absences(prose.absence(found, row, look) for row in found)
        ),
        *_crude_and_pooled(found, blocks, look),
        *(explanation or []),
        *agreement(found, look),
    ]


def _by_order(found: Findings, rows: list[Result]) -> list[list[Result]]:
    """Methods that assume an order stand apart from those that do not."""
    orders = sorted({found.assumed_order(row) for row in rows})
    return [[row for row in rows if found.assumed_order(row) == order] for order in orders]


def _title(found: Findings, target: Target, first: Result, footnotes: Footnotes, look: Look) -> str:
    title = labels.title(found.table, target.title)
    if order := found.assumed_order(first):
        title += f", if {numbers.listed(order)} are ordered"
    return f"{title} {footnotes.mark(_advice(found.table, target, look))}".rstrip()


def _block(
    found: Findings,
    target: Target,
    rows: list[Result],
    look: Look,
    footnotes: Footnotes,
    extras: Extras,
) -> Grid:
    style, options = Style.of(target, rows, look), found.request.options
    title = _title(found, target, rows[0], footnotes, look)
    is_test = all(row.estimate is None and row.lower is None for row in rows)
    has_width = options.alternative == "two-sided" and not look.for_paper
    # In a document the table may stand alone, away from the sentence that gives the side.
    side = " one-sided" if options.alternative != "two-sided" and look.for_paper else ""
    interval = f"{numbers.percent(found.request.interval_level)}{side} interval"
    lines = [
        {
            title: prose.name_of(found, row.method, look) + (" *" if found.is_starred(row) else ""),
            "Term": labels.term(found.table, row.term),
            "Estimate": "" if is_test else style.estimate(row),
            interval: style.interval(row),
            "Log width" if target.log_scale else "Width": style.width(row) if has_width else "",
            "Statistic": ""
            if row.statistic is None
            else look.number(row.statistic, look.places(2), strict=True),
            "df": "" if row.df is None else f"{row.df:g}",
            "p-value": look.p_value(_p_value(found, target, row), options.alpha)
            or (numbers.UNDEFINED if is_test else ""),
            **extras.get(row.method, {}),
            "Verdict": verdicts.verdict(found, row),
            "Notes": footnotes.mark(prose.notes_of(found, row, look)),
        }
        for row in rows
    ]
    headers = sorted(
        dict.fromkeys(name for line in lines for name in line), key=lambda name: name in _LEFT
    )
    align = "".join(
        "l" if place < 2 or name in _LEFT else "r" for place, name in enumerate(headers)
    )
    cells = [[line.get(name, "") for name in headers] for line in lines]
    return of_methods(
        without_blanks(Grid(headers, cells, align, stub=1 + any(row.term for row in rows)))
    )


def _p_value(found: Findings, target: Target, row: Result) -> float | None:
    """Beside a stated null, an interval's p-value for another hypothesis would only mislead."""
    is_parameter = target.null is not None or target.name in found.request.nulls
    return Claim.of(found, row).p_value if is_parameter else row.p_value


def _advice(table: Table, target: Target, look: Look) -> list[str]:
    """What the kind and the design say about reading a block."""
    if target.wraps and len(table.shape) > 1:
        first, outcome = map(
            look.quoted, (labels.along(table, -2)[0], labels.event(table) or "Event")
        )
        return [f"How many subjects in {first} it takes for one more, or one fewer, {outcome}."]
    advice = about(type(table)).advice
    return list(advice(table, target.name)) if advice else []


def _legend(found: Findings, look: Look) -> Document:
    absent = [key for key in found.recommended.values() if key not in found.methods]
    more = f" Not shown: {', '.join(absent)}." if absent else ""
    if look.for_paper:  # a reader needs the star explained only where it stands
        if len(absent) == len(found.recommended):
            return []
        more = ""
    text = f"Recommended from the design and the margins, never from the p-value.{more}"
    return [Paragraph(text, "*")] if found.recommended else []


def _crude_and_pooled(
    found: Findings, blocks: Mapping[Target, list[Result]], look: Look
) -> Document:
    """Side by side for each target that has both, with what a gap between them can mean."""
    pairs = {}
    for target, rows in blocks.items():
        crude = [row for row in rows if "crude" in found.methods[row.method].traits]
        pooled = [row for row in rows if found.is_starred(row)]
        if crude and pooled:
            style = Style.of(target, rows, look)
            pairs[target.name] = f"{style.estimate(crude[0])} v {style.estimate(pooled[0])}"
    if not pairs:
        return []
    shown = "; ".join(f"{name} {pair}" for name, pair in pairs.items())
    meaning = "A gap can come from confounding by the strata."
    if _is_balanced(found.table):
        meaning = "The groups have the same mix of strata, so the strata do not confound them."
    if "or" in pairs:
        meaning += " An odds ratio is not collapsible: it can differ without confounding."
    return [Paragraph(f"Crude v pooled: {shown}. {meaning}")]


def _is_balanced(table: Table) -> bool:
    """Whether every stratum shares its subjects among the groups in the same proportions."""
    roles = [axis.role for axis in about(type(table)).axes]
    if roles != ["strata", "groups", "outcomes"] or is_case_control(table):
        return False
    sizes = table.counts.sum(axis=-1).astype(object)
    return bool((sizes * sizes.sum() == np.outer(sizes.sum(axis=1), sizes.sum(axis=0))).all())

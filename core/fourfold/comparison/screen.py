"""The layout of one comparison: the table, a block for each target, footnotes and a conclusion."""

from collections.abc import Mapping

from fourfold.comparison import verdicts
from fourfold.comparison.cells import Style
from fourfold.comparison.findings import Findings
from fourfold.kernel.kind import about
from fourfold.kernel.results import Result
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target
from fourfold.reporting import labels, numbers, provenance
from fourfold.reporting.counts_view import counts_view
from fourfold.reporting.document import Document, Footnotes, Grid, Paragraph, absences

Extras = Mapping[str, Mapping[str, str]]  # more cells for a method's row, by key and header

_LEFT = ("Notes", "Verdict")


def comparison_document(
    found: Findings,
    digits: int | None,
    extras: Extras | None = None,
    inserted: Document | None = None,
) -> Document:
    """``inserted`` comes after the counts."""
    footnotes, blocks = Footnotes(), found.by_target()
    grids = [
        _block(found, target, rows, digits, footnotes, extras or {})
        for target, rows in blocks.items()
    ]
    return [
        *counts_view(found.table, found.request.options, digits),
        *map(Paragraph, provenance.orders_used(found.table, found.methods.values())),
        *(inserted or []),
        *verdicts.hypothesis(found),
        *grids,
        *_legend(found),
        *footnotes.paragraphs(),
        *absences((row.method, row.status, row.notes) for row in found),
        *_confounding(found, blocks, digits),
        verdicts.agreement(found, digits),
    ]


def _block(
    found: Findings,
    target: Target,
    rows: list[Result],
    digits: int | None,
    footnotes: Footnotes,
    extras: Extras,
) -> Grid:
    style, options = Style.of(target, rows, digits), found.request.options
    title = (
        f"{labels.speak(found.table, target.title)} {footnotes.mark(_advice(found.table, target))}"
    )
    is_test = all(row.estimate is None and row.lower is None for row in rows)
    # Beside a hypothesis about another parameter, these p-values would only mislead.
    nulls = found.request.nulls
    is_aside = bool(nulls) and target.null is not None and target.name not in nulls
    lines = [
        {
            title.rstrip(): row.method
            + (" *" if found.recommended.get(target.name) == row.method else ""),
            "Term": labels.term(found.table, row.term),
            "Estimate": "" if is_test else style.estimate(row),
            f"{numbers.percent(options.level)} interval": style.interval(row),
            "Log width" if target.log_scale else "Width": style.width(row),
            "Statistic": ""
            if row.statistic is None
            else numbers.number(row.statistic, numbers.places(digits, 2), strict=True),
            "df": "" if row.df is None else f"{row.df:g}",
            "p-value": numbers.p_value(None if is_aside else row.p_value, digits, options.alpha)
            or numbers.UNDEFINED * is_test,
            **extras.get(row.method, {}),
            "Verdict": verdicts.verdict(found, row),
            "Notes": footnotes.mark(row.notes),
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
    return Grid(headers, cells, align, stub=1 + any(row.term for row in rows)).without_blanks()


def _advice(table: Table, target: Target) -> list[str]:
    """What the kind and the design say about reading a block."""
    if target.wraps and len(table.shape) > 1:
        first = labels.along(table, -2)[0]
        return [f'Subjects in "{first}" for each extra event (harm) or each one fewer (benefit).']
    advice = about(type(table)).advice
    return [labels.speak(table, text) for text in advice(table, target.name)] if advice else []


def _legend(found: Findings) -> Document:
    absent = [key for key in found.recommended.values() if key not in found.methods]
    more = f" Not shown: {', '.join(absent)}." if absent else ""
    text = f"Recommended from the design and the margins, never from the p-value.{more}"
    return [Paragraph(text, "*")] if found.recommended else []


def _confounding(
    found: Findings, blocks: Mapping[Target, list[Result]], digits: int | None
) -> Document:
    """Crude beside pooled, for each target that has both."""
    pairs = []
    for target, rows in blocks.items():
        crude = [row for row in rows if "crude" in found.methods[row.method].traits]
        pooled = [row for row in rows if row.method == found.recommended.get(target.name)]
        if crude and pooled:
            style = Style.of(target, rows, digits)
            pairs.append(f"{target.name} {style.estimate(crude[0])} v {style.estimate(pooled[0])}")
    return (
        [Paragraph(f"Crude v pooled: {'; '.join(pairs)}. A gap means confounding by the strata.")]
        if pairs
        else []
    )

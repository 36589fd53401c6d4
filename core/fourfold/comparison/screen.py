"""The layout of one comparison: the table, a block for each target, footnotes and a conclusion."""

from collections.abc import Mapping

from fourfold import loading
from fourfold.comparison import verdicts
from fourfold.comparison.api import Comparison
from fourfold.comparison.cells import Style
from fourfold.kernel.results import Result
from fourfold.kernel.table import Table, TwoByTwo
from fourfold.kernel.targets import Target
from fourfold.reporting import labels, numbers, provenance
from fourfold.reporting.counts_view import counts_view
from fourfold.reporting.document import Document, Footnotes, Grid, Paragraph, absences

Extras = Mapping[str, Mapping[str, str]]  # more cells for a method's row, by key and header

_LEFT = ("Notes", "Verdict")


def comparison_document(
    comparison: Comparison,
    digits: int | None,
    extras: Extras | None = None,
    inserted: Document | None = None,
) -> Document:
    """``inserted`` comes after the counts."""
    footnotes, blocks = Footnotes(), by_target(comparison)
    grids = [
        _block(comparison, target, rows, digits, footnotes, extras or {})
        for target, rows in blocks.items()
    ]
    return [
        *counts_view(comparison.table, comparison._request.options, digits),
        *map(Paragraph, provenance.orders_used(comparison.table, comparison._methods.values())),
        *(inserted or []),
        *verdicts.hypothesis(comparison),
        *grids,
        *_legend(comparison),
        *footnotes.paragraphs(),
        *absences((row.method, row.status, row.notes) for row in comparison),
        *_confounding(comparison, blocks, digits),
        verdicts.agreement(comparison, digits),
    ]


def by_target(comparison: Comparison) -> dict[Target, list[Result]]:
    """The rows that were computed, in blocks."""
    blocks: dict[Target, list[Result]] = {}
    for row in comparison:
        if row.status in ("ok", "caution"):
            target = loading.current().target(comparison._methods[row.method].target)
            blocks.setdefault(target, []).append(row)
    return dict(sorted(blocks.items(), key=lambda block: (block[0].order, block[0].name)))


def _block(
    comparison: Comparison,
    target: Target,
    rows: list[Result],
    digits: int | None,
    footnotes: Footnotes,
    extras: Extras,
) -> Grid:
    style, options = Style.of(target, rows, digits), comparison._request.options
    title = (
        f"{labels.speak(comparison.table, target.title)} "
        f"{footnotes.mark(_advice(comparison.table, target))}"
    )
    is_test = all(row.estimate is None and row.lower is None for row in rows)
    # Beside a hypothesis about another parameter, these p-values would only mislead.
    nulls = comparison._request.nulls
    is_aside = bool(nulls) and target.null is not None and target.name not in nulls
    lines = [
        {
            title.rstrip(): row.method
            + (" *" if comparison.recommended.get(target.name) == row.method else ""),
            "Term": labels.term(comparison.table, row.term),
            "Estimate": "" if is_test else style.estimate(row),
            f"{numbers.percent(options.level)} interval": style.interval(row),
            "Log width" if target.log_scale else "Width": style.width(row),
            "Statistic": ""
            if row.statistic is None
            else numbers.number(row.statistic, 2 if digits is None else digits, strict=True),
            "df": "" if row.df is None else f"{row.df:g}",
            "p-value": numbers.p_value(None if is_aside else row.p_value, digits, options.alpha)
            or numbers.UNDEFINED * is_test,
            **extras.get(row.method, {}),
            "Verdict": verdicts.verdict(comparison, row),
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
    """What the design says about reading a block."""
    design = getattr(table, "design", None)
    if target.wraps:
        return (
            [
                f'Subjects in "{labels.rows(table)[0]}" for each extra event (harm) or each one '
                "fewer (benefit)."
            ]
            if len(table.shape) > 1
            else []
        )
    if target.name != "or" or not hasattr(table, "design"):
        return []
    if design == "case-control":
        return ["It is near the risk ratio only when both risks are under about 0.1."]
    advice = "Report the difference and the ratio, with the baseline risk, before the odds ratio."
    if (
        isinstance(table, TwoByTwo)
        and (risk := (table.counts[:, 0] / table.counts.sum(axis=1)).max()) > 0.1
    ):
        return [
            labels.speak(
                table,
                f"With a risk of {risk:.3g}, over 0.1, this is not near the risk ratio; "
                "report rr.koopman.",
            )
        ]
    return [labels.speak(table, advice)] if design else []


def _legend(comparison: Comparison) -> Document:
    absent = [key for key in comparison.recommended.values() if key not in comparison]
    more = f" Not shown: {', '.join(absent)}." if absent else ""
    text = f"Recommended from the design and the margins, never from the p-value.{more}"
    return [Paragraph(text, "*")] if comparison.recommended else []


def _confounding(
    comparison: Comparison, blocks: Mapping[Target, list[Result]], digits: int | None
) -> Document:
    """Crude beside pooled, for each target that has both."""
    pairs = []
    for target, rows in blocks.items():
        crude = [row for row in rows if "crude" in comparison._methods[row.method].traits]
        pooled = [row for row in rows if row.method == comparison.recommended.get(target.name)]
        if crude and pooled:
            style = Style.of(target, rows, digits)
            pairs.append(f"{target.name} {style.estimate(crude[0])} v {style.estimate(pooled[0])}")
    return (
        [Paragraph(f"Crude v pooled: {'; '.join(pairs)}. A gap means confounding by the strata.")]
        if pairs
        else []
    )

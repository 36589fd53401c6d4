"""A few tables by many methods, as papers on methods set them: methods down, tables across."""

from collections.abc import Mapping

from fourfold.comparison.collection import Collection
from fourfold.comparison.findings import Findings
from fourfold.kernel.document import Document, Footnotes, Grid, absences
from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold_tools.compare import verdicts
from fourfold_tools.compare.cells import Style
from fourfold_tools.layout import labels, numbers


def suits(study: Collection) -> bool:
    """Whether it is the methods that are being compared: many for one target, on few tables."""
    rows = max(map(len, study.first.by_target().values()), default=0)
    is_chosen = not (study.first.request.is_default_view or study.faults or study.adjustment)
    return is_chosen and rows > max(len(study.found), 3)


def comparisons_document(study: Collection, digits: int | None) -> Document:
    comparisons = study.found
    first, footnotes = next(iter(comparisons.values())), Footnotes()
    blocks: dict[Target, list[Result]] = {}
    for found in comparisons.values():
        for target, rows in found.by_target().items():
            blocks.setdefault(target, []).extend(rows)
    grids = [
        _grid(comparisons, Style.of(target, rows, digits), rows, digits, footnotes)
        for target, rows in blocks.items()
    ]
    shown = {row.method for rows in blocks.values() for row in rows}
    absent = absences(first.absence(row) for row in first if row.method not in shown)
    return [*verdicts.hypothesis(first), *grids, *footnotes.paragraphs(), *absent]


def _grid(
    comparisons: Mapping[str, Findings],
    style: Style,
    rows: list[Result],
    digits: int | None,
    footnotes: Footnotes,
) -> Grid:
    first = next(iter(comparisons.values()))
    options = first.request.options

    def cell(found: Findings, key: str, row: Result | None) -> str:
        if row is None:
            status, notes = found.why_no_row(key)
            return f"{footnotes.mark(notes)} {status}"
        shown = style.interval(row) or numbers.p_value(row.p_value, digits, options.alpha)
        shown = shown or (style.estimate(row) if row.status in ("ok", "caution") else row.status)
        return f"{footnotes.mark(found.notes(row))} {shown}".strip()

    by_row = {each: {(row.method, row.term): row for row in each} for each in comparisons.values()}
    lines = [
        [
            f"{first.name(key)} {term or ''}".rstrip(),
            *(cell(found, key, own.get((key, term))) for found, own in by_row.items()),
        ]
        for key, term in dict.fromkeys((row.method, row.term) for row in rows)
    ]
    has_limits, has_p = (
        any(getattr(row, name) is not None for row in rows) for name in ("lower", "p_value")
    )
    what = ", p-value" if has_p else ""
    if has_limits:
        what = f", {numbers.percent(first.request.interval_level)}"
    return Grid.of_numbers(
        [labels.title(first.table, style.target.title) + what, *comparisons], lines
    ).of_methods()

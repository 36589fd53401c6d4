"""A few tables by many methods, as papers on methods set them: methods down, tables across."""

from collections.abc import Mapping

from fourfold.comparison.collection import Collection
from fourfold.comparison.findings import Findings
from fourfold.kernel.document import Document, Grid
from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold_tools.compare import verdicts
from fourfold_tools.layout import labels, numbers, prose
from fourfold_tools.layout.cells import Style
from fourfold_tools.layout.footnotes import Footnotes, absences
from fourfold_tools.layout.grids import number_grid, of_methods
from fourfold_tools.layout.look import Look


def suits(study: Collection) -> bool:
    """Whether it is the methods that are being compared: many for one target, on few tables."""
    rows = max(map(len, study.first.by_target().values()), default=0)
    is_chosen = not (study.first.request.is_default_view or study.faults or study.adjustment)
    return is_chosen and rows > max(len(study.found), 3)


def comparisons_document(study: Collection, look: Look) -> Document:
    comparisons = study.found
    first, footnotes = next(iter(comparisons.values())), Footnotes()
    blocks: dict[Target, list[Result]] = {}
    for found in comparisons.values():
        for target, rows in found.by_target().items():
            blocks.setdefault(target, []).extend(rows)
    grids = [
        _grid(comparisons, Style.of(target, rows, look), rows, look, footnotes)
        for target, rows in blocks.items()
    ]
    shown = {row.method for rows in blocks.values() for row in rows}
    absent = absences(prose.absence(first, row, look) for row in first if row.method not in shown)
    return [*verdicts.hypothesis(first, look), *grids, *footnotes.paragraphs(), *absent]


def _grid(
    comparisons: Mapping[str, Findings],
    style: Style,
    rows: list[Result],
    look: Look,
    footnotes: Footnotes,
) -> Grid:
    first = next(iter(comparisons.values()))
    options = first.request.options

    def cell(found: Findings, key: str, row: Result | None) -> str:
        if row is None:
            status, notes = prose.why_no_row(found, key, look)
            return f"{footnotes.mark(notes)} {status}"
        shown = style.interval(row) or look.p_value(row.p_value, options.alpha)
        shown = shown or (style.estimate(row) if row.status in ("ok", "caution") else row.status)
        return f"{footnotes.mark(prose.notes_of(found, row, look))} {shown}".strip()

    by_row = {each: {(row.method, row.term): row for row in each} for each in comparisons.values()}
    lines = [
        [
            f"{prose.name_of(first, key, look)} {term or ''}".rstrip(),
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
    return of_methods(
        number_grid([labels.title(first.table, style.target.title) + what, *comparisons], lines)
    )

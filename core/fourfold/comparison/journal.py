"""Several tables as journals print them: a row for each, with its counts, estimates and p."""

from collections.abc import Callable, Iterator

from fourfold.comparison import verdicts
from fourfold.comparison.cells import Style
from fourfold.comparison.collection import Collection
from fourfold.comparison.columns import (
    Column,
    Counts,
    columns_of,
    counts_of,
    has_estimates,
    is_computed,
)
from fourfold.kernel.results import Result
from fourfold.kernel.table import origin_of
from fourfold.reporting import labels, numbers, provenance, shares
from fourfold.reporting.counts_view import settings
from fourfold.reporting.document import Document, Footnotes, Grid, Paragraph, absences

_Cells = Callable[[str, Result], str]  # from a table's name and its row

_ADJUSTMENTS = {"holm": "Holm", "bonferroni": "Bonferroni", "bh": "Benjamini-Hochberg"}


def journal_document(study: Collection, digits: int | None) -> Document:
    columns, counts, footnotes = columns_of(study), counts_of(study), Footnotes()
    shown = [(each, *part) for each in columns for part in _parts(study, each, columns, digits)]
    headers = [
        study.heading or "Table",
        *(counts.headings or ["N"]),
        *(h for _, h, _ in shown),
        "Notes",
    ]
    lines = []
    for name in study.names:
        if name in study.faults:
            cells, notes = [name, "no table"], [study.faults[name]]
        else:
            cells = [counts.names[name], *_counts(study, counts, name)]
            cells += [_cell(name, each.rows.get(name), text) for each, _, text in shown]
            rows = (row for each in columns if (row := each.rows.get(name)))
            notes = [f"{row.method}: {note}" for row in rows for note in row.notes]
        lines.append([*cells, *[""] * (len(headers) - len(cells) - 1), footnotes.mark(notes)])
    grid = Grid(
        headers, lines, "l" + "r" * (len(headers) - 2) + "l", folds=True, keys=True
    ).without_blanks()
    used = {each.key for each in columns}
    absent = (
        r for r in study.first if r.method not in used and not study.first.request.is_default_view
    )
    return [
        Paragraph(_opening(study, counts)),
        *verdicts.hypothesis(study.first),
        grid,
        Paragraph(_legend(study, columns), role="note"),
        *footnotes.paragraphs(),
        *absences((row.method, row.status, row.notes) for row in absent),
    ]


def _opening(study: Collection, counts: Counts) -> str:
    first, parts = study.first, [f"{len(study.names):,} table{'s' * (len(study.names) != 1)}."]
    if len(shared := {", ".join(settings(each.table)) for each in study.found.values()}) == 1:
        parts += [f"In each: {each}." for each in shared if each]
    if counts.event:
        parts.append(f'The counts are of "{counts.event}"{_column(study)}.')
    if len(counts.headings) == 2:
        parts.append("Effects compare the first column of counts with the second.")
    if len(first.table.counts.shape) > 2 and counts.headings:
        parts.append("Counts are summed over the strata, and estimates allow for them.")
    steps = (step for each in study.found.values() for step in origin_of(each.table).steps)
    orders = (
        text
        for each in study.found.values()
        for text in provenance.orders_used(each.table, each.methods.values())
    )
    return " ".join([*parts, *dict.fromkeys(steps), *dict.fromkeys(orders)])


def _column(study: Collection) -> str:
    """Where the event was read, if that is one column for every table."""
    variables = (origin_of(each.table).variable(-1) for each in study.found.values())
    names = {each.name if each else "" for each in variables}
    is_event = labels.event(study.first.table) == shares.counted(study.first.table)
    return f" in {min(names)}" if len(names) == 1 and all(names) and is_event else ""


def _counts(study: Collection, counts: Counts, name: str) -> list[str]:
    return [share.text() for share in counts.shares[name]] or [f"{study.found[name].table.total:,}"]


def _cell(name: str, row: Result | None, text: _Cells) -> str:
    if row is None:
        return ""
    return text(name, row) if is_computed(row) else row.status


def _parts(
    study: Collection, column: Column, columns: list[Column], digits: int | None
) -> Iterator[tuple[str, _Cells]]:
    """The headings that one method takes, each with what fills its cells."""
    first, target = study.first, column.target
    style, alpha = (
        Style.of(target, [*column.rows.values()], digits).briefer(),
        first.request.options.alpha,
    )
    is_alone = sum(each.target.name == target.name for each in columns) == 1
    name = " ".join(filter(None, [column.key, labels.term(first.table, column.term)]))
    if has_estimates(column):
        yield (
            labels.speak(first.table, target.title) if is_alone else name,
            lambda _, row: style.both(row),
        )
    is_tested = target.name in first.request.nulls
    has_test = any(each.target.name == "test" for each in columns)
    wants_p = is_tested or not has_estimates(column) or not (has_test or first.request.nulls)
    if wants_p and any(row.p_value is not None for row in column.rows.values()):
        heading = (
            "p" if is_alone and (target.name == "test" or has_estimates(column)) else f"p, {name}"
        )
        yield (
            heading,
            lambda _, row: numbers.p_value(row.p_value, digits, alpha) or numbers.UNDEFINED,
        )
        if study.adjustment:
            yield (
                "Adjusted",
                lambda table, row: numbers.p_value(
                    study.p_adjusted.get((table, row.method, row.term)), digits, alpha
                ),
            )
    if is_tested:
        yield "Verdict", lambda table, row: verdicts.verdict(study.found[table], row)


def _legend(study: Collection, columns: list[Column]) -> str:
    request, keys = study.first.request, list(dict.fromkeys(each.key for each in columns))
    parts = [f"By {numbers.listed(keys)}."] if keys else ["No method applies."]
    if any(row.lower is not None for each in columns for row in each.rows.values()):
        side = "" if request.options.alternative == "two-sided" else "one-sided "
        parts.append(f"In brackets, {side}{numbers.percent(request.interval_level)} intervals.")
    if study.adjustment:
        parts.append(
            f"Adjusted p-values are {_ADJUSTMENTS[study.adjustment]}'s, over the tables; "
            "intervals and verdicts are not adjusted."
        )
    return " ".join(parts)

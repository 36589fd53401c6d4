"""Several tables as journals print them: a row for each, with its counts, estimates and p."""

from collections.abc import Callable, Iterator

from fourfold.comparison.collection import Collection
from fourfold.kernel.document import Document, Grid, Paragraph
from fourfold.kernel.kind import about
from fourfold.kernel.results import Result
from fourfold.kernel.table import origin_of, subjects_of
from fourfold_tools.compare import verdicts
from fourfold_tools.compare.agreement import untested
from fourfold_tools.compare.claims import Claim
from fourfold_tools.compare.columns import (
    Counts,
    ResultColumn,
    columns_of,
    counts_of,
    has_estimates,
    is_computed,
    is_tested_by,
    method_of,
    side_by_side,
)
from fourfold_tools.layout import labels, numbers, prose, provenance, shares
from fourfold_tools.layout.cells import Style
from fourfold_tools.layout.counts_view import settings
from fourfold_tools.layout.footnotes import Footnotes, absences
from fourfold_tools.layout.grids import without_blanks
from fourfold_tools.layout.look import Look

_Cells = Callable[[str, Result], str]  # from a table's name and its row

_ADJUSTMENTS = {"holm": "Holm", "bonferroni": "Bonferroni", "bh": "Benjamini-Hochberg"}


def journal_document(study: Collection, look: Look) -> Document:
    columns, counts, footnotes = columns_of(study), counts_of(study), Footnotes()
    with_p = [each for each in columns if _shows_p(study, each, columns)]
    shown = [(x, *part) for x in columns for part in _parts(study, x, columns, with_p, look)]
    headers = [
        study.heading or "Table",
        *(counts.headings or ["N"]),
        *(h for _, h, _ in shown),
        "Notes",
    ]
    lines, opposed = [], _disagreements(study, columns, look)
    for name in study.names:
        if name in study.faults:
            cells, notes = [name, "no table"], [study.faults[name]]
        else:
            cells = [counts.names[name], *_counts(study, counts, name)]
            cells += [_cell(study, name, each, text, look) for each, _, text in shown]
            notes = [*_notes(study, name, columns, look), *opposed.get(name, ())]
        lines.append([*cells, *[""] * (len(headers) - len(cells) - 1), footnotes.mark(notes)])
    grid = without_blanks(
        Grid(headers, lines, "l" + "r" * (len(headers) - 2) + "l", folds=True, keys=True)
    )
    return [
        Paragraph(_opening(study, counts, columns, look)),
        *verdicts.hypothesis(study.first, look),
        grid,
        Paragraph(_legend(study, columns, bool(with_p), look), role="note"),
        *footnotes.paragraphs(),
        *absences(_unused(study, columns, look)),
        *_untested(study, look),
    ]


def _notes(study: Collection, name: str, columns: list[ResultColumn], look: Look) -> Iterator[str]:
    """A cell with no result has its reason."""
    found = study.found[name]
    for each in columns:
        row = each.rows.get(name)
        notes = (
            prose.notes_of(found, row, look) if row else prose.why_no_row(found, each.key, look)[1]
        )
        yield from (f"{_name(study, each, look)}: {note}" for note in notes)


def _name(study: Collection, column: ResultColumn, look: Look) -> str:
    """For readers a title says too little, since several quantities share one, such as Wilson."""
    name = prose.name_of(study.first, column.key, look)
    if name == column.key or not has_estimates(column):
        return name
    heading = labels.heading(study.first.table, column.target, method_of(study, column))
    return name if name == heading else f"{heading} ({name})"


def _disagreements(
    study: Collection, columns: list[ResultColumn], look: Look
) -> dict[str, list[str]]:
    """For the tables on which the first effect's interval and the one test differ."""
    effects = [each for each in columns if has_estimates(each)]
    tests = [x for x in columns if effects and not has_estimates(x) and x.target.sided]
    if len(tests) != 1 or not is_tested_by(study, effects[0], tests[0]):
        return {}
    effect = _name(study, effects[0], look)
    return {
        name: [f"{effect}: {verdicts.disagreement(found, own, 'the test', look)}"]
        for name, own, test in side_by_side(study, effects[0], tests[0])
        if (found := study.found[name]) and own.is_opposed_by(test)
    }


def _unused(
    study: Collection, columns: list[ResultColumn], look: Look
) -> Iterator[tuple[str, str, list[str]]]:
    """The rows of the methods that gave nothing on any table, if they were asked for or are all."""
    used = {each.key for each in columns}
    if not (columns and study.first.request.is_default_view):
        for found in study.found.values():
            yield from (prose.absence(found, row, look) for row in found if row.method not in used)


def _untested(study: Collection, look: Look) -> Document:
    is_judged = any(verdicts.verdict(found, row) for found in study.found.values() for row in found)
    return [] if is_judged else list(untested(study.first, look))


def _opening(study: Collection, counts: Counts, columns: list[ResultColumn], look: Look) -> str:
    first, parts = (
        study.first,
        [f"{len(study.names):,} table{'' if len(study.names) == 1 else 's'}."],
    )
    if len(shared := {", ".join(settings(each.table, look)) for each in study.found.values()}) == 1:
        parts += [f"In each: {each}." for each in shared if each]
    if counts.event:
        parts.append(_counted(study, counts.event, look))
    elif counts.headings and shares.are_of_exposure(first.table):
        parts.append("The counts are of the exposed, among the cases and the controls.")
    if len(counts.headings) == 2:
        parts.append("Effects compare the first column of counts with the second.")
    if counts.headings and "strata" in [axis.role for axis in about(type(first.table)).axes]:
        has_crude = any("crude" in method_of(study, each).traits for each in columns)
        but = ", unless they are crude" if has_crude else ""
        parts.append(f"Counts are summed over the strata, and estimates allow for them{but}.")
    steps = (step for each in study.found.values() for step in origin_of(each.table).steps)
    orders = (
        text
        for name, each in study.found.items()
        for text in provenance.orders_used(
            each.table, [each.methods[x.key] for x in columns if name in x.rows], look
        )
    )
    return " ".join([*parts, *dict.fromkeys(steps), *dict.fromkeys(orders)])


def _counted(study: Collection, event: str, look: Look) -> str:
    """What the counts are of, with its column if that is one for every table."""
    tables = [each.table for each in study.found.values()]

    def column(axis: int) -> str:
        names = {each.name if (each := origin_of(x).variable(axis)) else "" for x in tables}
        return names.pop() if len(names) == 1 else ""

    if not shares.are_of_exposure(study.first.table):
        where = f" in {column(-1)}" if column(-1) and labels.event(tables[0]) else ""
        return f"The counts are of {look.quoted(event)}{where}."
    exposure, outcome = (f" in {column(axis)}" if column(axis) else "" for axis in (-2, -1))
    among = "cases and the controls"
    if len(sides := {labels.along(each, -1) for each in tables}) == 1:
        cases, controls = map(look.quoted, sides.pop())
        among = f"cases ({cases}{outcome}) and the controls ({controls})"
    return f"The counts are of the exposed ({look.quoted(event)}{exposure}), among the {among}."


def _counts(study: Collection, counts: Counts, name: str) -> list[str]:
    texts = [share.text() for share in counts.shares[name]]
    return texts or [f"{subjects_of(study.found[name].table):,}"]


def _cell(study: Collection, name: str, column: ResultColumn, text: _Cells, look: Look) -> str:
    if (row := column.rows.get(name)) is None:
        return prose.why_no_row(study.found[name], column.key, look)[0]
    return text(name, row) if is_computed(row) else row.status


def _shows_p(study: Collection, column: ResultColumn, columns: list[ResultColumn]) -> bool:
    """A test does; an effect does if it has a stated null, or if no test shown is of it."""
    nulls = study.first.request.nulls
    if not has_estimates(column):
        return any(row.p_value is not None for row in column.rows.values())
    tests = [each for each in columns if each.target.name == "test"]
    is_served = nulls or any(is_tested_by(study, column, each) for each in tests)
    claims = (Claim.of(study.found[name], row) for name, row in column.rows.items())
    is_wanted = column.target.name in nulls or not is_served
    return is_wanted and any(claim.p_value is not None for claim in claims)


def _is_the_p(
    study: Collection, test: ResultColumn, columns: list[ResultColumn], with_p: list[ResultColumn]
) -> bool:
    """Whether a test's column needs no name: it is the only p, and is of every effect beside it."""
    effects = filter(has_estimates, columns)
    is_of_all = all(is_tested_by(study, each, test) for each in effects)
    return with_p == [test] and test.target.sided and is_of_all


def shows_p(study: Collection) -> bool:
    columns = columns_of(study)
    return any(_shows_p(study, each, columns) for each in columns)


def _parts(
    study: Collection,
    column: ResultColumn,
    columns: list[ResultColumn],
    with_p: list[ResultColumn],
    look: Look,
) -> Iterator[tuple[str, _Cells]]:
    """The headings that one method takes, each with what fills its cells."""
    first, target = study.first, column.target
    style = Style.of(target, [*column.rows.values()], look).briefer()
    is_alone = sum(each.target.name == target.name for each in columns) == 1
    name = " ".join(
        filter(None, [_name(study, column, look), labels.term(first.table, column.term)])
    )

    def p(value: float | None) -> str:
        return look.p_value(value, first.request.options.alpha) or numbers.UNDEFINED

    if has_estimates(column):
        heading = labels.heading(first.table, target, method_of(study, column))
        yield heading if is_alone else name, lambda _, row: style.both(row)
    if column in with_p:
        is_plain = is_alone if has_estimates(column) else _is_the_p(study, column, columns, with_p)
        yield "p" if is_plain else f"p, {name}", lambda _, row: p(row.p_value)
        if study.adjustment:
            yield (
                "Adjusted",
                lambda table, row: p(study.p_adjusted.get((table, row.method, row.term))),
            )
    if target.name in first.request.nulls:
        yield "Verdict", lambda table, row: verdicts.verdict(study.found[table], row)


def _legend(study: Collection, columns: list[ResultColumn], has_p: bool, look: Look) -> str:
    request = study.first.request
    names = list(dict.fromkeys(prose.name_of(study.first, each.key, look) for each in columns))
    parts = [f"By {numbers.listed(names)}."] if names else ["No method applies."]
    if any(row.lower is not None for each in columns for row in each.rows.values()):
        side = "" if request.options.alternative == "two-sided" else "one-sided "
        parts.append(f"In brackets, {side}{numbers.percent(request.interval_level)} intervals.")
    if study.adjustment and has_p:
        parts.append(
            f"Adjusted p-values are {_ADJUSTMENTS[study.adjustment]}'s, over the tables; "
            "intervals and verdicts are not adjusted."
        )
    return " ".join(parts)

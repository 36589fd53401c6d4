"""Forest plots of a comparison: of its methods, of its strata, or of several tables."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fourfold.comparison.collection import Collection
from fourfold.comparison.findings import Findings
from fourfold.kernel.results import Result
from fourfold.kernel.table import Table, subjects_of
from fourfold.kernel.targets import Target
from fourfold_tools.compare import columns, strata
from fourfold_tools.layout import labels, numbers, prose, shares
from fourfold_tools.layout.cells import Style
from fourfold_tools.layout.look import Look
from fourfold_tools.plots.intervals import MOST_LINES, ForestLine, ForestPanel, forest_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def forest(found: Findings, look: Look) -> "Figure":
    """Intervals that pass through infinity, as a number needed to treat can, are left out."""
    blocks = {
        target: drawn
        for target, rows in found.by_target().items()
        if (drawn := [row for row in rows if row.lower is not None and not target.wraps])
    }
    if not (tables := strata.tables_of(found.table, MOST_LINES // 2)):
        return forest_figure(
            [_methods_panel(found, target, rows, look) for target, rows in blocks.items()]
        )
    chosen = _leading(found, list(blocks))
    return forest_figure(
        [_strata_panel(found, target, blocks[target], tables, look) for target in chosen]
    )


def tables_forest(study: Collection, look: Look) -> "Figure":
    drawn = [
        each
        for each in columns.columns_of(study)
        if not each.target.wraps and any(row.lower is not None for row in each.rows.values())
    ]
    chosen = _leading(study.first, [each.target for each in drawn])
    return forest_figure(
        [_tables_panel(study, each, look) for each in drawn if each.target in chosen]
    )


def _leading(found: Findings, targets: Sequence[Target]) -> Sequence[Target]:
    """All that the user chose; by default the one with a stated null, or else a ratio."""
    if not found.request.is_default_view:
        return targets
    usual = columns.usual_targets(found, targets)
    return [each for each in usual if each.log_scale][:1] or usual[:1]


def _line(name: str, row: Result, style: Style) -> ForestLine:
    return ForestLine(name, style.both(row), row.estimate, row.lower, row.upper)


def _panel(
    found: Findings, target: Target, lines: Sequence[ForestLine], by: str = "", name: str = ""
) -> ForestPanel:
    request = found.request
    is_tested = target.name in request.nulls or (
        target.null is not None and not math.isnan(target.null) and target.name != "proportion"
    )
    level = numbers.percent(request.interval_level)
    side = "" if request.options.alternative == "two-sided" else "one-sided "
    name = name or labels.title(found.table, target.title)
    title = f"{name}, {side}{level} intervals{by and f' by {by}'}"
    return ForestPanel(
        title, lines, request.about(target.name).edges if is_tested else (), target.log_scale
    )


def _method_lines(found: Findings, rows: Sequence[Result], style: Style) -> list[ForestLine]:
    def name(row: Result) -> str:
        method = prose.name_of(found, row.method, style.look)
        return f"{method}  {labels.term(found.table, row.term)}".rstrip()

    return [
        _line(name(row), row, style)._replace(is_recommended=found.is_starred(row)) for row in rows
    ]


def _methods_panel(
    found: Findings, target: Target, rows: Sequence[Result], look: Look
) -> ForestPanel:
    return _panel(found, target, _method_lines(found, rows, Style.of(target, rows, look)))


def _tables_panel(study: Collection, column: columns.ResultColumn, look: Look) -> ForestPanel:
    style, counts = (
        Style.of(column.target, [*column.rows.values()], look).briefer(),
        columns.counts_of(study),
    )
    lines = []
    for name in study.names:
        if (row := column.rows.get(name)) is None or not columns.is_computed(row):
            lines.append(ForestLine(name, "no table" if name in study.faults else "no result"))
            continue
        own = tuple(share.text(with_percent=False) for share in counts.shares[name])
        line = _line(counts.names[name], row, style)._replace(counts=own)
        lines.append(line._replace(is_cautioned=row.status == "caution"))
    method = columns.method_of(study, column)
    by = " ".join(filter(None, [method.title, labels.term(study.first.table, column.term)]))
    name = labels.heading(study.first.table, column.target, method)
    return _panel(study.first, column.target, lines, by, name)._replace(
        headings=(study.heading, *counts.headings)
    )


def _strata_panel(
    found: Findings,
    target: Target,
    pooled: Sequence[Result],
    tables: Mapping[str, Table | None],
    look: Look,
) -> ForestPanel:
    method, rows = strata.intervals(found.request, target, tables)
    style, lines = Style.of(target, [*rows.values(), *pooled], look).briefer(), []
    for name, table in tables.items():
        if table is None or name not in rows:
            lines.append(ForestLine(name, "no result"))
            continue
        own = tuple(share.text(with_percent=False) for share in shares.shares_of(table))
        line = _line(name, rows[name], style)._replace(counts=own, size=subjects_of(table))
        lines.append(line._replace(is_cautioned=rows[name].status == "caution"))
    whole = shares.shares_of(found.table)
    totals = ForestLine(
        "All strata", "", counts=tuple(share.text(with_percent=False) for share in whole)
    )
    below = [
        line._replace(is_pooled=True, is_cautioned=row.status == "caution")
        for line, row in zip(_method_lines(found, pooled, style), pooled, strict=True)
    ]
    panel = _panel(found, target, [*lines, totals, *below], method and f"{method} in each stratum")
    return panel._replace(headings=("", *(share.name for share in whole)))

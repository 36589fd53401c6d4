"""The top of the screen: the table with its margins and risks, and what is compared with what."""

import functools
from collections.abc import Iterable, Sequence

import numpy as np

from fourfold.kernel.counts import Ints
from fourfold.kernel.method import Method, Options
from fourfold.kernel.table import Binomial, OneWay, Paired, RByC, Stratified, Table, Trend, TwoByTwo
from fourfold.numerics import clopper_pearson_limits
from fourfold.reporting import labels, numbers, provenance
from fourfold.reporting.document import Document, Grid, Paragraph

MOST_SHOWN = 60  # rows, columns or strata


def with_margins(counts: Ints, rows: Sequence[str], columns: Sequence[str]) -> Grid:
    body = np.column_stack([counts, counts.sum(axis=1)])
    lines = zip([*rows, "Total"], [*body.tolist(), body.sum(axis=0).tolist()], strict=True)
    return Grid.of_numbers(
        ["", *columns, "Total"], [[name, *(f"{n:,}" for n in line)] for name, line in lines]
    )


def _beside(grid: Grid, headers: Sequence[str], cells: Sequence[Sequence[str]]) -> Grid:
    cells = [*cells, *[[""] * len(headers)] * (len(grid.rows) - len(cells))]
    rows = [[*row, *more] for row, more in zip(grid.rows, cells, strict=True)]
    return Grid([*grid.headers, *headers], rows, grid.align + "r" * len(headers), grid.stub)


def _with_risks(grid: Grid, counts: Ints, name: str, options: Options, digits: int | None) -> Grid:
    """Each row's share of events, with its two-sided Clopper-Pearson interval."""
    events, sizes = counts[:, 0], counts.sum(axis=1)
    lower, upper = clopper_pearson_limits(events, sizes, options.alpha / 2)
    decimals = numbers.decimals_for(upper - lower, 3) if digits is None else digits
    show = functools.partial(numbers.number, decimals=decimals, strict=digits is not None)
    cells = [
        [show(x / n), f"{show(low)} to {show(high)}"] if n else ["", ""]
        for x, n, low, high in zip(events.tolist(), sizes.tolist(), lower, upper, strict=True)
    ]
    return _beside(grid, [name, f"{numbers.percent(options.level)} Clopper-Pearson"], cells)


def orientation(table: Table) -> str:
    """In words, what was taken as the event and as the reference."""
    event = labels.columns(table)[0]
    if isinstance(table, TwoByTwo | Stratified):
        exposed, reference = labels.rows(table)
        return (
            f'"{exposed}" is compared with "{reference}" (the reference). The event is "{event}".'
        )
    if isinstance(table, Paired):
        return f'"{labels.rows(table)[0]}" is compared with "{event}" (the reference).'
    return f'The event is "{event}".' if isinstance(table, Binomial | Trend) else ""


def reading_of(table: Table, methods: Iterable[Method]) -> list[str]:
    """What the screen says of how a table was read, for output that shows no table."""
    opening = " ".join(filter(None, [orientation(table), provenance.columns_read(table)]))
    others = [*provenance.categories(table), *provenance.orders_used(table, methods)]
    return [*filter(None, [opening]), *table._origin.steps, *others]


def _opening(table: Table, what: str) -> Paragraph:
    design = (
        f", {table.design} design"
        if isinstance(table, TwoByTwo | Stratified) and table.design
        else ""
    )
    parts = [f"{what}{design}, N = {int(table.total):,}.", orientation(table)]
    parts += [provenance.columns_read(table), *table._origin.steps]
    return Paragraph(" ".join(filter(None, parts)))


@functools.singledispatch
def counts_view(table: Table, options: Options, digits: int | None) -> Document:
    """The view of a kind that a plugin added: its counts, a row of the last axis at a time."""
    counts = table.counts.reshape(-1, table.counts.shape[-1])
    names = [f"Row {place}" for place in range(1, len(counts) + 1)]
    shown = (
        [with_margins(counts, names, labels.columns(table))]
        if max(counts.shape) <= MOST_SHOWN
        else []
    )
    return [_opening(table, f"A {table.kind} table"), *shown]


@counts_view.register
def _binomial(table: Binomial, options: Options, digits: int | None) -> Document:
    grid = Grid.of_numbers(
        [*labels.columns(table), "Total"], [[f"{n:,}" for n in (*table.counts, table.total)]], 0
    )
    return [
        _opening(table, "One proportion"),
        _with_risks(grid, table.counts[np.newaxis], "Proportion", options, digits),
    ]


@counts_view.register
def _one_way(table: OneWay, options: Options, digits: int | None) -> Document:
    total, ratios = int(table.total), np.array(table.expected)
    show = functools.partial(numbers.number, decimals=3 if digits is None else digits)
    rows = [
        [name, f"{count:,}", show(count / total), show(share)]
        for name, count, share in zip(
            labels.columns(table)[:MOST_SHOWN],
            table.counts.tolist(),
            ratios / ratios.sum(),
            strict=False,
        )
    ]
    grid = Grid.of_numbers(
        ["", "Count", "Proportion", "Hypothesised"], [*rows, ["Total", f"{total:,}", "", ""]]
    )
    return [_opening(table, f"{len(ratios):,} categories"), grid, *_cut(len(ratios))]


def _cut(count: int) -> Document:
    return (
        [Paragraph(f"The first {MOST_SHOWN} of {count:,} are shown; all are analysed.")]
        if count > MOST_SHOWN
        else []
    )


@counts_view.register
def _two_by_two(table: TwoByTwo, options: Options, digits: int | None) -> Document:
    rows, columns = labels.rows(table), labels.columns(table)
    opening, grid = _opening(table, "Two groups"), with_margins(table.counts, rows, columns)
    if table.design != "case-control":
        return [
            opening,
            _with_risks(grid, table.counts, labels.speak(table, "Risk"), options, digits),
        ]
    among = Grid.of_numbers(["Among"], [[name] for name in columns])
    return [opening, grid, _with_risks(among, table.counts.T, f"Share {rows[0]}", options, digits)]


@counts_view.register
def _paired(table: Paired, options: Options, digits: int | None) -> Document:
    rows, columns = labels.rows(table), labels.columns(table)
    margins = np.array([table.counts.sum(axis=1), table.counts.sum(axis=0)])
    rates = _with_risks(
        Grid.of_numbers([""], [[rows[0]], [columns[0]]]), margins, "Rate", options, digits
    )
    return [_opening(table, "Matched pairs"), with_margins(table.counts, rows, columns), rates]


@counts_view.register
def _trend(table: Trend, options: Options, digits: int | None) -> Document:
    counts, names = table.counts[:MOST_SHOWN], labels.rows(table)[:MOST_SHOWN]
    grid = with_margins(counts, names, labels.columns(table))
    grid = _beside(grid, ["Score"], [[f"{score:g}"] for score in table.scores[:MOST_SHOWN]])
    grid = _with_risks(grid, counts, "Risk", options, digits)
    return [
        _opening(table, f"{len(table.counts):,} ordered groups"),
        grid,
        *_cut(len(table.counts)),
    ]


@counts_view.register
def _r_by_c(table: RByC, options: Options, digits: int | None) -> Document:
    opening = _opening(table, "{}×{} table".format(*table.counts.shape))
    if max(table.counts.shape) > MOST_SHOWN:
        return [opening, Paragraph("It is too large to show.")]
    grid = with_margins(table.counts, labels.rows(table), labels.columns(table))
    if table.counts.shape[1] == 2:
        grid = _with_risks(grid, table.counts, f"Share {labels.columns(table)[0]}", options, digits)
    return [opening, grid]


@counts_view.register
def _stratified(table: Stratified, options: Options, digits: int | None) -> Document:
    strata = np.concatenate([table.counts[:MOST_SHOWN], table.counts.sum(axis=0, keepdims=True)])
    names = [*labels.strata(table)[:MOST_SHOWN], "All strata"]
    rows = [
        [name if place == 0 else "", group, *(f"{n:,}" for n in (*cells, sum(cells)))]
        for name, stratum in zip(names, strata.tolist(), strict=True)
        for place, (group, cells) in enumerate(zip(labels.rows(table), stratum, strict=True))
    ]
    grid = Grid.of_numbers(["", "", *labels.columns(table), "Total"], rows, stub=2)
    if table.design != "case-control":
        grid = _with_risks(
            grid, strata.reshape(-1, 2), labels.speak(table, "Risk"), options, digits
        )
    a, b, c, d = strata.reshape(-1, 4).T.astype(float)
    with np.errstate(all="ignore"):
        ratios = [
            numbers.number(ratio, 2 if digits is None else digits) for ratio in a * d / (b * c)
        ]
    grid = _beside(grid, ["Odds ratio"], [[cell] for ratio in ratios for cell in (ratio, "")])
    return [
        _opening(table, f"Two groups in {len(table.counts):,} strata"),
        grid,
        *_cut(len(table.counts)),
    ]

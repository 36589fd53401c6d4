"""The columns that a kind gives for its view, as grids of text."""

import functools
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.document import Document, Paragraph
from fourfold.kernel.kind import Column
from fourfold.kernel.method import Options
from fourfold.numerics import clopper_pearson_limits
from fourfold_tools.layout import numbers
from fourfold_tools.layout.grids import number_grid
from fourfold_tools.layout.look import Look

MOST_SHOWN = 60  # rows, columns or strata


def laid_out(panel: Sequence[Column], options: Options, look: Look) -> Document:
    if len(panel) > MOST_SHOWN + 2:
        return [Paragraph("It is too large to show.")]
    panel = [attrs.evolve(column, values=_items(column.values)) for column in panel]
    stub = [*(_is_text(column) for column in panel), False].index(False)
    rows, entries = _rows_shown(panel, stub)
    shown = [each for column in panel for each in _texts(column, rows, options, look)]
    headers = [header for header, _ in shown]
    cells = [[*texts, *[""] * (len(rows) - len(texts))] for _, texts in shown]
    grid = number_grid(headers, list(zip(*cells, strict=True)), stub)
    cut = f"The first {MOST_SHOWN} of {entries:,} are shown; all are analysed."
    return [grid, Paragraph(cut)] if entries > MOST_SHOWN else [grid]


def has_intervals(panel: Sequence[Column]) -> bool:
    return any(each.out_of is not None or each.exact_limits for each in panel)


def _items(values: Any) -> list[Any]:
    if isinstance(values, np.ndarray):
        return list(values.tolist())
    return [item.item() if isinstance(item, np.generic | np.ndarray) else item for item in values]


def _is_text(column: Column) -> bool:
    return all(isinstance(item, str) for item in _items(column.values)[:1])


def _rows_shown(panel: Sequence[Column], stub: int) -> tuple[list[int], int]:
    """The rows of the first entries and of the last, which is the total; and how many entries."""
    height = max(len(_items(column.values)) for column in panel)
    starts = [i for i, name in enumerate(_items(panel[0].values)) if name or not stub]
    if len(starts) <= MOST_SHOWN + 1:
        return list(range(height)), 0
    return [*range(starts[MOST_SHOWN]), *range(starts[-1], height)], len(starts) - 1


def _texts(
    column: Column, rows: list[int], options: Options, look: Look
) -> list[tuple[str, list[str]]]:
    def kept(values: Any) -> list[Any]:
        items = _items(values)
        return [items[i] for i in rows if i < len(items)]

    if column.out_of is not None:
        return _shares(column.heading, kept(column.values), kept(column.out_of), options, look)
    if column.exact_limits is not None:
        lower, upper = map(kept, column.exact_limits(options.alpha / 2))
        return _with_limits(column.heading, kept(column.values), lower, upper, options, look)
    decimals = look.places(column.decimals)
    return [(column.heading, [_text(item, decimals, look) for item in kept(column.values)])]


def _text(item: Any, decimals: int, look: Look) -> str:
    if isinstance(item, float):
        return look.number(item, decimals)
    if isinstance(item, int):
        return f"{item:,}"
    return "" if item is None else str(item)


def _with_limits(
    heading: str,
    values: list[float],
    lower: list[float],
    upper: list[float],
    options: Options,
    look: Look,
) -> list[tuple[str, list[str]]]:
    """Values of any size, such as rates, and their two-sided intervals."""

    def show(x: float) -> str:
        return (
            look.plain(x, ".4g")
            if look.digits is None
            else look.number(x, look.digits, strict=True)
        )

    intervals = [f"{show(low)} to {show(high)}" for low, high in zip(lower, upper, strict=True)]
    exact = f"{numbers.percent(options.level)} exact"
    return [(heading, list(map(show, values))), (exact, intervals)]


def _shares(
    heading: str, events: list[int], sizes: list[int], options: Options, look: Look
) -> list[tuple[str, list[str]]]:
    """Each share of events, and its two-sided Clopper-Pearson interval."""
    lower, upper = clopper_pearson_limits(np.array(events), np.array(sizes), options.alpha / 2)
    decimals = look.places(numbers.decimals_for(upper - lower, 3))
    show = functools.partial(look.share, decimals=decimals, strict=look.digits is not None)
    shares = [show(x / n) if n else "" for x, n in zip(events, sizes, strict=True)]
    limits = zip(lower, upper, sizes, strict=True)
    intervals = [
        " to ".join(look.limits(low, high, decimals, look.digits is not None, are_shares=True))
        if n
        else ""
        for low, high, n in limits
    ]
    return [(heading, shares), (f"{numbers.percent(options.level)} Clopper-Pearson", intervals)]

"""Reading a cross-tabulation into labelled counts."""

import attrs
import numpy as np

from fourfold.kernel.counts import Bools, Ints
from fourfold.kernel.errors import InputError, option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention
from fourfold_tools.readers.rows import SAMPLE, Row, Rows, quoted
from fourfold_tools.readers.vocabulary import level_key, spelling
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.crosstabs import selection
from fourfold_tools.tabulation.crosstabs.grid import CellGrid, find_grid
from fourfold_tools.tabulation.crosstabs.label_columns import (
    check_is_crosstab,
    count_stubs,
    drop_covariates,
    drop_shares,
    take_expected,
    take_named,
    take_texts,
)
from fourfold_tools.tabulation.crosstabs.margins import without_margins
from fourfold_tools.tabulation.crosstabs.one_column import turned_if_categories
from fourfold_tools.tabulation.forms import Form
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.records.attribute_columns import RATIOS
from fourfold_tools.tabulation.words import spellings
from fourfold_tools.tabulation.words.numerals import Notation, bare


def read_crosstab(rows: Rows, form: Form | None, choices: Choices) -> LabelledCounts:
    grid = find_grid(rows)
    choices, dropped = selection.filter_rows(grid, choices, rows.declared)
    indexed = sum(i not in dropped for i in range(rows.stubs or 0))
    texts = take_texts(grid, choices)
    stubs = count_stubs(grid, form, choices, indexed)
    beside = take_named(grid, stubs, choices, rows)
    has_expected = stubs == 1 and grid.width > 2 and vocabulary.is_expected(*grid.names[2:0:-1])
    check_is_crosstab(grid, stubs, is_stated=has_expected or form is not None)
    expected = take_expected(grid, stubs, _notation(grid.body, stubs, rows), rows)
    drop_shares(grid, stubs)
    drop_covariates(grid, stubs)
    names, body = grid.names[stubs:], grid.body
    if len(names) == 1 and all("/" in cell for cell in grid.column(stubs)):
        body = [(line, [*cells[:-1], *bare(cells[-1]).split("/", 1)]) for line, cells in body]
        names = [names[0] or "Event", "Total"]
    _check_headings(names)
    notation = _notation(body, stubs, rows)
    counts = _counts(body, stubs, names, notation, rows)
    columns = LabelledAxis(rows.heading, tuple(names) if any(names) else ())
    crossed = _crossed(grid, stubs, counts, columns, notation, choices)
    crossed = attrs.evolve(
        crossed, attributes=beside | texts | ({RATIOS.name: expected} if expected else {})
    )
    crossed = without_margins(crossed, form, selection.named_keys(choices))
    return selection.chosen(turned_if_categories(crossed, form, choices), choices)


def _notation(body: list[Row], stubs: int, rows: Rows) -> Notation:
    return Notation.of(
        (cell for _, cells in body[:SAMPLE] for cell in cells[stubs:]), rows.separator
    )


def _check_headings(names: list[str]) -> None:
    seen: set[str] = set()
    for name in filter(None, names):
        if spelling(name) in seen:
            raise InputError(
                f"Two columns of counts are headed {name!r}. Give each outcome one column, and "
                "put the groups and any strata in columns of labels."
            )
        seen.add(spelling(name))


def _counts(body: list[Row], stubs: int, names: list[str], notation: Notation, rows: Rows) -> Ints:
    """A total that is left blank becomes −1, and is not checked."""
    is_total_row = np.array([any(map(vocabulary.is_total, cells[:stubs])) for _, cells in body])
    is_total_column = np.array([vocabulary.is_total(name) for name in names])
    counts = np.array(
        [
            [notation.count(cell, rows.place(line)) if cell else -1 for cell in cells[stubs:]]
            for line, cells in body
        ],
        dtype=np.int64,
    )
    gaps = (counts < 0) & ~is_total_row[:, np.newaxis] & ~is_total_column
    if gaps.any():
        proven = _adds_up(counts, is_total_column)[:, np.newaxis] | _adds_up(counts.T, is_total_row)
        for row, _ in np.argwhere(gaps & ~proven)[:1]:
            notation.count("", rows.place(body[row][0]))
        mention("Blank cells were read as 0, as the totals show them to be.")
    return np.where(gaps, 0, counts)


def _adds_up(counts: Ints, is_total: Bools) -> Bools:
    """For each row, whether its last total is the sum of the two or more other cells."""
    if not is_total.any() or (~is_total).sum() < 2:
        return np.zeros(len(counts), dtype=bool)
    return np.asarray(counts[:, ~is_total].clip(0).sum(axis=1) == counts[:, is_total][:, -1])


def _crossed(
    grid: CellGrid,
    stubs: int,
    counts: Ints,
    columns: LabelledAxis,
    notation: Notation,
    choices: Choices,
) -> LabelledCounts:
    """One column of labels names the rows; with two, the first names the strata."""
    labelled = [i for i in range(stubs) if stubs == 1 or len({*grid.column(i)} - {"", "Total"}) > 1]
    if len(labelled) > 2:
        raise InputError(
            f"There are more than two columns of labels: {quoted(grid.names[:stubs])}. Name the "
            f"groups with {option('group')}, and each of the others with {option('strata')} or "
            f"{option('where')}."
        )
    if constant := [grid.names[i] for i in range(stubs) if i not in labelled and grid.names[i]]:
        mention(f"The same label stands in every row of {quoted(constant)}.")
    names = (
        [next(filter(None, reversed(cells[: labelled[-1] + 1])), "") for _, cells in grid.body]
        if labelled
        else []
    )
    if len(labelled) < 2:
        rows = LabelledAxis(grid.names[labelled[0]], tuple(names)) if any(names) else LabelledAxis()
        return LabelledCounts(counts[np.newaxis], (LabelledAxis(), rows, columns), notation)
    pairs = list(zip(grid.filled_down(labelled[0]), names, strict=True))
    (strata, layers), (groups, places) = (
        _levels(grid.names[i], pairs, position, choices) for position, i in enumerate(labelled)
    )
    if len(set(zip(layers, places, strict=True))) < len(pairs):
        raise InputError("Two rows have the same labels. Give each group one row in each stratum.")
    whole = np.zeros((len(strata.labels), len(groups.labels), counts.shape[1]), dtype=np.int64)
    whole[:, [vocabulary.is_total(label) for label in groups.labels]] = -1
    whole[layers, places] = counts
    return LabelledCounts(whole, (strata, groups, columns), notation)


def _levels(
    name: str, pairs: list[tuple[str, str]], position: int, choices: Choices
) -> tuple[LabelledAxis, list[int]]:
    """One of two columns of labels, and each row's level. Spellings that need a row each differ."""
    spelt: dict[tuple[str, ...], str] = {}
    own = [spelling(pair[position]) for pair in pairs]
    apart = {
        each.casefold()
        for pair, each in zip(pairs, own, strict=True)
        if spelt.setdefault(tuple(map(level_key, pair)), each) != each
    }
    levels = spellings.merged(
        name, dict.fromkeys(own), selection.named_spellings(choices), laid_apart=apart
    )
    labels: dict[str, str] = {}
    for pair, each in zip(pairs, own, strict=True):
        labels.setdefault(levels[each], pair[position])
    numbers = {level: i for i, level in enumerate(labels)}
    return LabelledAxis(name, tuple(labels.values())), [numbers[levels[each]] for each in own]

"""The levels of a whole source, in one order, on which each of its tables is then laid out."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.counts import MAX_CELLS, MAX_TOTAL, too_large
from fourfold.kernel.errors import InputError
from fourfold.kernel.origin import Order
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.readers.rows import quoted
from fourfold_tools.readers.vocabulary import level_key
from fourfold_tools.tabulation import levels
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.crosstabs.sizes import outcomes_of
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.levels import LevelColumn
from fourfold_tools.tabulation.records.attribute_columns import RATIOS, Spread
from fourfold_tools.tabulation.records.column_tallies import Tallier
from fourfold_tools.tabulation.records.roles import RowIs
from fourfold_tools.tabulation.records.tally import Tally
from fourfold_tools.tabulation.records.written_order import Succession
from fourfold_tools.tabulation.row_filters import LeftOut
from fourfold_tools.tabulation.words import label_order, meaning, spellings

Keeper = Callable[[Iterable[Tally]], Iterable[Tally]]  # holds tallies, to be gone through again

_MOST_EMPTY_GROUPS = 50


@attrs.define
class _Evidence:
    """What the tables show of one column's levels."""

    needs_nesting: bool
    first_lines: dict[str, int] = attrs.Factory(dict)
    whole: Succession = attrs.Factory(Succession)
    nested: Succession = attrs.Factory(Succession)
    most_in_a_table: int = 0
    tables: int = 0
    is_repeated: bool = False  # some cell has several rows

    def see(self, tally: Tally, position: int) -> None:
        self.is_repeated |= any(cell.rows > 1 for cell in tally.cells.values())
        for spans in tally.spans(position, nested=False):
            self.whole.see(spans)
            self.most_in_a_table, self.tables = (
                max(self.most_in_a_table, len(spans)),
                self.tables + 1,
            )
            for span in spans:
                self.first_lines[span.level] = min(
                    span.first, self.first_lines.get(span.level, span.first)
                )
        for spans in tally.spans(position, nested=True) if self.needs_nesting else ():
            self.nested.see(spans)

    @property
    def levels(self) -> list[str]:
        return sorted(self.first_lines, key=self.first_lines.__getitem__)


@attrs.frozen
class _Shared:
    """A column's levels over all the tables, and those that every table is given."""

    axis: LabelledAxis
    ranks: dict[str, int]
    everywhere: set[str]
    are_zeros: bool  # a level that a table lacks is then a zero, and not merely unused

    def for_table(self, own: Iterable[str]) -> LabelledAxis:
        present = set(own)
        labels = tuple(sorted(present | self.everywhere, key=self.ranks.__getitem__))
        unused = frozenset(() if self.are_zeros else self.everywhere - present)
        return attrs.evolve(self.axis, labels=labels, unused=unused)


@attrs.frozen
class Survey:
    """Every table of a source, by level, and the levels that they share."""

    tallier: Tallier
    tallies: Iterable[Tally]
    _shared: list[_Shared]

    @classmethod
    def of(
        cls, tallier: Tallier, spelt: Iterable[Tally], choices: Choices, keep: Keeper = list
    ) -> "Survey":
        spelt, columns = keep(spelt), tallier.columns
        for each in tallier.filters:
            each.check()
        levels.settle(columns, choices)
        tallies = keep(tally.by_level(columns) for tally in spelt)
        evidence, left_out = (
            [_Evidence(_needs_nesting(each, tallier)) for each in columns],
            tallier.left_out,
        )
        for tally in tallies:
            left_out.update(tally.left_out)
            for position, found in enumerate(evidence):
                found.see(tally, position)
        if any(found.tables for found in evidence) or not columns:
            _tell_left_out(left_out, columns, evidence)
        shared = [
            _share(column, found, tallier) for column, found in zip(columns, evidence, strict=True)
        ]
        return cls(tallier, tallies, shared)

    def crossed(self, tally: Tally) -> LabelledCounts:
        tally.check(self.tallier.roles.names)
        if sum(cell.subjects for cell in tally.cells.values()) > MAX_TOTAL:
            raise too_large("The total")
        axes, indices = zip(
            *(self._axis(tally, axis) for axis in (STRATA, ROWS, COLUMNS)), strict=True
        )
        shape = [len(axis.labels) or 1 for axis in axes]
        if math.prod(shape) > MAX_CELLS:
            raise InputError(
                f"The levels make {math.prod(shape):,} cells, over the limit of {MAX_CELLS:,}. "
                "Merge some."
            )
        amounts = np.array([cell.amounts for cell in tally.cells.values()], dtype=np.int64)
        if self.tallier.roles.has_totals:
            amounts[:, 1::2] -= amounts[:, ::2]
        counts = np.zeros((*shape, amounts.shape[1]), dtype=np.int64)
        counts[indices] = amounts
        strata, rows, columns = axes
        if self.tallier.roles.row_is is RowIs.GROUP:
            columns = outcomes_of(self.tallier.roles.counts[0])
        elif self.tallier.roles.row_is is RowIs.STUDY:
            names = self.tallier.roles.counts
            joint = "/" if self.tallier.roles.has_totals else ", "
            rows = LabelledAxis("", (joint.join(names[:2]), joint.join(names[2:])))
        counts = counts.reshape(shape[0], len(rows.labels) or 1, -1)
        crossed = LabelledCounts(counts, (strata, rows, columns), self.tallier.notation)
        return self._with_beside(crossed, tally, indices) if self.tallier.beside else crossed

    def _with_beside(
        self, crossed: LabelledCounts, tally: Tally, indices: tuple[list[int], ...]
    ) -> LabelledCounts:
        attributes: dict[str, Any] = {}
        amounts = {}
        for i, (key, (each, column)) in enumerate(self.tallier.beside.items()):
            spreads = [cell.beside[i] for cell in tally.cells.values()]
            if each.holds == "amounts":
                amounts[key] = np.zeros(crossed.counts.shape)
                amounts[key][indices] = [spread.total for spread in spreads]
            elif each.holds == "number":
                attributes[key] = Spread.of(spreads).value(each, column)
            else:
                slot = (
                    COLUMNS + 1 + each.axis if crossed.axes[COLUMNS].labels else COLUMNS + each.axis
                )
                if slot < STRATA or not crossed.axes[slot].labels:
                    raise InputError(
                        f"No column gives the levels that {each.option()} is for. Name theirs too."
                    )
                by_label: dict[str, list[Spread]] = {}
                for level, spread in zip(indices[slot], spreads, strict=True):
                    by_label.setdefault(crossed.axes[slot].labels[level], []).append(spread)
                values = {
                    label: Spread.of(own).value(each, column) for label, own in by_label.items()
                }
                attributes |= {key: values} if each is not RATIOS or any(values.values()) else {}
        return attrs.evolve(crossed, attributes=attributes, amounts=amounts)

    def _axis(self, tally: Tally, axis: int) -> tuple[LabelledAxis, list[int]]:
        """The table's axis, and each cell's place along it. Several columns are crossed."""
        positions = [i for i, column in enumerate(self.tallier.columns) if column.axis == axis]
        if not positions:
            return LabelledAxis(), [0] * len(tally.cells)
        if len(positions) == 1:
            own = [key[positions[0]] for key in tally.cells]
            made = self._shared[positions[0]].for_table(own)
            places = {label: i for i, label in enumerate(made.labels)}
            return made, [places[label] for label in own]
        shared = [self._shared[i] for i in positions]
        keys = [tuple(key[i] for i in positions) for key in tally.cells]
        ordered = sorted(
            set(keys),
            key=lambda key: [each.ranks[label] for each, label in zip(shared, key, strict=True)],
        )
        numbers = {key: i for i, key in enumerate(ordered)}
        name = " × ".join(each.axis.name for each in shared)
        order = (
            Order.UNKNOWN
            if any(each.axis.order is Order.UNKNOWN for each in shared)
            else Order.WRITTEN
        )
        return LabelledAxis(name, tuple(map(", ".join, ordered)), order), [
            numbers[key] for key in keys
        ]


def _needs_nesting(column: LevelColumn, tallier: Tallier) -> bool:
    """Whether the order within the other columns' levels could matter. It is slow to gather."""
    if column.axis == STRATA or tallier.roles.row_is in (RowIs.GROUP, RowIs.EVENTS):
        return tallier.roles.row_is is not RowIs.SUBJECT
    keys = list({level_key(each.label) for each in column.verdicts.values() if not each.reason})
    return meaning.usual_first(keys, column.axis == ROWS) is None


def _tell_left_out(
    left_out: LeftOut, columns: Sequence[LevelColumn], evidence: Sequence[_Evidence]
) -> None:
    left_out.tell(codes={code for column in columns for code in column.usual_codes_met()})
    for column, found in zip(columns, evidence, strict=True):
        labels = {verdict.label for verdict in column.verdicts.values() if not verdict.reason}
        if emptied := sorted(
            each for each in labels - set(found.levels) if not vocabulary.is_total(each)
        ):
            tell(f"Every row with {quoted(emptied)} in {column.name!r} was left out.")


def _share(column: LevelColumn, found: _Evidence, tallier: Tallier) -> _Shared:
    labels, order, written = _ordered(column, found, tallier)
    places = {label: tallier.rows.place(line) for label, line in found.first_lines.items()}
    axis = LabelledAxis(
        column.name,
        tuple(labels),
        order,
        places,
        aliases=column.declared.codes,
        written=tuple(written),
    )
    is_complete = found.most_in_a_table == len(found.first_lines) or len(labels) <= 2
    if column.categories or (column.axis != STRATA and (is_complete or order is Order.DECLARED)):
        everywhere = set(labels)
    elif column.axis == STRATA:
        everywhere = set()
    elif column.axis == ROWS and len(labels) <= _MOST_EMPTY_GROUPS:
        everywhere = set(labels)
    else:
        mention(f"No table has every level of {column.name!r}, so each has only its own.")
        everywhere = {labels[i] for value in column.named for i in spellings.matches(value, labels)}
    return _Shared(
        axis, {label: i for i, label in enumerate(labels)}, everywhere, bool(column.categories)
    )


def _ordered(
    column: LevelColumn, found: _Evidence, tallier: Tallier
) -> tuple[list[str], Order, list[str]]:
    """The levels in order, where that order comes from, and the one that the source shows."""
    seen, row_is = found.levels, tallier.roles.row_is
    if row_is is RowIs.EVENTS:
        row_is = RowIs.SUBJECT if found.is_repeated else RowIs.GROUP
    if column.categories:
        return list(column.categories), Order.GIVEN, list(column.categories)
    declared = column.declared_levels()
    is_a_pair_of_groups = row_is is RowIs.GROUP and len(seen) <= 2
    if declared and set(seen) <= set(declared) and not is_a_pair_of_groups:
        return declared, Order.DECLARED, declared
    natural = label_order.natural_order(seen, tallier.notation)
    if row_is is RowIs.SUBJECT:
        blocks = (
            None
            if column.axis == STRATA and natural
            else found.whole.blocks(seen) or found.nested.blocks(seen)
        )
        if natural is not None:  # blocks that run the other way could be what a list is meant for
            ordered = [seen[i] for i in natural]
            return (
                ordered,
                Order.SORTED,
                (ordered[::-1] if blocks == ordered[::-1] and len(seen) > 2 else []),
            )
        return (blocks, Order.WRITTEN, blocks) if blocks else (seen, Order.UNKNOWN, [])
    written = found.nested.order(seen)
    is_sorted = column.axis != STRATA and not is_a_pair_of_groups and natural is not None
    if is_sorted and natural and (not written or label_order.numeric_order(seen, tallier.notation)):
        return [seen[i] for i in natural], Order.SORTED, written or []
    # Tables that write their two groups both ways round lay out no reference.
    has_usual = meaning.usual_first([level_key(label) for label in seen], True) is not None
    is_laid_out = row_is is not RowIs.CELL and (written or found.tables < 2 or not has_usual)
    return written or seen, Order.LAID_OUT if is_laid_out else Order.WRITTEN, written or seen

"""Counts with labelled axes: what every layout is read into, before its kind is settled."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError, option
from fourfold.kernel.origin import Order
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, STRATA
from fourfold_tools.tabulation.words.numerals import Notation

AXIS_NAMES = ("strata", "rows", "columns")


@attrs.frozen
class LabelledAxis:
    """The levels of one variable.

    Attributes:
        places: Where each level was first seen, by its label, if that is known.
        unused: Levels that are declared, or that other tables of the source have, and no row has.
        aliases: Other names for levels, such as the codes behind value labels.
        written: The order that a reader of the source sees, if it has one.
    """

    name: str = ""
    labels: tuple[str, ...] = ()
    order: Order = Order.LAID_OUT
    places: Mapping[str, str] = attrs.Factory(dict)
    unused: frozenset[str] = frozenset()
    aliases: Mapping[str, str] = attrs.Factory(dict)
    written: tuple[str, ...] = ()

    @property
    def keys(self) -> list[str]:
        return [vocabulary.level_key(label) for label in self.labels]

    @property
    def is_laid_out(self) -> bool:
        """Whether the user's own layout says which level is the event or the reference."""
        return self.order in (Order.LAID_OUT, Order.GIVEN)

    @property
    def used(self) -> list[int]:
        return [i for i, label in enumerate(self.labels) if label not in self.unused]


@attrs.frozen(eq=False)
class LabelledCounts:
    """``counts[stratum, row, column]``. An axis that the data lack has one level and no labels.

    ``attributes`` holds what the source gives besides counts: a number, or a value for each label.
    ``amounts`` holds what it gives for each cell, such as time, which moves as the counts do.
    """

    counts: Ints
    axes: tuple[LabelledAxis, LabelledAxis, LabelledAxis]
    notation: Notation
    attributes: Mapping[str, Any] = attrs.Factory(dict)
    amounts: Mapping[str, Floats] = attrs.Factory(dict)

    def with_axis(
        self, axis: int, new: LabelledAxis, counts: Ints | None = None
    ) -> "LabelledCounts":
        strata, rows, columns = (new if i == axis else old for i, old in enumerate(self.axes))
        counts = self.counts if counts is None else counts
        return LabelledCounts(
            counts, (strata, rows, columns), self.notation, self.attributes, self.amounts
        )

    def _moved(self, move: Callable[[Any], Any]) -> "LabelledCounts":
        amounts = {name: move(each) for name, each in self.amounts.items()}
        return LabelledCounts(move(self.counts), self.axes, self.notation, self.attributes, amounts)

    def taking(
        self, axis: int, levels: Sequence[int], order: Order | None = None
    ) -> "LabelledCounts":
        old = self.axes[axis]
        labels = tuple(old.labels[i] for i in levels) if old.labels else ()
        new = attrs.evolve(old, labels=labels, order=order or old.order)
        return self._moved(lambda cells: cells.take(levels, axis)).with_axis(axis, new)

    def regrouped(
        self, axis: int, members: Mapping[str, Sequence[int]], order: Order | None = None
    ) -> "LabelledCounts":
        """New levels, by their labels, each the sum of some of the old ones or of none."""
        old, parts = self.axes[axis], [np.array(each, dtype=int) for each in members.values()]
        new = attrs.evolve(old, labels=tuple(members), order=order or old.order)

        def summed(cells: Any) -> Any:
            return np.stack([cells.take(part, axis).sum(axis) for part in parts], axis)

        return self._moved(summed).with_axis(axis, new)

    def transposed(self) -> "LabelledCounts":
        """With the rows and the columns exchanged."""
        strata, rows, columns = self.axes
        turned = self._moved(lambda cells: cells.swapaxes(ROWS, COLUMNS))
        return attrs.evolve(turned, axes=(strata, columns, rows))

    def sizes(self, axis: int) -> list[int]:
        """The subjects at each level."""
        return list(self.counts.sum(axis=tuple({STRATA, ROWS, COLUMNS} - {axis})).tolist())

    def without_totals(self, axis: int, named: Collection[str] = ()) -> "LabelledCounts":
        """Check the level called Total against the rest, and drop it. −1 is a blank total.

        ``named`` holds the keys of levels that the user named, which are not totals.
        """
        labels = self.axes[axis].labels
        for i in reversed(range(len(labels) if len(labels) > 1 else 0)):
            is_total = vocabulary.is_total(labels[i])
            if vocabulary.level_key(labels[i]) in named or not (
                is_total or (vocabulary.may_be_total(labels[i]) and self.is_sum(axis, i))
            ):
                continue
            rest = self.taking(axis, [j for j in range(len(labels)) if j != i])
            stated, sums = np.asarray(self.counts.take(i, axis)), rest.counts.clip(0).sum(axis)
            known = [
                j for j, key in enumerate(rest.axes[axis].keys) if not vocabulary.is_missing(key)
            ]
            fault = self._mismatch(axis, stated, sums)
            if not fault or not self._mismatch(
                axis, stated, rest.counts.take(np.array(known, dtype=int), axis).clip(0).sum(axis)
            ):
                mention("Totals were checked and not counted.")
                return rest
            is_exceeded = bool(((stated >= 0) & (stated < sums)).any())
            if not keep_as_category(labels[i], rest.axes[axis].labels, is_exceeded):
                raise InputError(fault)
        return self

    def is_sum(self, axis: int, i: int) -> bool:
        stated = self.counts.take(i, axis)
        return (
            self.counts.shape[axis] > 2
            and stated.size > 1
            and bool((2 * stated == self.counts.sum(axis)).all())
        )

    def _mismatch(self, axis: int, stated: Ints, sums: Ints) -> str:
        others = [other for i, other in enumerate(self.axes) if i != axis]
        if len(wrong := np.argwhere((stated != sums) & (stated >= 0))):
            index = wrong[0]
            names = [
                other.labels[i] for other, i in zip(others, index, strict=True) if other.labels
            ]
            of = f" of {', '.join(map(repr, names))}" if names else ""
            return wrong_total(of, stated[tuple(index)], sums[tuple(index)])
        return ""


def keep_as_category(label: str, others: Sequence[str], is_exceeded: bool) -> bool:
    """Whether a 'Total' that is not the sum is a level like the others. If so, that is said."""
    is_alone = len(others) == 1 and (is_exceeded or vocabulary.is_total(others[0]))
    if is_category := is_alone or any(map(vocabulary.is_partial, others)):
        tell(f"{label!r} is not the sum of the others, so it was read as a category.")
    return is_category


def wrong_total(of: str, total: int, right: int) -> str:
    return (
        f"The total{of} is given as {total}, but its counts add up to {right}. Correct the count "
        f"or the total; if it is a category, list it with the others in {option('categories')}."
    )

"""Leaving rows out: the count of them, and the conditions that a row must meet."""

import collections
from collections.abc import Iterable, Mapping

import attrs

from fourfold.kernel.errors import InputError, did_you_mean, option
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import Declared, Unsaved, clean, quoted
from fourfold_tools.readers.vocabulary import spelling
from fourfold_tools.tabulation.words import spellings

_MOST_VALUES_KEPT = 200


@attrs.define
class LeftOut:
    """Rows by the reason why they were left out, and the subjects that their counts held."""

    rows: collections.Counter[str] = attrs.Factory(collections.Counter)
    subjects: int = 0

    def add(self, reason: str, rows: int = 1, subjects: int = 0) -> None:
        self.rows[reason] += rows
        self.subjects += subjects

    def update(self, other: "LeftOut") -> None:
        self.rows.update(other.rows)
        self.subjects += other.subjects

    def words(self, unit: str = "row") -> str:
        if not (total := self.rows.total()):
            return ""
        reasons = ", ".join(f"{n:,} {reason}" for reason, n in sorted(self.rows.items()) if n)
        held = f" Their counts come to {self.subjects:,}." if self.subjects else ""
        return f"{total:,} {unit}{'s' if total > 1 else ''} left out: {reasons}.{held}"

    def tell(self, unit: str = "row", codes: Iterable[str] = ()) -> None:
        """``codes`` are the usual codes that were read as missing."""
        if words := self.words(unit):
            if shown := quoted(sorted(codes)):
                words += f" Read as missing: {shown}; {option('missing')} sets the codes."
            tell(words)


@attrs.define
class Filter:
    """Admits the rows that have one of some values in a column.

    Letter case does not count in a word. In a short code it does, unless the ``sample`` of the
    column lacks the value as the user spelt it.
    """

    column: str
    values: tuple[str, ...]
    sample: frozenset[str]
    _verdicts: dict[str, bool] = attrs.Factory(dict)
    _matched: dict[str, set[str]] = attrs.Factory(dict)

    @classmethod
    def of(
        cls,
        column: str,
        values: Iterable[str],
        sample: Iterable[str],
        declared: Mapping[str, Declared],
    ) -> "Filter":
        known = declared.get(clean(column), Declared())
        wanted = tuple(spelling(known.label_for(value)) for value in values)
        return cls(column, wanted, frozenset(map(spelling, sample)))

    @property
    def reason(self) -> str:
        return f"where {self.column!r} is not {' or '.join(map(repr, self.values))}"

    def admits(self, cell: str) -> bool:
        if isinstance(cell, Unsaved):
            raise cell.refusal()
        if cell in self._verdicts:
            return self._verdicts[cell]
        own = spelling(cell)
        found = [value for value in self.values if self._means(value, own)]
        for value in found:
            self._matched.setdefault(value, set()).add(own)
        if found or len(self._verdicts) < _MOST_VALUES_KEPT:
            self._verdicts[cell] = bool(found)
        return bool(found)

    def _means(self, value: str, own: str) -> bool:
        if own in self.values or own.casefold() != value.casefold():
            return own == value
        is_loose = value not in self.sample and not spellings.is_genotype(value)
        return is_loose or spellings.are_one_word([value, own])

    def check(self) -> None:
        """Once every row is seen: refuse if none was admitted, and say what was assumed."""
        seen = list(dict.fromkeys(map(clean, self._verdicts)))
        for value in self.values:
            variants = sorted(self._matched.get(value, ()))
            absent = f"No row has {value!r} in {self.column!r}.{did_you_mean(value, seen)}"
            if not self._matched:
                raise InputError(f"{absent} It has {quoted(seen)}; give one to {option('where')}.")
            if not variants:
                tell(absent)
            elif len(variants) > 1 and not spellings.are_one_word(variants):
                raise InputError(
                    f"{quoted(variants)} in {self.column!r} differ only by letter case, so "
                    f"{option('where')} could mean either. Rename one, or name them all."
                )
            elif len(variants) > 1:
                spellings.merged(self.column, variants)

"""One column of labels: which of its spellings are which level, and which are left out."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import attrs

from fourfold.kernel.errors import InputError, did_you_mean, option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import tell, tell_unless
from fourfold_tools.readers.rows import Declared, clean, quoted
from fourfold_tools.readers.vocabulary import level_key, spelling
from fourfold_tools.tabulation.choices import Choices, Levels
from fourfold_tools.tabulation.forms import COLUMNS, ROWS
from fourfold_tools.tabulation.words import meaning, spellings

_GRADED_PLUS = re.compile(r"[1-4]\+|\++|\+/-|±")


class Verdict(NamedTuple):
    """The label of a spelling's level; or why rows that have it are left out."""

    label: str
    reason: str = ""


@attrs.define
class LevelColumn:
    """It sees every spelling first, and is then settled once for all the tables of a source."""

    name: str
    axis: int
    declared: Declared = attrs.Factory(Declared)
    categories: Levels = ()
    named: Levels = ()  # the values that the user gave for it
    missing: Levels | None = None
    blank: str | None = None
    is_outcome: bool = False
    seen: dict[str, tuple[str, int]] = attrs.Factory(dict)  # each spelling's label and first line
    clashing: set[str] = attrs.Factory(set)
    laid_apart: set[str] = attrs.Factory(set)
    verdicts: dict[str, Verdict] = attrs.Factory(dict)
    has_blanks: bool = False

    @classmethod
    def of(
        cls,
        name: str,
        axis: int,
        choices: Choices,
        categories: Levels = (),
        where: Levels = (),
        declared: Declared | None = None,
    ) -> "LevelColumn":
        declared = declared or Declared()
        is_outcome = axis == COLUMNS or (axis == ROWS and choices.first is not None)
        blank = choices.blank if is_outcome else None
        references = choices.references if axis == ROWS else ()
        role = choices.event if is_outcome else references
        named = (*categories, *where, *role, *([] if blank is None else [blank]))
        return cls(
            name,
            axis,
            declared,
            tuple(map(declared.label_for, categories)),
            tuple(spelling(declared.label_for(value)) for value in named),
            None if choices.missing is None else tuple(map(declared.label_for, choices.missing)),
            None if blank is None else declared.label_for(blank),
            is_outcome,
        )

    def see(self, cell: str, line: int) -> str:
        """Note a cell, and give its spelling."""
        own = spelling(cell)
        if not own:
            self.has_blanks = True
            if self.blank is not None:
                return self.see(self.blank, line) if spelling(self.blank) else own
        if own not in self.seen or line < self.seen[own][1]:
            self.seen[own] = clean(cell), line
        return own

    def is_named(self, own: str) -> bool:
        return any(own.casefold() == value.casefold() for value in self.named)

    def is_missing(self, own: str, dash_is_a_level: bool = False) -> bool:
        key = own.casefold()
        if self.is_named(own):
            return False
        if not key or own in map(spelling, self.declared.missing):
            return True
        if self.missing is not None:
            return key in map(level_key, self.missing)
        return vocabulary.is_missing(key) or (key == "-" and not dash_is_a_level)

    def usual_codes_met(self) -> set[str]:
        """The codes that were taken as missing without being asked."""
        met = (
            self.seen[own][0]
            for own, verdict in self.verdicts.items()
            if verdict.reason == self.lacking
        )
        return set() if self.missing is not None else set(met) - {"", *self.declared.missing}

    @property
    def lacking(self) -> str:
        return f"missing {self.name!r}" if self.name else "with a missing label"

    def settle(self, is_plus_elsewhere: bool = False) -> None:
        """A dash is a missing value, unless it stands against a plus."""
        has_plus = is_plus_elsewhere or any(map(_GRADED_PLUS.fullmatch, self.seen))
        ordered = sorted(self.seen, key=lambda own: self.seen[own][1])
        present = [own for own in ordered if not self.is_missing(own, has_plus)]
        self._refuse_stray_quotes(present)
        levels = spellings.merged(self.name, present, self.named, self.clashing, self.laid_apart)
        self.verdicts = dict.fromkeys(ordered, Verdict("", self.lacking))
        self.verdicts |= {own: Verdict(self.seen[level][0]) for own, level in levels.items()}
        if self.categories:
            self._keep_categories(levels)

    def _refuse_stray_quotes(self, present: list[str]) -> None:
        for own in present:
            if (bare := own.strip('"')) != own and bare in self.seen and not own[-2:-1].isdigit():
                raise InputError(
                    f"{own!r} on line {self.seen[own][1]:,} has a stray quotation mark. Remove it."
                )

    def _keep_categories(self, levels: dict[str, str]) -> None:
        present, exact = list(levels), set(map(spelling, self.categories))
        chosen = {
            value: {levels[present[i]] for i in spellings.matches(value, present, exact)}
            for value in self.categories
        }
        labels = [self.seen[level][0] for level in dict.fromkeys(levels.values())]
        if not any(chosen.values()) and labels:
            raise InputError(
                f"{option('categories')} names none of the levels of {self.title}, which are "
                f"{quoted(labels)}. Name some of those."
            )
        kept = {level: value for value, found in chosen.items() for level in found}
        others = [self.seen[own][0] for own in dict.fromkeys(levels.values()) if own not in kept]
        for value in (value for value, found in chosen.items() if not found):
            near = did_you_mean(
                value,
                (o for o in others if not meaning.are_opposites(level_key(o), level_key(value))),
            )
            tell(f"No row has {value!r} in {self.title}, so it counts as zero.{near}")
        shown = {
            value: self.seen[min(found)][0] if found else value for value, found in chosen.items()
        }
        self.categories = tuple(dict.fromkeys(shown.values()))
        for own, level in levels.items():
            reason = (
                f"where {self.title} is {self.seen[level][0]!r}"
                if len(others) < 4
                else f"where {self.title} is not among the categories"
            )
            self.verdicts[own] = (
                Verdict(shown[kept[level]]) if level in kept else Verdict("", reason)
            )

    @property
    def title(self) -> str:
        return repr(self.name) if self.name else "the label"

    def declared_levels(self) -> list[str]:
        """The levels that the source declares, under the labels by which they were settled."""
        own = ((spelling(label), label) for label in self.declared.levels)
        verdicts = (
            self.verdicts.get(each) or Verdict(label, ("missing" if self.is_missing(each) else ""))
            for each, label in own
        )
        return list(dict.fromkeys(label for label, reason in verdicts if not reason))


def settle(columns: Iterable[LevelColumn], choices: Choices) -> None:
    """Settle the columns of a source, and say which of the user's choices met nothing."""
    columns = list(columns)
    for column in columns:
        column.settle(any("+" in other.seen for other in columns))
        _refuse_one_level_and_blanks(column)
    if choices.blank is not None:
        has_blanks = any(each.has_blanks for each in columns if each.blank is not None)
        tell_unless(has_blanks, f"No outcome is blank, so {option('blank')} changed nothing.")
    for code in filter(None, choices.missing or ()):
        keys = [(column, level_key(column.declared.label_for(code))) for column in columns]
        met = [column for column, key in keys if key in map(str.casefold, column.seen)]
        tell_unless(
            bool(met), f"No label is {code!r}, so {option('missing', code)} left nothing out."
        )
        for column in (column for column in met if column.is_named(spelling(code))):
            tell(f"{code!r} was kept as a level of {column.title}, since it is named as one.")


def _refuse_one_level_and_blanks(column: LevelColumn) -> None:
    """A tick or nothing is as common as a value or a gap, and the data cannot tell which."""
    is_decided = column.blank is not None or column.missing is not None or column.is_named("")
    levels = list({each.label for each in column.verdicts.values() if not each.reason})
    has_others = any(each.reason not in ("", column.lacking) for each in column.verdicts.values())
    if (
        column.is_outcome
        and column.has_blanks
        and len(levels) == 1
        and not (is_decided or has_others)
    ):
        raise InputError(
            f"The outcome{f' {column.name!r}' if column.name else ''} holds only {levels[0]!r} and "
            "blanks. If a blank is the other "
            f"outcome, name that with {option('blank')}; if it is missing, give "
            f"{option('missing', '')}."
        )

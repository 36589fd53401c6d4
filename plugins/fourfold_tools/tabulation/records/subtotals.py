"""Rows of totals among rows of cells, groups or studies: checked, then dropped."""

import re
from collections.abc import Sequence

from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention, tell
from fourfold_tools.tabulation.labelled_counts import keep_as_category, wrong_total
from fourfold_tools.tabulation.levels import LevelColumn
from fourfold_tools.tabulation.records.row_records import Key
from fourfold_tools.tabulation.records.tally import Tally

_NAMELESS = re.compile(r"(line|row) [\d,]+")  # what a study with no name is called
_Level = tuple[int, str]  # a column's position, and a spelling in it


def drop_totals(tally: Tally, columns: Sequence[LevelColumn]) -> None:
    """A total that does not add up becomes the tally's fault."""
    levels = {(i, own) for key in tally.cells for i, own in enumerate(key) if own}
    totals = {
        (i, own)
        for i, own in sorted(levels)
        if _may_be(own)
        and not columns[i].is_named(own)
        and _is_total(
            tally, (i, own), [each for j, each in levels if j == i and each != own], columns
        )
    }
    totals = totals or _unlabelled_total(tally, columns)
    if not totals:
        return
    tally.fault = tally.fault or _mismatch(tally, totals, columns)
    for key in [key for key in tally.cells if totals.intersection(enumerate(key))]:
        del tally.cells[key]
    mention("Rows of totals were checked and not counted.")


def _unlabelled_total(tally: Tally, columns: Sequence[LevelColumn]) -> set[_Level]:
    """A last level that is the sum of the others is a total if it has no name, and else queried."""
    if len(tally.cells) < 3 or any(cell.fault for cell in tally.cells.values()):
        return set()
    last = max(tally.cells, key=lambda key: tally.cells[key].last)
    whole = sum(cell.subjects for cell in tally.cells.values())
    for level in enumerate(last):
        own = [cell for key, cell in tally.cells.items() if key[level[0]] == level[1]]
        if 2 * sum(cell.subjects for cell in own) != whole or len(own) * len(own[0].amounts) < 2:
            continue
        labels = {key[level[0]] for key in tally.cells}
        if len(labels) > 2 and level[1] and not _mismatch(tally, {level}, columns):
            if set(filter(_NAMELESS.fullmatch, labels)) == {level[1]}:
                return {level}
            tell(
                f"Kept as counts, though equal to the sum of the others: {level[1]!r}. Call a "
                "total Total."
            )
    return set()


def _is_total(
    tally: Tally, level: _Level, others: list[str], columns: Sequence[LevelColumn]
) -> bool:
    label = level[1]
    adds_up = not _mismatch(tally, {level}, columns)
    if not vocabulary.is_total(label):
        return adds_up and len(others) > 1
    is_exceeded = _is_exceeded(tally, level)
    return bool(others) and (adds_up or not keep_as_category(label, others, is_exceeded))


def _is_exceeded(tally: Tally, level: _Level) -> bool:
    position, label = level
    return any(
        x > y
        for key, cell in tally.cells.items()
        if (total := tally.cells.get((*key[:position], label, *key[position + 1 :])))
        for x, y in zip(cell.amounts, total.amounts, strict=True)
    )


def _may_be(own: str) -> bool:
    return vocabulary.is_total(own) or vocabulary.may_be_total(own)


def _mismatch(tally: Tally, totals: set[_Level], columns: Sequence[LevelColumn]) -> str:
    """The first total that is not the sum of its parts, with or without the missing ones."""
    stated: dict[tuple[int, ...], list[Key]] = {}
    parts: list[Key] = []
    for key, cell in tally.cells.items():
        kept = tuple(i for i, own in enumerate(key) if (i, own) not in totals)
        if cell.fault:
            return cell.fault
        (parts if len(kept) == len(key) else stated.setdefault(kept, [])).append(key)
    present = [key for key in parts if not any(map(LevelColumn.is_missing, columns, key))]
    for kept, keys in stated.items():
        every, known = _sums(tally, parts, kept), _sums(tally, present, kept)
        for context, given in _sums(tally, keys, kept).items():
            if given != (found := every.get(context, [0] * len(given))) and given != known.get(
                context
            ):
                of = f" of {', '.join(map(repr, context))}" if context else ""
                total, right = next(
                    pair for pair in zip(given, found, strict=True) if pair[0] != pair[1]
                )
                return wrong_total(of, total, right)
    return ""


def _sums(tally: Tally, keys: list[Key], kept: tuple[int, ...]) -> dict[Key, list[int]]:
    sums: dict[Key, list[int]] = {}
    for key in keys:
        amounts, context = tally.cells[key].amounts, tuple(key[i].casefold() for i in kept)
        sums[context] = [
            x + y for x, y in zip(sums.get(context, [0] * len(amounts)), amounts, strict=True)
        ]
    return sums

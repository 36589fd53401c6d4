"""Counts typed on the command line."""

import json
import re
from decimal import Decimal, InvalidOperation
from typing import Any

from fourfold.kernel.counts import MAX_TOTAL, too_large
from fourfold.kernel.errors import InputError

_GROUPED = r"\d{1,3}(,\d{3})+"
_FORMS = 'Give events/total, as in 7/34 1/34, or rows, as in "7 27; 1 33".'


def looks_typed(words: list[str]) -> bool:
    """Whether the words are counts rather than the name of a file."""
    return len(words) != 1 or (
        words != ["-"] and bool(re.fullmatch(r"[-+\d\s.,;/|\[\]eE]*", words[0]))
    )


def parse(words: list[str], kind: str | None) -> tuple[str, Any]:
    """The kind, if none was given, and the counts in that kind's shape."""
    if not (text := " ".join(words).strip()):
        raise InputError(f"There are no counts. {_FORMS}")
    if text.startswith("["):
        return _from_brackets(text, kind)
    if (
        len(words) > 1
        and all(len(word.replace(",", " ").split()) > 1 for word in words)
        and not re.search("[;|]", text)
    ):
        text = ";".join(words)
    kind = kind or ("stratified" if "|" in text else None)
    is_fractions = "/" in text
    rows = (
        _fractions(text)
        if is_fractions
        else [_row(part) for part in re.split(r"[;|\n]", text) if part.strip()]
    )
    if not rows:
        raise InputError(f"There are no counts. {_FORMS}")
    if len({len(row) for row in rows}) > 1:
        lengths = ", ".join(str(len(row)) for row in rows)
        raise InputError(f"The table is ragged: its rows have {lengths} counts. Give each as many.")
    kind = kind or _kind(len(rows), len(rows[0]))
    return kind, _shaped(rows, kind, is_fractions)


def _from_brackets(text: str, kind: str | None) -> tuple[str, Any]:
    try:
        counts = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"Cannot read the counts {text[:60]!r}. {_FORMS}") from None
    shape: list[int] = []
    inner = counts
    while isinstance(inner, list) and inner:
        shape, inner = [*shape, len(inner)], inner[0]
    if len(shape) == 2:
        return kind or _kind(*shape), counts[0] if shape[0] == 1 else counts
    return kind or (
        "stratified" if len(shape) > 2 else "binomial" if shape == [2] else "one_way"
    ), counts


def _count(word: str) -> int:
    try:
        value = Decimal(word.replace(",", "") if re.fullmatch(_GROUPED, word) else word)
    except InvalidOperation:
        raise InputError(f"The count {word!r} is not a number. {_FORMS}") from None
    if not value.is_finite():
        raise InputError(f"The count {word!r} is not a finite number. Give whole numbers.")
    if value < 0:
        raise InputError(f"The count {word} is negative. Counts are 0 or more.")
    if value > MAX_TOTAL:
        raise too_large(f"The count {word[:30]}")
    if value != value.to_integral_value():
        raise InputError(
            f"The count {word} is not a whole number. Give numbers of subjects, not percentages."
        )
    if re.fullmatch(r"[1-9]\d{0,2}\.000", word):
        raise InputError(
            f"The count {word} could be {int(value)} or {int(value)}000. "
            "Write it without the point."
        )
    return int(value)


def _row(text: str) -> list[int]:
    words = text.replace(", ", " ").strip(" ,").split()
    for word in words:
        if re.fullmatch(_GROUPED, word):
            raise InputError(
                f"{word} could be one count or several. "
                f"Write {word.replace(',', '')} or {word.replace(',', ' ')}."
            )
    return [_count(part) for word in words for part in word.split(",")]


def _fractions(text: str) -> list[list[int]]:
    rows = []
    for word in re.split(r"(?:[\s;|]|,\s)+", re.sub(r"\s*/\s*", "/", text).strip(" ;|,")):
        if word in ("v", "vs"):
            continue
        if word.count("/") != 1:
            raise InputError(f"{word!r} is not events/total, as the other counts are. {_FORMS}")
        events, total = map(_count, word.split("/"))
        if events > total:
            raise InputError(
                f"{word} has more events than its total. Give events/total, as in 7/34."
            )
        rows.append([events, total - events])
    return rows


def _kind(rows: int, columns: int) -> str:
    if rows == 1:
        return {2: "binomial", 4: "two_by_two"}.get(columns, "one_way")
    return "two_by_two" if (rows, columns) == (2, 2) else "r_by_c"


def _shaped(rows: list[list[int]], kind: str, is_fractions: bool) -> Any:
    flat = [count for row in rows for count in row]
    pairs = [flat[i : i + 2] for i in range(0, len(flat), 2)]
    if is_fractions and kind == "paired":
        raise InputError(
            "Two rates do not give a paired table. Give four counts of pairs: both, first only, "
            "second only, neither."
        )
    if kind == "stratified" and len(flat) % 4 == 0 and (len(rows) == 1 or len(rows[0]) in (2, 4)):
        return [pairs[i : i + 2] for i in range(0, len(pairs), 2)]
    if (
        len(rows) == 1
        and len(flat) % 2 == 0
        and (kind == "trend" or (kind in ("two_by_two", "paired") and len(flat) == 4))
    ):
        return pairs
    return flat if len(rows) == 1 else rows

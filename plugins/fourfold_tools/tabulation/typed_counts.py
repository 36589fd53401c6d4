"""Counts as they are typed: 7/34 1/34, or rows such as '7 27; 1 33'."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

from fourfold import loading
from fourfold.kernel.counts import MAX_TOTAL, too_large
from fourfold.kernel.errors import InputError
from fourfold.kernel.table import Table
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.forms import STRATA, Form
from fourfold_tools.tabulation.valid_counts import fitted

_GROUPED = r"\d{1,3}(,\d{3})+"
_FORMS = 'Give events/total, as in 7/34 1/34, or rows, as in "7 27; 1 33".'


def looks_typed(words: list[str]) -> bool:
    """Whether the words are counts rather than the name of a file."""
    return len(words) != 1 or (
        words != ["-"] and bool(re.fullmatch(r"[-+\d\s.,;/|\[\]eE]*", words[0]))
    )


def table_of(words: list[str], kind: str | None, attributes: Mapping[str, Any]) -> Table:
    """Without a kind, it follows from the attributes and from the shape of the counts."""
    if not (text := " ".join(words).strip()):
        raise InputError(f"There are no counts. {_FORMS}")
    is_told = kind is not None or bool(forms.implied(attributes))
    candidates = (
        [forms.named(kind)] if kind is not None else forms.implied(attributes) or forms.usual()
    )
    if text.startswith("["):
        form, counts = _from_brackets(text, candidates)
        return loading.table(form.name, counts, **form.renamed(attributes))
    if (
        len(words) > 1
        and all(len(word.replace(",", " ").split()) > 1 for word in words)
        and not re.search("[;|]", text)
    ):
        text = ";".join(words)
    if "/" in text and candidates[0].amounts:
        return _with_amounts(text, candidates, attributes)
    if "|" in text and (not is_told or (kind is None and ";" in text)):
        candidates, is_told = (
            [each for each in candidates if STRATA in each.sizes] or candidates,
            True,
        )
    rows = _rows(text)
    found = [(each, shape) for each in candidates if (shape := _shape(each, rows, text, is_told))]
    form, shape = max(
        found,
        key=lambda pair: forms.particularity(pair[0]),
        default=(_likeliest(candidates, 1 + (len(rows) > 1)), None),
    )
    if "/" in text:
        form.require_in_order("fractions")
    if "/" in text and form.is_paired:
        raise InputError(
            "Two rates do not give a paired table. Give four counts of pairs: both, first only, "
            "second only, neither."
        )
    as_typed = (len(rows), -1) if len(rows) > 1 else (-1,)
    counts = np.reshape(rows, shape or as_typed)
    implied = _as_fractions(form, counts) if "/" in text else {}
    return loading.table(form.name, counts, **(implied | form.renamed(attributes)))


def _as_fractions(form: Form, counts: np.ndarray) -> dict[str, tuple[str, ...]]:
    """Labels that say events out of totals, for a kind whose own would not."""
    if counts.ndim != 2 or form.kind.shape[-1] == 2:
        return {}
    names = {-2: tuple(f"Group {i + 1}" for i in range(len(counts))), -1: ("Event", "No event")}
    labelled = (each for each in form.attributes.values() if each.holds == "labels")
    return {each.name: names[each.axis] for each in labelled if each.axis in names}


def _rows(text: str) -> list[list[int]]:
    if "/" in text:
        rows = [_events_and_others(*parts) for parts in _fractions(text)]
    else:
        rows = [_row(part) for part in re.split(r"[;|\n]", text) if part.strip()]
    if not rows:
        raise InputError(f"There are no counts. {_FORMS}")
    if len({len(row) for row in rows}) > 1:
        lengths = ", ".join(str(len(row)) for row in rows)
        raise InputError(f"The table is ragged: its rows have {lengths} counts. Give each as many.")
    return rows


def _shape(form: Form, rows: list[list[int]], text: str, is_told: bool) -> tuple[int, ...] | None:
    """The shape in which the rows make a table of this kind, if there is one."""
    declared, height, width = form.kind.shape, len(rows), len(rows[0])
    blocks = len([block for block in text.split("|") if block.strip()])
    if len(declared) == 2 and height > 1:
        return (height, width) if _fits(declared, (height, width)) else None
    if len(declared) == 3 and declared.count(None) > 1 and height % blocks == 0:
        return blocks, height // blocks, width
    shape = fitted(declared, height * width)
    if height == 1:
        return shape if is_told or len(declared) == 1 or None not in declared else None
    is_whole_rows = (
        bool(shape)
        and len(declared) > 2
        and width in (declared[-1], math.prod(size or 1 for size in declared))
    )
    return shape if is_told and is_whole_rows else None


def _fits(declared: tuple[int | None, ...], shape: Sequence[int]) -> bool:
    return len(declared) == len(shape) and all(
        size in (None, own) for size, own in zip(declared, shape, strict=True)
    )


def _likeliest(candidates: Sequence[Form], depth: int) -> Form:
    """Where no kind fits: the one whose refusal will say most."""
    return min(
        candidates, key=lambda form: (len(form.kind.shape) != depth, forms.particularity(form))
    )


def _with_amounts(text: str, candidates: Sequence[Form], attributes: Mapping[str, Any]) -> Table:
    """Events over an amount, as in 41/28010 for events in person-years."""
    events, amounts = zip(
        *((_count(top), _amount(bottom)) for top, bottom in _fractions(text)), strict=True
    )
    shapes = ((each, fitted(each.kind.shape, len(events))) for each in candidates)
    form, shape = next((pair for pair in shapes if pair[1]), (candidates[0], None))
    given, name = form.renamed(attributes), form.amounts[0]
    if name in given:
        raise InputError(
            f"The {name} is given twice: after each / and by {form.attributes[name].option()}. "
            "Give it once."
        )
    shape = shape or (len(events),)
    return loading.table(
        form.name, np.reshape(events, shape), **given, **{name: np.reshape(amounts, shape)}
    )


def _amount(word: str) -> float:
    try:
        return float(word.replace(",", "") if re.fullmatch(rf"{_GROUPED}(\.\d*)?", word) else word)
    except ValueError:
        raise InputError(
            f"{word!r} is not a number. Give events over time, as in 41/28010."
        ) from None


def _from_brackets(text: str, candidates: Sequence[Form]) -> tuple[Form, Any]:
    try:
        counts = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"Cannot read the counts {text[:60]!r}. {_FORMS}") from None
    shape: list[int] = []
    inner = counts
    while isinstance(inner, list) and inner:
        shape, inner = [*shape, len(inner)], inner[0]
    if len(shape) == 2 and shape[0] == 1 and not _fits(candidates[0].kind.shape, shape):
        counts, shape = counts[0], shape[1:]
    fitting = (each for each in candidates if _fits(each.kind.shape, shape))
    return max(fitting, key=forms.particularity, default=_likeliest(candidates, len(shape))), counts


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


def _fractions(text: str) -> list[list[str]]:
    words = re.split(r"(?:[\s;|]|,\s)+", re.sub(r"\s*/\s*", "/", text).strip(" ;|,"))
    for word in words:
        if word.count("/") != 1 and word not in ("v", "vs"):
            raise InputError(f"{word!r} is not events/total, as the other counts are. {_FORMS}")
    return [word.split("/") for word in words if "/" in word]


def _events_and_others(top: str, bottom: str) -> list[int]:
    events, total = _count(top), _count(bottom)
    if events > total:
        raise InputError(
            f"{top}/{bottom} has more events than its total. Give events/total, as in 7/34."
        )
    return [events, total - events]

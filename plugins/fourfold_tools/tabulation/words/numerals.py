"""Counts as they are written: 10,845 or 10.845 or 10 845, 12.0, 1e+05, 105 (26%)."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

import attrs

from fourfold.kernel.counts import MAX_TOTAL
from fourfold.kernel.errors import InputError
from fourfold_tools.readers.rows import Merged, Unsaved, clean

_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,'’ ]*([eE][-+]?\d{1,4})?")
_WITH_SHARE = re.compile(
    r"(?:[nN] ?= ?)?([^()%\[]+?) ?[(\[] ?<?[\d.,]+ ?%? ?[)\]]|[\d.,]+ ?% ?\((?:[nN] ?= "
    r"?)?([^()%]+)\)"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '’])(?:\d{2,3}\1)*\d{3}(?:(?!\1)[.,]0+)?")


def bare(cell: str) -> str:
    """The count alone, without a percentage beside it."""
    text = clean(cell)
    text = "".join(str(unicodedata.decimal(sign, sign)) for sign in text).removeprefix("'")
    found = _WITH_SHARE.fullmatch(text)
    return (found[1] or found[2]).strip() if found else text


def is_numeric(cell: str) -> bool:
    """Whether it is written as a number, a percentage or events/total, valid as a count or not."""
    return all(
        _NUMERIC.fullmatch(part.strip()) for part in bare(cell).removesuffix("%").split("/", 1)
    )


@attrs.frozen
class Notation:
    """Which of the point and the comma group thousands in a file, and which mark decimals."""

    grouping: str
    decimal: str

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> "Notation":
        """From any number that can be read only one way; else from the file's separator."""
        texts = [text for cell in cells if is_numeric(cell) and (text := bare(cell))]
        for mark, other in (".,", ",."):
            if any(
                mark in text and (text.count(mark) > 1 or other in text[text.index(mark) :])
                for text in texts
            ):
                return cls(mark, other)
        for mark, other in (".,", ",."):
            if any(
                mark in text and "/" not in text and not _GROUPED.fullmatch(text) for text in texts
            ):
                return cls(other, mark)
        if separator == ";":
            return cls("" if all(text.endswith(".000") for text in texts) else ".", "")
        return cls(",", "" if separator else ".")

    def count(self, cell: str, place: str) -> int:
        if isinstance(cell, Unsaved):
            raise cell.refusal()
        text = bare(cell)
        if isinstance(cell, Merged):
            raise InputError(
                f"The count {text!r} on {place} is merged over several cells. "
                "Unmerge them, and give each its own count."
            )
        if not text:
            raise InputError(f"A count is missing on {place}. Write 0 if there were none.")
        if text.endswith("%"):
            raise InputError(
                f"{text!r} on {place} is a percentage. "
                "Give counts: percentages lose the sample size."
            )
        value = self._value(text, place)
        if value < 0:
            raise InputError(f"The count {text!r} on {place} is negative. Counts are 0 or more.")
        if value > MAX_TOTAL:
            raise InputError(
                f"The count {text[:30]!r} on {place} is over the limit of 10^17. "
                "Check it for a typo."
            )
        if value != value.to_integral_value():
            raise InputError(
                f"{text!r} on {place} is not a whole number. "
                "Give counts, not percentages or weights."
            )
        return int(value)

    def _value(self, text: str, place: str) -> Decimal:
        digits = text.replace("−", "-")
        if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != self.decimal:
            if (
                grouped[1] in ".,"
                and grouped[1] != self.grouping
                and len(re.findall("[.,]", text)) == 1
            ):
                raise InputError(
                    f"{text!r} on {place} is ambiguous: it could be {text.replace(grouped[1], '')} "
                    "or a decimal. Write it with no separator."
                )
            digits = text.replace(grouped[1], "")
        try:
            if not _NUMERIC.fullmatch(digits):
                raise InvalidOperation
            return Decimal(digits.replace(",", "."))
        except InvalidOperation:
            raise InputError(
                f"{text[:40]!r} on {place} is not a count. Write a whole number; "
                "0 if there were none."
            ) from None

    def ratio(self, cell: str, place: str) -> float:
        """What stands beside a count: a number, a percentage, or a fraction such as 9/16."""
        if isinstance(cell, Unsaved):
            raise cell.refusal()
        top, _, bottom = bare(cell).removesuffix("%").partition("/")
        numerator, denominator = self.score(top), self.score(bottom or "1")
        if numerator is None or not denominator:
            raise InputError(f"{cell[:40]!r} on {place} is not a number. Correct it.")
        return numerator / denominator

    def score(self, label: str) -> float | None:
        """A label as a number, if it is one."""
        text = clean(label).replace("−", "-")
        if (grouped := _GROUPED.fullmatch(text)) and (
            grouped[1] not in ".," or grouped[1] == self.grouping
        ):
            text = text.replace(grouped[1], "")
        return (
            float(text.replace(",", "."))
            if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", text)
            else None
        )

"""Numbers as people read them. Nothing that is not zero is ever shown as zero."""

import contextlib
import math
import re
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import NamedTuple

UNDEFINED = "n/a"
_LEAST_P = 1e-300
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Look(NamedTuple):
    """``even`` keeps the decimals whatever the value; ``percent`` shows shares as percentages."""

    even: bool = False
    percent: bool = False


_look: ContextVar[Look | None] = ContextVar("look", default=None)


@contextlib.contextmanager
def looking(look: Look) -> Iterator[None]:
    token = _look.set(look)
    try:
        yield
    finally:
        _look.reset(token)


def look() -> Look:
    return _look.get() or Look()


def typeset(text: str) -> str:
    """For readers, with true minus signs, infinities and powers of ten. Never for a user's text."""
    if not look().even:
        return text
    text = re.sub(
        r"(?<=\d)e([-+]\d+)\b", lambda m: f" × 10{str(int(m[1])).translate(_RAISED)}", text
    )
    return re.sub(r"(?<![\w)])-(?=\d|∞)", "−", re.sub(r"\binf\b", "∞", text))


def plain(x: float, form: str = "g") -> str:
    """With no fixed decimals, as a null or a score is given."""
    return typeset(format(x, form))


def share(x: float | None, decimals: int, *, strict: bool = False) -> str:
    """A proportion or a difference of them. A percentage has two decimals fewer, unless strict."""
    if x is None or not math.isfinite(x) or not look().percent:
        return number(x, decimals, strict=strict)
    return number(100 * x, decimals if strict else max(decimals - 2, 1), strict=True) + "%"


def number(x: float | None, decimals: int, *, strict: bool = False) -> str:
    """Fixed decimals, with more to show two figures of a small value unless ``strict``."""
    return typeset(_number(x, decimals, strict))


def _number(x: float | None, decimals: int, strict: bool) -> str:
    if x is None or math.isnan(x):
        return UNDEFINED
    if math.isinf(x):
        return "inf" if x > 0 else "-inf"
    if x == 0:
        return f"{0:.{decimals}f}"
    if abs(x) >= 1e9:
        return f"{x:.{max(decimals, 2)}e}"
    if abs(x) >= (0.5 if strict or look().even else 10) * 10.0**-decimals:
        return f"{x:.{decimals}f}"
    if look().even:
        return f"{'<' if x > 0 else '>-'}{10.0**-decimals:.{decimals}f}"
    return f"{x:.1e}" if abs(x) < 1e-4 else f"{x:#.2g}"


def limits(
    lower: float, upper: float, decimals: int, strict: bool = False, *, are_shares: bool = False
) -> tuple[str, str]:
    """Both limits of an interval in one form, with the decimals that the smaller needs."""
    alone = [(share if are_shares else number)(x, decimals, strict=strict) for x in (lower, upper)]
    if look().even or (are_shares and look().percent):
        return alone[0], alone[1]
    figures = max(len(text.partition(".")[2].partition("e")[0]) for text in alone)
    form = "e" if any("e" in text for text in alone) else "f"
    figures = max(decimals - 1, 2) if form == "e" else figures
    first, last = (f"{x + 0.0:.{figures}{form}}" for x in (lower, upper))
    return first, last


def p_value(p: float | None, digits: int | None, alpha: float = 0.05) -> str:
    """By default three decimals, and as many more as it takes to tell it from α."""
    if p is None:
        return ""
    if look().even and p < 10.0 ** -places(digits, 3) <= alpha:
        return number(_LEAST_P, places(digits, 3))
    if p < _LEAST_P:
        return f"<{plain(_LEAST_P)}"
    decimals = 3 if digits is None else digits
    while digits is None and decimals < 10 and round(p, decimals) == alpha != round(p, 10):
        decimals += 1
    return number(p, decimals, strict=digits is not None and p >= 10.0**-decimals)


def places(digits: int | None, usual: int) -> int:
    """The decimals that the user asked for, or else the usual ones."""
    return usual if digits is None else digits


def decimals_for(widths: Iterable[float], least: int) -> int:
    """Enough decimals to show three figures of the narrowest interval."""
    narrowest = min((width for width in widths if 0 < width < math.inf), default=1.0)
    return min(max(least, 2 - math.floor(math.log10(narrowest))), 12)


def percent(level: float) -> str:
    return f"{level * 100:.12g}%"


def listed(items: Iterable[str]) -> str:
    """a, b and c."""
    *rest, last = items
    return f"{', '.join(rest)} and {last}" if rest else last

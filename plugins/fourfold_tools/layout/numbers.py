"""Numbers and lists that read the same on the screen and in a paper."""

import math
from collections.abc import Iterable

UNDEFINED = "n/a"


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

"""Input that carries its own labels: mappings, and pandas or polars objects."""

import numbers
from collections.abc import Callable, Mapping
from typing import Any

_FRAMES = ("DataFrame", "LazyFrame", "Series")


def is_frame(source: object) -> bool:
    """Whether it is a data frame or a series. Neither library is imported."""
    return any(
        kind.__module__.partition(".")[0] in ("pandas", "polars") and kind.__name__ in _FRAMES
        for kind in type(source).__mro__
    )


def by_name(given: Any, is_level: Callable[[str], bool]) -> dict[str, Any] | None:
    """The values under their names; ``None`` if they come by position.

    A series whose index is whole numbers goes by position, unless each of them names a level.
    """
    if not isinstance(given, Mapping) and not (hasattr(given, "iloc") and given.ndim == 1):
        return None
    items = list(given.items())
    is_numbered = not isinstance(given, Mapping) and all(
        isinstance(key, numbers.Integral) for key, _ in items
    )
    if is_numbered and not all(is_level(str(key)) for key, _ in items):
        return None
    return {str(key): value for key, value in items}

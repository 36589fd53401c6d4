"""How a kind makes itself from named columns of a file."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs


@attrs.frozen
class FromColumns:
    """A layout that axes cannot express. ``flags`` has each flag's name and its help."""

    flags: Mapping[str, str]
    make: Callable[..., Any]

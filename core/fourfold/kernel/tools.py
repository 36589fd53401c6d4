"""What the core asks of the built-in tools. These hooks are not public.

Without the tools a table can still be made and compared, and results give their records.
"""

import functools
import importlib.metadata
import os
from collections.abc import Mapping
from typing import Any

import pluggy

from fourfold.kernel.errors import InputError

_spec = pluggy.HookspecMarker("fourfold.tools")
hookimpl = pluggy.HookimplMarker("fourfold.tools")


class _Hooks:
    @_spec(firstresult=True)
    def read_table(self, source: object, kind: str | None, options: Mapping[str, Any]) -> Any:
        """The table, or the tables by name, that ``compare`` was given in another form."""

    @_spec(firstresult=True)
    def read_frame(self, frame: object, kind: type) -> Any:
        """The counts of a data frame that a table was given, and what finds the table's labels."""

    @_spec(firstresult=True)
    def lay_out(self, comparison: object) -> Any:
        """The layout of a ``Comparison`` or a ``Comparisons``."""

    @_spec(firstresult=True)
    def render(self, report: object, format: str, options: Mapping[str, Any]) -> Any:
        """The result as text."""

    @_spec(firstresult=True)
    def save(self, report: object, path: str | os.PathLike[str], options: Mapping[str, Any]) -> Any:
        """Write the result to a file."""

    @_spec(firstresult=True)
    def notebook_html(self, subject: object) -> Any:
        """A table or a result as a notebook shows it."""


@functools.cache
def plugin() -> object | None:
    """The module that implements these hooks and the public ones; ``None`` if it is absent."""
    points = importlib.metadata.distribution("fourfold").entry_points
    try:
        return next((each.load() for each in points.select(group="fourfold.tools")), None)
    except ImportError:
        return None


def require() -> None:
    if plugin() is None:
        raise InputError(
            "This needs fourfold's tools, which cannot be imported. Install fourfold again."
        )


@functools.cache
def hooks() -> pluggy.HookRelay:
    require()
    manager = pluggy.PluginManager("fourfold.tools")
    manager.add_hookspecs(_Hooks)
    manager.register(plugin())
    manager.check_pending()
    return manager.hook

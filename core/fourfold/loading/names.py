"""The names that a family's declarations claim."""

from typing import Any

from fourfold.kernel.extensions import Command, Format, Reader
from fourfold.kernel.formula import Formula
from fourfold.kernel.kind import about
from fourfold.kernel.method import Condition, Method
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target

Name = tuple[str, ...]  # the sort of thing, then what tells it from the others of its sort

SORTS = ("kind", "target", "condition", "formula", "key", "reader", "format", "command")


def name_of(item: Any) -> Name:
    """The name that a declaration claims; empty if it is not one."""
    if isinstance(item, Method):
        return "key", item.kind, item.key
    if isinstance(item, Formula):
        return "formula", item.kind, item.name
    if isinstance(item, Target | Condition) and item.name:
        return "target" if isinstance(item, Target) else "condition", item.name
    if isinstance(item, Reader):
        return "reader", item.name
    if isinstance(item, Format | Command):
        return "format" if isinstance(item, Format) else "command", item.name
    is_table = isinstance(item, type) and issubclass(item, Table)
    if is_table and hasattr(item, "kind") and hasattr(item, "shape"):
        return ("kind", item.kind) if len(about(item).axes) in (0, len(item.shape)) else ()
    return ()

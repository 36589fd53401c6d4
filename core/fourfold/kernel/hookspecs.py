"""The hooks a plugin can implement. They only declare; the runner computes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:  # so that fourfold --help need not load numpy
    from fourfold.kernel.extensions import Command, Format, Reader
    from fourfold.kernel.formula import Formula
    from fourfold.kernel.method import Condition, Method
    from fourfold.kernel.table import Table
    from fourfold.kernel.targets import Target

hookspec = pluggy.HookspecMarker("fourfold")
hookimpl = pluggy.HookimplMarker("fourfold")


@hookspec
def fourfold_methods() -> Iterable[Method]:
    """The methods of this family."""
    return ()


@hookspec
def fourfold_targets() -> Iterable[Target]:
    """New targets: quantities that no other family defines."""
    return ()


@hookspec
def fourfold_kinds() -> Iterable[type[Table]]:
    """New kinds of table, as subclasses of ``Table``."""
    return ()


@hookspec
def fourfold_formulas() -> Iterable[Formula]:
    """Formulas for the size of a study."""
    return ()


@hookspec
def fourfold_conditions() -> Iterable[Condition]:
    """Named validity conditions, which any family can take with ``conditions.declared``."""
    return ()


@hookspec
def fourfold_readers() -> Iterable[Reader]:
    """File formats that tables can be read from."""
    return ()


@hookspec
def fourfold_formats() -> Iterable[Format]:
    """Formats that results can be written in."""
    return ()


@hookspec
def fourfold_commands() -> Iterable[Command]:
    """Subcommands of ``fourfold``."""
    return ()

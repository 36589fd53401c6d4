"""Taking tables out of a batch and putting them together, with the attributes that vary."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from fourfold.kernel.attributes import VARYING, attributes_of
from fourfold.kernel.copies import fields_of, from_fields
from fourfold.kernel.counts import frozen
from fourfold.kernel.table import Table

_Table = TypeVar("_Table", bound=Table)


def varying(table: Table) -> list[str]:
    """The names of the counts and of the attributes that have the batch's axes."""
    declared = attributes_of(type(table)).values()
    names = ["counts", *(each.name for each in declared if each.holds in VARYING)]
    return [name for name in names if isinstance(getattr(table, name), np.ndarray)]


def changed(table: _Table, change: Callable[[str], Any]) -> _Table:
    """With new values for what varies, from their names. They are not checked again."""
    changes = {name: frozen(np.asarray(change(name))) for name in varying(table)}
    return from_fields(type(table), fields_of(table) | changes)


def flat(table: _Table) -> _Table:
    """The batch with exactly one leading axis."""
    depth = len(table.batch_shape)

    def flattened(name: str) -> Any:
        return getattr(table, name).reshape(-1, *getattr(table, name).shape[depth:])

    return changed(table, flattened)


def taken(batch: _Table, index: Any) -> _Table:
    return changed(batch, lambda name: getattr(batch, name)[index])

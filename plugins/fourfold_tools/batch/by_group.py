"""The tables of a source that is split by some columns, gathered into chunks."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.attributes import VARYING, attributes_of
from fourfold.kernel.errors import InputError
from fourfold.kernel.table import Table, origin_of
from fourfold_tools.batch.chunks import Chunk
from fourfold_tools.layout import labels
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import quoted
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.split_tables import NamedTable

IDENTIFIERS = ("event", "reference", "rows_left_out")  # after the columns that name the tables

_AT_ONCE = 2000  # tables


def chunks(parts: Iterator[NamedTable], describe: Callable[[Table], None]) -> Iterator[Chunk]:
    """``describe`` is given the first table, to say how it was read."""
    taken: list[dict[str, None]] = [{}, {}]
    for number in itertools.count():
        if not (some := list(itertools.islice(parts, _AT_ONCE))):
            break
        chunk = _chunk(some)
        if number == 0 and not chunk.batches:
            raise InputError(chunk.faults[0])
        if number == 0:
            describe(next(part.table for part in some if part.table))
        for seen, column in zip(taken, chunk.identifiers[-3:-1], strict=True):
            seen |= dict.fromkeys(filter(None, column if len(seen) < 10 else ()))
        yield chunk
    for role, seen in zip(IDENTIFIERS, taken, strict=False):
        if len(seen) > 1:
            tell(
                f"The tables have no {role} in common ({quoted(seen)}); its column gives each "
                "one's."
            )


def _chunk(parts: list[NamedTable]) -> Chunk:
    identifiers, faults = [], {}
    alike: dict[object, list[tuple[int, Table]]] = {}
    for place, (name, table, fault, left_out) in enumerate(parts):
        identifiers.append([*name, *(_taken(table) if table else ["", ""]), str(left_out)])
        if table is None:
            faults[place] = fault
            continue
        declared = attributes_of(type(table)).values()
        shared = [
            repr(getattr(table, each.name))
            for each in declared
            if each.holds not in ("labels", *VARYING)
        ]
        orders = [(each.order, each.query) for each in origin_of(table).variables]
        alike.setdefault((table.counts.shape, *shared, *orders), []).append((place, table))
    batches = [
        (
            np.array([place for place, _ in tables]),
            _stacked([table for _, table in tables]),
        )
        for tables in alike.values()
    ]
    return Chunk([list(column) for column in zip(*identifiers, strict=True)], batches, faults)


def _stacked(tables: list[Table]) -> Table:
    """Tables of one shape as a batch. What cannot vary along a batch is the first one's."""
    first = tables[0]
    varying = [name for name, each in attributes_of(type(first)).items() if each.holds in VARYING]
    names = [name for name in ("counts", *varying) if getattr(first, name) is not None]
    stacked: dict[str, Any] = {name: [getattr(each, name) for each in tables] for name in names}
    return attrs.evolve(first, **stacked)


def _taken(table: Table) -> list[str]:
    """What was taken as the event and as the reference. For pairs, the two measurements."""
    event, (first, reference) = labels.event(table), labels.compared(table) or ("", "")
    return [first if forms.form_of(type(table)).is_paired else event, reference]

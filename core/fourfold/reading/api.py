"""``fourfold.read``."""

from typing import Any

import attrs

from fourfold import registry
from fourfold.reading.crosstab import read_crosstab
from fourfold.reading.remarks import tell
from fourfold.reading.shaping import to_table
from fourfold.reading.sources import opened
from fourfold.reading.tally import Roles, read_columns
from fourfold.tables import Table


def read(
    source: Any,
    *,
    kind: str | None = None,
    group: str | None = None,
    outcome: str | None = None,
    strata: str | None = None,
    count: str | None = None,
    first: str | None = None,
    second: str | None = None,
    events: str | None = None,
    total: str | None = None,
    event: object = None,
    reference: object = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **attributes: Any,
) -> Table:
    """A table from a path, an open file, pasted text, or a pandas or polars frame.

    With no column named, the source is a cross-tabulation and is taken as laid out. Whatever is
    left out or assumed is said in a ``UserWarning``.

    Args:
        group, outcome, strata, count: Columns, when a row is a subject or (with count) a cell.
        first, second: The columns of a pair's two measurements.
        events, total: Columns, when a row is a group.
        event, reference: The outcome that is the event, and the group to compare with.
        attributes: Those of the table kind, such as ``design``.
    """
    given = {"group": group, "outcome": outcome, "strata": strata, "count": count}
    given |= {"first": first, "second": second, "events": events, "total": total}
    roles = Roles.of({role: _text(name) for role, name in given.items()})
    with opened(source, roles.names if roles else [], _text(sheet), encoding) as rows:
        crossed = read_columns(rows, roles) if roles else read_crosstab(rows, kind, _text(group))
    table = to_table(
        crossed,
        kind or ("paired" if first is not None else None),
        _text(event),
        _text(reference),
        tell,
    )
    return registry.table(table.kind, **{**attrs.asdict(table, recurse=False), **attributes})


def _text(value: object) -> str | None:
    return None if value is None else str(value)

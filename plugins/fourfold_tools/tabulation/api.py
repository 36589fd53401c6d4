"""``fourfold.read``."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table
from fourfold_tools.tabulation import python_inputs
from fourfold_tools.tabulation.many_tables import read_any


def read(
    source: Any = None,
    *,
    kind: str | None = None,
    group: Any = None,
    outcome: Any = None,
    by: Any = None,
    versus: object = None,
    strata: Any = None,
    count: Any = None,
    first: Any = None,
    second: Any = None,
    events: Any = None,
    total: Any = None,
    cells: str | Sequence[str] | None = None,
    fractions: str | Sequence[str] | None = None,
    event: object = None,
    reference: object = None,
    categories: Mapping[str, Iterable[object]] | None = None,
    where: Mapping[str, object] | None = None,
    missing: object = None,
    blank: object = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **attributes: Any,
) -> Any:
    """A table from a path, an open file, pasted text, a data frame or a dict of columns.

    With no source, give the columns themselves, as in ``read(first=a, second=b)``. With ``by``,
    ``versus``, or a list of groups or outcomes, the result is a mapping of named tables.

    With no column named, the source is a cross-tabulation and is taken as laid out. Whatever is
    left out or guessed is said in a ``UserWarning``.

    Args:
        group, outcome, strata, count: Columns, when a row is a subject or (with count) a cell.
            Several columns of strata are crossed.
        by: Columns; there is a table for each of their values.
        versus: The group that each other group is compared with, in a table of its own.
        first, second: The columns of a pair's two measurements.
        events, total: Columns, when a row is a group.
        cells, fractions: Four columns, when a row is a study or a stratum.
        event: The outcome that is the event, or a list of those that are.
        reference: The group to compare with.
        categories: For a column, the levels to take and their order.
        where: For a column, the value or the list of values that a row must have.
        missing: The codes of missing values, in place of the usual ones. A blank is always one.
        blank: The outcome that a blank stands for.
        attributes: Those of the table kind, such as ``design``. Scores, ratios and labels may be
            mappings from the levels. An attribute of numbers may be the name of its column.
            A kind's own columns, such as ``raters``, are named here too.
    """
    given: dict[str, Any] = {"group": group, "outcome": outcome, "strata": strata, "count": count}
    given |= {"first": first, "second": second, "events": events, "total": total}
    given |= {"event": event, "reference": reference}
    later: dict[str, Any] = {
        "cells": cells,
        "fractions": fractions,
        "categories": categories,
        "where": where,
    }
    later |= {"missing": missing, "blank": blank, "by": by, "versus": versus}
    # A plugin's kind may have an attribute or a column by one of these names, which stays its own.
    named = loading.current().kinds.get(kind or "", Table)
    own = {*attrs.fields_dict(named), *(x for way in about(named).from_columns for x in way.flags)}
    attributes |= {
        name: value for name, value in later.items() if name in own and value is not None
    }
    given |= {name: value for name, value in later.items() if name not in own}
    if source is None:
        source, given = python_inputs.as_source(given)
    elif isinstance(source, list | tuple | np.ndarray):
        return python_inputs.counts_read(source, kind, given, attributes)
    return read_any(
        source, kind, given, attributes, None if sheet is None else str(sheet), encoding
    )

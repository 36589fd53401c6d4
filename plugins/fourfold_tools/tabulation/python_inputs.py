"""What Python users hold: nested lists, arrays, typed counts, columns, and events with totals."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from fourfold import loading
from fourfold.kernel.counts import as_counts
from fourfold.kernel.errors import InputError
from fourfold.kernel.labelled import is_frame
from fourfold.kernel.table import Table
from fourfold_tools.tabulation import forms, typed_counts
from fourfold_tools.tabulation.choices import Choices

_COLUMNS = ("group", "outcome", "by", "strata", "count", "first", "second", "events", "total")


def is_typed(given: Any) -> bool:
    return isinstance(given, str) and typed_counts.looks_typed([given.replace(" v ", " ")])


def as_table(given: Any, kind: str | None = None, **attributes: Any) -> Table:
    """By the rules of the command."""
    if is_typed(given):
        return typed_counts.table_of([given], kind, attributes)
    if isinstance(given, str | os.PathLike) or is_frame(given):
        from fourfold_tools.tabulation.single_table import read_table

        return read_table(given, kind, Choices(), attributes, None, None)
    if not isinstance(given, list | tuple | np.ndarray):
        raise InputError(
            f"Expected a table, not {type(given).__name__}. Give counts, such as "
            "[[7, 27], [1, 33]] or '7/34 1/34', or make one with fourfold.read(source)."
        )
    if len(given) and all(isinstance(word, str) for word in given):
        return typed_counts.table_of(list(given), kind, attributes)
    _check_alike(given)
    counts = as_counts(given)
    words = list(map(str, counts.tolist())) if counts.ndim == 1 else [json.dumps(counts.tolist())]
    return typed_counts.table_of(words, kind, attributes)


def _check_alike(given: Any) -> None:
    """A list of frames is a table in strata, whose cells meet by their places."""
    frames = [each for each in given if is_frame(each)] if isinstance(given, list | tuple) else []
    places: dict[tuple[int, str], int] = {}
    for frame in frames:
        for axis, labels in enumerate(
            getattr(frame, "axes", None) or [getattr(frame, "columns", ())]
        ):
            is_distinct = len(set(map(str, labels))) == len(labels)
            if is_distinct and any(
                places.setdefault((axis, str(x)), i) != i for i, x in enumerate(labels)
            ):
                raise InputError(
                    "The frames in this list have their labels in different orders, so their cells "
                    "cannot be matched. Put them in one order; or, for a table each, give a dict."
                )


def counts_read(
    counts: Any, kind: str | None, given: Mapping[str, Any], attributes: Mapping[str, Any]
) -> Table:
    if name := next((name for name, value in given.items() if value is not None), ""):
        raise InputError(
            f"A list or an array is taken as bare counts, with no labels for {name}= to name. Give "
            "a data frame, or a dict of columns or of tables."
        )
    return as_table(counts, kind, **attributes)


def as_source(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """From columns given in place of their names: a source, and the choices that name them."""
    columns, named = {}, dict(given)
    for role in (role for role in _COLUMNS if given.get(role) is not None):
        name = getattr(given[role], "name", None)
        named[role] = name if isinstance(name, str) and name and name not in columns else role
        columns[named[role]] = given[role]
    if not columns or any(isinstance(each, str) for each in columns.values()):
        raise InputError("There is no source. Give one, or give the columns themselves as arrays.")
    return columns, named


def from_events(events: Any, totals: Any, kind: str | None = None, **attributes: Any) -> Table:
    """A table from each group's events and total, as in ``from_events([7, 1], [34, 34])``.

    The kind follows as it does for typed fractions; a row for each stratum makes strata. With a
    ``kind``, leading axes beyond its own are a batch.
    """
    try:
        x, n = np.broadcast_arrays(as_counts(events), as_counts(totals))
    except InputError:
        raise
    except ValueError:
        raise InputError(
            "The events and the totals differ in shape. Give a total for each."
        ) from None
    if (over := x > n).any():
        raise InputError(
            f"{x[over][0]} events exceed their total of {n[over][0]}. Correct one of them."
        )
    if kind is not None and x.ndim >= len(loading.kind_named(kind).shape):
        forms.named(kind).require_in_order("events and totals")
        return loading.table(kind, np.stack([x, n - x], axis=-1), **attributes)
    if x.ndim > 2:
        raise InputError("These events have too many axes for one table. Name a kind, for a batch.")
    rows = zip(np.atleast_2d(x).tolist(), np.atleast_2d(n).tolist(), strict=True)
    words = (" ".join(map("{}/{}".format, *row)) for row in rows)
    return typed_counts.table_of(
        [" | ".join(words) + (" |" if x.ndim == 2 else "")], kind, attributes
    )

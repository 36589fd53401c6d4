"""``fourfold.compare`` and ``fourfold.compute``."""

from collections.abc import Mapping, Sequence
from typing import Any, cast, overload

import numpy as np

from fourfold.comparison.collection import Collection, with_common_methods
from fourfold.comparison.results import Comparison, Comparisons, findings_of
from fourfold.comparison.running import findings
from fourfold.kernel import tools
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.labelled import is_frame
from fourfold.kernel.progress import track
from fourfold.kernel.results import Computation
from fourfold.kernel.table import Table, is_case_control
from fourfold.numerics.adjusting import ADJUSTMENTS
from fourfold.request import Methods, Null, Request, prepare

_COLUMNS = ("group", "outcome", "first", "events", "count", "cells", "fractions")


@overload
def compare(table: Table | str, methods: Methods = None, **options: Any) -> Comparison: ...
@overload
def compare(
    table: Sequence[Table] | Mapping[str, Any], methods: Methods = None, **options: Any
) -> Comparisons: ...
@overload
def compare(table: Any, methods: Methods = None, **options: Any) -> Any: ...
def compare(
    table: Any,
    methods: Methods = None,
    *,
    level: float = 0.95,
    alternative: str = "two-sided",
    null: Null = None,
    draws: int = 100_000,
    seed: int = 0,
    kind: str | None = None,
    adjust: str | None = None,
    **reading: Any,
) -> Comparison | Comparisons:
    """Run methods side by side on a table, or on a list, mapping or series of tables of one kind.

    Args:
        table: Or a nested list, an array, a data frame or ``"7/34 1/34"``, which are read by the
            rules of the command, as the ``kind`` if one is given.
        methods: Keys, globs and family names. ``None`` is the default view, ``"*"`` everything,
            and ``"recommended"`` the starred methods alone.
        alternative: ``two-sided``, ``greater`` (row 1's risk is higher) or ``less``.
        null: The hypothesised value, or a mapping such as ``{"rd": 0.1}``. A pair of margins
            in place of a value asks for equivalence.
        draws, seed: For Monte Carlo methods.
        adjust: ``holm``, ``bonferroni`` or ``bh`` adds ``p_adjusted``, over several tables.
        reading: The arguments of ``fourfold.read``, such as ``event``, and the kind's attributes.
    """
    reading = {name: value for name, value in reading.items() if value is not None}
    if reading and _is_one_source(table, reading):
        table, reading = _read(table, kind, reading), {}
    several = _several(table)
    tables = {name: _one(each, kind, reading) for name, each in (several or {"": table}).items()}
    if len(kinds := sorted({each.kind for each in tables.values()})) != 1:
        raise InputError(f"Give tables of one kind; found {' and '.join(kinds)}.")
    request = prepare(
        kinds[0], methods, level=level, alternative=alternative, null=null, draws=draws, seed=seed
    )
    if adjust is not None:
        require_choice("adjustment", adjust, ADJUSTMENTS)
    if adjust and not several:
        raise InputError(
            f"There is one table, and nothing to adjust for. Leave {option('adjust')} out."
        )
    if not several:
        return _compare(tables[""], request)
    request, columns = with_common_methods(request, list(tables.values()))
    comparisons = {name: _compare(tables[name], request, is_alone=False) for name in track(tables)}
    found = {name: findings_of(each) for name, each in comparisons.items()}
    return Comparisons(comparisons, Collection.of(table, found, columns, adjust))


def compute(
    table: Table,
    method: str,
    *,
    level: float = 0.95,
    alternative: str = "two-sided",
    null: Null = None,
    draws: int = 100_000,
    seed: int = 0,
) -> Computation:
    """Run one method on a batch of tables, giving arrays. The options are ``compare``'s."""
    _require_table(table)
    request = prepare(
        table.kind,
        [method],
        level=level,
        alternative=alternative,
        null=null,
        draws=draws,
        seed=seed,
    )
    if len(request.tasks) != 1:
        first = request.tasks[0].method.key
        raise InputError(f"{method!r} matches several methods. Give one key, such as {first!r}.")
    return request.tasks[0].run(table)


def _require_table(table: object) -> None:
    if not isinstance(table, Table):
        raise InputError(
            f"Expected a table, not {type(table).__name__}. Make one with "
            "fourfold.TwoByTwo(counts), fourfold.table(kind, counts) or fourfold.read(source)."
        )


def require_one_table(table: Any) -> None:
    _require_table(table)
    if table.batch_shape:
        raise InputError(
            f"Counts of shape {table.counts.shape} are a batch of {table.kind} tables. "
            f"Use fourfold.compute for a batch; for one table give {table.layout}."
        )


def _several(given: Any) -> dict[str, Any]:
    """The tables by name; or nothing, if what was given is one table."""
    if isinstance(given, Mapping | list | tuple) and not given:
        raise InputError("Give tables of one kind; found no table.")
    if isinstance(given, list | tuple):
        is_many = any(
            isinstance(x, Table) or (isinstance(x, str) and x.count("/") > 1) for x in given
        )
        return {str(place): each for place, each in enumerate(given, start=1)} if is_many else {}
    is_series = hasattr(given, "iloc") and given.ndim == 1
    if not isinstance(given, Mapping) and not (
        is_series and any(isinstance(x, Table) or is_frame(x) for x in given)
    ):
        return {}
    named = {
        ", ".join(map(str, name)) if is_series and isinstance(name, tuple) else str(name): each
        for name, each in given.items()
    }
    if len(named) < len(given):
        raise InputError("Two tables have the same name. Give each its own.")
    return named


def _is_one_source(given: Any, reading: Mapping[str, Any]) -> bool:
    """A mapping is of tables, unless the arguments name its items as columns."""
    if not isinstance(given, Mapping):
        return not _several(given)
    named = (np.ravel(reading[role]).tolist() for role in _COLUMNS if role in reading)
    return any(name in given for names in named for name in names)


def _read(given: Any, kind: str | None, reading: Mapping[str, Any]) -> Any:
    if isinstance(given, Table):
        raise InputError(
            f"The table is already made, so {option(next(iter(reading)))} cannot change it. Give "
            "that where the table is made, or give the counts or the source here."
        )
    return tools.hooks().read_table(source=given, kind=kind, options=reading)


def _one(given: Any, kind: str | None, reading: Mapping[str, Any]) -> Table:
    if reading or not isinstance(given, Table):
        given = _read(given, kind, reading)
    require_one_table(given)
    if kind not in (None, given.kind):
        raise InputError(f"The table is of the kind {given.kind}, not {kind}. Leave the kind out.")
    return cast("Table", given)


def _check_nulls(table: Table, request: Request) -> None:
    for name in request.nulls:
        if is_case_control(table) and request.target(name).needs_risks:
            raise InputError(
                f"A case-control study cannot estimate the {request.target(name).title.lower()}, "
                "so it cannot test it. Give the null as an odds ratio, as in "
                f"{option('null', {'or': 1})}."
            )


def _compare(table: Table, request: Request, *, is_alone: bool = True) -> Comparison:
    _check_nulls(table, request)
    found = findings(table, request, is_alone=is_alone)
    return Comparison(table, found.results, found.recommended, found)

"""``fourfold.compare`` and ``fourfold.compute``."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

from fourfold.comparison.results import Comparison, Comparisons
from fourfold.comparison.running import findings
from fourfold.kernel.errors import InputError, option
from fourfold.kernel.progress import track
from fourfold.kernel.results import Computation
from fourfold.kernel.table import Table
from fourfold.request import Methods, Null, Request, prepare


@overload
def compare(table: Table, methods: Methods = None, **options: Any) -> Comparison: ...
@overload
def compare(
    table: Sequence[Table] | Mapping[str, Table], methods: Methods = None, **options: Any
) -> Comparisons: ...
def compare(  # type: ignore[misc]
    table: Table | Sequence[Table] | Mapping[str, Table],
    methods: Methods = None,
    *,
    level: float = 0.95,
    alternative: str = "two-sided",
    null: Null = None,
    draws: int = 100_000,
    seed: int = 0,
) -> Comparison | Comparisons:
    """Run methods side by side on a table, or on a list or a mapping of tables of one kind.

    Args:
        methods: Keys, globs and family names. ``None`` is the default view, ``"*"`` everything,
            and ``"recommended"`` the starred methods alone.
        alternative: ``two-sided``, ``greater`` (row 1's risk is higher) or ``less``.
        null: The hypothesised value, or a mapping such as ``{"rd": 0.1}``. A pair of margins
            in place of a value asks for equivalence.
        draws, seed: For Monte Carlo methods.
    """
    tables = _named(table)
    kind = next(iter(tables.values())).kind
    request = prepare(
        kind, methods, level=level, alternative=alternative, null=null, draws=draws, seed=seed
    )
    if isinstance(table, Table):
        return _compare(table, request)
    return Comparisons({name: _compare(tables[name], request) for name in track(tables)})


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


def _named(given: Any) -> dict[str, Table]:
    if isinstance(given, Mapping):
        tables = {str(name): table for name, table in given.items()}
    else:
        listed = given if isinstance(given, list | tuple) else [given]
        tables = {str(place): table for place, table in enumerate(listed, start=1)}
    for table in tables.values():
        require_one_table(table)
    if len(kinds := sorted({table.kind for table in tables.values()})) != 1:
        raise InputError(f"Give tables of one kind; found {' and '.join(kinds) or 'no table'}.")
    return tables


def _check_nulls(table: Table, request: Request) -> None:
    for name in request.nulls:
        if getattr(table, "design", None) == "case-control" and request.target(name).needs_risks:
            raise InputError(
                f"A case-control study cannot estimate the {request.target(name).title.lower()}, "
                "so it cannot test it. Give the null as an odds ratio, as in "
                f"{option('null', {'or': 1})}."
            )


def _compare(table: Table, request: Request) -> Comparison:
    _check_nulls(table, request)
    found = findings(table, request)
    return Comparison(table, found.results, found.recommended, found)

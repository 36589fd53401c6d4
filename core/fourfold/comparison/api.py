"""``fourfold.compare`` and ``fourfold.compute``."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

import numpy as np

from fourfold import loading
from fourfold.comparison.findings import Findings
from fourfold.comparison.results import Comparison, Comparisons
from fourfold.kernel.batches import flat
from fourfold.kernel.errors import InputError
from fourfold.kernel.method import Method
from fourfold.kernel.progress import track
from fourfold.kernel.results import Computation, Result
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
        methods: Keys, globs and family names. ``None`` is the default view, ``"*"`` everything.
        alternative: ``two-sided``, ``greater`` (row 1's risk is higher) or ``less``.
        null: The hypothesised value, or a mapping such as ``{"rd": 0.1}``.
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


def _compare(table: Table, request: Request) -> Comparison:
    known = loading.current().methods(table.kind)
    rows: dict[str, list[Result]] = {}
    for task in track(request.tasks):
        for _ in track([task], task.method.key):
            rows[task.method.key] = task.run(table).rows()
        if request.is_default_view and _lacks(rows, task.method.key):
            for method in known:
                if method.stands_in_for == task.method.key and not request.task(method).refuses(
                    table
                ):
                    rows[method.key] = request.task(method).run(table).rows()
    results = tuple(row for each in rows.values() for row in each)
    used = {method.key: method for method in known if method.key in rows}
    recommended = _recommended(table, request, known, rows)
    return Comparison(
        table, results, recommended, Findings(table, results, recommended, request, used)
    )


def _lacks(rows: Mapping[str, list[Result]], key: str) -> bool:
    return key in rows and rows[key][0].status in ("skipped", "failed")


def _recommended(
    table: Table, request: Request, known: list[Method], rows: Mapping[str, list[Result]]
) -> dict[str, str]:
    """Each target's highest-ranking method that applies, whether or not it was chosen."""
    shown = {task.method.target for task in request.tasks}
    batch = flat(table)
    best: dict[str, tuple[int, str]] = {}
    for method in known:
        if method.target in shown and method.rank and not _lacks(rows, method.key):
            rank = _rank(method, request, table, batch)
            if rank > best.get(method.target, (0, ""))[0]:
                best[method.target] = rank, method.key
    return {target: key for target, (_, key) in best.items()}


def _rank(method: Method, request: Request, table: Table, batch: Table) -> int:
    task = request.task(method)
    try:
        with np.errstate(all="ignore"):
            if task.refuses(table) or task.oversize(batch):
                return 0
            return int(method.rank(table) if callable(method.rank) else method.rank)
    except Exception:  # a plugin's broken rule costs it the recommendation, and nothing more
        return 0

"""Expected counts and proportions."""

import itertools
from typing import Any

import attrs
import numpy as np

from fourfold.comparison.api import require_one_table
from fourfold.kernel.counts import Floats
from fourfold.kernel.document import Document
from fourfold.kernel.errors import InputError
from fourfold.kernel.kind import about
from fourfold.kernel.report import Report
from fourfold.kernel.table import Table, is_case_control
from fourfold_tools.layout import labels
from fourfold_tools.layout.grids import number_grid
from fourfold_tools.layout.json_context import record_of
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.reports import LaidOutReport

MOST_CELLS = 10_000

_TITLES = {
    "expected": "Expected counts",
    "row_proportion": "Row proportions",
    "column_proportion": "Column proportions",
    "proportion": "Joint proportions",
}


def describe(table: Table, *, null: float = 0.5) -> Report:
    """Each cell's expected count under the usual null, and its row, column and joint proportions.

    A case-control table has column proportions only. ``null`` is a binomial's proportion.
    """
    require_one_table(table)
    under_null = about(type(table)).under_null
    if under_null is None or table.counts.ndim > 3:
        raise InputError(f"A {table.kind} table declares no expected counts. Leave them out.")
    if table.counts.size > MOST_CELLS:
        raise InputError(f"Expected counts are for up to {MOST_CELLS:,} cells. Leave them out.")
    if not 0 < null < 1:
        raise InputError(f"The null proportion is {null!r}. Give a number between 0 and 1.")
    counts = table.counts.reshape((1,) * (3 - table.counts.ndim) + table.counts.shape).astype(float)
    with np.errstate(invalid="ignore"):
        shares = {
            name: counts / counts.sum(axis=axis, keepdims=True)
            for name, axis in (
                ("row_proportion", 2),
                ("column_proportion", 1),
                ("proportion", (1, 2)),
            )
        }
    if is_case_control(table):
        shares = {"column_proportion": shares["column_proportion"]}
    elif table.counts.ndim == 1:
        shares = {"proportion": shares["proportion"]}
    expected = under_null(table, table.counts[np.newaxis].astype(float), {"proportion": null})
    return _Description(table, {"expected": expected.reshape(counts.shape), **shares})


@attrs.frozen(repr=False, eq=False)
class _Description(LaidOutReport):
    """Each array is indexed by stratum, row and column."""

    table: Table
    arrays: dict[str, Floats]

    def _names(self) -> tuple[tuple[str, ...], ...]:
        return (*[("",)] * (3 - self.table.counts.ndim), *labels.of(self.table))

    def to_records(self) -> list[dict[str, Any]]:
        columns = [array.ravel().tolist() for array in self.arrays.values()]
        cells = zip(
            itertools.product(*self._names()),
            self.table.counts.ravel().tolist(),
            *columns,
            strict=True,
        )
        return [
            {
                **{
                    axis: name or None
                    for axis, name in zip(("stratum", "row", "column"), names, strict=True)
                },
                "count": count,
                **dict.fromkeys(_TITLES),
                **{
                    field: x
                    for field, x in zip(self.arrays, values, strict=True)
                    if not np.isnan(x)
                },
            }
            for names, count, *values in cells
        ]

    def _context(self) -> dict[str, Any]:
        return {"table": record_of(self.table)}

    def _document(self, look: Look) -> Document:
        strata, rows, columns = self._names()
        stubs = [", ".join(filter(None, pair)) for pair in itertools.product(strata, rows)]
        document: Document = []
        for field, array in self.arrays.items():
            decimals = look.places(2 if field == "expected" else 3)
            lines = zip(stubs, array.reshape(len(stubs), -1).tolist(), strict=True)
            cells = [[stub, *(look.number(x, decimals) for x in line)] for stub, line in lines]
            document.append(number_grid([_TITLES[field], *columns], cells))
        return document

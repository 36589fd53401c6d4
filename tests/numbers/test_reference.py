"""Every independently computed value in tests/data/reference."""

import csv
import json
import math
from decimal import Decimal

import pytest

import fourfold as ff
from tests.helpers import DATA

FIELDS = ("estimate", "lower", "upper", "statistic", "df", "p_value")


def reference_rows():
    for path in sorted((DATA / "reference").glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            for line, row in enumerate(csv.DictReader(file), start=2):
                yield pytest.param(row, id=f"{path.stem}:{line}:{row['method']}")


def printing(text):
    """One unit in the last digit written."""
    return 10.0 ** Decimal(text).as_tuple().exponent


@pytest.mark.parametrize("row", list(reference_rows()))
def test_row_matches(row):
    attributes = json.loads(row["options"] or "{}")
    options = {
        name: attributes.pop(name)
        for name in ("level", "alternative", "null")
        if name in attributes
    }
    table = ff.table(row["kind"], json.loads(row["counts"]), **attributes)
    result = ff.compare(table, [row["method"]], **options)[row["method"], row["term"] or None]
    wanted = {field: float(row[field]) for field in FIELDS if row[field]}
    assert wanted
    for field, want in wanted.items():
        slack = float(row["atol"] or 0) + float(row["rtol"] or 0) * abs(want)
        if field == "p_value" and want > 0:  # an absolute tolerance would pass any tiny p-value
            slack = min(slack, want * max(1e-3, float(row["rtol"] or 0)) + printing(row[field]))
        got = getattr(result, field)
        assert got == want or (math.isfinite(want) and abs(got - want) <= slack), field


def test_every_method_but_the_random_one_has_reference_rows():
    covered = {(case.values[0]["kind"], case.values[0]["method"]) for case in reference_rows()}
    built_in = {(m.kind, m.key) for m in ff.methods()}
    assert built_in - covered == {("r_by_c", "test.fisher-monte-carlo")}
    assert len(built_in) == 351

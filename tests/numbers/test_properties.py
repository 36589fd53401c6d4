"""The conformance properties on every built-in method: on the kit's tables, and on drawn ones."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import fourfold as ff
from fourfold import loading
from fourfold.testing import checks
from fourfold_tools.check import properties, samples

FAMILIES = sorted({method.family for method in ff.methods()})
COUNTS = st.one_of(st.just(0), st.integers(0, 4), st.integers(0, 25))


@pytest.mark.parametrize("family", FAMILIES)
def test_family_conforms(family):
    found = checks(family)
    assert found
    assert [f"{check}: {fault}" for check in found if (fault := check.fault())] == []


@st.composite
def batches(draw, method):
    kind = loading.current().kinds[method.kind]
    shape = [size or draw(st.integers(2, 3)) for size in kind.shape]
    size = 2 if method.cost else 8
    counts = samples.valid(
        kind, draw(arrays(np.int64, (size, *shape), elements=COUNTS, fill=st.nothing()))
    )
    assume(len(counts))
    if callable(method.cost) and method.cost(samples.table_of(kind, counts[0])) > 0.03:
        return (counts[:1] + 5) // 6
    return counts


@pytest.mark.parametrize("method", ff.methods(), ids=lambda method: f"{method.kind} {method.key}")
@settings(max_examples=5)
@given(data=st.data())
def test_properties_hold_on_drawn_tables(method, data):
    counts, subject = data.draw(batches(method)), properties.Subject(method)
    chosen = [
        prop for prop in properties.properties_of(method) if prop is not properties.heeds_options
    ]
    with np.errstate(all="ignore"):
        assert [fault for prop in chosen for fault in prop(subject, counts)] == []


BILLION = 10**9
ODD_TABLES = [
    ff.TwoByTwo([[0, 10], [0, 20]]),
    ff.TwoByTwo([[10, 0], [20, 0]]),
    ff.TwoByTwo([[1, 0], [0, 1]]),
    ff.TwoByTwo([[3 * BILLION, 2 * BILLION], [3 * BILLION + 90_000, 2 * BILLION]]),
    ff.TwoByTwo([[0, 9 * BILLION], [1, 0]]),
    ff.TwoByTwo([[2 * 10**16, 3 * 10**16], [10**16, 4 * 10**16]]),
    ff.Binomial([0, 1]),
    ff.Binomial([3 * BILLION, 3 * BILLION + 7]),
    ff.Binomial([5 * 10**16, 5 * 10**16]),
    ff.Paired([[12, 0], [0, 8]]),
    ff.Paired([[BILLION, 2 * BILLION], [2 * BILLION + 5, 0]]),
    ff.OneWay([0, 0, 1]),
    ff.OneWay([BILLION, 2 * BILLION, 7]),
    ff.Trend([[0, 5], [0, 0], [0, 9]]),
    ff.Trend([[BILLION, BILLION], [2 * BILLION, BILLION], [5, 3 * BILLION]]),
    ff.Stratified([[[0, 0], [0, 0]], [[0, 3], [0, 4]]]),
    ff.Stratified([[[BILLION, 2], [3, BILLION]], [[BILLION, BILLION], [2 * BILLION, 7]]]),
    ff.RByC([[3, 4, 5], [0, 0, 0]]),
    ff.RByC([[BILLION, 2, 0], [3, BILLION, 5 * BILLION]]),
]


@pytest.mark.parametrize(
    "table", ODD_TABLES, ids=lambda table: f"{table.kind} {table.counts.tolist()}"
)
def test_odd_tables_get_an_answer_and_no_warning(table):
    comparison = ff.compare(table, "*")
    assert [
        row
        for row in comparison
        if row.status == "failed" or (row.status != "ok" and not row.notes)
    ] == []
    assert "gives no reason" not in " ".join(note for row in comparison for note in row.notes)
    assert any(row.status != "skipped" for row in comparison)
    assert max(map(len, str(comparison).splitlines())) <= 100

"""Workbooks, and the files of statistical programs."""

import io
import shutil
import sys

import openpyxl
import pandas as pd
import polars as pl
import pyreadstat
import pytest

import fourfold as ff
from tests.reading.helpers import SAVED, batch, counts, read, refused, said

DOSES = ("trace", "some", "plenty", "lots")
BY_DOSE = {"group": "dose", "outcome": "died", "kind": "trend"}
COUNTS = [[1, 1], [0, 2], [2, 0], [0, 0]]


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("merged_cells.xlsx --group arm --outcome died --count n", [[7, 27], [1, 33]]),
        ("trial.dta --group arm --outcome died", [[8, 12], [2, 18]]),
        ("trial.xpt --group arm --outcome died", [[8, 12], [2, 18]]),
        ("trial.sav --group arm --outcome died", [[8, 10], [2, 11]]),
        ("trial.sav --group arm --outcome died --event 2 --reference 1", [[11, 2], [10, 8]]),
        ("trial.sav --group arm --outcome died --event refused", [[2, 18], [7, 13]]),
        ("labelled.sas7bdat --group dose --outcome sick --kind trend", [[0, 3], [1, 1], [2, 1]]),
    ],
)
def test_sample_file(line, wanted):
    assert counts(line) == wanted


@pytest.mark.parametrize(("name", "cell"), [("formula_row", "B4"), ("xlsxwriter_formula", "C2")])
def test_a_formula_with_no_trustworthy_value_is_refused(name, cell):
    assert f"The formula in cell {cell} has no saved value" in refused(f"{name}.xlsx")


def workbook(rows, merged=(), hidden=()):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for row in hidden:
        book.active.row_dimensions[row].hidden = True
    book.save(out)
    return io.BytesIO(out.getvalue())


def test_a_formula_matters_only_where_it_is_counted():
    rows = [["arm", "yes", "no", "Total"], ["a", 7, 27, "=B2+C2"], ["b", 1, 33, "=B3+C3"]]
    assert ff.read(workbook(rows)).counts.tolist() == [[7, 27], [1, 33]]
    assert ff.read(workbook(rows), outcome="arm", count="no", event="a").counts.tolist() == [27, 33]
    with pytest.raises(ff.InputError, match="cell D2"):
        ff.read(workbook(rows), group="arm", events="yes", total="Total")


def test_merged_headings_are_filled_and_a_merged_count_is_refused():
    rows = [
        ["Table 1"],
        ["arm", "Yes", None, "No"],
        [None, "n", "%", "n", "%"],
        ["a", 7, 21, 27, 79],
        ["b", 1, 3, 33, 97],
    ]
    table = ff.read(workbook(rows, ["A1:E1", "A2:A3", "B2:C2", "D2:E2"]))
    assert (table.counts.tolist(), table.column_labels) == ([[7, 27], [1, 33]], ("Yes", "No"))
    with pytest.raises(ff.InputError, match="'7' on row 3 is merged"):
        ff.read(workbook([["arm", "yes", "no"], ["a", 7, 27], ["b", None, 33]], ["B2:B3"]))


def test_hidden_rows_are_counted_and_mentioned():
    table, told = read(workbook([["arm", "yes", "no"], ["a", 7, 27], ["b", 1, 33]], hidden=[3]))
    assert (int(table.total), "Hidden or filtered rows were read like the rest (1: 3)" in told) == (
        68,
        True,
    )


def coded(missing):
    return pd.DataFrame({"dose": [3, 1, 2, 1, missing, 2, 3], "died": [1, 0, 0, 1, 1, 0, 1]})


def labels(missing):
    return {
        "dose": {**dict(enumerate(DOSES, 1)), missing: "refused"},
        "died": {0: "alive", 1: "dead"},
    }


def test_value_labels_give_the_order_and_declared_missing_values_are_left_out(tmp_path):
    pyreadstat.write_sav(
        coded(9),
        str(tmp_path / "a.sav"),
        variable_value_labels=labels(9),
        missing_ranges={"dose": [{"lo": 8, "hi": 9}]},
    )
    pyreadstat.write_dta(
        coded("a"),
        str(tmp_path / "a.dta"),
        variable_value_labels=labels("a"),
        missing_user_values={"dose": ["a"]},
    )
    for source in (
        tmp_path / "a.sav",
        tmp_path / "a.dta",
        io.BytesIO((tmp_path / "a.sav").read_bytes()),
    ):
        table, told = read(source, **BY_DOSE)
        assert (table.counts.tolist(), table.row_labels, table.column_labels) == (
            COUNTS,
            DOSES,
            ("dead", "alive"),
        )
        assert told == "1 row left out: 1 missing 'dose'."


def test_a_sas_catalogue_beside_the_file_gives_its_labels(tmp_path):
    line = "--group dose --outcome sick --kind trend"
    assert '"trace" (1), "some" (2), "plenty" (3)' in said(f"labelled.sas7bdat {line}")
    assert '"1" (1), "2" (2), "3" (3)' in said(
        f"{shutil.copy(SAVED / 'labelled.sas7bdat', tmp_path)} {line}"
    )


def test_parquet_keeps_a_frames_order(tmp_path):
    names = [DOSES[i - 1] for i in (3, 1, 2, 1, 2, 3)]
    died = [True, False, False, True, False, True]
    pd.DataFrame({"dose": pd.Categorical(names, DOSES, ordered=True), "died": died}).to_parquet(
        tmp_path / "pandas.parquet"
    )
    pl.DataFrame({"dose": pl.Series(names, dtype=pl.Enum(DOSES)), "died": died}).write_parquet(
        tmp_path / "polars.parquet"
    )
    for path in tmp_path.iterdir():
        assert ff.read(path, **BY_DOSE).counts.tolist() == COUNTS


def test_a_batch_reads_them_too(tmp_path):
    pd.read_csv(SAVED / "meta_wide.csv").to_parquet(tmp_path / "a.parquet")
    rows, _ = batch(f"{tmp_path / 'a.parquet'} -m rd.wald")
    assert (rows[0]["study"], float(rows[0]["estimate"])) == ("Study A", pytest.approx(-0.1))
    rows, _ = batch("trial.sav --by arm --outcome died -m proportion.wilson")
    assert [(row["arm"], row["rows_left_out"]) for row in rows] == [("drug", "2"), ("placebo", "7")]


@pytest.mark.parametrize(
    ("start", "says"),
    [(b"$FL2", "SPSS file cannot be read"), (b"PAR1\x15", "Parquet file cannot be read")],
)
def test_a_damaged_file_is_refused(start, says):
    with pytest.raises(ff.InputError, match=says):
        ff.read(io.BytesIO(start + bytes(50)))


def test_the_extra_is_named_when_it_is_absent(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert 'pip install "fourfold[formats]"' in refused("trial.sav --group arm --outcome died")

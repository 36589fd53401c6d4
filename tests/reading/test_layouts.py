"""Which way round a file is read, what is said aloud, and what is refused."""

import io
import re
import sys
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pytest

import fourfold as ff
from fourfold_tools.readers import workbooks
from tests.helpers import refusal, run

BY_NAME = {"group": "arm", "outcome": "died"}


def subjects(*rows):
    return "arm,died\n" + "".join(f"{row}\n" for row in rows)


@pytest.mark.parametrize(
    ("text", "options", "counts"),
    [
        ("7,27\n1,33\n", {}, [[7, 27], [1, 33]]),
        ("drug,7,27\nplacebo,1,33\n", {"reference": "DRUG"}, [[1, 33], [7, 27]]),
        ("g,a,b\nx,7,27\ny,1,33\n", {"event": "b"}, [[27, 7], [33, 1]]),
        ("group,yes,no\n1,3,40\n2,5,60\n", {}, [[3, 40], [5, 60]]),
        ("g,Y,N\na,3,4\nb,5,6\n", {}, [[3, 4], [5, 6]]),
        ("yes,no,arm\n3,4,a\n5,6,b\n", {}, [[3, 4], [5, 6]]),
        ("arm,n,dead\na,40,3\nb,60,5\nTotal,100,8\n", {}, [[3, 37], [5, 55]]),
        ("arm,events,total\n-,people,people\na,3,40\nb,5,60\n", {}, [[3, 37], [5, 55]]),
        ("Group,Cured\nA,35/193 (18%)\nB,18/191 (9%)\n", {}, [[35, 158], [18, 173]]),
        (",Yes,,No,\n,n,%,n,%\nA,7,20.6,27,79.4\nB,1,2.9,33,97.1\n", {}, [[7, 27], [1, 33]]),
        ("Table 1, 2020\n\ng,yes,no\na,3,4\nb,5,6\n\nSource: survey, 2020\n", {}, [[3, 4], [5, 6]]),
        (
            "| g | yes | no |\n|---|--:|--:|\n| drug A | 7 | 27 |\n| b | 1 | 33 |\n",
            {},
            [[7, 27], [1, 33]],
        ),
        ('"","g","yes","no"\n"1","a",7,27\n"2","b",1e+05,33\n', {}, [[7, 27], [100_000, 33]]),
        ("g\tyes\tno\na\t1.234.567\t10.845\nb\t3\t1 200\n", {}, [[1_234_567, 10_845], [3, 1200]]),
        ("Type,Yes,No\nAML,3,4\nCML,5,6\nALL,7,8\n", {}, [[3, 4], [5, 6], [7, 8]]),
        ("colour,n\nred,3\nblue,5\ngreen,9\nTotal,17\n", {}, [3, 5, 9]),
        (
            "s,arm,yes,no\nf,a,3,14\n,b,0,17\nm,a,4,13\n,b,1,16\n",
            {},
            [[[3, 14], [0, 17]], [[4, 13], [1, 16]]],
        ),
        ("before,no,yes\nyes,42,214\nno,19,65\n", {"kind": "paired"}, [[214, 42], [65, 19]]),
        (
            "id,arm,x,size\n1,b,3,40\n2,a,5,60\n",
            {"group": "arm", "events": "x", "total": "size", "reference": "b"},
            [[5, 55], [3, 37]],
        ),
        (subjects("Control,FALSE", "Control,TRUE", "x,TRUE"), BY_NAME, [[1, 0], [1, 1]]),
        (subjects("0,0", "0,0.0", "1.0,0"), BY_NAME, [[0, 1], [0, 2]]),
        (
            subjects("b,alive", "a,dead"),
            {**BY_NAME, "event": "Dead", "reference": "b"},
            [[1, 0], [0, 1]],
        ),
        (subjects("+,-", "-,-", "+,+"), BY_NAME, [[1, 1], [0, 1]]),
        ("died\nno\nyes\nno\n", {"outcome": "died"}, [1, 2]),
        ("a,b\nno,no\nno,yes\nno,yes\n", {"first": "a", "second": "b"}, [[0, 0], [2, 1]]),
        (
            "a,b\nno,no\nno,yes\nno,yes\n",
            {"first": "a", "second": "b", "reference": "a"},
            [[0, 2], [0, 1]],
        ),
    ],
)
def test_is_read_without_remark(text, options, counts):
    assert ff.read(text, **options).counts.tolist() == counts


def test_numeric_groups_of_a_trend_are_sorted_and_become_its_scores():
    table = ff.read("dose;events;n\n10;3;20\n0,5;1;20\n2;2;20\n", kind="trend")
    assert (table.counts[:, 0].tolist(), table.scores) == ([1, 2, 3], (0.5, 2, 10))


@pytest.mark.parametrize(
    ("text", "options", "says", "counts"),
    [
        (
            subjects("x,yes", "control,no", ",no", "x,NA", "x,-", ","),
            BY_NAME,
            "3 rows left out: 1 missing 'arm', 2 missing 'died'",
            [[1, 0], [0, 1]],
        ),
        (
            subjects("x,yes", "arm,died", "control,no"),
            BY_NAME,
            "1 repeating the header",
            [[1, 0], [0, 1]],
        ),
        ("g,no,yes\na,27,7\nb,33,1\n", {}, "add event='yes'", [[27, 7], [33, 1]]),
        ("g,2019,2020\na,30,40\nb,5,6\n", {}, "was read as headings", [[30, 40], [5, 6]]),
        ("7,27,34\n1,33,34\n8,60,68\n", {}, "Dropped as the sum", [[7, 27], [1, 33]]),
        ("g,yes,no\nx,7,27\ny,1,33\nz,8,60\n", {}, "Kept as counts", [[7, 27], [1, 33], [8, 60]]),
        ("a,b,c\n5,7,27\n9,1,33\n", {}, "add group='a'", [[5, 7, 27], [9, 1, 33]]),
        (
            subjects("x,alive", "control,alive"),
            {**BY_NAME, "event": "dead"},
            "No row has 'dead'",
            [[0, 1], [0, 1]],
        ),
    ],
)
def test_what_is_assumed_is_said_aloud(text, options, says, counts):
    with pytest.warns(UserWarning, match=re.escape(says)):
        assert ff.read(text, **options).counts.tolist() == counts


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        (subjects("x,dead", "control,alive"), BY_NAME, "Add event='dead' or event='alive'"),
        (subjects("a,yes", "b b,no"), BY_NAME, "Add reference='a' or reference='b b'"),
        (subjects(*["x,yes", "control,no"] * 3, "x,noo"), BY_NAME, "'noo' on line 8"),
        (
            subjects("x,yes", "control,no", "x,maybe"),
            {**BY_NAME, "kind": "two_by_two"},
            "'maybe' on line 4",
        ),
        (subjects("x,yes", "control,no"), {**BY_NAME, "event": "yess"}, "Did you mean 'yes'?"),
        (subjects("x,yes", "x,no"), BY_NAME, "only the level 'x'"),
        (subjects("x,yes", "x,no,3"), BY_NAME, "Line 3 has 3 cells"),
        (subjects("x,yes", '"x,no', "control,no"), BY_NAME, "line 3 is never closed"),
        (subjects("x,yes"), {"group": "arm", "outcome": "dide"}, "Did you mean 'died'?"),
        (subjects("x,yes"), {"group": "arm", "outcome": "ARM"}, "two purposes"),
        (subjects("x,yes"), {"first": "arm"}, "do not make a table"),
        ("arm,died,died\nx,yes,no\n", BY_NAME, "2 columns are called"),
        (subjects("x,yes", "control,no"), {}, "group= and outcome="),
        ("id,exposed,ill\n1,0,1\n2,1,1\n3,0,0\n", {}, "does not look like a cross-tabulation"),
        ("exposed,ill\n0,1\n1,1\n0,0\n", {}, "does not look like a cross-tabulation"),
        ("g,yes,no\nA,1.234,20\nB,3,4\n", {}, "'1.234' on line 2 is ambiguous"),
        ("g;yes;no\nA;12.000;20.000\nB;3.000;4.000\n", {}, "'12.000' on line 2 is ambiguous"),
        ("g,Yes (%),No (%)\nA,26,74\nB,18,82\n", {}, "percentages"),
        ("g,yes,no\nA,26%,74%\nB,18%,82%\n", {}, "'26%'"),
        ("g,yes,no\na,3,4\nb,5,\n", {}, "missing on line 3"),
        ("g,yes,no\na,3,-4\nb,5,6\n", {}, "negative"),
        ("g,yes,no,total\na,3,4,8\nb,5,6,11\n", {}, "given as 8, but its counts add up to 7"),
        ("g,events,total\na,30,4\nb,5,6\n", {}, "30 events in a total of 4"),
        ("7,27\n1,33\n", {"event": "yes"}, "no labels"),
        ("\n \n", {}, "empty"),
        pytest.param("a," * 600_000 + "\n", {}, "longer than 1,000,000", id="long line"),
        pytest.param(
            subjects(*(f"{i},yes" for i in range(1001))), BY_NAME, "over 1,000 levels", id="levels"
        ),
    ],
)
def test_is_refused_with_the_cause(text, options, says):
    with pytest.raises(ff.InputError, match=re.escape(says)):
        ff.read(text, **options)


FRAME = {
    "arm": ["placebo", "drug", "drug", "placebo", "drug"],
    "died": [False, True, False, False, None],
}


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame])
def test_frames_of_subjects(make):
    with pytest.warns(UserWarning, match="1 row left out"):
        table = ff.read(make(FRAME), **BY_NAME, design="trial")
    assert (table.counts.tolist(), table.design) == ([[1, 1], [0, 2]], "trial")


@pytest.mark.parametrize("margins", [False, True])
def test_a_pandas_crosstab_with_numeric_labels(margins):
    crosstab = pd.crosstab(
        pd.Series([0, 0, 0, 1, 1, 1, 1]), pd.Series([0, 0, 1, 1, 1, 1, 0]), margins=margins
    )
    assert ff.read(crosstab, event=1, reference=0).counts.tolist() == [[3, 1], [1, 2]]


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def test_a_sheet_must_be_chosen_among_several():
    data = workbook(one=[[1, 2], [3, 4]], two=[[5, 6], [7, 8]])
    assert ff.read(io.BytesIO(data), sheet="TWO").counts.tolist() == [[5, 6], [7, 8]]
    with pytest.raises(ff.InputError, match="sheet="):
        ff.read(io.BytesIO(data))


def test_a_decimal_in_a_workbook_is_never_taken_for_thousands():
    with pytest.raises(ff.InputError, match="not a whole number"):
        ff.read(io.BytesIO(workbook(one=[[1, 10.845], [3, 4]])))


def test_workbooks_that_are_too_large_or_damaged_are_refused(monkeypatch):
    with zipfile.ZipFile(other := io.BytesIO(), "w") as archive:
        archive.writestr("notes.txt", "x")
    with pytest.raises(ff.InputError, match="not a readable"):
        ff.read(io.BytesIO(other.getvalue()))
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED", 1000)
    with pytest.raises(ff.InputError, match="over the limit"):
        ff.read(io.BytesIO(workbook(one=[[1, 2], [3, 4]])))


def test_standard_input_and_the_orientation_said_beside_csv(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"g,ill,well\na,7,27\nb,1,33\n")))
    done = run("compare", "-", "-m", "rd.wald", "--format", "csv")
    assert '"a" is compared with "b" (the reference). The event is "ill".' in done.err
    assert done.out.splitlines()[1].startswith("rd.wald,wald,,0.1764")


def test_other_files_are_named_for_what_they_are(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    assert "Save it as CSV or .xlsx" in refusal("compare", tmp_path / "old.xls")
    assert "Did you mean 'old.xls'?" in refusal("compare", tmp_path / "olds.xls")
    assert "is a folder" in refusal("compare", tmp_path)


def test_a_code_page_that_looks_wrong_is_said_aloud():
    saved = "arm,died,lived\nЛекарство,1,2\nПлацебо,3,4\n".encode("cp1251")
    with pytest.warns(UserWarning, match="Read as Windows-1252.*encoding="):
        ff.read(io.BytesIO(saved))
    assert "Лекарство" in str(ff.compare(ff.read(io.BytesIO(saved), encoding="cp1251")))

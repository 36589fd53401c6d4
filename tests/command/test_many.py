"""Many tables from one file: arms, subgroups, exposures and studies."""

import csv
import io
import sys

import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import fourfold as ff
from tests.helpers import DATA, refusal, run

ARMS = (DATA / "saved" / "three_arms.csv", "--group", "arm", "--outcome", "response")
STRATA = DATA / "saved" / "two_strata.csv"
TERMS = (
    "term,arm,events,n\nrash,drug,12,100\nrash,placebo,2,100\n=odd,drug,3,100\n"
    "cough,placebo,30,100\ncough,drug,40,100\n"
)
BY_TERM = ("--by", "term", "--group", "arm", "--events", "events", "--total", "n")


def tables(*words):
    found = run("compare", *words, "--format", "json").json["tables"]
    return {each["name"]: each["counts"] for each in found}


def test_each_arm_against_placebo(file, monkeypatch):
    wanted = {"low": [[11, 29], [5, 35]], "high": [[18, 22], [5, 35]]}
    assert tables(*ARMS, "--versus", "placebo") == wanted
    assert (
        tables(file("arm,yes,no\nplacebo,5,35\nlow,11,29\nhigh,18,22\n"), "--versus", "placebo")
        == wanted
    )
    prose = run("compare", *ARMS, "--versus", "placebo").prose
    assert 'The counts are of "yes" in response.' in prose
    assert "high 18/40 (45.0%) 5/40 (12.5%) 0.33 (0.13 to 0.50) 3.60 (1.57 to 8.72)" in prose


def test_arms_within_strata(file):
    text = "s,arm,x,n\n" + "".join(
        f"{s},{arm},{x + i},20\n"
        for i, s in enumerate("NS")
        for arm, x in (("a", 1), ("ref", 5), ("b", 9))
    )
    found = tables(
        file(text),
        "--strata",
        "s",
        "--group",
        "arm",
        "--events",
        "x",
        "--total",
        "n",
        "--versus",
        "ref",
    )
    assert found == {
        "a": [[[1, 19], [5, 15]], [[2, 18], [6, 14]]],
        "b": [[[9, 11], [5, 15]], [[10, 10], [6, 14]]],
    }


@pytest.mark.parametrize(
    ("ours", "theirs"), [("holm", "holm"), ("bonferroni", "bonferroni"), ("bh", "fdr_bh")]
)
def test_p_values_are_adjusted_over_the_tables_of_each_method(ours, theirs):
    found = ff.compare(
        ["7/34 1/34", "9/30 4/30", "5/20 6/20"],
        ["test.fisher", "test.pearson", "rd.wald"],
        adjust=ours,
    )
    frame = found.to_pandas()
    for key in ("test.fisher", "test.pearson"):
        rows = frame[frame["method"] == key]
        assert rows["p_adjusted"].tolist() == pytest.approx(
            multipletests(rows["p_value"], method=theirs)[1]
        )
    assert frame[frame["method"] == "rd.wald"]["p_adjusted"].isna().all()
    assert "Adjusted" in str(found)


def test_subgroups_exposures_and_endpoints(monkeypatch):
    by_sex = {"m": [[4, 16], [4, 36]], "f": [[36, 4], [16, 4]]}
    assert tables(STRATA, "--group", "arm", "--outcome", "response", "--by", "sex") == by_sex
    words = (
        "--group",
        "sex",
        "--group",
        "site",
        "--outcome",
        "response",
        "--reference",
        "m",
        "--reference",
        "A",
    )
    wanted = {"sex": [[52, 8], [8, 52]], "site": [[30, 30], [30, 30]]}
    assert tables(STRATA, *words) == wanted
    assert "sex (f v m)" in run("compare", STRATA, *words).prose
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(STRATA.read_bytes())))
    assert tables("-", *words) == wanted
    words = (
        "--group",
        "arm",
        "--outcome",
        "response",
        "--outcome",
        "sex",
        "--event",
        "no",
        "--event",
        "f",
    )
    assert tables(STRATA, *words) == {"response": [[20, 40], [40, 20]], "sex": [[40, 20], [20, 40]]}
    assert "response (no)" in run("compare", STRATA, *words).prose


def test_one_method_serves_a_whole_column():
    big, small = "300/1000 200/1000", "7/34 1/34"
    assert "rr.koopman and test.pearson." in " ".join(str(ff.compare([big, big])).split())
    assert "rr.koopman and test.boschloo." in " ".join(str(ff.compare([big, small])).split())
    found = ff.compare([big, small], "recommended")
    assert [row.method for row in found["1"]] == [row.method for row in found["2"]]
    text = str(ff.compare([big, small], ["rr.katz", "rr.koopman"]))
    assert [word for word in text.splitlines()[2].split() if "rr." in word][:2] == [
        "rr.katz",
        "rr.koopman",
    ]


def test_a_table_that_cannot_be_made_is_a_row_with_its_reason(file):
    done = run("compare", file(TERMS), *BY_TERM)
    assert done.status == 0
    assert (
        done.prose.index("rash") < done.prose.index("=odd no table [") < done.prose.index("cough")
    )
    rows = run("compare", file(TERMS), *BY_TERM, "-m", "rr.koopman", "--format", "json").json[
        "results"
    ]
    assert [(row["table"], row["status"] == "skipped") for row in rows] == [
        ("rash", False),
        ("=odd", True),
        ("cough", False),
    ]
    assert rows[1]["notes"][0] in done.prose


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("--versus plcebo", "Did you mean 'placebo'"),
        ("--versus placebo --reference low", "Leave --reference out"),
        ("--group arn --versus placebo", "'arn'"),
        ("--reference low --reference high", "2 of --reference for 1 of --group"),
        ("--adjust holm", "one table"),
        ("--versus placebo --evaluate", "one table at a time"),
    ],
)
def test_a_bad_request_is_refused(words, says):
    assert says in refusal("compare", *ARMS, *words.split())


def texts(figure):
    return [text.get_text() for axes in figure.axes for text in axes.texts]


def test_a_forest_plot_has_counts_at_the_left_and_the_estimate_at_the_right():
    figure = ff.compare({"$A$": "7/34 1/34", "B": "30/50 20/50"}).plot()
    assert texts(figure)[3:] == [
        r"\$A\$",
        "7/34",
        "1/34",
        "B",
        "30/50",
        "20/50",
        "7.00 (1.22 to 42.58) †",
        "1.50 (1.01 to 2.29)",
    ]


def test_a_stratified_plot_has_each_stratum_and_the_pooled_estimates_below():
    table = ff.Stratified(
        [[[30, 20], [20, 30]], [[0, 0], [4, 6]], [[9, 9], [8, 9]]], stratum_labels=list("ABC")
    )
    shown = texts(ff.compare(table).plot())
    assert (
        shown.index("A")
        < shown.index("C")
        < shown.index("All strata")
        < shown.index("rr.mantel-haenszel")
    )
    assert {"1.50 (1.01 to 2.29)", "no result"} <= set(shown)


def test_a_batch_shows_its_counts_and_writes_parquet(file, tmp_path):
    words = ("batch", file(TERMS), *BY_TERM, "-m", "rr.koopman", "--with-counts", "--adjust", "bh")
    first, bad, _ = csv.DictReader(io.StringIO(run(*words).out))
    assert [first[name] for name in (*"abcd", "risk1", "risk2")] == [
        "12",
        "88",
        "2",
        "98",
        "0.12",
        "0.02",
    ]
    assert (bad["a"], run(*words, "--format", "json").json["results"][2]["c"]) == ("", 30)
    assert run(*words, "-o", tmp_path / "out.parquet").status == 0
    frame = pd.read_parquet(tmp_path / "out.parquet")
    assert frame["input_term"].tolist() == ["rash", "=odd", "cough"]
    assert (frame["df"].dtype, frame["lower"][0], frame["b"][2]) == (
        float,
        float(first["lower"]),
        60,
    )
    assert "Name a file" in refusal(*words, "--format", "parquet")
    larger = run(
        "batch",
        STRATA,
        "--by",
        "site",
        "--strata",
        "sex",
        *ARMS[1:],
        "-m",
        "test.cmh",
        "--with-counts",
        "--format",
        "json",
    )
    assert len(larger.json["results"][0]["counts"]) == 2

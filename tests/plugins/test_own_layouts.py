"""A kind makes itself from named columns, and has a text for each level: the docs' example."""

import csv
import io
import runpy

import attrs
import numpy as np
import pandas as pd
import pytest

import fourfold as ff
from tests.helpers import ROOT, parser_of, refusal, run

EXAMPLE = ROOT / "docs" / "examples" / "raters.py"
PLUGIN = ("--plugin", EXAMPLE)
WIDE = "id,lab,r1,r2,r3\n1,x,a,a,b\n2,x,b,b,b\n3,y,b,c,c\n4,y,a,a,\n5,y,a,NA,c\n"
RATINGS = [[2, 1, 0], [0, 3, 0], [0, 1, 2], [2, 0, 0], [1, 0, 1]]
CLINICS = "clinic,arm,ill,size\nC,drug,2,5\nA,placebo,3,4\nD,drug,1,4\nB,placebo,4,6\n"
COUNTED = "--cluster clinic --group arm --events ill --total size"
PEOPLE = "clinic,arm,ill\n" + "".join(
    f"{name},{arm},{'yes' if i < int(ill) else 'no'}\n"
    for name, arm, ill, size in csv.reader(CLINICS.splitlines()[1:])
    for i in range(int(size))
)


@pytest.fixture
def read(file):
    def table(text, words):
        done = run("compare", file(text), *words.split(), *PLUGIN, "--format", "json")
        assert done.status == 0, done.err
        return done.json["table"], done.err

    return table


@pytest.fixture
def example():
    plugin = runpy.run_path(str(EXAMPLE), run_name="raters")
    for method in plugin["fourfold_methods"]():
        ff.register(method)
    return [ff.register(kind) for kind in plugin["fourfold_kinds"]()]


def registered(*layouts, **fields):
    about = ff.Kind(from_columns=layouts)
    base = type("Base", (ff.Table,), {"kind": "mine", "shape": (None, None), "about": about})
    made = attrs.make_class("Mine", fields, bases=(base,), frozen=True, slots=True)
    ff.register("test.half", kind="mine")(lambda table, options: ff.Values(p_value=0.5))
    return ff.register(made)


def test_the_example_passes_the_kit():
    assert "16 of 16 checks pass, on 2 kinds" in run("check", "raters", *PLUGIN).prose


def test_a_column_for_each_rater_keeps_the_rows_with_gaps(read, file):
    table, said = read(WIDE, "--raters r1,r2,r3")
    assert (table["kind"], table["counts"]) == ("ratings", RATINGS)
    assert "2 values are missing in 'r1', 'r2', 'r3'; the rest count. Read as missing: 'NA'" in said
    assert "a b c Total" in run("compare", file(WIDE), "--raters", "r1,r2,r3", *PLUGIN).prose


def test_an_own_flag_has_its_help(example):
    assert "--raters A,B,C a column for each rater" in " ".join(
        parser_of("compare").format_help().split()
    )


def test_a_column_of_counts_that_a_layout_cannot_take_is_reported(read):
    _, said = read("r1,r2,count\na,b,7\nb,b,9\n", "--raters r1,r2")
    assert "Each row was counted once, and the column 'count' was not used." in said


@pytest.mark.parametrize("step", [1, -1])
def test_a_row_for_each_rating_gives_the_same_table_in_any_order(read, step):
    cells = [(row[0], own) for row in csv.reader(WIDE.splitlines()[1:]) for own in row[2:]]
    text = "slide,grade\n" + "".join(f"{i},{own}\n" for i, own in cells[::step])
    table, said = read(text, "--kind ratings --subject slide --outcome grade")
    assert table["counts"] == RATINGS
    assert "2 rows left out: 2 missing 'grade'" in said


def test_a_cross_tabulation_gives_the_strata_of_a_kind_with_no_groups(read):
    table, _ = read("slide,a,b\nfirst,2,1\nsecond,0,3\n", "--kind ratings")
    assert table["counts"] == [[2, 1], [0, 3]]


@pytest.mark.parametrize(
    ("words", "counts", "remark"),
    [
        ("--where lab=x", [[2, 1], [0, 3]], "3 rows left out: 3 where 'lab' is not 'x'"),
        ("--categories raters=c,b,a", [row[::-1] for row in RATINGS], ""),
        ("--categories r2=a,b", [[2, 1], [0, 3], [2, 0]], "2 rows left out"),
        ("--event a", [[2, 1], [0, 3], [0, 3], [2, 0], [1, 1]], ""),
        ("--blank c --where id=4", [[2, 1]], "4 rows left out"),
        ("--missing c --missing NA", [[2, 1], [0, 3], [0, 1], [2, 0], [1, 0]], "5 values are"),
        ("--missing 99 --where lab=x", [[2, 1], [0, 3]], "--missing 99 left nothing out"),
    ],
)
def test_the_usual_choices_take_effect(read, words, counts, remark):
    table, said = read(WIDE, f"--raters r1,r2,r3 {words}")
    assert table["counts"] == counts
    assert remark in said


@pytest.mark.parametrize(
    ("text", "words", "said"),
    [
        (WIDE, "--raters r1,r2 --group lab", "do not make a ratings table. Give --raters; or"),
        (WIDE, "--raters r1 --cluster lab", "A ratings table has no --cluster"),
        (WIDE, "--raters r1,r2 --kind paired", "--raters is for the kind ratings, not paired"),
        (WIDE, "--raters r1,r2 --reference a", "--reference is for a column of groups"),
        (WIDE, "--raters r1,r2 --versus a", "one reference"),
        (WIDE, "--raters r1 --design cohort", "A ratings table has no --design"),
        (WIDE, "--raters r1,r1", "The column 'r1' is named twice"),
        (WIDE, "--raters r1,r4", "There is no column 'r4'"),
        (WIDE, "--raters r1,r2 --where lab=z", "No row has 'z' in 'lab'"),
        (WIDE, "--subject id --outcome r1 --outcome r2", "--outcome names 2 columns"),
        (CLINICS, f"{COUNTED} --event 2", "--event is for a column of outcomes"),
        (CLINICS, f"{COUNTED} --arms a,b,a,b", "The columns already give what --arms would"),
        (CLINICS + "Total,drug,10,19\n", COUNTED, "'Total' on line 6 looks like a total"),
        (CLINICS + "E,drug,7,6\n", COUNTED, "7 events in a total of 6 on line 6"),
        (CLINICS + "A,drug,1,6\n", COUNTED, "The cluster A is in two arms"),
        (CLINICS.replace("placebo", "zinc"), COUNTED, "Which level of 'arm' is the reference?"),
    ],
)
def test_what_cannot_take_effect_is_refused(file, text, words, said):
    assert said in refusal("compare", file(text), *words.split(), *PLUGIN)


def test_an_own_flag_needs_a_file_and_in_batch_needs_by(file):
    assert "--raters is for a file" in refusal("compare", "1 2; 3 4", "--raters", "a,b", *PLUGIN)
    assert "--raters goes with --by" in refusal("batch", file(WIDE), "--raters", "r1,r2", *PLUGIN)


@pytest.mark.parametrize(
    ("text", "words"), [(CLINICS, COUNTED), (PEOPLE, "--cluster clinic --group arm --outcome ill")]
)
def test_clusters_come_a_row_each_or_a_row_for_each_subject(read, text, words):
    table, said = read(text, words)
    assert table["counts"] == [[2, 3], [1, 3], [3, 1], [4, 2]]
    assert table["row_labels"] == list("CDAB")
    assert table["arms"] == ["drug", "drug", "placebo", "placebo"]
    assert "The reference is 'placebo'." in said
    table, _ = read(text, f"{words} --reference drug")
    assert (table["counts"][0], table["arms"][0]) == ([3, 1], "placebo")


def test_by_gives_tables_that_share_their_outcomes(file):
    words = [file(WIDE + "6,z,a,a,a\n"), "--raters", "r1,r2,r3", "--by", "lab", *PLUGIN]
    results = run("compare", *words, "--format", "json").json["results"]
    assert [row["estimate"] for row in results] == pytest.approx([8 / 12, 4 / 10, 1])
    done = run("batch", *words, "--categories", "id=1,2,3,4", "--with-counts")
    rows = [
        (x["lab"], x["rows_left_out"], x["counts"]) for x in csv.DictReader(io.StringIO(done.out))
    ]
    assert rows == [("x", "0", str(RATINGS[:2])), ("y", "1", str(RATINGS[2:4]))]
    assert "2 rows left out" in done.err


def test_read_takes_a_kinds_own_columns(example):
    frame = pd.read_csv(io.StringIO(WIDE))
    with pytest.warns(UserWarning, match="2 values are missing"):
        assert ff.read(frame, raters=["r1", "r2", "r3"]).counts.tolist() == RATINGS
    with pytest.warns(UserWarning, match="2 values are missing"):
        assert list(ff.read(frame, raters=["r1", "r2", "r3"], by="lab")) == ["x", "y"]


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda *_: None, "TypeError"),
        (lambda *_: {"counts": [1, 2]}, "its counts have 1 axes"),
        (lambda *_: {"counts": [[1, 2]] * 2}, "an axis of 2 levels has 5 labels"),
        (lambda *_: {"counts": [[1, 2]] * 5, "size": 1}, "it has no attribute 'size'"),
    ],
)
def test_a_faulty_layout_is_one_line_that_names_its_plugin(file, make, said):
    registered(ff.FromColumns(make, ["unit"], flags={"unit": ""}, axes=["unit", ""]))
    line = refusal("compare", file(WIDE), "--unit", "id")
    assert "The plugin " in line
    assert f"could not make a mine table from the columns ({said}" in line


def test_a_layout_that_raises_is_one_line_that_names_its_kind(file):
    registered(ff.FromColumns(lambda *_: 1 / 0, ["unit"], flags={"unit": ""}, axes=["unit", ""]))
    line = refusal("compare", file(WIDE), "--unit", "id")
    assert "make of the kind mine failed: ZeroDivisionError" in line


def test_binary_columns_reach_the_kind_with_the_event_first_and_their_headings(file):
    def make(values, levels, headings):
        counts = 1 - values["visits"]
        some = counts.any(axis=1)
        left_out = {"with no event": int((~some).sum())}
        return {"counts": counts[some], "labels": headings["visits"], "left_out": left_out}

    layout = ff.FromColumns(make, "visits", flags={"visits": ""}, several="visits", binary=True)
    registered(layout, labels=ff.attribute("labels"))
    path = file("x,y\nno,yes\nyes,yes\nno,no\nyes,\n")
    done = run("compare", path, "--visits", "x,y", "--format", "json")
    assert done.json["table"]["counts"] == [[0, 1], [1, 1]]
    assert done.json["table"]["labels"] == ["x", "y"]
    for remark in ("1 missing 'y'", "1 with no event", "The event is 'yes'."):
        assert remark in done.err


def test_a_layout_may_use_only_usual_flags_and_the_columns_of_attributes(file):
    def make(values, levels, headings):
        counts = np.column_stack([values["events"], values["total"] - values["events"]])
        order = np.argsort(values["strata"])
        return {"counts": counts[order], "weights": values.get("weights", values["total"])[order]}

    needs, axes = ["strata", "events", "total"], ["strata", "events"]
    layout = ff.FromColumns(make, needs, takes="weights", axes=axes)
    registered(layout, weights=ff.attribute("ratios", axis=-2))
    path = file("age,ill,n,w\n2,3,4,0.25\n1,1,5,0.75\n")
    table = ff.read(path, strata="age", events="ill", total="n", weights="w")
    assert (table.counts.tolist(), table.weights) == ([[1, 4], [3, 1]], (0.75, 0.25))


def test_a_flag_that_is_taken_stays_as_it_was(file):
    def make(values, levels, headings):
        return {"counts": [[1, 2], [3, 4]]}

    registered(*(ff.FromColumns(make, x, flags={x: ""}) for x in ("level", "where", "time")))
    assert "90%" in run("compare", "7/34", "1/34", "--level", "0.9").out
    path = file("arm,ill,t\ndrug,1,10\nplacebo,2,30\n")
    assert ff.read(path, group="arm", events="ill", time="t").kind == "two_rates"
    for name in ("level", "where", "time"):
        assert ff.read(path, kind="mine", **{name: "arm"}).kind == "mine"


BY_AXES = "--kind clusters --group clinic --events ill --total size"
NAMED = "A=placebo,B=placebo,C=drug,D=drug"


@pytest.mark.parametrize("arms", ["arm", NAMED])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLINICS, BY_AXES),
        (PEOPLE, "--kind clusters --group clinic --outcome ill"),
        (
            "clinic,arm,yes,no\nC,drug,2,3\nA,placebo,3,1\nD,drug,1,3\nB,placebo,4,2\n",
            "--kind clusters",
        ),
    ],
)
@pytest.mark.parametrize("more", ["", "--reference C", "--categories clinic=D,A,C"])
def test_a_text_follows_its_level(read, text, words, arms, more):
    if arms == NAMED and words == "--kind clusters":
        text = text.replace("arm,", "").replace("drug,", "").replace("placebo,", "")
    table, _ = read(text, f"{words} --arms {arms} {more}")
    wanted = {"A": "placebo", "B": "placebo", "C": "drug", "D": "drug"}
    assert table["arms"] == [wanted[label] for label in table["row_labels"]]
    assert len(table["arms"]) == (3 if "categories" in more else 4)


@pytest.mark.parametrize(
    ("text", "words", "said"),
    [
        (CLINICS, f"{BY_AXES} --arms A=x,B=y", "--arms gives nothing for 'C', 'D'"),
        (CLINICS, f"{BY_AXES} --arms A=x,A=y", "does not name each level once"),
        (CLINICS, f"{BY_AXES} --arms x,y", "2 arms values, but the table needs 4"),
        (CLINICS, f"{BY_AXES} --arms x,y,x,y --reference C", "--arms is a list"),
        (CLINICS + "A,drug,1,2\n", f"{BY_AXES} --arms arm", "holds both 'drug' and 'placebo'"),
        ("c,ill\n2,yes\n1,no\n", "--kind clusters --group c --outcome ill --arms x,y", "is a list"),
    ],
)
def test_texts_that_may_not_meet_their_levels_are_refused(file, text, words, said):
    assert said in refusal("compare", file(text), *words.split(), *PLUGIN)


def test_a_row_without_its_text_is_reported(read):
    table, said = read(CLINICS + "E,,1,2\n", f"{BY_AXES} --arms arm")
    assert len(table["arms"]) == 4
    assert "1 row left out: 1 missing 'arm'" in said


def test_texts_are_typed_and_checked(example):
    words = ["--kind", "clusters", "1/4", "2/4", "4/4", "--arms", "a,a,b", "--format", "json"]
    assert run("compare", *words).json["results"][0]["estimate"] == 3 / 8
    counts, clusters = [[1, 3], [2, 2]], example[1]
    assert clusters(counts).arms is None
    assert clusters(counts, row_labels=["p", "q"], arms={"q": 1, "p": 2}).arms == ("2", "1")
    with pytest.raises(ff.InputError, match="A value of arms= is missing"):
        clusters(counts, arms=["a", None])


@pytest.mark.parametrize(
    ("text", "is_refused"),
    [
        ("id,r1,r2\n1,1,2\nTotal,1,2\n2,2,2\n", True),
        ("lab,r1,r2\nx,1,2\nx,2,2\nSum,3,4\n", True),
        ("hip,r1,r2\ntotal,1,2\npartial,2,2\npartial,1,1\ntotal,2,1\n", False),
    ],
)
def test_a_row_of_totals_is_found_in_an_unused_first_column(file, text, is_refused):
    done = run("compare", file(text), "--raters", "r1,r2", *PLUGIN)
    assert (done.status == 2, "row of totals" in done.err) == (is_refused, is_refused)


def test_columns_that_are_coded_differently_are_refused(read, file):
    text = "r1,r2\nyes,Y\nno,N\n"
    said = refusal("compare", file(text), "--raters", "r1,r2", *PLUGIN)
    assert "'r1' has 'no', 'yes', and the other columns have 'N', 'Y'" in said
    table, _ = read(text, "--raters r1,r2 --categories raters=yes,no,Y,N")
    assert table["counts"] == [[1, 0, 1, 0], [0, 1, 0, 1]]


def test_levels_that_a_kind_moves_have_no_order(example, file):
    ff.register("slope.half", kind="clusters", ordered=["rows"])(lambda *_: ff.Values(estimate=0.5))
    numbered = file("clinic,arm,ill,size\n1,placebo,2,5\n2,drug,3,4\n3,placebo,1,4\n")
    columns = {"cluster": "clinic", "events": "ill", "total": "size"}
    statuses = [
        ff.compare(ff.read(numbered, **columns, **more))["slope.half"].status
        for more in ({}, {"group": "arm"})
    ]
    assert statuses == ["ok", "skipped"]


def test_rows_left_out_give_their_counts(read):
    assert "Their counts come to 40." in read(CLINICS + ",drug,9,40\n", COUNTED)[1]


def test_the_texts_are_shown(file):
    said = run("compare", file(CLINICS), *COUNTED.split(), *PLUGIN).prose
    assert 'Arms: "drug" for "C", "D"; "placebo" for "A", "B".' in said


def test_each_table_has_only_its_own_levels_texts(example, file):
    rows = ["N,A,drug,1,4", "N,B,placebo,2,4", "S,C,placebo,3,4", "S,D,drug,1,5"]
    path = file("\n".join(["site,clinic,arm,ill,size", *rows]))
    columns = {"group": "clinic", "events": "ill", "total": "size", "arms": "arm"}
    tables = ff.read(path, kind="clusters", by="site", **columns)
    found = {name: dict(zip(x.row_labels, x.arms, strict=True)) for name, x in tables.items()}
    assert found == {"N": {"A": "drug", "B": "placebo"}, "S": {"C": "placebo", "D": "drug"}}


def test_a_column_that_a_layout_takes_and_drops_is_its_fault(file):
    layout = ff.FromColumns(
        lambda *_: {"counts": [[1, 2]] * 5}, ["unit"], takes=["labs"], flags={"unit": ""}
    )
    registered(layout, labs=ff.attribute("texts", axis=-2))
    assert "does not return it" in refusal("compare", file(WIDE), "--unit", "id", "--labs", "lab")


def test_a_kind_with_strata_and_no_groups_reads_rows_of_subjects(read):
    table, _ = read(
        "who,grade\nA,1\nA,2\nB,2\nB,2\nC,3\n", "--kind ratings --group who --outcome grade"
    )
    assert table["counts"] == [[1, 1, 0], [0, 2, 0], [0, 0, 1]]

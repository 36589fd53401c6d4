"""Files that could pass for another table: each is read rightly, or refused, and says so."""

import io
import re

import pandas as pd
import polars as pl
import pytest

import fourfold as ff
from tests.reading.helpers import batch, counts, read, refused, said, subjects

BY_ARM = {"group": "arm", "outcome": "y"}
PAIRS = [[20, 5], [15, 30]]


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("genotype_strata.csv", [[[18, 2], [8, 2]], [[2, 8], [2, 18]]]),
        ("genotype_case.csv --outcome genotype --event aa", [20, 90]),
        ("allele.csv --reference a", [[45, 85], [55, 35]]),
        ("paired_words.csv --event Positive --kind paired", PAIRS),
        ("paired_codes.csv --event 1 --kind paired", PAIRS),
        ("qualtrics.csv --group Q1 --outcome Q2", [[20, 10], [12, 18]]),
        ("r_usena.txt --event yes", [[8, 10], [2, 11]]),
        ("no_events_crosstab.csv", [[0, 60], [0, 30]]),
        (
            "nonresp.csv --group arm --outcome status --count n --event Responder",
            [[0, 40], [0, 40]],
        ),
        ("nonresp.csv --group arm --outcome status --count n", [[0, 40], [0, 40]]),
        ("ab_test.csv", [[100, 900], [130, 870]]),
        ("total_level.csv", [[12, 38], [5, 45]]),
        ("pivot_blank.csv --event yes", [[8, 10], [0, 11]]),
    ],
)
def test_sample_file(line, wanted):
    assert counts(line) == wanted


def test_genotypes_are_three_groups():
    found = counts("genotype_case.csv --group genotype --outcome status --event case")
    assert sorted(found) == [[10, 30], [15, 5], [25, 25]]


def test_a_word_typed_two_ways_is_merged_aloud_even_when_named():
    text = subjects("arm,y", {"drug,dead": 5, "Drug,Dead": 3, "drug,alive": 9, "placebo,alive": 4})
    table, told = read(text, **BY_ARM, event="dead")
    assert table.counts.tolist() == [[8, 9], [0, 4]]
    assert "'Dead', 'dead' in 'y' differ only by letter case, and were merged" in told
    table, _ = read(text, **BY_ARM, categories={"y": ["dead", "Dead", "alive"]})
    assert table.counts.tolist() == [[5, 3, 9], [0, 0, 4]]


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ({}, [4, 5, 7]),
        ({"event": "Ab"}, [2, 14]),
        ({"where": {"y": ["ab", "O"]}, "event": "O"}, [4, 3]),
    ],
)
def test_a_code_is_kept_apart_when_named_exactly(options, wanted):
    text = subjects("y", {"O": 4, "Ab": 2, "ab": 3, "B": 7}, None)
    assert read(text, outcome="y", **options)[0].counts.tolist() == wanted


def test_tables_whose_names_differ_by_case_are_two(file):
    path = file(
        "g,arm,x,n\nA,drug,1,9\nA,placebo,2,9\na,drug,3,9\na,placebo,4,9\nB,drug,3,9\nB,placebo,4,9\n"
    )
    rows, told = batch(f"{path} --by g --group arm --events x --total n -m rd.wald")
    assert ([row["g"] for row in rows], "kept apart" in told) == (["A", "a", "B"], True)


@pytest.mark.parametrize(
    "headings",
    [
        "n,N",
        "deaths,patients",
        "sum,count",
        "y,len",
        "sum,size",
        "total_dead,total_seen",
    ],
)
def test_totals_are_not_non_events(headings):
    events, total = headings.split(",")
    for text in (
        f"arm,{events},{total}\na,20,40\nb,30,60\n",
        f"arm,{total},{events}\na,40,20\nb,60,30\n",
    ):
        assert ff.read(text).counts.tolist() == [[20, 20], [30, 30]]
        assert ff.read(text, group="arm", events=events, total=total).counts.tolist() == [
            [20, 20],
            [30, 30],
        ]


def test_headings_that_are_no_evident_pair_are_queried():
    table, told = read("arm,cured,treated\na,3,40\nb,5,60\n")
    assert table.counts.tolist() == [[3, 40], [5, 60]]
    assert "events='cured' and total='treated'" in told
    for headings in ("MI,No MI", "died,survived", "patients,controls", "users,non-users"):
        assert read(f"arm,{headings}\na,3,40\nb,5,60\n")[1] == ""


def test_an_unused_column_of_counts_is_mentioned():
    assert "add --count Freq" in said("r_freq.csv --group arm --outcome ae")
    text = "arm,y,k\ndrug,yes,7\ndrug,no,27\nplacebo,yes,1\nplacebo,no,33\n"
    assert "count='k'" in read(text, **BY_ARM)[1]


def test_one_outcome_level_is_never_a_test_of_the_arms_sizes():
    assert ff.read("arm,alive,Total\ndrug,60,60\nplacebo,30,30\n").counts.tolist() == [
        [0, 60],
        [0, 30],
    ]
    with pytest.raises(ff.InputError, match="add a column of totals"):
        ff.read("arm,deaths\ndrug,6\nplacebo,3\n")
    assert "--event" not in said("nonresp.csv --group arm --outcome status --count n")


@pytest.mark.parametrize(
    "headings",
    ["Which arm were you in?,Did you get better?", "Response,Response", "Treatment,Outcome"],
)
def test_a_second_row_of_headings_is_no_subject(headings):
    text = subjects(f"arm,y\n{headings}", {"drug,yes": 9, "drug,no": 4, "placebo,no": 12})
    table, told = read(text, **BY_ARM)
    assert (table.counts.tolist(), "1 of headings" in told) == ([[9, 4], [0, 12]], True)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        ("A+,A-", "B-,B+"),
        ("Before: yes,Before: no", "After: no,After: yes"),
        ("case exposed,case not exposed", "control not exposed,control exposed"),
        ("Positive,Negative", "Non-reactive,Reactive"),
        ("D,A", "Alive,Dead"),
    ],
)
def test_pairs_with_unlike_labels_are_matched_by_meaning(rows, columns):
    first, second = rows.split(",")
    assert (
        ff.read(f"x,{columns}\n{first},5,20\n{second},30,15\n", kind="paired").counts.tolist()
        == PAIRS
    )


def test_pairs_that_cannot_be_matched_are_refused_until_both_events_are_named():
    text = "x,well,sick\nred,5,20\nblue,30,15\n"
    with pytest.raises(ff.InputError, match="unlike labels"):
        ff.read(text, kind="paired")
    assert ff.read(text, kind="paired", event=["red", "sick"]).counts.tolist() == PAIRS


def test_a_stray_quotation_mark_is_refused_with_its_line():
    assert "quotation mark on line 3" in refused("stray.csv --group arm --outcome died")
    with pytest.raises(ff.InputError, match="line 3 has a stray quotation mark"):
        ff.read('arm,y\ndrug,yes\nplacebo,yes"\nplacebo,no\n', **BY_ARM)
    text = 'arm,y,note\ndrug,yes,"dizzy\nthen, well"\nplacebo,no,\n'
    assert ff.read(text, **BY_ARM).counts.tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (
            ",Men,,Women,\narm,yes,no,yes,no\na,1,2,3,4\nb,5,6,7,8\n",
            "Two columns of counts are headed 'yes'",
        ),
        (",drug,placebo\nevents,7,1\ntotal,34,34\n", "given as 34"),
        ("arm,no,yes,Total\ndrug,10,8,18\nplacebo,11,,12\n", "A count is missing on line 3"),
    ],
)
def test_is_refused(text, says):
    with pytest.raises(ff.InputError, match=re.escape(says)):
        ff.read(text)


def test_totals_among_rows_of_cells_are_checked():
    text = "arm,y,n\ndrug,yes,7\ndrug,no,27\ndrug,Total,34\nplacebo,yes,1\nplacebo,no,33\n"
    assert ff.read(text, **BY_ARM, count="n").counts.tolist() == [[7, 27], [1, 33]]
    with pytest.raises(ff.InputError, match="given as 35, but its counts add up to 34"):
        ff.read(text.replace("34", "35"), **BY_ARM, count="n")


@pytest.mark.parametrize(
    ("text", "flags", "says"),
    [
        ("g,yes,%,no\na,1,33,2\nb,3,43,4\n", "", "not counted: '%'"),
        ("g,yes,no,notes\na,1,2,x\nb,3,4,y\n", "", "'notes', holds remarks"),
        ("year,dose,yes,no\n2001,1,1,2\n2002,2,3,4\n", "--group dose", "not used: 'year'"),
        ("g,yes,no,Total\na,1,2,3\nb,3,4,7\n", "", "Totals were checked and not counted"),
    ],
)
def test_no_column_of_a_laid_out_table_goes_in_silence(file, text, flags, says):
    assert says in said(f"{file(text)} {flags}")


@pytest.fixture
def frame():
    outcomes = ["yes"] * 8 + ["no"] * 10 + [None] * 2 + ["yes"] * 2 + ["no"] * 11 + [None] * 7
    return pd.DataFrame({"arm": ["drug"] * 20 + ["placebo"] * 20, "ae": outcomes})


def test_summaries_of_frames(frame):
    known = frame.dropna().assign(y=lambda f: (f.ae == "yes").astype(int))
    groups = pl.DataFrame(known.to_dict("list")).group_by("arm", maintain_order=True)
    for given in (
        known.groupby("arm").y.agg(["sum", "count"]),
        groups.agg(pl.col("y").sum(), pl.len()),
    ):
        assert ff.read(given).counts.tolist() == [[8, 10], [2, 11]]
    with pytest.warns(UserWarning, match="9 subjects left out"):
        table = ff.read(pd.crosstab(frame.arm, frame.ae, dropna=False), event="yes")
    assert table.counts.tolist() == [[8, 10], [2, 11]]


def test_a_frame_given_to_a_table_keeps_its_layout_and_labels(frame):
    with pytest.warns(UserWarning, match="As laid out, 'no' is the event") as caught:
        table = ff.TwoByTwo(pd.crosstab(frame.arm, frame.ae, margins=True))
    assert caught[0].filename == __file__
    assert table == ff.TwoByTwo(
        [[10, 8], [11, 2]], row_labels=["drug", "placebo"], column_labels=["no", "yes"]
    )
    assert ff.RByC(pd.crosstab(frame.arm, frame.ae, margins=True)).counts.shape == (2, 2)
    with pytest.warns(UserWarning, match="9 subjects left out"):
        assert ff.RByC(pd.crosstab(frame.arm, frame.ae, dropna=False)).counts.shape == (2, 2)
    with pytest.warns(UserWarning, match="'total' is one of two outcomes"):
        ff.TwoByTwo(pl.DataFrame({"arm": ["a", "b"], "events": [1, 2], "total": [9, 9]}))
    with pytest.raises(ff.InputError, match="mislabel"):
        ff.RByC(pd.crosstab(frame.arm, frame.ae), row_labels=["placebo", "drug"])


def test_a_frame_with_no_labels_or_of_many_tables_is_only_counts():
    assert ff.TwoByTwo(pd.DataFrame([[1, 2], [3, 4]])) == ff.TwoByTwo([[1, 2], [3, 4]])
    assert ff.Binomial(pd.DataFrame({"x": [1, 2, 3], "total": [4, 5, 6]})).batch_shape == (3,)


@pytest.mark.parametrize(
    ("text", "options", "wanted", "says"),
    [
        (
            "g,Residents,Visitors\nM,12,40\nF,5,41\n",
            {},
            [[12, 28], [5, 36]],
            "If it is an outcome, give categories=",
        ),
        (
            "g,Residents,Visitors\nM,12,40\nF,5,41\n",
            {"categories": {"columns": ["Residents", "Visitors"]}},
            [[12, 40], [5, 41]],
            "",
        ),
        ("g,Healthy volunteers,Patients\nM,12,40\nF,5,41\n", {}, [[12, 40], [5, 41]], ""),
        ("g,sum,count,mean\na,1,4,0.25\nb,2,4,0.5\n", {}, [[1, 3], [2, 2]], ""),
        ("Arm,Dose,Yes,No\nA,0,2,40\nB,5,5,41\n", {}, [[2, 40], [5, 41]], "'Dose' was not counted"),
        (
            "g,Yes,No,Missing,Total\nA,12,40,3,52\nB,5,41,2,46\n",
            {},
            [[12, 40], [5, 41]],
            "5 subjects left out",
        ),
        (
            "Class,A,B,C,D\nx,3,4,6,9\ny,4,5,9,2\n",
            {},
            [[3, 4, 6, 9], [4, 5, 9, 2]],
            "read as categories",
        ),
        ("g,a,b,c,d,f\nx,3,4,6,9,1\ny,4,5,9,2,1\n", {}, [[3, 4, 6, 9, 1], [4, 5, 9, 2, 1]], ""),
        ("arm,y\n1,1\n0,0\n1,0\n", {**BY_ARM, "event": True}, [[1, 1], [0, 1]], ""),
        ("arm,y\n1,CR\n0,PD\n1,PR\n", {**BY_ARM, "event": "CR,PR"}, [[2, 0], [0, 1]], ""),
        (
            "arm,y\n1,yes\n0,no\n1,unsure\n",
            {**BY_ARM, "event": "yes"},
            [[1, 1], [0, 1]],
            "all count as no event",
        ),
    ],
)
def test_headings_and_levels_that_could_mean_two_things(text, options, wanted, says):
    table, told = read(text, **options)
    assert (table.counts.tolist(), says in told, bool(told)) == (wanted, True, bool(says))


@pytest.mark.parametrize("other", ["Y", "Yse", "TRUE"])
def test_another_spelling_of_the_event_never_counts_against_it(other):
    with pytest.raises(ff.InputError, match="another way to write the event"):
        ff.read(f"arm,y\n1,Yes\n0,No\n1,{other}\n", **BY_ARM, event="Yes")


def test_pairs_that_share_only_one_label_need_both_events():
    text = subjects("a,b", {"Pos,Detected": 20, "Pos,Neg": 5, "Neg,Detected": 15, "Neg,Neg": 30})
    with pytest.raises(ff.InputError, match="unlike labels"):
        ff.read(text, first="a", second="b", event="Pos")
    assert ff.read(text, first="a", second="b", event=["Pos", "Detected"]).counts.tolist() == PAIRS


@pytest.mark.parametrize(
    ("label", "strata"), [("", 2), ("All studies", 2), ("Pooled", 2), ("Lee", 3)]
)
def test_a_row_that_sums_the_studies_is_dropped_or_queried(label, strata):
    table, told = read(f"study,x1,n1,x2,n2\nA,3,40,6,41\nB,4,50,9,52\n{label},7,90,15,93\n")
    assert (len(table.counts), "equal to the sum" in told) == (strata, strata == 3)


def test_a_label_may_hold_a_line_break():
    assert ff.read('g,yes,no\n"low\ndose",1,2\nb,3,4\n').row_labels == ("low dose", "b")


def test_a_stray_byte_in_utf8_is_refused_with_its_line():
    text = "arm,y\nPräparat,yes\nPräparat,no\nplacebo,no\n".encode() + b"Pr\xe4parat,no\n"
    with pytest.raises(ff.InputError, match="line 5 is not"):
        ff.read(io.BytesIO(text), **BY_ARM)


def test_a_first_column_that_denies_the_second_is_queried():
    assert "add event='MI'" in read("arm,No MI,MI\na,40,3\nb,60,5\n")[1]

"""The order of levels, and the scores, ratios and labels that meet them."""

import pandas as pd
import polars as pl
import pytest

import fourfold as ff
from tests.reading.helpers import SAVED, batch, counts, read, refused, result, said, subjects

RISING = [[2, 18], [6, 14], [11, 9]]
DOSES = ["trace", "some", "plenty"]
BY_DOSE = {"group": "dose", "outcome": "sick"}


def doses(labels, seed=0):
    cells = {
        f'"{label}",{outcome}': n
        for label, row in zip(labels, RISING, strict=True)
        for outcome, n in zip(("yes", "no"), row, strict=True)
    }
    return subjects("dose,sick", cells, seed)


@pytest.fixture
def frame():
    found = pd.read_csv(SAVED / "trend_words.csv")
    return found.assign(
        dose=found.dose.map(dict(zip(["Low", "Medium", "High"], DOSES, strict=True)))
    )


def test_numbers_are_sorted_on_both_axes():
    assert counts("ordinal_numbers.csv --group stage --outcome pain") == [
        [10, 5, 2],
        [5, 8, 5],
        [2, 5, 11],
    ]
    falling = result(
        "falling_response.csv --group dose --outcome value", "test.jonckheere-terpstra"
    )
    assert falling["statistic"] == pytest.approx(-2.78, abs=0.01)


def test_numbers_in_rows_of_cells_are_sorted_and_words_are_not():
    text = "g,y,n\n10,b,1\n10,a,2\n10,c,3\n2,b,4\n2,a,5\n2,c,6\n"
    table = ff.read(text, group="g", outcome="y", count="n")
    assert (table.row_labels, table.column_labels) == (("2", "10"), ("b", "a", "c"))


def test_a_level_that_the_first_rows_of_cells_lack_keeps_its_place():
    text = "g,y,n\nA,cool,1\nA,hot,2\nB,cool,4\nB,warm,5\nB,hot,6\n"
    assert ff.read(text, group="g", outcome="y", count="n").column_labels == ("cool", "warm", "hot")


@pytest.mark.parametrize(
    "labels",
    [
        "0 mg|5 mg|20 mg", "0|5mg|100 mg", "1 year|2 years|10 years", "-20 °C|-5 °C|10 °C",
        "<30|30-44|60+", "Under 18|18 to 64|65 and over", "18–39|40–64|≥65", "0|1-4|>10",
        "(0, 30]|(30, 60]|(60, inf]", "Q1|Q3|Q10", "Stage II|Stage IIIa|Stage IV", "1st|2nd|3rd",
        "1 - Poor|2 - Fair|3 - Good", "Low|Medium|High", "Placebo|Low dose|High dose",
        "none|mild|severe", "Strongly disagree|Neutral|Agree", "never|former|current", "-|1+|2+",
        "1e-6 M|1e-5 M|1e-4 M",
    ],
)  # fmt: skip
def test_labels_that_have_an_order_get_it_with_the_default_scores(labels):
    table = ff.read(doses(labels.split("|")), **BY_DOSE, kind="trend")
    assert (table.counts.tolist(), table.scores) == (RISING, (1, 2, 3))


@pytest.mark.parametrize(
    "labels",
    [
        "trace|some|plenty",
        "500 mg|1 g|2 g",
        "A|B|C",
        "6-month|1-year|2-year",
        "Q4 2022|Q1 2023|Q2 2023",
        "12-2022|01-2023|02-2023",
        "1/1000|1/100|1/10",
        "10^-3|10^-2|10^-1",
    ],
)
def test_no_order_is_made_up(labels):
    with pytest.raises(ff.InputError, match="categories="):
        ff.read(doses(labels.split("|")), **BY_DOSE, kind="trend")


def test_sample_files_of_words_and_units():
    assert counts("trend_words.csv --group dose --outcome sick --kind trend") == RISING
    line = "dose_units.csv --group dose --outcome sick --kind trend --scores 0,5,20"
    assert result(line, "test.cochran-armitage")["statistic"] == pytest.approx(2.99, abs=0.01)


def test_an_unknown_order_is_asked_for(file):
    line = f"{file(doses(DOSES))} --group dose --outcome sick"
    assert "--categories dose=" in refused(f"{line} --kind trend")
    assert counts(f"{line} --kind trend --categories dose=trace,some,plenty") == RISING
    skipped = result(line, "test.linear-by-linear")
    assert (skipped["status"], "--categories dose=" in skipped["notes"][0]) == ("skipped", True)


def test_only_methods_that_need_the_unknown_order_are_skipped():
    rows = ff.compare(ff.read(doses(DOSES), **BY_DOSE), "*")
    skipped = (row for row in rows if row.status == "skipped" and "two rows" not in row.notes[0])
    assert {row.method for row in skipped} == {
        "association.pearson-correlation", "association.spearman", "association.stuart-tau-c",
        "test.linear-by-linear-exact",
        "association.gamma", "association.kendall-tau-b", "association.somers-d",
        "partition.lancaster", "test.jonckheere-terpstra", "test.linear-by-linear",
    }  # fmt: skip


def test_subjects_in_blocks_keep_the_order_written(file):
    text = said(f"{file(doses(DOSES, seed=None))} --group dose --outcome sick --kind trend")
    assert 'Order of dose, as written, with scores: "trace" (1), "some" (2), "plenty" (3).' in text
    assert "alphabetical" in said(f"{file(doses(sorted(DOSES), None))} --group dose --outcome sick")


def test_a_few_subjects_in_blocks_may_be_chance():
    with pytest.raises(ff.InputError, match="categories="):
        ff.read("dose,sick\nsome,yes\nsome,no\ntrace,no\nplenty,yes\n", **BY_DOSE, kind="trend")


def test_an_order_that_looks_wrong_is_kept_and_queried():
    text = "dose,yes,no\nHigh,11,9\nLow,2,18\nMedium,6,14\n"
    table, told = read(text, kind="trend")
    assert table.row_labels == ("High", "Low", "Medium")
    assert "categories={'dose': ['Low', 'Medium', 'High']}" in told
    rows = ff.compare(ff.read(text))
    assert (rows["test.linear-by-linear"].status, rows["test.pearson"].status) == ("caution", "ok")
    assert not read("dose,yes,no\nHigh,11,9\nMedium,6,14\nLow,2,18\n", kind="trend")[1]


def test_a_reference_does_not_break_a_known_order():
    table, told = read(doses(["Low", "Medium", "High"]), **BY_DOSE, reference="Low")
    assert (table.counts.tolist(), "moved nothing" in told) == (RISING, True)


def test_a_frames_own_order_is_kept(frame):
    ages = frame.dose.map(dict(zip(DOSES, [25, 45, 70], strict=True)))
    for each in (
        frame.assign(dose=pd.Categorical(frame.dose, DOSES, ordered=True)),
        pl.DataFrame(frame.to_dict("list")).with_columns(pl.col("dose").cast(pl.Enum(DOSES))),
        frame.assign(dose=pd.cut(ages, [0, 30, 60, 90])),
    ):
        assert ff.read(each, **BY_DOSE, kind="trend").counts.tolist() == RISING
    with pytest.raises(ff.InputError, match="categories="):
        ff.read(frame.astype("category"), **BY_DOSE, kind="trend")


def test_unused_categories_are_zeros_but_never_enlarge_a_two_by_two(frame):
    frame = frame.assign(
        dose=pd.Categorical(frame.dose, ["trace", "little", "some", "plenty"], ordered=True),
        sick=pd.Categorical(frame.sick, ["no", "yes", "unsure"], ordered=True),
    )
    assert ff.read(frame, outcome="dose").counts.tolist() == [20, 0, 20, 20]
    assert ff.read(frame, **BY_DOSE, kind="trend").scores == (1, 2, 3, 4)
    two = ff.read(frame[frame.dose != "some"], **BY_DOSE, reference="trace")
    assert (two.kind, two.counts.tolist()) == ("two_by_two", [[11, 9], [2, 18]])


@pytest.mark.parametrize(
    ("line", "p"),
    [
        ("gof_codes.csv --outcome genotype --ratios 1:2:1", 0.9231),
        ("gof_peas.csv --outcome colour --ratios red=1,pink=2,white=1", 0.9231),
        ("gof_die.csv --outcome face --categories face=1,2,3,4,5,6", 0.1405),
        ("gof_die.csv --outcome face --ratios 1=1,2=1,3=1,4=1,5=1,6=1", 0.1405),
        ("gof_expected.csv", 0.9994),
        ("gof_expected.csv --outcome colour --count Observed", 0.9994),
        ("24 52 24 --column-labels red,pink,white --ratios pink=2,white=1,red=1", 0.9231),
    ],
)
def test_ratios_meet_their_levels(line, p):
    assert result(line, "test.pearson")["p_value"] == pytest.approx(p, abs=2e-4)


@pytest.mark.parametrize("make", [dict, pd.Series])
def test_ratios_and_scores_by_name_in_python(make):
    ratios = make({"red": 1, "pink": 2, "white": 1})
    colours = pd.read_csv(SAVED / "gof_peas.csv")
    for table in (
        ff.read(colours, outcome="colour", expected=ratios),
        ff.OneWay(colours.colour.value_counts(), expected=ratios),
    ):
        assert ff.compare(table)["test.pearson"].p_value == pytest.approx(0.9231, abs=2e-4)
    table = ff.read(doses(DOSES), **BY_DOSE, scores=make({"plenty": 9, "trace": 0, "some": 2}))
    assert (table.counts.tolist(), table.scores) == (RISING, (0, 2, 9))


@pytest.mark.parametrize("make", [ff.read, ff.OneWay])
def test_a_list_of_ratios_is_queried_beside_counts_sorted_by_size(make):
    with pytest.warns(UserWarning, match="taken as expected={'pink': 1"):
        make(pd.read_csv(SAVED / "gof_peas.csv").colour.value_counts(), expected=[1, 2, 1])


@pytest.mark.parametrize("headings", ["O,E", "Obs,Exp", "n,Expected %"])
def test_short_headings_of_expected_counts(headings):
    assert ff.read(f"c,{headings}\nred,30,25\npink,50,50\nwhite,20,25\n").expected == (25, 50, 25)


def test_an_expected_row_serves_as_an_expected_column_does():
    table = ff.read(",red,white\nObserved,70,30\nExpected,75,25\n")
    assert (table.kind, table.counts.tolist(), table.expected) == ("one_way", [70, 30], (75, 25))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (doses(DOSES), "--group dose --outcome sick --event yes --row-labels trace,some,plenty"),
        (doses(DOSES), "--group dose --outcome sick --scores 1,2,5"),
        (doses(DOSES), "--outcome dose --ratios 1:2:1"),
        (doses(["High", "Medium", "Low"], None), "--group dose --outcome sick --scores 1,2,5"),
        ("dose,yes,no\n100,11,9\n0,2,18\n20,6,14\n", "--scores 100,0,20"),
        ("g,n\n2,10\n1,30\n0,60\n", "--outcome g --count n --ratios 1:3:6"),
        ("arm,yes,no\ndrug,1,2\nplacebo,3,4\n", "--row-labels placebo,drug"),
        (doses(DOSES), "--outcome dose --ratios trace=1,some=2"),
    ],
)
def test_nothing_meets_a_level_by_a_hidden_position(file, text, options):
    assert "--categories" in refused(f"{file(text)} {options}")


def test_new_labels_never_hide_the_files_own():
    text = said("two_strata.csv --group arm --outcome response --row-labels drug=Active")
    assert "'drug' as 'Active'" in text
    assert '"Active" is compared with "placebo"' in text


def test_a_batch_has_one_order_and_one_reference():
    by_term = "--by term --events events --total n"
    rows, _ = batch(f"ae_trend.csv {by_term} --group dose --kind trend -m test.cochran-armitage")
    assert [float(row["statistic"]) for row in rows] == pytest.approx([3.059, 3.059], abs=0.001)
    rows, _ = batch(f"ae_order.csv {by_term} --group arm -m rr.koopman")
    assert [float(row["estimate"]) for row in rows] == pytest.approx([6, 6])
    rows, _ = batch(
        "ae_none.csv --by term --group arm --outcome status --count n --event related -m "
        "test.fisher"
    )
    assert float(rows[1]["p_value"]) == 1


def test_a_batch_shares_its_reference_when_the_other_arms_differ(file):
    path = file("t,arm,x,n\n1,A,12,100\n1,usual,2,100\n2,usual,2,100\n2,B,12,100\n")
    rows, _ = batch(f"{path} --by t --group arm --events x --total n -m rr.koopman")
    assert [(row["reference"], float(row["estimate"])) for row in rows] == [
        ("usual", pytest.approx(6))
    ] * 2


def test_a_level_that_one_table_lacks_leaves_the_others_their_scores(file):
    path = file("t,dose,x,n\n1,a,2,20\n1,b,6,20\n1,c,11,20\n2,a,2,20\n2,c,12,20\n")
    rows, _ = batch(f"{path} --by t --group dose --events x --total n --kind trend -m slope.wald")
    assert float(rows[1]["estimate"]) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("levels", "options"),
    [
        (("mild", "moderate", "severe"), {}),
        (("trace", "some", "plenty"), {"column_scores": {"trace": 1, "some": 2, "plenty": 3}}),
    ],
)
def test_chance_does_not_pick_which_of_two_groups_an_ordinal_effect_speaks_of(levels, options):
    cells = {
        f"{arm},{level}": n
        for arm, row in (("north", (16, 5, 6)), ("east", (6, 7, 19)))
        for level, n in zip(levels, row, strict=True)
    }
    text, columns = subjects("arm,pain", cells), {"group": "arm", "outcome": "pain", **options}
    test, effect = keys = ["test.wilcoxon-mann-whitney", "superiority.logit"]
    unsettled = ff.read(text, **columns)
    found, sided = ff.compare(unsettled, keys), ff.compare(unsettled, keys, alternative="less")
    assert [row.status for row in (*found, sided[test])] == ["ok", "skipped", "skipped"]
    assert "is the reference? Add reference=" in found[effect].notes[0]
    assert ff.compare(ff.read(text, **columns, reference="east"), keys)[effect].estimate > 0.7

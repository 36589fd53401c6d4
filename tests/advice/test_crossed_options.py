"""What is computed and said where options meet one another."""

import pytest

import fourfold as ff
from tests.helpers import refusal, run

ORDINAL = ("16 5 6; 6 7 19", "--column-scores", "1,2,3")


def test_a_bar_parts_strata_with_scores_too():
    counts = "5 2 1; 1 6 2 | 3 4 1; 2 2 7"
    for flag, scores in (("--column-scores", "1,2,4"), ("--scores", "1,2")):
        table = run("compare", counts, flag, scores, "--format", "json").json["table"]
        assert table["kind"] == "stratified_r_by_c"
    assert "needs 2" in refusal("compare", "8 12; 4 16 | 10 5; 6 9", "--scores", "1,2,3,4")
    assert "3 ordered groups" in run("compare", "2 18 | 4 16 | 7 13", "--scores", "0,1,5").out


@pytest.mark.parametrize("key", ["ird.mantel-haenszel", "ird.inverse-variance"])
def test_a_pooled_rate_difference_is_judged_on_its_own_scale(key):
    def notes(*strata):
        return ff.compare(ff.table("stratified_rates", strata, time=1000), [key])[key].notes

    # Q = 2·50²/70 on 1 df.
    assert "difference differs between strata (p = 2.87e-17)" in notes([60, 10], [10, 60])[0]
    assert notes([60, 10], [250, 200]) == ()


@pytest.mark.parametrize(
    ("kind", "at", "key", "margin", "sizes"),
    [
        ("accuracy", (0.85, 0.6), "sensitivity.wilson", 0.05, [196]),
        ("accuracy", (0.85, 0.6), "specificity.wilson", 0.05, [369]),
        ("accuracy", (0.85, 0.6), "youden.miettinen-nurminen", 0.3, []),
        ("two_by_two", (0.6, 0.4), "rr.katz", 0.9, []),
        ("paired", (0.4, 0.2, 0.1, 0.3), "rr.wald", 0.9, []),
        ("two_rates", (0.02, 0.01), None, 0.005, [4610]),
    ],
)
def test_a_margins_formula_is_for_the_quantity_planned_for(kind, at, key, margin, sizes):
    *formulas, exact = ff.plan(kind, at, key, margin_of_error=margin).to_records()
    assert [each["n"] for each in formulas] == sizes
    assert [exact["n"]] * len(sizes) == pytest.approx(sizes, rel=0.03)


@pytest.mark.parametrize("counts", ["16 5 6; 6 7 19", "5 2 1; 1 6 2 | 3 4 1; 2 2 7"])
def test_scores_that_do_not_rise_are_said_not_to_move_the_ranks(counts):
    said = "Methods that use ranks take the columns as they stand."
    assert said in run("compare", counts, "--column-scores", "1,3,2").prose
    assert said not in run("compare", counts, "--column-scores", "1,1,2").prose


def test_recommended_gives_the_stars_of_the_default_view():
    def rows(*words):
        return {row["method"] for row in run("compare", *words, "--format", "json").json["results"]}

    starred = run("compare", *ORDINAL, "--format", "json").json["recommended"]
    assert rows(*ORDINAL, "-m", "recommended") == set(starred.values()) > {"superiority.logit"}
    assert rows(ORDINAL[0], "-m", "recommended") == {"association.cramers-v", "test.pearson"}
    sided = run("compare", ORDINAL[0], "-m", "recommended", "--alternative", "less").prose
    assert ("no one-sided form" in sided, "superiority" in sided) == (True, False)


@pytest.mark.parametrize(
    ("levels", "is_ordered"), [("mild,moderate,severe", True), ("red,pink,white", False)]
)
def test_labels_that_are_already_in_order_bring_the_ordinal_methods(levels, is_ordered):
    found = ff.compare(ff.read(f"arm,{levels}\ndrug,16,5,6\nplacebo,6,7,19\n"))
    assert ("superiority" in found.recommended) == is_ordered


def test_an_ordinal_effect_is_quoted_with_its_own_p_value():
    counts, scores = "5 30 5; 18 4 20", ORDINAL[1:]
    p = ff.compare(ff.RByC([[5, 30, 5], [18, 4, 20]]), "superiority.logit")["superiority.logit"]
    assert f"0.651; Logit); p = {p.p_value:.3f}." in run("compare", counts, *scores).prose
    rows = run("compare", "--table", counts, "--table", ORDINAL[0], *scores).prose
    assert (f"{p.p_value:.3f}" in rows, "pearson" in rows) == (True, False)


def test_a_null_that_no_row_tests_is_said_to_be_untested():
    words = ["compare", "--kind", "square", "9 1 0; 2 8 1; 0 2 9", "--null", "agreement=0.3", "-m"]
    said = "No method shown tests this null hypothesis. Try agreement.kappa, "
    assert said in run(*words, "chance").prose
    assert "donner" not in run(*words, "chance").prose  # it is for two categories
    assert "No method shown" not in run(*words, "agreement").prose


def test_several_tables_say_the_settings_that_they_share():
    tables = ["--table", "41/28010 15/19017", "--table", "4/2801 15/1901"]
    assert (
        "In each: per 1000." in run("compare", "--kind", "two_rates", *tables, "--per", 1000).prose
    )


def test_a_plan_for_a_diagnostic_odds_ratio_is_judged_by_its_own_null():
    (useful,) = ff.plan("accuracy", (0.9, 0.8), "dor.fisher").to_records()
    same = ff.plan("two_by_two", (0.9, 0.2), "or.fisher").to_records()[-1]
    assert (useful["n"], useful["notes"]) == (same["n"], [])
    with pytest.raises(ff.InputError, match="no size gives that power"):
        ff.plan("accuracy", (0.6, 0.4), "dor.fisher")

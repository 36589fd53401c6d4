"""One claim, one source: verdicts, the quantities they are of, and the figures quoted for them."""

import re
import shlex

import pytest

import fourfold as ff
from tests.helpers import row, run

GRADES = '--kind square "4 10 3 0 0; 9 5 10 2 0; 2 9 5 10 2; 0 2 10 4 9; 0 0 3 9 4"'
RATINGS = '--kind square "22 5 0; 3 17 4; 0 2 12"'
STRATA = "--kind stratified 8/20 4/20 10/15 6/15"
PAIRS = "--kind paired 20 5 3 22"
RATES = "--kind two_rates 90/1000 30/1000"
ONLY = "disagree at α = 0.05: only the {} rejects the null hypothesis."


def screen(words):
    done = run("compare", *shlex.split(words))
    assert done.status == 0, done.err
    return done.prose


def answer(words):
    return run("compare", *shlex.split(words), "--format", "json").json["answer"]


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        (
            "6/34 1/34 --null rd=0",
            "and is shown to be different from 0 (p = 0.048). The interval and the test "
            f"(Boschloo) {ONLY.format('interval')}",
        ),
        (
            "6/34 1/34",
            "; p = 0.068 (Boschloo). The interval and the test (Boschloo) "
            + ONLY.format("interval"),
        ),
        ("7/34 1/34 -m rr.katz,test.boschloo", f"the test (Boschloo) {ONLY.format('test')}"),
        ("6/34 1/34 -m nnt.miettinen-nurminen,test.fisher", ONLY.format("interval")),
        ("7/34 1/34 -m nnt.miettinen-nurminen,test.pearson", "with a caution below)."),
        ("6/34 1/34 -m nnt.newcombe,test.pearson", ONLY.format("test")),
        ("7/34 1/34 --null rd=0", "and is shown to be different from 0 (p = 0.025)."),
        (
            "7/34 1/34 --null rd=0 -m rd.newcombe,test.boschloo",
            "and is shown to be different from 0. The test agrees: p = 0.038 (Boschloo).",
        ),
        (
            f"{GRADES} --scores 1,2,3,4,5",
            "The quadratic weighted kappa is 0.627 (95% interval 0.544 to 0.710; with a caution "
            "below); p = 3.1e-11 (Quadratic weighted kappa z).",
        ),
        (
            f"{GRADES} -m agreement.kappa-quadratic,chance.kappa",
            "0.544 to 0.710; with a caution below).",
        ),
        (f"{PAIRS} -m agreement.kappa,test.mcnemar", "0.477 to 0.883; with a caution below)."),
        (f"{PAIRS} -m agreement.kappa,chance.kappa", "; p = 1.4e-06 (Kappa z)."),
        (f"{STRATA} -m or.crude,test.cmh", "0.99 to 7.11; Crude, ignoring the strata)."),
        (f"{STRATA} -m homogeneity.cochran-q-rr,test.cmh --alternative less", "; p = 0.775."),
        (f"{STRATA} -m homogeneity.cochran-q-rr --alternative less", "; p = 0.775."),
    ],
)
def test_a_p_value_is_quoted_only_for_its_own_claim(words, ending):
    assert answer(words).endswith(ending)


def test_an_interval_and_its_own_p_value_that_disagree_are_not_quoted_as_one():
    ff.register("rd.torn")(
        lambda t, o: ff.Values(estimate=0.2, lower=-0.1, upper=0.4, p_value=0.01)
    )
    said = answer("7/34 1/34 --null rd=0 -m rd.torn")
    assert said.endswith(f"different from 0. The interval and its own test {ONLY.format('test')}")


def test_a_p_value_for_no_effect_is_not_shown_beside_another_null():
    ff.register("rd.fixed", parameter=None, one_sided=True)(
        lambda t, o: ff.Values(estimate=0.2, lower=0.05, upper=0.4, p_value=0.0123)
    )
    assert "0.012" in screen("7/34 1/34 -m rd.fixed")
    said = screen("7/34 1/34 -m rd.fixed --null rd=0.1")
    assert ("0.012" in said, "not shown different" in said) == (False, True)


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (RATINGS, "Cohen's kappa is 0.669 (95% interval"),
        (f"{RATINGS} -m agreement.observed", "The observed agreement is 0.785"),
        ('--kind square "20 5; 3 22"', "The intraclass kappa is 0.679"),
        ("--kind accuracy 45 15 5 85 -m youden", "without it. Youden's index is 0.750"),
        ('"20 5 3; 4 12 9" -m association.pearson-correlation', "The Pearson correlation is"),
        (f"{STRATA} -m rr.reml --design cross-sectional", "the mean prevalence ratio is"),
    ],
)
def test_the_quantity_is_named(words, named):
    assert named in answer(words)


def test_methods_that_share_a_target_but_not_a_quantity_each_name_their_own():
    for method in ff.methods():
        assert method.quantity or method.target not in ("agreement", "association", "chance")


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        ("20/200 18/200 --null rd=0.1 --alternative less", "non-inferior"),
        ("20/200 18/200 --null rd=-0.1 --alternative greater --design trial", "non-inferior"),
        (f"{PAIRS} --null rd=-0.2 --alternative greater", "non-inferior"),
        (
            "--kind two_rates 30/1000 40/1000 --null efficacy=-0.3 --alternative less",
            "non-inferior",
        ),
        ("60/200 18/200 --null rd=0.1 --alternative greater", "shown above"),
        ("20/200 18/200 --null rd=0.1 --alternative less --design cohort", "shown below"),
        ("20/200 18/200 --null or=3 --alternative less --design case-control", "shown below"),
        (f"{RATES} --null efficacy=0.3 --alternative greater -m efficacy.mid-p", "shown below"),
        (f"{RATES} --null efficacy=0.3 --alternative greater -m irr.mid-p", "shown above"),
        ('--kind square "20 15; 15 20" --null agreement=0.6 --alternative less', "shown below"),
        ("--kind accuracy 20 10 30 90 --null lr-negative=0.2 --alternative greater", "shown above"),
        ("5/100 20/100 --null pf=0.3 --alternative less", "shown above"),
        ("3/100 20/100 6/100 --scores 0,1,2 --null slope=0.2 --alternative less", "shown below"),
        ("400/1000 200/1000 --null rd=0.1,0.3", "shown between"),
        ("400/1000 410/1000 --null rd=-0.1,0.1", "equivalent"),
    ],
)
def test_the_verdict_has_the_words_that_fit(words, verdict):
    said = screen(words)
    assert f" {verdict}" in said.replace(f"not {verdict}", "").replace(f"not shown {verdict}", "")
    assert ("non-inferior" in said.lower()) == (verdict == "non-inferior")
    assert ("quivalen" in said) == (verdict == "equivalent")


def test_a_null_is_in_the_unit_of_the_estimates():
    said = screen("36/154 12/77 --null rd=-0.2,0.2 -m rd.wald --percent")
    assert "is 7.8% (90% interval" in said
    assert "shown to be between -20% and 20%" in said


def test_a_kappa_can_be_tested_against_a_goal():
    words = f"{RATINGS} --null agreement=0.6 --alternative greater"
    assert answer(words).endswith("1.000; with a caution below), and is not shown to be above 0.6.")
    said = screen(words)
    assert "agreement.observed 0.785 0.690 to 1.000 shown above" in said
    assert "Null hypothesis: the agreement, as each row measures it, is at most 0.6." in said
    assert said.endswith(
        "agreement.kappa does not reject the null hypothesis that Cohen's kappa is at most 0.6 at "
        "α = 0.05."
    )
    assert "Null hypothesis: Cohen's kappa is at most" in screen(f"{words} -m agreement.kappa")


def test_every_interval_with_one_sided_forms_gives_a_verdict():
    tables = {
        "two_by_two": ff.TwoByTwo([[9, 21], [4, 26]]),
        "stratified": ff.Stratified([[[8, 12], [4, 16]], [[10, 5], [6, 9]]]),
        "paired": ff.Paired([[20, 5], [3, 22]]),
        "trend": ff.Trend([[3, 9], [5, 5], [6, 7]]),
        "r_by_c": ff.RByC([[20, 5, 3], [4, 12, 9]]),
        "accuracy": ff.table("accuracy", [[45, 15], [5, 85]]),
        "square": ff.table("square", [[22, 5, 0], [3, 17, 4], [0, 2, 12]]),
    }
    for method in (each for kind in tables for each in ff.methods(kind)):
        table = tables[method.kind]
        if method.one_sided and method.target != "nnt" and not method.cost:
            if ff.compare(table, [method.key]).results[0].lower is None:
                continue
            found = ff.compare(table, [method.key], null={method.target: 0.3}, alternative="less")
            assert "Verdict" in str(found), method.key


def test_a_stated_null_brings_its_target_into_the_view():
    for chosen in ([], ["-m", "recommended"]):
        found = run("compare", "5/100", "20/100", "--null", "pf=0.3", *chosen, "--format", "json")
        assert "pf.koopman" in [each["method"] for each in found.json["results"]]
    assert "pf.koopman" not in ff.compare("5/100 20/100", "rd.wald", null={"pf": 0.3})


def test_an_evaluation_counts_the_verdicts_of_an_interval_that_takes_no_null():
    table, options = [(0.45, 0.05, 0.05, 0.45)], {"alternative": "greater"}
    (tested,) = ff.evaluate(
        "paired", 25, table, "agreement.kappa", null={"agreement": 0.8}, **options
    ).to_records()
    assert tested["null_holds"]
    assert tested["rejection"] == pytest.approx(tested["miss_low"])


def test_the_closing_line_quotes_the_starred_test_and_not_a_starred_interval():
    said = screen("6/34 1/34")
    assert said.endswith("the recommended test.boschloo does not reject.")
    assert row(ff.TwoByTwo([[6, 28], [1, 33]]), "rd.miettinen-nurminen").lower > 0
    assert screen("6/34 1/34 -m rd").endswith("the recommended rd.miettinen-nurminen rejects.")


def test_a_test_of_one_null_is_not_set_against_the_verdict_on_another():
    words = "--kind two_rates 90/1000 30/1000 --null irr=1.5 --null ird=0.06"
    assert answer(words).endswith("and is not shown to be different from 0.06 (p = 0.994).")
    words = "--kind two_rates 0/1000 9/1000 --null efficacy=0.3 -m efficacy.log-wald,test.mid-p"
    assert answer(words).endswith(ONLY.format("test"))


def test_a_crude_interval_has_a_verdict_and_no_vote():
    said = screen(f"{STRATA} -m or.crude,or.mantel-haenszel --null or=1")
    assert re.search(r"or.crude 2.65 0.99 to 7.11 [\d. ]+ not shown different", said)
    assert said.endswith("or.mantel-haenszel rejects the null hypothesis at α = 0.05.")


def test_a_cross_sectional_study_has_prevalences_and_keeps_its_labels():
    labels = "--row-labels 'High risk,Low risk' --column-labels Brisk,Slow"
    words = f"30/60 10/60 --design cross-sectional -m rd.wald,or.woolf {labels}"
    assert answer(words).startswith(
        '"Brisk" occurred in 30/60 (50.0%) of "High risk" and 10/60 (16.7%) of "Low risk". '
        "The prevalence difference is"
    )
    paper = screen(f"{words} --format markdown").partition("References")[0]
    assert "Prevalence difference: Wald" in paper
    assert "risk" not in paper.lower().replace("high risk", "").replace("low risk", "").replace(
        "brisk", ""
    )


def test_a_document_changes_no_name_of_a_table_or_a_column(file):
    tables = ["--table", "rd.wald: 3/9 4/9", "--table", "inf -1: 5/9 4/9", "--format", "markdown"]
    text = run("compare", *tables).out
    assert ("| rd.wald " in text, "| inf -1 " in text) == (True, True)
    source = file("inf,1e-05\na,yes\na,no\nb,yes\nb,no\n")
    words = ["--group", "inf", "--outcome", "1e-05", "--reference", "b", "--format", "markdown"]
    assert "Rows: inf. Columns: 1e-05." in run("compare", source, *words).prose


def test_a_summary_that_looks_into_its_labels_stands_as_the_kind_wrote_it():
    @ff.register
    class Shouted(ff.Binomial):
        kind = "shouted"
        about = ff.Kind(summary=lambda table, labels: f'"{labels[0][0].upper()}" was seen.')

    ff.register("test.mine", kind="shouted")(lambda t, o: ff.Values(p_value=0.5))
    assert '"INF" was seen.' in ff.compare(Shouted([3, 4], labels=["inf", "b"])).render("markdown")


@pytest.mark.parametrize("level", [0.9, 0.99])
def test_the_rates_beside_the_counts_have_the_level_that_was_asked(level):
    found = ff.compare("41/28010", "rate.garwood", kind="rate", level=level)
    lower, upper = found.results[0].lower, found.results[0].upper
    assert f"{level:.0%} exact All 41 28,010 0.001464 {lower:.4g} to {upper:.4g}" in " ".join(
        str(found).split()
    )


def test_a_one_sided_analysis_is_called_so_in_the_methods_paragraph():
    paper = screen(f"{STRATA} --alternative less --level 0.975 --format markdown")
    assert (
        "Confidence intervals are one-sided, at the 97.5% level, and tests are one-sided. "
        "A test with no direction, such as one of homogeneity, has no side."
    ) in paper
    assert "The intervals beside the counts are two-sided." in paper
    assert "97.5% one-sided interval" in paper
    paper = screen(f"{STRATA} --format markdown")
    assert "are two-sided, at the 95% level, and tests are two-sided. Risk" in paper
    assert "one-sided" not in paper.lower()


def test_random_effects_under_fixed_effects_are_evaluated_with_a_note():
    point, keys = [(0.5, 0.2, 0.2, 0.3, 0.4, 0.2)], ["or.reml-hartung-knapp", "or.mantel-haenszel"]
    found = ff.evaluate("stratified", [(100, 100)] * 3, point, keys, simulations=50)
    assert [len(each["notes"]) for each in found.to_records()] == [1, 0]
    assert "Note: or.reml-hartung-knapp. It is meant for effects that are drawn" in str(found)
    said = screen(f"{STRATA} -m or.reml --evaluate")
    assert ("Note: or.reml. It is meant" in said, "Not evaluated" in said) == (True, False)

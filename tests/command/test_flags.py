"""A flag takes effect, or a remark says that it had none."""

import shlex

import pandas as pd
import pytest

import fourfold as ff
from tests.helpers import parser_of, refusal, run

SUBJECTS = "s,g,o,n,a,b,c,d\n" + "".join(
    f"{s},{g},{o},{3 + (7 * s + 5 * g + 3 * o) % 8},4,5,6,{7 + s}\n"
    for s in (0, 1)
    for g in (0, 1)
    for o in (0, 1)
)
ACCURACIES = "--kind accuracy --table '17 4 3 26' --table '9 2 5 20'"
STARTS = [
    "compare 7/34 2/30 -m test.fisher",
    "compare 7/34 2/30 -m rd.newcombe --format csv",
    "compare 7/34 2/30 -m test.pearson --format csv",
    "compare '7 3 4; 2 5 9' -m test.pearson",
    "compare --kind accuracy 45 15 5 85 -m sensitivity.wilson --format csv",
    "compare --kind stratified 8/20 4/20 10/15 6/15 -m homogeneity.tarone --format csv",
    "compare --table '7/34 2/30' --table '9/30 2/30' -m rd.newcombe --format csv",
    "compare FILE --group g --outcome o --count n -m rd.wald",
    "batch FILE -m rd.newcombe",
    "batch FILE -m test.pearson",
    "batch FILE --by s --group g --outcome o --count n -m or.woolf",
    "evaluate -n 5,6 --at 0.3,0.6 -m rd.wald",
    "evaluate --kind accuracy -n 5,6 --at 0.9,0.8 -m sensitivity.wilson",
    "evaluate --kind square -n 4 --at 0.4,0.1,0.2,0.3 -m agreement.kappa",
    "evaluate --kind two_rates -n 5,6 --at 0.3,0.6 -m irr.score",
    "plan 0.2 0.7 -n 9 -m test.pearson",
    "plan --kind accuracy 0.9 0.8 --margin-of-error 0.3",
    "published or 2.5 --z 2",
    "methods rd.wald",
    "plugins",
]
# A flag is ignored if none of its values changes what is printed.
VALUES = {
    **dict.fromkeys(["--all", "--percent", "--expected", "--distribution", "--evaluate"], ("",)),
    **dict.fromkeys(["--with-counts", "--summary", "--pool"], ("",)),
    **dict.fromkeys(["--event", "--reference", "--versus", "--missing", "--blank"], ("0", "1")),
    **dict.fromkeys(["--seed", "--draws", "--simulations", "--grid", "--random"], ("7", "8")),
    **dict.fromkeys(["--row-labels", "--column-labels", "--stratum-labels"], ("x,y", "x,y,z")),
    **dict.fromkeys(["--scores", "--column-scores", "--ratios"], ("1,5", "1,2,6")),
    **dict.fromkeys(["--group", "--outcome", "--strata", "--by", "--first", "--second"], ("s",)),
    **dict.fromkeys(["--count", "--events", "--total", "--time"], ("a",)),
    **dict.fromkeys(["--cells", "--fractions"], ("a,d,c,d", "a,b,c,d")),
    **dict.fromkeys(
        ["--per", "--allocation", "--odds-ratio", "--chi-square", "--z", "--n"], ("3",)
    ),
    **dict.fromkeys(["--prevalence", "--margin-of-error", "--p-value", "--power"], ("0.2",)),
    "--level": ("0.8",),
    "--alternative": ("less",),
    "--null": ("rd=0.1", "or=2", "irr=2", "sensitivity=0.6", "agreement=0.2", "superiority=0.3"),
    "--design": ("trial",),
    "--digits": ("1", "6"),
    "--caption": ("Deaths",),
    "--adjust": ("holm",),
    "--where": ("s=1",),
    "--categories": ("g=1", "g=0,1"),
    "--sheet": ("one",),
    "--at": ("0.5,0.5",),
    "--effect": ("rd=0.1",),
    "--columns": ("mean_mesial",),
    "--plot-style": ("heatmap",),
    "--plot-measure": ("width",),
    "--plot-against": ("n",),
    "--search": ("Fisher",),
}
# These say what to load, run or write, or how; each is tested where that is.
OTHERS = {"--help", "--plugin", "--disable", "--method", "--kind", "--table", "--encoding"}
OTHERS |= {"--format", "--output", "--plot", "--jobs", "--dask"}


def flags_of(command):
    parser = parser_of(command)
    longs = ([x for x in action.option_strings if x.startswith("--")] for action in parser._actions)
    return {own[0] for own in longs if own}


@pytest.mark.parametrize("start", STARTS)
def test_no_flag_is_passed_over_in_silence(start, file):
    words = [file(SUBJECTS) if word == "FILE" else word for word in shlex.split(start)]
    before = run(*words)
    assert before.status == 0, before.err
    for flag in sorted(flags_of(words[0]) - OTHERS - set(words)):
        outcomes = [run(*words, flag, *value.split()) for value in VALUES[flag]]
        accepted = [each for each in outcomes if each.status != 2]
        assert not accepted or any(each != before for each in accepted), flag


@pytest.mark.parametrize(
    ("words", "remark"),
    [
        ("compare 7/34 1/34 --seed 0", "--seed had no effect: nothing here is drawn at random."),
        ("compare 7/34 1/34 -m rr.koopman --null rd=0.1", "--null for rd had no effect"),
        ("compare 7/34 1/34 -m test.fisher --expected --format csv", "--expected had no effect"),
        ("compare 7/34 1/34 -m test.fisher --level 0.9 --format csv", "--level had no effect"),
        ("compare 7/34 1/34 -m rd.newcombe --null rd=0 --format csv", "--null had no effect"),
        (
            "compare '7 3 4; 2 5 9' -m superiority --column-scores 1,2,6",
            "The values of --column-sc",
        ),
        (
            "compare --kind accuracy 45 15 5 85 -m dor --prevalence 0.1",
            "--prevalence had no effect",
        ),
        ("evaluate -n 5 --effect rd=0.1 --at 0.3 --grid 5 -m rd.wald", "--grid had no effect"),
        ("plan 0.5 0.5 --margin-of-error 0.3 --null rd=0.1 -m rd.wald", "The value of --null had"),
        ("plan --kind accuracy .9 .8 -n 9,20 --null dor=1 --prevalence .2", "--prevalence had no"),
        (f"compare {ACCURACIES} --adjust holm", "--adjust had no effect"),
        (f"compare {ACCURACIES} --prevalence 0.1", "--prevalence had no effect"),
        ("compare 7/34 1/34 -m rd.wald --level 0.9 --format bibtex", "--level had no effect"),
        ("methods rd.wald --caption Wald --format markdown", "--caption had no effect"),
    ],
)
def test_a_flag_with_no_effect_is_named_and_not_refused(words, remark):
    done = run(*shlex.split(words))
    assert (done.status, done.err.count("\n")) == (0, 1), done.err
    assert remark in done.err


@pytest.mark.parametrize(
    "words",
    [
        "compare '7 3 4; 2 5 9' -m test.fisher-monte-carlo --seed 3 --draws 500",
        "compare '70 3 4; 2 5 90' -m test.fisher-monte-carlo --seed 3 --draws 200",
        "compare '7 3 4; 2 5 9' --column-scores 1,2,3",
        "compare '7 3 4; 2 5 9' --column-scores 1,2,3 -m recommended",
        "compare 2/20 4/20 7/20 --scores 1,2,3 --format csv",
        "compare 7/34 1/34 --design cohort --digits 3 --percent --row-labels a,b --level 0.95",
        "compare 7/34 1/34 -m rd.wald --null rd=0 --level 0.9 --format csv --digits 2",
        "compare --kind two_rates 9/100 3/100 -m efficacy --null irr=0.7 --per 1000",
        "compare --kind accuracy 45 15 5 85 --prevalence 0.1",
        "evaluate -n 5 --at 0.3,0.6 -m or.woolf --design case-control --simulations 9 --seed 1",
        "compare 7/34 1/34 -m test.fisher --null rr=1.5",
        "compare 7/34 1/34 -m rr.koopman --null rd=-0.2,0.2",
        f"compare {ACCURACIES} --prevalence 0.1 -m ppv.koopman",
        "plan 0.7 0.2 -m test.pearson --null rr=1.5",
        "evaluate -n 5 --random 3 -m rd.wald --seed 1",
        "evaluate --kind two_rates -n 500 --at 3,6 -m irr.score --per 1000",
        "evaluate --kind one_way -n 9 --at 0.2,0.3,0.5 -m test.pearson --ratios 1,1,1",
        "plan --kind accuracy 0.9 0.8 --margin-of-error 0.3 --prevalence 0.5",
        "plan --kind accuracy 0.9 0.8 -n 9 --null ppv=0.3 --prevalence 0.2",
    ],
)
def test_a_flag_that_takes_effect_draws_no_remark(words):
    done = run(*shlex.split(words))
    assert (done.status, done.err) == (0, "")


def test_a_plan_for_sensitivity_counts_everyone_at_the_prevalence():
    """Buderer's size: 1.96² × 0.9 × 0.1/0.05² have the condition, and they are a fifth."""
    found = ff.plan("accuracy", (0.9, 0.85), margin_of_error=0.15, prevalence=0.2).to_records()
    assert found[0]["unrounded_n"] == pytest.approx(1.959964**2 * 0.09 / 0.15**2 / 0.2)
    assert found == ff.plan("accuracy", (0.2, 0.9, 0.85), margin_of_error=0.15).to_records()
    words = ["plan", "--kind", "accuracy", 0.9, 0.85, "--margin-of-error", 0.3, "--prevalence", 0.5]
    assert run(*words, "--format", "json").json["study"]["prevalence"] == 0.5


@pytest.mark.parametrize(
    "study", [{"null": {"ppv": 0.3}}, {"null": {"sensitivity": 0.5}, "allocation": 2}]
)
def test_a_plan_keeps_two_groups_for_a_predictive_value_or_an_allocation(study):
    found = ff.plan("accuracy", (0.9, 0.8), n=9, prevalence=0.2, **study)
    assert str(found).startswith("Those with and without the condition")


@pytest.mark.parametrize(("n", "allocation", "second"), [(10, 0.21, 3), (10, 0.3, 3), (7, 1.2, 9)])
def test_the_second_group_is_rounded_up(n, allocation, second):
    found = ff.plan(at=(0.2, 0.7), n=n, allocation=allocation, methods="test.pearson")
    assert {each["n2"] for each in found.to_records()} == {second}


def test_whole_floats_and_the_spelling_of_r_are_accepted():
    def results(whole, side):
        evaluated = ff.evaluate(
            "two_by_two",
            (whole(5), whole(6)),
            methods="rd.wald",
            grid=whole(2),
            simulations=whole(20),
            seed=whole(3),
            jobs=whole(1),
            alternative=side,
        )
        planned = ff.plan(at=(0.2, 0.7), n=whole(9), methods="test.pearson", alternative=side)
        compared = ff.compare("7/34 1/34", "rd.wald", draws=whole(100), alternative=side)
        listed = ff.distribution(ff.Binomial([3, 4]), alternative=side)
        random = ff.evaluate("binomial", whole(9), random=whole(2), seed=whole(1))
        reports = (evaluated, planned, compared, listed, random)
        return [each.render(form, digits=whole(2)) for each in reports for form in ("text", "json")]

    assert results(float, "two.sided") == results(int, "two-sided")
    words = ["evaluate", "--at", "0.2,0.5", "-m", "rd.wald"]
    assert run(
        *words, "-n", "1e+01", "--simulations", "2e+01", "--alternative", "two.sided"
    ) == run(*words, "-n", 10, "--simulations", 20)
    assert "not a whole number" in refusal(*words, "-n", 5, "--simulations", 2.5)
    with pytest.raises(ff.InputError, match="whole number"):
        ff.plan(at=(0.2, 0.7), n=9.5)


def test_compare_takes_the_reading_arguments_that_its_warnings_advise():
    test, truth = [0] * 9 + [1] * 11, [0] * 7 + [1] * 2 + [0] * 3 + [1] * 8
    table = pd.crosstab(pd.Series(test, name="test"), pd.Series(truth, name="truth"))
    with pytest.warns(UserWarning, match="event="):
        ff.compare(table, kind="accuracy")
    found = ff.compare(table, "sensitivity.wilson", kind="accuracy", event="1")
    assert found["sensitivity.wilson"].estimate == pytest.approx(0.8)


def test_compare_reads_columns_and_gives_attributes_to_each_table():
    columns = {"site": list("aabbaabb"), "arm": list("tttccccc"), "died": [1, 0, 1, 0, 1, 0, 0, 1]}
    reading = {"group": "arm", "outcome": "died", "reference": "c"}
    assert ff.compare(columns, **reading).table == ff.read(columns, **reading)
    assert list(ff.compare(pd.DataFrame(columns), "rd.wald", by="site", **reading)) == ["a", "b"]
    several = ff.compare({"x": "7/34 1/34", "y": [[3, 4], [5, 6]]}, "or.woolf", design="cohort")
    assert [several[name].table.design for name in several] == ["cohort", "cohort"]
    with pytest.raises(ff.InputError, match="already made, so event= cannot"):
        ff.compare(ff.TwoByTwo([[3, 4], [5, 6]]), event="1")
    with pytest.raises(ff.InputError, match="has no levle="):
        ff.compare("7/34 1/34", levle=0.9)


def test_frames_in_a_list_must_be_laid_out_alike():
    frame = pd.DataFrame({"yes": [7, 1], "no": [27, 33]}, index=["drug", "placebo"])
    assert ff.compare([frame, frame], "or.mantel-haenszel").table.kind == "stratified"
    with pytest.raises(ff.InputError, match="cannot be matched"):
        ff.compare([frame, frame[["no", "yes"]]])
    series = pd.Series({"a": frame, "b": frame}, dtype=object)
    assert list(ff.compare(series, "rd.wald")) == ["a", "b"]


def test_a_square_table_takes_its_labels_by_either_flag():
    words = ["compare", "--kind", "square", "9 3 0; 3 12 2; 0 6 7"]
    labelled = run(*words, "--row-labels", "low,mid,high")
    assert "mid" in labelled.out
    assert labelled == run(*words, "--column-labels", "low,mid,high")
    said = refusal(*words, "--row-labels", "a,b,c", "--column-labels", "c,b,a")
    assert "one list of labels, and two were given" in said


def test_a_design_that_changes_which_methods_are_recommended_has_an_effect():
    words = ("compare", "3", "2", "3", "7", "-m", "recommended", "--format", "csv")
    done = run(*words, "--design", "case-control")
    assert done.out != run(*words).out
    assert done.err == ""

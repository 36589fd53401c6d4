"""The answer, the footnotes and the closing lines say only what is true."""

import json
import shlex

import numpy as np
import pytest

import fourfold as ff
from fourfold_tools.layout.look import SCREEN
from tests.helpers import run

ORDERED = '"30 20 10; 25 20 15; 18 22 20"'


def said(words):
    return run("compare", *shlex.split(words)).prose


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("30/60 0/60", "The methods agree at α = 0.05: all 13 reject the null hypothesis."),
        ("50/100 50/100", "The methods agree at α = 0.05: none of the 15 reject the null"),
        (
            "7/34 1/34",
            "disagree at α = 0.05: 11 of 16 reject the null hypothesis. p runs from 0.024 "
            "(test.pearson) to 0.054 (test.fisher). Report the method chosen in advance: the "
            "recommended test.boschloo rejects.",
        ),
        (
            "7/34 1/34 --level 0.97 -m test.boschloo,test.pearson",
            "1 of 2 reject the null hypothesis. p runs from 0.024 (test.pearson) to 0.038 "
            "(test.boschloo). Report the method chosen in advance: the recommended "
            "test.boschloo does not reject.",
        ),
        ("7/34 1/34 -m rd.wald", "rd.wald rejects the null hypothesis at α = 0.05."),
        (ORDERED, "agree at α = 0.05: none of the 3 reject"),
        (ORDERED, "Assuming that the rows and columns are in order, test.linear-by-linear rejects"),
        (
            ORDERED,
            "Tests, if rows and columns are ordered Statistic df p-value test.linear-by-linear",
        ),
        (
            ORDERED + " -m test.linear-by-linear,test.jonckheere-terpstra",
            "are in order, the methods agree",
        ),
        (
            "20/200 20/200 --null rd=0.1,rr=1 --alternative less -m rd.mee,rr.koopman",
            "rr.koopman does not reject the null hypothesis of no effect at α = 0.05. rd.mee "
            "rejects the null hypothesis rd = 0.1 at",
        ),
        (
            "--kind stratified 90/100 50/100 50/100 10/100",
            "so the strata do not confound them. An odds ratio is not collapsible",
        ),
        (
            "--kind stratified 81/87 234/270 192/263 55/80",
            "rd -0.046 v 0.054; rr 0.945 v 1.069; or 0.748 v 1.447. A gap can come from "
            "confounding",
        ),
        (
            "80 20 60 40 --row-labels Drug,Placebo --column-labels Cured,Failed",
            "5.0 (one more) 3.1 to 13.6 (more)",
        ),
        ("60 40 80 20", "5.0 (one fewer) 3.1 to 13.6 (fewer)"),
        ("60 40 80 20 --column-labels Cured,Failed", 'for one more, or one fewer, "Cured".'),
        ("60 40 80 20", "It is not near the risk ratio, but 0.500 times that"),
        ("2/20 4/20 7/20", "Event No event Total Share Event 95% Clopper-Pearson Group 1 2 18 20"),
    ],
)
def test_it_says(words, says):
    assert says in said(words)


@pytest.mark.parametrize(
    ("words", "untrue"),
    [
        (ORDERED, "disagree"),
        ("--kind trend 2/20 4/20 7/20", "are ordered"),
        ("30/60 0/60", "Report the method"),
        ("7/34 1/34 -m rd.wald,rd.melded", "Report the method"),
        ("7/34 1/34 -m test.fisher,rd.wald", "p runs"),
        ("80 20 60 40", "harm"),
        ("50/100 50/100", "not near the risk ratio"),
        ("8/100 2/100", "not near the risk ratio"),
        ("7/34 1/34 -m rd.wald", "agree"),
        ("7/34 1/34 -m paf.wald", "null hypothesis"),
        ("--kind stratified 90/100 50/100 50/100 10/100 -m rd", "odds ratio is not"),
        ("--kind stratified 9/10 5/10 5/10 1/10 --design case-control", "same mix"),
    ],
)
def test_it_does_not_say(words, untrue):
    assert untrue not in said(words)


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        (
            "7/34 1/34 --row-labels Drug,Placebo --column-labels Died,Lived",
            '"Died" occurred in 7/34 (20.6%) of "Drug" and 1/34 (2.9%) of "Placebo". '
            "The risk difference is 0.176 (95% interval 0.027 to 0.345; "
            "Miettinen-Nurminen); p = 0.038 (Boschloo).",
        ),
        (
            "15 5 85 95 --design case-control",
            '"Exposed" made up 15/100 (15.0%) of "Cases" and 5/100 (5.0%) of "Controls". '
            "The odds ratio is 3.35",
        ),
        ("15/100 5/100 --design cross-sectional", "The prevalence difference is 0.100"),
        ("1/20000", '"Event" occurred in 1/20,000 (0.0050%). The proportion is'),
        (
            "--kind stratified 81/87 234/270 192/263 55/80",
            "Allowing for the strata, the risk difference is 0.054",
        ),
        (
            "--kind stratified 81/87 234/270 192/263 55/80 -m rd.crude",
            "Ignoring the strata, the risk difference is -0.046",
        ),
        ("1/20000", "Wilson, with a caution below); p < 1e-300 ("),
        (
            "--kind paired 214 42 65 19",
            '256/340 (75.3%) of the pairs and "Second: event" in 279/340 (82.1%). '
            "The risk difference is -0.068",
        ),
        (
            "--kind stratified 8/20 4/20 10/15 6/15",
            'Over all strata, "Event" occurred in 18/35 (51.4%) of "Group 1" and 10/35',
        ),
        (
            "--kind trend 2/20 4/20 7/20",
            '2/20 (10.0%) of "Group 1", the first group, '
            'and 7/20 (35.0%) of "Group 3", the last. The slope',
        ),
        ("315 108 101 32 --ratios 9:3:3:1", "The test gives p = 0.925 (Pearson chi-square)."),
        (ORDERED, "Cramér's V is 0.134; p = 0.16"),
        (
            "7/34 1/34 -m rd.newcombe",
            "The risk difference is 0.176 (95% interval 0.019 to 0.340; Newcombe).",
        ),
        (
            "70/340 10/340 --alternative greater",
            "(one-sided 95% interval 0.139 to 1.000; Miettinen-Nurminen); one-sided p = ",
        ),
        (
            "70/340 10/340 --null rr=2",
            "The risk ratio is 7.00 (95% interval 3.73 to 13.25; Koopman), and is shown to be "
            "different from 2 (p = ",
        ),
    ],
)
def test_the_answer_comes_first(words, answer):
    found = json.loads(run("compare", *shlex.split(words), "--format", "json").out)["answer"]
    assert answer in found
    assert said(words).index(found) < said(words).index("* Recommended")


def test_the_answer_never_picks_among_unstarred_rows():
    found = json.loads(
        ff.compare(ff.TwoByTwo([[7, 27], [1, 33]]), ["rd.wald", "rd.melded"]).render("json")
    )
    assert found["answer"].endswith('of "Group 2".')


@pytest.mark.parametrize(
    ("limits", "shown"),
    [
        ((0.027, 0.3449), ("0.027", "0.345")),
        ((-0.00281, 0.35712), ("-0.0028", "0.3571")),
        ((0.0, 0.000741), ("0.00000", "0.00074")),
        ((1.234e-9, 0.35), ("1.23e-09", "3.50e-01")),
        ((0.00281, float("inf")), ("0.0028", "inf")),
    ],
)
def test_both_limits_have_the_same_decimals(limits, shown):
    assert SCREEN.limits(*limits, 3) == shown


def test_the_answer_and_the_closing_line_heed_the_digits_and_the_level():
    prose = said("7/34 1/34 --digits 4")
    assert "is 0.1765 (95% interval 0.0270 to 0.3453; Miettinen-Nurminen); p = 0.0385" in prose
    assert "p runs from 0.0239 (test.pearson) to 0.0544" in prose
    assert "p runs from 0.0239 (" in said("7/34 1/34 --level 0.976")  # told apart from α
    assert said("9/10 --null 0.3").count("p = ") == 1
    assert "to be above -0.1." in said(
        "7/34 1/34 --null rd=-0.1 --alternative greater -m rd.newcombe"
    )


def test_a_hypothesis_is_stated_only_where_there_is_one():
    assert "Null hypothesis" not in said("7/34 1/34")
    assert "Two one-sided" not in said("7/34 1/34 --null rd=0.1")
    assert "Two one-sided tests, each at α = 0.05" in said("7/34 1/34 --null rd=-0.1,0.1")
    assert "Non-inferiority with margin 0.8." in said(
        "7/34 1/34 --null rr=0.8 --alternative greater"
    )
    assert "Non-inferiority" not in said("7/34 1/34 --null rr=0.8 --alternative less")


@pytest.mark.parametrize(
    "key", ["or.mantel-haenszel", "rr.mantel-haenszel", "rd.miettinen-nurminen"]
)
def test_a_sparse_stratum_does_not_hide_that_large_ones_differ(key):
    def notes(*strata):
        return ff.compare(ff.Stratified(strata), [key])[key].notes

    up, down, sparse = [[80, 20], [20, 80]], [[20, 80], [80, 20]], [[1, 2], [1, 2]]
    (alone,), (beside,) = notes(up, down), notes(up, down, sparse)
    assert beside == alone.replace("between strata", "between the strata that are not sparse")
    assert notes(up, up, sparse) == notes(up, sparse) == ()


def test_nor_does_it_hide_that_rate_ratios_differ():
    def notes(*strata):
        table = ff.table("stratified_rates", strata, time=np.full((len(strata), 2), 100))
        return ff.compare(table, ["irr.mantel-haenszel"])["irr.mantel-haenszel"].notes

    (alone,), (beside,) = notes([80, 20], [20, 80]), notes([80, 20], [20, 80], [1, 1])
    assert beside == alone.replace("between strata", "between the strata that are not sparse")
    assert notes([80, 20], [80, 20], [0, 1]) == notes([80, 20], [0, 3]) == ()

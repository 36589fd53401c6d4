"""What a list of tables says of its counts, its methods and its gaps."""

import itertools
import re

import pytest

import fourfold as ff
from tests.helpers import run


@pytest.fixture
def subjects(file):
    def write(header, cells):
        rows = (",".join(map(str, cell)) for cell, count in cells.items() for _ in range(count))
        return file("\n".join([header, *rows]))

    return write


@pytest.fixture
def meal(subjects):
    """Of 40 ill, 30 had soup; of 60 well, 15. Three of the well do not know about the pie."""
    cells = itertools.product(("yes", "no"), repeat=3)
    counts = dict(zip(cells, (18, 7, 12, 8, 4, 20, 6, 22), strict=True))
    path = subjects("soup,pie,ill", counts | {("no", "unsure", "no"): 3})
    return ["compare", path, "--group", "soup", "--group", "pie", "--outcome", "ill"]


def test_the_counts_of_a_case_control_list_are_called_those_of_the_exposed(meal):
    said = run(*meal, "--missing", "unsure", "--design", "case-control").prose
    assert "30/40 (75.0%) 15/60" in said
    assert (
        'The counts are of the exposed ("yes"), among the cases ("yes" in ill) and the controls '
        '("no").'
    ) in said
    assert 'The counts are of "yes" in ill.' in run(*meal, "--missing", "unsure").prose


def test_a_missing_code_is_called_unused_only_if_no_table_used_it(meal):
    remarks = run(*meal, "--missing", "unsure", "--missing", "99").err
    assert re.findall(r"--missing (\w+) left nothing out", remarks) == ["99"]
    turned = [*meal[:2], *meal[4:6], *meal[2:4], *meal[6:]]
    assert "left nothing out" not in run(*turned, "--missing", "unsure").err


def test_a_table_that_lacks_a_method_has_the_reason_and_its_own_test(subjects):
    cells = itertools.product(("Active", "Placebo"), "FM", (1, 2, 3))
    path = subjects("arm,sex,stage", {cell: 11 + i * i % 7 for i, cell in enumerate(cells)})
    words = ["--group", "arm", "--outcome", "sex", "--outcome", "stage", "--reference", "Placebo"]
    said = run("compare", path, *words, "--kind", "r_by_c").prose
    assert re.search(r"sex \d+ (skipped ){4}0\.\d+ \[1,2\]", said)
    assert "[1] superiority.logit: It is not in this table's default view" in said
    assert "p, test.pearson" in said
    assert "Order of sex" not in said


def test_methods_across_tables_leave_no_cell_blank():
    tables = {"two": ff.OneWay([5, 9]), "three": ff.OneWay([5, 9, 7])}
    said = " ".join(str(ff.compare(tables, "proportion")).split())
    assert re.search(r"proportion\.goodman 3 \[\d\] none", said)
    assert "This table has no such term." in said


def test_a_list_with_no_result_at_all_says_why():
    tables = [ff.OneWay([5, 9, 3]), ff.OneWay([5, 9, 7])]
    said = " ".join(str(ff.compare(tables, alternative="less")).split())
    assert "No method applies." in said
    assert "It has no one-sided form." in said


@pytest.mark.parametrize(("side", "words"), [("less", "one-sided 95%"), ("two-sided", "95%")])
def test_the_legend_gives_the_side(side, words):
    found = ff.compare(["7/34 1/34", "9/30 5/30"], alternative=side)
    assert f"In brackets, {words} intervals." in " ".join(str(found).split())


@pytest.mark.parametrize("step", [1, -1])
def test_the_common_method_is_the_best_on_the_worst_table(step):
    """The Mantel-Haenszel test applies to both tables, and is the best only on the ample one."""
    ample, sparse = [[[8, 12], [4, 16]], [[10, 5], [6, 9]]], [[[1, 4], [0, 9]], [[0, 5], [1, 9]]]
    tables = [ff.Stratified(ample), ff.Stratified(sparse)]
    assert [ff.compare(each).recommended["test"] for each in tables] == ["test.cmh", "test.exact"]
    assert " and test.exact." in " ".join(str(ff.compare(tables[::step])).split())


def test_a_table_on_which_the_interval_and_the_test_disagree_is_marked():
    said = " ".join(
        str(ff.compare(["6/34 1/34", "19/34 7/34"], ["rd.recommended", "test.boschloo"])).split()
    )
    assert re.search(r"0\.068 \[1\] 2 19/34", said)
    assert "[1] rd.miettinen-nurminen: The interval and the test disagree" in said


def test_a_list_of_kappas_names_the_quantity_and_has_no_test_of_another():
    tables = [[[22, 5, 0], [3, 17, 4], [0, 2, 12]], [[3, 1, 0], [1, 2, 1], [0, 1, 3]]]
    found = ff.compare([ff.table("square", each, scores=[1, 2, 3]) for each in tables])
    assert "Quadratic weighted kappa" in str(found)
    assert "chance.kappa-exact" not in str(found)


def test_a_test_of_another_quantity_is_named_in_its_heading():
    tables = [ff.Paired([[40, 5], [5, 40]]), ff.Paired([[10, 30], [5, 10]])]
    assert "p, test.mcnemar" in str(ff.compare(tables, ["agreement.kappa", "test.mcnemar"]))
    assert "p, " not in str(ff.compare(tables, ["rd.tango", "test.mcnemar"])).partition("By")[0]


def test_a_note_for_readers_names_its_quantity():
    found = ff.compare({"A": [[17, 4], [3, 26]], "B": [[9, 2], [5, 20]]}, kind="accuracy")
    text = found.render("markdown")
    assert ("By Wilson. In" in text, "Sensitivity (Wilson): A sample of 14" in text) == (True, True)


def test_rates_in_strata_are_said_to_be_summed():
    found = ff.compare(["17/100 3/122 8/78 1/77", "9/10 5/10 6/5 7/5"], kind="stratified_rates")
    assert "Counts are summed over the strata" in " ".join(str(found).split())


def test_a_null_that_no_table_tests_is_said_to_be_untested():
    said = str(ff.compare(["7/34 1/34", "9/30 5/30"], "rr.koopman", null={"rd": 0.1}))
    assert "No method shown tests this null hypothesis. Try rd.miettinen-nurminen" in said


@pytest.mark.parametrize("prevalence", [None, 0.1])
def test_recommended_has_the_predictive_values_in_every_job(prevalence, file):
    more = ["-m", "recommended", "--kind", "accuracy", "--format", "json"]
    more += ["--prevalence", prevalence] if prevalence else []
    name = "koopman" if prevalence else "wilson"
    found = run("compare", 45, 15, 5, 85, *more).json["results"]
    assert {f"ppv.{name}", f"npv.{name}"} <= {each["method"] for each in found}
    assert "ppv.recommended" in run("batch", file("a,b,c,d\n45,15,5,85\n"), *more).out
    design = ["-n", "5,5", "--at", "0.9,0.8"] if prevalence else ["-n", 9, "--at", "0.3,0.9,0.8"]
    assert "npv.recommended" in run("evaluate", *design, *more).out

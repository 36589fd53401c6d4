"""The rule stars the methods that it should, and advice names a method for the same quantity."""

import re

import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from fourfold import conditions
from fourfold_tools.check import samples
from tests.helpers import row, run, two_groups


def test_the_rule_is_evaluated_as_compare_applies_it():
    tables = [each for each in two_groups(24, 22) if abs(each[0][0] - each[1][0]) < 25]
    rows = [ff.compare(ff.TwoByTwo(each), ["test.recommended"]).results[0] for each in tables[::7]]
    done = ff.compute(ff.TwoByTwo(tables[::7]), "test.recommended")
    assert {each.method for each in rows} == {"test.boschloo", "test.pearson"}
    assert done.p_value.tolist() == pytest.approx([each.p_value for each in rows])
    assert [done.rows(i)[0].notes[0] for i in range(len(rows))] == [
        f"By {each.method}." for each in rows
    ]


def test_a_silent_error_is_a_miss_with_no_caution():
    x = np.arange(41)
    done = ff.compute(ff.Binomial(np.column_stack([x, 40 - x])), "proportion.wilson")
    weights, is_quiet = stats.binom.pmf(x, 40, 0.03), done.status == "ok"
    misses = (done.lower > 0.03) | (done.upper < 0.03)
    found = ff.evaluate("binomial", 40, [0.03], ["recommended"], null=0.03)
    interval, test = found.to_records()
    assert interval["silent_error"] == pytest.approx(weights @ (misses & is_quiet))
    assert interval["cautioned"] == pytest.approx(weights @ ~is_quiet)
    assert test["silent_error"] == pytest.approx(test["rejection"])
    assert "Silent error" in str(found)
    assert (
        ff.evaluate("binomial", 40, [0.03], ["test.mid-p"]).to_records()[0]["silent_error"] is None
    )


def test_the_rule_passes_over_a_method_that_gives_no_result():
    ff.register("test.shy", rank=99)(
        lambda t, o: (
            ff.Values(p_value=0.5)
            if t.counts[0, 0]
            else ff.Values(notes=[ff.Note("No.", status="skipped")])
        )
    )
    batch = ff.TwoByTwo([[[1, 5], [3, 3]], [[0, 6], [3, 3]]])
    wanted = [0.5, ff.compute(batch, "test.boschloo").p_value[1]]
    assert ff.compute(batch, "test.recommended").p_value.tolist() == pytest.approx(wanted)
    found = ff.compare(ff.TwoByTwo(batch.counts[1]), "test.recommended")
    assert [each.method for each in found] == [*found.recommended.values()] == ["test.boschloo"]


@pytest.mark.parametrize(
    ("words", "stars"),
    [
        (
            "7/34 1/34",
            "rd.miettinen-nurminen rr.koopman or.baptista-pike-mid-p nnt.miettinen-nurminen "
            "test.boschloo",
        ),
        ("10/20 10/20 --design case-control", "or.baptista-pike-mid-p test.pearson"),
        ("9/20 10/20 --design case-control", "or.baptista-pike-mid-p test.fisher-mid-p"),
        (
            "--kind stratified 8/20 4/20 10/15 6/15",
            "rd.miettinen-nurminen rr.mantel-haenszel or.mantel-haenszel test.cmh "
            "homogeneity.tarone",
        ),
        (
            "--kind stratified 1/5 0/100 0/5 0/100",
            "rd.miettinen-nurminen rr.mantel-haenszel or.mantel-haenszel test.exact "
            "homogeneity.tarone",
        ),
        ("--kind trend 4/20 8/20 12/20", "slope.wald test.cochran-armitage departure.pearson"),
        (
            "12/200 3/50 0/10 --scores 0,1,10",
            "slope.wald test.cochran-armitage-mid-p departure.pearson",
        ),
    ],
)
def test_recommended_gives_the_starred_rows_alone(words, stars):
    found = run("compare", *words.split(), "-m", "recommended", "--format", "json").json
    assert (
        [each["method"] for each in found["results"]]
        == [*found["recommended"].values()]
        == stars.split()
    )
    assert (
        run("compare", *words.split(), "--format", "json").json["recommended"]
        == found["recommended"]
    )


def test_a_rule_with_no_method_that_applies_says_why():
    (found,) = ff.compare(ff.TwoByTwo([[1, 2], [3, 4]], design="case-control"), "rd.recommended")
    assert (found.status, "case-control" in found.notes[0]) == ("skipped", True)


@pytest.mark.parametrize(
    ("words", "key", "says"),
    [
        (
            "--kind stratified 0/20 2/100 0/20 3/100 0/20 1/100",
            "rd.mantel-haenszel",
            "use rd.miettinen-nurminen",
        ),
        (
            "--kind stratified 1/5 0/100 0/5 0/100",
            "test.cmh",
            "criterion is 0.0476, under 5; use test.exact",
        ),
        ("12/200 3/50 0/10 --scores 0,1,10", "slope.wald", "n·p(1−p) is 0 in one group, under 5."),
        (
            "12/200 3/50 0/10 --scores 0,1,10",
            "test.cochran-armitage",
            "Few subjects carry the trend",
        ),
        ("0/20 4/200", "paf.wald", "n·p(1−p) is 0 in one group, under 5."),
        ("1/20 0/200", "rr.koopman", "lower limit may be too high"),
        ("7/34 1/34", "rr.koopman", "upper limit may be too low"),
        ("7/34 1/34", "pf.koopman", "derive it from rr.melded"),
        ("7/34 1/34", "nnt.wald", "use nnt.miettinen-nurminen"),
        ("1/5 2000/4000", "or.baptista-pike-mid-p", "use or.fisher"),
        ("1/40", "proportion.wilson", "use proportion.clopper-pearson"),
        ("--kind paired 15 1 0 14", "rd.wald", "use rd.tango"),
        (
            "--kind stratified " + "1/1 1/4 0/1 2/4 1/1 0/4 " * 15,
            "homogeneity.tarone",
            "use homogeneity.zelen",
        ),
    ],
)
def test_a_method_that_fails_here_says_so(words, key, says):
    (found,) = run("compare", *words.split(), "-m", key, "--format", "json").json["results"]
    assert found["status"] == "caution"
    assert says in " ".join(found["notes"])


@pytest.mark.parametrize(
    ("counts", "criterion"),
    [
        (
            [
                [[0, 6], [0, 5]],
                [[3, 3], [0, 6]],
                [[6, 0], [2, 4]],
                [[5, 1], [6, 0]],
                [[2, 0], [5, 0]],
            ],
            4,
        ),
        (
            [
                [[5, 7], [3, 9]],
                [[0, 0], [4, 6]],
                [[6, 2], [4, 5]],
                [[0, 8], [0, 7]],
                [[1, 0], [0, 0]],
            ],
            7.294118,
        ),
        ([[[8, 12], [4, 16]], [[10, 5], [6, 9]], [[3, 9], [2, 14]]], 15.142857),
        ([[[5, 5], [5, 5]]], 5),
    ],
)
def test_the_mantel_fleiss_criterion(counts, criterion):
    assert conditions.mantel_fleiss(ff.Stratified(counts)) == pytest.approx(criterion)
    assert (row(ff.Stratified(counts), "test.cmh").status == "ok") == (criterion >= 5)


def test_homogeneity_is_judged_on_each_rows_own_scale_and_not_in_sparse_strata():
    def doubted(counts):
        found = ff.compare(ff.Stratified(counts), "recommended")
        return [each.method[:2] for each in found if "differs between" in " ".join(each.notes)]

    assert doubted([[[250, 750], [50, 950]], [[600, 400], [400, 600]]]) == ["rr", "or"]
    assert doubted([[[100, 900], [50, 950]], [[900, 100], [450, 550]]]) == ["rd", "or"]
    assert doubted([[[1, 0], [1, 3]], [[0, 1], [2, 2]], [[1, 0], [0, 4]]] * 15) == []


def test_a_question_with_no_side_ignores_the_alternative():
    strata, doses = (
        ff.Stratified([[[8, 12], [4, 16]], [[10, 5], [6, 9]]]),
        ff.Trend([[3, 9], [5, 5], [6, 7]]),
    )
    for table, key in ((strata, "homogeneity.tarone"), (doses, "departure.pearson")):
        assert row(table, key, alternative="greater") == row(table, key)


def test_every_large_sample_method_has_a_condition():
    without = {
        each.key
        for each in ff.methods()
        if not (each.conditions or each.parent or "exact" in each.traits)
        and each.family not in ("fisher", "clopper_pearson")
    }
    are_descriptive = {
        f"association.{name}"
        for name in ("phi", "cramers-v", "cramers-v-corrected", "contingency-coefficient")
    }
    are_not_large_sample = {key for key in without if key.endswith(("mid-p", "jeffreys", "exact"))}
    assert without - are_descriptive - are_not_large_sample == {"test.e-test", "test.lloyd-e"}


@pytest.mark.parametrize(
    "kind", [ff.Binomial, ff.OneWay, ff.TwoByTwo, ff.Paired, ff.Stratified, ff.Trend, ff.RByC]
)
def test_advice_names_another_method_for_the_same_quantity(kind):
    batch, advised = samples.table_of(kind, samples.samples(kind)[::3]), set()
    for method in (each for each in ff.methods(kind.kind) if not each.cost):
        for note in ff.compute(batch, method.key).notes:
            for keys in re.findall(r"use (\S+\.[\w-]+(?: or \S+\.[\w-]+)*)", note.text):
                advised |= {(method.key, key) for key in keys.split(" or ")}
    assert advised
    assert [(a, b) for a, b in advised if a.split(".")[0] != b.split(".")[0] or (a == b)] == []


def test_the_rule_serves_many_rows_and_refuses_as_its_candidates_do():
    batch = ff.OneWay([[5, 6, 7], [9, 9, 1]])
    done, own = (ff.compute(batch, f"proportion.{name}") for name in ("recommended", "goodman"))
    assert (done.terms, done.lower.tolist()) == (own.terms, own.lower.tolist())
    (found,) = ff.evaluate(
        "one_way", 9, [(0.2, 0.3, 0.5)], ["test.recommended"], alternative="less"
    ).to_records()
    assert (found["status"], found["notes"]) == ("skipped", ["It has no one-sided form."])
    with pytest.raises(ff.InputError, match="minutes"):
        ff.evaluate("two_by_two", 900, methods=["test.recommended"])


def test_a_stand_in_enters_only_the_default_view_and_only_for_a_skipped_method():
    def tests(*methods, **options):
        rows = ff.compare("30/100 45/100", *methods, **options)
        return [row.method for row in rows if row.method in ("test.pearson", "test.z-pooled")]

    assert tests() == tests(["test.pearson"], alternative="less") == ["test.pearson"]
    assert "test.z-pooled" in tests(alternative="less")
    assert "test.z-pooled-cc" not in [r.method for r in ff.compare("3/10 5/10", alternative="less")]


def test_the_star_passes_over_a_method_that_failed():
    ff.register("rd.broken", rank=99)(lambda table, options: 1 / 0)
    assert ff.compare("30/100 45/100").recommended["rd"] == "rd.miettinen-nurminen"

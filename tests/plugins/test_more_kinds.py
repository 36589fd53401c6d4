"""Agreement, accuracy, person-time and stratified R×C: reading, screens, rules and evaluation."""

import itertools
import shlex
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from tests.helpers import refusal, row, run

SUBJECTS = (
    "a,b,test,truth,arm,years,events,site\n"
    "mild,mild,positive,yes,drug,0.5,1,N\nsevere,mild,negative,yes,placebo,1.25,0,N\n"
    "mild,moderate,positive,no,drug,2,0,S\nsevere,severe,negative,no,placebo,0.25,2,S\n"
    "mild,mild,negative,no,drug,1,3,N\nsevere,severe,positive,yes,placebo,1,1,N\n"
)


def said(words):
    return run("compare", *shlex.split(words)).prose


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        (
            "--first a --second b",
            {
                "kind": "square",
                "counts": [[2, 1, 0], [0, 0, 0], [1, 0, 2]],
                "labels": ["mild", "moderate", "severe"],
            },
        ),
        ("--kind accuracy --first test --second truth", {"counts": [[2, 1], [1, 2]]}),
        (
            "--group test --outcome truth --prevalence 0.1",
            {"kind": "accuracy", "counts": [[2, 1], [1, 2]]},
        ),
        (
            "--group arm --events events --time years",
            {"kind": "two_rates", "counts": [4, 3], "time": [3.5, 2.5]},
        ),
        (
            "--events events --time years --where arm=drug --kind rate",
            {"counts": [4], "time": [3.5]},
        ),
        (
            "--group arm --events events --time years --strata site",
            {"kind": "stratified_rates", "time": [[1.5, 2.25], [2, 0.25]]},
        ),
        (
            "--group arm --outcome b --strata site",
            {
                "kind": "stratified_r_by_c",
                "counts": [[[2, 0, 0], [1, 0, 1]], [[0, 1, 0], [0, 0, 1]]],
            },
        ),
    ],
)
def test_files_lead_to_the_right_kind(file, words, wanted):
    table = run("compare", file(SUBJECTS), *words.split(), "--format", "json").json["table"]
    assert {name: table[name] for name in wanted} == wanted


def test_two_raters_take_every_category_in_one_order():
    table = ff.read({"x": [1, 2, 4, 4], "y": [2, 3, 4, 2]}, first="x", second="y")
    assert (table.labels, table.counts.sum(axis=0).tolist()) == (("1", "2", "3", "4"), [0, 2, 1, 1])
    assert ff.read("r,b,a,c\na,1,5,0\nb,6,2,0\nc,0,0,3\n", kind="square").counts.trace() == 14
    unordered = ff.read(
        {"x": ["cat", "dog", "owl"] * 2, "y": ["dog", "dog", "owl", "cat", "cat", "owl"]},
        first="x",
        second="y",
    )
    assert row(unordered, "agreement.kappa-linear").status == "skipped"


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (
            "--kind accuracy 17 4 3 26",
            "17 true positive 4 false positive 21 Test negative 3 false negative 26 true negative",
        ),
        (
            "--kind accuracy 17 4 3 26",
            "The sensitivity is 0.850 (95% interval 0.640 to 0.948; Wilson",
        ),
        ("--kind accuracy 17 4 3 26", "holds only at the sample's own prevalence"),
        ("--kind two_rates 41/28010 15/19017 --per 1000", "Two rates, per 1000, 56 events."),
        ("--kind two_rates 41/28010 15/19017 --per 1000", "ird.wald 0.675 0.075 to 1.275"),
        (
            "--kind two_rates 8/2.214 162/2.222 --null efficacy=0.3 --alternative less",
            "the efficacy is at most 0.3. Alternative: it is above 0.3.",
        ),
        (
            "--kind two_rates 8/2.214 162/2.222 --null efficacy=0.3 --alternative less",
            "is shown to be above 0.3",
        ),
        (
            "--kind two_rates 8/2.214 162/2.222 --null efficacy=0.95 --alternative less",
            "is not shown to be above 0.95",
        ),
        ("--kind rate 4/3.3", "It has no value to test against. Give one, as in --null rate=1."),
        ('--kind square "31 12; 4 58"', "reject the null hypothesis of chance agreement"),
        ('--kind square "31 12; 4 58"', "the null hypothesis of symmetry"),
        ('"5 2 1; 1 6 2 | 3 4 1; 2 2 7"', "2×3 tables in 2 strata"),
    ],
)
def test_the_screen_says(words, says):
    assert says in said(words)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ('--kind square "1 2 3; 4 5 6"', "not square"),
        ('--kind square "1 2; 4 5" --scores 2,1', "must rise"),
        ("--kind two_rates 3/0 4/1", "0 cannot be the time"),
        ("--kind rate 3/-2", "-2 cannot be the time"),
        ("--kind two_rates 3 4", "Give --time"),
        ("--kind accuracy 1 2 3 4 --prevalence 1", "between 0 and 1"),
        ("--kind two_rates 3/1 4/1 --null irr=0.5,efficacy=0.3", "Give one of them"),
    ],
)
def test_bad_input_gets_one_message(words, says):
    assert says in refusal("compare", *shlex.split(words))


@pytest.mark.parametrize(
    ("kind", "counts", "attributes", "key", "wanted"),
    [
        ("accuracy", [[0, 4], [0, 26]], {}, "sensitivity.wilson", (None, 0, 1, "caution")),
        ("accuracy", [[0, 4], [0, 26]], {}, "lr-positive.koopman", (None, 0, np.inf, "caution")),
        (
            "accuracy",
            [[0, 4], [0, 26]],
            {"prevalence": 0.1},
            "npv.mercaldo-adjusted",
            (None, 0, 1, "caution"),
        ),
        ("accuracy", [[0, 0], [5, 35]], {}, "mcc.fisher-z", (None, -1, 1, "caution")),
        ("accuracy", [[5, 0], [0, 35]], {}, "mcc.fisher-z", (1, -1, 1, "caution")),
        ("accuracy", [[0, 0], [0, 35]], {}, "f1.wald", (None, 0, 1, "caution")),
        ("accuracy", [[9, 1], [3, 21]], {}, "ppv.koopman", (None, None, None, "skipped")),
        (
            "accuracy",
            [[9, 1], [3, 21]],
            {"prevalence": 0.1},
            "f1.wilson",
            (None, None, None, "skipped"),
        ),
        ("square", [[9, 0], [0, 0]], {}, "agreement.kappa", (None, -1, 1, "caution")),
        ("square", [[9, 0], [0, 0]], {}, "agreement.donner-eliasziw", (None, -1, 1, "caution")),
        ("square", [[9, 0], [0, 4]], {}, "agreement.kappa", (1, 1, 1, "caution")),
        (
            "square",
            np.eye(3, dtype=int),
            {},
            "agreement.donner-eliasziw",
            (None, None, None, "skipped"),
        ),
        ("two_rates", [0, 0], {"time": [1, 2]}, "irr.mid-p", (None, 0, np.inf, "caution")),
        ("two_rates", [1, 2], {"time": [1, 2]}, "ird.test-based", (0, -np.inf, np.inf, "caution")),
        (
            "stratified_rates",
            [[0, 0], [3, 1]],
            {"time": 1},
            "ird.inverse-variance",
            (None, -np.inf, np.inf, "caution"),
        ),
    ],
)
def test_undefined_and_skipped_rows(kind, counts, attributes, key, wanted):
    found = row(ff.table(kind, counts, **attributes), key)
    assert (found.estimate, found.lower, found.upper, found.status) == wanted


def test_undefined_tests_and_singular_strata():
    agreeing = ff.compare(ff.table("square", np.diag([3, 4, 5])), "test")
    assert {each.method: each.p_value for each in agreeing if each.p_value} == {
        "test.sign": 1,
        "test.symmetry-exact": 1,
    }
    for side in ("two-sided", "greater", "less"):
        assert {
            each.p_value
            for each in ff.compare(
                ff.table("two_rates", [0, 0], time=[1, 2]), "test", alternative=side
            )
        } == {1}
    apart = ff.table(
        "stratified_r_by_c", [[[5, 2, 0], [1, 6, 0], [0, 0, 0]], [[0, 0, 0], [0, 4, 1], [0, 2, 7]]]
    )
    assert "2 df in place of 4" in " ".join(row(apart, "test.general-association").notes)
    assert row(apart, "test.van-elteren", alternative="less").status == "skipped"


def test_a_derived_row_advises_its_own_keys_and_is_skipped_without_its_parent():
    notes = row(ff.table("accuracy", [[9, 1], [1, 21]]), "lr-negative.katz").notes
    assert notes[0].endswith("use lr-negative.koopman.")
    assert "which is off" in said("--kind accuracy 9 1 1 21 -m sensitivity --disable score")


def test_a_prevalence_and_a_time_may_differ_along_a_batch():
    tables, shares = [[[17, 4], [3, 26]]] * 2, [0.1, 0.4]
    done = ff.compute(ff.table("accuracy", tables, prevalence=shares), "ppv.koopman", null=0.3)
    alone = [
        row(ff.table("accuracy", tables[0], prevalence=x), "ppv.koopman", null=0.3) for x in shares
    ]
    assert (done.p_value.tolist(), done.lower.tolist()) == (
        [x.p_value for x in alone],
        pytest.approx([x.lower for x in alone]),
    )
    done = ff.compute(ff.table("two_rates", [[3, 9]] * 2, time=[[0.1, 0.3], [2, 1]]), "test.exact")
    assert done.p_value == pytest.approx([stats.binomtest(3, 12, p).pvalue for p in (0.25, 2 / 3)])


def test_the_exact_tests_of_a_square_table_match_enumeration():
    counts = np.array([[2, 1, 0], [0, 1, 1], [1, 0, 1]])
    first, second = (np.repeat(range(3), counts.sum(axis=axis)) for axis in (1, 0))
    agreements = np.array([(first == each).sum() for each in itertools.permutations(second)])
    gaps = abs(agreements - agreements.mean())
    assert row(ff.table("square", counts), "chance.kappa-exact").p_value == pytest.approx(
        (gaps >= 4 - agreements.mean() - 1e-9).mean()
    )
    masses = [
        [Fraction(int(stats.binom.pmf(x, t, 0.5) * 2**t + 0.5), 2**t) for x in range(t + 1)]
        for t in (5, 4, 6)
    ]
    every = [a * b * c for a, b, c in itertools.product(*masses)]
    wanted = sum(x for x in every if x <= masses[0][1] * masses[1][3] * masses[2][1])
    assert row(
        ff.table("square", [[0, 1, 3], [4, 0, 1], [1, 5, 0]]), "test.symmetry-exact"
    ).p_value == pytest.approx(float(wanted))


@pytest.mark.parametrize(
    ("kind", "time", "at", "key", "level", "field", "value"),
    [
        ("rate", [1], [2.5], "rate.garwood", 0.95, "coverage", 0.98581269),
        ("rate", [1000], [0.0025], "rate.wald", 0.95, "coverage", 0.91677475),
        ("rate", [12.5], [0.8], "rate.mid-p", 0.9, "coverage", 0.88417363),
        ("rate", [12.5], [0.8], "rate.score", 0.95, "miss_low", 0.02704161),
        ("rate", [4], [1.5], "rate.garwood", 0.95, "width", 2.66509170),
        ("two_rates", [1000, 2000], [0.006, 0.002], "irr.exact", 0.95, "coverage", 0.98151118),
        ("two_rates", [1000, 2000], [0.006, 0.002], "irr.log-wald", 0.95, "coverage", 0.98040600),
        ("two_rates", [100, 400], [0.03, 0.01], "ird.wald", 0.95, "coverage", 0.89130736),
        (
            "two_rates",
            [100, 400],
            [0.03, 0.01],
            "ird.skew-corrected-score",
            0.95,
            "coverage",
            0.94766842,
        ),
        (
            "two_rates",
            [100, 300],
            [0.04, 0.04],
            "test.exact-central",
            0.95,
            "rejection",
            0.02465659,
        ),
        ("two_rates", [100, 300], [0.04, 0.04], "test.e-test", 0.95, "rejection", 0.04927461),
        ("two_rates", [100, 300], [0.1, 0.04], "test.mid-p", 0.95, "rejection", 0.52047461),
    ],
)
def test_rates_are_evaluated_exactly(kind, time, at, key, level, field, value):
    (found,) = ff.evaluate(kind, time, at, [key], level=level).to_records()
    assert found[field] == pytest.approx(value, abs=1e-8)


def test_accuracy_is_evaluated_under_either_design():
    (ratio, mixed) = (
        ff.evaluate("accuracy", (25, 50), methods=["lr-positive.koopman", "f1.wald"])
        .summary()
        .to_records()
    )
    assert (ratio["least_coverage"], ratio["mean_coverage"], mixed["status"]) == (
        pytest.approx(0.938, abs=5e-4),
        pytest.approx(0.951, abs=5e-4),
        "skipped",
    )
    points = list(itertools.product((0.1, 0.3, 0.5), (0.7, 0.8, 0.9), (0.7, 0.8, 0.9)))
    found = ff.evaluate("accuracy", 50, points, ["f1.wilson", "mcc.wald"]).summary().to_records()
    assert [each["least_coverage"] for each in found] == pytest.approx([0.946, 0.884], abs=5e-4)


def test_each_test_of_a_square_table_has_its_own_null():
    circle = np.array([[2, 3, 1], [1, 2, 3], [3, 1, 2]]) / 18  # equal margins, but not symmetric
    found = ff.evaluate(
        "square",
        4,
        [circle],
        ["test.bowker", "test.stuart-maxwell", "test.mean-score", "chance.kappa"],
    )
    assert [each["null_holds"] for each in found.to_records()] == [False, True, True, True]


def test_rates_and_accuracy_are_planned():
    formula, exact = ff.plan(
        "rate", 1.5, ["test.exact"], null=1, alternative="greater"
    ).to_records()
    assert formula["unrounded_n"] == pytest.approx(
        (1.644854 + 0.841621 * 1.5**0.5) ** 2 / 0.25, rel=1e-5
    )
    assert exact["power"] == pytest.approx(
        stats.poisson.sf(stats.poisson.isf(0.05, exact["n"]), 1.5 * exact["n"])
    )
    by_efficacy, by_ratio = (
        ff.plan("two_rates", (0.2, 1), ["test.score"], null=x, alternative="less").to_records()
        for x in ({"efficacy": 0.3}, {"irr": 0.7})
    )
    assert by_efficacy == by_ratio
    formula, _ = ff.plan("accuracy", (0.5, 0.9, 0.8), margin_of_error=0.2).to_records()
    assert formula["unrounded_n"] == pytest.approx(1.959964**2 * 0.09 / 0.04 / 0.5)
    assert "no null to test" in refusal("plan", "--kind", "rate", "1.5")


@pytest.mark.parametrize(
    "words",
    [
        "--kind accuracy 17 4 3 26",
        '--kind square "31 12; 4 58"',
        "--kind stratified_rates 3/9 4/8 5/7 6/6",
    ],
)
def test_they_are_plotted_and_written(words):
    page = run("compare", *shlex.split(words), "--format", "html").out
    assert "<svg" in page
    assert "References" in page

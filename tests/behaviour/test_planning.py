"""Planning and teaching, against the figures of the course texts."""

import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from tests.helpers import refusal, run


def answers(*args, **options):
    return {record["method"]: record for record in ff.plan(*args, **options).to_records()}


def test_the_textbook_sizes():
    found = answers(at=(0.6, 0.4), methods="test.pearson", power=0.8)
    sizes = [
        round(found[name]["unrounded_n"], 2)
        for name in ("control-variance", "mean-variance", "quick-rule")
    ]
    assert sizes == [94.19, 96.92, 98.11]
    assert (
        round(
            answers(at=(0.5, 0.5), margin_of_error=0.05, methods="rd.wald")["wald"]["unrounded_n"],
            1,
        )
        == 768.3
    )


@pytest.mark.parametrize(("controls", "power"), [(1, 0.608), (4, 0.850)])
def test_case_control_power(controls, power):
    found = answers(at=0.08, odds_ratio=2.25, n=200, allocation=controls)
    assert (round(found["woolf"]["power"], 3), found["test.fisher"]["n2"]) == (
        power,
        200 * controls,
    )


def test_exact_power_for_unequal_groups():
    x, y = np.mgrid[:13, :19]
    p = np.vectorize(lambda a, c: stats.fisher_exact([[a, 12 - a], [c, 18 - c]]).pvalue)(x, y)
    wanted = (stats.binom.pmf(x, 12, 0.7) * stats.binom.pmf(y, 18, 0.2))[p <= 0.05].sum()
    assert answers(at=(0.7, 0.2), n=(12, 18))["test.fisher"]["power"] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("kind", "at", "key", "options"),
    [
        ("binomial", 0.3, "test.exact", {"null": 0.1}),
        ("binomial", 0.05, "test.score", {"null": 0.01, "alternative": "greater"}),
        ("two_by_two", (0.6, 0.2), "test.fisher", {}),
        ("two_by_two", (0.75, 0.2), "test.barnard", {}),
        ("two_by_two", (0.2, 0.2), "rd.mee", {"null": 0.25, "alternative": "less"}),
        ("paired", (0.2, 0.5, 0.1, 0.2), "test.mcnemar-exact", {}),
    ],
)
def test_the_size_is_the_least_that_reaches_the_power_and_the_steady_one_stays(
    kind, at, key, options
):
    found = answers(kind, at, key, **options)[key]
    sizes = range(1, found["steady_n"] + 10)
    n = [(size, size) for size in sizes] if kind == "two_by_two" else sizes
    powers = [
        record["rejection"] for record in ff.evaluate(kind, n, [at], [key], **options).to_records()
    ]
    enough = [size for size, power in zip(sizes, powers, strict=True) if power >= 0.8]
    assert (found["n"], found["power"]) == (enough[0], pytest.approx(powers[enough[0] - 1]))
    assert found["steady_n"] == max(set(sizes) - set(enough)) + 1


def test_the_size_for_a_margin_of_error_is_the_least():
    n = answers("binomial", 0.2, "proportion.wilson", margin_of_error=0.1)["proportion.wilson"]["n"]
    short, enough = ff.evaluate("binomial", [n - 1, n], [0.2], ["proportion.wilson"]).to_records()
    assert short["width"] > 0.2 >= enough["width"]


def test_a_huge_study_gets_the_formulas_and_a_reason():
    found = answers(at=(0.501, 0.5))
    assert found["mean-variance"]["n"] > 3_000_000
    assert (found["test.fisher"]["status"], "limit" in found["test.fisher"]["notes"][0]) == (
        "skipped",
        True,
    )


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("0.5 0.5", "null hypothesis holds"),
        ("0.6 0.4 --alternative less", "side of the alternative"),
        ("0.6 0.4 --power 80", "between 0 and 1"),
        ("0.6 0.4 --power 0.8 -n 20", "Give one of"),
        ("0.6 1.4", "outside 0 to 1"),
        ("0.6", "the two groups' risks"),
        ("0 1", "cannot vary"),
        ("0.1 0.2 --odds-ratio 2", "one value"),
        ("", "true values"),
    ],
)
def test_bad_plans_are_refused(words, says):
    assert says in refusal("plan", *words.split())


def test_every_table_with_the_same_margins():
    records = ff.distribution(ff.TwoByTwo([[4, 16], [1, 21]])).to_records()
    assert [round(record["probability"], 4) for record in records] == [
        0.0310,
        0.1720,
        0.3440,
        0.3096,
        0.1253,
        0.0182,
    ]
    for result in ff.compare(ff.TwoByTwo([[4, 16], [1, 21]]), ["test.fisher*", "test.blaker"]):
        total = sum(record["probability"] * record[f"weight {result.method}"] for record in records)
        assert total == pytest.approx(result.p_value)


@pytest.mark.parametrize(
    ("words", "key", "region", "size"),
    [
        ("2 23 5 30 --level 0.9 --alternative greater", "test.fisher", [5, 6, 7], 0.0991),
        ("2 23 5 30 --level 0.9 --alternative less", "test.fisher", [0], 0.0174),
        ("2 23 5 30 --level 0.9", "test.fisher", [0, 6, 7], 0.0347),
        ("3 2 1 4 --alternative greater", "test.fisher", [4], 0.0238),
        ("5/12 --null 0.4", "test.exact-central", [0, 1, 9, 10, 11, 12], 0.01959 + 0.01527),
        ("5/15 --null 0.3 --alternative less", "test.exact", [0, 1], 0.0353),
    ],
)
def test_critical_regions(words, key, region, size):
    tests = run("compare", *words.split(), "--distribution", "--format", "json").json[
        "distribution"
    ]["tests"]
    (found,) = (test for test in tests if test["method"] == key)
    assert (found["critical_region"], found["size"]) == (region, pytest.approx(size, abs=5e-5))


def test_an_interval_from_a_published_result():
    assert "0.0189 to 0.2971" in run("published", "rd", 0.158, "--p-value", 0.026).prose
    assert "1.083 to 7.483" in run("published", "or", 2.847, "--chi-square", 4.503).prose
    assert "0/0" in refusal("published", "rr", 1, "--z", 2)
    assert "strictly between" in refusal("published", "rr", 2, "--p-value", 0)


@pytest.mark.parametrize(
    ("kind", "at", "asked"),
    [
        ("two_rates", [20, 10], {}),
        ("two_rates", [2, 20], {"null": {"ird": -5}, "alternative": "less", "n": 805}),
        ("rate", [20], {"null": {"rate": 10}, "n": 700}),
        ("rate", [20], {"margin_of_error": 5}),
    ],
)
def test_per_scales_the_true_rates_as_it_does_the_nulls(kind, at, asked):
    def sizes(at, **options):
        found = ff.plan(kind, at, **options).to_records()
        return [(x["n"], round(x["power"] or 0, 9), x["notes"]) for x in found]

    plain = asked | {"null": {name: x / 1000 for name, x in asked.get("null", {}).items()} or None}
    if "margin_of_error" in asked:
        plain["margin_of_error"] /= 1000
    assert sizes(at, per=1000, **asked) == sizes(np.divide(at, 1000), **plain)


def test_a_rate_per_1000_at_its_null_gives_a_size():
    (found,) = ff.evaluate("rate", 1000, [20], ["test.mid-p"], null=20, per=1000).to_records()
    assert (found["null_holds"], found["at"], round(found["rejection"], 1)) == (True, 20, 0)


def test_one_rates_time_is_found_to_within_its_stated_step():
    times = np.arange(2500, 6000)
    power = stats.poisson.cdf(stats.poisson.ppf(0.05, 0.003 * times) - 1, 0.001 * times)
    least, steady = times[power >= 0.8].min(), times[power < 0.8].max() + 1
    found = ff.plan("rate", 0.001, ["test.exact"], null=0.003, alternative="less")
    answer = found.to_records()[-1]
    assert (0 <= answer["n"] - least < 10, 0 <= answer["steady_n"] - steady < 10) == (True, True)
    assert "amounts of time" in " ".join(str(found).split())
    assert answer["notes"] == ["Sizes were tried in steps of 10."]


@pytest.mark.parametrize(
    ("kind", "at", "null", "key"),
    [
        ("two_by_two", (0.1, 0.1), 0.2, "rd.miettinen-nurminen"),
        ("two_rates", (0.2, 2), {"ird": -0.5}, "ird.skew-corrected-score"),
        ("two_rates", (0.2, 2), {"efficacy": 0.3}, "test.exact-central"),
    ],
)
def test_by_default_a_plan_takes_methods_that_can_test_its_null(kind, at, null, key):
    last = ff.plan(kind, at, null=null, alternative="less", n=20).to_records()[-1]
    assert (last["method"], last["status"]) == (key, "ok")

"""What evaluate and plan say in summary: least coverage, greatest size, power and steady sizes."""

import attrs
import numpy as np
import pytest
from scipy import optimize, special, stats
from statsmodels.stats import proportion

import fourfold as ff
from fourfold import numerics
from tests.helpers import compositions, run, two_groups

MARGIN = {"alternative": "greater", "level": 0.975}


def summary(*args, **options):
    (found,) = ff.evaluate(*args, **options).summary().to_records()
    return found


def compared(words, key):
    return run("compare", *words.split(), "--evaluate", "-m", key, "--format", "json").json[
        "results"
    ][0]


@pytest.mark.parametrize(
    ("key", "null", "first"),
    [
        ("rd.wald", -0.125, lambda p: p - 0.125),
        ("rd.mee", 0.033, lambda p: p + 0.033),
        ("rr.katz", 0.77, lambda p: 0.77 * p),
        ("or.score", 0.61, lambda p: 0.61 * p / (1 - 0.39 * p)),
    ],
)
def test_the_greatest_size_is_that_of_a_fine_walk_along_the_boundary(key, null, first):
    tables, second = np.array(two_groups(30, 20)), np.linspace(0, 1, 8001)
    rejects = ff.compute(ff.TwoByTwo(tables), key, null=null, **MARGIN).lower > null
    second = second[(first(second) >= 0) & (first(second) <= 1)]
    weights = [
        stats.binom.pmf(np.arange(n + 1), n, p[:, None])
        for n, p in ((30, first(second)), (20, second))
    ]
    sizes = np.einsum("pi,ij,pj->p", weights[0], rejects.reshape(31, 21), weights[1])
    found = ff.evaluate("two_by_two", (30, 20), methods=[key], null=null, **MARGIN)
    (record,) = found.summary().to_records()
    assert record["greatest_size"] == pytest.approx(sizes.max(), rel=2e-3)
    assert record["greatest_at"][0] == pytest.approx(first(record["greatest_at"][1]))
    assert [each["at"] for each in found.to_records()[:: 99 * 99 - 1]] == [
        (0.01, 0.01),
        (0.99, 0.99),
    ]
    assert len(found.to_records()) == 99 * 99
    assert "Greatest size: on the grid and along the null's boundary." in str(found)


def test_the_boundary_of_pairs_reaches_its_edges():
    found = summary("paired", 40, methods=["rd.wald"], null=-0.05, **MARGIN)
    assert found["greatest_size"] == pytest.approx(0.95**40)  # no discordant pair, so no error


def test_a_null_off_the_grid_of_one_proportion_has_its_size():
    found = summary("binomial", 30, methods=["test.score"], null=0.123)
    x = np.arange(31)
    rejects = abs(x - 30 * 0.123) > stats.norm.ppf(0.975) * np.sqrt(30 * 0.123 * 0.877)
    assert (found["greatest_size"], found["greatest_at"]) == pytest.approx(
        (stats.binom.pmf(x, 30, 0.123) @ rejects, 0.123)
    )


def test_a_point_inside_the_null_brings_the_boundary_near_it_and_no_other_point_does():
    def found(point):
        return summary(
            "stratified", [(12, 12)] * 2, [point], ["rd.miettinen-nurminen"], null=-0.1, **MARGIN
        )

    inside = found((0.1, 0.5, 0.2, 0.6))
    assert 0.015 < inside["greatest_size"] < 0.035
    assert np.subtract(inside["greatest_at"][::2], inside["greatest_at"][1::2]) == pytest.approx(
        [-0.1] * 2
    )
    assert found((0.5, 0.5, 0.6, 0.6))["greatest_size"] is None


def test_a_kind_that_gives_no_restricted_estimate_has_its_boundary_found_by_search():
    @ff.register
    @attrs.frozen
    class Bare(ff.Table):
        kind, shape = "bare", (2, 2)
        about = ff.Kind(sampling=ff.TwoByTwo.about.sampling, truths=ff.TwoByTwo.about.truths)

    @ff.register("rd.copy", kind="bare", vectorised=True, one_sided=True)
    def copy(table, options):
        done = ff.compute(ff.TwoByTwo(table.counts), "rd.mee", **MARGIN)
        return ff.Values(lower=done.lower, upper=done.upper)

    own, built_in = (
        summary(kind, (15, 15), methods=[key], null=-0.123, **MARGIN)["greatest_size"]
        for kind, key in (("bare", "rd.copy"), ("two_by_two", "rd.mee"))
    )
    assert own == pytest.approx(built_in, rel=0.02)


@pytest.mark.parametrize(
    ("effect", "value"), [("rd", -0.3), ("rd", 0.2), ("rr", 0.6), ("rr", 1.7), ("or", 2.5)]
)
@pytest.mark.parametrize("kind", [ff.TwoByTwo, ff.Paired])
def test_a_restricted_estimate_has_the_effect_and_no_likelier_neighbour(kind, effect, value):
    counts = np.array(
        [each for each in compositions(7, 4) if sum(each[:2]) * sum(each[2:]) * sum(each[1:3])],
        float,
    )
    counts = counts.reshape(-1, 2, 2)
    fit = numerics.restricted_groups if kind is ff.TwoByTwo else numerics.restricted_pairs
    with np.errstate(all="ignore"):
        fitted = fit(effect, value, counts)
        true = kind.about.truths[effect](None, fitted)
    assert true[~np.isnan(true)] == pytest.approx(value, rel=1e-6)
    assert fitted.sum(axis=(1, 2)) == pytest.approx(7)
    for nudge in np.random.default_rng(0).uniform(0.01, 0.5, (8, 2, 2)):
        other = fit(effect, value, counts + nudge)
        if kind is ff.TwoByTwo:
            other *= counts.sum(axis=2, keepdims=True) / other.sum(axis=2, keepdims=True)
        else:
            other *= 7 / other.sum(axis=(1, 2), keepdims=True)
        gain = (special.xlogy(counts, other) - special.xlogy(counts, fitted)).sum(axis=(1, 2))
        assert (gain < 1e-6).all()


def test_compare_gives_the_size_at_the_restricted_estimate():
    def minus_log_likelihood(p):
        return -stats.binom.logpmf(5, 1000, [p + 0.01, p]).sum()

    p = optimize.minimize_scalar(
        minus_log_likelihood, bounds=(1e-4, 0.1), options={"xatol": 1e-12}
    ).x
    (wanted,) = ff.evaluate(
        "two_by_two", 1000, [(p + 0.01, p)], ["rd.mee"], null=0.01, alternative="less"
    ).to_records()
    found = compared("5/1000 5/1000 --null rd=0.01 --alternative less", "rd.mee")
    assert found["size"] == pytest.approx(wanted["rejection"], rel=1e-5)
    found = compared("85/100 88/100 --null rd=-0.12 --alternative greater --level 0.975", "rd.wald")
    assert found["greatest_size"] == pytest.approx(0.047, abs=1e-3)


@pytest.mark.parametrize("name", ["wilson", "logit", "clopper-pearson", "agresti-coull"])
@pytest.mark.parametrize("side", ["two-sided", "greater"])
def test_the_least_coverage_of_one_proportion_is_the_infimum(name, side):
    x, key = np.arange(41), f"proportion.{name}"
    done = ff.compute(ff.Binomial(np.column_stack([x, 40 - x])), key, alternative=side)
    beside = np.add.outer([-1e-10, 1e-10], np.concatenate([done.lower, done.upper])).reshape(-1, 1)
    beside = beside[(beside[:, 0] > 0) & (beside[:, 0] < 1)]
    coverage = (
        stats.binom.pmf(x, 40, beside) * ((done.lower <= beside) & (beside <= done.upper))
    ).sum(axis=1)
    found = summary("binomial", 40, methods=[key], alternative=side)
    assert (found["least_coverage"], found["least_over"]) == (
        pytest.approx(coverage.min(), abs=1e-7),
        "every value",
    )


def test_a_least_coverage_says_where_it_was_sought():
    large = summary("binomial", 20_000, methods=["proportion.wilson"])
    assert large["least_coverage"] == pytest.approx(0.838, abs=1e-3)  # Brown, Cai and DasGupta
    chosen = ff.evaluate("binomial", 40, methods=["proportion.wilson"], grid=99)
    assert chosen.summary().to_records()[0]["least_coverage"] == pytest.approx(0.928, abs=1e-3)
    assert "Least coverage: on the grid" in str(chosen)
    assert "Least coverage: on the grid" in str(ff.evaluate("two_by_two", 5, methods=["rd.wald"]))
    assert "Least coverage: at the points given" in str(ff.evaluate("binomial", 5, [0.2, 0.3]))
    assert compared("4/40", "proportion.wilson")["least_coverage"] == pytest.approx(
        0.83739, abs=1e-5
    )


@pytest.mark.parametrize(
    ("kind", "n", "key", "with_it", "against"),
    [
        ("trend", (9, 9, 9), "test.cochran-armitage", (0.2, 0.3, 0.6), (0.6, 0.3, 0.2)),
        ("trend", (4, 4, 4), "test.cochran-armitage-exact", (0.2, 0.3, 0.6), (0.2, 0.6, 0.2)),
        ("stratified", [(6, 6)] * 2, "test.cmh", (0.6, 0.2, 0.5, 0.4), (0.2, 0.6, 0.5, 0.4)),
        (
            "r_by_c",
            (6, 6),
            "test.linear-by-linear",
            [(0.6, 0.3, 0.1), (0.2, 0.3, 0.5)],
            [(0.2, 0.3, 0.5), (0.6, 0.3, 0.1)],
        ),
        ("two_by_two", 12, "test.z-pooled", (0.6, 0.2), (0.2, 0.6)),
    ],
)
def test_the_wrong_direction_is_not_power(kind, n, key, with_it, against):
    for side, points in (("greater", [with_it, against]), ("less", [with_it, with_it])):
        found = ff.evaluate(kind, n, points, [key], alternative=side)
        first, second = found.to_records()
        assert (first["null_holds"], second["null_holds"]) == (side == "less", True)
        wanted = first["rejection"] if side == "greater" else None
        assert found.summary().to_records()[0]["mean_power"] == wanted


def test_size_and_power_are_each_under_their_own_heading():
    text = str(
        ff.evaluate("two_by_two", 15, [(0.6, 0.1)], ["test.boschloo"], alternative="greater")
    )
    assert "Power test.boschloo 0.6, 0.1 0.9189" in " ".join(text.split())
    assert "Size" not in text
    text = str(ff.evaluate("two_by_two", 15, [(0.6, 0.6)], ["test.boschloo"]))
    assert ("Size" in text, "Power" in text) == (True, False)
    said = run("plan", "0.4", "0.6", "-n", "50", "--alternative", "greater").prose
    assert "this is a chance of error, not a power" in said
    assert "chance of error" not in run("plan", "0.4", "0.6", "-n", "50").prose


@pytest.mark.parametrize(
    ("p", "null"), [(0.9, 0.7), (0.35, 0.2), (0.3, 0.1), (0.7, 0.5), (0.25, 0.05), (0.6, 0.4)]
)
def test_steady_from_is_the_least_steady_size(p, null):
    n = np.arange(1, 400)
    is_enough = stats.binom.sf(stats.binom.isf(0.05, n, null), n, p) >= 0.8
    found = ff.plan("binomial", p, ["test.exact"], null=null, alternative="greater").to_records()[
        -1
    ]
    assert (found["n"], found["steady_n"]) == (n[is_enough][0], n[~is_enough][-1] + 1)


def by_name(*args, **options):
    return {each["method"]: each for each in ff.plan(*args, **options).to_records()}


def test_the_formulas_for_two_groups_match_outside_values():
    found = by_name("two_by_two", (0.3, 0.1), ["test.z-pooled"], allocation=2, power=0.9)
    n = proportion.samplesize_proportions_2indep_onetail(0.2, 0.1, 0.9, ratio=2)
    za, zb = stats.norm.ppf([0.975, 0.9])
    wanted = {
        "mean-variance": n,
        "control-variance": (za * (0.09 * 1.5) ** 0.5 + zb * (0.21 + 0.045) ** 0.5) ** 2 / 0.04,
        "quick-rule": (za + zb) ** 2 * (5 / 36 * 1.5) / 0.04,
        "continuity-corrected": n / 4 * (1 + (1 + 2 * 3 / (n * 2 * 0.2)) ** 0.5) ** 2,
    }
    assert {name: found[name]["unrounded_n"] for name in wanted} == pytest.approx(wanted)
    assert [found[name]["n"] for name in wanted] == np.ceil(list(wanted.values())).tolist()
    assert all(0.9 <= found[name]["power"] < 0.91 for name in wanted)


@pytest.mark.parametrize(
    ("args", "options", "name", "n"),
    [
        (("two_by_two", (0.6, 0.4)), {}, "continuity-corrected", 107),  # Fleiss's table A.4
        (
            ("binomial", 0.3),
            {"null": 0.1},
            "score",
            (1.959964 * 0.3 + 0.841621 * 0.21**0.5) ** 2 / 0.04,
        ),
        (
            ("paired", (0.4, 0.2, 0.1, 0.3)),
            {},
            "mcnemar",
            (1.959964 * 0.3**0.5 + 0.841621 * 0.29**0.5) ** 2 / 0.01,
        ),
        (
            ("two_by_two", (0.5, 0.5)),
            {"null": {"rd": 0.2}, "alternative": "less"},
            "farrington-manning",
            (1.644854 * 0.48**0.5 + 0.841621 * 0.5**0.5) ** 2 / 0.04,
        ),
        (
            ("two_by_two", (0.5, 0.5)),
            {"null": {"rd": 0.2}, "alternative": "less"},
            "wald",
            2.486475**2 * 12.5,
        ),
    ],
)
def test_the_other_formulas_match_their_definitions(args, options, name, n):
    found = by_name(*args, **options)[name]
    assert found["n" if isinstance(n, int) else "unrounded_n"] == pytest.approx(n, rel=1e-5)


def test_a_case_control_plan_leads_with_a_sound_formula_and_shows_each_ones_exact_power():
    found = by_name("two_by_two", 0.02, ["test.z-pooled"], odds_ratio=4)
    assert [(name, found[name]["n"]) for name in (next(iter(found)), "woolf")] == [
        ("mean-variance", 231),
        ("woolf", 369),
    ]
    assert [found[name]["exact_method"] for name in ("continuity-corrected", "woolf")] == [
        "test.z-pooled-cc",
        "or.woolf",
    ]
    (wanted,) = ff.evaluate(
        "two_by_two", 369, [(0.08 / 1.06, 0.02)], ["or.woolf"], null=1
    ).to_records()
    assert found["woolf"]["exact_power"] == pytest.approx(wanted["rejection"])
    ratio = by_name("two_by_two", (0.5, 0.5), n=50, null={"rr": 1.5}, alternative="less")
    assert ratio["farrington-manning"]["exact_method"] == "rr.koopman"
    assert (
        by_name("two_by_two", (0.5, 0.499), ["test.z-pooled"])["quick-rule"]["exact_power"] is None
    )


@pytest.mark.parametrize(
    "key",
    ["test.barnard", "test.boschloo", "test.barnard-csm", "test.z-unpooled", "test.santner-snell"],
)
@pytest.mark.parametrize("side", ["two-sided", "greater"])
def test_a_case_control_study_samples_its_columns(key, side):
    counts = np.array([[[3, 1], [17, 39]], [[2, 5], [9, 4]]])
    found = ff.compute(ff.TwoByTwo(counts, design="case-control"), key, alternative=side)
    turned = ff.compute(ff.TwoByTwo(counts.swapaxes(1, 2)), key, alternative=side)
    assert found.p_value == pytest.approx(turned.p_value)


def test_a_case_control_design_is_evaluated_as_it_is_sampled():
    table = ff.TwoByTwo([[3, 1], [47, 199]], design="case-control")
    assert ff.compute(table, "test.barnard").p_value == pytest.approx(0.017, abs=5e-4)
    empty = ff.TwoByTwo([[3, 0], [47, 0]], design="case-control")
    assert ff.compute(empty, "test.barnard-unpooled").p_value == 1
    asked = ("two_by_two", (6, 30), [(0.1, 0.1)], ["test.barnard", "rd.wald"])
    test, difference = ff.evaluate(*asked, design="case-control").to_records()
    assert test["rejection"] == ff.evaluate(*asked).to_records()[0]["rejection"]
    assert difference["status"] == "skipped"


def delta_variance(effect, groups, sizes):
    """Of an effect's estimate, by numerical derivatives over independent multinomials."""
    groups, total = np.array(groups, float), 0
    for i, (p, n) in enumerate(zip(groups, sizes, strict=True)):
        steps = np.zeros((len(p), *groups.shape))
        steps[:, i] = 1e-6 * np.eye(len(p))
        slopes = np.array([effect(groups + h) - effect(groups - h) for h in steps]) / 2e-6
        total += (p @ slopes**2 - (p @ slopes) ** 2) / n
    return total


@pytest.mark.parametrize(
    ("kind", "at", "name", "null", "effect"),
    [
        ("two_by_two", (0.3, 0.2), "wald", {"rd": -0.05}, lambda p: p[0, 0] - p[1, 0] + 0.05),
        (
            "paired",
            (0.3, 0.25, 0.1, 0.35),
            "wald",
            {"rd": -0.05},
            lambda p: p[0, 1] - p[0, 2] + 0.05,
        ),
        (
            "paired",
            (0.3, 0.25, 0.1, 0.35),
            "wald",
            {"or": 1.2},
            lambda p: np.log(p[0, 1] / p[0, 2] / 1.2),
        ),
        (
            "paired",
            (0.3, 0.25, 0.1, 0.35),
            "wald",
            {"rr": 0.9},
            lambda p: np.log(p[0, :2].sum() / p[0, ::2].sum() / 0.9),
        ),
        (
            "two_by_two",
            (0.3, 0.2),
            "farrington-manning",
            {"rd": -0.05},
            lambda p: p[0, 0] - p[1, 0] + 0.05,
        ),
        (
            "two_by_two",
            (0.3, 0.2),
            "farrington-manning",
            {"rr": 0.8},
            lambda p: p[0, 0] - 0.8 * p[1, 0],
        ),
        (
            "two_by_two",
            (0.3, 0.2),
            "woolf",
            {"or": 0.8},
            lambda p: np.log(p[0, 0] * p[1, 1] / (p[0, 1] * p[1, 0] * 0.8)),
        ),
    ],
)
def test_a_margins_formula_has_the_delta_methods_variances(kind, at, name, null, effect):
    sizes = (1, 3) if kind == "two_by_two" else (1,)
    truth = at_null = np.array([[p, 1 - p] for p in at] if len(sizes) == 2 else [at])
    if name == "farrington-manning":
        weights = np.array(sizes)[:, np.newaxis]
        at_null = numerics.restricted_groups(*next(iter(null.items())), truth * weights) / weights
    if name == "woolf":  # the controls' odds are 1/4, so the cases' are 1/5
        at_null = np.array([[1 / 6, 5 / 6], truth[1]])
    lead = effect(truth) * 40**0.5 - 1.644854 * delta_variance(effect, at_null, sizes) ** 0.5
    found = by_name(kind, at, n=40, allocation=sizes[-1], null=null, alternative="greater")
    assert found[name]["power"] == pytest.approx(
        stats.norm.cdf(lead / delta_variance(effect, truth, sizes) ** 0.5), rel=1e-5
    )


@pytest.mark.parametrize(
    ("kind", "at", "variance"),
    [
        ("binomial", 0.3, 0.21),
        ("two_by_two", (0.3, 0.2), 0.37),
        ("paired", (0.3, 0.25, 0.1, 0.35), 0.3275),
    ],
)
def test_a_margin_of_error_has_the_wald_formula_alone(kind, at, variance):
    found, *others = ff.plan(kind, at, margin_of_error=0.2).to_records()
    assert (found["method"], found["unrounded_n"]) == (
        "wald",
        pytest.approx(variance * 1.959964**2 / 0.04),
    )
    assert {each["basis"] for each in others} == {"exact"}


def test_a_null_of_no_effect_keeps_the_formulas_for_equal_risks():
    assert "mean-variance" in by_name("two_by_two", (0.6, 0.2), n=20, null={"or": 1})
    found = by_name("binomial", 0.8, ["test.score"], n=20)["score"]
    assert found["power"] == pytest.approx(stats.norm.cdf((0.3 * 20**0.5 - 0.979982) / 0.4))


def test_few_points_are_each_shown_and_several_are_summarised():
    one, few, many = (
        str(ff.evaluate("binomial", 9, np.linspace(0.2, 0.7, k), ["proportion.wald"]))
        for k in (1, 12, 13)
    )
    assert [("Miss low" in text, "Mean coverage" in text) for text in (one, few, many)] == [
        (True, False),
        (True, True),
        (False, True),
    ]


@pytest.mark.parametrize(
    ("kind", "sizes", "key", "options"),
    [
        ("binomial", [30, 12, 21], "proportion.wilson", {}),
        ("two_by_two", [(9, 9), (4, 15), (6, 6)], "test.pearson", {"grid": 4}),
    ],
)
def test_a_pooled_summary_has_the_worst_and_the_mean_of_its_sizes(kind, sizes, key, options):
    found = ff.evaluate(kind, sizes, methods=[key], **options)
    each, (whole,) = found.summary().to_records(), found.summary(pool=True).to_records()
    ways = {
        "least_coverage": min,
        "greatest_size": max,
        "mean_coverage": np.mean,
        "mean_power": np.mean,
    }
    wanted = {
        name: way([x[name] for x in each])
        for name, way in ways.items()
        if each[0][name] is not None
    }
    assert len(wanted) == 2
    assert {name: whole[name] for name in wanted} == pytest.approx(wanted)
    assert whole["least_over"] == each[0]["least_over"]


def test_a_pool_says_if_one_size_was_simulated_or_skipped():
    found = ff.evaluate(
        "two_by_two", [(3, 3), (10**6, 10**6)], [(0.5, 0.4)], ["rd.wald", "rd.chan-zhang"]
    )
    wald, exact = found.summary(pool=True).to_records()
    assert (wald["status"], wald["simulations"]) == ("ok", 10_000)
    assert (exact["status"], exact["mean_coverage"]) == ("skipped", None)


def test_with_no_formula_a_plan_still_knows_a_size_from_a_power():
    def notes(at):
        (answer,) = ff.plan("one_way", at, ["test.pearson"], n=8).to_records()
        return answer["notes"]

    assert "chance of error, not a power" in notes((0.25,) * 4)[0]
    assert notes((0.7, 0.1, 0.1, 0.1)) == []
    with pytest.raises(ff.InputError, match="no size gives that power"):
        ff.plan("one_way", (0.25,) * 4, ["test.pearson"])


@pytest.mark.parametrize(
    ("kind", "counts"),
    [
        ("two_by_two", [[6, 14], [2, 9]]),
        ("stratified", [[[6, 14], [2, 9]], [[12, 5], [7, 21]], [[3, 3], [1, 8]]]),
    ],
)
def test_every_method_of_a_case_control_study_is_the_one_that_is_evaluated(kind, counts):
    def numbers(row):
        return np.array([row.estimate, row.lower, row.upper, row.p_value], dtype=float)

    sampled = ff.compare(ff.table(kind, np.swapaxes(counts, -1, -2)), "*")
    rows = ff.compare(ff.table(kind, counts, design="case-control"), "*")
    computed = [row for row in rows if row.status != "skipped"]
    assert len(computed) > 15
    for row in computed:
        wanted = numbers(sampled[row.method])
        np.testing.assert_allclose(numbers(row), wanted, rtol=1e-6, err_msg=row.method)

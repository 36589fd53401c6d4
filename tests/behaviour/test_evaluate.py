import concurrent.futures
import itertools
import math

import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from fourfold_tools.evaluate import enumeration
from tests.helpers import compositions, refusal, row, run, two_groups


def by_hand(outcomes, key, truth, **options):
    """The definitions, a table at a time, from (table, probability) pairs."""
    rows = [(row(table, key, **options), weight) for table, weight in outcomes]
    alpha = 1 - options.get("level", 0.95)

    def chance(holds):
        return sum(weight for result, weight in rows if holds(result))

    if key.startswith("test."):
        return {
            "rejection": chance(lambda r: r.p_value is not None and r.p_value <= alpha),
            "undefined": chance(lambda r: r.p_value is None),
        }
    undefined = chance(lambda r: r.lower is None)
    rows = [(result, weight) for result, weight in rows if result.lower is not None]
    return {
        "coverage": chance(lambda r: r.lower <= truth <= r.upper),
        "miss_low": chance(lambda r: truth < r.lower),
        "miss_high": chance(lambda r: truth > r.upper),
        "width": sum((r.upper - r.lower) * weight for r, weight in rows) / (1 - undefined),
        "undefined": undefined,
    }


def check(kind, n, point, outcomes, key, truth, **options):
    (found,) = ff.evaluate(kind, n, [point], [key], **options).to_records()
    wanted = by_hand(outcomes, key, truth, **options)
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, abs=1e-12)
    assert (found["at"], found["simulations"]) == (point, None)


@pytest.mark.parametrize("options", [{}, {"level": 0.8, "alternative": "less"}])
@pytest.mark.parametrize(
    ("key", "truth"),
    [
        ("rd.wald", -0.35),
        ("rr.koopman", 0.3),
        ("or.gart", 3 / 17),
        ("pf.katz", 0.7),
        ("par.wald", 2.9 / 10 - 0.5),
        ("test.fisher", None),
        ("test.z-unpooled", None),
    ],
)
def test_two_groups_against_a_separate_enumeration(key, truth, options):
    outcomes = [
        (ff.TwoByTwo(t), stats.binom.pmf(t[0][0], 6, 0.15) * stats.binom.pmf(t[1][0], 4, 0.5))
        for t in two_groups(6, 4)
    ]
    check("two_by_two", (6, 4), (0.15, 0.5), outcomes, key, truth, **options)


@pytest.mark.parametrize(
    ("key", "options"), [("proportion.wilson", {}), ("test.wald", {"null": 0.6})]
)
def test_a_binomial_against_a_separate_enumeration(key, options):
    outcomes = [(ff.Binomial([x, 14 - x]), stats.binom.pmf(x, 14, 0.2)) for x in range(15)]
    check("binomial", 14, 0.2, outcomes, key, 0.2, **options)


@pytest.mark.parametrize(
    ("key", "truth"),
    [("rd.tango", 0.2), ("or.test-based", 3), ("rr.wald", 1.4), ("test.mcnemar", None)],
)
def test_pairs_against_a_separate_enumeration(key, truth):
    point = (0.4, 0.3, 0.1, 0.2)
    outcomes = [
        (ff.Paired([x[:2], x[2:]]), stats.multinomial.pmf(x, 6, point)) for x in compositions(6, 4)
    ]
    check("paired", 6, point, outcomes, key, truth)


def test_a_number_needed_to_treat_covers_when_its_difference_does():
    difference, needed = (
        ff.evaluate("two_by_two", 12, methods=["rd.newcombe", "nnt.newcombe"], grid=9)
        .summary()
        .to_records()
    )
    assert needed["mean_coverage"] == pytest.approx(difference["mean_coverage"])


def test_boschloos_published_powers():
    at = [(0.3, 0.1), (0.6, 0.1), (0.7, 0.2), (0.8, 0.2)]
    found = ff.evaluate(
        "two_by_two", n=(15, 15), at=at, methods=["test.boschloo"], alternative="greater"
    )
    assert [round(record["rejection"], 4) for record in found.to_records()] == [
        0.3531,
        0.9189,
        0.8962,
        0.9744,
    ]


@pytest.mark.parametrize(
    ("kind", "n", "grid"),
    [("binomial", [7, 30], 499), ("two_by_two", (9, 7), 39), ("paired", 12, 19)],
)
def test_exact_methods_never_cover_less_than_their_level_or_exceed_their_size(kind, n, grid):
    exact = [method.key for method in ff.methods(kind) if "exact" in method.traits]
    for record in ff.evaluate(kind, n, methods=exact, grid=grid).summary().to_records():
        assert (
            record["greatest_size"] <= 0.05
            if record["method"].startswith("test.")
            else record["least_coverage"] >= 0.95
        )


def test_the_summary_is_that_of_the_records():
    found = ff.evaluate("two_by_two", [(5, 8), (6, 6)], methods=["rd.wald", "test.pearson"], grid=9)
    for summary in found.summary().to_records():
        records = [
            r
            for r in found.to_records()
            if (r["method"], r["n"]) == (summary["method"], summary["n"])
        ]
        if summary["method"] == "rd.wald":
            coverage = {record["at"]: record["coverage"] for record in records}
            assert (
                summary["least_coverage"]
                == coverage[summary["least_at"]]
                == pytest.approx(min(coverage.values()))
            )
            assert summary["mean_width"] == pytest.approx(
                sum(record["width"] for record in records) / 81
            )
        else:
            on_the_grid = max(r["rejection"] for r in records if r["at"][0] == r["at"][1])
            assert on_the_grid - 1e-12 <= summary["greatest_size"] < 1.02 * on_the_grid


def test_an_interval_with_a_margin_has_a_size_and_a_power():
    at = [(0.3, 0.2), (0.2, 0.2)]
    size, power = ff.evaluate(
        "two_by_two", 60, at, ["rd.mee"], null=0.1, alternative="less"
    ).to_records()
    assert (size["null_holds"], power["null_holds"]) == (True, False)
    assert size["rejection"] == pytest.approx(size["miss_high"])
    assert power["rejection"] > 5 * size["rejection"]


def binomials(sizes, risks, shape):
    for events in itertools.product(*(range(n + 1) for n in sizes)):
        weight = math.prod(stats.binom.pmf(events, sizes, risks))
        yield np.reshape([(x, n - x) for x, n in zip(events, sizes, strict=True)], shape), weight


def multinomials(sizes, rows, shape):
    for counts in itertools.product(*(compositions(n, len(rows[0])) for n in sizes)):
        weight = math.prod(map(stats.multinomial.pmf, counts, sizes, rows))
        yield np.reshape(counts, shape), weight


@pytest.mark.parametrize(
    ("kind", "n", "point", "outcomes", "key", "truth"),
    [
        (
            "trend",
            (3, 2, 4),
            (0.1, 0.3, 0.5),
            binomials((3, 2, 4), (0.1, 0.3, 0.5), (3, 2)),
            "slope.wald",
            0.2,
        ),
        (
            "stratified",
            (2, 3, 3, 2),
            (0.5, 0.25, 0.75, 0.5),
            binomials((2, 3, 3, 2), (0.5, 0.25, 0.75, 0.5), (2, 2, 2)),
            "rd.mantel-haenszel",
            0.25,
        ),
        (
            "one_way",
            8,
            (0.5, 0.25, 0.25),
            multinomials([8], [(0.5, 0.25, 0.25)], (3,)),
            "test.pearson",
            None,
        ),
        (
            "r_by_c",
            (4, 3),
            (0.5, 0.5, 0.0, 0.2, 0.3, 0.5),
            multinomials((4, 3), [(0.5, 0.5, 0), (0.2, 0.3, 0.5)], (2, 3)),
            "test.pearson",
            None,
        ),
    ],
)
def test_every_kind_is_enumerated_as_the_definition_has_it(kind, n, point, outcomes, key, truth):
    tables = [(ff.table(kind, counts), weight) for counts, weight in outcomes]
    check(kind, n, point, tables, key, truth, level=0.8)


def test_only_a_method_too_slow_to_enumerate_is_simulated():
    assert {
        record["simulations"]
        for record in ff.evaluate("trend", (10, 10, 10, 5, 2), [(0.2,) * 5], "slope").to_records()
    } == {None}
    ff.register("test.slow", kind="trend", cost=0.05)(lambda table, options: ff.Values(p_value=0.5))
    found = ff.evaluate("trend", (30, 30, 30), [(0.5,) * 3], ["test.cochran-armitage", "test.slow"])
    assert [record["simulations"] for record in found.to_records()] == [None, 10_000]
    assert "exact, by enumeration; but for test.slow, simulated" in " ".join(str(found).split())


def test_a_method_that_fails_only_on_unlikely_tables_is_simulated():
    ff.register("test.shy", kind="one_way")(lambda t, o: ff.Values(p_value=1 / int(t.counts[0])))
    (found,) = ff.evaluate("one_way", 40, [(0.5, 0.25, 0.25)], ["test.shy"]).to_records()
    assert (found["status"], found["simulations"]) == ("ok", 10_000)


def test_simulation_is_seeded_labelled_and_near_the_enumeration():
    (exact,) = ff.evaluate("two_by_two", (20, 25), [(0.5, 0.2)], ["test.pearson"]).to_records()
    first, again, other = (
        ff.evaluate(
            "trend",
            (20, 25),
            [(0.5, 0.2)],
            ["test.cochran-armitage"],
            seed=seed,
            simulations=10_000,
        )
        for seed in (1, 1, 2)
    )
    assert first.to_records() == again.to_records() != other.to_records()
    (found,) = first.to_records()
    assert found["standard_error"] == pytest.approx(
        math.sqrt(found["rejection"] * (1 - found["rejection"]) / 10_000)
    )
    assert abs(found["rejection"] - exact["rejection"]) < 4 * found["standard_error"]
    assert "simulated, 10,000 tables a point, seed 1" in " ".join(str(first).split())


@pytest.mark.parametrize(
    ("kind", "n", "point", "key"),
    [
        ("one_way", 300_000, (0.2, 0.3, 0.5), "proportion.goodman"),
        ("stratified", [(200, 200), (150, 250)], (0.4, 0.2, 0.6, 0.4), "rd.mantel-haenszel"),
        ("r_by_c", (200, 200), [(0.2, 0.3, 0.5), (0.4, 0.3, 0.3)], "association.gamma"),
        ("trend", (200, 200, 200), (0.2, 0.3, 0.4), "slope.wald"),
        ("two_by_two", 10**7, (0.3, 0.2), "rr.katz"),
    ],
)
def test_large_sample_intervals_cover_at_about_their_level(kind, n, point, key):
    (found,) = ff.evaluate(kind, n, [point], [key]).to_records()
    assert (found["simulations"], found["coverage"]) == (10_000, pytest.approx(0.95, abs=0.015))


def test_leaving_out_improbable_tables_changes_nothing(monkeypatch):
    def coverage():
        return ff.evaluate("two_by_two", 300, [(0.05, 0.5)], ["rd.wald"]).to_records()[0][
            "coverage"
        ]

    pruned = coverage()
    monkeypatch.setattr(enumeration.enumerated, "__defaults__", (1e-140,))
    assert pruned == pytest.approx(coverage(), abs=1e-14)


def test_results_do_not_depend_on_the_workers():
    def records(**workers):
        return ff.evaluate(
            "two_by_two", (9, 7), methods=["rd.mee", "test.barnard"], grid=5, **workers
        ).to_records()

    with concurrent.futures.ThreadPoolExecutor(3) as threads:
        assert records() == records(jobs=2) == records(executor=threads)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("-n 400 -m rd.chan-zhang", "Leave out rd.chan-zhang"),
        ("-n 100000 -m rd.wald", "fewer simulations"),
        ("-n 20 --grid 5000", "from 1 to 1,000"),
        ("-n 20 --at 0.1,1.2", "outside 0 to 1"),
        ("-n 20 --at 0.1", "the two groups' risks"),
        ("-n 20 --at 0.1,0.2 --grid 9", "not both"),
        ("-n 0", "whole number"),
        ("-n 5,6,7", "does not fit"),
        ("--kind paired -n 9 --at 0.5,0.5,0.5,0.5", "add up to 1"),
        ("--kind trend -n 5,5,5", "no grid"),
        ("-n 5 --jobs 0", "jobs"),
    ],
)
def test_bad_or_hopeless_requests_are_refused(words, says):
    assert says in refusal("evaluate", *words.split())


def test_the_command_gives_a_record_for_each_size_and_point():
    found = run(
        "evaluate",
        "-n",
        5,
        "-n",
        "6,7",
        "--at",
        "0.1,0.3",
        "--at",
        "0.5,0.5",
        "-m",
        "rd.wald",
        "--format",
        "json",
    ).json
    assert [(r["n"], r["at"]) for r in found["results"]] == list(
        itertools.product([[5, 5], [6, 7]], [[0.1, 0.3], [0.5, 0.5]])
    )


@pytest.mark.parametrize(
    "words",
    [
        "4/12",
        "3 5 9",
        "--kind paired 2 4 6 1",
        "1/5 2/5 3/5 --kind trend",
        "--kind stratified 1/3 3/7 5/11 7/15",
        "2,4;2,3;1,1",
        "7/14 1/14 --design case-control",
    ],
)
def test_compare_evaluates_every_kind_at_its_own_sizes(words):
    records = run("compare", *words.split(), "--evaluate", "--format", "json").json["results"]
    sizes = [record["size"] for record in records if record["method"].startswith("test.")]
    assert sizes
    assert all(0 <= size < 0.2 for size in sizes)

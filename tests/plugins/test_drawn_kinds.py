"""Kinds that draw their own tables, and kinds whose subjects are not their counts."""

import csv
import itertools
import math

import attrs
import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from fourfold.kernel.table import subjects_of
from fourfold.testing import checks
from tests.helpers import ROOT, refusal, run

PLUGIN = ("--plugin", ROOT / "docs" / "examples" / "litters.py")
LITTERS = (*PLUGIN, "--kind", "litters")


def records(*words):
    return run("evaluate", *LITTERS, *words, "--format", "csv").out


def herds(draw, subjects=None, **sampling):
    """A kind with a row for each herd, and an interval of ±0.1 about the pooled share."""

    @ff.register
    @attrs.frozen
    class Herds(ff.Table):
        kind = "herds"
        shape = (None, 2)
        about = ff.Kind(
            axes=[ff.Axis("groups"), ff.Axis("outcomes")],
            subjects=subjects,
            sampling=ff.Sampling(draw=draw, **sampling),
        )
        arms: tuple[str, ...] | None = ff.attribute("labels", axis=-2)

    @ff.register("proportion.near", kind="herds", vectorised=True, traits=["exact"])
    def near(table, options):
        share = table.counts[..., 0].sum(axis=1) / table.total
        return ff.Values(estimate=share, lower=share - 0.1, upper=share + 0.1)

    return Herds


def all_or_none(rng, sizes, point, draws):
    events = 5 * (rng.random((draws, sizes[0])) < point[0])
    return np.stack([events, 5 - events], axis=-1)


def test_coverage_is_that_of_the_beta_binomial():
    litters, pups, risk, rho = 3, 4, 0.3, 0.4
    mass = stats.betabinom(pups, risk * (1 / rho - 1), (1 - risk) * (1 / rho - 1)).pmf(range(5))
    wanted = 0
    for events in itertools.product(range(pups + 1), repeat=litters):
        limits = stats.binomtest(sum(events), litters * pups).proportion_ci(method="wilson")
        wanted += mass[list(events)].prod() * (limits.low <= risk <= limits.high)
    header, line = records("-n", "3,4", "--at", "0.3,0.4", "-m", "proportion.by-pup").splitlines()
    found = dict(zip(*csv.reader([header, line]), strict=True))
    coverage, error = float(found["coverage"]), float(found["standard_error"])
    assert error == pytest.approx(math.sqrt(coverage * (1 - coverage) / 10_000))
    assert abs(coverage - wanted) < 3 * error < 0.95 - wanted


def test_the_screen_says_that_it_simulated_and_what_the_sizes_are():
    said = run("evaluate", *LITTERS, "-n", "20,8", "--simulations", "200").prose
    assert "n = 20, 8 (litters, pups in each)" in said
    assert "at 16 points: simulated, 200 tables a point, seed 0" in said


def test_a_document_names_no_other_model_and_no_groups():
    asked = ("-n", "20,8", "-n", "9,9", "--at", "0.3,0.2", "--simulations", "200")
    said = run("evaluate", *LITTERS, *asked, "--format", "html").prose.replace("\xa0", " ")
    assert "litters, pups in each" in said
    assert "multinomial" not in said
    assert "20 v" not in said
    assert "9 each" not in said


def test_a_points_tables_depend_on_the_seed_alone():
    asked = ("-n", "6,5", "--simulations", "500", "-m", "proportion.by-pup", "--at", "0.3,0.2")
    alone = records(*asked)
    assert records(*asked, "--jobs", "2") == alone
    assert alone.splitlines()[1] in records("--at", "0.5,0.1", *asked)
    assert records(*asked, "--seed", "1") != alone


def test_a_stated_null_gives_size_and_power():
    herds(all_or_none, truths={"proportion": lambda table, points: points[:, 0]})
    size, power = ff.evaluate("herds", 4, [[0.5], [0.9]], null={"proportion": 0.5}).to_records()
    assert (size["null_holds"], power["null_holds"]) == (True, False)
    for found, risk in ((size, 0.5), (power, 0.9)):
        assert found["rejection"] == pytest.approx(1 - stats.binom.pmf(2, 4, risk), abs=0.02)


def test_with_no_truth_there_is_no_coverage_and_no_size():
    herds(all_or_none)
    (found,) = ff.evaluate("herds", 4, [0.5], null={"proportion": 0.5}).to_records()
    assert (found["coverage"], found["null_holds"]) == (None, None)
    assert found["notes"] == ["The target has no true value at this point."]


@pytest.mark.parametrize("truth", [lambda table, points: 0.5, lambda table, points: points])
def test_a_truth_of_the_wrong_shape_fails_its_row(truth):
    herds(all_or_none, truths={"proportion": truth})
    (found,) = ff.evaluate("herds", 4, [0.5, 0.2]).to_records()
    assert (found["status"], "truth" in found["notes"][0]) == ("failed", True)


def test_a_draw_can_give_attributes_that_follow_from_the_sizes():
    def two_arms(rng, sizes, point, draws):
        arms = ["a"] * sizes[0] + ["b"] * sizes[1]
        return all_or_none(rng, [len(arms)], point, draws), {"arms": arms}

    herds(two_arms, sizes=["first", "second"])
    seen = set()

    @ff.register("test.looks", kind="herds", vectorised=True)
    def looks(table, options):
        seen.add("".join(table.arms))
        return ff.Values(p_value=np.ones(len(table.counts)))

    ff.evaluate("herds", [(2, 1), (1, 3)], [0.5], "test.looks", simulations=20, jobs=1)
    assert seen == {"aab", "abbb"}
    with pytest.raises(ff.InputError, match="sets its own arms"):
        ff.evaluate("herds", (2, 1), [0.5], arms=["x", "y", "z"])


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda rng, n, at, draws: np.ones((4, 2)), "shape 4×2 where 8×any×2 was asked for"),
        (lambda rng, n, at, draws: np.ones((1, 4, 2)), "shape 1×4×2 where 8×any×2"),
        (lambda rng, n, at, draws: np.full((draws, 4, 2), 0.5), "0.5 is not a whole number"),
        (lambda rng, n, at, draws: -np.ones((draws, 4, 2)), "did not give counts .*negative"),
        (lambda rng, n, at, draws: None, "did not give counts"),
        (lambda rng, n, at, draws: np.ones((draws, 2 + draws, 2)), "differ in shape"),
        (lambda rng, n, at, draws: np.zeros((draws, 4, 2)), "No herds table .* all zeros"),
        (lambda rng, n, at, draws: at[3], "draw of the kind herds failed: IndexError"),
    ],
)
def test_a_faulty_draw_is_named(draw, message):
    herds(draw)
    with pytest.raises(ff.InputError, match=message):
        ff.evaluate("herds", 4, [0.5], simulations=50)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("evaluate -n 20 --at 0.3,0.2", "Give (litters, pups in each)"),
        ("evaluate -n 20,8,2 --at 0.3,0.2", "Give (litters, pups in each)"),
        ("evaluate -n 20,8 --at 0.3", "Each is the risk and the correlation"),
        ("evaluate -n 20,8 --at 0.3,0.2 --at 0.3,2", "a correlation from 0 to under 1"),
        ("evaluate -n 20,8 --random 5", "no range to draw from"),
        ("evaluate -n 20,8 --effect rd=0.1", "no line of fixed effect"),
        ("plan 0.3 0.2", "is simulated, so it has no exact plan"),
        ("compare 3/10 1/8 --evaluate", "Use fourfold evaluate --kind litters"),
    ],
)
def test_what_cannot_honour_the_draw_refuses(words, message):
    command, *rest = words.split()
    assert message in refusal(command, *LITTERS, *rest)


def test_the_kit_does_not_check_exactness_under_another_model():
    herds(all_or_none)
    (family,) = {method.family for method in ff.methods("herds")}
    (check,) = (each for each in checks(family) if each.name == "is-exact")
    assert "draws its own tables" in check.unchecked()


def test_fields_that_would_be_ignored_are_refused():
    with pytest.raises(ff.InputError, match="with draw has no use for by_columns"):
        ff.Sampling(draw=all_or_none, by_columns=True)
    with pytest.raises(ff.InputError, match="without draw has no use for sizes"):
        ff.Sampling(sizes=["herds"])


@pytest.mark.parametrize("format", ["text", "markdown", "html"])
def test_n_is_of_subjects(format):
    said = run("compare", *LITTERS, "3/10", "1/8", "6/9", "--format", format).prose
    assert "Litters, N = 3." in said.replace("\xa0", " ")


def test_a_journal_table_counts_subjects():
    kind = herds(all_or_none, subjects=lambda table: len(table.counts))
    tables = {"North": kind([[30, 7], [10, 7]]), "South": kind([[3, 7], [1, 7], [2, 2]])}
    lines = [line.split()[:2] for line in ff.compare(tables).render().splitlines()]
    assert ["North", "2"] in lines
    assert ["South", "3"] in lines


@pytest.mark.parametrize("number", [2.5, -1, math.nan, [1, 2]])
def test_subjects_are_one_whole_number(number):
    kind = herds(all_or_none, subjects=lambda table: number)
    with pytest.raises(ff.InputError, match=r"kind herds gives .* as its number of subjects"):
        subjects_of(kind([[1, 2], [3, 4]]))


def test_a_draw_that_ignores_the_generator_is_refused():
    own = np.random.default_rng(1)
    herds(lambda rng, n, at, draws: own.integers(1, 99, (draws, 4, 2)))
    with pytest.raises(ff.InputError, match="elsewhere than rng"):
        ff.evaluate("herds", 4, [0.5], simulations=50)


def test_the_kit_tries_the_draw():
    herds(lambda rng, n, at, draws: -np.ones((draws, 4, 2)), coordinates=["Risk"])
    (check,) = (x for x in ff.testing.checks("tests") if x.name == "kind-is-sampled")
    assert "did not give counts" in check.fault()

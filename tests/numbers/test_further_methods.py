"""What the reference rows cannot hold: notes, skipped rows, views, and checks by brute force."""

import itertools

import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from tests.helpers import row, run

THREE = [[[8, 12], [4, 16]], [[10, 5], [6, 9]], [[3, 9], [2, 14]]]
SPARSE = [[[5, 7], [3, 9]], [[0, 0], [4, 6]], [[6, 2], [4, 5]], [[0, 8], [0, 7]], [[1, 0], [0, 3]]]


@pytest.mark.parametrize(
    ("table", "key", "status", "says"),
    [
        (ff.Stratified(THREE), "or.reml", "caution", "poorly estimated from 3 strata"),
        (ff.Stratified(THREE), "or.reml", "caution", "on the log scale, is 0"),
        (ff.Stratified(THREE), "or.reml-hartung-knapp", "caution", "narrower than or.reml"),
        (ff.Stratified(SPARSE), "rr.reml", "caution", "left out for an empty margin: 2"),
        (ff.Stratified(SPARSE), "homogeneity.cochran-q-rr", "caution", "for a zero cell: 1"),
        (ff.Stratified(THREE[:1]), "rd.reml", "caution", "Fewer than two strata"),
        (ff.Stratified(THREE, design="case-control"), "test.minimum-risk", "skipped", "risks"),
        (ff.Stratified([[[0, 5], [1, 4]]] * 2), "rd.newcombe", "caution", "−1 to 1"),
        (ff.RByC([[1, 2], [3, 4], [5, 6]]), "win-odds.logit", "skipped", "exactly two rows"),
        (ff.RByC([[1, 2], [3, 4], [5, 6]]), "test.wilcoxon-mann-whitney-exact", "skipped", "two"),
        (ff.RByC([[12, 0], [0, 0], [0, 14]]), "superiority.logit", "caution", "do not overlap"),
        (ff.RByC([[16, 5, 6], [6, 7, 19]]), "win-odds.logit", "ok", "in the earlier columns"),
        (ff.RByC([[16, 5], [6, 19]], row_labels=["B", "A"]), "win-odds.logit", "ok", '"B" lies'),
        (ff.RByC([[30, 2, 30], [5, 50, 5]]), "or.proportional-odds", "caution", "not proportional"),
        (ff.RByC([[30, 30], [10, 50]]), "association.lambda", "caution", "largest counts tie"),
        (ff.OneWay([1, 0]), "proportion.sison-glaz", "caution", "the estimate itself"),
    ],
)
def test_a_row_says(table, key, status, says):
    found = next(iter(ff.compare(table, key)))
    assert (found.status, says in " ".join(found.notes)) == (status, True)


def test_unequal_effects_point_to_random_effects():
    table = ff.Stratified([[[80, 20], [20, 80]], [[20, 80], [80, 20]]])
    for target in ("rd", "rr", "or"):
        notes = row(table, f"{target}.mantel-haenszel").notes
        assert f"{target}.reml-hartung-knapp" in " ".join(notes)


def test_ordinal_methods_join_the_view_only_when_the_columns_are_known_to_be_ordered():
    counts = [[16, 5, 6], [6, 7, 19]]
    assert "win-odds.logit" not in ff.compare(ff.RByC(counts))
    assert "win-odds.logit" in ff.compare(ff.RByC(counts, column_scores=[1, 2, 3]))
    assert "test.kruskal-wallis" in ff.compare(ff.RByC(counts * 2, column_scores=[0, 1, 5]))
    for labels, is_shown in (("mild moderate severe", True), ("cat dog owl", False)):
        subjects = {"arm": ["drug"] * 3 + ["placebo"] * 3, "y": labels.split() * 2}
        table = ff.read(subjects, group="arm", outcome="y")
        assert ("test.wilcoxon-mann-whitney" in ff.compare(table)) == is_shown


@pytest.mark.parametrize("side", ["two-sided", "greater", "less"])
def test_the_exact_linear_by_linear_test_matches_every_permutation(side):
    counts, u, v = np.array([[2, 1, 0], [0, 1, 1], [1, 0, 2]]), [0, 5, 2], [-1, 3, 4]
    x, y = np.repeat(u, counts.sum(axis=1)), np.repeat(v, counts.sum(axis=0))
    sums = np.array(list(itertools.permutations(y))) @ x - x.sum() * y.mean()
    seen = u @ counts @ v - x.sum() * y.mean()
    wanted = {"two-sided": abs(sums) >= abs(seen), "greater": sums >= seen, "less": sums <= seen}
    table = ff.RByC(counts, row_scores=u, column_scores=v)
    found = row(table, "test.linear-by-linear-exact", alternative=side)
    assert found.p_value == pytest.approx(wanted[side].mean(), rel=1e-12)


def test_the_rank_tests_match_scipy():
    counts = np.array([[11, 2, 0, 1, 0], [3, 1, 4, 2, 1]])
    samples = [np.repeat(range(5), each) for each in counts]
    for key, peer in (
        ("wilcoxon-mann-whitney-cc", stats.mannwhitneyu),
        ("brunner-munzel", stats.brunnermunzel),
    ):
        assert row(ff.RByC(counts), f"test.{key}").p_value == pytest.approx(peer(*samples).pvalue)


def test_minimum_risk_is_judged_against_the_mean_weighted_by_size():
    n, at = [(1000, 19000), (5000, 5000)], [(0.6, 0.1, 0.3, 0.3)]
    found = ff.evaluate("stratified", n, at, ["rd.minimum-risk"], simulations=2000)
    assert found.to_records()[0]["coverage"] == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize(
    ("text", "some", "not_this"),
    [
        ("kappa", ["agreement.kappa", "chance.kappa", "agreement.kappa-linear"], "rd.wald"),
        ("equivalence", ["rd.miettinen-nurminen", "rr.koopman", "rd.tango"], "test.fisher"),
        (
            "BinomDiffCI",
            ["rd.haldane", "rd.brown-li", "rd.wald", "rd.mee", "rd.newcombe"],
            "rr.katz",
        ),
        ("random effects", ["or.reml", "rd.dersimonian-laird"], "or.peto"),
        ("odds ratio", ["or.woolf", "dor.fisher"], "rr.katz"),
    ],
)
def test_a_search_finds(text, some, not_this):
    found = run("methods", "--search", text, "--format", "json").json["results"]
    keys = {each["method"] for each in found}
    assert (set(some) - keys, not_this in keys) == (set(), False)


def test_the_list_opens_with_an_overview():
    opening = run("methods").prose.partition("Family")[0]
    assert opening.startswith(f"{len(ff.methods())} methods, by kind and target.")
    assert f"rate, {len(ff.methods('rate'))}: rate (9), test (4)" in opening


def test_a_search_that_starts_on_its_root_stays_there():
    table = ff.Stratified([[[0, 0], [0, 0]], [[2, 2], [14, 24]]])
    assert row(table, "or.miettinen-nurminen").estimate == pytest.approx(48 / 28)

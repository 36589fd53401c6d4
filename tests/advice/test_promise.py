"""A starred row is seldom wrong with no caution. The stars are those in the registry."""

import re

import numpy as np
import pytest

import fourfold as ff
from tests.advice.promise.ample import on_ample_designs, shares_cautioned
from tests.advice.promise.families import FAMILIES, THROWS, Family
from tests.advice.promise.hardest import HARDEST
from tests.advice.promise.measuring import Study, findings
from tests.advice.promise.search import search
from tests.advice.promise.stars import BOUNDS, Star, is_fallback, stars
from tests.helpers import ROOT, run

KINDS = sorted({star.kind for star in stars()})


def broken(found):
    """Those over their bound; if simulated, by more than two standard errors."""

    def most(finding):
        bound, tables = BOUNDS[finding.side], finding.study.simulations
        return bound + 2 * np.sqrt(bound / tables) if tables else bound

    return [(each.side, each.worst, each.place) for each in found if each.worst > most(each)]


def on_the_hardest(kind):
    return [each for study in HARDEST if study.kind == kind for each in findings(study)]


@pytest.mark.parametrize("kind", KINDS)
def test_every_star_is_measured_and_keeps_the_promise(kind):
    ample, hardest = on_ample_designs(kind, 1000), on_the_hardest(kind)
    assert [(each.side, each.worst, each.place) for each in hardest if not each.is_kept] == []
    assert broken(ample) == []
    assert max(shares_cautioned(ample).values()) < 0.05

    own = [star for star in stars() if star.kind == kind and star.sides]
    measured = {(each.star, each.side) for each in ample if each.worst > 0}
    assert {(star, side) for star in own for side in star.sides} - measured == set()
    chosen = {key for each in ample + hardest for key in each.chosen}
    assert {m.key for star in own for m in star.methods if not is_fallback(m)} - chosen == set()


def test_every_star_that_can_be_wrong_is_searched():
    middle = np.full(THROWS, 0.5)
    studies = [family.study(middle, [middle]) for family in FAMILIES]
    searched = {Star(study.kind, target) for study in studies for target in study.targets}
    assert searched == {star for star in stars() if star.sides}


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.make.__name__)
def test_a_random_design_of_each_family_keeps_the_promise(family):
    design, *truths = np.random.default_rng(FAMILIES.index(family)).random((3, *THROWS))
    study = family.study(design, truths)
    assert broken(findings(study._replace(simulations=study.simulations and 200))) == []


def test_a_new_star_is_listed_and_the_search_finds_where_it_fails():
    @ff.register("share.wald", kind="binomial", vectorised=True, rank=1)
    def wald(table, options):
        p = table.counts[:, 0] / table.total
        half = options.z * np.sqrt(p * (1 - p) / table.total)
        return ff.Values(estimate=p, lower=p - half, upper=p + half)

    def rare_events(design, truth):
        return Study("binomial", int(design.whole(20, 200)), truth.uniform(0.01, 0.5), ("share",))

    assert Star("binomial", "share") in stars()
    (found,) = search(Family(rare_events, 500, 2, 0.25))
    assert (found.is_kept, found.study.simulations) == (False, 6000)


@pytest.mark.parametrize(("side", "level"), [("two-sided", 0.95), ("greater", 0.975)])
def test_the_measure_is_the_silent_error_that_evaluate_gives(side, level):
    study = Study("two_by_two", (12, 30), [(0.3, 0.3)], ("rr", "test"))
    keys = ["rr.recommended", "test.recommended"]
    records = ff.evaluate(*study[:3], keys, alternative=side, level=level).to_records()
    wanted = [each["silent_error"] for each in records]
    assert [each.worst for each in findings(study, [side])] == pytest.approx(wanted, abs=1e-7)


def test_the_page_gives_the_promise_for_every_star():
    page = (ROOT / "docs" / "choosing.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \| `([\w-]+)` \| ([\d.]*)%? \| ([\d.]*)%? \|$", page, re.M)
    assert [Star(*each[:2]) for each in rows] == stars()
    for kind, target, *figures in rows:
        sides = Star(kind, target).sides
        for side, figure in zip(("two-sided", "greater"), figures, strict=True):
            assert bool(figure) == (side in sides)
            assert float(figure or 0) <= 100 * BOUNDS[side]


def test_a_small_group_with_no_spread_is_not_called_superior_without_a_caution():
    # Given the margins, all 20 fall in the first column with chance C(72,20)/C(80,20) = 0.088.
    found = run("compare", "20 0 0; 52 5 3", "--column-scores", "1,2,3", "--format", "json").json
    rows = {each["method"]: each for each in found["results"]}
    for target in ("superiority", "win-odds", "or"):
        assert rows[found["recommended"][target]]["status"] == "caution"


def test_the_starred_probability_of_superiority_keeps_the_promise():
    same = [(0.95, 0.03, 0.02)] * 2
    found = ff.evaluate("r_by_c", (20, 200), [same], "superiority.recommended", simulations=1000)
    assert found.to_records()[0]["silent_error"] <= 0.09

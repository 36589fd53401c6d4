"""Only a kind that says so is sampled by columns, and its rule is the one that compare uses."""

import itertools

import attrs
import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from fourfold.comparison.results import findings_of
from fourfold_tools.evaluate.near_data import behaviour_near


def starred_power(cases, controls, exposure):
    """Over every table that compare accepts; the two others show no association."""
    power = 0
    for a, b in itertools.product(range(cases + 1), range(controls + 1)):
        if 0 < a + b < cases + controls:
            table = ff.TwoByTwo([[a, b], [cases - a, controls - b]], design="case-control")
            (found,) = ff.compare(table, "test.recommended")
            chance = stats.binom.pmf([a, b], [cases, controls], exposure).prod()
            power += chance * (found.p_value <= 0.05)
    return power


def test_evaluate_and_plan_follow_the_star_of_a_case_control_study():
    wanted = starred_power(8, 12, (0.7, 0.2))
    asked = ("two_by_two", (8, 12), [(0.7, 0.2)], "test.recommended")
    (found,) = ff.evaluate(*asked, design="case-control").to_records()
    (cohort,) = ff.evaluate(*asked).to_records()
    assert (found["rejection"], found["undefined"]) == pytest.approx((wanted, 0))
    assert abs(cohort["rejection"] - wanted) > 1e-3
    planned = ff.plan(at=0.2, odds_ratio=28 / 3, n=(8, 12), methods="test.recommended")
    assert planned.to_records()[-1]["power"] == pytest.approx(wanted)


def test_a_plugins_own_design_is_left_alone():
    @ff.register
    @attrs.frozen
    class Survey(ff.Table):
        kind = "survey"
        shape = (2, 2)
        about = ff.Kind(
            axes=[ff.Axis("groups"), ff.Axis("outcomes")], sampling=ff.Sampling("binomials")
        )
        design: str | None = ff.attribute("choice", choices=["case-control"])

    seen = set()

    @ff.register("test.looks", kind="survey", vectorised=True)
    def looks(table, options):
        seen.update((table.design, *sizes) for sizes in table.counts.sum(axis=-1).tolist())
        return ff.Values(p_value=np.ones(len(table.counts)))

    found = ff.evaluate("survey", (3, 5), [(0.5, 0.5)], design="case-control", jobs=1)
    planned = ff.plan("survey", (0.5, 0.2), n=(3, 5), design="case-control", jobs=1)
    table = Survey([[1, 2], [1, 4]], design="case-control")
    behaviour_near(findings_of(ff.compare(table)))
    assert seen == {("case-control", 3, 5)}
    assert "controls" not in (found.render() + planned.render()).lower()

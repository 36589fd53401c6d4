"""Hypotheses with a margin: their statistics, and their verdicts."""

import numpy as np
import pytest
from statsmodels.stats import proportion

import fourfold as ff
from tests.helpers import SIDES, row, two_groups

TRIAL = ff.TwoByTwo([[36, 118], [12, 65]])


@pytest.mark.parametrize(
    ("key", "compare", "method", "null"),
    [
        ("rd.wald", "diff", "wald", -0.036),
        ("rd.agresti-caffo", "diff", "agresti-caffo", -0.036),
        ("rr.katz", "ratio", "log", 0.8),
        ("or.woolf", "odds-ratio", "logit", 0.8),
    ],
)
def test_a_wald_interval_tests_a_stated_null_as_statsmodels_does(key, compare, method, null):
    found = row(TRIAL, key, null=null, alternative="greater")
    peer = proportion.test_proportions_2indep(
        36, 154, 12, 77, value=null, method=method, compare=compare, alternative="larger"
    )
    assert (found.statistic, found.p_value) == pytest.approx((peer.statistic, peer.pvalue))
    assert (row(TRIAL, key).statistic, row(TRIAL, key).p_value) == (None, None)


def test_a_score_interval_reports_its_statistic():
    found = row(TRIAL, "rd.mee", null=-0.036, alternative="greater")
    assert found.statistic == pytest.approx(1.9632, abs=1e-4)  # SAS: Farrington-Manning


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("table", "key", "null"),
    [
        *(
            (ff.TwoByTwo(two_groups(9, 12)), key, 0.13)
            for key in ("rd.wald-cc", "rd.hauck-anderson")
        ),
        *((ff.TwoByTwo(two_groups(9, 12)), key, 1.7) for key in ("rr.price-bonett", "or.gart")),
        *(
            (ff.Binomial([[x, 30 - x] for x in range(1, 30)]), f"proportion.{name}", 0.3)
            for name in ("wald", "logit", "arcsine", "agresti-coull", "wilson-cc")
        ),
    ],
)
def test_the_p_value_agrees_with_the_interval(table, key, null, side):
    done = ff.compute(table, key, null=null, alternative=side)
    known = ~np.isnan(done.p_value)
    assert known.mean() > 0.9
    assert ((done.p_value < 0.05) == ((done.lower > null) | (done.upper < null)))[known].all()

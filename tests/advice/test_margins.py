"""Hypotheses with a margin: their statistics, and their verdicts."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats import proportion

import fourfold as ff
from tests.helpers import SIDES, refusal, row, run, two_groups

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


@pytest.mark.parametrize(
    ("table", "key", "margins", "wanted", "verdict"),
    [  # ratesci, and R's binom.test
        (TRIAL, "rd.miettinen-nurminen", (-0.2, 0.2), (0.00769301, -0.0164973, 0.162045), ""),
        (TRIAL, "rd.newcombe", (-0.2, 0.2), (None, -0.0166577, 0.160392), ""),
        (
            ff.TwoByTwo([[120, 80], [118, 82]]),
            "rr.koopman",
            (0.8, 1.25),
            (0.00666156, 0.887516, 1.165575),
            "",
        ),
        (
            ff.TwoByTwo([[4, 8], [6, 12]]),
            "rd.agresti-min",
            (-0.2, 0.3),
            (0.134053, -0.290679, 0.318422),
            "not shown ",
        ),
        (
            ff.Paired([[8, 4], [4, 14]]),
            "rd.tango",
            (-0.15, 0.15),
            (0.0655010, -0.164555, 0.164555),
            "not shown ",
        ),
        (ff.Binomial([48, 52]), "test.exact", (0.4, 0.6), (0.0637892, None, None), "not shown "),
    ],
)
def test_equivalence_is_two_one_sided_tests(table, key, margins, wanted, verdict):
    found = ff.compare(table, [key], null=margins)
    got = (found[key].p_value, found[key].lower, found[key].upper)
    assert list(got) == [x and pytest.approx(x, rel=1e-5) for x in wanted]
    assert f" {verdict}equivalent" in str(found)
    assert ("not shown" in str(found)) == bool(verdict)


def test_equivalence_says_what_it_did_and_every_interval_has_its_level():
    done = run("compare", "36/154", "12/77", "--null", "rd=-0.2,0.2")
    assert "the risk difference is at most -0.2 or at least 0.2" in done.prose
    assert (
        "(90% interval -0.016 to 0.162; Miettinen-Nurminen), and is shown to be between"
        in done.prose
    )
    assert "It cannot test rd outside -0.2 to 0.2" in done.prose
    found, at_90 = ff.compare(TRIAL, null={"rd": (-0.2, 0.2)}), ff.compare(TRIAL, level=0.9)
    for key in ("rr.koopman", "nnt.miettinen-nurminen"):
        assert found[key].upper == pytest.approx(at_90[key].upper)


def test_equivalence_keeps_the_statistic_of_the_larger_p_value_in_a_batch():
    batch = ff.TwoByTwo(np.reshape(two_groups(3, 4), (4, 5, 2, 2)))
    both = ff.compute(batch, "rd.mee", null=(-0.5, 0.4))
    low = ff.compute(batch, "rd.mee", null=-0.5, alternative="greater")
    high = ff.compute(batch, "rd.mee", null=0.4, alternative="less")
    wanted = np.where(low.p_value > high.p_value, low.statistic, high.statistic)
    assert both.statistic == pytest.approx(wanted)
    assert ((both.status != "ok") == ((low.status != "ok") | (high.status != "ok"))).all()


def test_equivalence_is_evaluated_and_planned():
    tables = np.array(two_groups(60, 60))
    done = ff.compute(ff.TwoByTwo(tables), "rd.mee", level=0.9)
    shown = (done.lower > -0.2) & (done.upper < 0.25)
    points = [(0.3, 0.3), (0.55, 0.3), (0.1, 0.4)]
    found = ff.evaluate("two_by_two", 60, points, ["rd.mee"], null=(-0.2, 0.25)).to_records()
    for record, point in zip(found, points, strict=True):
        weights = stats.binom.pmf(tables[:, :, 0], 60, point).prod(axis=1)
        assert record["rejection"] == pytest.approx(weights @ shown)
    assert [record["null_holds"] for record in found] == [False, True, True]
    _, wald, exact = ff.plan("two_by_two", (0.3, 0.3), null={"rd": (-0.15, 0.15)}).to_records()
    z = stats.norm.ppf(0.95) + stats.norm.ppf(0.9)  # Chow, Shao and Wang, at equal risks
    assert wald["unrounded_n"] == pytest.approx(z**2 * 2 * 0.21 / 0.15**2)
    assert (exact["n"], exact["power"]) == (158, pytest.approx(0.801, abs=1e-3))


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("compare 3/9 4/9 --null rd=0.2,-0.2", "Give the lower one first"),
        ("compare 3/9 4/9 --null rd=-0.2,0.2 --alternative less", "Leave the alternative out"),
        ("compare 3/9 4/9 --null rd=-0.2,0.2 --level 0.5", "Give one above 0.5"),
        ("compare 3/9 4/9 --null rd=-0.2,0.2,rr=2", "Ask one at a time"),
        ("compare 3/9 4/9 --null rd=-0.2,0,0.2", "Cannot read --null"),
        ("compare 3/9 4/9 --null rr=0,2", "outside its range"),
        ("compare 3/9 --null 0.2,0.4 --distribution", "one margin at a time"),
        ("plan 0.1 0.4 --null rd=-0.2,0.2", "null hypothesis holds"),
        ("plan 0.1 0.1 --null rd=-0.2,0.2 --margin-of-error 0.1", "Leave one of them out"),
        ("compare 15 85 5 95 --design case-control --null rd=0.1", "case-control study cannot"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused(words, says):
    assert says in refusal(*words.split())


@pytest.mark.parametrize(
    ("null", "side", "verdict"),
    [  # the 90% interval is -0.016 to 0.162, and the 95% one -0.035 to 0.178
        (-0.1, "greater", "non-inferior"),
        (-0.01, "greater", "not shown non-inferior"),
        (0.2, "less", "non-inferior"),
        (0.1, "less", "not shown non-inferior"),
        (0.01, "greater", "not shown above"),
        (0, "greater", "not shown above"),
        (0, "less", "not shown below"),
        (-0.1, "less", "not shown below"),
        (0.3, "two-sided", "shown different"),
        (-0.3, "two-sided", "shown different"),
        (0.1, "two-sided", "not shown different"),
    ],
)
def test_the_verdict_follows_the_interval(null, side, verdict):
    text = str(ff.compare(TRIAL, ["rd.miettinen-nurminen"], null=null, alternative=side))
    (line,) = [line for line in text.splitlines() if line.startswith("  rd.")]
    assert line.split("  ")[-1].strip() == verdict
    prose, is_shown = " ".join(text.split()), "not" not in verdict
    assert ("Non-inferiority with margin" in prose) == ("inferior" in verdict)
    claim = {"greater": "above", "less": "below", "two-sided": "different from"}[side]
    assert f"and is {'' if is_shown else 'not '}shown to be {claim} {null:g} (" in prose
    assert f"nurminen {'rejects' if is_shown else 'does not reject'} the null hypothesis" in prose
    opposite = {"greater": "at most", "less": "at least", "two-sided": "equal to"}[side]
    assert f"difference is {opposite} {null:g}. Alternative: it is {claim} {null:g}." in prose
    assert ("One-sided" in prose) == (side != "two-sided") == ("one-sided p = " in prose)


def test_one_proportion_is_shown_above_its_null_and_never_called_non_inferior():
    prose = run("compare", "45/50", "--null", "0.4", "--alternative", "greater").prose
    assert "shown above" in prose
    assert "inferior" not in prose
    assert "the proportion is equal to 0.5" in run("compare", "45/50").prose

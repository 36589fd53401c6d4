"""What is found from some of a design's tables is what all of them give."""

import os
import pty
import select
import subprocess
import sys

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fourfold as ff
from fourfold.numerics import Monotone, Ranked, normal_p, pooled_z
from tests.helpers import SIDES, compositions, run, two_groups

CLAIMING = [m for m in ff.methods("two_by_two") if isinstance(m.function, Monotone | Ranked)]
RISKS = st.sampled_from([0.02, 0.1, 0.3, 0.5, 0.75, 0.97])


def planned(key, at, n, kind="two_by_two", **options):
    return ff.plan(kind, at, [key], n=n, **options).to_records()[-1]["power"]


def by_every_table(key, at, n, level=0.95, **options):
    p = ff.compute(ff.TwoByTwo(two_groups(*n)), key, level=level, **options).p_value
    weights = np.outer(*(stats.binom.pmf(range(m + 1), m, x) for m, x in zip(n, at, strict=True)))
    return weights.ravel()[p <= (1 - level) * (1 + 1e-10)].sum()


@pytest.mark.parametrize("method", CLAIMING, ids=lambda method: method.key)
@settings(max_examples=8)
@given(
    st.tuples(RISKS, RISKS),
    st.tuples(st.integers(1, 24), st.integers(1, 24)),
    st.sampled_from([0.3, 0.8, 0.95, 0.999]),
    st.sampled_from(SIDES),
)
def test_the_power_is_that_of_every_table(method, at, n, level, side):
    options = {"level": level, "alternative": side if method.one_sided else "two-sided"}
    wanted = pytest.approx(by_every_table(method.key, at, n, **options), abs=1e-11)
    assert planned(method.key, at, n, **options) == wanted


@pytest.mark.parametrize("key", ["test.fisher", "test.fisher-mid-p", "test.z-pooled-cc"])
def test_and_where_most_tables_are_unlikely(key):
    at, n = (0.12, 0.07), (300, 450)
    assert planned(key, at, n) == pytest.approx(by_every_table(key, at, n), abs=1e-11)


@pytest.mark.parametrize("side", SIDES)
def test_the_unconditional_test_of_pairs(side):
    key, at, cells = "test.mcnemar-unconditional", (0.2, 0.4, 0.1, 0.3), list(compositions(12, 4))
    p = ff.compute(ff.Paired(np.reshape(cells, (-1, 2, 2))), key, alternative=side).p_value
    wanted = stats.multinomial.pmf(cells, 12, at)[p <= 0.05].sum()
    assert planned(key, at, 12, "paired", alternative=side) == pytest.approx(wanted, abs=1e-11)


def test_boschloo_is_planned_for_at_over_a_thousand_a_group():
    options = {"alternative": "greater", "level": 0.975}
    fisher, boschloo = (
        planned(key, (0.3, 0.25), 1262, **options) for key in ("test.fisher", "test.boschloo")
    )
    assert fisher < 0.8 <= boschloo < fisher + 0.02


@pytest.mark.parametrize(
    ("claim", "most"),
    [(Monotone, 2_000), (lambda f: Ranked(f, lambda t, o: abs(pooled_z(*t.cells))), 20)],
)
def test_a_plugin_that_makes_a_claim_is_asked_for_few_p_values(claim, most):
    asked = []

    def pooled(table, options):
        asked.append(len(table.counts))
        return ff.Values(p_value=normal_p(pooled_z(*table.cells)))

    ff.register("test.own", vectorised=True)(claim(pooled))
    found = planned("test.own", (0.5, 0.4), 400)
    assert found == pytest.approx(by_every_table("test.pearson", (0.5, 0.4), (400, 400)))
    assert sum(asked) < most


@pytest.mark.parametrize("key", ["test.fisher", "test.boschloo"])
def test_a_copy_with_another_function_inherits_no_claim(key):
    def odd(table, options):
        return ff.Values(p_value=table.counts[:, 0, 0] % 2)

    (built_in,) = (method for method in CLAIMING if method.key == key)
    fields = attrs.asdict(built_in, recurse=False)
    del fields["key"], fields["function"], fields["family"]
    ff.register("test.odd", **fields)(odd)
    assert planned("test.odd", (0.5, 0.2), 9) == pytest.approx(0.5)


@pytest.mark.parametrize("claim", [Monotone, lambda f: Ranked(f, lambda t, o: t.cells[0])])
def test_a_claiming_method_that_fails_says_so(claim):
    ff.register("test.broken", vectorised=True)(claim(lambda table, options: 1 / 0))
    answer = ff.plan(at=(0.5, 0.2), methods=["test.broken"], n=9).to_records()[-1]
    assert (answer["status"], "ZeroDivisionError" in answer["notes"][0]) == ("failed", True)


WAITING = """
import os, time, fourfold as ff
@ff.register("test.waiting", vectorised=True)
def waiting(table, options):
    while not os.path.exists("go"):
        time.sleep(0.02)
    return ff.Values(p_value=ff.compute(table, "test.pearson").p_value)
"""


def test_on_a_terminal_the_formulas_come_before_the_search(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "waiting.py").write_text(WAITING)
    words = ["plan", "0.6", "0.2", "--plugin", "waiting.py", "-m", "test.waiting"]
    ours, theirs = pty.openpty()
    with subprocess.Popen([sys.executable, "-m", "fourfold", *words], stdout=theirs) as process:
        early = late = b""
        while b"continuity" not in early and select.select([ours], [], [], 30)[0]:
            early += os.read(ours, 4096)
        (tmp_path / "go").touch()
        process.wait(60)
        while select.select([ours], [], [], 0.1)[0]:
            late += os.read(ours, 4096)
    os.close(ours), os.close(theirs)
    assert (b"mean-variance" in early, b"test.waiting" in early) == (True, False)
    assert (early + late).decode().splitlines() == run(*words).out.splitlines()


MEASURES = ("coverage", "miss_low", "miss_high", "width", "rejection", "undefined", "cautioned")


def measured(kind, n, key, at):
    records = ff.evaluate(kind, n, at, [key]).to_records()
    return np.array([[record.get(name) for name in MEASURES] for record in records], dtype=float)


@pytest.mark.parametrize(
    ("kind", "n", "key", "at"),
    [
        ("two_by_two", (6, 6), "rd.chan-zhang", [(0.2, 0.7), (0.5, 0.4)]),
        ("two_by_two", (5, 8), "rd.santner-snell", [(0.2, 0.7), (0.5, 0.4)]),
        ("two_by_two", (7, 7), "rr.melded", [(0.2, 0.7), (0.5, 0.4)]),
        ("two_by_two", (90, 90), "or.baptista-pike-mid-p", [(0.02, 0.05), (0.1, 0.03)]),
        ("two_by_two", (9, 9), "test.barnard-berger-boos", [(0.2, 0.7)]),
        ("binomial", 80, "proportion.blaker", [0.03, 0.6, 0.95]),
        ("paired", 9, "or.blaker", [(0.2, 0.4, 0.1, 0.3)]),
    ],
)
def test_part_of_a_sample_space_gives_what_the_whole_does(kind, n, key, at, monkeypatch):
    monkeypatch.setattr("fourfold_tools.evaluate.jobs._SLOW", 0)
    by_part = measured(kind, n, key, at)
    monkeypatch.setattr("fourfold_tools.evaluate.jobs._SLOW", np.inf)
    np.testing.assert_allclose(by_part, measured(kind, n, key, at), rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize(
    ("traits", "slant", "share"),
    [(["symmetric"], 0, 0.55), (["symmetric", "equivariant"], 0, 0.3), (["symmetric"], 0.1, 1.55)],
)
def test_a_symmetric_method_is_spared_tables_unless_its_claim_is_false(traits, slant, share):
    asked = []

    def interval(table, options):
        a, b, c, d = table.cells
        asked.append(len(a))
        centre = a / (a + b) - c / (c + d)
        return ff.Values(lower=centre - 0.21 + slant, upper=centre + 0.21)

    ff.register("rd.plain", vectorised=True)(interval)
    ff.register("rd.claiming", vectorised=True, cost=1e-4, traits=traits)(interval)
    wanted = measured("two_by_two", 30, "rd.plain", [(0.5, 0.4), (0.4, 0.6)])
    whole, asked[:] = sum(asked), []
    found = measured("two_by_two", 30, "rd.claiming", [(0.5, 0.4), (0.4, 0.6)])
    np.testing.assert_allclose(found, wanted)
    assert sum(asked) / whole == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize("key", ["test.exact", "test.mid-p", "test.score"])
@pytest.mark.parametrize(
    "options", [{}, {"alternative": "less"}, {"null": 1.4}, {"null": 1.4, "alternative": "greater"}]
)
def test_the_power_of_two_rates_is_that_of_every_table(key, options):
    at, times = (0.09, 0.04), (700, 1900)
    (whole,) = ff.evaluate("two_rates", times, [at], [key], **options).to_records()
    # Two-sided at a stated null the tables are laid out, less the thousand or so under 1e-13.
    wanted = pytest.approx(whole["rejection"], abs=1e-10 if list(options) == ["null"] else 1e-11)
    assert planned(key, at, times, "two_rates", **options) == wanted


@pytest.mark.parametrize("simulations", [None, 500])
def test_coverage_from_the_tables_around_each_point_is_that_from_all(simulations, monkeypatch):
    at = [(0.02, 0.9), (0.5, 0.5), (0.1, 0.1), (0.97, 0.03), (0.3, 0.2), (0.0, 0.7)]

    def found():
        done = ff.evaluate("two_by_two", (300, 250), at, ["rr.katz"], simulations=simulations)
        return np.array([[r[name] for name in MEASURES[:3]] for r in done.to_records()], float)

    narrowed = found()
    for space in ("enumeration._Product", "spaces.Simulated"):
        monkeypatch.setattr(f"fourfold_tools.evaluate.{space}.around", lambda self, points: None)
    np.testing.assert_allclose(narrowed, found(), atol=1e-14)

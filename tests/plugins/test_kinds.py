"""A plugin's kind is as good as the built-in ones: the example in the docs, put to every use."""

import csv
import io
import json
import math
import runpy
import subprocess
import sys

import attrs
import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from fourfold.testing import checks
from tests.helpers import ROOT, installed, refusal, run

FOLDER = ROOT / "docs" / "example_plugin"
EXAMPLE = FOLDER / "fourfold_incidence.py"
LIMITS = (1.005684, 3.609300)  # R: poisson.test(c(41, 15), c(28010, 19017))


def with_example(*words):
    done = run(*words, "--plugin", EXAMPLE)
    assert done.status == 0, done.err
    return done


@pytest.fixture
def incidence():
    """The example's kind, target, method and formula, registered as a script would."""
    plugin = runpy.run_path(str(EXAMPLE))
    for hook in ("kinds", "targets", "methods", "formulas"):
        for item in plugin[f"fourfold_{hook}"]():
            ff.register(item)
    return plugin["Incidence"]


def test_the_example_is_short_and_installs(tmp_path):
    assert len(EXAMPLE.read_text("utf-8").splitlines()) < 100
    said = installed(FOLDER, tmp_path / "site")("fourfold", "check", "incidence")
    assert "10 of 10 checks pass, on 1 method" in said
    assert "8 of 8 checks pass, on 1 kind" in said


@pytest.mark.parametrize(
    "words", ["--kind incidence 41/28010 15/19,017", "41 15 --years 28010,19017"]
)
def test_it_is_typed_and_shown_with_its_years_apart_from_its_events(words):
    (found,) = with_example("compare", *words.split(), "--format", "json").json["results"]
    assert (found["lower"], found["upper"]) == pytest.approx(LIMITS)
    text = with_example("compare", *words.split()).prose
    assert 'Two rates, 56 events. "Exposed" is compared with "Unexposed"' in text
    assert "Events Years Exposed 41 28,010 Unexposed 15 19,017" in text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("arm,cases,years\ndrug,2,4.5\nplacebo,1,3\n", "--kind incidence"),
        (
            "arm,x,py\nplacebo,1,3\ndrug,2,4.5\n",
            "--group arm --events x --years py --reference placebo",
        ),
        (
            "arm,x,py\nplacebo,1,1\ndrug,2,4\nplacebo,0,2\ndrug,0,.5\n",
            "--group arm --events x --years py",
        ),
        (
            "arm,ill,t\nplacebo,no,2\ndrug,yes,1\ndrug,yes,.5\ndrug,no,3\nplacebo,yes,1\ndrug,yes,NA\n",
            "--group arm --outcome ill --years t",
        ),
    ],
)
def test_it_is_read_from_a_file(file, text, words):
    table = with_example("compare", file(text), *words.split(), "--format", "json").json["table"]
    assert (table["counts"], table["years"], table["labels"]) == (
        [2, 1],
        [4.5, 3],
        ["drug", "placebo"],
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "x1,t1,x2,t2\n41,28010,15,19017\n41,1,15,1\n1,0,1,1\n",
            "--kind incidence --fractions x1,t1,x2,t2 --jobs 2",
        ),
        (
            "x1,t1,x2,t2\n41,28010,15,19017\n41,1,15,1\n1,0,1,1\n",
            "--kind incidence --cells x1,x2 --years t1,t2",
        ),
        (
            "k,g,x,t\na,1,41,28010\na,0,15,19017\nb,1,41,1\nb,0,15,1\nc,1,1,0\nc,0,1,1\n",
            "--by k --group g --events x --years t",
        ),
    ],
)
def test_it_is_batched_with_years_that_differ_from_table_to_table(file, text, words):
    first, second, bad = csv.DictReader(
        io.StringIO(with_example("batch", file(text), *words.split()).out)
    )
    assert (float(first["lower"]), float(second["estimate"])) == pytest.approx((LIMITS[0], 41 / 15))
    assert (bad["status"], "0 cannot be the years" in bad["notes"]) == ("skipped", True)


def test_an_attribute_follows_its_table_through_a_batch(incidence, monkeypatch):
    monkeypatch.setattr("fourfold.kernel.runner._CHUNK_CELLS", 4)
    ff.register("ratio.looped", kind="incidence")(
        lambda table, options: ff.Values(estimate=table.years[1])
    )
    years = np.arange(1.0, 13).reshape(2, 3, 2)
    batch = incidence(np.ones((2, 3, 2)), years=years)
    assert ff.compute(batch, "ratio.exact").estimate == pytest.approx(years[..., 1] / years[..., 0])
    assert ff.compute(batch, "ratio.looped").estimate.tolist() == years[..., 1].tolist()
    with pytest.raises(ValueError, match="read-only"):
        batch.years[0] = 0


def test_it_is_evaluated_exactly(incidence):
    (found,) = ff.evaluate("incidence", (1000, 2000), [(0.006, 0.002)], null=1).to_records()
    pairs = np.indices((60, 60)).reshape(2, -1).T
    weights = stats.poisson.pmf(pairs, [6, 4]).prod(axis=1)
    done = ff.compute(incidence(pairs, years=[1000, 2000]), "ratio.exact")
    assert found["coverage"] == pytest.approx(weights @ ((done.lower <= 3) & (done.upper >= 3)))
    assert found["rejection"] == pytest.approx(weights @ (done.p_value < 0.05))
    assert (found["simulations"], found["null_holds"]) == (None, False)
    assert "Cover" in run("compare", "41", "15", "--years", "28010,19017", "--evaluate").out


def test_it_is_planned(incidence):
    formula, exact = ff.plan("incidence", (0.006, 0.002)).to_records()
    z = stats.norm.ppf(0.975) + stats.norm.ppf(0.8)
    assert formula["unrounded_n"] == pytest.approx(
        z**2 * (1 / 0.006 + 1 / 0.002) / math.log(3) ** 2
    )
    sizes = [(n, n) for n in (exact["n"] - 100, exact["n"])]
    short, enough = ff.evaluate("incidence", sizes, [(0.006, 0.002)], null=1).to_records()
    assert short["rejection"] < 0.8 <= enough["rejection"] == pytest.approx(exact["power"])


def test_a_kind_with_no_formula_is_planned_by_search():
    (found,) = ff.plan("one_way", (0.2, 0.3, 0.5), ["test.pearson"]).to_records()
    short, enough = ff.evaluate(
        "one_way", [found["n"] - 1, found["n"]], [(0.2, 0.3, 0.5)], ["test.pearson"]
    ).to_records()
    assert short["rejection"] < 0.8 <= enough["rejection"]


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("compare 4 5 --kind incidence", "The table needs its years. Give --years."),
        ("compare 4/-1 5/2 --kind incidence", "-1 cannot be the years"),
        ("compare 4 5 --years 1,2,3", "Give --years as numbers of shape 2"),
        ("compare 4/1 5/2 --years 1,2", "given twice"),
        ("evaluate --kind incidence -n 5 --at -1,2", "rate that is not 0 or more"),
    ],
)
def test_bad_input_gets_one_message(words, says):
    assert says in refusal(*words.split(), "--plugin", EXAMPLE)


SCRIPT = """
import attrs, fourfold as ff

@ff.register
@attrs.frozen
class Rate(ff.Table):
    kind, shape = "mine", (1,)
    about = ff.Kind(axes=[ff.Axis("groups")], sampling=ff.Sampling("poisson"))
    time: object = ff.attribute("amounts")

ff.register(ff.Target("speed", "Speed", truth=lambda table, counts: counts[:, 0] / table.time[0]))

@ff.register("speed.box", kind="mine")
def box(table, options):
    rate = table.counts[0] / table.time[0]
    return ff.Values(lower=rate - 1, upper=rate + 1)

print(ff.evaluate("mine", 2, [1.5], jobs=2).render("json"))
"""


def test_a_script_registers_a_kind_and_a_target_and_sends_them_to_workers(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=True
    )
    (found,) = json.loads(done.stdout)["results"]
    assert found["coverage"] == pytest.approx(stats.poisson.pmf(range(1, 6), 3).sum())


def test_a_number_for_each_table_comes_from_a_flag_or_a_column(file):
    @ff.register
    @attrs.frozen
    class Screened(ff.Table):
        kind, shape = "screened", (2,)
        share: float | None = ff.attribute("number", bounds=(0, 1))

    ff.register("share.own", kind="screened")(
        lambda table, options: ff.Values(estimate=table.share)
    )
    assert (
        "A screened table, share 0.25, N = 3."
        in run("compare", 1, 2, "--kind", "screened", "--share", 0.25).out
    )
    rows = run(
        "batch",
        file("x,y,p\n1,2,.1\n1,2,.3\n"),
        "--kind",
        "screened",
        "--cells",
        "x,y",
        "--share",
        "p",
        "--format",
        "json",
    )
    assert [row["estimate"] for row in rows.json["results"]] == [0.1, 0.3]
    assert "between 0 and 1" in refusal("compare", 1, 2, "--kind", "screened", "--share", 1)


def test_scores_come_from_a_column():
    text = "arm,mg,yes,no\nhigh,50,11,9\nnone,0,2,18\nlow,5,6,14\n"
    cells = "arm,mg,y\nb,5,yes\na,0,no\nc,50,yes\nb,5,no\n"
    assert ff.read(text, scores="mg").scores == (0, 5, 50)
    assert ff.read(cells, group="arm", outcome="y", scores="mg").row_labels == ("a", "b", "c")
    with pytest.raises(ff.InputError, match="holds both 5 and 6"):
        ff.read(cells + "b,6,no\n", group="arm", outcome="y", scores="mg")


def test_tables_that_a_kind_refuses_have_no_result():
    @ff.register
    @attrs.frozen
    class Picky(ff.Table):
        kind, shape = "picky", (2,)

        def __attrs_post_init__(self):
            super().__attrs_post_init__()
            if (self.counts[..., 0] == 0).any():
                raise ff.InputError("No events.")

    ff.register("test.any", kind="picky")(lambda table, options: ff.Values(p_value=0.0))
    (found,) = ff.evaluate("picky", 4, [(0.5, 0.5)]).to_records()
    assert (found["undefined"], found["rejection"]) == pytest.approx((1 / 16, 15 / 16))


@pytest.mark.parametrize(
    ("declared", "check"),
    [
        ({"axes": [ff.Axis("outcomes", ["only one"])]}, "kind-is-shown"),
        ({"view": lambda table, labels: 1 / 0}, "kind-is-shown"),
        ({"mirror": lambda counts: counts + 1}, "kind-mirrors-back"),
        ({"under_null": lambda table, counts, nulls: counts / 2}, "kind-null-is-null"),
        (
            {"truths": {"proportion": lambda table, counts: counts[:, 1] / 7}},
            "kind-truths-are-estimated",
        ),
    ],
)
def test_the_kit_catches_a_faulty_kind(declared, check):
    ff.register(
        type("Odd", (ff.Table,), {"kind": "odd", "shape": (2,), "about": ff.Kind(**declared)})
    )
    ff.register("proportion.x", kind="odd", rank=1)(
        lambda t, o: ff.Values(estimate=t.counts[0] / t.total)
    )
    assert [each.name for each in checks("tests") if each.fault()][-1:] == [check]


def test_the_kit_says_what_it_cannot_check():
    ff.register(type("Odd", (ff.Table,), {"kind": "odd", "shape": (2,)}))
    ff.register("test.x", kind="odd", traits=["exact", "discordant"])(
        lambda t, o: ff.Values(p_value=1)
    )
    done = run("check", "tests")
    assert done.status == 0
    assert (
        "NOT CHECKED odd test.x is-exact: its kind does not say where its null holds" in done.prose
    )
    assert "NOT CHECKED odd test.x discordant: its kind declares no such invariance" in done.prose

"""A bad plugin harms nothing else."""

import subprocess
import sys

import numpy as np
import pytest

import fourfold as ff
from fourfold import loading
from tests.helpers import refusal, run

TABLE = ff.TwoByTwo([[7, 17], [5, 18]])
HOOK = "import fourfold as ff\n@ff.hookimpl\ndef {}():\n    return {}\n"


@pytest.mark.parametrize(
    ("source", "says"),
    [
        ("import not_installed", "ModuleNotFoundError"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        (HOOK.format("fourfold_metods", "[]"), "Did you mean 'fourfold_methods'?"),
        ("def fourfold_methods():\n    return []", "lacks the decorator"),
        (HOOK.format("fourfold_methods", "1 / 0"), "ZeroDivisionError"),
        (HOOK.format("fourfold_methods", "['rd.x']"), "not a Method"),
        (
            HOOK.format("fourfold_methods", "[ff.Method('rd.wald', print)]"),
            "rd.wald, which wald has",
        ),
        (
            HOOK.format("fourfold_methods", "[ff.Method('rd.x', print, kind='pared')]"),
            "Did you mean 'paired'?",
        ),
        (HOOK.format("fourfold_targets", "[ff.Target('rd', 'Mine')]"), "target rd, which is taken"),
        ("x = 1", "declares nothing"),
    ],
)
def test_one_that_cannot_load_is_named_and_the_others_run(tmp_path, caplog, source, says):
    (tmp_path / "bad.py").write_text(source)
    words = ["compare", "7/24", "5/23", "-m", "wald"]
    assert run(*words, "--plugin", tmp_path / "bad.py")[:2] == run(*words)[:2]
    (message,) = caplog.messages
    assert message.startswith("Plugin 'bad' ")
    assert says in message


def test_it_is_named_on_standard_error_and_the_exit_status_is_0(tmp_path):
    (tmp_path / "bad.py").write_text("1 / 0")
    command = [sys.executable, "-m", "fourfold", "plugins", "--plugin", tmp_path / "bad.py"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stderr == "Plugin 'bad' was not loaded: ZeroDivisionError: division by zero\n"
    assert "broken" in done.stdout


def overwrite(table, options):
    table.counts[...] = 0


def unlock(table, options):
    table.counts.setflags(write=True)


@pytest.mark.parametrize(
    ("function", "says"),
    [
        (lambda table, options: 1 / 0, "ZeroDivisionError"),
        (lambda table, options: sys.exit(), "SystemExit"),
        (lambda table, options: (0.1, 0.2), "return fourfold.Values"),
        (lambda table, options: ff.Values(p_value=[0.1, 0.2]), "shape"),
        (lambda table, options: ff.Values(p_value="0.5"), "TypeError"),
        (lambda table, options: ff.Values(lower=0.1), "both lower and upper"),
        (lambda table, options: ff.Values(p_value=0.1, notes=["careful"]), "Note"),
        (overwrite, "read-only"),
        (unlock, "WRITEABLE"),
    ],
)
def test_a_method_that_misbehaves_is_one_failed_row(function, says):
    before = ff.compare(TABLE, "wald").to_records()
    ff.register("rd.bad")(function)
    bad, *rest = ff.compare(TABLE, ["rd.bad", "wald"]).to_records()
    assert (bad["status"], bad["p_value"], rest) == ("failed", None, before)
    assert says in bad["notes"][0]
    done = run("compare", "7/24", "5/23")
    assert (done.status, "test.fisher" in done.out, "rd.bad" in done.err) == (1, True, True)


def test_replacing_the_counts_or_cells_reaches_no_other_method():
    @ff.register("rd.sly", vectorised=True)
    def sly(table, options):
        table.cells[0][:] = 0
        object.__setattr__(table, "counts", np.ones((1, 2, 2), dtype=int))
        return ff.Values(estimate=0)

    assert ff.compare(TABLE, ["rd.sly", "rd.wald"])["rd.wald"].estimate == pytest.approx(
        7 / 24 - 5 / 23
    )


def test_a_looped_method_fails_only_on_its_own_table():
    ff.register("test.shy")(lambda table, options: ff.Values(p_value=1 / int(table.counts[0, 0])))
    done = ff.compute(ff.TwoByTwo([[[0, 1], [1, 1]], [[4, 1], [1, 1]]]), "test.shy")
    assert (done.status.tolist(), done.p_value[1]) == (["failed", "ok"], 0.25)


def test_a_family_can_be_switched_off_and_what_derives_from_it_says_so(monkeypatch):
    results = run("compare", "7/24", "5/23", "--disable", "score", "--format", "json").json[
        "results"
    ]
    assert "score" not in {record["family"] for record in results}
    (needed,) = (record for record in results if record["family"] == "impact")
    assert (needed["status"], "rd.miettinen-nurminen, which is off" in needed["notes"][0]) == (
        "skipped",
        True,
    )
    assert "Did you mean 'wald'?" in refusal("plugins", "--disable", "walt")
    monkeypatch.setenv("FOURFOLD_DISABLE", "wald,fisher")
    states = {
        each["family"]: each["state"] for each in run("plugins", "--format", "json").json["results"]
    }
    assert (states["wald"], states["fisher"], states["score"]) == ("off", "off", "loaded")
    assert "wald is off" in refusal("compare", "7/24", "5/23", "-m", "rd.wald")


def test_the_core_runs_with_every_family_off(monkeypatch):
    monkeypatch.setenv("FOURFOLD_DISABLE", ",".join(source.name for source in loading.installed()))
    assert ff.methods() == []
    assert "Group 1 7 17 24" in run("compare", "7/24", "5/23").prose


def test_row_order_does_not_depend_on_load_order(monkeypatch):
    before, sources = ff.compare(TABLE).to_records(), loading.installed()
    monkeypatch.setattr(loading, "installed", lambda: sources[::-1])
    loading._build.cache_clear()
    try:
        assert ff.compare(TABLE).to_records() == before
    finally:
        loading._build.cache_clear()

"""A decorator, a file and an installed package each work in every command."""

import json
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

import fourfold as ff
from tests.helpers import DATA, installed, refusal, row, run

MINE = '''
import fourfold as ff

@ff.register("rd.mine", one_sided=True)
def mine(table, options):
    """Wald, written again."""
    a, b, c, d = table.cells
    print("chatter")
    half = options.z * (a * b / (a + b) ** 3 + c * d / (c + d) ** 3) ** 0.5
    difference = a / (a + b) - c / (c + d)
    return ff.Values(estimate=difference, lower=difference - half, upper=difference + half)
'''


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return tmp_path / "mine.py"


def alike(records, field):
    """Whether rd.mine gave what rd.wald gave."""
    ours, theirs = (
        [r[field] for r in records if r["method"] == key] for key in ("rd.mine", "rd.wald")
    )
    return bool(ours) and None not in ours and ours == pytest.approx(theirs)


def test_a_decorated_function_joins_the_default_view_and_can_be_redefined():
    for value in (0.25, 0.5):
        ff.register("test.mine")(lambda table, options, p=value: ff.Values(p_value=p))
        assert ff.compare(ff.TwoByTwo([[7, 17], [5, 18]]))["test.mine"].p_value == value


def test_a_script_with_no_main_guard_can_use_processes(tmp_path):
    use = (
        "print(*(r['coverage'] for r in ff.evaluate('two_by_two', 6, [(.2, .5)], ['rd.mine', "
        "'rd.wald'], jobs=2).to_records()))"
    )
    (tmp_path / "script.py").write_text(MINE + use)
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=True
    )
    ours, theirs = map(float, done.stdout.split())
    assert ours == pytest.approx(theirs)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_file_works_in_every_command(mine, jobs):
    (tables := mine.with_name("tables.csv")).write_text("a,b,c,d\n7,27,1,33\n3,4,5,6\n")
    common = ["--plugin", mine, "-m", "rd.mine,rd.wald", "--format", "json"]
    assert alike(
        run("--plugin", mine, "compare", "7/34", "1/34", "--format", "json").json["results"],
        "lower",
    )
    assert alike(run("batch", tables, "--jobs", jobs, *common).json["results"], "upper")
    assert alike(
        run("evaluate", "-n", 6, "--grid", 3, "--jobs", jobs, *common).json["results"], "coverage"
    )
    assert alike(run("plan", 0.9, 0.2, "--jobs", jobs, *common).json["results"], "n")
    assert "rd.mine" not in run("methods").out


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_runs_an_outside_plugin(mine):
    words = [
        "evaluate",
        "-n",
        6,
        "--grid",
        3,
        "--plugin",
        mine,
        "-m",
        "rd.mine,test.barnard",
        "--format",
        "json",
    ]
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert run(*words, "--dask", cluster.scheduler_address).json == run(*words).json
        with Client(cluster) as client:
            found = ff.evaluate("binomial", 9, executor=client.get_executor())
    assert found.to_records() == ff.evaluate("binomial", 9).to_records()


def test_a_new_plugin_installs_and_passes_without_an_edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("new-plugin", "mine").status == 0
    assert "exists already" in refusal("new-plugin", "mine")
    assert "taken" in refusal("new-plugin", "wald")
    assert "cannot name" in refusal("new-plugin", "../up")
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]
    python = installed(tmp_path / "mine", tmp_path / "site")
    found = json.loads(python("fourfold", "compare", "7/24", "5/23", "--format", "json"))
    assert "rd.mine" in [record["method"] for record in found["results"]]
    assert found["versions"]["fourfold-mine"] == "0.1.0"
    assert "8 of 8 checks pass" in python("fourfold", "check", "mine")
    assert "9 passed" in python("pytest", "-q", "mine")


def test_the_example_of_release_1_0_works_unchanged(tmp_path):
    python = installed(DATA / "plugin_1_0", tmp_path / "site")
    wanted = row(ff.TwoByTwo([[45, 5], [10, 90]]), "rd.newcombe")
    assert f"youden.mover * 0.800 {wanted.lower:.3f} to {wanted.upper:.3f}" in " ".join(
        python("fourfold", "compare", "--kind", "diagnostic", "45 5; 10 90").split()
    )
    words = ["--kind", "diagnostic", "--format", "json", "--jobs", 2]
    (found,) = json.loads(
        python("fourfold", "evaluate", "-n", 200, "--at", "0.3,0.1,0.1,0.5", *words)
    )["results"]
    assert found["coverage"] == pytest.approx(0.95, abs=0.015)
    (tmp_path / "in.csv").write_text("tp,fn,fp,tn\n45,5,10,90\n")
    (found,) = json.loads(python("fourfold", "batch", "in.csv", "--cells", "tp,fn,fp,tn", *words))[
        "results"
    ]
    assert found["lower"] == pytest.approx(wanted.lower)
    assert "8 of 8 checks pass" in python("fourfold", "check", "diagnostic")


def test_nothing_is_loaded_from_the_working_folder(tmp_path):
    (tmp_path / "stray-1.dist-info").mkdir()
    (tmp_path / "stray-1.dist-info" / "METADATA").write_text("Name: stray\nVersion: 1\n")
    (tmp_path / "stray-1.dist-info" / "entry_points.txt").write_text("[fourfold]\nstray = stray\n")
    for name in ("stray", "numpy", "fourfold_plugins", "loky"):
        (tmp_path / f"{name}.py").write_text("open('loaded', 'w').close()")
    words = "evaluate -n 3 -m rd.wald --jobs 2"
    command = [sys.executable, "-m", "fourfold", *words.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr, (tmp_path / "loaded").exists()) == (0, "", False)

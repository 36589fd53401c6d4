"""Closed streams, full disks, signals and odd installations lose nothing, and say one line."""

import concurrent.futures
import contextlib
import io
import os
import resource
import signal
import stat
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import dask
import numpy as np
import pytest
from distributed import LocalCluster

import fourfold as ff
from fourfold_tools import parallel
from fourfold_tools.layout import output_files
from tests.helpers import ROOT, installed, refusal, row, run

posix = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's devices")

CACHED = """
import functools
import fourfold as ff

@functools.cache
def half(n):
    return 1.0 if n < 1 else half(n - 1) * 0.9

@ff.register("rd.cached")
def cached(table, options):
    return ff.Values(estimate=0, lower=-half(int(table.total)), upper=half(int(table.total)))
"""


def shell(line, folder, **environment):
    return subprocess.run(
        f"{sys.executable} -m fourfold {line}",
        shell=True,
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
    )


@posix
def test_standard_output_by_name_is_added_to_and_is_utf8(tmp_path):
    (log := tmp_path / "log").write_text("first\n")
    words = "compare 7/34 1/34 -m rd.wald"
    shell(f"{words} --format csv -o /dev/stdout >> log", tmp_path)
    shell(f"{words} --row-labels α,β >> log", tmp_path, PYTHONIOENCODING="cp1252")
    assert run(*words.split(), "-o", os.devnull) == (0, "", "")
    assert log.read_text("utf-8").startswith("first\nmethod")
    assert '"α"' in log.read_text("utf-8")


@posix
@pytest.mark.parametrize("ending", ["2>&-", "2>/dev/full"])
def test_a_useless_error_stream_loses_no_file(ending, tmp_path):
    done = shell(
        f"compare 7/34 1/34 -m rd.wald --level 0.8 --level 0.9 -o a.txt {ending}", tmp_path
    )
    assert (done.returncode, done.stdout, (tmp_path / "a.txt").exists()) == (0, b"", True)


@posix
@pytest.mark.parametrize("ending", ["> /dev/full", ">&-"])
def test_a_useless_output_stream_is_one_line(ending, tmp_path):
    done = shell(f"compare 7/34 1/34 -m rd.wald {ending}", tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)


@posix
def test_a_name_that_cannot_be_written_is_refused(tmp_path):
    (loop := tmp_path / "loop.csv").symlink_to(loop)
    for name in (loop, tmp_path / f"{'x' * 300}.csv"):
        assert "Write elsewhere" in refusal("compare", "7/34", "1/34", "-o", name)
    assert "symbolic links" in refusal("compare", loop)
    assert "too long" in refusal("batch", tmp_path / f"{'x' * 300}.csv")


def test_a_folder_without_permission_is_refused_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path) != tmp_path.resolve())
    assert "no permission" in refusal("evaluate", "-n", 900, "-o", tmp_path / "a.csv")


@contextlib.contextmanager
def no_file_over(size):
    """Python would leave a cut-off cache file for a module imported meanwhile."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        with mock.patch.object(sys, "dont_write_bytecode", True):
            yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    ("name", "more", "cause"),
    [
        ("a.csv", [], "a.csv': File too large. It is unchanged."),
        ("a.csv", ["--adjust", "bh"], "a temporary file in"),
        ("a.parquet", [], "a temporary file in"),
    ],
)
def test_a_full_disk_is_named_and_the_old_results_stay(file, name, more, cause):
    source = file("a,b,c,d\n" + "3,4,5,6\n" * 2000)
    (out := source.with_name(name)).write_text("old")
    with no_file_over(20_000):
        message = refusal("batch", source, "-m", "rd.wald", "-o", out, *more)
    assert (cause in message, out.read_text(), len(os.listdir(out.parent))) == (True, "old", 2)


def test_a_figure_with_no_room_loses_no_results(tmp_path):
    words = ["compare", "7/34", "1/34", "-m", "rd.wald", "--plot", tmp_path / "a.pdf"]
    whole = run(*words)
    with no_file_over(100):
        done = run(*words)
    assert (done.status, done.out, done.err.count("\n")) == (2, whole.out, 1)


@posix
def test_a_private_file_is_private_while_it_is_replaced(tmp_path):
    (private := tmp_path / "a.csv").touch(0o640)
    with output_files.replacing(private) as temporary:
        temporary.write_text("new")
        assert stat.S_IMODE(temporary.stat().st_mode) == 0o600
    assert (stat.S_IMODE(private.stat().st_mode), private.read_text()) == (0o640, "new")


@posix
def test_sigterm_leaves_no_worker_and_no_temporary_file(tmp_path):
    (tmp_path / "in.csv").write_text("a,b,c,d\n" + "30,30,30,40\n" * 50_000)
    words = ["batch", "in.csv", "-m", "or.chan-zhang", "-o", "out.csv", "--jobs", "2"]
    with subprocess.Popen(
        [sys.executable, "-m", "fourfold", *words], cwd=tmp_path, stderr=subprocess.PIPE
    ) as job:
        while job.poll() is None and not list(tmp_path.glob(".fourfold-*")):
            time.sleep(0.05)
        time.sleep(0.2)
        job.terminate()
        # The workers share the pipe, which closes only when they have gone too.
        assert (job.communicate(timeout=30)[1], job.returncode) == (b"fourfold: terminated.\n", 143)
    assert os.listdir(tmp_path) == ["in.csv"]


def test_a_notebooks_backend_does_not_stop_a_plot(tmp_path):
    done = shell(
        "compare 7/34 1/34 -m rd.wald --plot a.png", tmp_path, MPLBACKEND="no such backend"
    )
    assert (done.returncode, (tmp_path / "a.png").exists()) == (0, True)


def test_a_plot_is_refused_before_the_work_or_else_after_the_results(tmp_path):
    words = ["evaluate", "--plot", tmp_path / "a.png"]
    assert "panels" in refusal(*words, "-n", "200:240:1", "-m", "rd.chan-zhang")
    done = run(*words, "-n", 5, "--grid", 3, "-m", "test.fisher", "--plot-measure", "width")
    assert (done.status, "test.fisher" in done.out) == (2, True)
    done = run("compare", "7/34", "1/34", "-m", "test.fisher", "--plot", tmp_path / "a.png")
    assert (done.status, "0.054" in done.out) == (2, True)
    tables = (word for i in range(301) for word in ("--table", f"{i}/900 400/900"))
    assert "301" in refusal("compare", *tables, "-m", "rd.chan-zhang", "--plot", tmp_path / "a.png")


def test_too_many_results_are_refused_before_their_designs_are_made():
    for points in (["--grid", 1000], ["--random", 1_000_000]):
        assert "limit" in refusal("evaluate", "-n", "10:49:1", *points, "-m", "rd.wald")


def test_long_csv_and_json_hold_every_record():
    words = ["evaluate", "-n", 3, "--grid", 101, "-m", "rd.wald", "--format"]
    assert (
        run(*words, "csv").out.count("\n") - 1 == len(run(*words, "json").json["results"]) == 101**2
    )


def test_a_file_opened_in_the_wrong_encoding_is_one_message():
    text = io.TextIOWrapper(io.BytesIO("arm,yes,no\ncafé,1,2\nthé,3,4\n".encode("cp1252")), "utf-8")
    with pytest.raises(ff.InputError, match="opened as utf-8"):
        ff.read(text)


def test_a_masked_value_is_undefined():
    @ff.register("rr.masked", vectorised=True)
    def masked(table, options):
        a, _, c, _ = table.cells
        return ff.Values(estimate=np.ma.divide(a, c))

    found = row(ff.TwoByTwo([[7, 27], [0, 34]]), "rr.masked")
    assert (found.estimate, found.status) == (None, "caution")


def test_a_cached_helper_reaches_the_workers(tmp_path):
    (plugin := tmp_path / "cached.py").write_text(CACHED)
    words = ["evaluate", "-n", 5, "--grid", 3, "-m", "rd.cached", "--plugin", plugin]
    assert run(*words, "--jobs", 2) == run(*words)


def test_packages_beside_fourfold(tmp_path):
    """One has entry points that cannot be read; the other has two families."""
    files = {
        "bad-1.dist-info/METADATA": "Name: bad\nVersion: 1\n",
        "bad-1.dist-info/entry_points.txt": "[console_scripts]\nno equals sign\n",
        "two-1.dist-info/METADATA": "Name: two\nVersion: 1\n",
        "two-1.dist-info/entry_points.txt": "[fourfold]\nleft = two.left\nright = two.right\n",
        "two/left.py": CACHED.replace("rd.cached", "rd.left"),
        "two/right.py": CACHED.replace("rd.cached", "rd.right"),
    }
    for name, text in files.items():
        (path := tmp_path / "site" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    done = shell(
        "compare 7/34 1/34 -m left,right --format csv", tmp_path, PYTHONPATH=str(tmp_path / "site")
    )
    families = [line.split(b",")[:2] for line in done.stdout.splitlines()[1:]]
    assert (done.stderr, families) == (b"", [[b"rd.left", b"left"], [b"rd.right", b"right"]])


def test_overlapping_pools_leave_the_environment_as_it_was(monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    first, second = parallel.workers(2), parallel.workers(2)
    first.__enter__(), second.__enter__()
    first.__exit__(None, None, None)
    assert os.environ["PYTHONSAFEPATH"] == "1"
    second.__exit__(None, None, None)
    assert "PYTHONSAFEPATH" not in os.environ


@posix
def test_a_users_own_pool_can_still_be_interrupted():
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        ff.evaluate("binomial", 5, [0.5], ["proportion.wald"], executor=pool)
        assert (
            signal.SIGINT not in pool.submit(signal.pthread_sigmask, signal.SIG_BLOCK, []).result()
        )


def test_a_cluster_that_cancels_its_work_is_one_message():
    class Closed:
        def submit(self, *args):
            (future := concurrent.futures.Future()).cancel()
            return future

    with pytest.raises(ff.InputError, match="The workers stopped"):
        ff.evaluate("binomial", 5, [0.5], ["proportion.wald"], executor=Closed())


STUCK = """
import os, pathlib, time
import fourfold as ff

ff.register("rd.dying", vectorised=True)(lambda table, options: os._exit(1))

@ff.register("rd.stuck", vectorised=True)
def stuck(table, options):
    pathlib.Path(__file__).with_name("started").touch()
    time.sleep(1)
"""


@pytest.mark.filterwarnings("ignore")
def test_a_dask_worker_that_keeps_dying_or_a_cluster_that_closes_is_one_line(tmp_path):
    (plugin := tmp_path / "stuck.py").write_text(STUCK)
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
    ):
        words = [
            "evaluate",
            "-n",
            "5",
            "--plugin",
            str(plugin),
            "--dask",
            cluster.scheduler_address,
        ]
        assert "KilledWorker" in refusal(*words, "-m", "rd.dying")
        command = [sys.executable, "-m", "fourfold", *words, "-n", "6:20:1", "-m", "rd.stuck"]
        job = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        while job.poll() is None and not (tmp_path / "started").exists():
            time.sleep(0.05)
    (line,) = job.communicate(timeout=60)[1].splitlines()
    assert (job.returncode, "The workers stopped" in line) == (2, True)


def test_installed_in_the_working_folder_it_has_its_methods(tmp_path):
    installed(ROOT, tmp_path / "site")
    # Without the site module, no other installation of fourfold is seen.
    packages = Path(np.__file__).parent.parent
    (tmp_path / "others").mkdir()
    for each in packages.iterdir():
        if "fourfold" not in each.name:
            (tmp_path / "others" / each.name).symlink_to(each)
    done = subprocess.run(
        [sys.executable, "-S", "-m", "fourfold", "compare", "7/34", "1/34", "-m", "rd.wald"],
        cwd=tmp_path / "site",
        env=os.environ | {"PYTHONPATH": str(tmp_path / "others")},
        capture_output=True,
    )
    assert (done.returncode, done.stderr, b"0.176" in done.stdout) == (0, b"", True)


def test_a_table_of_5000_columns_is_read():
    lines = [["arm", *(f"c{j}" for j in range(5000))], ["a", *"12" * 2500], ["b", *"31" * 2500]]
    assert ff.read("\n".join(map(",".join, lines))).counts.shape == (2, 5000)

"""The screen, typed counts, and bad input."""

import os
import pty
import select
import signal
import subprocess
import sys
import termios

import pytest

import fourfold as ff
from fourfold.cli import main
from tests.helpers import COMMANDS, refusal, run


@pytest.mark.parametrize(
    ("words", "kind", "counts"),
    [
        (["4/12"], "binomial", [4, 8]),
        (["7/34", "v", "1/34"], "two_by_two", [[7, 27], [1, 33]]),
        (["189/11,034", "104/11,037", "-m", "wald"], "two_by_two", [[189, 10845], [104, 10933]]),
        (["7", "27", "1", "33"], "two_by_two", [[7, 27], [1, 33]]),
        (["7 27", "1 33"], "two_by_two", [[7, 27], [1, 33]]),
        (["[[7,27],[1,33]]"], "two_by_two", [[7, 27], [1, 33]]),
        (["2 4 8; 2 3 1"], "r_by_c", [[2, 4, 8], [2, 3, 1]]),
        (["2,4,8", "2,3,1"], "r_by_c", [[2, 4, 8], [2, 3, 1]]),
        (["1/5", "2/5", "3/5"], "r_by_c", [[1, 4], [2, 3], [3, 2]]),
        (["1/5", "2/5", "3/5", "--scores", "-1,0,4"], "trend", [[1, 4], [2, 3], [3, 2]]),
        (["31", "10", "10", "3", "--ratios", "9:3:3:1"], "one_way", [31, 10, 10, 3]),
        (["--kind", "paired", "2,4,6,1"], "paired", [[2, 4], [6, 1]]),
        (["1 2; 3 4 | 5 6; 7 8"], "stratified", [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]),
        (
            ["1/3", "3/7", "--kind", "stratified", "5/11", "7/15"],
            "stratified",
            [[[1, 2], [3, 4]], [[5, 6], [7, 8]]],
        ),
    ],
)
def test_typed_counts(words, kind, counts):
    found = run("compare", *words, "--format", "json").json
    assert (found["schema"], found["table"]["kind"], found["table"]["counts"]) == (1, kind, counts)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("-3/10 1/34", "negative"),
        ("7 -2 1 33", "negative"),
        ("7.5/34 1/34", "not a whole number"),
        ("nan 2 1 33", "not a finite number"),
        ("1e30 2 1 33", "too large"),
        ("40/34 1/34", "more events than its total"),
        ("1,2;3", "ragged"),
        ("1,2,3 4,5", "ragged"),
        ("", "no counts"),
        ("0 0 0 0", "all zeros"),
        ("0/0 1/34", "no subjects in group 1"),
        ("189 10,845 104 10,933", "one count or several"),
        ("1 2 3 --kind paired", "do not fit the kind paired"),
        ("7/34 1/34 --kind paired", "four counts of pairs"),
        ("7/34 1/34 --kind twobytwo", "choose from"),
        ("7/34 1/34 --level 95", "0.95 for 95%"),
        ("7/34 1/34 --level x", "not a number"),
        ("7/34 1/34 --levle 0.9", "Did you mean '--level'?"),
        ("7/34 1/34 -m rd.newcomb", "Did you mean 'rd.newcombe'?"),
        ("7/34 1/34 -m test.mcnemar", "It is for: paired"),
        ("7/34 1/34 --null 0.1", "Say which"),
        ("7/34 1/34 --null rd=1.5", "between -1 and 1"),
        ("7/34 1/34 --null rd=0.1 --null rd=0.2", "each parameter once"),
        ("7/34 1/34 --event yes", "is for a file"),
        ("1/5 2/5 3/5 --scores 1,2", "needs 3"),
        ("4/12 --design trial", "has no --design"),
        ("7/34 1/34 -o out.doc", "gives no format"),
        ("7/34 1/34 -o nowhere/out.md", "no folder"),
        ("7/34 1/34 --plot out.gif", "no picture format"),
        ("7/34 1/34 --digits -1", "digits"),
        ("missing.csv", "no file 'missing.csv'"),
    ],
)
def test_bad_input_gets_one_clear_line(words, says):
    assert says in refusal("compare", *words.split())


def test_the_default_view_fits_a_screen_and_says_what_the_user_came_for():
    done = run("compare", "7/34", "1/34")
    lines = done.out.splitlines()
    assert (len(lines) <= 50, max(map(len, lines)) <= 100) == (True, True)
    assert "The methods disagree at α = 0.05" in done.prose
    assert "0.024 (test.pearson) to 0.054 (test.fisher)" in done.prose
    assert "Group 1 7 27 34 0.206 0.087 to 0.379" in done.prose
    assert "expected count is 4, under 5; use test.boschloo" in done.prose


@pytest.mark.parametrize(
    "table",
    [
        ff.Binomial([4, 8]),
        ff.OneWay([3, 5, 9]),
        ff.TwoByTwo([[7, 27], [1, 33]]),
        ff.Paired([[2, 4], [6, 1]]),
        ff.Stratified([[[1, 2], [3, 4]], [[5, 6], [7, 8]]]),
        ff.Trend([[1, 4], [2, 3], [3, 2]]),
        ff.RByC([[2, 4, 8], [2, 3, 1]]),
    ],
    ids=lambda table: table.kind,
)
def test_every_family_that_applies_is_shown_and_every_block_has_a_recommendation(table):
    default, whole = ff.compare(table), ff.compare(table, "*")
    assert {row.family for row in default} == {row.family for row in whole} - {"agreement"}
    assert all(key in default for key in default.recommended.values())
    assert set(whole.recommended) == {row.method.partition(".")[0] for row in whole}


def test_the_recommendation_depends_on_the_margins_and_design_alone():
    same_margins = [
        ff.compare(ff.TwoByTwo([[a, 34 - a], [8 - a, 26 + a]])).recommended for a in (0, 4, 8)
    ]
    assert same_margins[0] == same_margins[1] == same_margins[2]
    assert same_margins[0]["test"] == "test.boschloo"
    assert (
        ff.compare(ff.TwoByTwo([[7, 27], [1, 33]], design="case-control")).recommended["test"]
        == "test.fisher-mid-p"
    )
    assert ff.compare(ff.TwoByTwo([[30, 30], [20, 40]])).recommended["test"] == "test.pearson"


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("5000/5000 0/5000 -m test.fisher", "<1e-300"),
        ("22/22 0/102 -m test.fisher --digits 2", "7.2e-25"),
        ("29/234 135/1742 -m test.barnard", "0.049"),
        ("7/24 5/23", "(more) to inf to "),
        ("7/34 1/34 --design case-control", "cannot estimate risks"),
        ("7/34 1/34 --design cross-sectional", "Prevalence difference"),
        ("35/193 18/191 --null rd=0.1 --alternative less", "the risk difference is at least 0.1"),
        (
            "35/193 18/191 --null rd=0.1 --alternative less --level 0.975",
            "-1.000 to 0.155 -0.37 0.356 not shown non-inferior",
        ),
        (
            "--kind paired 40 9 10 41 --null rr=0.8 --alternative greater",
            "Non-inferiority with margin 0.8",
        ),
        ("--kind stratified 8/90 9/90 5/70 6/70 --null rd=0.1 --alternative less", "all 2 reject"),
        ("--kind stratified 81/87 234/270 192/263 55/80", "or 0.748 v 1.447"),
        (
            "--kind stratified 10/15 5/15 5/15 10/15",
            "differs between strata (Breslow-Day p = 0.00982)",
        ),
        ("57 78 23 151 --expected", "Group 1 34.95 100.05 Group 2 45.05 128.95"),
        ("30/60 20/60 --alternative greater", "test.z-pooled *"),
        ("12/40 6/40 -m test.pearson", "under 10, OpenIntro"),
        ("0/16 6/15 -m rr.katz", "A zero count breaks the formula"),
        ("7/34 1/34 -m rd.wald,test.pearson --evaluate", "0.937 0.853"),
    ],
)
def test_the_screen_says(words, says):
    done = run("compare", *words.split())
    assert (done.status, done.err) == (0, "")
    assert says in done.prose
    assert max(map(len, done.out.splitlines())) <= 100


def test_a_case_control_table_shows_column_proportions_only():
    prose = run("compare", "7/34", "1/34", "--design", "case-control", "--expected").prose
    assert ("Column proportions" in prose, "Row proportions" in prose, "Risk" in prose) == (
        True,
        False,
        False,
    )


def test_finding_and_explaining_methods():
    found = run("methods", "--search", "cornfield", "--format", "json").json["results"]
    keys = [each["method"] for each in found]
    assert keys == ["or.cornfield", "or.fisher", "or.score", "dor.fisher"]
    assert "rd.wald-cc" in run("methods", "--search", "prop.test").out
    assert "association.cramers-v" in run("methods", "--search", "Cramer").out
    assert "Source: Katz" in run("methods", "rr.katz").prose
    assert "Did you mean 'rr.katz'?" in refusal("methods", "rr.kats")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_leads_with_examples(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert capsys.readouterr().out.startswith(f"examples:\n  fourfold {command}")


def test_the_module_runs_without_importing_scipy_stats():
    code = [sys.executable, "-X", "importtime", "-m", "fourfold"]
    done = subprocess.run(
        [*code, "compare", "7/34", "1/34"], capture_output=True, text=True, check=True
    )
    assert "test.fisher" in done.stdout
    assert "scipy.stats" not in done.stderr
    assert run("--version").out == f"fourfold {ff.__version__}\n"


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_long_work_shows_progress_on_a_terminal_and_ctrl_c_stops_it(jobs):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    words = "evaluate -n 70 -m rd.agresti-min --jobs"
    command = [sys.executable, "-m", "fourfold", *words.split(), jobs]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=theirs,
        start_new_session=True,
        # A test run started in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        seen = b""
        while b"%|" not in seen and select.select([ours], [], [], 60)[0]:
            seen += os.read(ours, 4096)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.wait(60), process.stdout.read()) == (130, b"")
        while select.select([ours], [], [], 0.2)[0]:
            seen += os.read(ours, 4096)
    os.close(ours), os.close(theirs)
    assert (b"%|" in seen, b"interrupted" in seen, b"Traceback" in seen) == (True, True, False)

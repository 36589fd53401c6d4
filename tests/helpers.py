"""What many tests need: paths, one row of a method, and the command run in this process."""

import contextlib
import io
import itertools
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import fourfold as ff
from fourfold.cli import commands, main
from fourfold_tools.hooks import fourfold_commands

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
SIDES = ("two-sided", "greater", "less")


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=_not_strict)

    @property
    def prose(self):
        """The output with its line breaks and padding taken out."""
        return " ".join(self.out.split())


def _not_strict(word):
    raise AssertionError(f"{word} is not JSON")


def run(*words):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(word) for word in words])
    return Run(status, out.getvalue(), err.getvalue())


def refusal(*words):
    """The one line with which the command refuses."""
    done = run(*words)
    assert (done.status, done.out) == (2, ""), done
    assert done.err.count("\n") == 1
    return done.err


def row(table, key, **options):
    return ff.compare(table, [key], **options)[key]


def two_groups(n1, n2):
    """Every table with these group sizes."""
    return [[[a, n1 - a], [c, n2 - c]] for a in range(n1 + 1) for c in range(n2 + 1)]


def compositions(total, parts):
    for bars in itertools.combinations(range(total + parts - 1), parts - 1):
        edges = (-1, *bars, total + parts - 1)
        yield tuple(right - left - 1 for left, right in itertools.pairwise(edges))


def installed(package, folder):
    """A way to run Python with the package installed."""
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*pip, "--target", folder, package], check=True, capture_output=True)

    def python(*words):
        env = {**os.environ, "PYTHONPATH": str(folder)}
        done = subprocess.run(
            [sys.executable, "-m", *map(str, words)],
            env=env,
            cwd=folder.parent,
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, ""), done.stdout
        return done.stdout

    return python


COMMANDS = [each.name for each in fourfold_commands()]


def parser_of(command):
    return commands.parser_for(commands.command_named(command))

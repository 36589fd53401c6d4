"""Whole commands, start-up included."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from tests.benchmarks.measuring import Line, in_a_process, in_python, random_tables


def compare_command():
    seconds = min(in_a_process("compare", "7/34", "1/34")[0] for _ in range(3))
    yield Line(
        "`compare 7/34 1/34`",
        seconds,
        most_seconds=1,
        tenfold=in_a_process("compare", "70/340", "10/340")[0],
    )
    seconds, tenfold = (
        in_a_process("compare", f"{67 * k}/{101 * k}", f"{46 * k}/{91 * k}", "--all")[0]
        for k in (1, 10)
    )
    yield Line("`compare 67/101 46/91 --all`", seconds, most_seconds=5, tenfold=tenfold)


def waits():
    """The yardstick is a fresh process that runs SciPy's Barnard test on 130/1000 v 100/1000."""
    code = "from scipy.stats import barnard_exact; barnard_exact([[130, 100], [870, 900]])"
    yardstick = min(in_python("-c", code)[0] for _ in range(3))
    boschloo = "--alternative greater --level 0.975 -m test.boschloo"
    for line, target in (
        ("plan 0.1 0.11 --power 0.9 --level 0.9", 1),
        (f"plan 0.3 0.1 {boschloo}", 1),
        (f"plan 0.3 0.25 {boschloo}", None),
        ("evaluate -n 40 -m rd.chan-zhang", 1),
    ):
        seconds = min(in_a_process(*line.split())[0] for _ in range(3 if target else 1))
        yield Line(f"`{line}`", seconds, "the yardstick", yardstick, target)


def on_a_file(header, million_lines, command, *options):
    """Seconds and megabytes with the lines once, and ten times over."""
    with tempfile.TemporaryDirectory() as folder:
        for times in (1, 10):
            with Path(folder, "in.csv").open("w") as file:
                file.writelines([header, *[million_lines] * times])
            yield in_a_process(command, file.name, *options, "-o", Path(folder, "out.csv"))


def reading():
    arms, outcomes = np.random.default_rng(0).integers(0, 2, (2, 1_000_000)).tolist()
    lines = "".join(
        f"{i},{('drug', 'placebo')[x]},{('yes', 'no')[y]},{i % 90}\n"
        for i, (x, y) in enumerate(zip(arms, outcomes, strict=True))
    )
    (seconds, peak), more = on_a_file(
        "id,arm,died,age\n", lines, "compare", "--group", "arm", "--outcome", "died"
    )
    yield Line(
        "`compare` on 1,000,000 subject rows",
        seconds,
        most_seconds=3,
        megabytes=peak,
        tenfold=more[0],
        tenfold_mb=more[1],
    )


def beside_polars(text, methods):
    """The least times of ``batch`` and of the script, taken in turn; and whether they agree."""
    with tempfile.TemporaryDirectory() as folder:
        source, ours, theirs = (Path(folder, f"{name}.csv") for name in ("in", "ours", "theirs"))
        source.write_text(text)
        times = [
            (
                in_a_process("batch", source, "-m", methods, "-o", ours)[0],
                in_python(Path(__file__).with_name("polars_script.py"), source, methods, theirs)[0],
            )
            for _ in range(3)
        ]
        written = pl.read_csv(theirs)
        return *np.min(times, axis=0), pl.read_csv(ours, columns=written.columns).equals(written)


def batch():
    cells = random_tables(1_000_000).counts.reshape(-1, 4).tolist()
    lines = "".join(f"t{i},{a},{b},{c},{d}\n" for i, (a, b, c, d) in enumerate(cells))
    header, methods = "id,a,b,c,d\n", "test.fisher,rd.miettinen-nurminen"
    (_, peak), more = on_a_file(header, lines, "batch", "-m", methods)
    seconds, theirs, agrees = beside_polars(header + lines, methods)
    work = "`batch`, 1,000,000 tables, Fisher and a score interval"
    yield Line(
        work,
        seconds,
        "a polars script",
        theirs,
        1 / 1.25,
        agrees=agrees,
        megabytes=peak,
        most_mb=500,
        tenfold=more[0],
        tenfold_mb=more[1],
    )


CASES = (compare_command, waits, reading, batch)

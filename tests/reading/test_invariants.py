"""What holds for every file, on random subjects with gaps and every sort of label."""

import collections
import csv
import io
import re
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fourfold as ff
from tests.helpers import run
from tests.reading.helpers import read, subjects

GROUPS = [
    ["drug", "placebo"],
    ["0", "1"],
    ["A", "B"],
    ["10", "2", "0.5"],
    ["High", "Low", "Medium"],
    ["trace", "some", "plenty"],
    ["AA", "Aa", "aa"],
    ["<30", "60+", "30-59"],
]
OUTCOMES = [
    ["yes", "no"],
    ["yes", "no", "No"],
    ["1", "0"],
    ["3", "1", "2"],
    ["mild", "severe", "none"],
    ["red", "pink", "white"],
]
GAPS = ["", "NA"]
COLUMNS = {"group": "g", "outcome": "y"}


@st.composite
def cells(draw, tables=("a",), least=0):
    """How many subjects have each table, group and outcome."""
    groups, outcomes = draw(st.sampled_from(GROUPS)), draw(st.sampled_from(OUTCOMES))
    found = {
        (t, g, y): draw(st.integers(least, 6)) for t in tables for g in groups for y in outcomes
    }
    gaps = [(tables[0], groups[0], gap) for gap in GAPS] + [(tables[-1], "", outcomes[0])]
    return found | {key: draw(st.integers(0, 2)) for key in gaps}


def text_of(counted, seed):
    return subjects("t,g,y", {",".join(key): n for key, n in counted.items()}, seed)


def numbers(text, **options):
    """Every estimate and p-value, with the rows of a many-row method in order of their values."""
    try:
        table, _ = read(text, **options)
    except ff.InputError:
        return None
    found = collections.defaultdict(list)
    methods = (
        "*"
        if table.kind in ("r_by_c", "stratified_r_by_c", "one_way", "trend")
        else ["wald", "chi_square" if table.kind == "two_by_two" else "mantel_haenszel"]
    )
    tied = {"association.lambda", "association.lambda-symmetric"}  # a tie goes to the first level
    for row in (each for each in ff.compare(table, methods, draws=200) if each.method not in tied):
        values = (row.estimate, row.lower, row.upper, row.p_value)
        found[row.method].append([-9e9 if x is None else round(x, 9) for x in values])
    return {key: [x for row in sorted(rows) for x in row] for key, rows in found.items()}


@settings(max_examples=120)
@given(
    counted=cells(tables=("a", "b")),
    seeds=st.lists(st.integers(0, 999), min_size=2, max_size=2, unique=True),
    options=st.sampled_from(
        [
            COLUMNS,
            {**COLUMNS, "kind": "trend"},
            {**COLUMNS, "strata": "t"},
            {"outcome": "g", "kind": "one_way"},
            {"outcome": "g", "expected": [1, 2, 3]},
        ]
    ),
)
def test_no_result_depends_on_the_order_of_the_subjects(counted, seeds, options):
    one, other = (numbers(text_of(counted, seed), **options) for seed in seeds)
    assert one == (
        other and {key: pytest.approx(values, abs=1e-8) for key, values in other.items()}
    )


def choices(counted):
    _, group, outcome = next(iter(counted))
    others = list(dict.fromkeys(g for _, g, _ in counted if g not in ("", group)))
    return [
        {},
        {"event": outcome},
        {"missing": ""},
        {"missing": outcome},
        {"blank": outcome},
        {"where": {"t": "b"}},
        {"categories": {"g": [others[0], group]}},
    ]


def left_out(told, pattern):
    return sum(int(n) for n in re.findall(pattern, told))


@settings(max_examples=150)
@given(counted=cells(tables=("a", "b"), least=1), data=st.data())
def test_every_subject_is_counted_or_reported_in_every_layout(counted, data):
    options = {"kind": "r_by_c", **data.draw(st.sampled_from(choices(counted)))}
    rows = {key: n for key, n in counted.items() if n}
    by_cell = "t,g,y,n\n" + "".join(f"{','.join(key)},{n}\n" for key, n in rows.items())
    outcomes = list(dict.fromkeys(y for _, _, y in rows if y))
    laid_out = {(g, y): n for (t, g, y), n in rows.items() if t == "a" and g and y}
    crosstab = f"g,{','.join(outcomes)}\n" + "".join(
        f"{g},{','.join(str(laid_out.get((g, y), 0)) for y in outcomes)}\n"
        for g in dict.fromkeys(g for g, _ in laid_out)
    )
    layouts = [
        (text_of(counted, 0), COLUMNS, sum(rows.values()), r"(\d+) rows? left out"),
        (by_cell, {**COLUMNS, "count": "n"}, sum(rows.values()), r"counts come to (\d+)"),
        (crosstab, {"group": "g"}, sum(laid_out.values()), r"(\d+) subjects? left out"),
    ]
    for text, columns, total, pattern in layouts[: 2 if "where" in options else 3]:
        table, told = read(text, **columns, **options)
        assert int(table.total) + left_out(told, pattern) == total


@settings(max_examples=60)
@given(counted=cells(tables=("a", "b", "c"), least=1), seed=st.integers(0, 999), data=st.data())
def test_the_tables_of_a_batch_are_those_of_the_whole_file(counted, seed, data):
    lacking = data.draw(st.sampled_from([key for key in counted if key[0] == "c" and key[1]]))
    counted = {key: n for key, n in counted.items() if (key[0], key[2]) != (lacking[0], lacking[2])}
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "in.csv")).write_text(text_of(counted, seed))
        flags = [
            path,
            "--group",
            "g",
            "--outcome",
            "y",
            "--kind",
            "r_by_c",
            "-m",
            "residual.pearson,test.linear-by-linear",
        ]
        whole, parts = run("compare", *flags, "--format", "json"), run("batch", *flags, "--by", "t")
    assert (whole.status, parts.status) == (0, 0), whole.err + parts.err
    assert sorted(parts.err.splitlines()) == sorted(whole.err.splitlines())
    rows, columns = (
        [label.casefold() if side[0] == "c" else label for label in whole.json["table"][side]]
        for side in ("row_labels", "column_labels")
    )
    for name in "abc":
        own = collections.Counter()
        for (t, g, y), n in counted.items():
            own[g, y.casefold()] += n * (t == name)
        wanted = ff.compare(
            ff.RByC([[own[g, y] for y in columns] for g in rows]), "residual.pearson"
        )
        found = [
            row
            for row in csv.DictReader(io.StringIO(parts.out))
            if (row["t"], row["method"]) == (name, "residual.pearson")
        ]
        assert {row["term"]: float(row["estimate"]) for row in found} == pytest.approx(
            {row.term: row.estimate for row in wanted}
        )

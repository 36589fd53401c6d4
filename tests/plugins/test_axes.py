"""A kind's axes and labels are honoured or refused, and batch and the kit take every kind."""

import csv
import io
import itertools

import attrs
import numpy as np
import pandas as pd
import pytest

import fourfold as ff
from fourfold import loading
from fourfold.testing import checks
from fourfold_tools.check import read_back
from tests.helpers import refusal, run

KIND = """
import attrs
import fourfold as ff

@attrs.frozen
class Mine(ff.Table):
    kind = "mine"
    shape = (2,) * len({roles})
    about = ff.Kind(axes=[ff.Axis(role, (role + " 1", role + " 2")) for role in {roles}])

@ff.hookimpl
def fourfold_kinds():
    return [Mine]

@ff.register("test.half", kind="mine")
def half(table, options):
    return ff.Values(p_value=0.5)
"""
ROLES = ("strata", "groups", "outcomes")
OTHER_ORDERS = [
    roles
    for size in (2, 3)
    for roles in itertools.permutations(ROLES, size)
    if list(roles) != sorted(roles, key=ROLES.index)
] + [("groups", "groups")]
CELLS = "site,arm,cured,n\n" + "".join(
    f"{','.join(cell)},{n}\n"
    for n, cell in enumerate(itertools.product("AB", ["drug", "placebo"], ["yes", "no"]), start=1)
)
COLUMNS = ["--group", "arm", "--outcome", "cured", "--count", "n"]


@pytest.fixture
def mine(tmp_path):
    def write(*roles):
        (tmp_path / "mine.py").write_text(KIND.format(roles=roles))
        return ["--plugin", tmp_path / "mine.py", "--kind", "mine"]

    return write


@pytest.mark.parametrize("roles", OTHER_ORDERS, ids="-".join)
def test_axes_in_another_order_take_counts_only_as_they_lay_them_out(mine, file, roles):
    kind, counts = mine(*roles), 1 + np.arange(2 ** len(roles)).reshape((2,) * len(roles))
    said = f"declares its axes as {', '.join(roles)}"
    for words in (["compare"], ["compare", "--by", "site"], ["batch", "--by", "site"]):
        assert said in refusal(*words, file(CELLS), *COLUMNS, *kind)
    assert said in refusal("compare", file("arm,yes,no\ndrug,1,2\nplacebo,3,4\n"), *kind)
    assert said in refusal("compare", *["1/5"] * (counts.size // 2), *kind)
    assert said in refusal("batch", file("a,b,c,d\n1,5,2,5\n"), "--fractions", "a,b,c,d", *kind)
    typed = run("compare", *counts.ravel(), *kind, "--format", "json").json
    assert typed["table"]["counts"] == counts.tolist()
    assert f"{roles[-1]} 1 {roles[-1]} 2 Total" in run("compare", *counts.ravel(), *kind).prose
    checked = run("check", "mine", *kind[:2])
    assert checked.status == 1
    assert "kind-is-read: its axes" in checked.prose


def test_a_frame_keeps_its_layout_for_axes_in_another_order():
    @attrs.frozen
    class Turned(ff.Table):
        kind, shape = "turned", (2, 2)
        about = ff.Kind(axes=[ff.Axis("outcomes"), ff.Axis("groups")])

    ff.register(Turned)
    ff.register("test.half", kind="turned")(lambda table, options: ff.Values(p_value=0.5))
    frame = pd.DataFrame([[1, 2], [3, 4]], ["yes", "no"], ["drug", "placebo"])
    text = " ".join(ff.compare(Turned(frame)).render("text").split())
    assert '"drug" is compared with "placebo" (the reference). The event is "yes".' in text
    assert "drug placebo Total yes 1 2 3" in text
    with pytest.raises(ff.InputError, match="cannot be made from a file or a data frame"):
        ff.read(frame, kind="turned")
    with pytest.raises(ff.InputError, match="cannot be made from events and totals"):
        ff.from_events([[1, 2]], [[5, 5]], "turned")


def test_a_kind_without_label_attributes_shows_the_labels_of_the_file(mine, file):
    words = [file(CELLS), *COLUMNS, *mine("groups", "outcomes"), "--event", "no"]
    text = run("compare", *words, "--reference", "drug").prose
    assert '"placebo" is compared with "drug" (the reference). The event is "no".' in text
    assert "no yes Total placebo 12 10 22 drug 8 6 14" in text
    rows = list(csv.DictReader(io.StringIO(run("batch", *words, "--by", "site").out)))
    assert [(row["event"], row["reference"]) for row in rows] == [("no", "placebo")] * 2


BUILT_IN = {
    "binomial": ("a,b", [1, 2], "--outcome cured --count n"),
    "one_way": ("a,b,c", [1, 2, 3], "--outcome cured --count n"),
    "two_by_two": ("a,b,c,d", [[1, 2], [3, 4]], ""),
    "paired": ("a,b,c,d", [[1, 2], [3, 4]], "--first was --second cured --count n"),
    "accuracy": ("a,b,c,d", [[1, 2], [3, 4]], "--first was --second cured --count n"),
    "square": (
        "a,b,c,d,e,f,g,h,i",
        [[1, 2, 3], [4, 5, 6], [7, 8, 9]],
        "--first was --second cured --count n",
    ),
    "trend": ("a,b,c,d,e,f", [[1, 2], [3, 4], [5, 6]], ""),
    "r_by_c": ("a,b,c;d,e,f", [[1, 2, 3], [4, 5, 6]], ""),
    "stratified": ("a,b,c,d,e,f,g,h", [[[1, 2], [3, 4]], [[5, 6], [7, 8]]], "+"),
    "stratified_r_by_c": ("a,b;c,d|e,f;g,h", [[[1, 2], [3, 4]], [[5, 6], [7, 8]]], "+"),
    "rate": ("a --time i", [1], "--events n --time n2"),
    "two_rates": ("a,b --time h,i", [1, 2], "--group arm --events n --time n2"),
    "stratified_rates": (
        "a,b,c,d --time e,f,g,h",
        [[1, 2], [3, 4]],
        "--strata site --group arm --events n --time n2",
    ),
}


def test_every_built_in_kind_is_tried():
    assert set(BUILT_IN) == set(loading.current().kinds)


@pytest.mark.parametrize("kind", BUILT_IN)
def test_batch_takes_every_kind(file, kind):
    cells, counts, columns = BUILT_IN[kind]
    words = ["--kind", kind, "--with-counts", "--format", "json"]
    path = file("a,b,c,d,e,f,g,h,i\n1,2,3,4,5,6,7,8,9\n")
    found = run("batch", path, "--cells", *cells.split(), *words).json["results"][0]
    flat = np.ravel(counts).tolist()
    assert found.get("counts") == counts or [found[x] for x in "abcd"[: len(flat)]] == flat

    header, *lines = CELLS.splitlines()
    rows = [f"{line},x,{'yes' if 'drug' in line else 'no'},50" for line in lines]
    path = file("\n".join([f"{header},study,was,n2", *rows]))
    usual = {"": COLUMNS, "+": [*COLUMNS, "--strata", "site"]}
    done = run("batch", path, "--by", "study", *usual.get(columns, columns.split()), *words)
    assert done.status == 0, done.err
    assert {"ok", "caution"} & {row["status"] for row in done.json["results"]}


@pytest.mark.parametrize(
    ("kind", "cells", "said"),
    [
        ("r_by_c", "a,b,c,d,e,f", "as in --cells 'a,b,c;d,e,f'"),
        ("r_by_c", "a,b,c;d,e", "ragged"),
        ("square", "a,b,c,d,e,f", "6 columns of counts do not make a square table"),
        ("trend", "a,b,c;d,e,f", "do not make a trend table"),
    ],
)
def test_batch_does_not_guess_a_shape(file, kind, cells, said):
    path = file("a,b,c,d,e,f\n1,2,3,4,5,6\n")
    assert said in refusal("batch", path, "--kind", kind, "--cells", cells)


@pytest.mark.parametrize("kind", BUILT_IN)
def test_the_kit_reads_every_kind_back(kind):
    assert read_back.is_read(loading.kind_named(kind)) is None


def test_the_kit_finds_a_layout_that_scrambles_its_counts():
    def turned(values, levels, headings):
        counts = np.zeros((2, 2), dtype=int)
        np.add.at(counts, (values["outcome"], values["ward"]), 1)
        return {"counts": counts}

    @attrs.frozen
    class Wards(ff.Table):
        kind, shape = "wards", (2, 2)
        names = ("ward", "outcome")
        about = ff.Kind(
            from_columns=[ff.FromColumns(turned, names, flags={"ward": ""}, axes=names)]
        )

    ff.register(Wards)
    (check,) = (each for each in checks("tests") if each.name == "kind-is-read")
    assert check.fault() == "a file of [[2, 3], [4, 5]] is read as [[2, 4], [3, 5]]"

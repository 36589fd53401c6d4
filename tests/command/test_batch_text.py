"""The quick ways through a batch's text give what the plain ones do."""

import csv
import io
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fourfold as ff
from fourfold_tools.batch import chunks
from fourfold_tools.batch.dialects import numerals
from fourfold_tools.readers.blocks import Block
from fourfold_tools.readers.csv_rows import CsvRows
from fourfold_tools.readers.rows import SAMPLE
from tests.helpers import run

CELLS = st.sampled_from(
    [
        "1",
        "1",
        "23",
        "x y",
        "",
        " 4",
        "5 ",
        '"a"',
        '"a"',
        '""',
        '"',
        'a"',
        '"a,b"',
        '"a\nb"',
        '"a""b"',
    ]
)
LINES = st.tuples(
    st.lists(CELLS, min_size=2, max_size=2) | st.lists(CELLS, max_size=3),
    st.sampled_from(["\n", "\n", "\n", "\r\n", "\r"]),
)


def outcome(read):
    try:
        return list(read)
    except ff.InputError as error:
        return str(error)


@settings(max_examples=600)
@given(st.lists(LINES, max_size=6), st.integers(1, 3), st.booleans())
def test_blocks_hold_the_rows_that_the_rules_give(lines, size, is_ended):
    text = "".join(",".join(cells) + end for cells, end in lines)
    text = text if is_ended else text.rstrip("\r\n")
    by_row, by_block = (CsvRows(io.StringIO(text, newline=""), ",") for _ in range(2))
    blocks = (b.rows() if isinstance(b, Block) else b for b in by_block.blocks(size, 2))
    assert outcome(row for block in blocks for row in block) == outcome(by_row.rows())


@given(st.lists(st.floats() | st.floats(-2, 2) | st.floats(1e-6, 1e-3) | st.floats(1e14, 1e17)))
def test_numbers_are_written_as_python_writes_them(values):
    assert numerals(np.array(values)) == list(map(repr, values))


ODD = {
    "plain": ("g,7,27,1,33", "ok"),
    "spaces": ("g, 7 ,27,1,33", "ok"),
    "quoted": ('"g","7",27,1,33', "ok"),
    "decimal": ("g,7.0,27,1,33", "ok"),
    "zeros": ("g,007,27,1,33", "ok"),
    "blank": ("g,,27,1,33", "skipped"),
    "negative": ("g,7,-27,1,33", "skipped"),
    "two numbers": ("g,7 2,27,1,33", "skipped"),
    "too long": (f"g,7,{'9' * 20},1,33", "skipped"),
    "short": ("g,7,27,1", "skipped"),
    "long": ("g,7,27,1,33,5", "skipped"),
}


@pytest.mark.parametrize(("line", "status"), ODD.values(), ids=ODD)
def test_an_odd_line_far_down_a_file_is_its_own_row(file, monkeypatch, line, status):
    monkeypatch.setattr(chunks, "CHUNK_SIZE", 50)
    lines = [f"t{i},{i},5,6,1{i}" for i in range(SAMPLE + 150)]
    lines[SAMPLE + 20 : SAMPLE + 20] = [",,,,"]
    lines[SAMPLE + 70 : SAMPLE + 70] = [line]
    done = run("batch", file("\n".join(["id,a,b,c,d", *lines])), "-m", "rd.wald", "--with-counts")
    found = list(csv.DictReader(io.StringIO(done.out)))
    odd = found.pop(SAMPLE + 69)
    assert (odd["id"], odd["line"], odd["status"] == "skipped") == ("g", "372", status == "skipped")
    assert [odd[name] for name in "abcd"] == (
        ["7", "27", "1", "33"] if status == "ok" else [""] * 4
    )
    rebuilt = [",".join(each[name] for name in ("id", *"abcd")) for each in found]
    assert rebuilt == [lines[int(each["line"]) - 2] for each in found]
    assert len(found) == SAMPLE + 150


@pytest.mark.parametrize("format", ["csv", "tsv", "json"])
def test_lines_written_in_turn_are_those_written_one_by_one(file, format):
    source = file('id,a,b,c,d\n=x,0,9,0,7\n"y,z",7,27,1,33\nw,9,0,0,700\n')
    words = ["batch", source, "-m", "rr.koopman,test.pearson", "--format", format]

    def records(*more):
        out = run(*words, *more).out
        if format == "json":
            return json.loads(out)["results"]
        return list(csv.DictReader(io.StringIO(out), delimiter="," if format == "csv" else "\t"))

    one_by_one = records("--adjust", "holm")
    assert len([each.pop("p_adjusted") for each in one_by_one]) == 6
    assert records() == one_by_one

import csv
import io
import json

import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

import fourfold as ff
from fourfold_tools.batch import chunks, result_lines
from tests.helpers import refusal, run

TABLES = np.random.default_rng(0).integers(1, 30, (25, 4))


@pytest.fixture
def many(file, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_SIZE", 7)
    return file(
        "gene,a,b,c,d\n"
        + "".join(f"g{i},{a},{b},{c},{d}\n" for i, (a, b, c, d) in enumerate(TABLES))
    )


def rows(done):
    assert done.status == 0, done.err
    return list(csv.DictReader(io.StringIO(done.out)))


def test_each_row_equals_its_own_comparison(many):
    methods = ["test.pearson", "rr.koopman"]
    found = run("batch", many, "-m", ",".join(methods), "--format", "json").json["results"]
    wanted = [
        {"gene": f"g{i}", "line": str(i + 2), **record}
        for i, cells in enumerate(TABLES)
        for record in ff.compare(ff.TwoByTwo(cells.reshape(2, 2)), methods).to_records()
    ]
    assert [record.pop("notes") for record in found] == [record.pop("notes") for record in wanted]
    assert found == [pytest.approx(record) for record in wanted]


@pytest.mark.parametrize(
    ("name", "theirs"), [("holm", "holm"), ("bonferroni", "bonferroni"), ("bh", "fdr_bh")]
)
def test_each_methods_p_values_are_adjusted_over_the_whole_file(many, name, theirs):
    found = rows(run("batch", many, "-m", "test.fisher,test.yates,rd.wald", "--adjust", name))
    for start in (0, 1):
        p = [float(row["p_value"]) for row in found[start::3]]
        assert [float(row["p_adjusted"]) for row in found[start::3]] == pytest.approx(
            multipletests(p, method=theirs)[1]
        )
    assert {row["p_adjusted"] for row in found[2::3]} == {""}


def test_results_do_not_depend_on_the_number_of_jobs(many):
    assert run("batch", many, "--jobs", 2).out == run("batch", many).out


def test_a_bad_row_keeps_its_place(file):
    text = (
        "id,x1,n1,x2,n2\n1,7,34,1,34\n2,40,34,1,34\n3,7.5,34,1,34\n4,0,0,1,34\n5,7,34\n"
        "6,7,34,1,34,9\n7,1,34,7,34\n"
    )
    done = run("batch", file(text), "-m", "test.fisher", "--adjust", "bonferroni")
    found = rows(done)
    assert [row["status"] for row in found] == ["ok", *["skipped"] * 5, "ok"]
    for row, reason in zip(
        found[1:],
        ["more events", "'7.5' on line 4", "no subjects", "missing", "6 cells"],
        strict=False,
    ):
        assert reason in row["notes"]
    assert float(found[-1]["p_adjusted"]) == pytest.approx(2 * 0.05440013)
    assert "5 of 7 tables" in done.err


def test_groups_may_lie_anywhere_in_the_file(file):
    lines = [
        "B,placebo,no,9",
        "A,drug,yes,7",
        "B,drug,no,4",
        "A,placebo,no,33",
        "C,drug,no,1",
        "a,drug,no,27",
        "A,placebo,yes,1",
        "A,,yes,1",
    ]
    path = file("study,arm,ill,n\n" + "\n".join(lines))
    done = run(
        "batch",
        path,
        "--by",
        "study",
        "--group",
        "arm",
        "--outcome",
        "ill",
        "--count",
        "n",
        "-m",
        "rd.wald",
    )
    second, first, lone = rows(done)
    assert (first["study"], first["event"], first["reference"], first["rows_left_out"]) == (
        "A",
        "yes",
        "placebo",
        "1",
    )
    assert (float(first["estimate"]), float(second["estimate"])) == (pytest.approx(6 / 34), 0)
    assert (lone["status"], "only the level 'drug'" in lone["notes"]) == ("skipped", True)
    assert "1 row left out" in done.err


def test_identifiers_stay_text_and_never_displace_a_result(file):
    found = rows(
        run("batch", file('method,name,a,b,c,d\n-5,"=1+1, ""x""",1,2,3,4\n'), "-m", "test.fisher")
    )
    assert (found[0]["input_method"], found[0]["name"], found[0]["method"]) == (
        "-5",
        '\'=1+1, "x"',
        "test.fisher",
    )


def test_other_kinds_and_many_row_methods(file):
    found = rows(
        run(
            "batch",
            file("x,y,z\n1,2,7\n"),
            "--kind",
            "one_way",
            "--cells",
            "x,y,z",
            "-m",
            "proportion.goodman",
        )
    )
    assert [(row["term"], row["estimate"]) for row in found] == [
        ("1", "0.1"),
        ("2", "0.2"),
        ("3", "0.7"),
    ]


def test_an_interrupted_run_leaves_the_old_output(many, monkeypatch):
    out, real, calls = many.with_name("out.json"), result_lines.Tidier.lines, iter(range(2))
    assert run("batch", many, "-m", "test.fisher", "-o", out).status == 0
    before = out.read_text()
    assert len(json.loads(before)["results"]) == len(TABLES)

    def interrupted(self, chunk):
        if next(calls):
            raise KeyboardInterrupt
        return real(self, chunk)

    monkeypatch.setattr(result_lines.Tidier, "lines", interrupted)
    assert run("batch", many, "-o", out).status == 130
    assert out.read_text() == before
    assert sorted(path.name for path in out.parent.iterdir()) == ["in.csv", "out.json"]


def test_columns_are_never_guessed(file):
    assert "--cells" in refusal("batch", file("p,q,r,s\n1,2,3,4\n"))
    assert "no tables" in refusal("batch", file("a,b,c,d\n"))
    assert "also the input" in refusal(
        "batch", file("a,b,c,d\n1,2,3,4\n"), "-o", file("a,b,c,d\n1,2,3,4\n")
    )

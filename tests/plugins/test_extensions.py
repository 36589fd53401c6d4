"""Readers, formats and commands from plugins: the examples in the docs, clashes and faults."""

import io
import json
import subprocess
import sys

import pytest
from scipy import stats

import fourfold as ff
from fourfold import loading
from tests.helpers import ROOT, installed, refusal, run

EXAMPLES = ROOT / "docs" / "examples"
TYPST, JSON_LINES, FRAGILITY = (
    ("--plugin", EXAMPLES / f"{name}.py") for name in ("typst", "json_lines", "fragility")
)
COMPARE = ("compare", "7/34", "1/34", "-m", "rd.wald")
SUBJECTS = [("drug", "yes")] * 3 + [("drug", "no")] * 2 + [("placebo", "yes"), ("placebo", "no")]
COLUMNS = ("--group", "arm", "--outcome", "died", "--reference", "placebo")


@pytest.fixture
def plugin(tmp_path):
    def write(hook, declared, name="mine", before=""):
        path = tmp_path / f"{name}.py"
        path.write_text(
            f"import sys\nimport fourfold as ff\n{before}\n@ff.hookimpl\n"
            f"def fourfold_{hook}():\n    return [{declared}]\n"
        )
        return "--plugin", path

    return write


@pytest.fixture
def json_lines(tmp_path):
    lines = [f'{{"arm": "{arm}", "died": "{died}", "site": 1}}' for arm, died in SUBJECTS]
    (path := tmp_path / "in.jsonl").write_text("\n".join([*lines, '{"arm": "drug", "site": 1}']))
    return path


def test_a_reader_serves_compare_and_says_so(json_lines):
    done = run("compare", json_lines, *COLUMNS, *JSON_LINES)
    assert "Read as jsonl by the plugin json_lines." in done.prose
    assert "missing" in done.err
    found = run("compare", json_lines, *COLUMNS, *JSON_LINES, "--format", "json").json
    assert found["table"]["counts"] == [[3, 2], [1, 1]]


def test_a_reader_serves_batch(json_lines):
    words = ("batch", json_lines, "--by", "site", *COLUMNS, "-m", "rd.wald", "--format", "json")
    (found,) = run(*words, *JSON_LINES).json["results"]
    assert found["estimate"] == pytest.approx(3 / 5 - 1 / 2)


def test_a_reader_leaves_other_files_alone(file):
    done = run("compare", file("arm,yes,no\ndrug,7,27\nplacebo,1,33\n"), *JSON_LINES)
    assert done.status == 0
    assert "jsonl" not in done.out


def test_flags_that_a_reader_does_not_take_are_not_passed_over(json_lines):
    words = ("compare", json_lines, *COLUMNS, *JSON_LINES)
    assert "Leave --sheet out" in refusal(*words, "--sheet", "1")
    assert "A JSON Lines file needs no encoding" in run(*words, "--encoding", "latin-1").err


def test_a_registered_reader_gives_cells_of_any_type():
    rows = [["arm", "yes", "no"], ["drug", 7, 27.0], ["placebo", "1", 33], [None, float("nan")]]
    ff.register(ff.Reader("gz", lambda file: file.start[:2] == b"\x1f\x8b", lambda file: rows))
    assert ff.read(io.BytesIO(b"\x1f\x8b")).counts.tolist() == [[7, 27], [1, 33]]


def test_a_cell_beyond_the_header_is_not_lost(plugin, file):
    rows = "[['a', 'b', 'c', 'd'], [2, 7, 27, 1, 33], [7, 27, 1, 33]]"
    mine = plugin("readers", f"ff.Reader('long', lambda file: True, lambda file: {rows})")
    found = run("batch", file("x"), *mine, "-m", "test.fisher", "--format", "json").json["results"]
    assert [each["status"] for each in found] == ["skipped", "ok"]
    assert "5 cells, and the header 4" in found[0]["notes"][0]
    assert "5 cells" in refusal("compare", file("x"), *mine, "--group", "a", "--outcome", "b")


def test_a_claim_may_wrap_or_close_the_stream(plugin, file):
    claims = "lambda file: io.TextIOWrapper(file.stream).readline() == 'x'"
    mine = plugin("readers", f"ff.Reader('r', {claims}, list)", before="import io")
    path = file("arm,yes,no\ndrug,7,27\nplacebo,1,33\n")
    assert run("compare", path, *mine) == run("compare", path)


def test_the_context_is_plain_data():
    ff.register(ff.Format("mine", lambda content: json.dumps(content.context())))
    assert json.loads(ff.compare("7/34 1/34").render("mine"))["table"]["counts"][0] == [7, 27]


def test_two_readers_that_claim_one_file_are_not_chosen_between(plugin, json_lines):
    mine = plugin("readers", "ff.Reader('any', lambda file: True, list)")
    said = refusal("compare", json_lines, *JSON_LINES, *mine)
    assert "jsonl (of json_lines) and any (of mine) each claim the file" in said


def test_a_reader_whose_claim_fails_stops_no_other(plugin, file):
    mine = plugin("readers", "ff.Reader('bad', lambda file: 1 / 0, list)")
    done = run("compare", file("arm,yes,no\ndrug,7,27\nplacebo,1,33\n"), *mine)
    assert done.status == 0
    assert "The reader bad of the plugin 'mine' failed: ZeroDivisionError" in done.err


@pytest.mark.parametrize(
    ("read", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("sys.exit(3)", "SystemExit"),
        ("None", "not iterable"),
        ("['a,b', '1,2']", "row 1 is a str"),
        ("[{'a': 1}]", "row 1 is a dict"),
        ("[['a', [1]]]", "a cell holds [1]"),
        ("(['x', 1 // (900 - i) + 1] for i in range(999))", "ZeroDivisionError"),
    ],
)
def test_a_faulty_reader_is_named(plugin, file, read, cause):
    mine = plugin("readers", f"ff.Reader('bad', lambda file: True, lambda file: {read})")
    said = refusal("compare", file("x"), *mine)
    assert "The reader bad of the plugin 'mine' failed" in said
    assert cause in said


@pytest.mark.parametrize(
    "words",
    [
        COMPARE,
        ("compare", "--table", "1/3 2/5", "--table", "2/3 1/9"),
        ("evaluate", "-n", 5, "--at", "0.2,0.4", "-m", "rd.wald"),
        ("plan", 0.9, 0.1, "-n", 5),
        ("published", "rd", 0.1, "--z", 2),
        ("methods", "wald"),
        ("plugins",),
    ],
)
def test_a_format_serves_every_result(words):
    done = run(*words, *TYPST, "--format", "typst", "--caption", "Mine")
    assert done.status == 0
    assert '#figure(caption: "Mine", table(' in done.out


def test_a_format_serves_batch(plugin, file, tmp_path):
    words = (
        "batch",
        file("id,a,b,c,d\n007,7,27,1,33\nx,3,2,0,5\ny,-1,1,1,1\n"),
        "--adjust",
        "holm",
    )
    words += ("-m", "or.cornfield,test.pearson")
    assert run(*words, *TYPST, "-o", tmp_path / "out.typ").status == 0
    written = (tmp_path / "out.typ").read_text("utf-8")
    for cells in ('"007"', '"5.100", "1", "0.024", "caution"', '"∞"', '"skipped"'):
        assert cells in written
    write = "lambda content: repr([x['upper'] for x in content.records()][:3])"
    mine = plugin("formats", f"ff.Format('uppers', {write}, audience='programs')")
    upper = run(*words, "--format", "json").json["results"][0]["upper"]
    assert run(*words, *mine, "--format", "uppers").out == f"[{upper}, None, inf]"


def test_a_format_is_found_by_its_suffix_and_gets_printable_text(tmp_path):
    labels = ("--row-labels", 'a"\\#b\x1b,c')
    assert run(*COMPARE, *labels, *TYPST, "-o", tmp_path / "out.TYP").status == 0
    written = (tmp_path / "out.TYP").read_text("utf-8")
    assert r'"a\"\\#b\\x1b", "7", "27", "34"' in written
    assert '"0.176"' in written


def test_a_registered_format_serves_python(tmp_path):
    def estimates(content):
        return " ".join(f"{each['estimate']:.{content.digits}f}" for each in content.records())

    ff.register(ff.Format("estimates", estimates, suffixes="est", audience="programs"))
    ff.register(ff.Format("raw", lambda content: b"\xff", suffixes=[".raw"], binary=True))
    result = ff.compare("7/34 1/34", ["rd.wald"])
    assert result.render("estimates", digits=2) == "0.18"
    result.save(tmp_path / "out.raw")
    assert (tmp_path / "out.raw").read_bytes() == b"\xff"
    with pytest.raises(ff.InputError, match=r"not text.*\.raw"):
        result.render("raw")
    with pytest.raises(ff.InputError, match="is for people"):
        result.render("estimates", caption="Mine")


@pytest.mark.parametrize(
    "write",
    ["1 / 0", "sys.exit()", "None", "b'x'", "[1]", "{'a': 1}", "(str(1 / x) for x in (1, 0))"],
)
def test_a_faulty_format_is_named_and_spoils_no_file(plugin, tmp_path, write):
    mine = plugin("formats", f"ff.Format('bad', lambda content: {write}, suffixes='.bad')")
    (old := tmp_path / "old.bad").write_text("old")
    for output in (("--format", "bad"), ("-o", old)):
        assert "The format bad of the plugin 'mine' failed" in refusal(*COMPARE, *mine, *output)
    assert old.read_text() == "old"


def test_a_command_runs_and_is_in_the_help():
    assert stats.fisher_exact([[2, 98], [15, 85]]).pvalue < 0.05
    p = [stats.fisher_exact([[2 + k, 98 - k], [15, 85]]).pvalue for k in range(14)]
    wanted = next(k for k, each in enumerate(p) if each >= 0.05)
    assert run(*FRAGILITY, "fragility", "15/100", "2/100").out == f"Fragility index: {wanted}\n"
    assert "No such change" in refusal("fragility", "5/100", "6/100", *FRAGILITY)
    assert "fourfold fragility --help" in refusal("fragility", *FRAGILITY)
    assert "fragility how many changed outcomes" in run("--help", *FRAGILITY).prose
    assert "Did you mean 'fragility'" in refusal("fragilty", *FRAGILITY)
    assert "not loaded: fragility" in refusal("fragility", *FRAGILITY, "--disable", "fragility")


@pytest.mark.parametrize(("ending", "status"), [("None", 0), ("3", 3), ("sys.exit(4)", 4)])
def test_a_command_sets_the_exit_status(plugin, ending, status):
    assert run("go", *plugin("commands", f"ff.Command('go', lambda args: {ending})"))[0] == status


@pytest.mark.parametrize(
    "parts",
    [
        "lambda args: 1 / 0",
        "lambda args: 'text'",
        "lambda args: open('/no/such/file')",
        "print, arguments=lambda parser: 1 / 0",
        "print, arguments=lambda parser: parser.add_argument('--plugin')",
        "print, arguments=lambda parser: parser.add_argument('-x', type={}.pop, default='')",
    ],
)
def test_a_faulty_command_is_named_and_stops_no_other(plugin, parts):
    mine = plugin("commands", f"ff.Command('go', {parts})")
    assert "The command go of the plugin 'mine' failed" in refusal("go", *mine)
    assert run(*COMPARE, *mine).status == 0


@pytest.mark.parametrize(
    ("hook", "declared", "said"),
    [
        ("commands", "ff.Command('compare', print)", "claims the command compare, which is taken"),
        ("formats", "ff.Format('text', repr)", "claims the format text, which is taken"),
        ("formats", "ff.Format('x', repr, suffixes='md')", "suffix .md, which the format markdown"),
        ("formats", "ff.Format('A B', repr)", "cannot name a Format"),
        ("readers", "ff.Format('x', repr)", "which is not a Reader"),
    ],
)
def test_what_was_released_stays_and_the_plugin_is_told(plugin, hook, declared, said):
    mine = plugin(hook, declared)
    assert run(*COMPARE, *mine).out == run(*COMPARE).out
    assert said in run("plugins", *mine).prose


def test_a_later_name_gives_way(plugin):
    mine = plugin("readers", "ff.Reader('xlsx', lambda file: False, list)")
    assert "displaced: reader xlsx, by mine." in run("plugins", *mine).prose


@pytest.mark.parametrize("name", ["tools", "formats", "fourfold_tools"])
def test_no_family_name_displaces_the_tools(plugin, name):
    mine = plugin("commands", "ff.Command('go', print)", name)
    assert run(*COMPARE, *mine) == run(*COMPARE)


def test_plugins_lists_what_each_adds():
    listed = run("plugins", *TYPST, *JSON_LINES, *FRAGILITY)
    for line in ("Readers json_lines jsonl", "Formats typst typst", "Commands fragility fragility"):
        assert line in listed.prose
    found = run("plugins", *TYPST, "--format", "json").json
    assert found["results"][-1]["formats"] == ["typst"]
    for sort in ("readers", "formats", "commands"):
        assert found["tools"][sort] == list(getattr(loading.current(), sort))


def test_each_new_plugin_installs_and_passes_without_an_edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for adds in ("reader", "format", "command"):
        assert f"Your {adds} is in" in run("new-plugin", f"my-{adds}", "--adds", adds).out
        python = installed(tmp_path / f"my-{adds}", tmp_path / "site")
    assert "3 passed" in python("pytest", "-q", "my-reader", "my-format", "my-command")
    assert "my-command" in python("fourfold", "--help")
    assert "taken" in refusal("new-plugin", "md", "--adds", "format")
    assert "taken" in refusal("new-plugin", "plan", "--adds", "command")
    assert "capitals" in refusal("new-plugin", "Mine", "--adds", "reader")


def test_the_help_loads_no_arithmetic():
    code = "import sys, fourfold.cli as cli; cli.main(['--help']); print('numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "new-plugin" in done.stdout
    assert done.stdout.endswith("False\n")

"""Formats, files and plots."""

import csv
import html.parser
import io
import math
import sys

import pytest

import fourfold as ff
from fourfold_tools.layout.look import SCREEN
from tests.helpers import DATA, refusal, run

HOSTILE = ["<b>", "50% & up_", "a|b", "=1+1", r"[x] \input{y} $z$ ~^#", "*a* --b\x1b[2J"]
TABLE = ff.TwoByTwo([[0, 16], [6, 9]], row_labels=HOSTILE[:2], column_labels=HOSTILE[2:4])
SEVERAL = ff.compare(dict.fromkeys(HOSTILE, TABLE), ["rr.katz", "test.fisher"])


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_labels_stay_text_in_html():
    for text in (ff.compare(TABLE).render("html"), SEVERAL._repr_html_()):
        assert set(HOSTILE[:4]) <= set(Page(text).texts)
        assert "b" not in Page(text).tags


def test_labels_stay_text_in_markdown_csv_and_on_a_terminal():
    assert r"&lt;b&gt;" in (markdown := SEVERAL.render("markdown"))
    assert r"a\|b" in markdown
    assert r"50% &amp; up\_" in markdown
    assert "'=1+1" in [row["table"] for row in csv.DictReader(io.StringIO(SEVERAL.render("csv")))]
    assert "\x1b" not in str(SEVERAL)


def test_labels_stay_text_in_latex():
    text = SEVERAL.render("latex")
    for label in (
        r"$<$b$>$",
        r"50\% \& up\_",
        "a$|$b",
        r"{[}x{]} \textbackslash{}input\{y\} \$z\$",
    ):
        assert f"\n{label}" in text


def test_json_is_strict_and_records_its_versions():
    found = run("compare", "0/16", "0/15", "-m", "rr.katz", "--format", "json").json
    assert [found["results"][0][name] for name in ("estimate", "lower", "upper")] == [
        None,
        0,
        "inf",
    ]
    assert found["versions"]["fourfold"] == ff.__version__


def test_to_pandas_and_digits():
    comparison = ff.compare(ff.TwoByTwo([[7, 27], [1, 33]]), "rd.wald")
    assert comparison.to_pandas().loc[0, "estimate"] == 6 / 34
    assert "0.17647 0.02917 to 0.32377" in " ".join(comparison.render(digits=5).split())
    assert ",0.18,0.03,0.32," in comparison.render("csv", digits=2)


@pytest.mark.parametrize(
    ("p", "shown"),
    [
        (0.0544, "0.054"),
        (0.0496, "0.0496"),
        (0.05003, "0.05003"),
        (0.05, "0.050"),
        (0.0004, "0.00040"),
        (2e-37, "2.0e-37"),
        (0, "<1e-300"),
    ],
)
def test_a_p_value_is_never_shown_as_zero_or_rounded_onto_alpha(p, shown):
    assert SCREEN.p_value(p) == shown


def test_one_command_regenerates_newcombes_table_ii():
    tables = [
        word for counts in ("56/70 48/80", "9/10 3/10", "5/56 0/29") for word in ("--table", counts)
    ]
    methods = "rd.wald,rd.wald-cc,rd.mee,rd.miettinen-nurminen,rd.newcombe,rd.newcombe-cc"
    records = run("compare", *tables, "-m", methods, "--digits", 4, "--format", "json").json[
        "results"
    ]
    assert [(record["lower"], record["upper"]) for record in records] == [
        (0.0575, 0.3425), (0.0441, 0.3559), (0.0533, 0.3377),
        (0.0528, 0.3382), (0.0524, 0.3339), (0.0428, 0.3422),
        (0.2605, 0.9395), (0.1605, 1), (0.1821, 0.8370),
        (0.1700, 0.8406), (0.1705, 0.8090), (0.1013, 0.8387),
        (0.0146, 0.1640), (-0.0116, 0.1901), (-0.0313, 0.1926),
        (-0.0326, 0.1933), (-0.0381, 0.1926), (-0.0667, 0.2037),
    ]  # fmt: skip
    assert (
        "rd.mee 0.0533 to 0.3377 0.1821 to 0.8370 -0.0313 to 0.1926"
        in run("compare", *tables, "-m", methods, "--digits", 4).prose
    )


@pytest.mark.parametrize(
    ("suffix", "start"),
    [
        ("md", "Two groups"),
        ("tex", "% Needs"),
        ("html", "<!doctype"),
        ("csv", "method,"),
        ("json", "{"),
    ],
)
def test_the_suffix_picks_the_format(tmp_path, suffix, start):
    assert run("compare", "7/34", "1/34", "-m", "wald", "-o", tmp_path / f"out.{suffix}") == (
        0,
        "",
        "",
    )
    assert (tmp_path / f"out.{suffix}").read_text("utf-8").startswith(start)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    (old := tmp_path / "out.md").write_text("old")

    def fill_the_disk(*args):
        yield "half"
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("fourfold_tools.flags.common.pieces", fill_the_disk)
    assert "No space left" in refusal("compare", "7/34", "1/34", "-m", "wald", "-o", old)
    assert (old.read_text(), list(tmp_path.iterdir())) == ("old", [old])


def test_a_forest_plot_has_a_log_axis_for_ratios_and_arrows_for_open_ends():
    difference, ratio = ff.compare(TABLE, ["rd.wald", "rr.katz", "rr.koopman"]).plot().axes[1::3]
    assert (difference.get_xscale(), ratio.get_xscale()) == ("linear", "log")
    assert sorted(line.get_marker() for line in ratio.lines if line.get_marker() in "<>") == [
        "<",
        "<",
        ">",
    ]
    assert all(map(math.isfinite, ratio.get_xlim()))
    assert SEVERAL.plot()._repr_png_().startswith(b"\x89PNG")


def test_curves_differ_in_more_than_colour():
    (axes,) = (
        ff.evaluate("binomial", 10, methods=["proportion.wald", "proportion.wilson"]).plot().axes
    )
    first, second = axes.lines[1:]
    assert first.get_linestyle() != second.get_linestyle()
    assert first.get_ydata()[49] == pytest.approx(1 - 2 * 56 / 1024)


@pytest.mark.parametrize(
    "words",
    [
        "compare 7/34 1/34",
        "evaluate -n 6 --grid 9 -m rd.wald --plot-style heatmap",
        "evaluate -n 5 -n 9 --at 0.8,0.2 -m test.fisher",
    ],
)
def test_plots_are_written(tmp_path, words):
    assert run(*words.split(), "--plot", tmp_path / "a.svg").status == 0
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("module", "words", "extra"),
    [
        ("matplotlib", "compare 7/34 1/34 --plot a.png", "plot"),
        ("distributed", "evaluate -n 5 --dask here", "dask"),
        ("docx", "compare 7/34 1/34 -o a.docx", "word"),
        ("openpyxl", f"compare {DATA}/files/knee.xlsx", "excel"),
    ],
)
def test_a_missing_extra_gives_the_command_that_installs_it(monkeypatch, module, words, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"[{extra}]" in refusal(*words.split())

"""A method-comparison study, from one command to a paper's table."""

import io
import re
import shutil
import subprocess

import docx
import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from tests.helpers import refusal, run

LABELS = ["SpO₂ <90% & -5", "Wałęsa 字 $x_1$"]
TABLE = ff.TwoByTwo([[1, 33], [7, 27]], row_labels=LABELS)
STUDY = "evaluate -n 10 -n 25 --grid 9 -m rd.wald,rd.newcombe,rd.wald-cc"


def results(words):
    return run(*words.split(), "--format", "json").json["results"]


def test_ranges_hold_both_ends_in_any_coordinate():
    assert [
        r["n"] for r in results("evaluate --kind binomial -n 10:45:10 --at 0.2 -m proportion.wald")
    ] == [10, 20, 30, 40, 45]
    assert [r["at"] for r in results("evaluate -n 20 --at 0.1:0.9:0.1,0.3 -m rd.wald")] == [
        [p / 10, 0.3] for p in range(1, 10)
    ]
    assert [r["n"] for r in results("evaluate -n 2:4:2,5:6:1 --at 0.1,0.3 -m rd.wald")] == [
        [2, 5],
        [2, 6],
        [4, 5],
        [4, 6],
    ]


def test_colons_still_part_the_values_of_a_point():
    assert [
        r["at"] for r in results("evaluate --kind one_way -n 5 --at 0.2:0.5:0.3 -m test.pearson")
    ] == [[0.2, 0.5, 0.3]]
    assert [r["at"] for r in results("evaluate -n 5 --at 0.2:0.5 -m test.pearson")] == [[0.2, 0.5]]


def test_a_line_of_fixed_effect():
    assert [r["at"] for r in results("evaluate -n 9 --effect rd=0.3 --grid 4 -m rd.wald")] == [
        [0.5, 0.2],
        [0.7, 0.4],
        [0.9, 0.6],
    ]
    assert [r["at"] for r in results("evaluate -n 9 --effect or=3 --at 0.25,0.5 -m rd.wald")] == [
        [0.5, 0.25],
        [0.75, 0.5],
    ]


def test_random_points_are_seeded_and_uniform():
    def points(kind, n, **options):
        return np.array(
            [
                r["at"]
                for r in ff.evaluate(
                    kind, n, methods=["rd.wald"], random=400, **options
                ).to_records()
            ]
        )

    first = points("two_by_two", 4)
    assert (first == points("two_by_two", [(3, 3), (4, 4)])[400:]).all()
    assert (first != points("two_by_two", 4, seed=1)).all()
    assert stats.kstest(first.ravel(), "uniform").pvalue > 0.01
    assert stats.kstest(points("paired", 4)[:, 1], stats.beta(1, 3).cdf).pvalue > 0.01


def test_the_summary_tells_where_an_interval_misses():
    found = ff.evaluate("binomial", 20, [0.1, 0.9, 0.4], ["proportion.wald"])
    low, high = (
        np.array([r[name] for r in found.to_records()]) for name in ("miss_low", "miss_high")
    )
    (summary,), coverage = found.summary().to_records(), 1 - low - high
    wanted = {
        "mean_mesial": (high[0] + low[1] + high[2]) / 3,
        "mean_distal": (low[0] + high[1] + low[2]) / 3,
        "mean_miss_low": low.mean(),
        "greatest_miss_high": 0.9**20,
        "mean_distance": abs(coverage - 0.95).mean(),
        "share_below": (coverage < 0.93).mean(),
    }
    assert {name: summary[name] for name in wanted} == pytest.approx(wanted)
    assert list(found.summary(["mean_distal"]).to_records()[0])[3:-2] == ["mean_distal"]


def test_several_sizes_make_one_table_or_one_pooled_row():
    prose = run(*STUDY.split(), "--columns", "mean_coverage").prose
    assert "Risk difference Measure n = 10, 10 n = 25, 25 rd.wald Mean coverage" in prose
    assert "Least" not in prose
    apart, (pooled, *_) = results(f"{STUDY} --summary"), results(f"{STUDY} --pool")
    assert pooled["mean_coverage"] == pytest.approx(
        (apart[0]["mean_coverage"] + apart[3]["mean_coverage"]) / 2
    )
    assert pooled["least_coverage"] == min(apart[0]["least_coverage"], apart[3]["least_coverage"])


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("-n 50:10:10", "not a rising range"),
        ("-n 5 --at 0:1:1e-9,0.5", "give a larger step"),
        ("-n 5 --random 9 --grid 9", "Give one"),
        ("--kind one_way -n 5 --random 9", "no range to draw from"),
        ("-n 5 --effect rd=0.5 --at 0.7", "No first value gives rd = 0.5 beside 0.7"),
        ("-n 5 --columns mean_covrage", "mean_coverage"),
        ("-n 5 --percent --format csv", "--percent is for people"),
        ("-n 5 --format docx", "Name a file"),
    ],
)
def test_a_bad_study_is_refused(words, says):
    assert says in refusal("evaluate", *words.split())


def test_any_measure_is_plotted_against_a_risk_the_effect_or_n():
    found = ff.evaluate("two_by_two", [(5, 5), (9, 9)], [(0.3, 0.2), (0.7, 0.2)], ["rd.wald"])
    widths = [r["width"] for r in found.to_records()]
    (line,) = found.plot(measure="width", against="effect").axes[0].lines
    assert (list(line.get_xdata()), list(line.get_ydata())) == ([0.1, 0.5], widths[:2])
    (line,) = found.plot(measure="width", against="n").axes[1].lines
    assert (list(line.get_xdata()), list(line.get_ydata())) == ([10, 18], widths[1::2])
    (axes,) = ff.evaluate("two_by_two", 5, random=50, methods=["rd.wald"]).plot().axes
    assert (axes.get_xlabel(), axes.get_yticklabels()[0].get_text()) == ("Coverage", "rd.wald")


def test_one_very_bad_method_does_not_flatten_the_others():
    (axes,) = (
        ff.evaluate("binomial", 20, methods=["proportion.wald", "proportion.agresti-coull"])
        .plot()
        .axes
    )
    assert axes.get_ylim()[0] > 0.8
    assert "proportion.wald reaches 0.182" in axes.get_title()


@pytest.mark.parametrize("format", ["markdown", "latex", "html"])
def test_a_document_is_for_readers(format):
    reports = [
        ff.compare(TABLE, "rd"),
        ff.plan(at=(0.8, 0.2)),
        ff.evaluate("two_by_two", 5, grid=3, methods="wald"),
    ]
    for report in reports:
        text = report.render(format, caption="A caption")
        assert re.findall(r"\b(?:rd|rr|or|test)\.[a-z]+", text) == []
        assert all(
            part in text for part in ("A caption", f"fourfold {ff.__version__}", "References")
        )
        assert not any(
            part in text for part in ("The methods", "Not shown", "char34", "two_by_two")
        )


def test_numbers_are_even_with_true_minus_signs_and_labels_are_untouched():
    text = ff.compare(TABLE, ["rd.melded", "rd.miettinen-nurminen"]).render("markdown")
    assert "−0.357 to 0.003" in text
    assert "“SpO₂ &lt;90% &amp; -5”" in text
    assert "Miettinen O, Nurminen M (1985)" in text.replace("OS", "O")
    assert "−17.6% (95% interval −34.5% to −2.7%" in ff.compare(TABLE).render(
        "markdown", percent=True
    )
    assert "p &lt; 0.001" in ff.compare("70/340 10/340").render("markdown")


def test_word_holds_real_tables(tmp_path):
    ff.compare(TABLE, ["rd.newcombe", "test.fisher"]).save(tmp_path / "a.docx", caption="A & B")
    file = docx.Document(io.BytesIO((tmp_path / "a.docx").read_bytes()))
    counts, methods = ([row.cells[0].text for row in table.rows] for table in file.tables)
    assert counts[1:3] == LABELS
    assert methods == ["Method", "Risk difference", "Newcombe", "Tests", "Fisher exact"]
    assert "A & B" in [paragraph.text for paragraph in file.paragraphs]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_stays_on_the_page(tmp_path):
    hostile = dict.fromkeys([*LABELS, r'[x] \input{y} ~^# "q" --', "a\u0328\u0301 °C ≥ µ"], TABLE)
    reports = [
        ff.compare(TABLE, "*"),
        ff.compare(hostile),
        ff.distribution(ff.TwoByTwo([[40, 30], [30, 40]])),
    ]
    reports += [
        ff.plan(at=(0.8, 0.2)),
        ff.evaluate("binomial", range(5, 20)),
        ff.compare([[1, 2, 3], [4, 5, 7]], "*"),
    ]
    parts = [report.render("latex", caption=LABELS[1]) for report in reports]
    parts += [run("methods", *words, "--format", "latex").out for words in ([], ["slope.wald"])]
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "a.tex").write_text(
        preamble + r"\clearpage".join(parts) + r"\end{document}", "utf-8"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout[-800:]
    assert re.findall(rb"Overfull.*|Float too large", done.stdout) == []


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_page_is_self_contained_and_fits_a_phone(tmp_path):
    page = ff.compare(TABLE).render("html")
    assert "<svg" in page
    assert re.findall(r'(?:src|href)="[^#]|url\([^#]|<script|<link', page) == []
    (tmp_path / "page.html").write_text(page, "utf-8")
    probe = (
        "const d = this.contentDocument.documentElement; document.title = d.scrollWidth - "
        "d.clientWidth"
    )
    (tmp_path / "phone.html").write_text(
        f'<iframe width="360" src="page.html" onload="{probe}"></iframe>'
    )
    flags = [
        "--headless",
        "--no-sandbox",
        "--allow-file-access-from-files",
        f"--user-data-dir={tmp_path}/profile",
    ]
    done = subprocess.run(
        ["chromium", *flags, "--dump-dom", (tmp_path / "phone.html").as_uri()],
        capture_output=True,
        timeout=60,
    )
    assert b"<title>0</title>" in done.stdout

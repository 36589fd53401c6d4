"""Writing a document as text, Markdown, LaTeX or HTML. Every string in it is taken literally."""

import html
import itertools
import re
import textwrap
import unicodedata
from collections.abc import Callable

import attrs
from tabulate import tabulate

from fourfold.reporting.document import Document, Grid, Paragraph

WIDTH = 100
_LONGEST_CELL = 42
_INDENT = "\ue000\ue000"  # stands for two spaces, which tabulate would strip
_LATEX_WIDTH = 84
_ALIGN = {"l": "left", "r": "right"}


def visible(text: str) -> str:
    """One line, with control characters spelt out so that they cannot act on a terminal."""
    text = re.sub(r"[\t\r\n\u2028\u2029]+", " ", text)
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", _spelt, text)


def _spelt(match: re.Match[str]) -> str:
    return match[0].encode("unicode_escape").decode()


def _escaped(grid: Grid, escape: Callable[[str], str]) -> Grid:
    headers, *rows = ([escape(visible(cell)) for cell in row] for row in (grid.headers, *grid.rows))
    return attrs.evolve(grid, headers=headers, rows=rows)


def _line(paragraph: Paragraph) -> str:
    return visible(f"{paragraph.marker} {paragraph.text}".lstrip())


def _tabulated(grid: Grid, style: str, *, headers: bool = True) -> str:
    return tabulate(
        grid.rows if headers else [grid.headers, *grid.rows],
        grid.headers if headers else (),
        tablefmt=style,
        colalign=[_ALIGN[side] for side in grid.align],
        disable_numparse=True,
    )


def _text_grid(grid: Grid) -> str:
    """Long cells are folded, and the rows under a title are indented."""
    room = _LONGEST_CELL if grid.stub < 2 else _LONGEST_CELL * 2 // 3 + 2
    grid = _escaped(grid, lambda cell: cell if len(cell) <= room else textwrap.fill(cell, room))
    if grid.stub and grid.headers[0]:
        rows = [[_INDENT + row[0].replace("\n", "\n" + _INDENT), *row[1:]] for row in grid.rows]
        grid = attrs.evolve(grid, rows=rows)
    if grid.folds and len(list(grid.panels(WIDTH))) > 1:
        rows = [[row[0], *(x.replace(" (", "\n(", 1) for x in row[1:])] for row in grid.rows]
        grid = attrs.evolve(grid, rows=rows)
    lines = "\n\n".join(_tabulated(panel, "plain", headers=False) for panel in grid.panels(WIDTH))
    return "\n".join(line.replace(_INDENT, "  ").rstrip() for line in lines.split("\n"))


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def text(document: Document) -> str:
    """Plain text within 100 columns. Neighbouring paragraphs of one sort share a block."""
    parts = []
    for sort, run in itertools.groupby(
        document, lambda b: isinstance(b, Paragraph) and (b.marker != "",)
    ):
        lines = [
            _text_grid(b)
            if isinstance(b, Grid)
            else wrapped(_line(b), " " * (len(b.marker) + bool(b.marker)))
            for b in run
        ]
        parts.append(("\n" if sort else "\n\n").join(lines))
    return "\n\n".join(parts) + "\n"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$#!])", r"\\\1", html.escape(text, quote=False))


def markdown(document: Document) -> str:
    parts = [
        _tabulated(_escaped(b, markdown_text), "pipe")
        if isinstance(b, Grid)
        else markdown_text(_line(b))
        for b in document
    ]
    return "\n\n".join(parts) + "\n"


_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_MATHS = {
    **{chr(0x3B1 + i): rf"\{name}" for i, name in enumerate(_GREEK.split()) if name != "o"},
    **{"Δ": r"\Delta", "Σ": r"\Sigma", "Ω": r"\Omega", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq"},
    **{"×": r"\times", "·": r"\cdot", "±": r"\pm", "√": r"\surd", "∞": r"\infty", "→": r"\to"},
    **{"−": "-", "²": "^2", "³": "^3", "<": "<", ">": ">", "|": "|", "≈": r"\approx"},
}
_LATEX = str.maketrans(
    {
        **{sign: rf"\{sign}" for sign in "&%$#_{}"},
        **{sign: f"{{{sign}}}" for sign in "[]*`"},  # these would join a preceding \\ or ligature
        **{sign: f"${maths}$" for sign, maths in _MATHS.items()},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        '"': r"\texttt{\char34}",
    }
)


def _latex_text(text: str) -> str:
    text = unicodedata.normalize("NFC", text).translate(_LATEX)
    return re.sub(r"(?:^|(?<= ))-(?=\d|inf\b)", "$-$", re.sub("-(?=-)", "-{}", text))


def _latex_grid(grid: Grid) -> str:
    grid = _escaped(grid, _latex_text)
    header, *rows = (" & ".join(row) + r" \\" for row in (grid.headers, *grid.rows))
    begin = rf"\noindent{{\small\begin{{tabular}}{{@{{}}{grid.align}@{{}}}}"
    return "\n".join(
        [begin, r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}}\medskip"]
    )


def latex(document: Document) -> str:
    parts = [r"% Needs \usepackage{booktabs}"]
    for block in document:
        if isinstance(block, Grid):
            parts += map(_latex_grid, block.panels(_LATEX_WIDTH))
        else:
            parts.append(rf"\noindent {_latex_text(_line(block))}\smallskip")
    return "\n\n".join(parts) + "\n"


_STYLE = """<style>
.fourfold table {border-collapse: collapse; margin: 1em 0; border-block: 2px solid}
.fourfold thead {border-bottom: 1px solid}
.fourfold :is(th, td) {padding: .15em .7em; font-variant-numeric: tabular-nums}
.fourfold .l {text-align: left} .fourfold .r {text-align: right}
.fourfold p {margin: .4em 0; max-width: 60em}
</style>"""


def _html_grid(grid: Grid) -> str:
    grid = _escaped(grid, html.escape)

    def row(tag: str, cells: list[str]) -> str:
        pairs = zip(cells, grid.align, strict=True)
        return (
            "<tr>"
            + "".join(f'<{tag} class="{side}">{cell}</{tag}>' for cell, side in pairs)
            + "</tr>"
        )

    body = "\n".join(row("td", list(cells)) for cells in grid.rows)
    return (
        f"<table>\n<thead>{row('th', list(grid.headers))}</thead>\n<tbody>\n{body}\n</tbody>\n"
        "</table>"
    )


def html_fragment(document: Document) -> str:
    parts = (
        _html_grid(b) if isinstance(b, Grid) else f"<p>{html.escape(_line(b))}</p>"
        for b in document
    )
    # The two extra classes stop Jupyter from reading dollar signs as mathematics.
    opening = '<div class="fourfold tex2jax_ignore mathjax_ignore">'
    return "\n".join([opening, _STYLE, *parts, "</div>"]) + "\n"


def html_page(document: Document) -> str:
    head = '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>fourfold</title>\n'
    return (
        f'{head}<body style="font-family: system-ui, sans-serif">\n'
        f"{html_fragment(document)}</body>\n</html>\n"
    )


LAYOUTS = {"text": text, "markdown": markdown, "latex": latex, "html": html_page}

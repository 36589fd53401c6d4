"""Writing a document as HTML: a fragment for a notebook, or one self-contained page."""

import html
from collections.abc import Sequence

from fourfold import Content, Grid, Paragraph
from fourfold_tools.formats.grids import escaped_grid, line_of

_STYLE = """<style>
.fourfold .wide {overflow-x: auto; margin: 1em 0 .4em}
.fourfold table {border-collapse: collapse; border-block: 2px solid}
.fourfold caption {text-align: left; font-weight: bold; padding-bottom: .4em}
.fourfold thead {border-bottom: 1px solid}
.fourfold :is(th, td) {padding: .15em .6em; font-variant-numeric: tabular-nums; vertical-align: top}
.fourfold thead th {vertical-align: bottom}
.fourfold tbody th {font-weight: normal; font-style: italic; padding: .5em 0 .1em}
.fourfold .l {text-align: left} .fourfold .r {text-align: right}
.fourfold td.r {white-space: nowrap}
.fourfold p {margin: .4em 0; max-width: 60em; overflow-wrap: anywhere}
.fourfold .note {font-size: .85em; margin: .1em 0}
.fourfold .reference {font-size: .9em; padding-left: 1.5em; text-indent: -1.5em}
.fourfold h2 {font-size: 1.05em; margin: 1.2em 0 .3em}
.fourfold figure {margin: 1em 0} .fourfold svg {width: 100%; min-width: 34em; height: auto}
@media (max-width: 40em) {.fourfold table {font-size: .8em}
  .fourfold :is(th, td) {padding: .1em .3em}}
@media print {
  .fourfold {font-size: 9pt} .fourfold .wide {overflow: visible}
  .fourfold td.r {white-space: normal}
  .fourfold :is(tr, figure) {break-inside: avoid} .fourfold h2 {break-after: avoid}
}
</style>"""
_BODY = "font: 1rem/1.4 Georgia, serif; max-width: 58em; margin: 1em auto; padding: 0 .8em"


def _row(tag: str, cells: Sequence[str], align: str) -> str:
    if len(cells) < len(align):
        return f'<tr><th class="l" colspan="{len(align)}" scope="rowgroup">{cells[0]}</th></tr>'
    pairs = zip(cells, align, strict=True)
    return (
        "<tr>" + "".join(f'<{tag} class="{side}">{cell}</{tag}>' for cell, side in pairs) + "</tr>"
    )


def _block(block: Paragraph | Grid) -> str:
    if isinstance(block, Paragraph):
        text = html.escape(line_of(block))
        return (
            f"<h2>{text}</h2>" if block.role == "heading" else f'<p class="{block.role}">{text}</p>'
        )
    grid = escaped_grid(block, html.escape)
    lines = [
        '<div class="wide"><table>',
        *([f"<caption>{html.escape(grid.caption)}</caption>"] if grid.caption else []),
        f"<thead>{_row('th', grid.headers, grid.align)}</thead>\n<tbody>",
        *(_row("td", cells, grid.align) for cells in grid.rows),
        "</tbody>\n</table></div>",
        *(f'<p class="note">{html.escape(note)}</p>' for note in grid.notes),
    ]
    return "\n".join(lines)


def html_fragment(document: Sequence[Paragraph | Grid], svg: str = "") -> str:
    """A figure goes before the first heading."""
    parts = list(map(_block, document))
    place = next((i for i, part in enumerate(parts) if part.startswith("<h2>")), len(parts))
    parts[place:place] = [f'<figure class="wide">{svg}</figure>'] if svg else []
    # The two extra classes stop Jupyter from reading dollar signs as mathematics.
    opening = '<div class="fourfold tex2jax_ignore mathjax_ignore">'
    return "\n".join([opening, _STYLE, *parts, "</div>"]) + "\n"


def write(content: Content) -> str:
    document, svg = content.document(), content.figure()
    captions = (block.caption for block in document if isinstance(block, Grid) and block.caption)
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(next(captions, 'fourfold'))}</title>\n"
        f'<body style="{_BODY}">\n{html_fragment(document, svg)}</body>\n</html>\n'
    )

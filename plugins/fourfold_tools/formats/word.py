"""Writing a document as a Word file with real tables (extra ``word``)."""

import io
import re
from collections.abc import Sequence
from typing import Any

from fourfold import Content, Grid, Paragraph
from fourfold_tools.formats.grids import column_widths, line_of, split_to_fit
from fourfold_tools.late_imports import import_extra

_WIDTH = 92  # characters across the page
_INCHES = 6.5
_ALIGNMENTS = {"l": 0, "r": 2}  # as Word numbers them
_NAMESPACE = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'


def library() -> Any:
    return import_extra("docx", "word", "Writing a Word file")


def write(content: Content) -> bytes:
    file, units = library().Document(), library().shared
    file.core_properties.author = file.core_properties.comments = ""
    file.sections[0].left_margin = file.sections[0].right_margin = units.Inches(1)
    for name in ("Normal", "Caption", "Heading 2"):
        font = file.styles[name].font
        font.name, font.size, font.color.rgb = (
            "Times New Roman",
            units.Pt(11),
            units.RGBColor(0, 0, 0),
        )
    for block in content.document():
        if isinstance(block, Paragraph):
            file.add_paragraph(
                _text(line_of(block)), "Heading 2" if block.role == "heading" else None
            )
        else:
            _add_grid(file, block)
    file.save(out := io.BytesIO())
    return out.getvalue()


def _text(text: str) -> str:
    return re.sub("[\ufffe\uffff]", "\ufffd", text)  # XML cannot hold these two


def _add_grid(file: Any, grid: Grid) -> None:
    if grid.caption:
        file.add_paragraph(_text(grid.caption), "Caption").paragraph_format.keep_with_next = True
    body = _narrowest(grid)
    for place, panel in enumerate(split_to_fit(body, _WIDTH)):
        if place:
            file.add_paragraph()
        _add_table(file, panel)
    for note in (*grid.notes, ""):
        _write(file.add_paragraph(), note)


def _narrowest(grid: Grid) -> Grid:
    """With a break wherever Word may wrap a header or a long cell, so that widths can be judged."""
    headers = [header.replace(" ", "\n") for header in map(_text, grid.headers)]
    rows = [[re.sub(r"(.{24}\S*) ", "\\1\n", _text(cell)) for cell in row] for row in grid.rows]
    return Grid(headers, rows, grid.align, grid.stub)


def _add_table(file: Any, grid: Grid) -> None:
    table, widths = (
        file.add_table(0, len(grid.headers)),
        [1.5 + each for each in column_widths(grid)],
    )
    table.autofit, per_character = False, _INCHES / max(sum(widths), 0.85 * _WIDTH)
    for column, width in zip(table.columns, widths, strict=True):
        column.width = library().shared.Inches(width * per_character)
    for number, texts in enumerate([grid.headers, *grid.rows]):
        row = table.add_row()
        edges = {len(grid.rows): ["bottom"], 0: ["top", "bottom"]}.get(number, [])
        _fill(row.cells, texts, grid.align, edges, is_header=number == 0)
        if number == 0:
            row._tr.get_or_add_trPr().append(_xml(f"<w:tblHeader {_NAMESPACE}/>"))


def _fill(
    cells: Sequence[Any], texts: Sequence[str], align: str, edges: list[str], is_header: bool
) -> None:
    is_subheading = len(texts) < len(align)
    cells = [cells[0].merge(cells[-1])] if is_subheading else cells
    for cell, text, side in zip(cells, texts, align, strict=False):
        run = _write(cell.paragraphs[0], text)
        run.bold, run.italic = is_header, is_subheading
        cell.paragraphs[0].alignment = _ALIGNMENTS[side]
        if edges:
            rules = "".join(f'<w:{edge} w:val="single" w:sz="6"/>' for edge in edges)
            cell._tc.get_or_add_tcPr().append(
                _xml(f"<w:tcBorders {_NAMESPACE}>{rules}</w:tcBorders>")
            )


def _write(paragraph: Any, text: str) -> Any:
    units = library().shared
    paragraph.paragraph_format.space_after = units.Pt(1)
    paragraph.paragraph_format.line_spacing = 1
    run = paragraph.add_run(_text(text))
    run.font.size = units.Pt(9)
    return run


def _xml(text: str) -> Any:
    return library().oxml.parse_xml(text)

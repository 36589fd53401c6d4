"""A format: any result as Typst markup."""

from collections.abc import Iterator, Sequence

import fourfold as ff


def literal(text: str) -> str:
    """A Typst string, in which nothing is markup."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def row(cells: Sequence[str], width: int) -> str:
    if len(cells) < width:  # a subheading
        return f"table.cell(colspan: {width}, emph({literal(cells[0])}))"
    return ", ".join(map(literal, cells))


def table(grid: ff.Grid) -> Iterator[str]:
    width = len(grid.headers)
    sides = "".join("left, " if side == "l" else "right, " for side in grid.align)
    yield f"#figure(caption: {literal(grid.caption)}, " if grid.caption else "#align(center, "
    yield "table(\n"
    yield f"  columns: {width}, align: ({sides}), stroke: none,\n"
    yield f"  table.hline(), table.header({row(grid.headers, width)}), table.hline(),\n"
    yield from (f"  {row(cells, width)},\n" for cells in grid.rows)
    yield "  table.hline(),\n))\n\n"
    yield from (f"#text(size: 0.85em, {literal(note)})\n\n" for note in grid.notes)


def write(content: ff.Content) -> Iterator[str]:
    for block in content.document():
        if isinstance(block, ff.Grid):
            yield from table(block)
        else:
            function = "heading" if block.role == "heading" else "par"
            yield f"#{function}({literal(f'{block.marker} {block.text}'.strip())})\n\n"


@ff.hookimpl
def fourfold_formats() -> list[ff.Format]:
    return [ff.Format("typst", write, suffixes=[".typ"])]

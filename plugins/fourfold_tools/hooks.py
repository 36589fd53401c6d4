"""The tools as a plugin. This module loads at every start, so each hook imports what it uses."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import fourfold as ff
from fourfold.kernel import tools
from fourfold_tools.commands import COMMANDS
from fourfold_tools.formats import FORMATS
from fourfold_tools.readers import READERS


@ff.hookimpl
def fourfold_readers() -> Sequence[ff.Reader]:
    return READERS


@ff.hookimpl
def fourfold_formats() -> Sequence[ff.Format]:
    return FORMATS


@ff.hookimpl
def fourfold_commands() -> Sequence[ff.Command]:
    return COMMANDS


@tools.hookimpl
def read_table(source: Any, kind: str | None, options: Mapping[str, Any]) -> Any:
    from fourfold_tools.tabulation.python_inputs import as_table, is_typed

    if not options:
        return as_table(source, kind)
    return ff.read([source] if is_typed(source) else source, kind=kind, **options)


@tools.hookimpl
def read_frame(frame: Any, kind: "type[ff.Table]") -> Any:
    from fourfold_tools.tabulation.frame_tables import adopted

    return adopted(frame, kind)


@tools.hookimpl
def lay_out(comparison: "ff.Comparison | ff.Comparisons") -> Any:
    from fourfold_tools.compare.layouts import ComparisonLayout, ComparisonsLayout

    if isinstance(comparison, ff.Comparison):
        return ComparisonLayout(comparison)
    return ComparisonsLayout(comparison)


@tools.hookimpl
def render(report: Any, format: str, options: Mapping[str, Any]) -> str:
    from fourfold_tools.layout import rendering

    return rendering.as_text(report, rendering.OutputOptions.of(format, **options))


@tools.hookimpl
def save(report: Any, path: str | os.PathLike[str], options: Mapping[str, Any]) -> None:
    from fourfold_tools.layout import output_files, rendering

    style = rendering.OutputOptions.of(output_files.format_of(path), **options)
    output_files.write(path, rendering.pieces(report, style))


@tools.hookimpl
def notebook_html(subject: Any) -> str:
    from fourfold_tools.layout import notebooks

    return notebooks.html_of(subject)

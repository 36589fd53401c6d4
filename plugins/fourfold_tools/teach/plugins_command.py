"""``fourfold plugins``: the plugins, and what each adds."""

import argparse
from typing import Any

from fourfold import loading
from fourfold.kernel.document import Document, Grid, Paragraph
from fourfold.kernel.registry import Family
from fourfold_tools.flags import common
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.reports import LaidOutReport

_COLUMNS = ("family", "distribution", "version", "state", "methods")
_SORTS = ("readers", "formats", "commands")


class PluginList(LaidOutReport):
    """A record for each family. The built-in tools, which are no family, stand beside them."""

    def to_records(self) -> list[dict[str, Any]]:
        return list(map(_record, loading.current().families))

    def _context(self) -> dict[str, Any]:
        tools = loading.current().tools
        return {"tools": {**_additions(tools), "displaced": list(tools.displaced)}}

    def _document(self, look: Look) -> Document:
        records = self.to_records()
        rows = [["" if r[name] is None else str(r[name]) for name in _COLUMNS] for r in records]
        plugins = [{"family": "fourfold", "problems": [], **self._context()["tools"]}, *records]
        additions = [
            [sort.capitalize(), r["family"], ", ".join(r[sort])]
            for sort in _SORTS
            for r in plugins
            if r[sort]
        ]
        return [
            Grid([name.capitalize() for name in _COLUMNS], rows, "llllr"),
            Grid(["", "From", "Names"], additions, "lll"),
            *(Paragraph(problem, r["family"]) for r in plugins for problem in r["problems"]),
            *(Paragraph(f"displaced: {x}.", r["family"]) for r in plugins for x in r["displaced"]),
        ]


def _record(family: Family) -> dict[str, Any]:
    methods = sum(m.family == family.source.name for m in loading.current().by_key.values())
    return {
        "family": family.source.name,
        "distribution": family.source.distribution,
        "version": family.source.version or None,
        "state": family.state,
        "methods": methods if family.state == "loaded" else 0,
        "problems": list(family.problems),
        "displaced": list(family.displaced),
        **_additions(family),
    }


def _additions(family: Family) -> dict[str, list[str]]:
    known = loading.current()
    return {
        sort: [
            name for name, x in getattr(known, sort).items() if known.source_of(x) is family.source
        ]
        for sort in _SORTS
    }


def arguments(parser: common.Parser) -> None:
    common.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    common.emit(PluginList(), args)
    return 0

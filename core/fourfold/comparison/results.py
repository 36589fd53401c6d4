"""The results of comparing methods on one table, or on several."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from fourfold.comparison.collection import Collection
from fourfold.comparison.findings import Findings
from fourfold.kernel.errors import did_you_mean
from fourfold.kernel.results import Result
from fourfold.kernel.table import Table
from fourfold.reporting.report import Report, context_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fourfold.reporting.document import Document
    from fourfold_tools.layout.paper import Account


@attrs.frozen(repr=False)
class Comparison(Report):
    """The rows of every chosen method on one table.

    ``comparison[key]`` is a row, and ``comparison[key, "1,2"]`` a term of
    a many-row method. ``recommended`` maps each target to the key of its recommended method.
    """

    table: Table
    results: tuple[Result, ...]
    recommended: Mapping[str, str]
    _findings: Findings = attrs.field(eq=False)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __contains__(self, key: object) -> bool:
        return any(row.method == key for row in self.results)

    def __getitem__(self, key: str | tuple[str, str]) -> Result:
        method, term = key if isinstance(key, tuple) else (key, None)
        rows = {row.term: row for row in self.results if row.method == method}
        if not rows:
            near = did_you_mean(method, (row.method for row in self.results))
            raise KeyError(f"{method!r} is not in this comparison; name it in methods.{near}")
        if term not in rows:
            raise KeyError(f"Choose a term of {method}, as in [{method!r}, {next(iter(rows))!r}].")
        return rows[term]

    def to_records(self) -> list[dict[str, Any]]:
        return [{**attrs.asdict(row), "notes": list(row.notes)} for row in self.results]

    def plot(self) -> "Figure":
        """A forest plot of the intervals, with any strata. Needs the extra ``plot``."""
        from fourfold_tools.compare.figures import forest

        return forest(self._findings)

    def _ipython_key_completions_(self) -> list[str]:
        return list(dict.fromkeys(row.method for row in self))

    def _svg(self) -> str:
        from fourfold_tools.plots.canvas import inline_svg

        return inline_svg(self.plot)

    def _account(self) -> "Account":
        from fourfold_tools.compare.account import of_one

        return of_one(self._findings)

    def _document(self, digits: int | None) -> "Document":
        from fourfold_tools.compare.screen import comparison_document

        return comparison_document(self._findings, digits)

    def _context(self) -> dict[str, Any]:
        from fourfold_tools.compare.answer import answer
        from fourfold_tools.layout.json_context import record_of

        return {
            "table": record_of(self.table),
            "options": self._findings.request.stated(),
            "recommended": dict(self.recommended),
            "answer": answer(self._findings, None),
        }


@attrs.frozen(repr=False)
class Comparisons(Report):
    """Several tables by several methods. Indexing by a table's name gives its ``Comparison``."""

    comparisons: Mapping[str, Comparison]
    _collection: Collection = attrs.field(eq=False)

    def __iter__(self) -> Iterator[str]:
        return iter(self.comparisons)

    def __len__(self) -> int:
        return len(self.comparisons)

    def __getitem__(self, name: str) -> Comparison:
        return self.comparisons[name]

    def to_records(self) -> list[dict[str, Any]]:
        return list(self._collection.records())

    def plot(self) -> "Figure":
        """A forest plot with a line for each table. Needs the extra ``plot``."""
        from fourfold_tools.compare.figures import tables_forest

        return tables_forest(self._collection)

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def _svg(self) -> str:
        from fourfold_tools.plots.canvas import inline_svg

        return inline_svg(self.plot)

    def _account(self) -> "Account":
        from fourfold_tools.compare.account import of_several

        return of_several(self._collection)

    def _document(self, digits: int | None) -> "Document":
        from fourfold_tools.compare.journal import journal_document
        from fourfold_tools.compare.methods_by_table import comparisons_document, suits

        layout = comparisons_document if suits(self._collection) else journal_document
        return layout(self._collection, digits)

    def _context(self) -> dict[str, Any]:
        contexts = {name: context_of(self[name]) for name in self}
        return {
            "tables": [{"name": name, **each["table"]} for name, each in contexts.items()],
            "options": next(iter(contexts.values()))["options"],
            "recommended": dict(self._collection.columns),
            "adjustment": self._collection.adjustment,
        }


def findings_of(comparison: Comparison) -> Findings:
    return comparison._findings


def collection_of(comparisons: Comparisons) -> Collection:
    return comparisons._collection

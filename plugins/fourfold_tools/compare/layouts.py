"""The layout of one comparison, and of several: documents, JSON and figures, loaded on use."""

from typing import TYPE_CHECKING, Any

import attrs

from fourfold.comparison.results import Comparison, Comparisons, collection_of, findings_of
from fourfold.kernel.document import Document
from fourfold_tools.compare.answer import answer
from fourfold_tools.compare.screen import comparison_document
from fourfold_tools.layout.json_context import record_of
from fourfold_tools.layout.look import SCREEN, Look
from fourfold_tools.layout.paper import Account
from fourfold_tools.layout.reports import LaidOutReport

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@attrs.frozen(repr=False)
class ComparisonLayout(LaidOutReport):
    comparison: Comparison

    def to_records(self) -> list[dict[str, Any]]:
        return self.comparison.to_records()

    def plot(self, look: Look = SCREEN) -> "Figure":
        from fourfold_tools.compare.figures import forest

        return forest(findings_of(self.comparison), look)

    def _svg(self, look: Look) -> str:
        from fourfold_tools.plots.canvas import inline_svg

        return inline_svg(lambda: self.plot(look))

    def _account(self, look: Look) -> Account:
        from fourfold_tools.compare import account

        return account.of_one(findings_of(self.comparison))

    def _document(self, look: Look) -> Document:
        return comparison_document(findings_of(self.comparison), look)

    def _context(self) -> dict[str, Any]:
        findings = findings_of(self.comparison)
        return {
            "table": record_of(findings.table),
            "options": findings.request.stated(),
            "recommended": dict(findings.recommended),
            "answer": answer(findings, SCREEN),
        }


@attrs.frozen(repr=False)
class ComparisonsLayout(LaidOutReport):
    comparisons: Comparisons

    def to_records(self) -> list[dict[str, Any]]:
        return self.comparisons.to_records()

    def plot(self, look: Look = SCREEN) -> "Figure":
        from fourfold_tools.compare.figures import tables_forest

        return tables_forest(collection_of(self.comparisons), look)

    def _svg(self, look: Look) -> str:
        from fourfold_tools.plots.canvas import inline_svg

        return inline_svg(lambda: self.plot(look))

    def _account(self, look: Look) -> Account:
        from fourfold_tools.compare import account

        return account.of_several(collection_of(self.comparisons))

    def _document(self, look: Look) -> Document:
        from fourfold_tools.compare.journal import journal_document
        from fourfold_tools.compare.methods_by_table import comparisons_document, suits

        collection = collection_of(self.comparisons)
        layout = comparisons_document if suits(collection) else journal_document
        return layout(collection, look)

    def _context(self) -> dict[str, Any]:
        collection = collection_of(self.comparisons)
        return {
            "tables": [
                {"name": name, **record_of(x.table)} for name, x in collection.found.items()
            ],
            "options": collection.first.request.stated(),
            "recommended": dict(collection.columns),
            "adjustment": collection.adjustment,
        }

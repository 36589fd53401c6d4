"""A comparison with what ``--expected``, ``--evaluate`` and ``--distribution`` add to it."""

from typing import Any

import attrs

from fourfold.comparison.results import Comparison, findings_of
from fourfold.kernel.document import Document, Paragraph
from fourfold.kernel.errors import InputError
from fourfold.kernel.report import Report
from fourfold.request.hypotheses import has_margins
from fourfold_tools.compare.screen import comparison_document
from fourfold_tools.evaluate.near_data import behaviour_near
from fourfold_tools.layout import prose
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.paper import Account
from fourfold_tools.layout.reports import LaidOutReport, context_of, document_of, parts_of
from fourfold_tools.teach import describe, distribution

_HEADERS = {"coverage": "Cover", "least_coverage": "Least", "size": "Size", "greatest_size": "Most"}
_MEANINGS = {
    "coverage": "coverage at these sample sizes if the truth is the data with ½ added to each cell",
    "least_coverage": "the least coverage on a grid of true values; for one proportion, anywhere",
    "size": "the chance of rejecting at the likeliest values under the null",
    "greatest_size": "the greatest such chance along the null's boundary",
}


def extended(comparison: Comparison, expected: bool, evaluate: bool, outcomes: bool) -> Report:
    found = findings_of(comparison)
    table, options = found.table, found.request.stated()
    options["null"] = options["null"] or None
    if (expected or outcomes) and has_margins(found.request.nulls):
        raise InputError(
            "--expected and --distribution need one null value, and equivalence has two. "
            "Give one margin at a time."
        )
    null = found.request.about("proportion").edges[0]
    description = describe(table, null=null) if expected else None
    listing = distribution(table, **options) if outcomes else None
    return _Extended(comparison, description, listing, behaviour_near(found) if evaluate else {})


@attrs.frozen(repr=False)
class _Extended(LaidOutReport):
    comparison: Comparison
    description: Report | None
    listing: Report | None
    behaviour: dict[str, dict[str, Any]]

    def to_records(self) -> list[dict[str, Any]]:
        fields = (*_HEADERS, "simulations", "standard_error") if self.behaviour else ()
        return [
            {
                **record,
                **{name: self.behaviour.get(record["method"], {}).get(name) for name in fields},
            }
            for record in self.comparison.to_records()
        ]

    def _context(self) -> dict[str, Any]:
        context = context_of(self.comparison)
        if self.description:
            context["expected"] = self.description.to_records()
        if self.listing:
            context["distribution"] = {
                "outcomes": self.listing.to_records(),
                "tests": context_of(self.listing)["tests"],
            }
        return context

    def _document(self, look: Look) -> Document:
        inserted = [
            block
            for part in (self.description, self.listing)
            if part
            for block in document_of(part, look)
        ]
        decimals = look.places(3)
        extras = {
            key: {
                header: ""
                if found[name] is None
                else look.share(found[name], decimals, strict=look.digits is not None)
                for name, header in _HEADERS.items()
            }
            for key, found in self.behaviour.items()
        }
        found = findings_of(self.comparison)
        return comparison_document(found, look, extras, inserted, self._explanation(look))

    def _account(self, look: Look) -> Account:
        return parts_of(self.comparison).account(look)

    def _svg(self, look: Look) -> str:
        return parts_of(self.comparison).svg(look)

    def _explanation(self, look: Look) -> Document:
        found = self.behaviour.values()
        used = [name for name in _HEADERS if any(each[name] is not None for each in found)]
        lines = [Paragraph(f"{_MEANINGS[name]}.", f"{_HEADERS[name]}:") for name in used]
        if errors := [
            each["standard_error"] for each in found if each["standard_error"] is not None
        ]:
            count = max(each["simulations"] or 0 for each in found)
            text = f"{count:,} tables; standard error at most {look.plain(max(errors), '.2g')}."
            lines.append(Paragraph(text, "Simulated:"))
        kind, rows = self.comparison.table.kind, self.behaviour.items()
        lines += prose.notes_on(
            kind, ((key, x["notes"]) for key, x in rows if x["status"] == "ok"), look
        )
        left_out = (
            (key, "skipped", [f"Not evaluated: {' '.join(each['notes'])}"])
            for key, each in rows
            if each["status"] != "ok"
        )
        return [*lines, *prose.left_out(kind, left_out, look)]

"""A comparison with what ``--expected``, ``--evaluate`` and ``--distribution`` add to it."""

from typing import Any

import attrs

from fourfold.comparison.api import Comparison
from fourfold.comparison.screen import comparison_document
from fourfold.evaluation.near_data import own_behaviour
from fourfold.reporting import numbers
from fourfold.reporting.document import Document, Paragraph, absences
from fourfold.reporting.report import Report
from fourfold.teaching import describe, distribution

_HEADERS = {"coverage": "Cover", "least_coverage": "Least", "size": "Size", "greatest_size": "Most"}
_MEANINGS = {
    "coverage": "coverage at these sample sizes if the truth is the data with ½ added to each cell",
    "least_coverage": "the least coverage over a grid of true values",
    "size": "the chance of rejecting at the nearest values under the null",
    "greatest_size": "the greatest such chance over a grid",
}


def annotate(comparison: Comparison, expected: bool, evaluate: bool, outcomes: bool) -> Report:
    table, options = comparison.table, comparison._request.stated()
    options["null"] = options["null"] or None
    description = (
        describe(table, null=comparison._request.nulls.get("proportion", 0.5)) if expected else None
    )
    listing = distribution(table, **options) if outcomes else None
    return _Annotated(
        comparison, description, listing, own_behaviour(comparison) if evaluate else {}
    )


@attrs.frozen(repr=False)
class _Annotated(Report):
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
        context = self.comparison._context()
        if self.description:
            context["expected"] = self.description.to_records()
        if self.listing:
            context["distribution"] = {
                "outcomes": self.listing.to_records(),
                "tests": self.listing._context()["tests"],
            }
        return context

    def _document(self, digits: int | None) -> Document:
        inserted = [
            block
            for part in (self.description, self.listing)
            if part
            for block in part._document(digits)
        ]
        decimals = 3 if digits is None else digits
        extras = {
            key: {
                header: ""
                if found[name] is None
                else numbers.number(found[name], decimals, strict=True)
                for name, header in _HEADERS.items()
            }
            for key, found in self.behaviour.items()
        }
        *body, closing = comparison_document(self.comparison, digits, extras, inserted)
        return [*body, *self._explanation(), closing]

    def _explanation(self) -> Document:
        found = self.behaviour.values()
        used = [name for name in _HEADERS if any(each[name] is not None for each in found)]
        lines = [Paragraph(f"{_MEANINGS[name]}.", f"{_HEADERS[name]}:") for name in used]
        if errors := [
            each["standard_error"] for each in found if each["standard_error"] is not None
        ]:
            count = next(iter(found))["simulations"]
            lines.append(
                Paragraph(
                    f"{count:,} tables; standard error at most {max(errors):.2g}.", "Simulated:"
                )
            )
        left_out = (
            (key, "skipped", [f"Not evaluated: {each['reason']}"])
            for key, each in self.behaviour.items()
            if each["reason"]
        )
        return [*lines, *absences(left_out)]

"""The registry as reports: lists of methods, and one method explained."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.document import Document, Grid, Paragraph
from fourfold.kernel.method import Method
from fourfold.kernel.phrases import word
from fourfold.request import parameter_of
from fourfold_tools.layout import bibliography
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.notebooks import html_of
from fourfold_tools.layout.paper import Account
from fourfold_tools.layout.reports import LaidOutReport

_MARGINS = "Takes a margin for non-inferiority, or two for equivalence (TOST)"


def _words(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.findall(r"[a-z0-9]+", plain.lower()))


def _takes_margins(method: Method) -> bool:
    name = parameter_of(method) or method.target
    return method.one_sided and loading.current().target(name, method.kind).compares


def matches(method: Method, text: str) -> str:
    """Where the method goes by this text: a program's name for it, its title, source or target."""
    places = [
        f"{program}: {name}"
        for program, names in method.aliases.items()
        for name in names.split("; ")
    ]
    target = loading.current().target(method.target, method.kind).title
    places += [method.title, method.citation, target]
    places += [_MARGINS] if _takes_margins(method) else []
    places += [f"{method.key} {method.title} {method.citation} {target}"]
    wanted = _words(text)
    exact = [place for place in places if f" {wanted}" in f" {_words(place)}"]
    loose = [
        place
        for place in places
        if all(f" {part}" in f" {_words(place)}" for part in wanted.split())
    ]
    found = exact + loose if " " in text.strip() else exact
    if not (wanted and found):
        return ""
    return method.title if found[0] == places[-1] else found[0]


def facts(method: Method) -> dict[str, str]:
    """What there is to say about a method, by heading."""
    takes = ["one-sided alternatives"] if method.one_sided else []
    takes += [f"a null for {name}"] if (name := parameter_of(method)) else []
    limit = method.limit
    sizes = [word("{figure}", size) for size in (limit.default, limit.hard)] if limit else []
    entries = {
        "Formula": method.formula,
        "Source": method.citation,
        "References": " ".join(str(work) for work in bibliography.works_of(method) if work.authors),
        "Family": method.family + (", in the default view" if method.default else ""),
        "Takes": " and ".join(takes),
        "Relies on": f"the order of the {' and '.join(method.ordered)}" if method.ordered else "",
        "Derived from": method.parent or getattr(method.function, "parent_name", ""),
        "Valid when": "; ".join(condition.rule for condition in method.conditions),
        "Size limit": f"{sizes[0]} {limit.unit}; {sizes[1]} when named" if limit else "",
        "Elsewhere": ". ".join(f"{program}: {names}" for program, names in method.aliases.items()),
    }
    return {heading: text for heading, text in entries.items() if text}


@attrs.frozen(repr=False)
class MethodList(LaidOutReport):
    """Methods in a grid for each kind; or each in full, with ``explain``."""

    methods: Sequence[Method]
    search: str = ""
    explain: bool = False
    overview: bool = False

    def to_records(self) -> list[dict[str, Any]]:
        names = ("kind", "family", "title", "formula", "citation", "default", "one_sided")
        return [
            {
                "method": m.key,
                **{name: getattr(m, name) for name in names},
                "default": bool(m.default),
                "references": list(map(str, bibliography.works_of(m))),
            }
            for m in self.methods
        ]

    def _context(self) -> dict[str, Any]:
        return {}

    def _account(self, look: Look) -> Account:
        return Account(methods=self.methods)

    def _document(self, look: Look) -> Document:
        if self.explain:
            return [block for method in self.methods for block in self._explained(method)]
        document: Document = self._overview() if self.overview else []
        for kind in dict.fromkeys(method.kind for method in self.methods):
            rows = [
                [
                    f"{m.key} +" if m.default else m.key,
                    m.family,
                    matches(m, self.search) if self.search else m.title,
                ]
                for m in self.methods
                if m.kind == kind
            ]
            document.append(
                Grid([kind, "Family", "Known as" if self.search else "Title"], rows, "lll")
            )
        closing = (
            f"In the default view. {len(self.methods)} listed; fourfold methods KEY explains one."
        )
        return [*document, Paragraph(closing, "+")]

    def _overview(self) -> Document:
        rows = []
        for kind in dict.fromkeys(method.kind for method in self.methods):
            targets = Counter(method.target for method in self.methods if method.kind == kind)
            each = ", ".join(f"{name} ({count})" for name, count in targets.items())
            rows.append(Paragraph(each, f"{kind}, {targets.total()}:"))
        narrowing = "Narrow the list with --kind KIND, a target, a family or --search TEXT."
        return [Paragraph(f"{len(self.methods)} methods, by kind and target. {narrowing}"), *rows]

    @staticmethod
    def _explained(method: Method) -> Document:
        details = [Paragraph(text, f"{heading}:") for heading, text in facts(method).items()]
        return [Paragraph(f"{method.key} for a {method.kind} table: {method.title}"), *details]


class _Methods(list[Method]):
    """A list that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        return html_of(MethodList(self))


def methods(kind: str | None = None) -> list[Method]:
    """Every registered method, or those for one kind of table."""
    return _Methods(loading.methods(kind))

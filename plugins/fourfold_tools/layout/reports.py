"""A result that knows its own layout, and how the rest of the tools get at that."""

import abc
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from fourfold.kernel import tools
from fourfold.kernel.document import Document
from fourfold.kernel.report import Report
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.paper import Account


class LaidOutReport(Report):
    """These members are private, since any other would be public in every subclass."""

    __slots__ = ()

    @abc.abstractmethod
    def _document(self, look: Look) -> Document:
        """The layout for people, from which text, Markdown, LaTeX and HTML are written."""

    @abc.abstractmethod
    def _context(self) -> dict[str, Any]:
        """What JSON output holds beside ``schema``, ``results`` and ``versions``."""

    def _records(self) -> Iterable[dict[str, Any]]:
        """The records; one by one, where they can be too many to hold."""
        return self.to_records()

    def _account(self, look: Look) -> Account:
        """What a document for readers says of how the result came about."""
        return Account()

    def _svg(self, look: Look) -> str:
        """The figure for a page, if there is one and it can be drawn."""
        return ""


class Parts(NamedTuple):
    """What a result can give, each made only if its format needs it."""

    records: Callable[[], Iterable[dict[str, Any]]]
    context: Callable[[], dict[str, Any]]
    document: Callable[[Look], Document]
    account: Callable[[Look], Account]
    svg: Callable[[Look], str]


def parts_of(report: Report) -> Parts:
    own = report if isinstance(report, LaidOutReport) else tools.hooks().lay_out(comparison=report)
    return Parts(own._records, own._context, own._document, own._account, own._svg)


def document_of(report: Report, look: Look) -> Document:
    return parts_of(report).document(look)


def context_of(report: Report) -> dict[str, Any]:
    return parts_of(report).context()

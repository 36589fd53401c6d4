"""What every result that a user sees can do. The formats are imported on use."""

import abc
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from fourfold.kernel.errors import InputError

if TYPE_CHECKING:
    from fourfold.reporting.document import Document
    from fourfold_tools.layout.paper import Account
    from fourfold_tools.layout.rendering import Parts


class Report(abc.ABC):
    """A result that renders as text, Markdown, LaTeX, HTML, CSV and JSON."""

    __slots__ = ()

    @abc.abstractmethod
    def to_records(self) -> list[dict[str, Any]]:
        """One plain dictionary for each row, at full precision."""

    @abc.abstractmethod
    def _document(self, digits: int | None) -> "Document":
        """The layout for people, from which text, Markdown, LaTeX and HTML are written."""

    @abc.abstractmethod
    def _context(self) -> dict[str, Any]:
        """What JSON output holds beside ``schema``, ``results`` and ``versions``."""

    def _records(self) -> Iterable[dict[str, Any]]:
        """The records; one by one, where they can be too many to hold."""
        return self.to_records()

    def _account(self) -> "Account":
        """What a document for readers says of how the result came about."""
        from fourfold_tools.layout.paper import Account

        return Account()

    def _svg(self) -> str:
        """The figure for a page, if there is one and it can be drawn."""
        return ""

    def render(
        self,
        format: str = "text",
        *,
        digits: int | None = None,
        caption: str | None = None,
        percent: bool = False,
    ) -> str:
        """This result as ``text``, ``markdown``, ``latex``, ``html``, ``csv`` or ``json``.

        ``bibtex`` gives the references of its methods. ``percent`` shows shares as percentages.
        """
        from fourfold_tools.layout import rendering

        if format == "docx":
            raise InputError("A Word file is not text. Use save, with a name that ends in .docx.")
        return "".join(map(str, rendering.pieces(parts_of(self), format, digits, caption, percent)))

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        digits: int | None = None,
        caption: str | None = None,
        percent: bool = False,
    ) -> None:
        """Write a file in the format of its suffix. A failure leaves an old file as it was."""
        from fourfold_tools.layout import output_files, rendering

        output_files.write(
            path,
            rendering.pieces(
                parts_of(self), output_files.format_of(path), digits, caption, percent
            ),
        )

    def to_pandas(self) -> Any:
        """The records as a pandas data frame."""
        from fourfold.kernel.data_frames import frame_of

        return frame_of(self.to_records())

    def __reduce__(self) -> tuple[Any, ...]:
        from fourfold.kernel.pickling import reduced

        return reduced(self)

    def __repr__(self) -> str:
        return self.render().rstrip("\n")

    def _repr_html_(self) -> str:
        from fourfold_tools.formats.html_pages import html_fragment

        return html_fragment(self._document(None))


def document_of(report: Report, digits: int | None) -> "Document":
    """For the rest of fourfold, which may not add to a report's public members."""
    return report._document(digits)


def parts_of(report: Report) -> "Parts":
    from fourfold_tools.layout.rendering import Parts

    return Parts(report._records, report._context, report._document, report._account, report._svg)


def context_of(report: Report) -> dict[str, Any]:
    return report._context()

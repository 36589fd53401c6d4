"""What every result that a user sees can do. The formats are imported on use."""

import abc
import os
from typing import TYPE_CHECKING, Any

from fourfold.kernel.errors import require_choice

if TYPE_CHECKING:
    from fourfold.reporting.document import Document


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

    def render(self, format: str = "text", *, digits: int | None = None) -> str:
        """This result as ``text``, ``markdown``, ``latex``, ``html``, ``csv`` or ``json``."""
        from fourfold.reporting import formats, output, records

        require_choice("format", format, output.FORMATS)
        output.check_digits(digits)
        if format == "csv":
            return records.csv_text(self.to_records(), digits)
        if format == "json":
            return records.json_text(self._context(), self.to_records(), digits)
        return formats.LAYOUTS[format](self._document(digits))

    def save(self, path: str | os.PathLike[str], *, digits: int | None = None) -> None:
        """Write a file in the format of its suffix. A failure leaves an old file as it was."""
        from fourfold.reporting import output

        output.write(path, self.render(output.format_of(path), digits=digits))

    def to_pandas(self) -> Any:
        """The records as a pandas data frame."""
        from fourfold.reporting.notebooks import frame_of

        return frame_of(self.to_records())

    def __reduce__(self) -> tuple[Any, ...]:
        from fourfold.reporting.pickling import reduced

        return reduced(self)

    def __repr__(self) -> str:
        return self.render().rstrip("\n")

    def _repr_html_(self) -> str:
        from fourfold.reporting.formats import html_fragment

        return html_fragment(self._document(None))


def document_of(report: Report, digits: int | None) -> "Document":
    """For the rest of fourfold, which may not add to a report's public members."""
    return report._document(digits)


def context_of(report: Report) -> dict[str, Any]:
    return report._context()

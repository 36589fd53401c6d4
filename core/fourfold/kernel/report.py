"""What every result that a user sees can do. The tools lay it out and write it."""

import abc
import os
from typing import Any

from fourfold.kernel import tools
from fourfold.kernel.copies import reduced
from fourfold.kernel.data_frames import frame_of


class Report(abc.ABC):
    """A result that renders as text, Markdown, LaTeX, HTML, CSV and JSON."""

    __slots__ = ()

    @abc.abstractmethod
    def to_records(self) -> list[dict[str, Any]]:
        """One plain dictionary for each row, at full precision."""

    def render(
        self,
        format: str = "text",
        *,
        digits: int | None = None,
        caption: str | None = None,
        percent: bool = False,
    ) -> str:
        """This result as ``text``, ``markdown``, ``latex``, ``html``, ``csv`` or ``json``.

        ``bibtex`` gives the references of its methods, and plugins can add formats. ``percent``
        shows shares as percentages.
        """
        options = {"digits": digits, "caption": caption, "percent": percent}
        return str(tools.hooks().render(report=self, format=format, options=options))

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        digits: int | None = None,
        caption: str | None = None,
        percent: bool = False,
    ) -> None:
        """Write a file in the format of its suffix. A failure leaves an old file as it was."""
        options = {"digits": digits, "caption": caption, "percent": percent}
        tools.hooks().save(report=self, path=path, options=options)

    def to_pandas(self) -> Any:
        """The records as a pandas data frame."""
        return frame_of(self.to_records())

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def __repr__(self) -> str:
        if not tools.plugin():
            return f"<{type(self).__name__} of {len(self.to_records())} records>"
        return self.render().rstrip("\n")

    def _repr_html_(self) -> Any:
        return tools.hooks().notebook_html(subject=self) if tools.plugin() else None

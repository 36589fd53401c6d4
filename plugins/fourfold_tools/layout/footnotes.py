"""What goes under a grid: numbered notes, and the methods that have no row."""

from collections.abc import Iterable, Sequence

from fourfold.kernel.document import Paragraph


class Footnotes:
    """Numbers each distinct note in order of first use."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def mark(self, notes: Sequence[str]) -> str:
        numbers = sorted({self._numbers.setdefault(note, len(self._numbers) + 1) for note in notes})
        return f"[{','.join(map(str, numbers))}]" if numbers else ""

    def paragraphs(self) -> list[Paragraph]:
        return [Paragraph(note, f"[{number}]") for note, number in self._numbers.items()]


def absences(rows: Iterable[tuple[str, str, Sequence[str]]]) -> list[Paragraph]:
    """From (key, status, notes): the methods that were skipped or failed, gathered by reason."""
    reasons: dict[tuple[str, str], dict[str, None]] = {}
    for key, status, notes in rows:
        if status in ("skipped", "failed"):
            reasons.setdefault((status, " ".join(notes)), {})[key] = None
    return [
        Paragraph(f"{', '.join(keys)}. {reason}", f"{status.capitalize()}:")
        for (status, reason), keys in reasons.items()
    ]

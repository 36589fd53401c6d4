"""Methods' notes, and the reasons why some have no result, in words."""

from collections.abc import Iterable, Sequence

from fourfold.comparison.findings import Findings
from fourfold.kernel.document import Paragraph
from fourfold.kernel.results import Result
from fourfold_tools.layout.footnotes import absences
from fourfold_tools.layout.look import Look


def left_out(
    kind: str, rows: Iterable[tuple[str, str, Sequence[str]]], look: Look
) -> list[Paragraph]:
    """``absences``, from each method's key, its status, and notes that hold no label."""
    return absences(
        (look.method_name(kind, key), status, [look.own_words(note, kind) for note in notes])
        for key, status, notes in rows
    )


def notes_on(kind: str, rows: Iterable[tuple[str, Sequence[str]]], look: Look) -> list[Paragraph]:
    """From each method's key and notes that hold no label: each note once, with its methods."""
    names: dict[str, dict[str, None]] = {}
    for key, notes in rows:
        for note in notes:
            names.setdefault(note, {})[look.method_name(kind, key)] = None
    return [
        Paragraph(f"{', '.join(own)}. {look.own_words(note, kind)}", "Note:")
        for note, own in names.items()
    ]


def name_of(found: Findings, key: str, look: Look) -> str:
    return look.method_name(found.table.kind, key)


def notes_of(found: Findings, row: Result, look: Look) -> list[str]:
    said = (look.said(each, found.table.kind) for each in found.phrases[row.method])
    return list(dict.fromkeys(said))


def absence(found: Findings, row: Result, look: Look) -> tuple[str, str, list[str]]:
    """A row as ``absences`` takes it."""
    return name_of(found, row.method, look), row.status, notes_of(found, row, look)


def why_no_row(found: Findings, key: str, look: Look) -> tuple[str, list[str]]:
    """A status and notes, for a method or a term that other tables have and this one lacks."""
    for row in found.results:
        if row.method == key and row.status in ("skipped", "failed"):
            return row.status, notes_of(found, row, look)
    if key in found.methods:
        return "none", ["This table has no such term."]
    return "skipped", ["It is not in this table's default view; name it to have it."]

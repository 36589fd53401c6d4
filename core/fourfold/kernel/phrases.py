"""Text in the making. The user's own words go in last, so that nothing can rewrite them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import attrs

from fourfold.kernel.method import Note


class Phrase(NamedTuple):
    """Words of fourfold's or a plugin's, with ``{name}`` where one of the ``labels`` goes."""

    template: str
    labels: Mapping[str, str]

    @classmethod
    def of(cls, note: Note, figure: float) -> "Phrase":
        return cls(word(note.text, figure), note.labels)

    def __str__(self) -> str:
        if not self.labels:
            return self.template
        return re.sub(r"\{(\w+)\}", lambda slot: self.labels.get(slot[1], slot[0]), self.template)


def underlying(note: Note, title: str) -> Note:
    """A parent's note on another scale, where its limits and sides are not the row's own."""
    text = f"For the underlying {title.lower()}: {note.text}"
    return note if note.status in ("skipped", "failed") else attrs.evolve(note, text=text)


def verbatim(text: str, status: str) -> Note:
    """A note whose text is finished, and may hold the user's words."""
    return Note("{text}", status=status, labels={"text": text})


def word(text: str, figure: float) -> str:
    """A note's text with its figure, never rounded onto the round threshold that it failed."""
    if "{figure}" not in text:
        return text
    if 1000 <= abs(figure) < 1e15:
        return text.replace("{figure}", f"{figure:,.0f}")
    short = f"{figure:.3g}"
    looks_round = float(short) == float(f"{figure:.1g}") and abs(figure) > 1e-3
    return text.replace("{figure}", f"{figure:.6g}" if looks_round else short)

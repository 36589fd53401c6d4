"""Sentences for the screen or for readers. Each is set first, and the user's labels go in last."""

import re
from collections.abc import Iterable, Sequence

from fourfold import loading
from fourfold.kernel.document import Paragraph, absences
from fourfold.kernel.phrases import Phrase
from fourfold.request.recommending import NAME, TITLE
from fourfold_tools.layout import numbers

_KEY = re.compile(r"(?<![\w.])[a-z][\w-]*\.[\w-]*\w")
_QUOTED = re.compile(r'(?<!\S)"(.*?)"(?![^\s.,;:)])')


def method_name(kind: str, key: str) -> str:
    """Its key on the screen, and its title for readers."""
    if not numbers.look().even:
        return key
    if method := loading.current().by_key.get((kind, key)):
        return method.title
    return TITLE if key.endswith(f".{NAME}") else key


def quoted(label: str) -> str:
    return f"“{label}”" if numbers.look().even else f'"{label}"'


def own_words(text: str, kind: str = "") -> str:
    """Text that holds no label. For readers, the keys of the kind's methods become their titles."""
    if not numbers.look().even:
        return text
    titled = _KEY.sub(lambda key: method_name(kind, key[0]), text)
    return numbers.typeset(_QUOTED.sub(lambda inner: quoted(inner[1]), titled))


def said(phrase: Phrase, kind: str = "") -> str:
    return str(Phrase(own_words(phrase.template, kind), phrase.labels))


def left_out(kind: str, rows: Iterable[tuple[str, str, Sequence[str]]]) -> list[Paragraph]:
    """``absences``, from each method's key, its status, and notes that hold no label."""
    return absences(
        (method_name(kind, key), status, [own_words(note, kind) for note in notes])
        for key, status, notes in rows
    )


def notes_on(kind: str, rows: Iterable[tuple[str, Sequence[str]]]) -> list[Paragraph]:
    """From each method's key and notes that hold no label: each note once, with its methods."""
    names: dict[str, dict[str, None]] = {}
    for key, notes in rows:
        for note in notes:
            names.setdefault(note, {})[method_name(kind, key)] = None
    return [
        Paragraph(f"{', '.join(own)}. {own_words(note, kind)}", "Note:")
        for note, own in names.items()
    ]

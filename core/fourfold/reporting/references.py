"""The works that methods cite: in full, and as BibTeX."""

import csv
import os
import re
import unicodedata
from collections.abc import Iterable

import attrs

from fourfold import loading
from fourfold.kernel.method import Method
from fourfold.reporting.latex_text import escaped


@attrs.frozen
class Reference:
    """A published work. Leave out any field that is not known.

    Attributes:
        cited_as: How a method's ``citation`` begins when it cites this, such as ``Wilson 1927``.
        authors: As in ``Agresti A; Coull BA``.
        journal: Or, for a book, which has no volume or pages, its publisher.
    """

    cited_as: str
    authors: str = attrs.field(default="", kw_only=True)
    year: str = attrs.field(default="", kw_only=True, converter=str)
    title: str = attrs.field(default="", kw_only=True)
    journal: str = attrs.field(default="", kw_only=True)
    volume: str = attrs.field(default="", kw_only=True, converter=str)
    pages: str = attrs.field(default="", kw_only=True)
    doi: str = attrs.field(default="", kw_only=True)

    def __str__(self) -> str:
        who = self.authors.replace(";", ",") + f" ({self.year})" * bool(self.year)
        place = ":".join(filter(None, [self.volume, self.pages.replace("-", "\N{EN DASH}")]))
        parts = [
            who if self.authors else self.cited_as,
            self.title,
            f"{self.journal} {place}".strip(),
        ]
        text = " ".join(part if part[-1] in ".?" else f"{part}." for part in parts if part)
        return f"{text} doi:{self.doi}" if self.doi else text


def cited(methods: Iterable[Method], works: str | os.PathLike[str]) -> list[Method]:
    """The methods with the references that their citations name, from a family's own CSV file.

    The file's columns are the fields of ``Reference``.
    """
    with open(works, encoding="utf-8", newline="") as file:
        known = [Reference(**row) for row in csv.DictReader(file)]

    def named(method: Method) -> list[Reference]:
        return [work for part in _parts(method) for work in known if part.startswith(work.cited_as)]

    return [attrs.evolve(method, references=named(method)) for method in methods]


def _parts(method: Method) -> list[str]:
    return [part.removeprefix("described in ") for part in method.citation.split("; ") if part]


def works_of(method: Method) -> list[Reference]:
    """Its own and its parent's. A citation with no full reference stands as it is."""
    own = list(method.references)
    bare = [x for x in _parts(method) if not any(x.startswith(work.cited_as) for work in own)]
    parent = loading.current().by_key.get((method.kind, method.parent or ""))
    inherited = works_of(parent) if parent and not parent.parent else []
    return list(dict.fromkeys([*own, *map(Reference, bare), *inherited]))


def bibliography(methods: Iterable[Method]) -> dict[Reference, str]:
    """Each work once, by author, with its short name. Works that share one get a, b and so on."""
    works = sorted({work for method in methods for work in works_of(method)}, key=_place)
    names = [_short(work) for work in works]
    letters = [
        "abcdefghij"[names[:i].count(x) % 10] * (names.count(x) > 1) for i, x in enumerate(names)
    ]
    return {work: name + letter for work, name, letter in zip(works, names, letters, strict=True)}


def _place(work: Reference) -> tuple[str, str, str]:
    return (
        _ascii(work.authors or work.cited_as).lower(),
        work.year,
        work.pages.zfill(12) + str(work),
    )


def _short(work: Reference) -> str:
    found = re.match(r".*?\d{4}", work.cited_as)
    return found[0] if found else work.cited_as


def listed(work: Reference, name: str) -> str:
    """In full, with the letter that its short name has."""
    letter = name.removeprefix(_short(work))
    return str(attrs.evolve(work, year=work.year + letter) if work.year else work)


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def bibtex(methods: Iterable[Method]) -> str:
    return "\n".join(_entry(work, name) for work, name in bibliography(methods).items())


def _entry(work: Reference, name: str) -> str:
    is_book = bool(work.journal and work.title) and not (work.volume or work.pages or work.doi)
    sort = "book" if is_book else "article"
    fields = {
        "author": " and ".join(_author(each) for each in work.authors.split("; ") if each),
        "title": work.title and f"{{{escaped(work.title)}}}",
        "publisher" if is_book else "journal": escaped(work.journal),
        "year": work.year,
        "volume": work.volume,
        "pages": work.pages.replace("-", "--"),
        "doi": work.doi,
        "note": "" if work.authors else escaped(work.cited_as),
    }
    lines = "".join(f"  {field} = {{{value}}},\n" for field, value in fields.items() if value)
    key = re.sub(r"\band\b|\W", "", _ascii(name))
    return f"@{sort if work.journal and work.title else 'misc'}{{{key},\n{lines}}}\n"


def _author(name: str) -> str:
    """Coull BA as Coull, B. A."""
    family, _, initials = name.rpartition(" ")
    if family and initials.isupper():
        name = f"{family}, {' '.join(f'{letter}.' for letter in initials if letter.isalpha())}"
    return escaped(name)

"""The works that methods cite: in full, and as BibTeX."""

import csv
import os
import re
import unicodedata
from collections.abc import Iterable

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError
from fourfold.kernel.method import Method
from fourfold_tools.formats.latex_text import escaped

_CITED = re.compile(r"(?<!\S)@(\w+)")
_PREPRINT = re.compile(r"(?i)(arxiv|biorxiv|medrxiv|preprint)\b")


@attrs.frozen
class Reference:
    """A published work. Leave out any field that is not known.

    Attributes:
        cited_as: How a citation names it, such as ``Wilson 1927``.
        id: Its own identifier, which a citation gives as ``@id``. It is also its BibTeX key.
        authors: As in ``Agresti A; Coull BA``.
        journal: Or, for a book, which has no volume or pages, its publisher; or for a preprint,
            its number, as in ``arXiv:2309.14621``.
    """

    cited_as: str
    authors: str = attrs.field(default="", kw_only=True)
    year: str = attrs.field(default="", kw_only=True, converter=str)
    title: str = attrs.field(default="", kw_only=True)
    journal: str = attrs.field(default="", kw_only=True)
    volume: str = attrs.field(default="", kw_only=True, converter=str)
    pages: str = attrs.field(default="", kw_only=True)
    doi: str = attrs.field(default="", kw_only=True)
    id: str = attrs.field(default="", kw_only=True)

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

    The file's columns are the fields of ``Reference``. A citation names a work as ``@id``, which
    is replaced by its ``cited_as``. A work with no identifier is found by how the citation begins.
    """
    with open(works, encoding="utf-8", newline="") as file:
        known = [Reference(**row) for row in csv.DictReader(file)]
    by_id = {work.id: work for work in known if work.id}
    plain = [work for work in known if not work.id]
    if len(by_id) + len(plain) < len(known):
        raise InputError(f"Two works in {os.fspath(works)} have one id. Give each its own.")
    return [_with_works(method, by_id, plain) for method in methods]


def _with_works(method: Method, by_id: dict[str, Reference], plain: list[Reference]) -> Method:
    ids = _CITED.findall(method.citation) if by_id else []
    if unknown := [each for each in ids if each not in by_id]:
        raise InputError(f"{method.key} cites @{unknown[0]}, which is not among the works.")
    named = [by_id[each] for each in ids]
    for part in _parts(method):
        fitting = [work for work in plain if part.startswith(work.cited_as)]
        named += sorted(fitting, key=lambda work: len(work.cited_as))[-1:]
    citation = _CITED.sub(lambda at: by_id[at[1]].cited_as, method.citation) if ids else ""
    return attrs.evolve(method, references=named, citation=citation or method.citation)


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


def _sort(work: Reference) -> tuple[str, str]:
    """Its type of entry, and the field that says where it appeared."""
    if not (work.journal and work.title) or _PREPRINT.match(work.journal):
        return "misc", "howpublished"
    if work.volume or work.pages or work.doi:
        return "article", "journal"
    return "book", "publisher"


def _entry(work: Reference, name: str) -> str:
    sort, where = _sort(work)
    fields = {
        "author": " and ".join(_author(each) for each in work.authors.split("; ") if each),
        "title": work.title and f"{{{escaped(work.title)}}}",
        where: escaped(work.journal),
        "year": work.year,
        "volume": work.volume,
        "pages": work.pages.replace("-", "--"),
        "doi": work.doi,
        "note": "" if work.authors else escaped(work.cited_as),
    }
    lines = "".join(f"  {field} = {{{value}}},\n" for field, value in fields.items() if value)
    key = work.id or re.sub(r"\band\b|\W", "", _ascii(name))
    return f"@{sort}{{{key},\n{lines}}}\n"


def _author(name: str) -> str:
    """Coull BA as Coull, B. A."""
    family, _, initials = name.rpartition(" ")
    if family and initials.isupper():
        name = f"{family}, {' '.join(f'{letter}.' for letter in initials if letter.isalpha())}"
    return escaped(name)

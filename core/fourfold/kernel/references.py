"""The works that methods cite."""

import csv
import os
import re
from collections.abc import Iterable

import attrs

from fourfold.kernel.copies import copied
from fourfold.kernel.errors import InputError
from fourfold.kernel.method import Method

_CITED = re.compile(r"(?<!\S)@(\w+)")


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
        who = self.authors.replace(";", ",") + (f" ({self.year})" if self.year else "")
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
    for part in citation_parts(method):
        fitting = [work for work in plain if part.startswith(work.cited_as)]
        named += sorted(fitting, key=lambda work: len(work.cited_as))[-1:]
    citation = _CITED.sub(lambda at: by_id[at[1]].cited_as, method.citation) if ids else ""
    return copied(method, references=tuple(named), citation=citation or method.citation)


def citation_parts(method: Method) -> list[str]:
    return [part.removeprefix("described in ") for part in method.citation.split("; ") if part]

"""Writing the works that a result's methods cite as BibTeX."""

import re
import unicodedata

from fourfold import Content, Reference
from fourfold_tools.formats.latex_text import escaped

_PREPRINT = re.compile(r"(?i)(arxiv|biorxiv|medrxiv|preprint)\b")


def write(content: Content) -> str:
    return "\n".join(_entry(work, name) for work, name in content.references().items())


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
    key = work.id or re.sub(r"(?a)\band\b|\W", "", unicodedata.normalize("NFKD", name))
    return f"@{sort}{{{key},\n{lines}}}\n"


def _author(name: str) -> str:
    """Coull BA as Coull, B. A."""
    family, _, initials = name.rpartition(" ")
    if family and initials.isupper():
        name = f"{family}, {' '.join(f'{letter}.' for letter in initials if letter.isalpha())}"
    return escaped(name)

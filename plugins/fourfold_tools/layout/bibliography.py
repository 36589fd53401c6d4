"""The works that a result's methods cite, in order and with their short names."""

import re
import unicodedata
from collections.abc import Iterable

import attrs

from fourfold import loading
from fourfold.kernel.method import Method
from fourfold.kernel.references import Reference, citation_parts


def works_of(method: Method) -> list[Reference]:
    """Its own and its parent's. A citation with no full reference stands as it is."""
    own = list(method.references)
    bare = [
        x for x in citation_parts(method) if not any(x.startswith(work.cited_as) for work in own)
    ]
    parent = loading.current().by_key.get((method.kind, method.parent or ""))
    inherited = works_of(parent) if parent and not parent.parent else []
    return list(dict.fromkeys([*own, *map(Reference, bare), *inherited]))


def bibliography(methods: Iterable[Method]) -> dict[Reference, str]:
    """Each work once, by author, with its short name. Works that share one get a, b and so on."""
    works = sorted({work for method in methods for work in works_of(method)}, key=_place)
    names = [_short(work) for work in works]
    letters = [
        "abcdefghij"[names[:i].count(x) % 10] if names.count(x) > 1 else ""
        for i, x in enumerate(names)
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

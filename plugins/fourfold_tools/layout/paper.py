"""From what the screen shows to a document for readers: captions, notes and references.

It arranges finished text, and changes none of it.
"""

import importlib.metadata
import itertools
from collections.abc import Iterator, Mapping, Sequence

import attrs

from fourfold import loading
from fourfold.kernel.document import Document, Grid, Paragraph
from fourfold.kernel.method import Method
from fourfold.kernel.references import Reference
from fourfold_tools.formats.grids import line_of
from fourfold_tools.layout import bibliography, numbers

_LAST, _NOTES = ("p-value", "Verdict"), ("Notes", "")


@attrs.frozen(kw_only=True)
class Account:
    """What a result says of itself: a caption, how it was computed, and the methods it used.

    ``titles`` has the targets' titles, by name, where they are not the declared ones.
    """

    caption: str = ""
    how: str = ""
    methods: Sequence[Method] = ()
    titles: Mapping[str, str] = attrs.Factory(dict)


def for_readers(screen: Document, account: Account, caption: str | None) -> Document:
    kept = [block for block in screen if isinstance(block, Grid) or block.role != "chatter"]
    notes = [line_of(each) for each in kept if isinstance(each, Paragraph) and _is_note(each)]
    has_methods = any(isinstance(each, Grid) and each.keys for each in kept)
    caption = account.caption if caption is None else caption
    body: Document = []
    for has_keys, run in itertools.groupby(kept, lambda each: isinstance(each, Grid) and each.keys):
        blocks = [
            each for each in run if isinstance(each, Grid) or not (_is_note(each) and has_methods)
        ]
        grids = [each for each in blocks if isinstance(each, Grid)]
        body += [_joined(grids)] if has_keys else blocks
    tables = [
        i
        for i, each in enumerate(body)
        if isinstance(each, Grid) and (each.keys or not has_methods)
    ]
    for place in tables:
        grid = body[place]
        assert isinstance(grid, Grid)
        own = caption if place == tables[0] else ""
        last = notes if has_methods and place == tables[-1] else []
        body[place] = attrs.evolve(grid, caption=own or grid.caption, notes=last)
    return [*body, *_account(account)]


def _is_note(paragraph: Paragraph) -> bool:
    return bool(paragraph.marker) or paragraph.role == "note"


def _joined(grids: Sequence[Grid]) -> Grid:
    """Blocks of methods as one table, each under a subheading. A lone block keeps its shape."""
    places = [_named(grid) for grid in grids]
    names = sorted(dict.fromkeys(itertools.chain(*places)), key=lambda name: name[0] in _LAST)
    names = [name for name in names if name != _NOTES]  # a note's mark follows the row's name
    sides = {
        name: side
        for grid, own in zip(grids, places, strict=True)
        for name, side in zip(own, grid.align[1:], strict=True)
    }
    rows: list[Sequence[str]] = []
    for grid, own in zip(grids, places, strict=True):
        if len(grids) > 1:
            rows.append([grid.headers[0]])
        for first, *cells in grid.rows:
            by_name = dict(zip(own, cells, strict=True))
            first = f"{first} {by_name.get(_NOTES, '')}".rstrip()
            rows.append([first, *(by_name.get(name, "") for name in names)])
    headers = [
        "Method" if len(grids) > 1 else grids[0].headers[0],
        *(name for name, _ in names),
    ]
    align = "l" + "".join(sides[name] for name in names)
    return Grid(headers, rows, align, grids[0].stub, folds=True, keys=True)


def _named(grid: Grid) -> list[tuple[str, str]]:
    """A name for each column after the first. One called "at" goes with the column before it."""
    seen: list[tuple[str, str]] = []
    for before, header in itertools.pairwise(grid.headers):
        is_shared = header == "at" or header in [name for name, _ in seen]
        place = 0 if header == "at" else len(seen)
        seen.append((header, f"{before} {place}" if is_shared else ""))
    return seen


def _account(account: Account) -> Iterator[Paragraph]:
    if not account.how:
        return
    works = bibliography.bibliography(account.methods)
    version = importlib.metadata.version("fourfold")
    yield Paragraph("Methods", role="heading")
    yield Paragraph(
        " ".join(
            [
                account.how,
                *_by_target(account, works),
                f"Computed with fourfold {version}.",
            ]
        )
    )
    if works:
        yield Paragraph("References", role="heading")
    yield from (Paragraph(bibliography.listed(*each), role="reference") for each in works.items())


def _by_target(account: Account, works: dict[Reference, str]) -> Iterator[str]:
    for name, run in itertools.groupby(
        sorted(account.methods, key=_block), lambda method: method.target
    ):
        alike = list(run)
        sources = ("; ".join(works[work] for work in bibliography.works_of(each)) for each in alike)
        names = (
            f"{each.title} ({own})" if own else each.title
            for each, own in zip(alike, sources, strict=True)
        )
        title = account.titles.get(name, loading.current().target(name, alike[0].kind).title)
        yield f"{title}: {numbers.listed(names)}."


def _block(method: Method) -> tuple[int, str]:
    return loading.current().target(method.target, method.kind).order, method.target

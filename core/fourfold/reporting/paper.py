"""From what the screen shows to a document for readers: titles, captions, notes and references."""

import importlib.metadata
import itertools
import re
from collections.abc import Callable, Iterator, Sequence

import attrs

from fourfold import loading
from fourfold.kernel.method import Method
from fourfold.reporting import numbers, references
from fourfold.reporting.document import Document, Grid, Paragraph

_KEY = re.compile(r"(?<![\w.])[a-z][\w-]*\.[\w-]*\w")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LAST, _NOTES = ("p-value", "Verdict"), ("Notes", "")


@attrs.frozen(kw_only=True)
class Account:
    """What a result says of itself: a caption, how it was computed, and the methods it used."""

    caption: str = ""
    how: str = ""
    methods: Sequence[Method] = ()


def for_readers(screen: Document, account: Account, caption: str | None) -> Document:
    titled = _titling(account.methods)
    kept = [block for block in screen if isinstance(block, Grid) or block.role != "chatter"]
    notes = [_note(each, titled) for each in kept if isinstance(each, Paragraph) and _is_note(each)]
    has_methods = any(isinstance(each, Grid) and each.keys for each in kept)
    body: Document = []
    for has_keys, run in itertools.groupby(kept, lambda each: isinstance(each, Grid) and each.keys):
        blocks = [
            each for each in run if isinstance(each, Grid) or not (_is_note(each) and has_methods)
        ]
        grids = [each for each in blocks if isinstance(each, Grid)]
        body += [_joined(grids, titled)] if has_keys else map(_typeset, blocks)
    tables = [
        i
        for i, each in enumerate(body)
        if isinstance(each, Grid) and (each.keys or not has_methods)
    ]
    for place in tables:
        grid = body[place]
        assert isinstance(grid, Grid)
        own = (account.caption if caption is None else caption) * (place == tables[0])
        last = notes * (has_methods and place == tables[-1])
        body[place] = attrs.evolve(grid, caption=own or grid.caption, notes=last)
    return [*body, *_account(account)]


def _is_note(paragraph: Paragraph) -> bool:
    return bool(paragraph.marker) or paragraph.role == "note"


def _titling(methods: Sequence[Method]) -> Callable[[str], str]:
    known = loading.methods(methods[0].kind) if methods else []
    titles = {method.key: method.title for method in (*known, *methods)}
    return lambda text: _KEY.sub(lambda key: titles.get(key[0], key[0]), text)


def _note(paragraph: Paragraph, titled: Callable[[str], str]) -> str:
    return f"{paragraph.marker} {_prose(titled(paragraph.text))}".lstrip()


def _figures(text: str) -> str:
    """True minus signs, infinities and powers of ten."""
    text = re.sub(
        r"(?<=\d)e([-+]\d+)\b", lambda m: f" × 10{str(int(m[1])).translate(_RAISED)}", text
    )
    return re.sub(r"(?<![\w)])-(?=\d|∞)", "−", re.sub(r"\binf\b", "∞", text))


def _prose(text: str) -> str:
    """What stands in quotation marks is the user's own, and is left as it is."""
    parts = re.split(r'(?<!\S)"(.*?)"(?![^\s.,;:)])', text)
    return "".join(f"“{part}”" if i % 2 else _figures(part) for i, part in enumerate(parts))


def _typeset(block: Paragraph | Grid) -> Paragraph | Grid:
    if isinstance(block, Paragraph):
        return attrs.evolve(block, text=_prose(block.text))
    rows = [
        [
            _figures(cell) if side == "r" else cell
            for cell, side in zip(row, block.align, strict=False)
        ]
        for row in block.rows
    ]
    return attrs.evolve(block, rows=rows)


def _joined(grids: Sequence[Grid], titled: Callable[[str], str]) -> Paragraph | Grid:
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
        rows += [[grid.headers[0]]] * (len(grids) > 1)
        for first, *cells in grid.rows:
            by_name = dict(zip(own, cells, strict=True))
            first = f"{first} {by_name.get(_NOTES, '')}".rstrip()
            rows.append([first, *(by_name.get(name, "") for name in names)])
    headers = [
        "Method" if len(grids) > 1 else grids[0].headers[0],
        *(titled(name) for name, _ in names),
    ]
    align = "l" + "".join(sides[name] for name in names)
    rows = [
        [titled(cell) if side == "l" else cell for cell, side in zip(row, align, strict=False)]
        for row in rows
    ]
    return _typeset(Grid(headers, rows, align, grids[0].stub, folds=True, keys=True))


def _named(grid: Grid) -> list[tuple[str, str]]:
    """A name for each column after the first. One called "at" goes with the column before it."""
    seen: list[tuple[str, str]] = []
    for before, header in itertools.pairwise(grid.headers):
        is_shared = header == "at" or header in [name for name, _ in seen]
        seen.append((header, f"{before} {len(seen) * (header != 'at')}" if is_shared else ""))
    return seen


def _account(account: Account) -> Iterator[Paragraph]:
    if not account.how:
        return
    works = references.bibliography(account.methods)
    version = importlib.metadata.version("fourfold")
    yield Paragraph("Methods", role="heading")
    yield Paragraph(
        " ".join(
            [
                _prose(account.how),
                *_by_target(account.methods, works),
                f"Computed with fourfold {version}.",
            ]
        )
    )
    if works:
        yield Paragraph("References", role="heading")
    yield from (Paragraph(references.listed(*each), role="reference") for each in works.items())


def _by_target(methods: Sequence[Method], works: dict[references.Reference, str]) -> Iterator[str]:
    for name, run in itertools.groupby(sorted(methods, key=_block), lambda method: method.target):
        alike = list(run)
        sources = ("; ".join(works[work] for work in references.works_of(each)) for each in alike)
        names = (
            f"{each.title} ({own})" if own else each.title
            for each, own in zip(alike, sources, strict=True)
        )
        yield f"{loading.current().target(name, alike[0].kind).title}: {numbers.listed(names)}."


def _block(method: Method) -> tuple[int, str]:
    return loading.current().target(method.target, method.kind).order, method.target

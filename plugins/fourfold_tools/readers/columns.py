"""Rows from a source that is stored a column at a time."""

import itertools
from collections.abc import Iterable, Mapping, Sequence

from fourfold import InputError
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.rows import SAMPLE, Declared, Rows, clean, loose


def needed(names: Sequence[str], wanted: Sequence[str], length: int) -> list[int]:
    """Of a long source, only the wanted columns are read, and any that may hold counts."""
    keys = {loose(name) for name in wanted}
    if length <= SAMPLE or not keys or not keys <= set(map(loose, names)):
        return list(range(len(names)))
    return [i for i, name in enumerate(names) if loose(name) in keys or vocabulary.is_count(name)]


def from_columns(
    names: Sequence[str],
    pieces: Iterable[Sequence[Sequence[str]]],
    declared: Mapping[str, Declared],
    stubs: int = 0,
) -> Rows:
    """The header, then the rows from 1. Each piece holds some rows, a column at a time."""
    body = (list(cells) for columns in pieces for cells in zip(*columns, strict=True))
    rows = Rows.of(itertools.chain([(0, list(names))], enumerate(body, start=1)), "", stubs)
    if len(rows.head) < 2:
        raise InputError("The data are empty. Give a source that holds a table.")
    rows.declared = {clean(name): each for name, each in declared.items()}
    return rows

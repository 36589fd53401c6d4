"""The top of the screen: the table as its kind shows it, and what is compared with what."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.document import Document, Paragraph
from fourfold.kernel.guards import or_default, strict
from fourfold.kernel.kind import Column, Labels, about
from fourfold.kernel.method import Method, Options
from fourfold.kernel.phrases import Phrase
from fourfold.kernel.table import Table, origin_of, subjects_of
from fourfold_tools.layout import labels, panels, provenance
from fourfold_tools.layout.look import Look


def counts_view(table: Table, options: Options, look: Look) -> Document:
    view, name = about(type(table)).view, f"The function view of the kind {table.kind}"
    grids = or_default(lambda: laid_out(view, table, options, look), None, name) if view else None
    if grids is None:
        grids = [*laid_out(_plain_view, table, options, look), *_texts(table, look)]
    return [_opening(table, look), *grids]


def laid_out(
    view: Callable[[Table, Labels], Iterable[Sequence[Column]]],
    table: Table,
    options: Options,
    look: Look,
) -> Document:
    with np.errstate(all="ignore"):
        shown = list(view(table, labels.of(table)))
    grids = [block for panel in shown for block in panels.laid_out(panel, options, look)]
    if options.alternative != "two-sided" and any(map(panels.has_intervals, shown)):
        grids.append(Paragraph("The intervals beside the counts are two-sided."))
    return grids


def summary(table: Table, look: Look) -> str:
    """What the kind says was seen. It is written with stand-ins, so that labels go in last."""
    if (summarise := about(type(table)).summary) is None:
        return ""
    names = labels.of(table)
    slots = tuple(tuple(f"{{a{i}_{j}}}" for j in range(len(x))) for i, x in enumerate(names))
    given = {f"a{i}_{j}": name for i, axis in enumerate(names) for j, name in enumerate(axis)}
    finished = summarise(table, names)
    with contextlib.suppress(Exception):  # a kind may look into its labels, and not just quote them
        if str(phrase := Phrase(strict(summarise)(table, slots), given)) == finished:
            return look.said(phrase)
    return finished


def _plain_view(table: Table, names: Labels) -> Iterator[list[Column]]:
    """The counts with their margins; or, where they have amounts such as time, beside those."""
    amounts = [name for name, each in attributes_of(type(table)).items() if each.holds == "amounts"]
    if amounts:
        cells = Column("", [", ".join(cell) for cell in itertools.product(*names)])
        beside = (Column(name.capitalize(), _plain(getattr(table, name))) for name in amounts)
        yield [cells, Column("Events", table.counts.ravel()), *beside]
    else:
        rows = [", ".join(row) or "Count" for row in itertools.product(*names[:-1])]
        yield Column.with_totals(table.counts.reshape(len(rows), -1), rows, names[-1])


def _texts(table: Table, look: Look) -> Iterator[Paragraph]:
    """Each attribute that has a text for each level, by its texts."""
    for name, each in attributes_of(type(table)).items():
        if each.holds == "texts" and (texts := getattr(table, name)):
            levels: dict[str, list[str]] = {}
            for text, label in zip(texts, labels.along(table, each.axis), strict=True):
                levels.setdefault(text, []).append(look.quoted(label))
            parts = [f"{look.quoted(text)} for {_first(own)}" for text, own in levels.items()]
            yield Paragraph(f"{name.replace('_', ' ').capitalize()}: {_first(parts, '; ')}.")


def _first(items: Sequence[str], separator: str = ", ") -> str:
    more = len(items) - panels.MOST_SHOWN
    return separator.join(items[: panels.MOST_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _plain(amounts: np.ndarray) -> list[str]:
    return [f"{amount:,.12g}" for amount in amounts.ravel().tolist()]


def orientation(table: Table, look: Look) -> str:
    """In words, what was taken as the event and as the reference."""
    parts = []
    if sides := labels.compared(table):
        parts.append("{} is compared with {} (the reference).".format(*map(look.quoted, sides)))
    if event := labels.event(table):
        parts.append(f"The event is {look.quoted(event)}.")
    return " ".join(parts)


def reading_of(table: Table, methods: Iterable[Method], look: Look) -> list[str]:
    """What the screen says of how a table was read, for output that shows no table."""
    opening = " ".join(filter(None, [orientation(table, look), provenance.columns_read(table)]))
    others = [*provenance.categories(table, look), *provenance.orders_used(table, methods, look)]
    return [*filter(None, [opening]), *origin_of(table).steps, *others]


def _opening(table: Table, look: Look) -> Paragraph:
    declared = about(type(table))
    title = declared.title(table) if callable(declared.title) else declared.title
    first = ", ".join([title or f"A {table.kind} table", *settings(table, look), _size(table)])
    parts = [f"{first}.", orientation(table, look), provenance.columns_read(table)]
    return Paragraph(" ".join(filter(None, [*parts, *origin_of(table).steps])))


def _size(table: Table) -> str:
    """Poisson counts are of events, and say nothing of subjects unless their kind does."""
    declared, size = about(type(table)), subjects_of(table)
    if declared.subjects or declared.sampling.model != "poisson":
        return f"N = {size:,}"
    return "1 event" if size == 1 else f"{size:,} events"


def settings(table: Table, look: Look) -> Iterator[str]:
    for name, each in attributes_of(type(table)).items():
        if (value := getattr(table, name)) is None:
            continue
        if each.holds == "choice":
            yield f"{value} {name}"
        elif each.holds == "number":
            yield f"{name} {look.plain(value)}"

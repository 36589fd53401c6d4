"""The tables that a kind makes from the rows of a source."""

import collections
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.attributes import ALONG_AN_AXIS
from fourfold.kernel.counts import MAX_TOTAL, as_counts, too_large
from fourfold.kernel.errors import InputError
from fourfold.kernel.origin import Order
from fourfold.kernel.table import Table
from fourfold_tools.readers.rows import Rows
from fourfold_tools.tabulation.crosstabs.sizes import outcomes_of
from fourfold_tools.tabulation.forms import STRATA, Form
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.own_layouts import coded_levels
from fourfold_tools.tabulation.own_layouts.coded_levels import NOTATION, CodedLevels
from fourfold_tools.tabulation.own_layouts.requests import COUNTS, LayoutRequest
from fourfold_tools.tabulation.own_layouts.row_values import RowReader, TableRows
from fourfold_tools.tabulation.row_filters import LeftOut
from fourfold_tools.tabulation.shaping.tables import labelled_table
from fourfold_tools.tabulation.split_tables import NamedTable, query_total


def split(rows: Rows, by: Sequence[str], request: LayoutRequest) -> Iterator[NamedTable]:
    """A table for each value of ``by``, or one. They share their outcomes and their groups."""
    reader = RowReader.of(rows, request, by)
    tables = reader.tables()
    if not any(each.kept for each in tables.values()):
        why = reader.left_out.words() or "There are no rows."
        faults = (each.fault for each in tables.values() if each.fault)
        raise InputError(next(faults, f"No row is left to make a table. {why} Check the columns."))
    shared = {
        flag: coded_levels.oriented(request, flag, column, _sizes(tables.values(), flag))
        for flag, column in reader.labelled.items()
        if column.axis != STRATA
    }
    for name, own in tables.items():
        query_total(name)
        try:
            table, fault = _table(reader, own, shared), ""
        except InputError as error:
            table, fault = None, str(error)
        yield NamedTable(name, table, fault, own.left_out.rows.total())


def _sizes(tables: Iterable[TableRows], flag: str) -> collections.Counter[str]:
    cells = (label for each in tables for row in each.kept for label in row[flag])
    return collections.Counter(filter(None, cells))


def _table(reader: RowReader, rows: TableRows, shared: Mapping[str, CodedLevels]) -> Table:
    if rows.fault or not rows.kept:
        raise InputError(rows.fault or f"No row is left to make a table. {rows.left_out.words()}")
    request = reader.request
    coded = {
        flag: shared.get(flag) or coded_levels.in_order(column, _sizes([rows], flag))
        for flag, column in reader.labelled.items()
    }
    values = {flag: _values(request, rows, flag, coded.get(flag)) for flag in request.columns}
    axes = {flag: each.axis for flag, each in coded.items()}
    if "events" in values:
        axes["events"] = outcomes_of(reader.headings["events"][0])
    levels = {flag: each.axis.labels for flag, each in coded.items()}
    try:
        made = dict(request.layout.make(values, levels, reader.headings))
        left_out = LeftOut(+collections.Counter(made.pop("left_out", {})))
        crossed, attributes = _labelled(request, made, axes)
    except InputError:
        raise
    except Exception as error:
        raise _failure(request.form, f"{type(error).__name__}: {error}") from error
    left_out.tell()
    rows.left_out.update(left_out)
    return labelled_table(crossed, request.form, attributes)


def _values(request: LayoutRequest, rows: TableRows, flag: str, coded: CodedLevels | None) -> Any:
    cells = [row[flag] for row in rows.kept]
    if flag in COUNTS and sum(count for (count,) in cells) > MAX_TOTAL:
        raise too_large("The total")
    if coded:
        cells = [[coded.codes[label] if label else -1 for label in row] for row in cells]
    return np.array(cells) if flag in request.layout.several else np.array(cells)[:, 0]


def _failure(form: Form, what: str) -> InputError:
    families = (x.source.name for x in loading.current().families if form.kind in x.declared)
    return InputError(
        f"The plugin {next(families, form.kind.__module__)} could not make a {form.name} table "
        f"from the columns ({' '.join(what.split())[:200]}). Report this to its author."
    )


def _labelled(
    request: LayoutRequest, made: dict[str, Any], axes: Mapping[str, LabelledAxis]
) -> tuple[LabelledCounts, dict[str, Any]]:
    """What a kind made, in the form in which the user's attributes meet its levels."""
    form, counts = request.form, as_counts(made.pop("counts"))
    if counts.ndim != len(form.sizes) or counts.ndim > 3:
        raise _failure(form, f"its counts have {counts.ndim} axes")
    if unknown := made.keys() - form.attributes.keys():
        raise _failure(form, f"it has no attribute {min(unknown)!r}")
    made = {name: value for name, value in made.items() if value is not None}
    for flag in request.columns:
        if (each := form.attribute(flag)) and each.name not in made:
            raise _failure(form, f"it takes the column for {each.name!r}, and does not return it")
    flags = dict(zip(form.sizes, request.layout.axes, strict=False))
    slots = [axes.get(flags.get(slot, ""), LabelledAxis()) for slot in range(3)]
    for name in [name for name in made if form.attributes[name].holds == "labels"]:
        slot = form.slot_of(form.attributes[name])
        slots[slot] = _relabelled(slots[slot], tuple(map(str, made.pop(name))))
    sizes = dict(zip(form.sizes, counts.shape, strict=True))
    for slot, size in sizes.items():
        if (labels := slots[slot].labels) and not len(labels) == len(set(labels)) == size:
            raise _failure(form, f"an axis of {size} levels has {len(set(labels))} labels")
    shape = [sizes.get(slot, 1) for slot in range(3)]
    given = form.renamed(request.attributes)
    if twice := made.keys() & given.keys():
        flag = form.attributes[min(twice)].option()
        raise InputError(f"The columns already give what {flag} would. Leave it out.")
    amounts = {x: np.reshape(made.pop(x), shape) for x in form.amounts if x in made}
    crossed = LabelledCounts(
        counts.reshape(shape), (slots[0], slots[1], slots[2]), NOTATION, amounts=amounts
    )
    return crossed, {name: _by_label(crossed, form, name, x) for name, x in made.items()} | given


def _relabelled(axis: LabelledAxis, labels: tuple[str, ...]) -> LabelledAxis:
    """If a kind leaves levels out their order stands; if it moves them, it means nothing."""
    kept = set(labels)
    is_in_order = labels == tuple(label for label in axis.labels if label in kept)
    return attrs.evolve(axis, labels=labels, order=axis.order if is_in_order else Order.UNKNOWN)


def _by_label(crossed: LabelledCounts, form: Form, name: str, value: Any) -> Any:
    each = form.attributes[name]
    labels = crossed.axes[form.slot_of(each)].labels if each.holds in ALONG_AN_AXIS else ()
    if not labels or isinstance(value, Mapping):
        return value
    return dict(zip(labels, value, strict=True))

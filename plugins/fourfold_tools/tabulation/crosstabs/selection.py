"""The user's choice of rows and levels, made on a cross-tabulation."""

from collections.abc import Mapping

import attrs

from fourfold.kernel.errors import InputError, did_you_mean, option
from fourfold.kernel.origin import Order
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import mention
from fourfold_tools.readers.rows import Declared, loose, quoted
from fourfold_tools.readers.vocabulary import level_key, spelling
from fourfold_tools.tabulation import levels
from fourfold_tools.tabulation.choices import Choices, Levels
from fourfold_tools.tabulation.crosstabs.grid import CellGrid
from fourfold_tools.tabulation.labelled_counts import AXIS_NAMES, LabelledCounts
from fourfold_tools.tabulation.levels import LevelColumn
from fourfold_tools.tabulation.row_filters import Filter, LeftOut


def named_spellings(choices: Choices) -> set[str]:
    listed = (value for values in choices.categories.values() for value in values)
    return set(map(spelling, (*choices.event, *choices.references, *listed)))


def named_keys(choices: Choices) -> set[str]:
    return set(map(str.casefold, named_spellings(choices)))


def filter_rows(
    grid: CellGrid, choices: Choices, declared: Mapping[str, Declared]
) -> tuple[Choices, list[int]]:
    """Keep the rows that ``where`` admits, and drop a column that this leaves with one label.

    Gives the choices that are still to be met, and the columns dropped.
    """
    crossed = set(map(loose, choices.strata)) if len(choices.strata) > 1 else set()
    categories = {
        name: values for name, values in choices.categories.items() if loose(name) not in crossed
    }
    conditions = [
        *choices.where.items(),
        *(item for item in choices.categories.items() if item[0] not in categories),
    ]
    left_out, dropped, where = LeftOut(), [], {}
    for name, values in conditions:
        if (place := grid.find(name)) is None:
            where[name] = values
            continue
        cells = grid.filled_down(place)
        for (_, row), cell in zip(grid.body, cells, strict=True):
            row[place] = cell
        condition = Filter.of(grid.names[place], values, cells, declared)
        kept = [row for row in grid.body if condition.admits(row[1][place])]
        condition.check()
        others = (row for row in grid.body if not condition.admits(row[1][place]))
        left_out.add(
            condition.reason, sum(not any(map(vocabulary.is_total, row)) for _, row in others)
        )
        grid.body = kept
        is_named = loose(name) in map(loose, (*choices.strata, choices.group or ""))
        dropped += [place] if len(values) == 1 and not is_named else []
    left_out.tell()
    grid.keep([i for i in range(grid.width) if i not in dropped])
    return attrs.evolve(choices, where=where, categories=categories), dropped


def chosen(crossed: LabelledCounts, choices: Choices) -> LabelledCounts:
    """Without missing levels, and with those of ``categories`` and ``where`` alone."""
    wanted = {
        _axis_called(crossed, name, values): values
        for name, values in (*choices.where.items(), *choices.categories.items())
    }
    columns = [
        LevelColumn.of(own.name, axis, choices, wanted.get(axis, ()))
        for axis, own in enumerate(crossed.axes)
        if own.labels
    ]
    for column in columns:
        for label in crossed.axes[column.axis].labels:
            column.laid_apart.add(column.see(label, 0).casefold())
    levels.settle(columns, choices)
    left_out = LeftOut()
    for column in columns:
        crossed = _by_level(crossed, column, left_out)
    left_out.tell("subject", {code for column in columns for code in column.usual_codes_met()})
    return crossed


def _by_level(crossed: LabelledCounts, column: LevelColumn, left_out: LeftOut) -> LabelledCounts:
    own, sizes = crossed.axes[column.axis], crossed.sizes(column.axis)
    members: dict[str, list[int]] = {label: [] for label in column.categories}
    for i, label in enumerate(own.labels):
        level, reason = column.verdicts[column.see(label, 0)]
        if not reason:
            members.setdefault(level, []).append(i)
        elif sizes[i]:
            left_out.add(reason, sizes[i])
        else:
            mention(f"The level {label!r} has no subjects, and was left out.")
    if not members:
        raise InputError(
            f"Every label of the {AXIS_NAMES[column.axis]} ({quoted(own.labels)}) is a code for "
            f"a missing value. To keep them, give {option('missing', '')}."
        )
    if tuple(members) != own.labels:
        crossed = crossed.regrouped(column.axis, members)
    order = Order.GIVEN if column.categories else own.order
    return crossed.with_axis(
        column.axis, attrs.evolve(own, labels=tuple(members), order=order, written=tuple(members))
    )


def _axis_called(crossed: LabelledCounts, name: str, values: Levels) -> int:
    """By its name; or as 'rows' or 'columns'; or, if it has no name, by one of its levels."""
    labelled = [axis for axis, own in enumerate(crossed.axes) if own.labels]
    keys = set(map(level_key, values))
    found = [
        *(axis for axis in labelled if loose(name) == loose(crossed.axes[axis].name)),
        *(axis for axis in labelled if loose(name) == AXIS_NAMES[axis]),
        *(
            axis
            for axis in labelled
            if not crossed.axes[axis].name and keys & set(crossed.axes[axis].keys)
        ),
    ]
    if not found:
        known = [crossed.axes[axis].name or AXIS_NAMES[axis] for axis in labelled]
        has = f"It has {quoted(known)}." if known else "It has no labels; add them."
        raise InputError(
            f"The table has no labels called {name!r}.{did_you_mean(name, known)} {has}"
        )
    return found[0]

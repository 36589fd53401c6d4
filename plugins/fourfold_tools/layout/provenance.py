"""In words, where a table was read from: its columns, the order of its levels, and their scores."""

from collections.abc import Iterable

from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.kind import about
from fourfold.kernel.method import AXES, Method
from fourfold.kernel.origin import Order, Variable
from fourfold.kernel.table import Table, origin_of
from fourfold_tools.layout.look import Look

_MOST_LEVELS_SHOWN = 12
_NAMES = {-3: "Strata", -2: "Rows", -1: "Columns"}
_SOURCES = {
    Order.GIVEN: "as given",
    Order.DECLARED: "as the source declares",
    Order.SORTED: "sorted",
}


def columns_read(table: Table) -> str:
    """The source's name for each axis."""
    roles = [axis.role for axis in about(type(table)).axes]
    names = {-1: "Categories"} if len(table.shape) == 1 else _NAMES
    if roles[-1:] == ["groups"] or roles[1:].count("strata"):
        names = {axis: role.title() for axis, role in enumerate(roles, start=-len(roles))}
    variables = {title: origin_of(table).variable(axis) for axis, title in names.items()}
    return " ".join(
        f"{title}: {each.name}." for title, each in variables.items() if each and each.name
    )


def orders_used(table: Table, methods: Iterable[Method], look: Look) -> list[str]:
    """The order and the scores of each axis that one of the methods relies on."""
    variables = {name: origin_of(table).variable(axis) for name, axis in AXES.items()}
    unknown = {name for name, each in variables.items() if each and each.order is Order.UNKNOWN}
    relied_on = {
        name for each in methods if unknown.isdisjoint(each.ordered) for name in each.ordered
    }
    return [
        _order(name, variable, _along(table, axis), look)
        for name, axis in AXES.items()
        if name in relied_on and (variable := variables[name]) and variable.levels
    ]


def categories(table: Table, look: Look) -> list[str]:
    """For output that numbers the categories of a table with one axis: which is which."""
    variable = origin_of(table).variable(-1)
    if table.shape != (None,) or not variable or not variable.levels:
        return []
    return [f"The categories, with their ratios: {_listed(variable, _along(table, -1), look)}."]


def _along(table: Table, axis: int) -> tuple[float, ...]:
    """The scores or ratios that the table holds for an axis."""
    for name, each in attributes_of(type(table)).items():
        if each.holds in ("scores", "ratios") and each.axis == axis:
            return tuple(getattr(table, name) or ())
    return ()


def _listed(variable: Variable, numbers: tuple[float, ...], look: Look) -> str:
    marks = [f" ({look.plain(number)})" for number in numbers] or [""] * len(variable.levels)
    shown = [look.quoted(level) + mark for level, mark in zip(variable.levels, marks, strict=False)]
    if len(shown) > _MOST_LEVELS_SHOWN:
        shown[_MOST_LEVELS_SHOWN - 1 : -1] = ["…"]
    return ", ".join(shown)


def _order(axis: str, variable: Variable, scores: tuple[float, ...], look: Look) -> str:
    source = _SOURCES.get(variable.order, "as written")
    what = f"Order of {variable.name or f'the {axis}'}, {source}{', with scores' if scores else ''}"
    query = "" if variable.order is Order.DOUBTFUL else variable.query  # that is the rows' caution
    return f"{what}: {_listed(variable, scores, look)}. {query}".rstrip()

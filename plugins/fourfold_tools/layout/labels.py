"""The names of a table's levels: the user's, or its kind's own."""

from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.kind import Labels, about
from fourfold.kernel.method import Method
from fourfold.kernel.table import Table, origin_of
from fourfold.kernel.targets import Target

_UNDECLARED = {-1: "Column", -2: "Row"}


def given(table: Table, axis: int) -> tuple[str, ...]:
    """The user's labels for an axis, counted from the last as −1; empty if there are none."""
    for name, each in attributes_of(type(table)).items():
        if each.holds == "labels" and each.axis == axis:
            return tuple(getattr(table, name) or ())
    # A kind that declares nothing may still name its labels as the built-in ones do.
    names = {-1: ("column_labels", "labels"), -2: ("row_labels",)}.get(axis, ())
    own = next(filter(None, (getattr(table, name, None) for name in names)), ())
    return tuple(own) or _as_read(table, axis)


def _as_read(table: Table, axis: int) -> tuple[str, ...]:
    """The source's labels, for an axis that has no attribute to keep them, and several levels."""
    axes, variable = about(type(table)).axes, origin_of(table).variable(axis)
    if not variable or table.shape[axis] == 1 or len(variable.levels) != table.counts.shape[axis]:
        return ()
    # Two measurements may share one list, which the user may have replaced.
    has_list = any(each.holds == "labels" for each in attributes_of(type(table)).values())
    is_shared = has_list and axes and axes[axis].role == "measurement"
    return () if is_shared and callable(axes[axis].labels) else variable.levels


def along(table: Table, axis: int) -> tuple[str, ...]:
    if own := given(table, axis):
        return own
    axes, size = about(type(table)).axes, table.counts.shape[axis]
    if not axes and axis == -1 and table.shape[-1] == 2 and len(table.shape) > 1:
        return "Event", "No event"
    default = axes[axis].labels if axes else _UNDECLARED.get(axis, "Stratum")
    if isinstance(default, str):
        return tuple(f"{default} {place}" for place in range(1, size + 1))
    return tuple(default(table) if callable(default) else default)


def of(table: Table) -> Labels:
    return tuple(along(table, axis) for axis in range(-len(table.shape), 0))


def _of_two(table: Table, role: str) -> list[tuple[str, ...]]:
    """The labels of each axis that has this role and, by its kind, two levels."""
    axes = enumerate(about(type(table)).axes, start=-len(table.shape))
    return [along(table, i) for i, axis in axes if axis.role == role and table.shape[i] == 2]


def event(table: Table) -> str:
    """The outcome that is the event; empty if the kind has none."""
    return next((names[0] for names in _of_two(table, "outcomes")), "")


def compared(table: Table) -> tuple[str, ...]:
    """What is compared, and its reference: two groups or two measurements. Else empty."""
    if not about(type(table)).compares:
        return ()
    if measurements := _of_two(table, "measurement"):
        return tuple(names[0] for names in measurements)
    return next(iter(_of_two(table, "groups")), ())


def term(table: Table, name: str | None) -> str:
    """A many-row method's term, with the user's label if it stands for a category."""
    own = given(table, -1)
    if name and name.isdecimal() and 1 <= int(name) <= len(own):
        return own[int(name) - 1]
    return name or ""


def title(table: Table, declared: str) -> str:
    """A declared title in the words that suit the table, as prevalence for risk. It is no label."""
    words = about(type(table)).words
    suited = words(table) if words else {}

    def word(own: str) -> str:
        other = suited.get(own.lower(), own)
        return other[:1].upper() + other[1:] if own[:1].isupper() else other

    return " ".join(map(word, declared.split(" ")))


def quantity(table: Table, target: Target, method: Method | None = None) -> str:
    """What a method estimates, as a sentence names it: the risk ratio, or Cohen's kappa."""
    if method and method.quantity:
        return title(table, method.quantity)
    first, _, rest = title(table, target.title).partition(" ")
    if "'" in first:
        return f"{first} {rest}".rstrip()
    return f"the {first.lower() if first[1:].islower() else first} {rest}".rstrip()


def heading(table: Table, target: Target, method: Method) -> str:
    """What a method estimates, to stand over its results."""
    if not method.quantity:
        return title(table, target.title)
    name = quantity(table, target, method).removeprefix("the ")
    return name[:1].upper() + name[1:]

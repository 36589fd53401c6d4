"""The names of a table's rows, columns and strata: the user's, or the kind's own."""

from fourfold.kernel.table import Binomial, OneWay, Paired, RByC, Table

_OUTCOMES = ("Event", "No event")


def _numbered(word: str, count: int) -> tuple[str, ...]:
    return tuple(f"{word} {place}" for place in range(1, count + 1))


def columns(table: Table) -> tuple[str, ...]:
    if given := getattr(table, "column_labels", None) or getattr(table, "labels", None):
        return tuple(given)
    if isinstance(table, Paired):
        return "Second: event", "Second: no event"
    if getattr(table, "design", None) == "case-control":
        return "Cases", "Controls"
    if isinstance(table, Binomial) or (table.shape[-1] == 2 and len(table.shape) > 1):
        return _OUTCOMES
    return _numbered("Category" if isinstance(table, OneWay) else "Column", table.counts.shape[-1])


def rows(table: Table) -> tuple[str, ...]:
    if given := getattr(table, "row_labels", None):
        return tuple(given)
    if isinstance(table, Paired):
        return "First: event", "First: no event"
    if getattr(table, "design", None) == "case-control":
        return "Exposed", "Unexposed"
    return _numbered("Row" if isinstance(table, RByC) else "Group", table.counts.shape[-2])


def strata(table: Table) -> tuple[str, ...]:
    return tuple(
        getattr(table, "stratum_labels", None) or _numbered("Stratum", table.counts.shape[-3])
    )


def term(table: Table, name: str | None) -> str:
    """A many-row method's term, with the user's label if it stands for a category."""
    given = getattr(table, "labels", None)
    if given and name and name.isdecimal() and 1 <= int(name) <= len(given):
        return str(given[int(name) - 1])
    return name or ""


def speak(table: Table, text: str) -> str:
    """A cross-sectional study measures prevalence, not risk."""
    if getattr(table, "design", None) != "cross-sectional":
        return text
    return text.replace("Risk", "Prevalence").replace("risk", "prevalence")

"""What a table keeps of the file or frame that it was read from."""

import dataclasses
import enum

# These are dataclasses so that ``attrs.asdict(table)`` hands them on whole.


class Order(enum.StrEnum):
    """How the levels of an axis came to stand as they do."""

    GIVEN = "given"  # by an argument or a flag
    LAID_OUT = "laid out"  # by a cross-tabulation
    WRITTEN = "written"  # by rows of cells, or subjects in blocks
    DECLARED = "declared"  # by the source's own metadata
    SORTED = "sorted"  # by what the labels mean
    DOUBTFUL = "doubtful"  # against what the labels mean
    UNKNOWN = "unknown"  # by chance


@dataclasses.dataclass(frozen=True)
class Variable:
    """One axis: its column's name and its own levels. ``query`` is what to ask of their order."""

    name: str
    levels: tuple[str, ...]
    order: Order
    query: str = ""
    is_ranked: bool = False  # its labels have an order of their own, and stand in it


@dataclasses.dataclass(frozen=True)
class Origin:
    """A variable for each axis of the table, and the routine steps taken in reading it."""

    variables: tuple[Variable, ...] = ()
    steps: tuple[str, ...] = ()

    def variable(self, axis: int) -> Variable | None:
        """What an axis, counted from the last as −1, was in the source; if there was one."""
        return self.variables[axis] if len(self.variables) >= -axis else None

"""A chunk: some tables of the input, with their identifiers, ready to be computed."""

from collections.abc import Sequence

import attrs

from fourfold.kernel.counts import Ints
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table

CHUNK_SIZE = 2**15


def chunk_size(tasks: Sequence[Task], width: int) -> int:
    """Few enough rows that their cells and results take little memory, and slow ones are shared."""
    is_slow = any(task.method.cost or not task.method.vectorised for task in tasks)
    fitting = max(min(2**16 // len(tasks), 2**20 // width), 100)
    return min(CHUNK_SIZE, 2000 if is_slow else CHUNK_SIZE, fitting)


@attrs.frozen(eq=False)
class Chunk:
    """``identifiers`` has a list for each column. A table is in ``batches`` or ``faults``.

    A batch holds tables that share their shape and attributes, with their positions in the chunk.
    """

    identifiers: list[list[str]]
    batches: list[tuple[Ints, Table]]
    faults: dict[int, str]

    @property
    def size(self) -> int:
        return len(self.identifiers[0])

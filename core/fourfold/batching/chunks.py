"""A chunk: some tables of the input, with their identifiers, ready to be computed."""

import attrs

from fourfold.kernel.counts import Ints
from fourfold.kernel.table import Table

CHUNK_SIZE = 10_000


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

"""Items kept on disk, so that they can be gone through more than once in flat memory."""

import itertools
import pickle
from collections.abc import Iterable, Iterator
from typing import IO, Generic, TypeVar

_Item = TypeVar("_Item")
_AT_ONCE = 200


class Spool(Generic[_Item]):
    """Writes the items to an open temporary file, and reads them back on each iteration."""

    def __init__(self, items: Iterable[_Item], file: IO[bytes]) -> None:
        self._file, self._pieces, stream = file, 0, iter(items)
        while piece := list(itertools.islice(stream, _AT_ONCE)):
            pickle.dump(piece, file)
            self._pieces += 1

    def __iter__(self) -> Iterator[_Item]:
        self._file.seek(0)
        for _ in range(self._pieces):
            yield from pickle.load(self._file)

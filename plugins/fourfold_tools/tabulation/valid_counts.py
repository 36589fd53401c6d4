"""Whether some counts make tables of a kind: by their number, and by the kind's own checks."""

import math
from collections.abc import Callable

import numpy as np

from fourfold.kernel.counts import Ints
from fourfold.kernel.errors import InputError
from fourfold.kernel.guards import PluginError


def fitted(declared: tuple[int | None, ...], count: int) -> tuple[int, ...] | None:
    """The shape, with its one free axis settled, that holds this many items; if there is one."""
    known = math.prod(size or 1 for size in declared)
    shape = tuple(size or count // known for size in declared)
    return shape if math.prod(shape) == count and declared.count(None) < 2 else None


def accepted(make: Callable[[Ints], object], count: int, faults: dict[int, str]) -> Ints:
    """The places of the tables that ``make`` accepts, found by halving what it refuses."""

    def search(some: Ints) -> Ints:
        try:
            make(some if len(some) > 1 else some[0])
        except PluginError:
            raise
        except InputError as error:
            if len(some) > 1:
                return np.concatenate([search(half) for half in np.array_split(some, 2)])
            faults[int(some[0])] = str(error)
            return some[:0]
        return some

    places = np.delete(np.arange(count, dtype=np.int64), list(faults))
    return search(places) if places.size else places

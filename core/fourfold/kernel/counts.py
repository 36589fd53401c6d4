"""Turning what a user passes into a checked, unchangeable array of counts."""

import numbers
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fourfold.kernel.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

MAX_TOTAL = 10**17  # leaves room to add and double margins in 64 bits
MAX_CELLS = 10**6
_LARGEST_EXACT_FLOAT = 2**53


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """A read-only array as it is; else a copy that not even ``setflags`` can make writable."""
    if not array.flags.writeable:
        return array[...]
    return np.frombuffer(array.tobytes(), dtype=array.dtype).reshape(array.shape)


def as_counts(given: Any) -> Ints:
    """Whole, non-negative numbers as a read-only int64 array; anything else is refused."""
    if np.ma.isMaskedArray(given) and given.mask.any():
        raise InputError("A count is masked. Give every count; a cell with no subjects is 0.")
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError("The table is ragged. Give every row as many counts.") from None
    if array.size == 0:
        raise InputError("The table is empty. Give its counts, such as [[7, 27], [1, 33]].")
    if array.dtype.kind not in "iuf":
        array = np.array([_number(item) for item in array.ravel().tolist()]).reshape(array.shape)
    if array.dtype.kind == "f":
        _check_whole(array.astype(np.float64, copy=False))
    if array.min() < 0:
        raise InputError(f"The count {array.min():g} is negative. Counts are 0 or more.")
    if int(array.max()) > MAX_TOTAL:
        raise too_large(f"The count {int(array.max())}")
    held = array.astype(np.int64, copy=False).tobytes()
    return np.frombuffer(held, np.int64).reshape(array.shape)


def too_large(what: str) -> InputError:
    return InputError(f"{what} is too large: a table holds at most 10^17. Check it for a typo.")


def _number(item: object) -> int | float:
    if isinstance(item, bool) or not isinstance(item, numbers.Real | Decimal):
        raise InputError(f"The count {item!r} is not a number. Give whole numbers, 0 or more.")
    if isinstance(item, numbers.Integral):
        if abs(int(item)) > MAX_TOTAL:
            raise too_large("A count of more than 17 digits")
        return int(item)
    return float(item)


def _check_whole(array: Floats) -> None:
    if np.isnan(array).any():
        raise InputError("A count is NaN. Give every count; a cell with no subjects is 0.")
    if (largest := np.abs(array).max()) > MAX_TOTAL:
        raise too_large(f"The count {largest:g}")
    if largest > _LARGEST_EXACT_FLOAT:
        raise InputError(f"The count {largest:g} is too large for a float. Give it as an integer.")
    if (fractions := array[array != np.floor(array)]).size:
        raise InputError(
            f"The count {fractions[0]} is not a whole number. "
            "Give numbers of subjects, not percentages or weights."
        )

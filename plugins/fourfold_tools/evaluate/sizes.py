"""A design's sample sizes: one for each of the independent groups that its kind samples."""

import math
import numbers
from typing import Any

import numpy as np

from fourfold.kernel.errors import InputError
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table
from fourfold.request import require_whole
from fourfold_tools.tabulation.valid_counts import fitted

MOST_SUBJECTS = 10**12


def shape_of_groups(kind: type[Table]) -> tuple[int | None, ...]:
    """The axes along which the kind's groups lie. A Poisson count is a group of its own."""
    sampling = about(kind).sampling
    if sampling.draw:  # its sizes need not be those of groups, so one never stands for them all
        return (None,) if len(sampling.sizes) > 1 else ()
    return {"multinomial": (), "poisson": kind.shape}.get(sampling.model, kind.shape[:-1])


def fixed_groups(kind: type[Table]) -> int | None:
    """How many groups every design has; ``None`` if that is the user's choice."""
    shape = shape_of_groups(kind)
    return None if None in shape else math.prod(size or 1 for size in shape)


def sizes_of(kind: type[Table], n: Any) -> list[np.ndarray]:
    """Each set of sizes that ``n`` holds, in the shape of the groups."""
    array, declared = _checked(kind, n), shape_of_groups(kind)
    if (fixed := fixed_groups(kind)) and (fixed == 1 or array.ndim == 0):
        is_listed = array.ndim < 2 or array.shape[-1] == 1
        array = np.repeat(array.reshape(-1, 1), fixed, axis=1) if is_listed else array
    shape = _resolved(declared, array.shape)
    names = about(kind).sampling.sizes
    if not array.size or shape is None or (len(names) > 1 and shape != (len(names),)):
        wanted = "one total" if fixed == 1 else "the size of each group, as in (20, 30)"
        wanted = f"({', '.join(names)})" if names else wanted
        raise InputError(
            f"n = {n!r} does not fit a {kind.kind} design. Give {wanted}, or a list of such."
        )
    return list(array.reshape(-1, *shape, 1)[..., 0] if shape else array.reshape(-1, 1))


def _checked(kind: type[Table], n: Any) -> np.ndarray:
    try:
        array = np.array(list(n) if isinstance(n, range) else n, dtype=object)
    except (TypeError, ValueError):
        raise InputError(f"Cannot read n = {n!r}.") from None
    for i, size in enumerate(array.ravel()):
        if about(kind).sampling.draw or about(kind).sampling.model != "poisson":
            array.flat[i] = require_whole("A sample size", size, 1, MOST_SUBJECTS)
        elif not isinstance(size, numbers.Real) or not 0 < float(size) <= MOST_SUBJECTS:
            raise InputError(f"A size is {size!r}. Give a number above 0, up to {MOST_SUBJECTS:,}.")
    return array


def _resolved(declared: tuple[int | None, ...], given: tuple[int, ...]) -> tuple[int, ...] | None:
    """The shape of one design's sizes: nested as the groups are, or listed along the last axis."""
    nested = given[-len(declared) :] if declared else ()
    fits = len(nested) == len(declared) and all(
        size in (None, own) for size, own in zip(declared, nested, strict=True)
    )
    if fits and len(declared) > 1:
        return nested
    shape = fitted(declared, given[-1]) if given and declared.count(None) < 2 else None
    return None if shape and None in declared and math.prod(shape) < 2 else shape

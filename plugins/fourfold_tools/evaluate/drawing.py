"""Tables from a kind's own ``Sampling.draw``, checked before any method sees them."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.counts import Floats, Ints, as_counts
from fourfold.kernel.errors import InputError
from fourfold.kernel.guards import PluginError
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table

_MOST_TRIES = 100  # for one table that the kind accepts


@attrs.frozen(eq=False)
class Draw:
    """The counts of some tables, and the attributes that the kind's function gave them."""

    counts: Ints
    attributes: Mapping[str, Any]

    def is_like(self, other: "Draw") -> bool:
        own, others = self.attributes, other.attributes
        return (
            self.counts.shape[1:] == other.counts.shape[1:]
            and own.keys() == others.keys()
            and all(np.array_equal(own[name], others[name]) for name in own)
        )


def generator(seed: int, sizes: tuple[int, ...], point: Floats) -> np.random.Generator:
    """It depends on nothing else, so neither other points nor the jobs change a point's tables."""
    return np.random.default_rng([seed, *sizes, *point.view(np.uint64).ravel().tolist()])


def specimen(
    kind: type[Table], sizes: tuple[int, ...], point: Floats, given: Mapping[str, Any]
) -> Draw:
    """One table that the kind accepts. It settles the shape and the attributes of a design."""
    first, again = (_drawn(kind, generator(0, sizes, point), sizes, point, 8) for _ in range(2))
    if not np.array_equal(first.counts, again.counts):
        raise _fault(kind, "takes random numbers from elsewhere than rng, so it would not repeat")
    rng, fault = generator(0, sizes, point), ""
    for _ in range(_MOST_TRIES):
        one = _drawn(kind, rng, sizes, point, 1)
        if name := next((name for name in one.attributes if given.get(name) is not None), ""):
            raise InputError(f"A {kind.kind} design sets its own {name}. Leave {name} out.")
        try:
            loading.table(kind.kind, one.counts[0], **{**given, **one.attributes})
        except InputError as error:
            fault = str(error)
        else:
            return one
    raise InputError(f"No {kind.kind} table that was drawn at {point.tolist()} is valid. {fault}")


def tables_like(
    first: Draw, kind: type[Table], sizes: tuple[int, ...], point: Floats, count: int, seed: int
) -> Ints:
    """The counts of ``count`` tables at a point, with the shape and attributes of the ``first``."""
    some = _drawn(kind, generator(seed, sizes, point), sizes, point, count)
    if not some.is_like(first):
        raise _fault(kind, "gave tables that differ in shape or attributes for the same sizes")
    return some.counts


def _drawn(
    kind: type[Table], rng: np.random.Generator, sizes: tuple[int, ...], point: Floats, count: int
) -> Draw:
    draw, values = about(kind).sampling.draw, tuple(point.tolist())
    assert draw is not None
    with np.errstate(all="ignore"):
        given = draw(rng, sizes, values, count)
    has_attributes = isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping)
    counts, attributes = given if has_attributes else (given, {})
    try:
        counts = as_counts(counts)
    except InputError as error:
        raise _fault(kind, f"did not give counts ({str(error).partition('. ')[0]})") from None
    wanted = (count, *kind.shape)
    if counts.ndim != len(wanted) or any(
        size not in (None, own) for size, own in zip(wanted, counts.shape, strict=True)
    ):
        found, asked = ("×".join(str(x or "any") for x in each) for each in (counts.shape, wanted))
        raise _fault(kind, f"gave counts of shape {found or 1} where {asked} was asked for")
    return Draw(counts, attributes)


def _fault(kind: type[Table], what: str) -> InputError:
    return PluginError(f"The draw of the kind {kind.kind} {what}. Correct its plugin.")

"""Mirror images, and how they spare a slow method most of a sample space."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.kind import about
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target
from fourfold_tools.evaluate.designs import Design, exposure
from fourfold_tools.evaluate.measures import caution_marks
from fourfold_tools.evaluate.spaces import row_keys

_TRIED = 24


def mirror(kind: type[Table], batch: Any) -> Any:
    """Unless the kind says otherwise: turn measurements over, or else reverse the groups."""
    declared = about(kind)
    roles = [axis.role for axis in declared.axes]
    if declared.mirror:
        return declared.mirror(batch)
    if "measurement" in roles:
        return batch.swapaxes(-2, -1)
    if "groups" in roles:
        return np.flip(batch, roles.index("groups") - len(roles))
    return np.flip(batch, -min(2, len(kind.shape)))


def mirrored_values(target: Target, values: Any) -> Any:
    bottom, top = target.domain
    if target.log_scale:
        return 1 / values
    return (bottom + top if math.isfinite(top - bottom) else 0) - values


def exchanged(kind: type[Table], batch: Any) -> Any:
    """The outcomes in reverse order: events for non-events."""
    return np.flip(batch, -1)


REFLECTIONS = {"symmetric": mirror, "equivariant": exchanged}


@attrs.frozen(eq=False)
class Reflections:
    """The tables of a batch that are computed, and for every table the one that it reflects.

    A few tables that could be spared are computed too, among them the outermost, so that a
    method that is not as symmetric as it claims is found out.
    """

    computed: Ints
    sources: Ints
    is_mirrored: Bools

    @classmethod
    def of(cls, tables: Table, traits: Sequence[str]) -> "Reflections":
        images, are_odd = [tables.counts], [False]
        for trait in traits:
            images += [REFLECTIONS[trait](type(tables), each) for each in images]
            are_odd += [not each for each in are_odd]
        size = len(tables.counts)
        rows = np.concatenate(images).reshape(len(images) * size, -1)
        _, firsts, which = np.unique(row_keys(rows), return_index=True, return_inverse=True)
        places = firsts[which.reshape(len(images), size)]  # past the size if not in the batch
        sources, own = places.min(axis=0), np.arange(size)
        spared = np.flatnonzero(sources != own)
        tried = spared[np.linspace(0, len(spared) - 1, min(len(spared), _TRIED), dtype=int)]
        is_mirrored = np.array(are_odd)[places.argmin(axis=0)]
        return cls(np.union1d(own[sources == own], tried), sources, is_mirrored)

    def whole(self, arrays: dict[str, Floats], target: Target) -> dict[str, Floats] | None:
        """Every table's results; ``None`` if a computed one's are not those of its source."""
        places = np.searchsorted(self.computed, self.sources)
        found = {name: values[places] for name, values in arrays.items()}
        if "lower" in arrays:
            for name, other in (("lower", "upper"), ("upper", "lower")):
                turned = arrays[other][places[self.is_mirrored]]
                found[name][self.is_mirrored] = mirrored_values(target, turned)
        agree = (
            np.allclose(found[name][self.computed], values, 1e-9, 1e-12, equal_nan=True)
            for name, values in arrays.items()
        )
        return found if all(agree) else None


def part_for(task: Task, design: Design, tables: Table) -> Reflections | None:
    """A reflection keeps the question only if that is two-sided, and the design has no slant."""
    options = task.options
    is_slanted = (
        options.alternative != "two-sided"
        or (options.is_null_stated and task.method.target == "test")
        or not all(value is None or isinstance(value, str) for value in design.attributes.values())
    )
    traits = [trait for trait in REFLECTIONS if trait in task.method.traits]
    if design.sampling.draw:  # its attributes may not be those of the mirror images
        return None
    if is_slanted or not traits or (exposure(design.kind) and len(set(design.sizes)) > 1):
        return None
    part = Reflections.of(tables, traits)
    cautioned = caution_marks(task.cautions(tables), len(part.sources))
    return part if (cautioned == cautioned[part.sources]).all() else None

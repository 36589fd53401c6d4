"""The properties of a kind. Each gives how the kind breaks it, or ``None``."""

import json
from collections.abc import Callable

import numpy as np

from fourfold import loading
from fourfold.comparison.api import compare
from fourfold.kernel.batches import taken
from fourfold.kernel.counts import Ints
from fourfold.kernel.errors import InputError
from fourfold.kernel.guards import PluginError
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table
from fourfold_tools.check import samples
from fourfold_tools.check.exactness import CannotCheckError, small_design
from fourfold_tools.check.functions import call_those_of_kind
from fourfold_tools.check.read_back import is_read
from fourfold_tools.evaluate import truth
from fourfold_tools.evaluate.designs import designs
from fourfold_tools.evaluate.enumeration import enumerated
from fourfold_tools.evaluate.symmetry import mirror
from fourfold_tools.layout import labels


def _some(kind: type[Table]) -> Ints:
    """The smallest tables, with their zero cells, and the largest."""
    tables = samples.samples(kind)
    return np.concatenate([tables[:4], tables[-2:]])


def has_small_tables(kind: type[Table]) -> str | None:
    return None if len(_some(kind)) else "it accepts none of the kit's tables; give it examples"


def is_shown(kind: type[Table]) -> str | None:
    """It has a label for each level, a view in every format, and strict JSON."""
    for counts in _some(kind):
        table = samples.table_of(kind, counts)
        if tuple(map(len, labels.of(table))) != counts.shape:
            return f"on {counts.tolist()}, its axes do not have one label for each level"
        call_those_of_kind(table)
        found = compare(table)
        for format in ("text", "markdown", "latex"):
            found.render(format)
        json.loads(found.render("json"))
    return None


def is_batched(kind: type[Table]) -> str | None:
    """A table taken from a batch equals the same table made alone."""
    batch = samples.table_of(kind, _some(kind))
    for i, counts in enumerate(batch.counts):
        if taken(batch, i) != samples.table_of(kind, counts):
            return f"{counts.tolist()} in a batch differs from the same table alone"
    return None


def mirrors_back(kind: type[Table]) -> str | None:
    tables = _some(kind)
    twice = mirror(kind, mirror(kind, tables))
    return None if np.array_equal(twice, tables) else "mirroring a table twice does not restore it"


def is_sampled(kind: type[Table]) -> str | None:
    """Its points give valid probabilities, whose tables have the expected counts as their mean."""
    if about(kind).sampling.draw:
        _draws(kind)
        return None
    design = small_design(kind)
    if (space := enumerated(design)) is None:
        return None
    cells = space.counts.reshape(len(space.counts), -1).T.astype(float)
    means = design.turned(space.mean(cells, np.arange(len(design.at))).T.reshape(-1, *design.shape))
    return None if np.allclose(means, design.expected) else "its points are not probabilities"


def null_is_null(kind: type[Table]) -> str | None:
    """Counts under the null stay where they are, and give its parameter the null value."""
    declared, design = about(kind), small_design(kind)
    if declared.under_null is None:
        return None
    once = declared.under_null(design.example(), design.expected, {})
    if not np.allclose(declared.under_null(design.example(), once, {}), once):
        return "under_null moves counts that are already under the null"
    target = loading.current().target(declared.parameter or "", kind.kind)
    true = declared.truths.get(target.name, target.truth)
    if (
        true
        and target.null is not None
        and not np.isnan(target.null)
        and not np.allclose(true(design.example(), once), target.null)
    ):
        return f"under_null does not give {target.name} its null value, {target.null:g}"
    return None


def truths_are_estimated(kind: type[Table]) -> str | None:
    """On an enormous table, the recommended method's estimate is the target's true value."""
    design = small_design(kind)
    huge = design.table(np.rint(design.turned(design.expected[-1:]) * 1e6).astype(np.int64), 1e6)
    found = compare(taken(huge, 0))
    for name, key in found.recommended.items():
        true = truth.declared_values(design, loading.current().target(name, kind.kind))
        estimates = [
            row.estimate for row in found if row.method == key and row.estimate is not None
        ]
        if (
            true is not None
            and estimates
            and not np.allclose(estimates, true[-1], rtol=1e-3, atol=1e-4)
        ):
            return (
                f"the true {name} at {design.at[-1]} is {true[-1]}, but {key} tends to {estimates}"
            )
    return None


def _draws(kind: type[Table]) -> None:
    """At small sizes, on its grid. A fault of its draw is raised."""
    sampling = about(kind).sampling
    sizes = (6,) * max(len(sampling.sizes), 1)
    try:
        designs(kind.kind, [sizes], None, None, {})
    except PluginError:
        raise
    except InputError as error:
        raise CannotCheckError(f"it gives no tables for n = {sizes} on a grid ({error})") from None


PROPERTIES: tuple[Callable[[type[Table]], str | None], ...] = (
    has_small_tables,
    is_shown,
    is_read,
    is_batched,
    mirrors_back,
    is_sampled,
    null_is_null,
    truths_are_estimated,
)

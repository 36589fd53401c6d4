"""What JSON output holds beside the records."""

import dataclasses
import importlib.metadata
from collections.abc import Mapping
from typing import Any

import numpy as np

from fourfold import loading
from fourfold.kernel.table import Table, attribute_values, origin_of

SCHEMA = 1


def record_of(table: Table) -> dict[str, Any]:
    """The table as JSON output holds it."""
    record = {"kind": table.kind, "counts": table.counts, **attribute_values(table)}
    if origin_of(table).variables:
        record.setdefault("read_from", dataclasses.asdict(origin_of(table)))
    return record


def versions() -> dict[str, str]:
    """The version of fourfold, of the libraries that compute for it, and of each plugin."""
    names = ("fourfold", "numpy", "scipy")
    loaded = (family.source for family in loading.current().families if family.state == "loaded")
    plugins = {source.distribution: source.version for source in loaded if source.version}
    return {**{name: importlib.metadata.version(name) for name in names}, **plugins}


def whole_context(own: Mapping[str, Any]) -> dict[str, Any]:
    """A result's own fields between those that all have, with lists in place of arrays."""
    return {"schema": SCHEMA, **_listed(own), "versions": versions()}


def _listed(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _listed(item) for key, item in value.items()}
    return list(map(_listed, value)) if isinstance(value, list | tuple) else value

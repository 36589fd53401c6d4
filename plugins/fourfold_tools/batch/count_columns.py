"""The columns that ``--with-counts`` adds: each table's cells, and its groups' risks."""

import json
import math

import numpy as np

from fourfold.kernel.kind import about
from fourfold.kernel.table import Table, is_case_control
from fourfold_tools.batch.dialects import Dialect
from fourfold_tools.tabulation import forms


def _is_fixed(kind: type[Table]) -> bool:
    return None not in kind.shape and math.prod(filter(None, kind.shape)) <= 4


def _has_risks(kind: type[Table]) -> bool:
    roles = [axis.role for axis in about(kind).axes]
    return (
        about(kind).compares
        and _is_fixed(kind)
        and kind.shape[-1] == 2
        and roles[-1:] in (["outcomes"], ["measurement"])
    )


def names(kind: type[Table]) -> list[str]:
    """A larger table's counts go in one column, as nested lists."""
    amounts = forms.form_of(kind).amounts
    if not _is_fixed(kind):
        return ["counts", *amounts]
    size = math.prod(filter(None, kind.shape))
    cells = [*"abcd"[:size], *(f"{name}{i + 1}" for name in amounts for i in range(size))]
    if not _has_risks(kind):
        return cells
    return [*cells, "risk"] if size == 2 else [*cells, "risk1", "risk2"]


def columns(batch: Table, dialect: Dialect) -> list[list[str]]:
    kind, size = type(batch), len(batch.counts)
    arrays = [batch.counts, *(getattr(batch, name) for name in forms.form_of(kind).amounts)]
    if not _is_fixed(kind):
        texts = ([json.dumps(each) for each in array.tolist()] for array in arrays)
        return [each if dialect.format == "json" else dialect.texts(each) for each in texts]
    cells = [
        list(map(str, each)) for array in arrays for each in array.reshape(size, -1).T.tolist()
    ]
    return [*cells, *map(dialect.numbers, _risks(batch) if _has_risks(kind) else ())]


def _risks(batch: Table) -> np.ndarray:
    """None can be had from a case-control study."""
    counts = batch.counts.reshape(len(batch.counts), -1, 2).astype(float)
    if forms.form_of(type(batch)).is_paired:
        return np.asarray([counts[:, 0].sum(axis=1), counts[:, :, 0].sum(axis=1)] / batch.total)
    risks = (counts[..., 0] / np.maximum(counts.sum(axis=2), 1)).T
    return np.asarray(risks * math.nan if is_case_control(batch) else risks)

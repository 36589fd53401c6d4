"""A table in brief, as journals give it: n/N (%) for each group that is compared."""

import math
from typing import NamedTuple

from fourfold.conditions import as_sampled
from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table, subjects_of
from fourfold_tools.layout import labels

_MOST_GROUPS = 4


class Share(NamedTuple):
    """``total`` is of subjects, or else an amount such as time."""

    name: str
    events: int
    total: float

    def text(self, with_percent: bool = True) -> str:
        fraction = f"{self.events:,}/{self.total:,.12g}"
        if not (with_percent and self.total and isinstance(self.total, int)):
            return fraction
        least = min(self.events, self.total - self.events) / self.total or 1
        return (
            f"{fraction} "
            f"({self.events / self.total:.{max(1, -1 - math.floor(math.log10(least)))}%})"
        )


def shares_of(table: Table) -> list[Share]:
    """Summed over any strata. Empty with no event, many groups, or counts not of subjects."""
    roles, names, counts = [a.role for a in about(type(table)).axes], labels.of(table), table.counts
    amounts = [n for n, each in attributes_of(type(table)).items() if each.holds == "amounts"]
    if amounts and roles[-1:] == ["groups"]:
        events, totals = (
            x.reshape(-1, x.shape[-1]).sum(axis=0).tolist()
            for x in (counts, getattr(table, amounts[0]))
        )
        return list(map(Share, names[-1], events, totals))[:_MOST_GROUPS]
    if (
        not about(type(table)).compares
        or subjects_of(table) != table.total
        or counts.shape[-1] != 2
        or (counts.ndim > 1 and counts.shape[-2] > _MOST_GROUPS)
    ):
        return []
    if roles == ["measurement"] * 2:
        firsts = (int(counts[0].sum()), int(counts[:, 0].sum()))
        return [Share(own[0], x, int(table.total)) for own, x in zip(names, firsts, strict=True)]
    if roles[-2:] == ["groups", "outcomes"]:
        turned = as_sampled(table)
        rows = turned.counts.reshape(-1, *counts.shape[-2:]).sum(axis=0).tolist()
        groups = names[-2] if turned is table else names[-1]
        return [Share(name, x, x + y) for name, (x, y) in zip(groups, rows, strict=True)]
    return [Share(names[0][0], int(counts[0]), int(table.total))] if roles == ["outcomes"] else []


def are_of_exposure(table: Table) -> bool:
    """Whether the columns were sampled, as the cases and the controls are."""
    return as_sampled(table) is not table


def counted(table: Table) -> str:
    """What the shares are of: the event, or in a case-control study the exposure."""
    if are_of_exposure(table):
        return labels.along(table, -2)[0]
    return (
        labels.along(table, -1)[0]
        if "outcomes" in [a.role for a in about(type(table)).axes]
        else ""
    )

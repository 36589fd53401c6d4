"""Events in person-time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs
import numpy as np

from fourfold import Axis, Column, Kind, Sampling, Table, Target, attribute
from fourfold.numerics import Floats
from fourfold_plugins.rates.poisson import garwood_limits

_GROUPS = Axis("groups", ("Group 1", "Group 2"))


@attrs.frozen
class _Timed(Table):
    """``time`` has the shape of the counts. Rates and their nulls are per ``per`` of its unit."""

    time: Floats = attribute("amounts", implies=True, help="person-time, or its column")
    per: Any = attribute("number", help="give rates per this much time, as in 1000")

    @property
    def exposure(self) -> Floats:
        """The time, in the unit that the rates are per."""
        if self.per is None:
            return self.time
        return np.asarray(
            self.time / np.reshape(self.per, (*np.shape(self.per), *[1] * len(self.shape)))
        )

    @property
    def cells(self) -> tuple[Floats, ...]:
        """Each group's events, and then each one's exposure."""
        return (*np.moveaxis(self.counts.astype(float), -1, 0), *np.moveaxis(self.exposure, -1, 0))


def _rates(table: _Timed, events: Any, time: Floats) -> list[Column]:
    exposure = time / (table.per or 1)

    def limits(tail: float) -> list[Floats]:
        return [each / exposure for each in garwood_limits(events.astype(float), tail)]

    unit = f" per {table.per:,g}" if table.per else ""
    return [
        Column("Events", events),
        Column("Time", [f"{each:,.10g}" for each in time.tolist()]),
        Column(f"Rate{unit}", events / exposure, exact_limits=limits),
    ]


def _view(table: _Timed, labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    yield [Column("", labels[0]), *_rates(table, table.counts, table.time)]


def _stratified_view(table: _Timed, labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    events, time = (np.vstack([x, x.sum(axis=0)]).ravel() for x in (table.counts, table.time))
    yield [
        Column("", [cell for name in (*labels[0], "All strata") for cell in (name, "")]),
        Column("", [*labels[1]] * (len(labels[0]) + 1)),
        *_rates(table, events, time),
    ]


def _summary(table: _Timed, labels: Sequence[Sequence[str]]) -> str:
    events, time = (
        x.reshape(-1, x.shape[-1]).sum(axis=0).tolist() for x in (table.counts, table.time)
    )
    parts = [
        f"{x:,} {'event' if x == 1 else 'events'} in {t:,.10g} units of time"
        for x, t in zip(events, time, strict=True)
    ]
    unit = f" Rates are per {table.per:,g} units." if table.per else ""
    if len(parts) == 1:
        return f"There {'was' if events == [1] else 'were'} {parts[0]}.{unit}"
    return f'"{labels[-1][0]}" had {parts[0]}, and "{labels[-1][1]}" {parts[1]}.{unit}'


def _advice(table: _Timed, target: str) -> Iterator[str]:
    if target in ("rate", "irr"):
        yield (
            "Events must be independent: repeats in one person, or clusters, make "
            "intervals too narrow."
        )
    if target == "rate":
        yield "With the expected events as the time, this is the SMR, whose usual null is 1."


def restricted_rates(
    difference: Any, x1: Floats, x2: Floats, t1: Floats, t2: Floats
) -> tuple[Floats, Floats]:
    """The likeliest rates with this difference. The lower is solved for, without cancellation."""
    gap, fewer, total = abs(difference), np.where(np.less(difference, 0), x1, x2), t1 + t2
    b = x1 + x2 - total * gap
    far = (np.sqrt(b * b + 4 * total * fewer * gap) + abs(b)) / 2
    lower = np.where(b >= 0, far / total, fewer * gap / np.maximum(far, 1e-300))
    return lower + np.maximum(difference, 0), lower - np.minimum(difference, 0)


def _under_null(table: _Timed, counts: Floats, nulls: Mapping[str, float]) -> Floats:
    time = np.broadcast_to(table.exposure, counts.shape)
    if nulls.get("ird"):
        rates = restricted_rates(
            nulls["ird"], *np.moveaxis(counts, -1, 0), *np.moveaxis(time, -1, 0)
        )
        return np.asarray(np.stack(rates, axis=-1) * time)
    shares = time * [nulls.get("irr", 1 - nulls.get("efficacy", 0)), 1]
    return np.asarray(
        counts.sum(axis=-1, keepdims=True) * shares / shares.sum(axis=-1, keepdims=True)
    )


def _weighted_rates(table: _Timed, counts: Floats) -> Floats:
    """Each group's rate, over any strata with the Mantel-Haenszel weights."""
    time = table.exposure.reshape(-1, 2)
    weights = time.prod(axis=1, keepdims=True) / time.sum(axis=1, keepdims=True)
    return np.asarray(
        (counts.reshape(len(counts), -1, 2) / time * weights).sum(axis=1).T / weights.sum()
    )


def _difference(table: _Timed, counts: Floats) -> Floats:
    first, second = _weighted_rates(table, counts)
    return np.where(abs(first - second) <= 1e-14 * first, 0, first - second)


_TRUTHS: dict[str, Any] = {
    "irr": lambda table, counts: np.divide(*_weighted_rates(table, counts)),
    "ird": _difference,
    "efficacy": lambda table, counts: (
        _difference(table, counts) / -_weighted_rates(table, counts)[1]
    ),
}


def _implied(name: str, value: float) -> dict[str, float]:
    """An efficacy e is a rate ratio 1 − e."""
    other = {"irr": "efficacy", "efficacy": "irr"}.get(name)
    return {other: float(1 - Decimal(str(value)))} if other else {}


@attrs.frozen
class Rate(_Timed):
    """One count of events."""

    kind = "rate"
    shape = (1,)
    layout = "one count of events, as in 4/3.3 with its time"
    about = Kind(
        title="One rate",
        axes=[Axis("groups", ("All",))],
        view=_view,
        summary=_summary,
        advice=_advice,
        sampling=Sampling("poisson", per="per", point="a rate", introduction="One rate,"),
        parameter="rate",
        truths={"rate": lambda table, counts: counts[:, 0] / table.exposure[0]},
        under_null=lambda table, counts, nulls: (
            counts * 0 + nulls["rate"] * table.exposure if "rate" in nulls else counts
        ),
    )


@attrs.frozen
class TwoRates(_Timed):
    """The events of two groups, the exposed first."""

    kind = "two_rates"
    shape = (2,)
    layout = "the events of two groups, as in 41/28010 15/19017 with their times"
    about = Kind(
        title="Two rates",
        axes=[_GROUPS],
        view=_view,
        summary=_summary,
        advice=_advice,
        sampling=Sampling(
            "poisson",
            per="per",
            point="the two groups' rates",
            introduction="Two groups with rates",
        ),
        implied_nulls=_implied,
        parameter="irr",
        truths=_TRUTHS,
        under_null=_under_null,
    )

    labels: tuple[str, ...] | None = attribute("labels", flag="row-labels")


@attrs.frozen
class StratifiedRates(_Timed):
    """The events of two groups, in each stratum."""

    kind = "stratified_rates"
    shape = (None, 2)
    layout = "the events of two groups for each stratum"
    about = Kind(
        title=lambda table: f"Two rates in {len(table.counts):,} strata",
        axes=[Axis("strata", "Stratum"), _GROUPS],
        view=_stratified_view,
        summary=_summary,
        advice=_advice,
        sampling=Sampling("poisson", per="per", point="the two groups' rates in each stratum"),
        parameter="irr",
        truths=_TRUTHS,
        under_null=_under_null,
    )

    stratum_labels: tuple[str, ...] | None = attribute("labels", axis=-2)
    labels: tuple[str, ...] | None = attribute("labels", flag="row-labels")


TARGETS = [
    Target("rate", "Rate", domain=(0.0, math.inf), null=math.nan, order=15),
    Target(
        "irr",
        "Rate ratio",
        domain=(0.0, math.inf),
        null=1.0,
        log_scale=True,
        compares=True,
        order=21,
    ),
    Target("ird", "Rate difference", null=0.0, compares=True, order=22),
    Target(
        "efficacy",
        "Efficacy",
        domain=(-math.inf, 1.0),
        null=0.0,
        falls=True,
        compares=True,
        percent=True,
        order=23,
    ),
]

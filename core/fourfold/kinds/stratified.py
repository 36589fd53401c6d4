"""Two independent groups in each of several strata."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from fourfold import Axis, Column, Kind, Sampling, attribute
from fourfold.kinds.two_by_two import (
    AXES,
    DESIGNS,
    EFFECTS,
    Fourfold,
    advice_of_the_design,
    is_observational,
    restricted,
    risk,
    two_shares,
    words,
)


def _view(table: "Stratified", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    """Two rows for each stratum, and two for them all."""
    strata, groups, outcomes = labels
    tables = np.concatenate([table.counts, table.counts.sum(axis=0, keepdims=True)])
    rows = tables.reshape(-1, 2)
    panel = [
        Column("", [cell for name in (*strata, "All strata") for cell in (name, "")]),
        Column("", [*groups] * len(tables)),
        *(Column(name, cells) for name, cells in zip(outcomes, rows.T, strict=True)),
        Column("Total", rows.sum(axis=1)),
    ]
    if table.design != "case-control":
        panel.append(Column(risk(table).title(), rows[:, 0], out_of=rows.sum(axis=1)))
    a, b, c, d = tables.reshape(-1, 4).T.astype(float)
    ratios = [cell for ratio in (a * d / (b * c)).tolist() for cell in (ratio, None)]
    yield [*panel, Column("Odds ratio", ratios, decimals=2)]


def _advice(table: "Stratified", target: str) -> Iterator[str]:
    if target == "homogeneity":
        yield "Of the odds ratio, unless the method names another effect."
    yield from advice_of_the_design(table, target)


@attrs.frozen
class Stratified(Fourfold):
    """One two-by-two table for each stratum."""

    kind = "stratified"
    shape = (None, 2, 2)
    layout = "four counts for each stratum: [[[a, b], [c, d]], ...]"
    about = Kind(
        title=lambda table: f"Two groups in {len(table.counts):,} strata",
        axes=[Axis("strata", "Stratum"), *AXES],
        inferred=True,
        view=_view,
        summary=lambda table, labels: f"Over all strata, {two_shares(table, labels)}",
        advice=_advice,
        observational=is_observational,
        words=words,
        sampling=Sampling(
            "binomials", point="the two groups' risks in each stratum", case_control="design"
        ),
        truths=EFFECTS,
        under_null=restricted,
    )

    design: str | None = attribute("choice", choices=DESIGNS)
    stratum_labels: tuple[str, ...] | None = attribute(
        "labels", axis=-3, help="names for the strata"
    )

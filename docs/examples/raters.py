"""Two kinds that make themselves from named columns: many raters, and clusters in arms."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import fourfold as ff
from fourfold.numerics import Ints

Values = Mapping[str, Ints]
Names = Mapping[str, Sequence[str]]


def column_for_each_rater(values: Values, levels: Names, headings: Names) -> dict[str, Any]:
    """A missing rating is −1, which equals no category."""
    categories = np.arange(len(levels["raters"]))
    return {"counts": (values["raters"][..., np.newaxis] == categories).sum(axis=1)}


def row_for_each_rating(values: Values, levels: Names, headings: Names) -> dict[str, Any]:
    counts = np.zeros((len(levels["subject"]), len(levels["outcome"])), dtype=int)
    np.add.at(counts, (values["subject"], values["outcome"]), 1)
    return {"counts": counts}


@attrs.frozen
class Ratings(ff.Table):
    """For each subject, how many raters chose each category."""

    kind = "ratings"
    shape = (None, None)
    about = ff.Kind(
        title="Ratings",
        axes=[ff.Axis("strata", "Subject"), ff.Axis("outcomes", "Category")],
        from_columns=[
            ff.FromColumns(
                column_for_each_rater,
                needs=["raters"],
                flags={"raters": "a column for each rater"},
                several=["raters"],
                axes=["", "raters"],
                keeps_missing=True,
            ),
            ff.FromColumns(
                row_for_each_rating,
                needs=["subject", "outcome"],
                flags={"subject": "the column that says who was rated"},
                axes=["subject", "outcome"],
            ),
        ],
    )


def clusters(values: Values, levels: Names, headings: Names) -> dict[str, Any]:
    """From a row for each subject, or for each cluster. The reference's clusters come last."""
    cluster, names = values["cluster"], np.array(levels["cluster"])
    counts = np.zeros((len(names), 2), dtype=int)
    if "outcome" in values:
        np.add.at(counts, (cluster, values["outcome"]), 1)
    else:
        events, totals = values["events"], values["total"]
        np.add.at(counts, cluster, np.column_stack([events, totals - events]))
    if "group" not in values:
        return {"counts": counts}
    arm = np.zeros(len(names), dtype=int)
    arm[cluster] = values["group"]
    if (mixed := cluster[arm[cluster] != values["group"]]).size:
        raise ff.InputError(f"The cluster {names[mixed[0]]} is in two arms. Give it one.")
    order = np.argsort(arm, kind="stable")
    arms = np.array(levels["group"])[arm[order]]
    return {"counts": counts[order], "row_labels": names[order], "arms": arms}


@attrs.frozen
class Clusters(ff.Table):
    """The events and non-events of each cluster, and perhaps its arm."""

    kind = "clusters"
    shape = (None, 2)
    about = ff.Kind(
        title="Clusters",
        axes=[ff.Axis("groups", "Cluster"), ff.Axis("outcomes", ("Event", "No event"))],
        compares=False,
        from_columns=[
            ff.FromColumns(
                clusters,
                needs=["cluster", *counted],
                takes=["group"],
                flags={"cluster": "the column of clusters"},
                axes=["cluster", counted[0]],
            )
            for counted in (["outcome"], ["events", "total"])
        ],
    )

    row_labels: tuple[str, ...] | None = ff.attribute("labels", axis=-2)
    arms: tuple[str, ...] | None = ff.attribute("texts", axis=-2, help="each cluster's arm")


def agreeing(table: Ratings, options: ff.Options) -> ff.Values:
    """The share of all pairs of ratings of one subject that agree."""
    sizes = table.counts.sum(axis=1)
    pairs = (sizes * (sizes - 1)).sum()
    return ff.Values(
        estimate=(table.counts * (table.counts - 1)).sum() / pairs,
        notes=[ff.Note("No subject was rated twice.", pairs == 0)],
    )


def first_arm(table: Clusters, options: ff.Options) -> ff.Values:
    """The share of events in the first cluster's arm, or in all if there are no arms."""
    own = table.counts[np.array(table.arms) == table.arms[0]] if table.arms else table.counts
    return ff.Values(
        estimate=own[:, 0].sum() / own.sum(), notes=[ff.Note("The arm is empty.", own.sum() == 0)]
    )


@ff.hookimpl
def fourfold_kinds() -> list[type[ff.Table]]:
    return [Ratings, Clusters]


@ff.hookimpl
def fourfold_methods() -> list[ff.Method]:
    return [
        ff.Method("pairs.agreeing", agreeing, kind="ratings", quantity="the agreement", rank=1),
        ff.Method("risk.first-arm", first_arm, kind="clusters", rank=1),
    ]

"""A new kind of table, with a target, a method and a sample-size formula: two Poisson rates."""

import math
from collections.abc import Mapping

import attrs
import numpy as np
from scipy.special import bdtr

import fourfold as ff
from fourfold.numerics import Floats, clopper_pearson_limits


def rate_ratio(table: "Incidence", counts: Floats) -> Floats:
    """Of observed or of expected counts."""
    rates = counts / table.years
    return rates[..., 0] / rates[..., 1]


def under_null(table: "Incidence", counts: Floats, nulls: Mapping[str, float]) -> Floats:
    """The same events, shared out as the null's ratio would have them."""
    shares = table.years * np.array([nulls.get("ratio", 1.0), 1.0])
    return counts.sum(axis=-1, keepdims=True) * shares / shares.sum(axis=-1, keepdims=True)


@attrs.frozen
class Incidence(ff.Table):
    """The events in an exposed and an unexposed group, each followed for some person-years."""

    kind = "incidence"
    shape = (2,)
    layout = "the events of two groups"
    about = ff.Kind(
        title="Two rates",
        axes=[ff.Axis("groups", ("Exposed", "Unexposed"))],
        sampling=ff.Sampling("poisson", introduction="Two groups with rates"),
        parameter="ratio",
        truths={"ratio": rate_ratio},
        under_null=under_null,
    )

    labels: tuple[str, ...] | None = ff.attribute("labels", flag="row-labels")
    years: Floats = ff.attribute("amounts", implies=True, help="person-years, or their column")


def exact(table: Incidence, options: ff.Options) -> ff.Values:
    """Given all the events, the first group's are binomial."""
    first, total = table.counts[:, 0], table.total
    scale = table.years[:, 0] / table.years[:, 1]
    lower, upper = (p / (1 - p) / scale for p in clopper_pearson_limits(first, total, options.tail))
    share = options.null * scale / (1 + options.null * scale)
    below, above = bdtr(first, total, share), bdtr(total - first, total, 1 - share)
    tails = {"less": below, "greater": above, "two-sided": 2 * np.minimum(below, above)}
    return ff.Values(
        estimate=rate_ratio(table, table.counts),
        lower=lower,
        upper=upper,
        p_value=np.minimum(tails[options.alternative], 1),
        notes=[ff.Note("There are no events, so there is no estimate.", total == 0)],
    )


def log_ratio(study: ff.Study) -> tuple[float, float, float]:
    """The effect, and its variance at the null and in truth, for one person-year in group 1."""
    first, second = study.truth.tolist()
    variance = 1 / first + 1 / (study.allocation * second)
    return math.log(first / second / study.nulls.get("ratio", 1.0)), variance, variance


@ff.hookimpl
def fourfold_kinds() -> list[type[ff.Table]]:
    return [Incidence]


@ff.hookimpl
def fourfold_targets() -> list[ff.Target]:
    scale = {"domain": (0, math.inf), "null": 1, "log_scale": True}
    return [ff.Target("ratio", "Rate ratio", **scale, compares=True)]


@ff.hookimpl
def fourfold_methods() -> list[ff.Method]:
    fields = {"kind": "incidence", "vectorised": True, "one_sided": True, "rank": 1}
    return [ff.Method("ratio.exact", exact, **fields, traits=["symmetric", "dual", "exact"])]


@ff.hookimpl
def fourfold_formulas() -> list[ff.Formula]:
    return [ff.Formula("log-ratio", log_ratio, kind="incidence")]

"""Zelen's exact test that the strata share one odds ratio."""

import numpy as np

from fourfold import Limit, Method, Note, Options, Stratified, Values
from fourfold.conditions import SMALL_SAMPLE
from fourfold.numerics import Chain, Link, LogFactorials, OverBudgetError, mass_below, reach
from fourfold_plugins.fisher import convolution
from fourfold_plugins.fisher.two_by_two import smallest_margin

_STEP = np.array([1, -1, -1, 1])


def zelen(table: Stratified, options: Options) -> Values:
    strata = convolution.informative_strata(table.counts)
    if len(strata) < 2:
        text = "Fewer than two strata have no empty margin, so there are none to compare."
        return Values(p_value=np.nan, notes=[Note(text)])
    odds_ratio = convolution.central_odds_ratio(strata)
    outcomes = np.minimum(
        2 * reach(convolution.variances(strata, odds_ratio), 745), smallest_margin(strata)
    )
    if max(len(strata) ** 2, 20 * outcomes.sum()) > options.limit:
        raise OverBudgetError
    logs = LogFactorials.up_to(int(strata.sum(axis=(1, 2)).max()), headroom=20.0 * strata.sum())
    parts = convolution.stratum_logs(strata, odds_ratio, 745)
    links, depth = [], 50.0
    for cells, (first, log_weights) in zip(strata.reshape(-1, 4), parts, strict=True):
        offsets = first + np.arange(len(log_weights))
        values = logs.table[cells].sum() - logs.table[cells + offsets[:, np.newaxis] * _STEP].sum(
            axis=1
        )
        links.append(Link(first, log_weights, values))
        depth -= log_weights[-first] if 0 <= -first < len(offsets) else -745
    below, tied = mass_below(Chain(links, 0, depth, options.limit), 0, options.limit)
    return Values(p_value=min(below + tied, 1.0))


METHODS = [
    Method(
        "homogeneity.zelen",
        zelen,
        kind="stratified",
        title="Zelen exact",
        formula="Given all margins and S = Σa, the probability of the sets of tables no more "
        "probable than the observed.",
        citation="@Zelen1971",
        aliases={"R": "ANSM5::zelen", "SAS": "EXACT EQOR"},
        limit=Limit("network steps", 1e7, 2e9, instead="homogeneity.tarone"),
        cost=0.005,
        default=False,
        traits=["symmetric"],
        remedies=[SMALL_SAMPLE],
    )
]

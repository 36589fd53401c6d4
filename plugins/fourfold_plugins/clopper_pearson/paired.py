"""Exact intervals for the matched odds ratio, which is the odds of b among the discordant pairs."""

from functools import partial

from fourfold import Limit, Method, Options, Paired, Values
from fourfold.conditions import DISCORDANT_PAIRS, SMALL_SAMPLE
from fourfold.numerics import Discrete, Ints, exact_limits, exact_p, no_information


def _discordant(table: Paired) -> Ints:
    return table.counts[:, [0, 1], [1, 0]]


def interval(table: Paired, options: Options, rule: str) -> Values:
    _, b, c, _ = table.cells
    outcome = Discrete.binomial(_discordant(table), options.null / (1 + options.null))
    _, lower, upper = exact_limits(outcome, rule, options)
    p = exact_p(outcome, rule, options.alternative)
    return Values(
        estimate=b / c, lower=lower, upper=upper, p_value=p, notes=[no_information(b / c)]
    )


_LIMIT = Limit(
    "pairs in the smaller discordant cell",
    5e9,
    1e11,
    size=lambda table: _discordant(table).min(axis=1),
    instead="or.wilson",
)

METHODS = [
    Method(
        f"or.{name}",
        partial(interval, rule=rule),
        kind="paired",
        title="Mid-p" if rule == "mid-p" else name.title(),
        formula=f"proportion.{name} for b out of b + c, with each limit t turned into t/(1 − t).",
        citation=citation,
        aliases={"R": f"contingencytables::Transformed_{alias}_CI_paired_2x2"},
        vectorised=True,
        one_sided=True,
        limit=_LIMIT,
        cost=1e-4,
        default=rule == "central",
        remedies={"mid-p": [DISCORDANT_PAIRS.name], "central": [SMALL_SAMPLE]}.get(rule, []),
        traits=["symmetric", "discordant", *traits],
    )
    for name, rule, citation, alias, traits in [
        (
            "clopper-pearson",
            "central",
            "@ClopperPearson1934",
            "Clopper_Pearson_exact",
            ["dual", "exact"],
        ),
        ("mid-p", "mid-p", "@Lancaster1961", "Clopper_Pearson_midP", ["dual"]),
        ("blaker", "blaker", "@Blaker2000", "Blaker_exact", ["hull", "exact"]),
    ]
]

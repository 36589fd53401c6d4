"""The unconditional McNemar test. Its nuisance parameter is the chance of a discordant pair."""

import numpy as np

from fourfold import Limit, Method, Options, Paired, Values
from fourfold.numerics import (
    Bools,
    Discrete,
    Floats,
    Ints,
    Ranked,
    binomial_supremum,
    first_true,
    track,
)


def _log_tails(pairs: int, lead: int, discordant: int) -> Floats:
    """For each number m of discordant pairs, ln P((b − c)/√m ≥ lead/√discordant)."""
    m = np.arange(pairs + 1)

    def reaches(b: Ints, m: Ints) -> Bools:
        return (2 * b - m) * abs(2 * b - m) * max(discordant, 1) >= lead * abs(lead) * np.maximum(
            m, 1
        )

    cut = first_true(reaches, 0, m)
    b = np.minimum(cut, m)
    _, mass, above = Discrete.binomial(np.column_stack([b, m - b])).log_tails()
    return np.where(cut > m, -np.inf, np.logaddexp(mass, above))


def _lead_and_discordant(table: Paired, options: Options) -> tuple[Ints, Ints]:
    b, c = table.counts[:, 0, 1], table.counts[:, 1, 0]
    return {"greater": b - c, "less": c - b, "two-sided": abs(b - c)}[options.alternative], b + c


def _extremeness(table: Paired, options: Options) -> Floats:
    lead, discordant = _lead_and_discordant(table, options)
    return np.asarray(lead * abs(lead) / np.maximum(discordant, 1))


def mcnemar(table: Paired, options: Options) -> Values:
    cases, which = np.unique(
        np.column_stack([table.total, *_lead_and_discordant(table, options)]),
        axis=0,
        return_inverse=True,
    )
    both = np.log(2) if options.alternative == "two-sided" else 0
    p = [
        binomial_supremum(np.minimum(_log_tails(*case) + both, 0)[np.newaxis])[0]
        for case in track(cases.tolist())
    ]
    return Values(p_value=np.array(p)[which.ravel()])


METHODS = [
    Method(
        "test.mcnemar-unconditional",
        Ranked(mcnemar, _extremeness),
        kind="paired",
        title="McNemar unconditional",
        formula="The supremum, over the chance of a discordant pair, of the probability of a "
        "(b − c)/√(b + c) at least as extreme. There is no Berger-Boos step.",
        citation="@SuissaShuster1991",
        aliases={"R": "Exact::paired.exact.test(method='uam')"},
        vectorised=True,
        one_sided=True,
        limit=Limit("pairs", 25_000, 500_000, size=lambda t: t.total, instead="test.mcnemar-mid-p"),
        cost=lambda table: 5e-5 + 2e-7 * float(table.total),
        traits=["symmetric", "exact", "discordant"],
    )
]

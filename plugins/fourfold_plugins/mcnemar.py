"""McNemar's test for matched pairs: asymptotic, exact and mid-p."""

from functools import partial
from pathlib import Path

import numpy as np

from fourfold import Formula, Limit, Method, Options, Paired, Study, Values, cited, hookimpl
from fourfold.conditions import DISCORDANT_PAIRS
from fourfold.numerics import Discrete, Ints, exact_p, signed_root_test


def asymptotic(table: Paired, options: Options, correction: float = 0) -> Values:
    _, b, c, _ = table.cells
    z = np.sign(b - c) * np.maximum(abs(b - c) - correction, 0) / np.sqrt(b + c)
    reason = "With no discordant pairs the statistic is 0/0; test.mcnemar-exact gives 1."
    return signed_root_test(z, options, reason)


def _discordant(table: Paired) -> Ints:
    return table.counts[:, [0, 1], [1, 0]]


def exact(table: Paired, options: Options, rule: str) -> Values:
    return Values(p_value=exact_p(Discrete.binomial(_discordant(table)), rule, options.alternative))


def sample_size(study: Study) -> tuple[float, float, float] | None:
    (_, b), (c, _) = study.truth.tolist()
    return None if study.nulls or study.for_margin else (b - c, b + c, b + c - (b - c) ** 2)


_LIMIT = Limit(
    "pairs in the smaller discordant cell",
    1e12,
    1e14,
    size=lambda table: _discordant(table).min(axis=1),
    instead="test.mcnemar",
)

method = partial(
    Method, kind="paired", vectorised=True, one_sided=True, traits=["symmetric", "discordant"]
)


@hookimpl
def fourfold_formulas() -> list[Formula]:
    return [Formula("mcnemar", sample_size, kind="paired", rank=20, methods=["test.mcnemar"])]


@hookimpl
def fourfold_methods() -> list[Method]:
    methods = [
        method(
            "test.mcnemar",
            asymptotic,
            title="McNemar",
            formula="(b − c)²/(b + c), on 1 df. One-sided: the normal tail of the signed root.",
            citation="@McNemar1947",
            aliases={
                "R": "mcnemar.test(correct=FALSE)",
                "SAS": "AGREE, McNemar's Test",
                "Stata": "mcci",
            },
            conditions=[DISCORDANT_PAIRS],
            rank=1,
            planned=1,
        ),
        method(
            "test.mcnemar-cc",
            partial(asymptotic, correction=1),
            title="McNemar, continuity-corrected",
            formula="max(0, |b − c| − 1)²/(b + c), on 1 df.",
            citation="@Edwards1948",
            aliases={"R": "mcnemar.test", "statsmodels": "mcnemar(exact=False)"},
            conditions=[DISCORDANT_PAIRS],
            default=False,
        ),
        method(
            "test.mcnemar-exact",
            partial(exact, rule="central"),
            title="McNemar exact",
            formula="Twice the smaller tail of b in Binomial(b + c, ½), at most 1.",
            citation="@McNemar1947",
            aliases={
                "R": "exact2x2::mcnemar.exact",
                "SAS": "EXACT MCNEM",
                "statsmodels": "mcnemar",
            },
            limit=_LIMIT,
            traits=["symmetric", "exact", "discordant"],
            planned=3,
        ),
        method(
            "test.mcnemar-mid-p",
            partial(exact, rule="mid-p"),
            title="McNemar mid-p",
            formula="The exact test with the observed outcome counted half; 1 when b = c.",
            citation="@Lancaster1961; @FagerlandLydersenLaake2013",
            aliases={"R": "contingencytables::McNemar_midP_test_paired_2x2"},
            limit=_LIMIT,
            rank=10,
            remedies=[DISCORDANT_PAIRS.name],
            planned=2,
        ),
    ]
    return cited(methods, Path(__file__).with_suffix(".csv"))

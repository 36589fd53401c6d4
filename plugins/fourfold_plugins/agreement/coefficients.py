"""Coefficients of agreement, for square tables and for pairs."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import attrs
import numpy as np

from fourfold import Condition, Method, Note, Options, Values, derived
from fourfold.conditions import tail_at_each_limit, tilted_tail
from fourfold.numerics import Floats, Ints, find_root, normal_p, wald_interval, with_z_test
from fourfold_plugins.agreement import weights
from fourfold_plugins.agreement.weights import Chance

CHANCE = "chance agreement"
KAPPAS = ("Cohen's kappa", "the linear weighted kappa", "the quadratic weighted kappa")  # by power

_ONE_CATEGORY = "Every rating is in one category, so agreement cannot be told from chance."


def large_sample(
    table: Any, options: Options, chance: Callable[[Floats, Floats], Chance], power: int = 0
) -> Values:
    shares, misses = weights.shares_of(table.counts), weights.disagreement(table, power)
    room, slopes = chance(shares, misses)
    shortfall = (shares * misses).sum(axis=(1, 2)) / room  # 1 minus the coefficient
    u = -misses - shortfall[:, np.newaxis, np.newaxis] * slopes
    gaps = u - (shares * u).sum(axis=(1, 2), keepdims=True)
    spread = (shares * np.where(abs(gaps) < 1e-14, 0, gaps) ** 2).sum(axis=(1, 2))
    values = wald_interval(1 - shortfall, spread / (table.total * room**2), options)
    return attrs.evolve(
        values,
        lower=np.where(room > 0, np.asarray(values.lower), -1),
        upper=np.where(room > 0, np.asarray(values.upper), 1),
        notes=[*values.notes, Note(_ONE_CATEGORY, room == 0)],
    )


def krippendorff(table: Any, options: Options) -> Values:
    values = large_sample(table, options, weights.scott)
    shift = np.nan_to_num((1 - np.asarray(values.estimate)) / (2 * table.total))
    estimate, lower, upper = (
        np.asarray(x) + shift for x in (values.estimate, values.lower, values.upper)
    )
    return attrs.evolve(values, estimate=estimate, lower=lower, upper=upper)


def _fit(kappa: Floats, both: Floats, split: Floats, neither: Floats) -> Floats:
    """Pearson's X² of the three counts at a value of the intraclass kappa."""
    n = both + split + neither
    p, q = (both + split / 2) / n, (neither + split / 2) / n
    fitted = (n * p * (p + q * kappa), 2 * n * p * q * (1 - kappa), n * q * (q + p * kappa))
    terms = (
        np.where(x > 0, (x - np.maximum(e, 0)) ** 2 / np.maximum(e, 0), abs(e))
        for x, e in zip((both, split, neither), fitted, strict=True)
    )
    return np.asarray(sum(terms))


def donner_eliasziw(table: Any, options: Options) -> Values:
    a, b, c, d = table.counts.reshape(-1, 4).T.astype(float)
    cells, first, second = (a, b + c, d), 2 * a + b + c, 2 * d + b + c
    estimate = (4 * a * d - (b + c) ** 2) / (first * second)
    is_known, least = ~np.isnan(estimate), -np.minimum(first / second, second / first)
    centre = np.nan_to_num(estimate)

    def limit(edge: Floats) -> Floats:
        def excess(kappa: Floats, *cells: Floats) -> Floats:
            return np.sqrt(_fit(kappa, *cells)) - abs(options.z)

        return find_root(excess, centre, np.nan_to_num(edge), *cells, atol=1e-14)

    below = np.where(a * d > 0, limit(least), least)
    above = np.where(b + c > 0, limit(np.ones_like(least)), 1)
    lower, upper = (below, above) if options.z > 0 else (above, below)
    null = np.full_like(centre, options.null)
    distance = np.where(null > least, np.sqrt(_fit(null, *cells)), np.inf)
    z = np.where(abs(estimate - null) < 1e-15, 0, np.sign(estimate - null) * distance)
    values = Values(
        estimate=estimate,
        lower=np.where(is_known, lower, -1),
        upper=np.where(is_known, upper, 1),
        p_value=normal_p(z, options.alternative),
        notes=[Note(_ONE_CATEGORY, ~is_known)],
    )
    return with_z_test(values, lambda null: z, options)


def size_of(table: Any) -> int:
    return int(table.counts.shape[-1])


def is_ordered(table: Any) -> bool:
    return size_of(table) > 2 and table.scores is not None


def _agreeing(table: Any) -> Ints:
    agreed = np.trace(table.counts, axis1=1, axis2=2)
    return np.column_stack([agreed, table.total - agreed])


def in_use(table: Any) -> Ints:
    return np.asarray((table.counts.any(axis=-1) | table.counts.any(axis=-2)).sum(axis=-1))


def _unused(table: Any, options: Options) -> Iterator[Note]:
    unused = size_of(table) - in_use(table)
    text = "Unused categories count towards k, which changes this: {figure} here."
    yield Note(text, unused > 0, figure=unused, status="ok")


def enough_subjects(table: Any, options: Options) -> Iterator[Note]:
    wanted = 2 * in_use(table) ** 2
    yield Note("There are fewer than 2k² = {figure} subjects.", table.total < wanted, figure=wanted)


def _ample(table: Any, options: Options) -> Iterator[Note]:
    diagonal, misses = np.diagonal(table.counts, axis1=1, axis2=2), _agreeing(table)[:, 1]
    notes = [
        *enough_subjects(table, options),
        Note("There are {figure} disagreements, under 10.", misses < 10, figure=misses),
        Note("Fewer than two categories have 5 agreements.", (diagonal >= 5).sum(axis=1) < 2),
    ]
    return (attrs.evolve(note, instead="agreement.donner-eliasziw") for note in notes)


def _far_misses(table: Any, options: Options) -> Iterator[Note]:
    """A few wide misses carry the quadratic kappa's variance, and a sample often lacks them."""
    if size_of(table) > 2:
        total = (table.counts * weights.disagreement(table, 2)).sum(axis=(1, 2))
        text = (
            "The squared misses add up to {figure} of the widest, under 5, so its error is "
            "uncertain."
        )
        yield Note(text, total < 5, figure=total)


def _rarer(table: Any) -> Ints:
    return np.asarray((table.counts.sum(axis=-1) + table.counts.sum(axis=-2)).min(axis=-1))


def _enough_ratings(table: Any, options: Options) -> Iterator[Note]:
    text = "The rarer category has {figure} of the ratings, under 10."
    yield Note(text, _rarer(table) < 10, figure=_rarer(table))
    misses = _agreeing(table)[:, 1]
    rarer = np.diagonal(table.counts, axis1=1, axis2=2).min(axis=1)
    least = np.where(misses > 0, np.minimum(rarer, misses), rarer)
    text = "The agreements in one category, or the disagreements, number only {figure}."
    yield Note(text, least < 3, figure=least)
    b, c = table.counts[:, 0, 1].astype(float), table.counts[:, 1, 0]
    text = "The two margins differ, so this is an interval for Scott's π and not for Cohen's kappa."
    yield Note(text, (b - c) ** 2 > 3.84 * (b + c))


def _tail_at(kappa: Floats, table: Any, z: float, power: int = 0) -> Floats:
    """Of (1 − κ)(1 − pe) − (1 − po), whose mean is 0 at the true κ."""
    shares, misses = weights.shares_of(table.counts), weights.disagreement(table, power)
    room, slopes = weights.cohen(shares, misses)
    excess = (1 - kappa) * room - (shares * misses).sum(axis=(1, 2))
    adds = -misses - (1 - kappa)[:, np.newaxis, np.newaxis] * slopes
    counts, adds = (each.reshape(len(kappa), 1, -1) for each in (table.counts.astype(float), adds))
    return tilted_tail(excess * table.total, counts, adds)


def _small_tails(power: int) -> Condition:
    interval = partial(large_sample, chance=weights.cohen, power=power)
    tail = partial(_tail_at, power=power)
    return tail_at_each_limit(interval, tail, two_sided=True, instead="agreement.donner-eliasziw")


_AMPLE = Condition("N ≥ 2k², with 10 disagreements and two diagonal cells of at least 5", _ample)
_UNUSED = Condition("unused categories are meant to count", _unused)


def _lowest(table: Any) -> tuple[float, float]:
    return -1 / (size_of(table) - 1), 1.0


def _for(kind: str) -> Iterator[Method]:
    """Pairs have them too, outside their default view."""
    is_square = kind == "square"
    method = partial(
        Method,
        kind=kind,
        vectorised=True,
        one_sided=True,
        parameter=None,
        conditions=[_AMPLE],
        default=is_square,
    )
    wilson = partial(
        derived,
        parent=("binomial", "proportion.wilson"),
        counts=_agreeing,
        kind=kind,
        parameter=None,
        default=is_square,
    )
    yield wilson(
        "agreement.observed",
        title="Observed agreement",
        quantity="the observed agreement",
        formula="proportion.wilson for the subjects on the diagonal.",
        citation="@Wilson1927",
        domain=lambda table: (0.0, 1.0),
    )
    yield wilson(
        "agreement.brennan-prediger",
        maps=(lambda table, t: (size_of(table) * t - 1) / (size_of(table) - 1), lambda table, t: t),
        title="Brennan-Prediger (PABAK)",
        quantity="the Brennan-Prediger coefficient",
        formula="agreement.observed, with each value t turned into (kt − 1)/(k − 1).",
        citation="@BrennanPrediger1981",
        aliases={"R": "irrCAC::bp2.table", "SAS": "AGREE(PABAK)"},
        domain=_lowest,
        conditions=[_UNUSED],
    )
    yield method(
        "agreement.kappa",
        partial(large_sample, chance=weights.cohen),
        title="Cohen's kappa",
        quantity=KAPPAS[0],
        formula="(po − pe)/(1 − pe), for pe from the two margins, ± z times its delta-method "
        "error.",
        citation="@Cohen1960; @FleissCohenEveritt1969",
        aliases={
            "R": "vcd::Kappa; DescTools::CohenKappa",
            "SAS": "AGREE",
            "Stata": "kap",
            "statsmodels": "cohens_kappa",
        },
        rank=10,
        conditions=[_AMPLE, _small_tails(0)],
    )
    yield method(
        "agreement.scott-pi",
        partial(large_sample, chance=weights.scott),
        title="Scott's pi",
        quantity="Scott's pi",
        formula="As agreement.kappa, with the mean of the two margins for both.",
        citation="@Scott1955; @Gwet2014",
        aliases={"R": "irrCAC::scott2.table; Fleiss' kappa; intraclass kappa"},
        default=False,
    )
    yield method(
        "agreement.krippendorff-alpha",
        krippendorff,
        title="Krippendorff's alpha",
        quantity="Krippendorff's alpha",
        formula="π + (1 − π)/(2N) for Scott's π, with the error of π.",
        citation="@Krippendorff1980; @Gwet2014",
        aliases={"R": "irrCAC::krippen2.table"},
        default=False,
    )
    yield method(
        "agreement.gwet-ac1",
        partial(large_sample, chance=weights.gwet),
        title="Gwet's AC1",
        quantity="Gwet's AC1",
        formula="As agreement.kappa, with pe = Σm(1 − m)/(k − 1) for the mean margins m.",
        citation="@Gwet2008",
        aliases={"R": "irrCAC::gwet.ac1.table", "SAS": "AGREE(AC1)"},
        domain=_lowest,
        conditions=[_AMPLE, _UNUSED],
    )
    yield method(
        "agreement.donner-eliasziw",
        donner_eliasziw,
        title="Donner-Eliasziw kappa",
        quantity="the intraclass kappa",
        formula="The intraclass kappas at which Pearson's X² of the three sorts of pair is "
        "at most z².",
        citation="@DonnerEliasziw1992",
        aliases={"R": "kappaSize"},
        parameter="agreement",
        hypothesis=CHANCE,
        applies=lambda table: "" if size_of(table) == 2 else "It is for two categories.",
        conditions=[
            Condition(
                "the rarer category has 10 ratings, each sort of agreement and any "
                "disagreements number 3, and "
                "McNemar's test does not reject",
                _enough_ratings,
            ),
            tail_at_each_limit(donner_eliasziw, _tail_at),
        ],
        default=is_square and (lambda table: size_of(table) == 2),
        rank=lambda table: 20 * int(_rarer(table) < 100),
    )


weighted = partial(
    Method,
    kind="square",
    vectorised=True,
    one_sided=True,
    parameter=None,
    ordered=["rows", "columns"],
    default=lambda table: size_of(table) > 2,
)

METHODS = [
    *_for("square"),
    *_for("paired"),
    weighted(
        "agreement.kappa-linear",
        partial(large_sample, chance=weights.cohen, power=1),
        title="Linear weighted kappa",
        quantity=KAPPAS[1],
        formula="agreement.kappa with weights 1 − |si − sj|/(sk − s1).",
        citation="@Cohen1968",
        aliases={
            "R": "vcd::Kappa(weights='Equal-Spacing')",
            "SAS": "AGREE, Weighted Kappa",
            "Stata": "kap, wgt(w)",
        },
        conditions=[_AMPLE],
    ),
    weighted(
        "agreement.kappa-quadratic",
        partial(large_sample, chance=weights.cohen, power=2),
        title="Quadratic weighted kappa",
        quantity=KAPPAS[2],
        formula="agreement.kappa with weights 1 − (si − sj)²/(sk − s1)².",
        citation="@FleissCohen1973",
        aliases={
            "R": "vcd::Kappa(weights='Fleiss-Cohen')",
            "SAS": "AGREE(WT=FC)",
            "Stata": "kap, wgt(w2)",
        },
        conditions=[
            _AMPLE,
            Condition("the squared misses add up to 5 of the widest", _far_misses),
            _small_tails(2),
        ],
        rank=lambda table: 30 * is_ordered(table),
    ),
]

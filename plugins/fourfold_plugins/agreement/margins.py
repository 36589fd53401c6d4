"""Symmetry and equal margins in a square table."""

from collections.abc import Iterator
from functools import partial

import attrs
import numpy as np
from scipy import special

from fourfold import (
    Condition,
    InputError,
    Limit,
    Method,
    Note,
    Options,
    Paired,
    Values,
    compute,
    derived,
)
from fourfold.conditions import each_sample_at_least, tail_at_the_null, tilted_tail
from fourfold.numerics import (
    Floats,
    Ints,
    OverBudgetError,
    binomial_log_pmf,
    chi_square_test,
    z_test,
)
from fourfold_plugins.agreement.coefficients import in_use, size_of
from fourfold_plugins.agreement.kinds import Square
from fourfold_plugins.agreement.weights import scores_of

_NO_MISSES = "There are no disagreements, so the statistic is 0/0; test.symmetry-exact gives 1."
_MOST_IN_A_HALF = 20_000_000


def _pairs(table: Square) -> tuple[Floats, Floats]:
    """The counts above the diagonal, and their mirror images."""
    i, j = np.triu_indices(size_of(table), 1)
    return table.counts[..., i, j].astype(float), table.counts[..., j, i].astype(float)


def bowker(table: Square, options: Options) -> Values:
    above, below = _pairs(table)
    terms = (above - below) ** 2 / np.maximum(above + below, 1)
    return chi_square_test(terms.sum(axis=1), (above + below > 0).sum(axis=1), _NO_MISSES)


def _outcomes(table: Square) -> Floats:
    return np.asarray((np.add(*_pairs(table)) // 2 + 1).prod(axis=-1))


def symmetry_exact(table: Square, options: Options) -> Values:
    """The pairs are split in two halves, whose outcomes meet by a sorted search."""
    above, below = _pairs(table)
    observed = binomial_log_pmf(above, above + below, 0.5).sum()
    halves = [(np.zeros(1), np.ones(1))] * 2  # each outcome's log probability, and its whole mass
    for total in sorted((above + below).tolist(), reverse=True):
        (logs, masses), other = sorted(halves, key=lambda half: len(half[0]))
        if len(logs) * (total // 2 + 1) > _MOST_IN_A_HALF:
            raise OverBudgetError(f"more than {_MOST_IN_A_HALF:,} outcomes in half of the pairs")
        fewer = np.arange(total // 2 + 1)
        own = binomial_log_pmf(fewer, total, 0.5)
        mass = np.exp(own) * (2 - (2 * fewer == total))
        halves = [(np.add.outer(logs, own).ravel(), np.outer(masses, mass).ravel()), other]
    (logs, masses), (other_logs, other_masses) = halves
    order = np.argsort(other_logs)
    places = np.searchsorted(other_logs[order], observed - logs + 1e-10, side="right")
    return Values(p_value=min(masses @ np.append(0, other_masses[order].cumsum())[places], 1.0))


def _quadratic(table: Square) -> tuple[Floats, Ints]:
    """Stuart's Q and its rank. The first of each linked group of categories is left out."""
    n, identity = table.counts.astype(float), np.eye(size_of(table))
    links = (n + n.swapaxes(1, 2)) * (1 - identity)
    reach = np.sign(links + identity)
    for _ in range(size_of(table).bit_length()):
        reach = np.sign(reach @ reach)
    is_kept = reach.argmax(axis=2) < np.arange(size_of(table))
    both = is_kept[:, :, np.newaxis] & is_kept[:, np.newaxis]
    v = np.where(both, links.sum(axis=2, keepdims=True) * identity - links, identity)
    d = (table.counts.sum(axis=2) - table.counts.sum(axis=1)) * is_kept.astype(float)
    return (d * np.linalg.solve(v, d[..., np.newaxis])[..., 0]).sum(axis=1), is_kept.sum(axis=1)


def stuart_maxwell(table: Square, options: Options) -> Values:
    return chi_square_test(*_quadratic(table), _NO_MISSES)


def bhapkar(table: Square, options: Options) -> Values:
    q, df = _quadratic(table)
    room = 1 - q / table.total
    reason = "Its variance is 0, as when every subject agrees or all move alike."
    return chi_square_test(
        np.where(room > 1e-9, q / room, np.nan), df, reason, instead="test.symmetry-exact"
    )


def mean_score(table: Square, options: Options) -> Values:
    scores = scores_of(table)
    (above, below), (i, j) = _pairs(table), np.triu_indices(len(scores), 1)
    gaps = scores[j] - scores[i]
    return z_test((below - above) @ gaps / np.sqrt((above + below) @ gaps**2), options, _NO_MISSES)


def _mean_score_tail(table: Square, options: Options, z: float) -> Floats:
    counts, scores = table.counts.reshape(len(table.counts), 1, -1).astype(float), scores_of(table)
    adds = np.subtract.outer(scores, scores).ravel()
    return tilted_tail(z * np.sqrt((counts * adds**2).sum(axis=(1, 2))), counts, adds)


def _falls_and_rises(table: Square) -> Ints:
    return np.column_stack(
        [np.tril(table.counts, -1).sum(axis=(1, 2)), np.triu(table.counts, 1).sum(axis=(1, 2))]
    )


def _each_category(table: Square) -> Ints:
    """A table of pairs for each category against the rest."""
    both = np.diagonal(table.counts, axis1=1, axis2=2)
    b, c = table.counts.sum(axis=2) - both, table.counts.sum(axis=1) - both
    cells = [both, b, c, table.total[:, np.newaxis] - both - b - c]
    return np.stack(cells, axis=-1).reshape(*both.shape, 2, 2)


def _by_category(table: Square, values: Values) -> Values:
    unused = size_of(table) - in_use(table)
    text = "Unused categories count towards k, which widens these: {figure} here."
    notes = [*values.notes, Note(text, unused > 0, figure=unused, status="ok")]
    return attrs.evolve(values, terms=[str(i + 1) for i in range(size_of(table))], notes=notes)


def tango(table: Square, options: Options) -> Values:
    try:
        done = compute(
            Paired(_each_category(table)), "rd.tango", level=1 - options.alpha / size_of(table)
        )
    except InputError:
        text = "It derives from rd.tango for a paired table, which is off or not installed."
        return Values(notes=[Note(text, status="skipped")])
    return _by_category(table, Values(estimate=done.estimate, lower=done.lower, upper=done.upper))


def simultaneous(table: Square, options: Options, is_scheffe: bool) -> Values:
    k, n, cells = size_of(table), table.total[:, np.newaxis], _each_category(table)
    point = (
        special.chdtri(k - 1, options.alpha) if is_scheffe else special.chdtri(1, options.alpha / k)
    )
    b, c, g = cells[..., 0, 1], cells[..., 1, 0], point / n
    gap, half = (b - c) / n, np.sqrt(g * np.maximum((1 + g) * (b + c) / n - ((b - c) / n) ** 2, 0))
    lower, upper = (np.where(b + c > 0, (gap + sign * half) / (1 + g), sign) for sign in (-1, 1))
    note = Note(
        "A category with no disagreements gets −1 to 1.",
        (b + c == 0).any(axis=1),
        instead="difference.tango",
    )
    return _by_category(table, Values(estimate=gap, lower=lower, upper=upper, notes=[note]))


def _pairs_of_ten(table: Square, options: Options) -> Iterator[Note]:
    totals = np.add(*_pairs(table))
    least = np.where(totals > 0, totals, np.inf).min(axis=1)
    text = "A pair of categories has {figure} disagreements, under 10."
    yield Note(text, least < 10, figure=least, instead="test.symmetry-exact")


def _disagreements(least: int, instead: str = "") -> Condition:
    def check(table: Square, options: Options) -> Iterator[Note]:
        total = np.add(*_pairs(table)).sum(axis=1)
        text = f"There are {{figure}} disagreements, under {least}."
        yield Note(text, total < least, figure=total, instead=instead)

    return Condition(f"there are at least {least} disagreements", check)


def _few_thin_categories(table: Square, options: Options) -> Iterator[Note]:
    """Where changes run one way round the categories, each count alone gives its own variance."""
    counts = table.counts.astype(float)
    changes = counts.sum(axis=1) + counts.sum(axis=2) - 2 * np.diagonal(counts, axis1=1, axis2=2)
    net = np.maximum(counts - counts.swapaxes(1, 2), 0)
    is_one_way = np.minimum(net.sum(axis=1), net.sum(axis=2)) >= changes / 4
    thin = ((changes > 1) & (changes < np.where(is_one_way, 40, 10))).sum(axis=1)
    text = "{figure} categories have under 10 disagreements, or under 40 that run one way through."
    yield Note(text, (thin > 2) & (changes.sum(axis=1) / 2 >= 30), figure=thin)


_FEW_THIN = Condition(
    "at most two categories have 2 to 9 disagreements, or under 40 of which half are a net gain "
    "from some categories and an equal loss to others",
    _few_thin_categories,
)
_CATEGORIES = Limit("categories", 200, 1_000, size=size_of)

method = partial(Method, kind="square", vectorised=True, traits=["symmetric"])
margins = partial(method, hypothesis="equal margins", limit=_CATEGORIES)
difference = partial(method, parameter=None, limit=_CATEGORIES, traits=[])

METHODS = [
    method(
        "test.bowker",
        bowker,
        title="Bowker symmetry",
        formula="Σ(nij − nji)²/(nij + nji) over the pairs of categories that have "
        "disagreements, one df each.",
        citation="@Bowker1948",
        aliases={
            "R": "mcnemar.test",
            "SAS": "AGREE(DFSYM=ADJUST)",
            "statsmodels": "SquareTable.symmetry",
        },
        hypothesis="symmetry",
        conditions=[
            Condition("every pair of categories with disagreements has at least 10", _pairs_of_ten)
        ],
    ),
    method(
        "test.symmetry-exact",
        symmetry_exact,
        title="Exact symmetry",
        formula="Given each nij + nji, the probability of the tables no more probable than "
        "the observed.",
        citation="@Bowker1948",
        aliases={"Stata": "symmetry, exact"},
        hypothesis="symmetry",
        vectorised=False,
        limit=Limit("outcomes", 1e7, 1e12, size=_outcomes, instead="test.bowker"),
        cost=5e-4,
        traits=["symmetric", "exact"],
    ),
    margins(
        "test.stuart-maxwell",
        stuart_maxwell,
        title="Stuart-Maxwell",
        formula="dᵀV⁺d on rank(V) df, for the differences d between the margins and their "
        "null covariance V.",
        citation="@Stuart1955; @Maxwell1970",
        aliases={
            "R": "coin::mh_test; DescTools::StuartMaxwellTest",
            "statsmodels": "SquareTable.homogeneity",
        },
        conditions=[_disagreements(30, "test.symmetry-exact"), _FEW_THIN],
        rank=10,
    ),
    margins(
        "test.bhapkar",
        bhapkar,
        title="Bhapkar",
        formula="Q/(1 − Q/N), for the Stuart-Maxwell statistic Q.",
        citation="@Bhapkar1966",
        aliases={"R": "DescTools::BhapkarTest"},
        conditions=[_disagreements(30, "test.symmetry-exact"), each_sample_at_least(100)],
        default=False,
    ),
    method(
        "test.mean-score",
        mean_score,
        title="Mean score",
        formula="z = Σnij(si − sj)/√Σnij(si − sj)².",
        citation="described in @FagerlandLydersenLaake2017",
        aliases={"R": "coin::mh_test(scores=)", "Stata": "symmetry, trend"},
        hypothesis="equal mean scores",
        ordered=["rows", "columns"],
        one_sided=True,
        conditions=[
            _disagreements(30, "test.sign"),
            tail_at_the_null(_mean_score_tail, two_sided=True),
        ],
        default=lambda table: size_of(table) > 2,
        stands_in_for="test.stuart-maxwell",
        rank=lambda table: 5 if table.scores is None else 20,
    ),
    derived(
        "test.sign",
        ("binomial", "test.exact-central"),
        lambda table: (
            _falls_and_rises(table) + (_falls_and_rises(table).sum(axis=1, keepdims=True) == 0)
        ),
        kind="square",
        title="Sign",
        formula="test.exact-central at ½, for the subjects below the diagonal out of those off it.",
        citation="@DixonMood1946",
        hypothesis="as many rises as falls",
        ordered=["rows", "columns"],
        limit=Limit("subjects", 1e12, 1e14, size=lambda table: table.total),
        default=False,
        traits=["symmetric", "exact"],
    ),
    difference(
        "difference.tango",
        tango,
        title="Tango, simultaneous",
        formula="rd.tango for each category against the rest, at the level 1 − α/k.",
        citation="@Tango1998",
        conditions=[each_sample_at_least(15)],
        rank=10,
    ),
    *(
        difference(
            f"difference.{name}",
            partial(simultaneous, is_scheffe=name == "scheffe"),
            title=title,
            formula="(δ ± √(g((1 + g)(b + c)/N − δ²)))/(1 + g), where N·g is the χ² point "
            f"{point}.",
            citation="described in @FagerlandLydersenLaake2017",
            aliases={"R": f"contingencytables::{name.title()}_type_CIs_paired_cxc"},
            conditions=[_disagreements(30, "difference.tango")],
            default=False,
        )
        for name, title, point in [
            ("bonferroni", "Bonferroni type", "on 1 df with α/k above it"),
            ("scheffe", "Scheffé type", "on k − 1 df with α above it"),
        ]
    ),
]

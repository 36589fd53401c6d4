"""Tests that two raters agree no more than chance would have them."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fourfold import Condition, Limit, Method, Note, Options, Values
from fourfold.conditions import SMALL_SAMPLE, skewed_tail, tail_at_the_null
from fourfold.numerics import Floats, z_test
from fourfold_plugins.agreement import weights
from fourfold_plugins.agreement.coefficients import CHANCE, KAPPAS, enough_subjects, is_ordered


def _null_moments(table: Any, power: int) -> tuple[Floats, Floats]:
    """po − pe, and its variance when the ratings are independent."""
    shares, misses = weights.shares_of(table.counts), weights.disagreement(table, power)
    room, slopes = weights.cohen(shares, misses)
    independent = shares.sum(axis=2, keepdims=True) * shares.sum(axis=1, keepdims=True)
    gaps = misses + slopes + room[:, np.newaxis, np.newaxis]
    spread = (independent * np.where(abs(gaps) < 1e-14, 0, gaps) ** 2).sum(axis=(1, 2))
    return room - (shares * misses).sum(axis=(1, 2)), spread / table.total


def z(table: Any, options: Options, power: int) -> Values:
    excess, variance = _null_moments(table, power)
    statistic = np.where(
        variance > 0, np.where(abs(excess) < 1e-15, 0, excess) / np.sqrt(variance), np.nan
    )
    return z_test(
        statistic, options, "Given the margins, agreement cannot vary, so there is nothing to test."
    )


@functools.lru_cache(maxsize=4096)
def _ways(margins: tuple[tuple[int, int], ...]) -> list[int]:
    """Of the N! pairings of the two raters' ratings, how many give each number of agreements."""
    n, rooks = sum(row for row, _ in margins), np.ones(1, dtype=object)
    for row, column in margins:
        own = [math.comb(row, j) * math.perm(column, j) for j in range(min(row, column) + 1)]
        rooks = np.convolve(rooks, np.array(own, dtype=object))
    ways = [count * math.factorial(n - j) for j, count in enumerate(rooks.tolist())]
    for start in range(len(ways) - 1):  # from "at least these j" to "exactly t": put x − 1 for x
        for t in range(len(ways) - 2, start - 1, -1):
            ways[t] -= ways[t + 1]
    return ways


def exact(table: Any, options: Options) -> Values:
    rows, columns = table.counts.sum(axis=1).tolist(), table.counts.sum(axis=0).tolist()
    ways, n = _ways(tuple(sorted(zip(rows, columns, strict=True)))), sum(rows)
    mean, seen = sum(r * c for r, c in zip(rows, columns, strict=True)), int(table.counts.trace())
    gaps = n * np.arange(len(ways)) - mean
    leads = {"two-sided": abs(gaps), "greater": gaps, "less": -gaps}[options.alternative]
    return Values(p_value=sum(itertools.compress(ways, leads >= leads[seen])) / sum(ways))


def _expected(table: Any) -> Floats:
    """The variance of the agreements, on the scale of a count: a few of them make it skewed."""
    batch = type(table)(table.counts.reshape(-1, *table.counts.shape[-2:]))
    return np.asarray(_null_moments(batch, 0)[1] * batch.total**2.0)


def _large(table: Any, options: Options) -> Iterator[Note]:
    yield from enough_subjects(table, options)
    spread = _expected(table)
    yield Note(
        "The variance of the number of agreements is {figure}, under 2.", spread < 2, figure=spread
    )


def _tail(table: Any, options: Options, z: float, power: int) -> Floats:
    shares, misses = weights.shares_of(table.counts), weights.disagreement(table, power)
    expected = table.counts.sum(axis=2, keepdims=True) * shares.sum(axis=1, keepdims=True)
    adds = -misses - weights.cohen(shares, misses).slopes
    return skewed_tail(z, *(each.reshape(len(shares), 1, -1) for each in (expected, adds)))


def _small_tails(power: int) -> Condition:
    """Weights let a few subjects in rare, far categories carry the statistic."""
    tail = functools.partial(_tail, power=power)
    return tail_at_the_null(tail, two_sided=power > 0, name="" if power else SMALL_SAMPLE)


def _rank(table: Any) -> int:
    batch = type(table)(table.counts[np.newaxis])
    return 1 if any(np.any(note.where) for note in _large(batch, Options())) else 20


def _rank_if_ordered(table: Any) -> int:
    """The test of the kappa that is recommended for ordered categories, in a large sample."""
    return 30 if is_ordered(table) and _rank(table) > 1 else 0


_LARGE = Condition(
    "N ≥ 2k², and the number of agreements has a variance of at least 2", _large, name=SMALL_SAMPLE
)
_TITLES = {
    "kappa": "Kappa",
    "kappa-linear": "Linear weighted kappa",
    "kappa-quadratic": "Quadratic weighted kappa",
}


def _for(kind: str, names: list[str]) -> Iterator[Method]:
    method = functools.partial(Method, kind=kind, one_sided=True, hypothesis=CHANCE, default=False)
    for power, name in enumerate(names):
        yield method(
            f"chance.{name}",
            functools.partial(z, power=power),
            title=f"{_TITLES[name]} z",
            formula=f"(po − pe)/√v, with the weights of agreement.{name} and the variance v "
            "under independence.",
            citation="@FleissCohenEveritt1969",
            aliases={"SAS": "TEST KAPPA WTKAP", "statsmodels": "cohens_kappa().z_value"},
            quantity=KAPPAS[power],
            vectorised=True,
            ordered=["rows", "columns"] if power else [],
            conditions=[_LARGE, _small_tails(power)],
            default=(kind == "square", False, is_ordered)[power],
            rank=(_rank, 0, _rank_if_ordered)[power],
        )
    yield method(
        "chance.kappa-exact",
        exact,
        title="Kappa, exact",
        formula="Given both margins, the chance of a number of agreements at least as far "
        "from its mean.",
        citation="@Fisher1935",
        aliases={"SAS": "EXACT KAPPA"},
        quantity=KAPPAS[0],
        limit=Limit("subjects", 300, 3_000, size=lambda table: table.total, instead="chance.kappa"),
        cost=lambda table: 2e-4 + 2e-8 * float(table.total) ** 2,
        stands_in_for="chance.kappa",
        remedies=[SMALL_SAMPLE],
        rank=10,
    )


METHODS = [*_for("square", list(_TITLES)), *_for("paired", ["kappa"])]

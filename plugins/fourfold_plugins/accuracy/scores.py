"""Delta-method intervals for the F1 score and Matthews's correlation."""

from collections.abc import Iterator
from functools import partial

import attrs
import numpy as np

from fourfold import Condition, Method, Note, Options, Values
from fourfold.conditions import SMALL_SAMPLE, each_count_at_least, tail_at_each_limit, tilted_tail
from fourfold.numerics import Bools, Floats, wald_interval
from fourfold_plugins.accuracy.kinds import Accuracy, matthews
from fourfold_plugins.accuracy.measures import without_prevalence

_EMPTY = "A margin is empty, so there is no correlation."


def _whole_where(values: Values, is_broken: Bools, why: str) -> Values:
    lower = np.where(is_broken, -np.inf, np.asarray(values.lower))
    upper = np.where(is_broken, np.inf, np.asarray(values.upper))
    return attrs.evolve(
        values, lower=lower, upper=upper, notes=[*values.notes, Note(why, is_broken)]
    )


def f1(table: Accuracy, options: Options) -> Values:
    a, b, c, _ = table.cells
    total = 2 * a + b + c
    values = wald_interval(
        2 * a / total, 4 * a * (b + c) * (a + b + c) / total**4, options, instead="f1.wilson"
    )
    return _whole_where(values, total == 0, "There are only true negatives.")


def _slopes(table: Accuracy, correlation: Floats) -> list[Floats]:
    """What one more subject in each cell adds to the correlation."""
    a, b, c, d = table.cells
    scale = np.sqrt((a + b) * (c + d) * (a + c) * (b + d))
    opposites, rows, columns = (d, -c, -b, a), (a + b, a + b, c + d, c + d), (a + c, b + d) * 2
    terms = zip(opposites, rows, columns, strict=True)
    return [o / scale - correlation / 2 * (1 / r + 1 / k) for o, r, k in terms]


def _correlation(table: Accuracy) -> tuple[Floats, Floats]:
    """With its variance, which is exactly 0 at ±1."""
    a, b, c, d = cells = table.cells
    estimate = matthews(*cells)
    variance = sum(n * slope**2 for n, slope in zip(cells, _slopes(table, estimate), strict=True))
    is_perfect = ((b + c) * (a + d) == 0) & ~np.isnan(estimate)
    return np.where(is_perfect, np.sign(estimate), estimate), np.where(is_perfect, 0, variance)


def mcc(table: Accuracy, options: Options) -> Values:
    estimate, variance = _correlation(table)
    return _whole_where(wald_interval(estimate, variance, options), np.isnan(estimate), _EMPTY)


def fisher_z(table: Accuracy, options: Options) -> Values:
    estimate, variance = _correlation(table)
    centre, half = np.arctanh(estimate), options.z * np.sqrt(variance) / (1 - estimate**2)
    values = Values(estimate=estimate, lower=np.tanh(centre - half), upper=np.tanh(centre + half))
    values = _whole_where(
        values, abs(estimate) == 1, "At ±1 the formula breaks, so the interval is −1 to 1."
    )
    return _whole_where(values, np.isnan(estimate), _EMPTY)


def _tail_at(limit: Floats, table: Accuracy, z: float) -> Floats:
    counts, adds = (np.stack(x, -1)[:, np.newaxis] for x in (table.cells, _slopes(table, limit)))
    return tilted_tail(matthews(*table.cells) - limit, counts, adds)


def _hits_and_errors(table: Accuracy, options: Options) -> Iterator[Note]:
    a, b, c, _ = table.cells
    text = "True positives or errors number {figure}, under 10."
    yield Note(text, np.minimum(a, b + c) < 10, figure=np.minimum(a, b + c), instead="f1.wilson")


method = partial(
    Method,
    kind="accuracy",
    vectorised=True,
    one_sided=True,
    parameter=None,
    applies=without_prevalence,
    default=False,
)
_MCC = {"scikit-learn": "matthews_corrcoef"}

METHODS = [
    method(
        "f1.wald",
        f1,
        title="Wald",
        formula="2a/(2a + b + c) ± z√(4a(b + c)(a + b + c))/(2a + b + c)².",
        citation="@TakahashiYamamotoKuchibaKoyama2022",
        conditions=[Condition("a and b + c are at least 10", _hits_and_errors)],
    ),
    method(
        "mcc.wald",
        mcc,
        title="Wald",
        formula="The signed phi coefficient ± z times its multinomial delta-method error.",
        citation="@Matthews1975; @BishopFienbergHolland1975",
        aliases=_MCC,
        conditions=[each_count_at_least(10)],
    ),
    method(
        "mcc.fisher-z",
        fisher_z,
        title="Fisher's z",
        formula="tanh(atanh M ± z·s/(1 − M²)), with the error s of mcc.wald.",
        citation="@Itayaothers2025",
        aliases=_MCC | {"R": "statpsych::ci.phi"},
        conditions=[each_count_at_least(3), tail_at_each_limit(fisher_z, _tail_at)],
        remedies=[SMALL_SAMPLE],
        default=lambda table: table.prevalence is None,
        rank=10,
    ),
]

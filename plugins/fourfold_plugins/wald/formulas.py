"""The Wald intervals for two independent groups, on cells that may hold pseudo-counts."""

import numpy as np

from fourfold import Options, Values
from fourfold.numerics import Floats, log_wald_interval, wald_interval

Cells = tuple[Floats, Floats, Floats, Floats]


def difference(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return (a * d - b * c) / ((a + b) * (c + d))


def ratio(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return a * (c + d) / (c * (a + b))


def odds_ratio(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return a * d / (b * c)


def difference_variance(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    n1, n2 = a + b, c + d
    return a * b / (n1 * n1 * n1) + c * d / (n2 * n2 * n2)


def log_ratio_variance(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return b / (a * (a + b)) + d / (c * (c + d))


def log_odds_ratio_variance(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return np.asarray(1 / a + 1 / b + 1 / c + 1 / d)


def wald(cells: Cells, options: Options, instead: str) -> Values:
    return wald_interval(
        difference(*cells), difference_variance(*cells), options, instead=instead, tested=True
    )


def katz(cells: Cells, options: Options, instead: str) -> Values:
    return log_wald_interval(
        ratio(*cells), log_ratio_variance(*cells), options, instead=instead, tested=True
    )


def woolf(cells: Cells, options: Options, instead: str) -> Values:
    variance = log_odds_ratio_variance(*cells)
    return log_wald_interval(odds_ratio(*cells), variance, options, instead=instead, tested=True)

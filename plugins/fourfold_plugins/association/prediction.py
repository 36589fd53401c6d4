"""Measures of how much one classification helps to predict the other."""

from functools import partial

import attrs
import numpy as np
from scipy import special

from fourfold import Method, Note, Options, RByC, Values
from fourfold.conditions import COCHRAN
from fourfold.numerics import Floats, independence
from fourfold_plugins.association.measures import ERROR, with_error


def _bounded(n: Floats, estimate: Floats, slopes: Floats, options: Options, *notes: Note) -> Values:
    values = with_error(n, estimate, slopes, options)
    text = "The lower limit is clipped to 0, where the normal approximation fails."
    return attrs.evolve(
        values, notes=[*values.notes, Note(text, np.asarray(values.lower) < 0), *notes]
    )


def _mode(n: Floats, axis: int) -> tuple[Floats, Floats]:
    """1 at the first maximum along an axis; and each table's number of ties with those."""
    is_top = (n == n.max(axis=axis, keepdims=True)) & (n > 0)
    is_first = is_top & (is_top.cumsum(axis=axis) == 1)
    return is_first.astype(float), (is_top & ~is_first).sum(axis=(1, 2))


def goodman_kruskal(table: RByC, options: Options, axes: tuple[int, ...]) -> Values:
    n = table.counts.astype(float)
    informed = [_mode(n, axis) for axis in axes]
    blind = [_mode(n.sum(axis=3 - axis, keepdims=True), axis) for axis in axes]
    hits, guesses = (sum(mode for mode, _ in each) for each in (informed, blind))
    errors = (n * (len(axes) - guesses)).sum(axis=(1, 2), keepdims=True)
    estimate = (n * (hits - guesses)).sum(axis=(1, 2), keepdims=True) / errors
    text = "The largest counts tie, so the interval depends on the order of the categories."
    tie = Note(text, sum(ties for _, ties in (*informed, *blind)) > 0)
    return _bounded(n, estimate, (hits - (1 - estimate) * guesses) / errors, options, tie)


def uncertainty(table: RByC, options: Options, axes: tuple[int, ...]) -> Values:
    fit, total = independence(table.counts), table.total.reshape(-1, 1, 1)
    n = fit.observed
    shares = np.prod(
        np.broadcast_arrays(*(n.sum(axis=3 - axis, keepdims=True) / total for axis in axes)), axis=0
    )
    entropy = -special.xlogy(n, shares).sum(axis=(1, 2), keepdims=True)
    estimate = np.minimum(len(axes) * fit.deviance.reshape(-1, 1, 1) / (2 * entropy), 1)
    slopes = (len(axes) * np.log(n / fit.expected) + estimate * np.log(shares)) / entropy
    return _bounded(n, estimate, slopes, options)


method = partial(
    Method,
    kind="r_by_c",
    vectorised=True,
    default=False,
    domain=lambda table: (0.0, 1.0),
    conditions=[attrs.evolve(COCHRAN, name="")],
)
_FORMS = (("", "columns given rows", (2,), "C|R"), ("-symmetric", "symmetric", (2, 1), "Symmetric"))

METHODS = [
    *(
        method(
            f"association.lambda{suffix}",
            partial(goodman_kruskal, axes=axes),
            title=f"Goodman-Kruskal lambda, {words}",
            quantity=f"Goodman-Kruskal lambda ({words})",
            formula=(
                "The share of wrong guesses at the likeliest category that knowing the "
                "other variable avoids."
            )
            + ERROR,
            citation="@GoodmanKruskal1954; @GoodmanKruskal1963",
            aliases={"R": "DescTools::Lambda", "SAS": f"MEASURES, Lambda {sas}"},
        )
        for suffix, words, axes, sas in _FORMS
    ),
    *(
        method(
            f"association.uncertainty{suffix}",
            partial(uncertainty, axes=axes),
            title=f"Theil's uncertainty coefficient U, {words}",
            quantity=f"Theil's U ({words})",
            formula=(
                "G²/(2N), over the entropy of the columns; or, symmetric, over the mean "
                "entropy of rows and columns."
            )
            + ERROR,
            citation="@Theil1972",
            aliases={
                "R": "DescTools::UncertCoef",
                "SAS": f"MEASURES, Uncertainty Coefficient {sas}",
            },
        )
        for suffix, words, axes, sas in _FORMS
    ),
]

"""Normal, t and chi-square tails, and the tests that refer a statistic to them."""

from collections.abc import Callable

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.method import Note, Options, Values


def normal_p(z: ArrayLike, alternative: str = "two-sided") -> Floats:
    """The p-value of a signed standard normal statistic; large z speaks for ``greater``."""
    z = np.asarray(z, dtype=float)
    if alternative == "two-sided":
        return np.asarray(2 * special.ndtr(-np.abs(z)))
    return np.asarray(special.ndtr(-z if alternative == "greater" else z))


def chi_square_p(statistic: ArrayLike, df: ArrayLike) -> Floats:
    """The upper tail of the chi-square distribution; NaN unless ``df`` is positive."""
    df = np.asarray(df, dtype=float)
    return np.where(df > 0, special.chdtrc(df, np.maximum(statistic, 0)), np.nan)


def tail_p(less: ArrayLike, greater: ArrayLike, alternative: str = "two-sided") -> Floats:
    """One of two one-sided p-values, or twice the smaller; at most 1."""
    if alternative == "two-sided":
        return np.asarray(np.minimum(1.0, 2 * np.minimum(less, greater)))
    return np.asarray(np.minimum(1.0, greater if alternative == "greater" else less))


def student_p(t: ArrayLike, df: ArrayLike, alternative: str = "two-sided") -> Floats:
    """The p-value of Student's t on ``df`` degrees of freedom; large t speaks for ``greater``."""
    t = np.asarray(t, dtype=float)
    return tail_p(special.stdtr(df, t), special.stdtr(df, -t), alternative)


def z_test(z: Floats, options: Options, undefined: str = "", *, instead: str = "") -> Values:
    """A test that reports its signed statistic. ``undefined`` says why that can be NaN."""
    notes = [Note(undefined, np.isnan(z), instead=instead)] if undefined else []
    return Values(statistic=z, p_value=normal_p(z, options.alternative), notes=notes)


def with_z_test(values: Values, z: Callable[[float], Floats], options: Options) -> Values:
    """An interval, with its statistic ``z(null)`` and p-value if the user stated a null."""
    if not options.is_null_stated:
        return values
    statistic = z(options.null)
    return attrs.evolve(
        values, statistic=statistic, p_value=normal_p(statistic, options.alternative)
    )


def signed_root_test(z: Floats, options: Options, undefined: str = "") -> Values:
    """A test that reports z² on 1 df, and whose one-sided form is the normal tail of z."""
    return attrs.evolve(z_test(z, options, undefined), statistic=z * z, df=1)


def chi_square_test(
    statistic: Floats, df: ArrayLike, undefined: str = "", *, instead: str = ""
) -> Values:
    """A test without direction. ``undefined`` says why its statistic can be NaN, or df below 1."""
    p = chi_square_p(statistic, df)
    statistic, df = np.where(np.isnan(p), np.nan, statistic), np.where(np.isnan(p), np.nan, df)
    missing = np.isnan(p).reshape(len(p), -1).all(axis=1)
    notes = [Note(undefined, missing, instead=instead)] if undefined else []
    return Values(statistic=statistic, df=df, p_value=p, notes=notes)


def is_significant(p_value: ArrayLike, alpha: float) -> Bools:
    """p ≤ α, where a p that equals α but for rounding counts as equal."""
    return np.asarray(np.less_equal(p_value, alpha * (1 + 1e-10)))

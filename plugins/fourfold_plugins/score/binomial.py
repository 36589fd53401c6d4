"""Score and likelihood methods for one proportion."""

from functools import partial

import numpy as np
from scipy import special

from fourfold import Binomial, Method, Options, Values
from fourfold.conditions import (
    SPREAD_AT_NULL,
    each_count_at_least,
    each_sample_at_least,
)
from fourfold.numerics import (
    Floats,
    binomial_signed_root,
    invert,
    normal_p,
    wilson_limits,
    with_z_test,
    z_test,
)
from fourfold_plugins.score.skewness import mild_skew, of_one_proportion, small_tail


def corrected_wilson_limits(
    x: Floats, n: Floats, z: Floats | float, correction: float
) -> tuple[Floats, Floats]:
    """Wilson's lower limit at x − correction and upper limit at x + correction."""
    if not correction:
        return wilson_limits(x, n, z)
    lower = wilson_limits(np.maximum(x - correction, 0), n, z)[0]
    upper = wilson_limits(np.minimum(x + correction, n), n, z)[1]
    return lower, upper


def _z(table: Binomial, p: float, correction: float) -> Floats:
    x, y = table.cells
    gap = x * (1 - p) - y * p
    return np.asarray(
        np.sign(gap) * np.maximum(abs(gap) - correction, 0) / np.sqrt((x + y) * p * (1 - p))
    )


def score_test(table: Binomial, options: Options, correction: float = 0) -> Values:
    return z_test(_z(table, options.null, correction), options)


def wilson(table: Binomial, options: Options, correction: float = 0) -> Values:
    x, y = table.cells
    lower, upper = corrected_wilson_limits(x, x + y, options.z, correction)
    p = normal_p(_z(table, options.null, correction), options.alternative)
    values = Values(estimate=x / (x + y), lower=lower, upper=upper, p_value=p)
    return with_z_test(values, lambda null: _z(table, null, correction), options)


def likelihood_ratio(table: Binomial, options: Options) -> Values:
    x, y = table.cells
    n = x + y
    centre, spread = (x + 2) / (n + 4), np.sqrt((x + 1) * (y + 1) / (n + 2) ** 3)
    return invert(
        binomial_signed_root,
        (x, y),
        options,
        estimate=x / n,
        domain=(0, 1),
        centre=centre,
        spread=spread,
    )


def modified_wilson(table: Binomial, options: Options) -> Values:
    x, y = table.cells
    n = x + y

    def poisson(k: Floats) -> Floats:
        mean = special.gammaincinv(np.clip(k, 1, 3), min(2 * options.tail, 1))
        return np.where((k > 0) & (k <= 2 + (n > 50)), np.minimum(mean, k) / n, np.nan)

    lower, upper = wilson_limits(x, n, options.z)
    lower = np.where(np.isnan(poisson(x)), lower, poisson(x))
    upper = np.where(np.isnan(poisson(y)), upper, 1 - poisson(y))
    return Values(estimate=x / n, lower=lower, upper=upper)


def skew_corrected(table: Binomial, options: Options) -> Values:
    """The limits are the roots of a quadratic in the counts less (z² − 1)/6."""
    x, y = table.cells
    n, z = x + y, options.z
    u, v = x - (z * z - 1) / 6, y - (z * z - 1) / 6
    far = 2 * u * (u + v) + z * z * n + z * np.sqrt(n * np.maximum(z * z * n + 4 * u * v, 0))
    lower = np.where(np.minimum(x, u) > 0, 2 * u * u / far, 0)
    upper = np.where(np.minimum(y, v) > 0, far / (2 * ((u + v) ** 2 + z * z * n)), 1)
    return Values(estimate=x / n, lower=lower, upper=upper)


def _fitted(p: Floats, table: Binomial) -> tuple[Floats, Floats]:
    expected = table.total[:, np.newaxis] * np.column_stack([p, 1 - p])
    return expected[:, np.newaxis], np.array([1.0, 0.0])


_MILD = mild_skew(wilson, lambda p, table: of_one_proportion(p, table.total))

_CORRECTED = "@Newcombe1998single, method 4"

method = partial(Method, kind="binomial", vectorised=True, one_sided=True, default=False)
interval = partial(method, traits=["symmetric", "dual"])
test = partial(method, parameter="proportion", conditions=[SPREAD_AT_NULL], traits=["symmetric"])

METHODS = [
    interval(
        "proportion.wilson",
        wilson,
        title="Wilson",
        formula="(x + z²/2 ± z√(x(n−x)/n + z²/4))/(n + z²): the values that test.score accepts.",
        citation="@Wilson1927",
        aliases={
            "R": "prop.test(correct=FALSE)",
            "SAS": "BINOMIAL(CL=WILSON)",
            "statsmodels": "proportion_confint(method='wilson')",
        },
        default=True,
        rank=10,
        planned=1,
        conditions=[_MILD, small_tail(wilson, _fitted), each_sample_at_least(15)],
    ),
    interval(
        "proportion.wilson-cc",
        partial(wilson, correction=0.5),
        title="Wilson, continuity-corrected",
        formula="Wilson's lower limit at x − ½ and upper limit at x + ½.",
        citation=_CORRECTED,
        aliases={"R": "prop.test", "SciPy": "binomtest().proportion_ci(method='wilsoncc')"},
        conditions=[each_sample_at_least(10)],
    ),
    interval(
        "proportion.likelihood-ratio",
        likelihood_ratio,
        title="Likelihood ratio",
        formula="The proportions at which G² is at most z².",
        citation="@Newcombe1998single, method 7",
        aliases={"R": "contingencytables::LR_CI_1x2", "SAS": "BINOMIAL(CL=LIKELIHOODRATIO)"},
        conditions=[each_count_at_least(5)],
    ),
    test(
        "test.score",
        score_test,
        title="Score z",
        formula="z = (x − n·p0)/√(n·p0(1−p0)).",
        citation="@Wilson1927",
        aliases={"R": "prop.test(correct=FALSE)", "Stata": "prtest"},
        default=True,
        rank=1,
        planned=1,
    ),
    test(
        "test.score-cc",
        partial(score_test, correction=0.5),
        title="Score z, continuity-corrected",
        formula="The score statistic with its numerator moved ½ towards 0, and no further.",
        citation=_CORRECTED,
        aliases={"R": "prop.test"},
    ),
    method(
        "proportion.modified-wilson",
        modified_wilson,
        title="Modified Wilson",
        formula="Wilson's, but within 2 of an edge (3 if n > 50) the nearer limit is a "
        "one-sided Poisson one at α.",
        citation="@BrownCaiDasGupta2001",
        aliases={"R": "DescTools::BinomCI(method='modified wilson')"},
        traits=["symmetric"],
        conditions=[each_sample_at_least(10)],
    ),
    method(
        "proportion.skew-corrected-score",
        skew_corrected,
        title="Skew-corrected score (SCAS)",
        formula="The θ at which x − nθ − (z² − 1)(1 − 2θ)/6 = ±z√(nθ(1 − θ)).",
        citation="@Laud2017",
        aliases={"R": "ratesci::scaspci"},
        traits=["symmetric"],
        conditions=[each_sample_at_least(5)],
    ),
]

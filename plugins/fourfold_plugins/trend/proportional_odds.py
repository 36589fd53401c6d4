"""The proportional-odds model for two groups: logit P(column ≤ j) = αj, plus β in row 1."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import attrs
import numpy as np
from scipy import special

from fourfold import Condition, Limit, Note, Options, RByC, Values
from fourfold.conditions import skewed_tail
from fourfold.numerics import (
    Floats,
    chi_square_p,
    concordance,
    deviance_term,
    find_crossing,
    invert,
    log_wald_interval,
)
from fourfold_plugins.trend.two_rows import (
    READING,
    TEN_A_ROW,
    are_in_view,
    method,
    small_tails,
    two_rows,
)

_EDGE = 45.0  # of β: beyond it no table of 10^17 subjects changes
_MOST_STEPS = 100


def _logits(alpha: Floats, beta: Floats) -> Floats:
    return np.stack([alpha + beta[:, np.newaxis], alpha], axis=1)


def _expected(n: Floats, alpha: Floats, beta: Floats) -> Floats:
    eta, shares = _logits(alpha, beta), np.ones_like(n)
    shares[..., :-1] *= special.expit(eta)
    shares[..., 1:] *= special.expit(-eta)
    shares[..., 1:-1] *= -np.expm1(-np.diff(alpha))[:, np.newaxis]
    return np.asarray(shares * n.sum(axis=2, keepdims=True))


def _deviance(n: Floats, alpha: Floats, beta: Floats) -> Floats:
    """G² against the observed table; NaN if the cuts are out of order."""
    deviance = 2 * deviance_term(n, _expected(n, alpha, beta)).sum(axis=(1, 2))
    return np.where((np.diff(alpha) > 0).all(axis=1), deviance, np.nan)


def _derivatives(n: Floats, alpha: Floats, beta: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The score and information of the cuts; then what each cut adds to those of β."""
    eta, gaps, inner = _logits(alpha, beta), np.diff(alpha), n.sum(axis=1)[:, 1:-1]
    below, above = special.expit(eta), special.expit(-eta)
    slopes, curves = (
        n[..., :-1] * above - n[..., 1:] * below,
        (n[..., :-1] + n[..., 1:]) * below * above,
    )
    steps = np.diff(np.eye(alpha.shape[1]), axis=0)
    information = steps.T * (inner / (2 * np.sinh(gaps / 2)) ** 2)[:, np.newaxis] @ steps
    information += np.eye(alpha.shape[1]) * (
        curves.sum(axis=1)[:, np.newaxis] + 1e-14 * information + 1e-100
    )
    return (
        slopes.sum(axis=1) + inner / np.expm1(gaps) @ steps,
        information,
        slopes[:, 0],
        curves[:, 0],
    )


def _solved(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray(np.linalg.solve(matrix, vector[..., np.newaxis])[..., 0])


def _cuts(n: Floats, beta: Floats) -> Floats:
    """The likeliest α at β, by Newton's method with step halving."""
    columns = n.sum(axis=1)
    alpha = np.log(columns.cumsum(axis=1)[:, :-1] / columns[:, ::-1].cumsum(axis=1)[:, -2::-1])
    alpha -= (beta * n[:, 0].sum(axis=1) / columns.sum(axis=1))[:, np.newaxis]
    deviance = _deviance(n, alpha, beta)
    for _ in range(_MOST_STEPS):
        score, information, _, _ = _derivatives(n, alpha, beta)
        step = _solved(information, score)
        is_last = ((step * score).sum(axis=1) < 1e-13).all()
        step /= np.maximum(abs(step).max(axis=1, keepdims=True) / 4, 1)
        for _ in range(40):
            tried = _deviance(n, alpha + step, beta)
            if (is_better := tried <= deviance + 1e-9 * (1 + deviance)).all():
                break
            step[~is_better] /= 2
        alpha, deviance = (
            alpha + step * is_better[:, np.newaxis],
            np.where(is_better, tried, deviance),
        )
        if is_last:
            break
    return np.asarray(alpha)


def _profile_score(beta: Floats, n: Floats) -> tuple[Floats, Floats]:
    _, information, slopes, curves = _derivatives(n, _cuts(n, beta), beta)
    return slopes.sum(axis=1), (curves * (1 - _solved(information, curves))).sum(axis=1)


def _fit(n: Floats) -> Floats:
    """β, its variance and G². Rows that do not overlap have an infinite β and a perfect fit."""
    agreeing, opposing = ((n * each).sum(axis=(1, 2)) for each in concordance(n))
    found = np.array([np.log(agreeing / opposing), np.full(len(n), np.inf), np.zeros(len(n))])
    if (some := np.isfinite(found[0])).any():
        n, spread = n[some], np.sqrt((3 / n[some].sum(axis=2)).sum(axis=1))

        def z(beta: Floats, n: Floats, spread: Floats) -> Floats:
            return _profile_score(beta, n)[0] * spread

        beta = find_crossing(z, found[0, some], spread, (-_EDGE, _EDGE), n, spread)
        found[:, some] = beta, 1 / _profile_score(beta, n)[1], _deviance(n, _cuts(n, beta), beta)
    return found


def _without_empty_columns(
    function: Callable[..., Floats], counts: Floats, *args: Floats
) -> Floats:
    """Tables with as many filled columns go together. The function's last axis is the tables'."""
    is_filled = counts.any(axis=1)
    order, sizes = np.argsort(~is_filled, axis=1, kind="stable"), is_filled.sum(axis=1)
    packed = np.take_along_axis(counts, order[:, np.newaxis], axis=2)
    parts = [
        function(packed[sizes == k, :, :k], *(arg[sizes == k] for arg in args))
        for k in np.unique(sizes)
    ]
    return np.concatenate(parts, axis=-1)[..., np.argsort(np.argsort(sizes, kind="stable"))]


@lru_cache(maxsize=1)
def _fit_of_bytes(counts: bytes, shape: tuple[int, ...]) -> Floats:
    fit = _without_empty_columns(_fit, np.frombuffer(counts).reshape(shape))
    fit.setflags(write=False)
    return fit


def _fitted(counts: Floats) -> Floats:
    """``_fit`` for any batch. The last is kept, since both methods and their conditions need it."""
    return _fit_of_bytes(counts.astype(float).tobytes(), counts.shape)


def wald(counts: Floats, options: Options) -> Values:
    beta, variance, _ = _fitted(counts)
    tested = attrs.evolve(options, is_null_stated=True)
    values = log_wald_interval(
        np.exp(beta), variance, tested, instead="or.proportional-odds-profile", tested=True
    )
    statistic = values.statistic if options.is_null_stated else None
    return attrs.evolve(values, statistic=statistic, notes=[*values.notes, READING])


def _signed_root(ratio: Floats, counts: Floats, best: Floats, least: Floats) -> Floats:
    beta = np.clip(np.log(ratio), -_EDGE, _EDGE)
    deviance = _without_empty_columns(lambda n, x: _deviance(n, _cuts(n, x), x), counts, beta)
    return np.asarray(np.sign(best - beta) * np.sqrt(np.maximum(deviance - least, 0)))


def profile(counts: Floats, options: Options) -> Values:
    beta, variance, least = _fitted(counts)
    spread = np.minimum(np.sqrt(variance), 2)
    values = invert(
        _signed_root,
        (counts, beta, least),
        options,
        estimate=np.exp(beta),
        domain=(0, np.inf),
        spread=spread,
    )
    return attrs.evolve(values, notes=[READING])


def _fits(table: RByC, options: Options) -> Iterator[Note]:
    counts, _, is_usable = two_rows(table)
    p = chi_square_p(_fitted(counts)[2], counts.any(axis=1).sum(axis=1) - 2)
    yield Note(
        "The odds are not proportional (p = {figure}).",
        is_usable & (p <= 0.05),
        figure=np.maximum(p, 1e-300),
        instead="superiority.logit",
    )


def _score_tail(n: Floats, beta: Floats) -> Floats:
    """Of the score for β, less what refitting the cuts takes from it."""
    alpha = _cuts(n, beta)
    expected, eta = _expected(n, alpha, beta), _logits(alpha, beta)
    _, information, _, curves = _derivatives(expected, alpha, beta)
    moves = np.array([[1], [0]]) - _solved(information, curves)[:, np.newaxis]
    rises = np.diff(special.expit(eta) * special.expit(-eta) * moves, prepend=0, append=0)
    adds = rises * n.sum(axis=2, keepdims=True) / expected
    z = (n * adds).sum(axis=(1, 2)) / np.sqrt((expected * adds**2).sum(axis=(1, 2)))
    return skewed_tail(z, expected, adds)


def _tail_at(ratio: Floats, counts: Floats) -> Floats:
    beta = np.nan_to_num(np.log(ratio), posinf=0, neginf=0).clip(-_EDGE, _EDGE)
    return _without_empty_columns(_score_tail, counts, beta)


_PROPORTIONAL = Condition("the model's G² on C − 2 df does not reject at 0.05", _fits)

model = partial(
    method,
    quantity="the cumulative odds ratio",
    citation="@McCullagh1980",
    conditions=[_PROPORTIONAL, TEN_A_ROW],
    limit=Limit(
        "columns", 50, 300, size=lambda table: table.counts.shape[-1], instead="superiority.logit"
    ),
)

METHODS = [
    model(
        "or.proportional-odds",
        wald,
        title="Proportional odds, Wald",
        formula="exp(β), fitted by maximum likelihood to the cumulative logits of two rows, "
        "with limits from the observed information.",
        aliases={
            "R": "MASS::polr",
            "SAS": "PROC LOGISTIC",
            "Stata": "ologit",
            "statsmodels": "OrderedModel",
        },
    ),
    model(
        "or.proportional-odds-profile",
        profile,
        title="Proportional odds, profile likelihood",
        formula="The exp(β) at which the deviance, least over the cuts, has risen by z².",
        aliases={"R": "confint(MASS::polr)"},
        cost=3e-4,
        default=are_in_view,
        rank=10,
        conditions=[_PROPORTIONAL, TEN_A_ROW, small_tails(profile, _tail_at)],
        traits=["symmetric", "dual"],
    ),
]

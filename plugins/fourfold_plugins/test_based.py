"""Miettinen's test-based intervals, which take the standard error from a test statistic."""

from functools import partial
from pathlib import Path

import numpy as np

from fourfold import Method, Note, Options, Paired, Stratified, TwoByTwo, Values, cited, hookimpl
from fourfold.conditions import DISCORDANT_PAIRS, EXPECTED_COUNTS
from fourfold.numerics import Floats, mantel_haenszel_score, pooled_z, standardise


def _interval(
    estimate: Floats, z: Floats, options: Options, is_ratio: bool, instead: str
) -> Values:
    """effect·(1 ± point/|z|), the effect being the estimate or its logarithm; NaN at z = 0."""
    effect = np.log(estimate) if is_ratio else estimate
    half = np.where(z != 0, options.z * abs(effect / z), np.nan)
    broken = ~np.isfinite(effect)
    lower, upper = np.where(broken, -np.inf, effect - half), np.where(broken, np.inf, effect + half)
    return Values(
        estimate=estimate,
        lower=np.exp(lower) if is_ratio else lower,
        upper=np.exp(upper) if is_ratio else upper,
        notes=[
            Note(
                "A zero count breaks the formula, so the interval is 0 to inf.",
                broken & is_ratio,
                instead=instead,
            ),
            Note(
                "The test statistic is 0, so the formula is 0/0.",
                (z == 0) & ~(broken & is_ratio),
                instead=instead,
            ),
        ],
    )


def independent(table: TwoByTwo, options: Options, target: str, instead: str) -> Values:
    a, b, c, d = table.cells
    estimate = {
        "rd": (a * d - b * c) / ((a + b) * (c + d)),
        "rr": a * (c + d) / (c * (a + b)),
        "or": a * d / (b * c),
    }[target]
    values = _interval(estimate, pooled_z(a, b, c, d), options, target != "rd", instead)
    # Where the formula is 0/0 the interval is the whole domain, to which the runner clips these.
    lower, upper = (
        np.fmax(np.asarray(values.lower), -np.inf),
        np.fmin(np.asarray(values.upper), np.inf),
    )
    return Values(estimate=estimate, lower=lower, upper=upper, notes=values.notes)


def paired(table: Paired, options: Options) -> Values:
    _, b, c, _ = table.cells
    return _interval(b / c, standardise(b - c, b + c), options, True, "or.mid-p")


def stratified(table: Stratified, options: Options, pooled: Values, target: str) -> Values:
    z = standardise(*mantel_haenszel_score(*table.cells))
    instead = "or.exact" if target == "or" else f"{target}.mantel-haenszel"
    return _interval(np.asarray(pooled.estimate), z, options, target != "rd", instead)


def published(estimate: float, z: float, options: Options, is_ratio: bool) -> tuple[float, float]:
    values = _interval(np.array(estimate), np.array(z), options, is_ratio, "")
    return float(np.asarray(values.lower)), float(np.asarray(values.upper))


_EFFECTS = {"rd": "the difference", "rr": "ln rr", "or": "ln or"}
_INSTEAD = {"rd": "rd.miettinen-nurminen", "rr": "rr.koopman", "or": "or.baptista-pike-mid-p"}

method = partial(
    Method,
    title="Test-based (Miettinen)",
    citation="@Miettinen1976",
    vectorised=True,
    one_sided=True,
    traits=["symmetric"],
)


def _formula(effect: str, statistic: str) -> str:
    return f"e·(1 ± z/χ), where e is {effect} and χ² is {statistic}. Most accurate near the null."


@hookimpl
def fourfold_methods() -> list[Method]:
    methods = [
        method(
            "or.test-based",
            paired,
            kind="paired",
            formula=_formula("ln(b/c)", "McNemar's statistic"),
            conditions=[DISCORDANT_PAIRS],
        )
    ]
    for target, effect in _EFFECTS.items():
        methods += [
            method(
                f"{target}.test-based",
                partial(independent, target=target, instead=_INSTEAD[target]),
                formula=_formula(effect, "Pearson's statistic"),
                conditions=[EXPECTED_COUNTS],
                published=partial(published, is_ratio=target != "rd"),
                default=target == "or",
            ),
            method(
                f"{target}.test-based",
                partial(stratified, target=target),
                kind="stratified",
                parent=f"{target}.mantel-haenszel",
                formula=_formula(f"{effect} pooled by Mantel-Haenszel", "the CMH statistic"),
                default=target == "or",
            ),
        ]
    return cited(methods, Path(__file__).with_suffix(".csv"))

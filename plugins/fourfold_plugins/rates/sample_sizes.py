"""The person-time that a study of rates needs."""

import math

from fourfold import Formula, Study


def one_rate(study: Study) -> tuple[float, float, float]:
    rate = float(study.truth[0])
    null = study.nulls.get("rate", rate)
    return rate - null, null, rate


def ratio(study: Study) -> tuple[float, float, float] | None:
    """The score for x1 − θ·x2, with the null's variance at the restricted rates."""
    if study.for_margin or study.nulls.get("ird"):
        return None
    (first, second), k, null = study.truth.tolist(), study.allocation, study.nulls.get("irr", 1.0)
    return first - null * second, (first + k * second) * null / k, first + null**2 * second / k


def log_ratio(study: Study) -> tuple[float, float, float] | None:
    if study.nulls.get("ird"):
        return None
    first, second = study.truth.tolist()
    variance = 1 / first + 1 / (study.allocation * second)
    return (
        None
        if study.for_margin
        else (math.log(first / second / study.nulls.get("irr", 1.0)), variance, variance)
    )


def difference(study: Study) -> tuple[float, float, float] | None:
    if not (study.target == "ird" if study.for_margin else study.nulls.get("ird")):
        return None
    first, second = study.truth.tolist()
    variance = first + second / study.allocation
    return first - second - study.nulls.get("ird", 0.0), variance, variance


FORMULAS = [
    Formula("score", one_rate, kind="rate", methods=["test.score"]),
    Formula("score", ratio, kind="two_rates", rank=20, methods=["test.score"]),
    Formula("log-ratio", log_ratio, kind="two_rates", rank=10, methods=["irr.log-wald"]),
    Formula("wald", difference, kind="two_rates", methods=["ird.wald"]),
]

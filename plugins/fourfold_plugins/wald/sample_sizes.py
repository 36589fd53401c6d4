"""Sample-size formulas from the Wald variances."""

import math

from fourfold import Formula, Study


def one_proportion(study: Study) -> tuple[float, float, float] | None:
    p, null = float(study.truth[0]), study.nulls.get("proportion", 0.5)
    return (p - null, null * (1 - null), p * (1 - p)) if study.for_margin else None


def _is_margin_of_rd(study: Study) -> bool:
    return study.for_margin and study.target == "rd"


def difference(study: Study) -> tuple[float, float, float] | None:
    if set(study.nulls) - {"rd"} or not (_is_margin_of_rd(study) or study.nulls.get("rd")):
        return None
    p1, p2 = study.truth[:, 0].tolist()
    variance = p1 * (1 - p1) + p2 * (1 - p2) / study.allocation
    return p1 - p2 - study.nulls.get("rd", 0.0), variance, variance


def woolf(study: Study) -> tuple[float, float, float] | None:
    if not study.is_case_control and "or" not in study.nulls:
        return None
    (p1, p2), null = study.truth[:, 0].tolist(), study.nulls.get("or", 1.0)
    odds, second = p2 / (1 - p2), 1 / (study.allocation * p2 * (1 - p2))
    at_null, true = (1 / (p * (1 - p)) + second for p in (null * odds / (1 + null * odds), p1))
    return math.log(p1 / (1 - p1) / odds / null), at_null, true


def pairs(study: Study) -> tuple[float, float, float] | None:
    (a, b), (c, _) = study.truth.tolist()
    if "rr" in study.nulls:
        effect = math.log((a + b) / (a + c) / study.nulls["rr"])
        variance = (b + c) / ((a + b) * (a + c))
    elif "or" in study.nulls:
        effect, variance = math.log(b / c / study.nulls["or"]), 1 / b + 1 / c
    elif study.nulls or _is_margin_of_rd(study):
        effect, variance = b - c - study.nulls.get("rd", 0.0), b + c - (b - c) ** 2
    else:
        return None
    return effect, variance, variance


FORMULAS = [
    Formula("wald", one_proportion, kind="binomial", rank=10),
    Formula("wald", difference, rank=10, methods=["rd.wald"]),
    Formula("woolf", woolf, rank=10, methods=["or.woolf"]),
    Formula("wald", pairs, kind="paired", rank=10, methods=["rd.wald", "rr.wald", "or.wald"]),
]

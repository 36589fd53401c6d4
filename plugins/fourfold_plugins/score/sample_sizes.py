"""Sample-size formulas that take the null variance at the restricted estimate."""

import numpy as np

from fourfold import Formula, Study
from fourfold.numerics import difference_score, ratio_score


def one_proportion(study: Study) -> tuple[float, float, float] | None:
    p, null = float(study.truth[0]), study.nulls.get("proportion", 0.5)
    return None if study.for_margin else (p - null, null * (1 - null), p * (1 - p))


def farrington_manning(study: Study) -> tuple[float, float, float] | None:
    (p1, p2), k = study.truth[:, 0].tolist(), study.allocation
    cells = np.array([p1, 1 - p1, k * p2, k * (1 - p2)])
    if "rr" in study.nulls:
        ratio = study.nulls["rr"]
        true = p1 * (1 - p1) + ratio**2 * p2 * (1 - p2) / k
        return p1 - ratio * p2, float(ratio_score(ratio, *cells).variance), true
    if study.for_margin or not (margin := study.nulls.get("rd")):
        return None
    true = p1 * (1 - p1) + p2 * (1 - p2) / k
    return p1 - p2 - margin, float(difference_score(margin, *cells).variance), true


FORMULAS = [
    Formula("score", one_proportion, kind="binomial", rank=20, methods=["test.score"]),
    Formula("farrington-manning", farrington_manning, rank=20, methods=["rd.mee", "rr.koopman"]),
]

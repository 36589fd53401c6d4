"""Sample-size formulas for the test that two risks are equal. They differ in their variances."""

from functools import partial

from fourfold import Formula, Study


def equal_risks(study: Study, at_null: str, in_truth: str) -> tuple[float, float, float] | None:
    if study.is_case_control or study.for_margin or any(study.nulls.values()):
        return None
    (p1, p2), k = study.truth[:, 0].tolist(), study.allocation
    mean = (p1 + k * p2) / (1 + k)
    variances = {
        "mean": mean * (1 - mean) * (1 + 1 / k),
        "control": p2 * (1 - p2) * (1 + 1 / k),
        "separate": p1 * (1 - p1) + p2 * (1 - p2) / k,
    }
    return p1 - p2, variances[at_null], variances[in_truth]


FORMULAS = [
    Formula("mean-variance", partial(equal_risks, at_null="mean", in_truth="separate"), rank=30),
    Formula(
        "control-variance", partial(equal_risks, at_null="control", in_truth="separate"), rank=16
    ),
    Formula("quick-rule", partial(equal_risks, at_null="mean", in_truth="mean"), rank=15),
]

"""Sample-size formulas for the test that two risks are equal. They differ in their variances."""

from functools import partial

from fourfold import Formula, Study

_NO_EFFECT = {"rd": 0, "rr": 1, "or": 1}


def equal_risks(study: Study, at_null: str, in_truth: str) -> tuple[float, ...] | None:
    if study.for_margin or any(_NO_EFFECT.get(name) != x for name, x in study.nulls.items()):
        return None
    (p1, p2), k = study.truth[:, 0].tolist(), study.allocation
    mean = (p1 + k * p2) / (1 + k)
    variances = {
        "mean": mean * (1 - mean) * (1 + 1 / k),
        "control": p2 * (1 - p2) * (1 + 1 / k),
        "separate": p1 * (1 - p1) + p2 * (1 - p2) / k,
    }
    return p1 - p2, variances[at_null], variances[in_truth]


def corrected(study: Study) -> tuple[float, ...] | None:
    """Fleiss, Tytun and Ury 1980."""
    terms = equal_risks(study, "mean", "separate")
    return terms and (*terms, (1 + 1 / study.allocation) / 2)


def _formula(name: str, at_null: str, in_truth: str, rank: int) -> Formula:
    function = partial(equal_risks, at_null=at_null, in_truth=in_truth)
    return Formula(name, function, rank=rank, methods=["test.z-pooled"])


FORMULAS = [
    _formula("mean-variance", "mean", "separate", rank=30),
    _formula("control-variance", "control", "separate", rank=16),
    _formula("quick-rule", "mean", "mean", rank=15),
    Formula("continuity-corrected", corrected, rank=14, methods=["test.z-pooled-cc"]),
]

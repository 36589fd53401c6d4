"""Sample sizes for a sensitivity or a specificity (Buderer 1996, where the mix is not fixed)."""

from fourfold import Formula, Study


def one_column(study: Study) -> tuple[float, float, float] | None:
    """For the one that has a null; or the one whose margin of error is wanted."""
    name = study.target if study.for_margin else next(iter(study.nulls), "")
    if name not in ("sensitivity", "specificity"):
        return None
    side = int(name == "specificity")
    size = float(study.truth[:, side].sum())  # 1, or the column's share of one sample
    p = float(study.truth[side, side]) / size
    null, size = study.nulls.get(name, p), size * study.allocation**side
    return p - null, null * (1 - null) / size, p * (1 - p) / size


FORMULAS = [
    Formula(
        "score", one_column, kind="accuracy", methods=["sensitivity.wilson", "specificity.wilson"]
    )
]

"""Chi-square and z tests, residuals and partitions."""

from pathlib import Path

from fourfold import Formula, Method, Target, cited, hookimpl
from fourfold_plugins.chi_square import goodness_of_fit, r_by_c, sample_sizes, two_by_two


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*goodness_of_fit.METHODS, *r_by_c.METHODS, *two_by_two.METHODS],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_targets() -> list[Target]:
    return [
        Target("residual", "Residuals", sided=False, order=92),
        Target("partition", "Partition of G²", sided=False, order=94),
    ]


@hookimpl
def fourfold_formulas() -> list[Formula]:
    return sample_sizes.FORMULAS

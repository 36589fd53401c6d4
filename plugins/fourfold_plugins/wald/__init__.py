"""Wald intervals and tests, plain and with pseudo-counts."""

from pathlib import Path

from fourfold import Formula, Method, cited, hookimpl
from fourfold_plugins.wald import binomial, paired, quadratic, sample_sizes, stratified, two_by_two


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [
            *binomial.METHODS,
            *paired.METHODS,
            *quadratic.METHODS,
            *stratified.METHODS,
            *two_by_two.METHODS,
        ],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_formulas() -> list[Formula]:
    return sample_sizes.FORMULAS

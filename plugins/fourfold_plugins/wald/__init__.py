"""Wald intervals and tests, plain and with pseudo-counts."""

from fourfold import Formula, Method, hookimpl
from fourfold_plugins.wald import binomial, paired, sample_sizes, stratified, two_by_two


@hookimpl
def fourfold_methods() -> list[Method]:
    return [*binomial.METHODS, *paired.METHODS, *stratified.METHODS, *two_by_two.METHODS]


@hookimpl
def fourfold_formulas() -> list[Formula]:
    return sample_sizes.FORMULAS

"""Poisson counts with person-time: one rate, two rates, and two rates in strata."""

from pathlib import Path

from fourfold import Formula, Method, Table, Target, cited, hookimpl
from fourfold_plugins.rates import (
    kinds,
    one_rate,
    sample_sizes,
    stratified,
    two_rates,
    two_rates_tests,
)


@hookimpl
def fourfold_kinds() -> list[type[Table]]:
    return [kinds.Rate, kinds.TwoRates, kinds.StratifiedRates]


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*one_rate.METHODS, *two_rates.METHODS, *two_rates_tests.METHODS, *stratified.METHODS],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_targets() -> list[Target]:
    return kinds.TARGETS


@hookimpl
def fourfold_formulas() -> list[Formula]:
    return sample_sizes.FORMULAS

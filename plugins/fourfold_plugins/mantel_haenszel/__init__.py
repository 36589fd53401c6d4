"""Mantel-Haenszel tests and pooled estimates, and tests of homogeneity."""

from pathlib import Path

from fourfold import Condition, Method, cited, hookimpl
from fourfold_plugins.mantel_haenszel import homogeneity, minimum_risk, pooled, random_effects


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*homogeneity.METHODS, *minimum_risk.METHODS, *pooled.METHODS, *random_effects.METHODS],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_conditions() -> list[Condition]:
    return homogeneity.CONDITIONS

"""Mantel-Haenszel tests and pooled estimates, and tests of homogeneity."""

from fourfold import Condition, Method, hookimpl
from fourfold_plugins.mantel_haenszel import homogeneity, pooled


@hookimpl
def fourfold_methods() -> list[Method]:
    return [*homogeneity.METHODS, *pooled.METHODS]


@hookimpl
def fourfold_conditions() -> list[Condition]:
    return homogeneity.CONDITIONS

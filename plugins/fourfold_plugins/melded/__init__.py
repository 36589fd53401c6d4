"""Intervals from a beta distribution for each group's risk."""

from pathlib import Path

from fourfold import Method, cited, hookimpl
from fourfold_plugins.melded import confidence, credible


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*confidence.METHODS, *credible.METHODS], Path(__file__).with_name("references.csv")
    )

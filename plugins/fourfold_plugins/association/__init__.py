"""Measures of association for an R×C table."""

from pathlib import Path

from fourfold import Method, Target, cited, hookimpl
from fourfold_plugins.association import correlations, measures, prediction


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*correlations.METHODS, *measures.METHODS, *prediction.METHODS],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_targets() -> list[Target]:
    return [Target("association", "Association", domain=(-1.0, 1.0), order=45)]

"""Exact unconditional methods, which maximise over the nuisance parameter."""

from pathlib import Path

from fourfold import Method, cited, hookimpl
from fourfold_plugins.unconditional import estimated, intervals, listed, paired, tests


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*estimated.METHODS, *intervals.METHODS, *listed.METHODS, *paired.METHODS, *tests.METHODS],
        Path(__file__).with_name("references.csv"),
    )

"""Stratified R×C tables, and the generalised Cochran-Mantel-Haenszel tests."""

from pathlib import Path

from fourfold import Method, Table, cited, hookimpl
from fourfold_plugins.generalised_cmh import kinds, tests


@hookimpl
def fourfold_kinds() -> list[type[Table]]:
    return [kinds.StratifiedRByC]


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(tests.METHODS, Path(__file__).with_name("references.csv"))

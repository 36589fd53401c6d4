"""A diagnostic test or a classifier against the truth."""

from pathlib import Path

from fourfold import Formula, Method, Table, Target, cited, hookimpl
from fourfold_plugins.accuracy import kinds, measures, sample_sizes, scores


@hookimpl
def fourfold_kinds() -> list[type[Table]]:
    return [kinds.Accuracy]


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited([*measures.METHODS, *scores.METHODS], Path(__file__).with_name("references.csv"))


@hookimpl
def fourfold_targets() -> list[Target]:
    return kinds.TARGETS


@hookimpl
def fourfold_formulas() -> list[Formula]:
    return sample_sizes.FORMULAS

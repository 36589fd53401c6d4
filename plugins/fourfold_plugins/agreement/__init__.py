"""Square tables of two raters or measurements: agreement, symmetry and equal margins."""

from pathlib import Path

from fourfold import Method, Table, Target, cited, hookimpl
from fourfold_plugins.agreement import chance, coefficients, kinds, margins


@hookimpl
def fourfold_kinds() -> list[type[Table]]:
    return [kinds.Square]


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*chance.METHODS, *coefficients.METHODS, *margins.METHODS],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_targets() -> list[Target]:
    return kinds.TARGETS

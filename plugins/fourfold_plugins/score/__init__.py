"""Score, likelihood and MOVER methods."""

from pathlib import Path

from fourfold import Formula, Method, cited, hookimpl
from fourfold_plugins.score import (
    binomial,
    mover,
    mover_jeffreys,
    one_way,
    paired,
    sample_sizes,
    sison_glaz,
    stratified,
    stratified_hybrids,
    two_by_two,
)


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [
            *binomial.METHODS,
            *mover.METHODS,
            *mover_jeffreys.METHODS,
            *sison_glaz.METHODS,
            *stratified_hybrids.METHODS,
            *one_way.METHODS,
            *paired.METHODS,
            *stratified.METHODS,
            *two_by_two.METHODS,
        ],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_formulas() -> list[Formula]:
    return sample_sizes.FORMULAS

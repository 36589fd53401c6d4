"""Exact methods built on the binomial and multinomial distributions."""

from pathlib import Path

from fourfold import Method, cited, hookimpl
from fourfold_plugins.clopper_pearson import binomial, multinomial, paired


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*binomial.METHODS, *multinomial.METHODS, *paired.METHODS],
        Path(__file__).with_name("references.csv"),
    )

"""Exact methods that condition on all the margins."""

from pathlib import Path

from fourfold import Method, cited, hookimpl
from fourfold_plugins.fisher import r_by_c, stratified, two_by_two, zelen


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*r_by_c.METHODS, *stratified.METHODS, *two_by_two.METHODS, *zelen.METHODS],
        Path(__file__).with_name("references.csv"),
    )

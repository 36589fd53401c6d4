"""Methods for ordered groups and ordered categories."""

from pathlib import Path

from fourfold import Method, Target, cited, hookimpl
from fourfold_plugins.trend import cochran_armitage, exact, ordinal


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [*cochran_armitage.METHODS, *exact.METHODS, *ordinal.METHODS],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_targets() -> list[Target]:
    return [
        Target("slope", "Slope of risk on score", needs_risks=True, order=25),
        Target("departure", "Departure from a straight line", sided=False, order=90),
    ]

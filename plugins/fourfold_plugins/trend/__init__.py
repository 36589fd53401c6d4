"""Methods for ordered groups and ordered categories."""

from fourfold import Method, Target, hookimpl
from fourfold_plugins.trend import cochran_armitage, exact, ordinal


@hookimpl
def fourfold_methods() -> list[Method]:
    return [*cochran_armitage.METHODS, *exact.METHODS, *ordinal.METHODS]


@hookimpl
def fourfold_targets() -> list[Target]:
    return [
        Target("slope", "Slope of risk on score", needs_risks=True, order=25),
        Target("departure", "Departure from a straight line", sided=False, order=90),
    ]

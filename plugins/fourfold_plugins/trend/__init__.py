"""Methods for ordered groups and ordered categories."""

import math
from pathlib import Path

from fourfold import Method, Target, cited, hookimpl
from fourfold_plugins.trend import (
    cochran_armitage,
    exact,
    exact_linear,
    ordinal,
    proportional_odds,
    ranks,
)


@hookimpl
def fourfold_methods() -> list[Method]:
    return cited(
        [
            *cochran_armitage.METHODS,
            *exact.METHODS,
            *exact_linear.METHODS,
            *ordinal.METHODS,
            *proportional_odds.METHODS,
            *ranks.METHODS,
        ],
        Path(__file__).with_name("references.csv"),
    )


@hookimpl
def fourfold_targets() -> list[Target]:
    return [
        Target("slope", "Slope of risk on score", null=0.0, needs_risks=True, order=25),
        Target(
            "superiority",
            "Probability of superiority",
            domain=(0.0, 1.0),
            null=0.5,
            compares=True,
            order=35,
        ),
        Target(
            "win-odds",
            "Win odds",
            domain=(0.0, math.inf),
            null=1.0,
            log_scale=True,
            compares=True,
            order=36,
        ),
        Target("departure", "Departure from a straight line", sided=False, order=90),
    ]

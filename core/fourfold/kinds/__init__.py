"""The first seven kinds of table, and the targets that they share, declared as a plugin would."""

import math
from typing import Any

from fourfold import Table, Target, hookimpl
from fourfold.kinds.binomial import Binomial
from fourfold.kinds.one_way import OneWay
from fourfold.kinds.paired import Paired
from fourfold.kinds.r_by_c import RByC
from fourfold.kinds.stratified import Stratified
from fourfold.kinds.trend import Trend
from fourfold.kinds.two_by_two import TwoByTwo

_RATIO: dict[str, Any] = {
    "domain": (0.0, math.inf),
    "null": 1.0,
    "log_scale": True,
    "compares": True,
}


@hookimpl
def fourfold_kinds() -> list[type[Table]]:
    return [Binomial, OneWay, TwoByTwo, Paired, Stratified, Trend, RByC]


@hookimpl
def fourfold_targets() -> list[Target]:
    return [
        Target("proportion", "Proportion", domain=(0.0, 1.0), null=0.5, percent=True, order=10),
        Target(
            "rd",
            "Risk difference",
            domain=(-1.0, 1.0),
            null=0.0,
            percent=True,
            needs_risks=True,
            compares=True,
            order=20,
        ),
        Target("rr", "Risk ratio", **_RATIO, needs_risks=True, order=30),
        Target("or", "Odds ratio", **_RATIO, order=40),
        Target("test", "Tests", order=80),
        Target("homogeneity", "Homogeneity over the strata", sided=False, order=90),
    ]

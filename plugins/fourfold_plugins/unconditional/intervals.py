"""Unconditional intervals for the difference and the ratio."""

from functools import partial
from typing import Any

from fourfold import Limit, Method, Options, TwoByTwo, Values
from fourfold.numerics import Ordering, unconditional_interval
from fourfold_plugins.unconditional.orderings import DIFFERENCE, SCORES


def interval(
    table: TwoByTwo, options: Options, ordering: Ordering, target: str, central: bool
) -> Values:
    return unconditional_interval(table.counts, ordering, options, target, central=central)


def _method(key: str, ordering: Ordering, *, central: bool = True, **fields: Any) -> Method:
    target = key.partition(".")[0]
    return Method(
        key,
        partial(interval, ordering=ordering, target=target, central=central),
        vectorised=True,
        one_sided=True,
        limit=Limit("subjects", 1_000, 25_000, size=lambda t: t.total, instead=f"{target}.melded"),
        cost=lambda table: 1.5e-5 * float(table.total) ** 1.5,
        default=False,
        traits=["symmetric", "hull", "exact", *(["equivariant"] if target == "rd" else [])],
        **fields,
    )


_SAS = {"rd": "RISKDIFF", "rr": "RELRISK"}

METHODS = [
    *(
        _method(
            f"{target}.chan-zhang",
            ordering,
            title="Chan-Zhang",
            formula="The hull of the values that neither one-sided unconditional score test "
            "rejects at α/2.",
            citation="@ChanZhang1999",
            aliases={
                "R": "exact2x2::uncondExact2x2(method='score')",
                "SAS": f"EXACT {_SAS[target]}(METHOD=SCORE)",
            },
        )
        for target, ordering in SCORES.items()
    ),
    *(
        _method(
            f"{target}.agresti-min",
            ordering,
            central=False,
            title="Agresti-Min",
            formula="The hull of the values that one two-sided unconditional score test does not "
            "reject at α.",
            citation="@AgrestiMin2001",
            aliases={
                "R": "exact2x2::uncondExact2x2(method='score', tsmethod='square')",
                "SAS": f"EXACT {_SAS[target]}(METHOD=SCORE2)",
            },
        )
        for target, ordering in SCORES.items()
    ),
    _method(
        "rd.santner-snell",
        DIFFERENCE,
        title="Santner-Snell",
        formula="As rd.chan-zhang, with the tables ordered by their difference of risks.",
        citation="@SantnerSnell1980",
        aliases={
            "R": "exact2x2::uncondExact2x2(method='simple')",
            "SAS": "EXACT RISKDIFF(METHOD=NOSCORE)",
        },
    ),
]

"""Every table with the same margins, and what each exact test makes of it."""

import itertools
from typing import Any

import attrs
import numpy as np

from fourfold.comparison.api import require_one_table
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.errors import InputError
from fourfold.kernel.results import is_significant
from fourfold.kernel.table import Binomial, Table, TwoByTwo
from fourfold.numerics import Discrete, exact_p
from fourfold.reporting import numbers
from fourfold.reporting.document import Document, Grid, Paragraph
from fourfold.reporting.report import Report
from fourfold.request import Null, Request, prepare

MOST_OUTCOMES = 2_001

_RULES = ("probability", "central", "mid-p", "blaker")
_KEYS = {
    "two_by_two": ("test.fisher", "test.fisher-central", "test.fisher-mid-p", "test.blaker"),
    "binomial": ("test.exact", "test.exact-central", "test.mid-p", "test.blaker"),
}
_MARKS = {0.0: "", 0.5: "half", 1.0: "once", 2.0: "twice"}


def distribution(
    table: Table, *, level: float = 0.95, alternative: str = "two-sided", null: Null = None
) -> Report:
    """Each possible outcome of a binomial, or of a two-by-two table given its margins.

    A record has its probability and both tails, its weight in each exact p-value, and whether
    that test would reject on it. JSON output adds each test's critical region and attained size.
    """
    require_one_table(table)
    if not isinstance(table, Binomial | TwoByTwo):
        raise InputError(
            f"A distribution is for a binomial or a two_by_two table, not {table.kind}. "
            "Leave it out."
        )
    request = prepare(table.kind, "*", level=level, alternative=alternative, null=null)
    if set(request.nulls) - {"or", "proportion"}:
        raise InputError(
            "Given the margins, only an odds ratio fixes the distribution. "
            "Give the null as or=VALUE."
        )
    make = Discrete.binomial if isinstance(table, Binomial) else Discrete.hypergeometric
    value = next(iter(request.nulls.values()), 0.5 if isinstance(table, Binomial) else 1.0)
    below, above = (int(side[0]) for side in make(table.counts).room)
    if below + above >= MOST_OUTCOMES:
        raise InputError(
            f"There are {below + above + 1:,} outcomes, and at most {MOST_OUTCOMES:,} are listed. "
            "Leave the distribution out."
        )
    step = np.array([1, -1] if isinstance(table, Binomial) else [[1, -1], [-1, 1]])
    tables = table.counts + np.multiply.outer(np.arange(-below, above + 1), step)
    outcomes = make(tables, value)
    p_values = {
        key: exact_p(outcomes, rule, alternative)
        for key, rule in zip(_KEYS[table.kind], _RULES, strict=True)
    }
    return _Distribution(table, request, tables, below, np.exp(outcomes.log_mass()), p_values)


@attrs.frozen(repr=False, eq=False)
class _Distribution(Report):
    table: Table
    request: Request
    tables: Ints
    observed: int
    masses: Floats
    p_values: dict[str, Floats]

    @property
    def _outcomes(self) -> Ints:
        return self.tables.reshape(len(self.tables), -1)[:, 0]

    @property
    def _tails(self) -> tuple[Floats, Floats]:
        return np.minimum(self.masses.cumsum(), 1), np.minimum(self.masses[::-1].cumsum()[::-1], 1)

    def _weights(self, key: str) -> Floats:
        """How often each outcome counts in the observed table's p-value, before any cap at 1."""
        rule, alternative = (
            _RULES[_KEYS[self.table.kind].index(key)],
            self.request.options.alternative,
        )
        if alternative == "two-sided" and rule in ("probability", "blaker"):
            return np.where(
                self.p_values[key] <= self.p_values[key][self.observed] * (1 + 1e-9), 1.0, 0.0
            )
        lower, upper = (tail[self.observed] for tail in self._tails)
        side = {"greater": 1, "less": -1, "two-sided": 1 if upper < lower else -1}[alternative]
        weights = (side * (np.arange(len(self.masses)) - self.observed) >= 0).astype(float)
        weights[self.observed] = 0.5 if rule == "mid-p" else 1
        return np.asarray(weights * (2 if alternative == "two-sided" else 1))

    def to_records(self) -> list[dict[str, Any]]:
        alpha, (lower, upper) = self.request.options.alpha, self._tails
        columns = {
            "outcome": self._outcomes,
            "observed": np.arange(len(self.masses)) == self.observed,
            "probability": self.masses,
            "lower_tail": lower,
            "upper_tail": upper,
            **{f"weight {key}": self._weights(key) for key in self.p_values},
            **{f"rejects {key}": is_significant(p, alpha) for key, p in self.p_values.items()},
        }
        return [
            dict(zip(columns, row, strict=True))
            for row in zip(*(c.tolist() for c in columns.values()), strict=True)
        ]

    def _tests(self) -> list[dict[str, Any]]:
        tests = []
        for key, p in self.p_values.items():
            rejects = is_significant(p, self.request.options.alpha)
            region, size = self._outcomes[rejects].tolist(), float(self.masses[rejects].sum())
            tests.append(
                {
                    "method": key,
                    "p_value": float(p[self.observed]),
                    "critical_region": region,
                    "size": size,
                }
            )
        return tests

    def _context(self) -> dict[str, Any]:
        return {
            "table": self.table._record(),
            "options": self.request.stated(),
            "tests": self._tests(),
        }

    def _document(self, digits: int | None) -> Document:
        decimals, name = (
            4 if digits is None else digits,
            "x" if isinstance(self.table, Binomial) else "a",
        )
        weights = [self._weights(key) for key in self.p_values]
        rows = [
            [
                f"{outcome}{' (observed)' * (i == self.observed)}",
                " ".join(map(str, self.tables[i].ravel()[1:])) if name == "a" else "",
                *(
                    numbers.p_value(float(column[i]), decimals)
                    for column in (self.masses, *self._tails)
                ),
                *(_MARKS[each[i]] for each in weights),
            ]
            for i, outcome in enumerate(self._outcomes)
        ]
        headers = [
            name,
            "b c d",
            "Probability",
            f"P(≤ {name})",
            f"P(≥ {name})",
            "Exact",
            "Central",
            "Mid-p",
            "Blaker",
        ]
        tests = [
            [
                test["method"],
                _ranges(test["critical_region"]),
                *(numbers.number(test[f], decimals) for f in ("size", "p_value")),
            ]
            for test in self._tests()
        ]
        options = self.request.options
        return [
            Paragraph(
                "Every possible outcome under the null, and how often it counts in each test's "
                "p-value:"
            ),
            Grid.of_numbers(headers, rows).without_blanks(),
            Grid.of_numbers(
                [
                    f"At α = {options.alpha:g}, {options.alternative}",
                    f"Critical region of {name}",
                    "Size attained",
                    "p-value",
                ],
                tests,
            ),
        ]


def _ranges(values: list[int]) -> str:
    runs = [
        [x for _, x in run]
        for _, run in itertools.groupby(enumerate(values), lambda pair: pair[1] - pair[0])
    ]
    return (
        ", ".join(
            ", ".join(map(str, run)) if len(run) < 4 else f"{run[0]} to {run[-1]}" for run in runs
        )
        or "none"
    )

"""Every table with the same margins, and what each exact test makes of it."""

import itertools
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.comparison.api import require_one_table
from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.document import Document, Paragraph
from fourfold.kernel.errors import InputError
from fourfold.kernel.kind import about
from fourfold.kernel.report import Report
from fourfold.kernel.table import Table
from fourfold.numerics import exact_p
from fourfold.numerics.normal import is_significant
from fourfold.request import Null, Request, prepare
from fourfold_tools.layout.grids import number_grid, without_blanks
from fourfold_tools.layout.json_context import record_of
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.reports import LaidOutReport

MOST_OUTCOMES = 2_001

_RULES = {"probability": "Exact", "central": "Central", "mid-p": "Mid-p", "blaker": "Blaker"}
_MARKS = {0.0: "", 0.5: "half", 1.0: "once", 2.0: "twice"}


def distribution(
    table: Table, *, level: float = 0.95, alternative: str = "two-sided", null: Null = None
) -> Report:
    """Each possible outcome of a binomial, or of a two-by-two table given its margins.

    A record has its probability and both tails, its weight in each exact p-value, and whether
    that test would reject on it. JSON output adds each test's critical region and attained size.
    """
    require_one_table(table)
    if (conditional := about(type(table)).conditional) is None:
        kinds = [name for name, kind in loading.current().kinds.items() if about(kind).conditional]
        raise InputError(
            f"A distribution is for a {' or a '.join(kinds)} table, not {table.kind}. Leave it out."
        )
    request, (name, make) = (
        prepare(table.kind, "*", level=level, alternative=alternative, null=null),
        conditional,
    )
    if set(request.nulls) - {name}:
        raise InputError(
            f"Given the margins, only the {request.target(name).title.lower()} fixes the "
            f"distribution. Give the null as {name}=VALUE."
        )
    value, *other = request.about(name).edges
    if other:
        raise InputError("A distribution needs one null value. Give one margin at a time.")
    below, above = (int(side[0]) for side in make(table.counts).room)
    if below + above >= MOST_OUTCOMES:
        raise InputError(
            f"There are {below + above + 1:,} outcomes, and at most {MOST_OUTCOMES:,} are listed. "
            "Leave the distribution out."
        )
    step = (-1) ** np.indices(table.counts.shape).sum(axis=0)  # it keeps every margin
    tables = table.counts + np.multiply.outer(np.arange(-below, above + 1), step)
    outcomes = make(tables, value)
    methods = [task.method for task in request.tasks]
    rules = {each.key: rule for rule in _RULES for each in methods if each.exact_rule == rule}
    side = request.options.alternative
    p_values = {key: exact_p(outcomes, rule, side) for key, rule in rules.items()}
    masses = np.exp(outcomes.log_mass())
    return _Distribution(table, request, tables, below, masses, rules, p_values)


@attrs.frozen(repr=False, eq=False)
class _Distribution(LaidOutReport):
    table: Table
    request: Request
    tables: Ints
    observed: int
    masses: Floats
    rules: dict[str, str]
    p_values: dict[str, Floats]

    @property
    def _outcomes(self) -> Ints:
        return self.tables.reshape(len(self.tables), -1)[:, 0]

    @property
    def _tails(self) -> tuple[Floats, Floats]:
        return np.minimum(self.masses.cumsum(), 1), np.minimum(self.masses[::-1].cumsum()[::-1], 1)

    def _weights(self, key: str) -> Floats:
        """How often each outcome counts in the observed table's p-value, before any cap at 1."""
        rule, alternative = self.rules[key], self.request.options.alternative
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
            "table": record_of(self.table),
            "options": self.request.stated(),
            "tests": self._tests(),
        }

    def _document(self, look: Look) -> Document:
        decimals, name = (
            look.places(4),
            "x" if self.table.counts.ndim == 1 else "a",
        )
        weights = [self._weights(key) for key in self.p_values]
        rows = [
            [
                f"{outcome} (observed)" if i == self.observed else str(outcome),
                " ".join(map(str, self.tables[i].ravel()[1:])) if name == "a" else "",
                *(
                    look.with_digits(decimals).p_value(float(column[i]))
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
            *(_RULES[rule] for rule in self.rules.values()),
        ]
        tests = [
            [
                test["method"],
                _ranges(test["critical_region"]),
                *(look.number(test[f], decimals) for f in ("size", "p_value")),
            ]
            for test in self._tests()
        ]
        options = self.request.options
        return [
            Paragraph(
                "Every possible outcome under the null, and how often it counts in each test's "
                "p-value:"
            ),
            without_blanks(number_grid(headers, rows)),
            number_grid(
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

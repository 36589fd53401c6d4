"""The results of comparing methods on one table, or on several."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

import attrs

from fourfold.comparison.collection import Collection
from fourfold.comparison.findings import Findings
from fourfold.kernel import tools
from fourfold.kernel.errors import did_you_mean
from fourfold.kernel.report import Report
from fourfold.kernel.results import Result
from fourfold.kernel.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@attrs.frozen(repr=False)
class Comparison(Report):
    """The rows of every chosen method on one table.

    ``comparison[key]`` is a row, and ``comparison[key, "1,2"]`` a term of
    a many-row method. ``recommended`` maps each target to the key of its recommended method.
    """

    table: Table
    results: tuple[Result, ...]
    recommended: Mapping[str, str]
    _findings: Findings = attrs.field(eq=False)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __contains__(self, key: object) -> bool:
        return any(row.method == key for row in self.results)

    def __getitem__(self, key: str | tuple[str, str]) -> Result:
        method, term = key if isinstance(key, tuple) else (key, None)
        rows = {row.term: row for row in self.results if row.method == method}
        if not rows:
            near = did_you_mean(method, (row.method for row in self.results))
            raise KeyError(f"{method!r} is not in this comparison; name it in methods.{near}")
        if term not in rows:
            raise KeyError(f"Choose a term of {method}, as in [{method!r}, {next(iter(rows))!r}].")
        return rows[term]

    def to_records(self) -> list[dict[str, Any]]:
        return [{**attrs.asdict(row), "notes": list(row.notes)} for row in self.results]

    def plot(self) -> "Figure":
        """A forest plot of the intervals, with any strata. Needs the extra ``plot``."""
        return cast("Figure", tools.hooks().lay_out(comparison=self).plot())

    def _ipython_key_completions_(self) -> list[str]:
        return list(dict.fromkeys(row.method for row in self))


@attrs.frozen(repr=False)
class Comparisons(Report):
    """Several tables by several methods. Indexing by a table's name gives its ``Comparison``."""

    comparisons: Mapping[str, Comparison]
    _collection: Collection = attrs.field(eq=False)

    def __iter__(self) -> Iterator[str]:
        return iter(self.comparisons)

    def __len__(self) -> int:
        return len(self.comparisons)

    def __getitem__(self, name: str) -> Comparison:
        return self.comparisons[name]

    def to_records(self) -> list[dict[str, Any]]:
        return list(self._collection.records())

    def plot(self) -> "Figure":
        """A forest plot with a line for each table. Needs the extra ``plot``."""
        return cast("Figure", tools.hooks().lay_out(comparison=self).plot())

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)


def findings_of(comparison: Comparison) -> Findings:
    return comparison._findings


def collection_of(comparisons: Comparisons) -> Collection:
    return comparisons._collection

"""Equivalence by two one-sided tests (Schuirmann 1987), for any method with one-sided forms."""

import attrs
import numpy as np

from fourfold.kernel.batches import flat
from fourfold.kernel.counts import Floats
from fourfold.kernel.method import Note
from fourfold.kernel.results import Computation
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.numerics.normal import is_significant
from fourfold.request.merging import merged

_HULL = "Both one-sided tests reject, but the interval reaches past a margin; the interval decides."


@attrs.frozen
class Equivalence(Task):
    """``low`` tests the lower margin, and ``high`` the upper."""

    low: Task = attrs.field(kw_only=True)
    high: Task = attrs.field(kw_only=True)

    def run(self, table: Table) -> Computation:
        batch = flat(table)
        first, second = self.low.run(batch), self.high.run(batch)
        everywhere, arrays = np.arange(len(batch.counts)), _joined(first, second)
        parts = [(everywhere, first), (everywhere, second)]
        more = [(everywhere, note) for note in self._notes(arrays)]
        return merged(self, table, arrays, parts, more)

    def _notes(self, arrays: dict[str, Floats]) -> list[Note]:
        if "lower" not in arrays or "p_value" not in arrays or arrays["lower"].ndim > 1:
            return []
        low, high = self.low.options.null, self.high.options.null
        reaches = (arrays["lower"] <= low) | (arrays["upper"] >= high)
        is_odd = reaches & is_significant(arrays["p_value"], self.options.alpha)
        return [Note(_HULL, is_odd, status="ok")]


def _joined(first: Computation, second: Computation) -> dict[str, Floats]:
    """Each side's own limit, and the test that has the larger p-value."""
    fields = [name for name in first.fields if name in second.fields]
    is_first = ~(first.p_value < second.p_value) & ~np.isnan(second.p_value)
    joined = {
        "estimate": first.estimate,
        "lower": np.maximum(first.lower, second.lower),
        "upper": np.minimum(first.upper, second.upper),
        "p_value": np.maximum(first.p_value, second.p_value),
        "statistic": np.where(is_first, first.statistic, second.statistic),
        "df": first.df,
    }
    return {name: joined[name] for name in fields}

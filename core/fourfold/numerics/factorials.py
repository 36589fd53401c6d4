"""Logarithms in fixed point, in which equal products are equal whatever the order of adding.

Each prime's logarithm is rounded once to a whole number of units, and every other logarithm is
a sum of those. So two tables with the same probability get the same integer, and ties are exact.
"""

import math
from fractions import Fraction

import attrs
import numpy as np

from fourfold.kernel.counts import Ints
from fourfold.kernel.method import OverBudgetError

_LARGEST = 2_000_000


@attrs.frozen(eq=False)
class LogFactorials:
    """ln k! for k = 0…n, as whole multiples of ``unit``."""

    table: Ints
    unit: float

    @classmethod
    def up_to(cls, n: int, headroom: float = 0.0) -> "LogFactorials":
        """``headroom`` is the largest sum of other logarithms that will be added to these.

        Raises ``OverBudgetError`` past n = 2,000,000.
        """
        if n > _LARGEST:
            raise OverBudgetError(f"more than {_LARGEST:,} subjects")
        unit = 2.0 ** -min(50, 59 - math.ceil(math.log2(math.lgamma(n + 1) + headroom + 2)))
        factor = np.arange(n + 1)
        for prime in range(math.isqrt(n), 1, -1):
            factor[prime * prime :: prime] = prime
        logs = np.rint(np.log(np.maximum(factor, 1)) / unit).astype(np.int64)
        for power in range(2, n.bit_length()):
            numbers = np.arange(2**power, min(2 ** (power + 1), n + 1))
            logs[numbers] += logs[numbers // factor[numbers]]
        return cls(logs.cumsum(), unit)

    def log(self, number: Fraction) -> int:
        """The logarithm of a positive fraction, in the same units."""
        return self._log(number.numerator) - self._log(number.denominator)

    def _log(self, whole: int) -> int:
        total, trial = 0, 2
        while trial * trial <= whole and trial <= 10**4:
            while whole % trial == 0:
                total, whole = total + round(math.log(trial) / self.unit), whole // trial
            trial += 1
        return total + round(math.log(whole) / self.unit)

"""Unconditional p-values at the usual null of equal risks.

The sample space is never laid out. Given the number of events s, the tables at least as extreme
form a tail of the hypergeometric, of mass h(s), and p(π) = Σ h(s)·Binomial(s; N, π).
"""

import functools
from collections.abc import Callable
from fractions import Fraction

import attrs
import numpy as np

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.progress import track
from fourfold.numerics.discrete import Discrete
from fourfold.numerics.ordering import Ordering, by_design, tie_margin
from fourfold.numerics.roots import first_true
from fourfold.numerics.supremum import binomial_supremum

_CHUNK = 2**14

Cells = tuple[Floats, Floats, Floats, Floats]


def unconditional_p(
    counts: Ints,
    ordering: Ordering,
    alternative: str = "two-sided",
    *,
    central: bool = False,
    null: float = 0.0,
    risks: tuple[float, float] = (0.0, 1.0),
) -> Floats:
    """The supremum, over a common risk, of the probability of the tables at least as extreme.

    Two-sided, tables are ordered by the absolute statistic, or with ``central`` the smaller
    one-sided p-value is doubled. ``null`` is the θ that the ordering takes for equal risks, and
    ``risks`` the range of the supremum. See ``binomial_supremum`` for the proven accuracy.
    """
    counts = np.asarray(counts).reshape(-1, 2, 2)
    p = np.empty(len(counts))
    with np.errstate(all="ignore"):
        for n1, n2, positions in by_design(counts):
            design = _GroupSizes(n1, n2, ordering, null, risks)
            a, c = counts[positions, 0, 0], counts[positions, 1, 0]
            if alternative != "two-sided":
                p[positions] = design.p(a, c, [1 if alternative == "greater" else -1])
            else:
                p[positions] = design.central_p(a, c) if central else design.p(a, c, [1, -1])
    return p


@attrs.frozen
class _GroupSizes:
    n1: int
    n2: int
    ordering: Ordering
    null: float
    risks: tuple[float, float]

    def cells(self, a: Ints, c: Ints) -> Cells:
        return (
            a.astype(float),
            self.n1 - a.astype(float),
            c.astype(float),
            self.n2 - c.astype(float),
        )

    def statistic(self, a: Ints, c: Ints) -> Floats:
        return self.ordering.statistic(np.full(len(a), self.null), *self.cells(a, c))

    def central_p(self, a: Ints, c: Ints) -> Floats:
        """The two tails cover every table, so one of at most ½ is the smaller."""
        smaller, leans = np.ones(len(a)), np.where(a * float(self.n2) >= c * float(self.n1), 1, -1)
        for turn in (1, -1):
            for side in (1, -1):
                if (some := np.flatnonzero((leans * turn == side) & (smaller > 0.5))).size:
                    smaller[some] = np.minimum(smaller[some], self.p(a[some], c[some], [side]))
        return np.minimum(2 * smaller, 1.0)

    def p(self, a: Ints, c: Ints, sides: list[int]) -> Floats:
        observed = self.statistic(a, c)
        signs = np.where(observed < 0, -1, 1) if len(sides) == 2 else np.full(len(a), sides[0])
        bars, firsts, which = np.unique(signs * observed, return_index=True, return_inverse=True)
        p, step = np.empty(len(bars)), max(1, _CHUNK // (self.n1 + self.n2 + 1))
        for start in track(range(0, len(bars), step)):
            some = firsts[start : start + step]
            bar = _Bar(a[some], c[some], signs[some], bars[start : start + step])
            p[start : start + step] = self._supremum(bar, sides)
        return p[which]

    def _supremum(self, bar: "_Bar", sides: list[int]) -> Floats:
        log_h, risks = self._log_tail(bar, sides[0]), self.risks
        if len(sides) == 2 and self.ordering.symmetric:
            log_h, risks = (
                np.logaddexp(log_h, log_h[:, ::-1]),
                (0, 0.5) if risks == (0, 1) else risks,
            )
        elif len(sides) == 2:
            log_h = np.logaddexp(log_h, self._log_tail(bar, sides[1]))
        return binomial_supremum(np.minimum(log_h, 0), *risks)

    def _log_tail(self, bar: "_Bar", side: int) -> Floats:
        """ln h(s) for the tables whose statistic, times ``side``, reaches each bar."""
        owner, events = np.divmod(
            np.arange(len(bar.a) * (self.n1 + self.n2 + 1)), self.n1 + self.n2 + 1
        )
        leading, other = (self.n1, self.n2)[::side]
        least, most = np.maximum(events - other, 0), np.minimum(events, leading)

        def table(x: Ints, which: Ints) -> tuple[Ints, Ints]:
            return (x, events[which] - x) if side == 1 else (events[which] - x, x)

        guess = None
        if guide := self.ordering.guide:
            rough = (bar.sign * guide(*self.cells(bar.a, bar.c)))[owner]
            guess = first_true(
                lambda x, i: side * guide(*self.cells(*table(x, i))) >= rough[i], least, most
            )
        exact = functools.cache(self.ordering.exact) if self.ordering.exact else None
        cut = first_true(
            lambda x, i: self._reaches(*table(x, i), side, bar, owner[i], exact), least, most, guess
        )
        x = np.minimum(cut, most)
        first = Discrete.hypergeometric(
            np.stack([x, leading - x, events - x, other - events + x], 1)
        )
        log_tail = np.logaddexp(*first.log_tails()[1:])
        return np.where(cut > most, -np.inf, log_tail).reshape(len(bar.a), -1)

    def _reaches(
        self,
        a: Ints,
        c: Ints,
        side: int,
        bar: "_Bar",
        owner: Ints,
        exact: Callable[[int, int, int, int], Fraction | float] | None,
    ) -> Bools:
        value, height = side * self.statistic(a, c), bar.height[owner]
        margin = tie_margin(bar.height)[owner]
        reaches = value >= height - margin
        if exact is not None:
            for i in np.flatnonzero(abs(value - height) <= 1e-9 + 100 * margin):
                x, y, u, v = int(a[i]), int(c[i]), int(bar.a[owner[i]]), int(bar.c[owner[i]])
                sign = int(bar.sign[owner[i]])
                own = sign * exact(u, self.n1 - u, v, self.n2 - v)
                reaches[i] = side * exact(x, self.n1 - x, y, self.n2 - y) >= own
        return reaches


@attrs.frozen
class _Bar:
    """Observed tables, and the height that their statistic times ``sign`` sets."""

    a: Ints
    c: Ints
    sign: Ints
    height: Floats

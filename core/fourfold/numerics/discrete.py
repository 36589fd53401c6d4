"""Binomial and hypergeometric distributions, seen from the observed table.

Both give a table a probability proportional to odds^k/Π cell!, where k steps add to the *rising*
cells and take from the *falling* ones. So one engine sums their tails: outward from a known
term by the ratio of neighbours, in O(√n) steps and with no subtraction.
"""

import decimal
import math
from fractions import Fraction
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.numerics.mass import deviance_term, stirling_remainder
from fourfold.numerics.rational import as_fraction
from fourfold.numerics.scores import fitted_cells

_LOG_FACTORIALS = special.gammaln(np.arange(1, 2**13 + 2))  # differences are good to 1e-10
_NEGLIGIBLE = 1e-17
_EXACT_STEPS = 1000


@attrs.frozen(eq=False)
class Discrete:
    """A batch of binomial or hypergeometric distributions, each with its observed outcome.

    Make one with ``binomial`` or ``hypergeometric``. Outcomes are named by their offset from the
    observed one.
    """

    _rising: Ints
    _falling: Ints
    _odds: Fraction
    _is_mirrored: Bools
    _largest: int  # of the totals in the batch

    @classmethod
    def binomial(cls, counts: ArrayLike, p: float = 0.5) -> Self:
        """The number of events, for counts ``[..., (events, non-events)]``."""
        cells = np.asarray(counts, dtype=np.int64).reshape(-1, 2).T
        return cls._of(cells[:1], cells[1:], as_fraction(p) / (1 - as_fraction(p)))

    @classmethod
    def hypergeometric(cls, counts: ArrayLike, odds_ratio: float = 1.0) -> Self:
        """The first cell of two-by-two tables, given their margins and the odds ratio."""
        cells = np.asarray(counts, dtype=np.int64).reshape(-1, 4).T.copy()
        return cls._of(cells[::3], cells[1:3], as_fraction(odds_ratio))

    @classmethod
    def _of(cls, rising: Ints, falling: Ints, odds: Fraction) -> Self:
        largest = (rising.sum(axis=0) + falling.sum(axis=0)).max(initial=0)
        unturned = np.zeros(rising.shape[1], dtype=bool)
        return cls(rising, falling, odds, unturned, int(largest))

    def __len__(self) -> int:
        return len(self._is_mirrored)

    def __getitem__(self, index: Ints) -> Self:
        rising, falling = self._rising.take(index, axis=1), self._falling.take(index, axis=1)
        return type(self)(rising, falling, self._odds, self._is_mirrored[index], self._largest)

    def _mirrored(self, where: Bools | None = None) -> Self:
        """The distribution of minus the offset, everywhere or only ``where``."""
        if where is None:
            return type(self)(
                self._falling, self._rising, self._odds, ~self._is_mirrored, self._largest
            )
        exchange = (self._falling - self._rising) * where
        rising, falling = self._rising + exchange, self._falling - exchange
        return type(self)(rising, falling, self._odds, self._is_mirrored ^ where, self._largest)

    def shifted(self, offset: Ints) -> Self:
        """The same distribution with another outcome as the observed one."""
        rising, falling = self._rising + offset, self._falling - offset
        return type(self)(rising, falling, self._odds, self._is_mirrored, self._largest)

    @property
    def _is_small(self) -> bool:
        return self._largest < len(_LOG_FACTORIALS)

    @property
    def room(self) -> tuple[Ints, Ints]:
        """How many outcomes lie below, and how many above, the observed one."""
        return self._rising.min(axis=0), self._falling.min(axis=0)

    @property
    def _float_odds(self) -> Floats | float:
        if self._odds == 1:
            return 1.0
        return np.where(self._is_mirrored, float(1 / self._odds), float(self._odds))

    def _fitted(self) -> tuple[Floats, Floats]:
        """The expected rising and then falling cells, and how far the observed is above them."""
        odds, rising, falling = (
            self._float_odds,
            self._rising.astype(float),
            self._falling.astype(float),
        )
        if len(rising) == 1:
            share = (rising + falling) / (1 + odds)
            return np.concatenate([share * odds, share]), (rising - falling * odds)[0] / (1 + odds)
        (a, b, c, d), gap = fitted_cells(odds, rising[0], falling[0], falling[1], rising[1])
        return np.array([a, d, b, c]), gap

    def log_mass(self) -> Floats:
        """ln of the probability of the observed outcome."""
        if len(self._rising) == 2 and self._odds != 1:
            below, above = self.room
            mode = np.clip(np.rint(-self._fitted()[1]).astype(np.int64), -below, above)
            centred = self.shifted(mode)
            total = centred._outward() + centred._mirrored()._outward() - 1
            return self._log_weight() - centred._log_weight() - np.log(total)
        n = self._rising.sum(axis=0) + self._falling.sum(axis=0)
        if len(self._rising) == 1:
            scale = n * np.log1p(self._float_odds) if self._is_small else 0
            return np.asarray(self._log_weight() + self._log_factorial(n) - scale)
        margins = self._log_factorial(self._rising[:, np.newaxis] + self._falling).sum(axis=(0, 1))
        return np.asarray(self._log_weight() + margins - self._log_factorial(n))

    def _log_ratio(self, offset: Ints) -> Floats:
        """ln of the probability at an offset within ``room``, over that of the observed."""
        return self.shifted(offset)._log_weight() - self._log_weight()

    def _log_factorial(self, n: Ints) -> Floats:
        """ln n!, or for large tables what is left of it after the saddle-point terms."""
        return _LOG_FACTORIALS.take(n) if self._is_small else stirling_remainder(n.astype(float))

    def _log_weight(self) -> Floats:
        cells = np.concatenate([self._rising, self._falling])
        weight: Floats = -self._log_factorial(cells).sum(axis=0)
        if self._is_small:
            return (
                weight if self._odds == 1 else weight + self._rising[0] * np.log(self._float_odds)
            )
        expected, gap = self._fitted()
        signs = np.repeat([1, -1], len(self._rising))[:, np.newaxis]
        return np.asarray(weight - deviance_term(cells, expected, signs * gap).sum(axis=0))

    def _step_ratio(self) -> Floats:
        """The probability of the next outcome up, over that of the observed."""
        ups, downs = (
            self._falling.prod(axis=0, dtype=float),
            (self._rising + 1).prod(axis=0, dtype=float),
        )
        return np.asarray(ups / downs * self._float_odds)

    def _is_likelier(self, offset: Ints, log_ratio: Floats) -> Bools:
        """Whether the outcome at the offset is strictly more probable. Close calls are exact."""
        likelier = log_ratio > 0
        if (close := np.flatnonzero(abs(log_ratio) < (1e-9 if self._is_small else 1e-7))).size:
            near, steps = self[close], offset[close]
            likelier[close] = False
            for i in np.flatnonzero(~near._is_reflection(steps)).tolist():
                likelier[close[i]] = near._is_exactly_likelier(i, int(steps[i]))
        return likelier

    def _is_reflection(self, offset: Ints) -> Bools:
        """Whether the distribution is symmetric and the offset is the observed's mirror image."""
        moved, falling = self._rising + offset, self._falling
        is_same = (moved == falling).all(axis=0) | (moved == falling[::-1]).all(axis=0)
        return np.asarray(is_same & (self._odds == 1))

    def _exact(self, i: int) -> tuple[list[int], list[int], Fraction]:
        """The rising cells, falling cells and odds of one distribution."""
        odds = 1 / self._odds if self._is_mirrored[i] else self._odds
        return self._rising[:, i].tolist(), self._falling[:, i].tolist(), odds

    def _is_exactly_likelier(self, i: int, steps: int) -> bool:
        rising, falling, odds = self._exact(i)
        if steps < 0:
            rising, falling, odds, steps = falling, rising, 1 / odds, -steps
        with decimal.localcontext(prec=70, Emax=decimal.MAX_EMAX):
            one = 1 if steps <= _EXACT_STEPS else decimal.Decimal(1)
            gain, loss = (one * odds.numerator) ** steps, (one * odds.denominator) ** steps
            for up, down in zip(rising, falling, strict=True):
                gain *= math.prod(range(down - steps + 1, down + 1), start=one)
                loss *= math.prod(range(up + 1, up + steps + 1), start=one)
            return bool(gain > loss if steps <= _EXACT_STEPS else (gain - loss) * 10**55 > loss)

    def _outward(self) -> Floats:
        """P(X ≥ observed)/P(X = observed), for an observed outcome at or above the mode."""
        totals, live = np.empty(len(self)), np.arange(len(self))
        rising, falling = (self._rising + 1).astype(float), self._falling.astype(float)
        term, total, odds, width = np.ones(len(self)), np.ones(len(self)), self._float_odds, 32
        while live.size:
            if live.size > 300:
                _step(rising, falling, odds, term, total)
            else:
                width = min(2 * width, 2**15 // live.size)
                _leap(rising, falling, odds, term, total, width)
            going = np.flatnonzero(term > _NEGLIGIBLE * total)
            if going.size < 0.8 * live.size:
                totals[live] = total
                live, term, total = live[going], term[going], total[going]
                rising, falling = rising.take(going, axis=1), falling.take(going, axis=1)
                odds = odds if isinstance(odds, float) else odds[going]
        return totals

    def log_tails(self) -> tuple[Floats, Floats, Floats]:
        """ln P(X < observed), ln P(X = observed) and ln P(X > observed)."""
        low = self._step_ratio() > 1
        turned, log_mass = self._mirrored(low), self.log_mass()
        is_last = turned.room[1] == 0
        beyond = turned._step_ratio() * turned.shifted(1 - is_last)._outward()
        with np.errstate(divide="ignore"):
            near = log_mass + np.log(beyond)
            rest = np.minimum(np.exp(log_mass) * (1 + beyond), 1)
            far = np.where(turned.room[0] == 0, -np.inf, np.log1p(-rest))
        return np.where(low, near, far), log_mass, np.where(low, far, near)

    def window(self, half_width: int, odds: Floats) -> Floats:
        """ln of the relative probabilities at offsets −half_width…half_width under other odds."""
        steps = np.arange(half_width, dtype=float)
        cells = np.array([self._rising, self._falling], dtype=float)[..., np.newaxis]
        ratios = (np.maximum(cells - steps, 0) / (cells[::-1] + (steps + 1))).prod(axis=1)
        with np.errstate(divide="ignore"):
            down, up = np.log(ratios * np.array([1 / odds, odds])[..., np.newaxis]).cumsum(axis=-1)
        return np.concatenate([down[:, ::-1], np.zeros((len(self), 1)), up], axis=1)


def _step(
    rising: Floats, falling: Floats, odds: Floats | float, term: Floats, total: Floats
) -> None:
    """Add a few more terms to many sums, in place."""
    for _ in range(4):
        for down in falling:
            term *= down
        term /= rising[0] * rising[1] if len(rising) == 2 else rising[0]
        if not isinstance(odds, float):
            term *= odds
        total += term
        rising += 1
        falling -= 1


def _leap(
    rising: Floats, falling: Floats, odds: Floats | float, term: Floats, total: Floats, width: int
) -> None:
    """Add many more terms to a few sums, in place."""
    steps = np.arange(width, dtype=float)
    ratios = np.maximum(falling[..., np.newaxis] - steps, 0) / (rising[..., np.newaxis] + steps)
    terms = (ratios.prod(axis=0) * np.reshape(odds, (-1, 1))).cumprod(axis=1)
    total += term * terms.sum(axis=1)
    term *= terms[:, -1]
    rising += width
    falling -= width

"""The short way to Fisher's two-sided p-value, for tables of up to 1,000 subjects.

An outcome's weight is C(n1, a)·C(n2, d), and a and d rise together. So the weight of a run of
outcomes is the dot product of two stretches of Pascal's triangle, good to about 1e-15.
"""

import functools
import itertools

import attrs
import numpy as np

from fourfold.kernel.counts import Floats, Ints
from fourfold.numerics.discrete import Discrete

_MOST_SUBJECTS = 1000  # no binomial coefficient overflows
_LEAST_MASS = 1e-5  # from here up, a p-value is not spoilt by being taken from 1
_CLOSE = 1e-12
_NEGLIGIBLE = 1e-14
_STRETCH = 20
_AT_ONCE = 2048  # stretches, few enough to stay in the processor's cache


@attrs.frozen
class _Triangle:
    """C(n, k) lies at ``n * width + k``, and each row ends in more than a stretch of zeros.

    An outcome is named by its two ``places[group, table]``.
    """

    values: Floats
    width: int

    def weights(self, places: Ints) -> Floats:
        first, second = self.values.take(places)
        return np.asarray(first * second)

    def _sums(self, places: Ints, length: int) -> Floats:
        # As single items, stretches are copied much faster than as rows.
        stretches = np.ndarray(len(self.values) - length, f"V{8 * length}", self.values, 0, (8,))
        sums = np.empty(places.shape[1])
        for start in range(0, len(sums), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            first, second = (stretches[x].view(float).reshape(-1, length) for x in places[:, some])
            np.einsum("ij,ij->i", first, second, out=sums[some])
        return sums

    def runs(self, places: Ints, lengths: Ints) -> Floats:
        """The weight of so many outcomes from each one on. Runs of one length go together."""
        order = lengths.astype(np.uint8).argsort(kind="stable")
        places, sums = places.take(order, axis=1), np.zeros(len(order))
        ends = np.bincount(lengths).cumsum().tolist()
        for length, (start, end) in enumerate(itertools.pairwise(ends), start=1):
            if start < end:
                sums[order[start:end]] = self._sums(places[:, start:end], length)
        return sums

    def tails(self, places: Ints, negligible: Floats) -> Floats:
        """The weight of each outcome and all those beyond, where they only fall."""
        sums, beyond = self._sums(places, _STRETCH), places + _STRETCH
        if (i := np.flatnonzero(self.weights(beyond) > negligible)).size:
            sums[i] += self.tails(beyond.take(i, axis=1), negligible[i])
        return sums


@functools.cache
def _triangle(rows: int) -> _Triangle:
    values = np.zeros((rows + 2, rows + _STRETCH + 2))
    values[:, 0] = 1
    for n in range(1, rows + 1):
        values[n, 1:] = values[n - 1, 1:] + values[n - 1, :-1]
    return _Triangle(values.ravel(), values.shape[1])


def p_from_the_triangle(outcome: Discrete, share: float) -> Floats:
    """P(no likelier than observed) − (1 − share)·P(observed); NaN where this way does not suit."""
    p = np.full(len(outcome), np.nan)
    if len(outcome._rising) == 1 or outcome._odds != 1 or not len(outcome):
        return p
    if outcome._largest <= _MOST_SUBJECTS:
        return _small_p(outcome, outcome._largest, share)
    totals = outcome._rising.sum(axis=0) + outcome._falling.sum(axis=0)
    if (small := np.flatnonzero(totals <= _MOST_SUBJECTS)).size:
        p[small] = _small_p(outcome[small], int(totals[small].max()), share)
    return p


def _small_p(outcome: Discrete, largest: int, share: float) -> Floats:
    """Near the centre, 1 less the few likelier outcomes; farther out, the two tails."""
    triangle = _triangle(min(2 ** largest.bit_length(), _MOST_SUBJECTS))
    (a, d), (b, c) = outcome._rising, outcome._falling
    low = outcome._mirrored(a * d > b * c)  # so that the likelier outcomes lie above
    (a, d), (b, c) = low._rising, low._falling
    rows = (low._rising + low._falling) * triangle.width
    places = rows + low._rising
    own, whole = triangle.weights(places), triangle.values.take(rows[0] + rows[1] + a + c)
    likelier, is_far = _how_many_likelier(triangle, low, places, own), own < _LEAST_MASS * whole
    weight = whole - triangle.runs(places + 1, likelier * ~is_far)
    if (far := np.flatnonzero(is_far)).size:
        starts = (
            (rows + low._falling).take(far, axis=1),
            places.take(far, axis=1) + likelier[far] + 1,
        )
        weight[far] = sum(triangle.tails(each, _NEGLIGIBLE * own[far]) for each in starts)
    return np.asarray((weight - (1 - share) * own if share < 1 else weight) / whole)


def _how_many_likelier(triangle: _Triangle, low: Discrete, places: Ints, own: Floats) -> Ints:
    """They end within a step or so of the observed one's mirror image. Close calls are exact."""
    (a, d), (b, c) = low._rising, low._falling
    mirror = (2 * (b * c - a * d) - 0.5) / np.maximum(a + b + c + d, 1)
    count, bar = np.minimum(mirror.astype(np.int64), np.minimum(b, c)), own * (1 + _CLOSE)
    ends = places + count
    last, following = triangle.weights(ends), triangle.weights(ends + 1)
    astray = np.flatnonzero((following > bar) | ((last <= bar) & (count > 0)))
    while astray.size:
        count[astray] += np.where(following[astray] > bar[astray], 1, -1)
        ends = places.take(astray, axis=1) + count[astray]
        last, following[astray] = triangle.weights(ends), triangle.weights(ends + 1)
        is_astray = (following[astray] > bar[astray]) | (
            (last <= bar[astray]) & (count[astray] > 0)
        )
        astray = astray[is_astray]
    # One step changes a weight by a ratio of small whole numbers, so a close call there is a tie.
    if (close := np.flatnonzero((following > own * (1 - _CLOSE)) & (count > 0))).size:
        count[close] += low[close]._is_likelier(count[close] + 1, np.zeros(close.size))
    return np.asarray(count)

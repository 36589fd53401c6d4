"""The search for the least effect that an unconditional test accepts.

p(θ) jumps wherever a table joins or leaves the region, so it is not monotone, and the outermost
accepted values can be a narrow stretch of their own. The search therefore comes from the
domain's edge and passes a stretch only when a bound rules out all of it: the union of the regions
at its two ends, with each tail taken at the end where it is most probable. Where that is near α,
a stretch is cut short if some table would join the region and leave it again in between.
"""

import attrs
import numpy as np

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.method import Options
from fourfold.kernel.progress import track
from fourfold.numerics.regions import Regions
from fourfold.numerics.roots import find_root

_LOG_RATIO_EDGE = 60.0
_FINE = 1 / 64  # of a standard error: a stretch this short, with few jumps, is searched one by one
_HAIR = 1e-9  # of a standard error: the distance from a jump at which its two sides are taken
_CLOSE = 0.05  # of α: below this, no table that joins only briefly could make up the rest
_ACROSS = np.arange(-1, 8) / 6  # a stretch in six parts, and one more beyond each end
_CLOSER = np.linspace(-1, 1, 9)


def lower_limits(regions: Regions, a: Ints, c: Ints, options: Options) -> Floats:
    limits = np.full(len(a), -np.inf)
    bounded = np.flatnonzero((a > 0) | (not regions.is_ratio and c < regions.n2))
    step = max(1, 2**15 // (regions.n1 + regions.n2))
    for start in track(range(0, len(bounded), step)):
        some = bounded[start : start + step]
        limits[some] = _Search.starting(regions, a[some], c[some], options).run()
    return limits


def _union(first: Ints, second: Ints) -> Ints:
    union = np.minimum(first, second)
    union[:, 1:] = np.maximum(first[:, 1:], second[:, 1:])
    return union


@attrs.define
class _Search:
    """The lower limits of many tables, sought in step. Everything up to ``safe`` is rejected."""

    regions: Regions
    a: Ints
    c: Ints
    alpha: float
    edge: float
    spread: Floats
    near: Floats  # where the asymptotic statistic makes acceptance conceivable
    end: Floats
    safe: Floats
    steps: Ints

    @classmethod
    def starting(cls, regions: Regions, a: Ints, c: Ints, options: Options) -> "_Search":
        n1, n2 = regions.n1, regions.n2
        r1, r2 = (a + 1) / (n1 + 2), (c + 1) / (n2 + 2)
        if regions.is_ratio:
            edge, centre, estimate = _LOG_RATIO_EDGE, np.log(r1 / r2), np.log(a * n2 / (c * n1))
            spread = np.sqrt((1 - r1) / (a + 1) + (1 - r2) / (c + 1))
        else:
            edge, centre, estimate = 1 - 1e-13, r1 - r2, a / n1 - c / n2
            spread = np.sqrt(r1 * (1 - r1) / (n1 + 2) + r2 * (1 - r2) / (n2 + 2))
        # A two-tailed test accepts the estimate itself, so the search must not step over that.
        end = np.minimum(estimate if regions.tails == 2 else np.full(len(a), edge), edge)
        alpha, safe = options.alpha if regions.tails == 2 else options.tail, np.full(len(a), -edge)
        near = centre - (options.z + 1.5) * spread
        return cls(regions, a, c, alpha, edge, spread, near, end, safe, regions.steps(safe, a, c))

    def run(self) -> Floats:
        limits, live = np.full(len(self.a), np.nan), np.arange(len(self.a))
        stride = np.full(len(self.a), np.inf)
        while live.size:
            stop, steps = self._march(live, stride[live])
            stride[live] = np.maximum(2 * (stop - self.safe[live]), 100 * _HAIR * self.spread[live])
            limits[live] = self._settle(live, stop, steps)
            live = live[np.isnan(limits[live])]
        return np.where(abs(limits) < 10 * _HAIR * self.spread, 0.0, limits)

    def _march(self, problems: Ints, stride: Floats) -> tuple[Floats, Ints]:
        """Move ``safe`` up to a short stretch that the bound cannot rule out; give its far end."""
        stops, regions = np.empty(len(problems)), np.empty_like(self.steps[problems])
        live = np.arange(len(problems))
        while live.size:
            i = problems[live]
            safe, spread = self.safe[i], self.spread[i]
            ahead = np.maximum(self.near[i] - safe, (safe - self.near[i]) / 8)
            stride = np.minimum(stride, np.maximum(spread / 2, ahead))
            stop = np.minimum(safe + stride, self.end[i])
            stop, steps, is_clear = self._try(i, stop)
            changes = abs(steps - self.steps[i]).sum(axis=(1, 2))
            self.safe[i[is_clear]], self.steps[i[is_clear]] = stop[is_clear], steps[is_clear]
            stops[live], regions[live] = stop, steps
            finest = np.where(changes > 2, 100 * _HAIR, _FINE) * spread
            going = np.where(is_clear, stop < self.end[i], stop - safe > finest)
            stride = np.where(is_clear, 1.25 * stride, (stop - safe) / 3)[going]
            live = live[going]
        return stops, regions

    def _try(self, i: Ints, stop: Floats) -> tuple[Floats, Ints, Bools]:
        """A stretch's end, perhaps moved back; the region there; and whether it is all rejected."""
        steps = self.regions.steps(stop, self.a[i], self.c[i], self.steps[i])
        effects = np.column_stack([stop, self.safe[i]])
        bound = self.regions.greatest(_union(self.steps[i], steps), effects, self.alpha)
        is_close, is_short = bound > _CLOSE * self.alpha, stop - self.safe[i] <= self.spread[i]
        is_clear = (bound <= self.alpha) & (is_short | ~is_close)
        if (some := np.flatnonzero(is_clear & is_close)).size:
            visits = self._first_visit(i[some], stop[some], steps[some])
            if (cut := some[visits < stop[some]]).size:
                stop[cut], steps[cut], is_clear[cut] = self._try(
                    i[cut], visits[visits < stop[some]]
                )
        return stop, steps, is_clear

    def _first_visit(self, i: Ints, stop: Floats, steps: Ints) -> Floats:
        """A place where a table that is in neither end's region is in the region; else the stop."""
        outside = _union(self.steps[i], steps) - (np.arange(self.regions.tails) == 0)[:, np.newaxis]
        row, tail, c = np.nonzero((outside >= 0) & (outside <= self.regions.n1))
        tables = (outside[row, tail, c], c, tail, i[row])
        u = self.safe[i, np.newaxis] + (stop - self.safe[i])[:, np.newaxis] * _ACROSS
        u = np.clip(u, -self.edge, self.edge)
        bars = self.regions.bars(u, self.a[i, np.newaxis], self.c[i, np.newaxis])[row, :, tail]
        leads = self.regions.statistic(u[row], tables[0][:, np.newaxis], c[:, np.newaxis]) - bars
        leads *= 1 - 2 * tail[:, np.newaxis]
        middle, lower = leads[:, 1:-1], np.minimum(leads[:, :-2], leads[:, 2:])
        is_peak = middle > np.maximum(leads[:, :-2], leads[:, 2:])
        which, point = np.nonzero(is_peak & (middle + 2 * (middle - lower) >= 0))
        earliest = stop.copy()
        if which.size:
            visits = self._visits(
                u[row[which], point + 1], stop[row[which]], *(v[which] for v in tables)
            )
            np.fmin.at(earliest, row[which], visits)
        return earliest

    def _visits(self, u: Floats, stop: Floats, a: Ints, c: Ints, tail: Ints, owner: Ints) -> Floats:
        """Closing in on each table's peak near u: a place where it is in the region, or NaN."""
        safe, rows = self.safe[owner], np.arange(len(u))
        tables = [np.repeat(v, len(_CLOSER)) for v in (a, c, tail, owner)]
        for shrunk in range(7):
            reach = (stop - safe)[:, np.newaxis] / (6 * 4**shrunk)
            near = np.clip(
                u[:, np.newaxis] + reach * _CLOSER, safe[:, np.newaxis], stop[:, np.newaxis]
            )
            leads = self._lead(near.ravel(), *tables).reshape(near.shape)
            u = near[rows, leads.argmax(axis=1)]
        return np.where((leads.max(axis=1) > 0) & (u > safe), u, np.nan)

    def _lead(self, u: Floats, a: Ints, c: Ints, tail: Ints, owner: Ints) -> Floats:
        """How far each table is inside a tail of its owner's region; negative if outside."""
        bars = self.regions.bars(u, self.a[owner], self.c[owner])[np.arange(len(u)), tail]
        return np.asarray((self.regions.statistic(u, a, c) - bars) * (1 - 2 * tail))

    def _settle(self, i: Ints, stop: Floats, steps: Ints) -> Floats:
        """The limit, if it comes before or at the stretch's first jump; else NaN, moving on."""
        jump, hair = self._first_jump(i, stop, steps), _HAIR * self.spread[i]
        before, after = np.maximum(jump - hair, self.safe[i]), np.minimum(jump + hair, self.end[i])
        old, new = self.steps[i], self.regions.steps(after, self.a[i], self.c[i], self.steps[i])

        def excess(u: Floats, steps: Ints, versus: float | None = None) -> Floats:
            return self.regions.greatest(steps, np.column_stack([u, u]), versus) - self.alpha

        is_reached = (excess(after, _union(old, new), self.alpha) > 0) | (after >= self.end[i])
        limits = np.where(is_reached, jump, np.nan)
        if (smooth := np.flatnonzero(excess(before, old, self.alpha) > 0)).size:
            ends = self.safe[i[smooth]], before[smooth]
            limits[smooth] = find_root(excess, *ends, old[smooth], rtol=1e-10, atol=1e-13)
        self.safe[i], self.steps[i] = after, new
        return limits

    def _first_jump(self, i: Ints, stop: Floats, steps: Ints) -> Floats:
        """Where the region first changes on the way from ``safe`` to ``stop``."""
        old = self.steps[i]
        row, tail, c = np.nonzero(steps != old)
        a = old[row, tail, c] - (steps < old)[row, tail, c]
        jumps = stop.copy()
        if row.size:
            places = find_root(
                self._lead, self.safe[i[row]], stop[row], a, c, tail, i[row], atol=1e-14
            )
            np.fmin.at(jumps, row, places)
        return jumps

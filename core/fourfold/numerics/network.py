"""The network algorithm (Mehta and Patel 1983), vectorised, for sums over too many tables to list.

A table is a path through layers of nodes. Each arc has a probability and a whole-number value,
and the question is how probable it is that a path's values add up to less than a threshold.
Paths that meet at a node with the same value so far merge into one *state*, and a state is
settled as soon as no continuation can lift it to the threshold.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import attrs
import numpy as np

from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.method import OverBudgetError
from fourfold.kernel.progress import track

_MOST_STATES = 8_000_000  # held at once over all layers: about 600 MB while they are sorted
_PAIRS_AT_ONCE = 2**20
_STEPS_PER_NODE = 20


class Arcs(NamedTuple):
    """Arcs out of some nodes. ``parent`` indexes those nodes and ``child`` names the next ones.

    ``best`` and ``worst`` bound the sum of the values after the arc, and are exact in the last
    layer. ``settled`` is each node's probability of arcs left out because no state of that node
    can reach the threshold through them. ``steps`` is the work it took to find them.
    """

    parent: Ints
    child: Ints
    value: Ints
    probability: Floats
    best: Ints
    worst: Ints | None
    settled: Floats | float
    steps: int


class Network(Protocol):
    """Layers of nodes, each node named by an integer, starting from ``root``."""

    root: int
    layers: int

    def breadth(self, layer: int) -> float:
        """Roughly the most arcs that leave one node of the layer."""

    def arcs(self, layer: int, nodes: Ints, needed: Ints, allowance: float) -> Arcs:
        """The arcs out of nodes whose best states still need this much to reach the threshold."""


def spans(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Many ranges laid end to end: which range each element is from, and its value."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    offsets: Ints = starts - (np.cumsum(lengths, dtype=np.int64) - lengths)
    return owner, np.arange(len(owner)) + offsets[owner]


class _States:
    """The states of one layer, sorted by node and value so that a cut is one binary search."""

    def __init__(self, node: Ints, value: Ints, mass: Floats) -> None:
        self.nodes, place = _distinct(node)
        self._floor, self._span = int(value.min()), int(value.max() - value.min()) + 1
        self._bits = 62 - len(self.nodes).bit_length()
        self._shift = max(0, (self._span + 1).bit_length() - self._bits + 1)
        keys = self._keys(place, value)
        order = np.argsort(keys)
        keys, value = keys[order], value[order]
        firsts = np.flatnonzero(np.r_[True, (keys[1:] != keys[:-1]) | (value[1:] != value[:-1])])
        self.keys, self.value = keys[firsts], value[firsts]
        self.mass = np.add.reduceat(mass[order], firsts)
        self.edges = np.searchsorted(self.keys, np.arange(len(self.nodes) + 1) << self._bits)

    @functools.cached_property
    def _sums(self) -> Floats:
        """Each node has its own running sum, from 0: one long sum would drown the tiny masses.

        This is a loop over the nodes, so it waits until the walk has paid for them.
        """
        sums = np.insert(self.mass, self.edges[:-1], 0.0)
        for start, stop in itertools.pairwise((self.edges + np.arange(len(self.edges))).tolist()):
            np.add.accumulate(sums[start:stop], out=sums[start:stop])
        return sums

    def _keys(self, place: Ints, value: Ints) -> Ints:
        coarse = (
            np.clip(value - self._floor, -1, self._span + (1 << self._shift)) >> self._shift
        ) + 1
        return np.asarray((place << self._bits) + coarse)

    def cut(self, place: Ints, value: Ints, *, past_ties: bool = False) -> Ints:
        """The position of each node's first state that reaches, or passes, the value."""
        return np.searchsorted(self.keys, self._keys(place, value) + past_ties)

    def is_tied(self, place: Ints, value: Ints, cut: Ints) -> Ints:
        """Which of the cuts fall on a state equal to the value."""
        return np.flatnonzero(self.keys.take(cut, mode="clip") == self._keys(place, value))

    def mass_before(self, place: Ints, cut: Ints) -> Floats:
        return np.asarray(self._sums[cut + place])


def _distinct(names: Ints) -> tuple[Ints, Ints]:
    """``np.unique`` with its inverse, without a sort when the names are dense."""
    if names.max() > 8 * len(names):
        return np.unique(names, return_inverse=True)
    present = np.zeros(names.max() + 1, dtype=bool)
    present[names] = True
    return np.flatnonzero(present), (present.cumsum() - 1)[names]


@attrs.define
class _Walk:
    network: Network
    threshold: int
    allowance: float
    below: float = 0.0
    tied: float = 0.0

    def spend(self, steps: float) -> None:
        self.allowance -= steps
        if self.allowance < 0:
            raise OverBudgetError

    def advance(self, layer: int, states: _States) -> Iterator[_States]:
        """Settle what can be settled, and yield the next layer's states in bounded lots."""
        self.spend(_STEPS_PER_NODE * len(states.nodes))
        held: list[tuple[Ints, Ints, Floats]] = []
        step, allowance = max(1, int(2**18 / self.network.breadth(layer))), self.allowance
        for first in track(range(0, len(states.nodes), step)):
            if (allowance - self.allowance) * len(states.nodes) > 4 * allowance * first:
                raise OverBudgetError  # at this pace the layer alone would need far more
            places = np.arange(first, min(first + step, len(states.nodes)))
            for lot in self._follow(layer, states, places):
                held.append(lot)
                if sum(len(part[0]) for part in held) > _MOST_STATES / self.network.layers:
                    yield _merged(held)
        if held:
            yield _merged(held)

    def _follow(
        self, layer: int, states: _States, places: Ints
    ) -> Iterator[tuple[Ints, Ints, Floats]]:
        ends = states.edges[places + 1]
        needed = self.threshold - states.value[ends - 1]
        arcs = self.network.arcs(layer, states.nodes[places], needed, self.allowance)
        self.spend(arcs.steps)
        place, wanted = places[arcs.parent], self.threshold - arcs.value - arcs.best
        cut = states.cut(place, wanted)
        self.below += float((states.mass_before(places, ends) * arcs.settled).sum())
        self.below += float((states.mass_before(place, cut) * arcs.probability).sum())
        if layer == self.network.layers - 1:
            tied = states.is_tied(place, wanted, cut)
            stop = states.cut(place[tied], wanted[tied], past_ties=True)
            arc, state = spans(cut[tied], stop - cut[tied])
            self.tied += float((arcs.probability[tied[arc]] * states.mass[state]).sum())
            return
        stop = ends[arcs.parent]
        if arcs.worst is not None:
            stop = states.cut(place, self.threshold - arcs.value - arcs.worst, past_ties=True)
        self.spend(pairs := int((lengths := stop - cut).sum()))
        splits = np.searchsorted(lengths.cumsum(), np.arange(_PAIRS_AT_ONCE, pairs, _PAIRS_AT_ONCE))
        for some in np.split(np.arange(len(lengths)), splits):
            arc, state = spans(cut[some], lengths[some])
            if (arc := some[arc]).size:
                value = arcs.value[arc] + states.value[state]
                yield arcs.child[arc], value, arcs.probability[arc] * states.mass[state]


def _merged(held: list[tuple[Ints, Ints, Floats]]) -> _States:
    node, value, mass = (np.concatenate(column) for column in zip(*held, strict=True))
    held.clear()
    return _States(node, value, mass)


def mass_below(network: Network, threshold: int, budget: float) -> tuple[float, float]:
    """The probabilities that a path's value is below, and equal to, the threshold.

    Raises ``OverBudgetError`` rather than take more than ``budget`` steps.
    """
    walk = _Walk(network, threshold, budget)
    start = _States(np.array([network.root]), np.zeros(1, dtype=np.int64), np.ones(1))
    stack = [walk.advance(0, start)]
    while stack:
        if (states := next(stack[-1], None)) is None:
            stack.pop()
        else:
            stack.append(walk.advance(len(stack), states))
    return walk.below, walk.tied

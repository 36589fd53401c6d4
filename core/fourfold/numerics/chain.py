"""The network of independent counts with a fixed sum: multinomial, trend and Zelen's tests."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fourfold.kernel.counts import Floats, Ints
from fourfold.kernel.method import OverBudgetError
from fourfold.numerics.mass import reach
from fourfold.numerics.network import Arcs, spans

_PRODUCTS_PER_STEP = 200  # a convolution's multiplications are far cheaper than a network's steps


class Link(NamedTuple):
    """One count: its possible values from ``first`` up, with a weight and a value for each.

    The values must be concave in the count.
    """

    first: int
    log_weight: Floats
    value: Ints


class Chain:
    """Counts drawn one after another, given their total. A node is what is left of the total.

    Weights should be tilted so that the total is a likely one; outcomes whose weight is below
    e^−depth of their link's largest are left out.
    """

    def __init__(self, links: Sequence[Link], total: int, depth: float, budget: float) -> None:
        self._links = sorted((_trimmed(link, depth) for link in links), key=lambda k: len(k.value))
        self.root = total - sum(link.first for link in self._links)
        self.layers = len(links) - 1
        widths = np.array([len(link.value) for link in self._links[::-1]], dtype=float)
        if (widths.cumsum()[:-1] * (1 + widths[1:] / _PRODUCTS_PER_STEP)).sum() > budget:
            raise OverBudgetError
        self._weights = [np.exp(link.log_weight) for link in self._links]
        self._totals, self._best = [self._weights[-1]], [self._links[-1].value]
        for link, weights in zip(self._links[-2:0:-1], self._weights[-2:0:-1], strict=True):
            self._totals.append(np.convolve(self._totals[-1], weights / weights.sum()))
            self._best.append(_best_sum(self._best[-1], link.value))
        self._worst = [self._links[-1].value]
        if is_linear := all((np.diff(link.value, 2) == 0).all() for link in self._links):
            for link in self._links[-2:0:-1]:
                self._worst.append(-_best_sum(-self._worst[-1], -link.value))
        self._has_worst = is_linear

    def breadth(self, layer: int) -> float:
        return len(self._weights[layer])

    def arcs(self, layer: int, nodes: Ints, needed: Ints, allowance: float) -> Arcs:
        weights, after = self._weights[layer], self.layers - 1 - layer
        least = np.maximum(nodes - (len(self._totals[after]) - 1), 0)
        lengths = np.maximum(np.minimum(nodes, len(weights) - 1) - least + 1, 0)
        parent, count = spans(least, lengths)
        child = nodes[parent] - count
        mass = weights[count] * self._totals[after][child]
        probability = mass / np.maximum(np.bincount(parent, mass, len(nodes)), 5e-324)[parent]
        worst = self._worst[after][child] if self._has_worst else None
        value, best = self._links[layer].value[count], self._best[after][child]
        return Arcs(parent, child, value, probability, best, worst, 0.0, len(parent))


def _trimmed(link: Link, depth: float) -> Link:
    logs = link.log_weight - link.log_weight.max()
    kept = np.flatnonzero(logs >= -min(depth, 740))
    return Link(link.first + int(kept[0]), logs[kept], link.value[kept])


def _best_sum(first: Ints, second: Ints) -> Ints:
    """The largest first[i] + second[j] for each i + j: for concave rows, steepest steps first."""
    steps = np.sort(np.concatenate([np.diff(first), np.diff(second)]))[::-1]
    return np.concatenate([[first[0] + second[0]], steps]).cumsum()


def likely_counts(mean: float, variance: float, depth: float, most: int, budget: float) -> Ints:
    """The counts in 0…``most`` outside which a binomial or Poisson has mass under e^−depth."""
    half = float(reach(variance, min(depth, 750)))
    first, last = max(0, math.floor(mean - half)), min(most, math.ceil(mean + half))
    if last - first > min(budget / 50, 2e6):
        raise OverBudgetError
    return np.arange(first, last + 1)

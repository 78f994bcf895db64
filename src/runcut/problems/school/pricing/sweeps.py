"""Rounded capacity cuts on regions of a plain shape, found by sweeping outward from each stop.

A minimum cut hugs the LP's solution, which then evades it by way of the next unused stop, and hundreds of rounds pass
before the cuts add up to the obvious ones. So the regions are also tried that a ranking of the stops gives: by distance
from a centre, less some share of the distance from the school. With no share they are discs, and with all of it they
are the stops behind the centre as seen from the school.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column, Floats
from runcut.exact.routes.flow import Flow, entering
from runcut.problems.school.pricing.graph import StopGraph

# These were chosen by trial, on schools whose stops are their students' homes.
_SHARES = (0.0, 0.5, 0.9)
_MOST_CELLS = 100_000  # Centres times stops.
_MOST_CUTS = 40  # In one round.
_WORTH_ADDING = 0.02  # The shortfall in buses.
_ALIKE = 0.7  # Of two regions that share more than this of their stops, only one is added in a round.


class Sweeps:
    """The separator for one `graph`."""

    def __init__(self, graph: StopGraph) -> None:
        self._graph, network = graph, graph.network
        apart = network.cost[1:, 1:] + network.cost[1:, 1:].T
        centres = np.unique(
            np.linspace(0, network.stops - 1, _MOST_CELLS // network.stops + 1).astype(np.intp)
        )
        keys = [apart[centres] - 2 * share * network.cost[1:, 0] for share in _SHARES]
        order = np.vstack([*keys, -network.cost[1:, 0]]).argsort(axis=1, kind="stable")
        # By ranking and node, the first region that has the node. No region has the school.
        self._ranks = np.column_stack([np.full(len(order), network.stops), order.argsort(axis=1)])
        students = np.zeros(self._ranks.shape)
        for stops, size in zip(network.members, network.sizes.tolist(), strict=True):
            students[np.arange(len(order)), self._ranks[:, stops].max(axis=1)] += size
        students = students[:, :-1].cumsum(axis=1)
        self._buses = np.ceil(students / network.capacity - 1e-9)

    def __call__(self, columns: Sequence[Column], values: Floats) -> list[Flow]:
        flow = self._graph.batch(columns).flow(values)
        tails, heads = np.nonzero(flow)
        first, end = self._ranks[:, heads], np.maximum(self._ranks[:, heads], self._ranks[:, tails])
        entries = self._by_region(first, flow[tails, heads]) - self._by_region(end, flow[tails, heads])
        depth = (self._buses - entries - _WORTH_ADDING) / np.sqrt(self._buses.clip(1))
        # Of equally deep regions the middle one leaves the LP the least room on either side.
        deepest = depth >= depth.max(axis=1, keepdims=True) - 1e-6
        counts = deepest.cumsum(axis=1)
        regions = (2 * counts >= counts[:, -1:]).argmax(axis=1)
        depths = depth.max(axis=1)
        rankings = np.argsort(-depths, kind="stable")[: np.count_nonzero(depths > 0)]
        inside = self._ranks[rankings] <= regions[rankings, None]
        cuts: list[Flow] = []
        while len(rankings) and len(cuts) < _MOST_CUTS:
            buses = int(self._buses[rankings[0], regions[rankings[0]]])
            cuts.append(Flow(self._graph, entering(self._graph, np.flatnonzero(inside[0])), buses))
            differs = (inside & inside[0]).sum(axis=1) <= _ALIKE * (inside | inside[0]).sum(axis=1)
            rankings, inside = rankings[differs], inside[differs]
        return cuts

    def _by_region(self, first: NDArray[np.intp], weights: Floats) -> Floats:
        """By ranking and region, the sum of the `weights` of the items whose `first` region is no later."""
        rankings, width = self._ranks.shape
        cells = (first + width * np.arange(rankings)[:, None]).ravel()
        sums = np.bincount(cells, np.tile(weights, rankings), rankings * width).reshape(rankings, width)
        return sums[:, :-1].cumsum(axis=1)

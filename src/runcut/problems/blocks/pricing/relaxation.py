"""Relaxes a network to one flow, by ignoring energy, quotas, and that a bus must return to its own depot.

A link costs what it does for its cheapest fleet, so if the network is whole, no blocks for all its trips cost less
than the flow. The flow's chains are also a start for annealing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.flow import Flow, chains_by
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.blocks.pricing.network import NO_TRIP, Network, Nodes
from runcut.run.budget import Budget

_NEIGHBOURS = 8  # The links from each trip along which the ALNS looks for related blocks.


@dataclass(frozen=True, eq=False)
class FlowRelaxation:
    """The relaxation of a network. `out` and `home` are the least costs, by fleet and row, of a first and last arc."""

    network: Network
    out: Floats
    home: Floats

    @staticmethod
    def of(network: Network) -> "FlowRelaxation":
        (before, after), (tail, head, _, cost, _) = network.ends, network.arcs
        out, home = np.full((2, network.fleets, len(network)), np.inf)
        depot = np.flatnonzero((before == NO_TRIP) != (after == NO_TRIP))
        for ends, rows, node in ((out, after, tail), (home, before, head)):
            own = depot[(rows[depot] != NO_TRIP) & ~network.on_line[node[depot]]]
            np.minimum.at(ends, (network.fleet[node[own]], rows[own]), cost[own])
        return FlowRelaxation(network, out, home)

    @cached_property
    def flow(self) -> Flow:
        # Where there is no arc, any cost will do for a bound.
        flow = Flow(_finite(self.out.min(axis=0)), _finite(self.home.min(axis=0)))
        flow.link(*self._links)
        network = self.network
        (before, after), (tail, head, _, cost, _) = network.ends, network.arcs
        exits = np.flatnonzero(network.on_line[tail] & (after != NO_TRIP))
        exits, entries = (
            exits[np.argsort(tail[exits])],
            np.flatnonzero(network.on_line[head] & (before != NO_TRIP)),
        )
        line, at = network.fleet[tail[exits]], np.searchsorted(tail[exits], head[entries])
        onward = np.append(line, -1)[at] == network.fleet[head[entries]]
        entries = entries[onward]
        flow.wait(line, (after[exits], cost[exits]), (before[entries], cost[entries]), at[onward])
        return flow

    def chains(self, budget: Budget | None = None) -> tuple[list[list[int]], float]:
        """The cheapest chains of rows, and their cost."""
        solution = self.flow.cheapest(budget)
        return chains_by(solution.follower), solution.cost

    def near(self) -> tuple[Nodes, Nodes]:
        """The rows before and after a few cheap and early links from each row."""
        before, after, cost = self._links
        order = np.lexsort((after, cost, before))
        order = order[np.arange(len(order)) - np.searchsorted(before[order], before[order]) < _NEIGHBOURS]
        return before[order], after[order]

    @cached_property
    def _links(self) -> tuple[Nodes, Nodes, Floats]:
        """The rows before and after each direct link, and its cost. Links that fleets share count once."""
        network, (before, after) = self.network, self.network.ends
        linking, kinds = (before != NO_TRIP) & (after != NO_TRIP), list[tuple[Ints, Floats]]()
        for source, end in zip(network.first, network.first[1:], strict=False):
            own = np.flatnonzero(linking & (source <= network.arcs.tail) & (network.arcs.tail < end))
            if kinds and all(np.array_equal(rows[own], rows[kinds[-1][0]]) for rows in network.ends):
                np.minimum(kinds[-1][1], network.arcs.cost[own], out=kinds[-1][1])
            else:
                kinds.append((own, network.arcs.cost[own]))
        arcs, costs = map(np.concatenate, zip(*kinds, strict=True))
        return before[arcs], after[arcs], costs


def _finite(costs: Floats) -> Floats:
    return np.where(np.isfinite(costs), costs, costs[np.isfinite(costs)].max(initial=0))

"""Blocks with no regard to energy, quotas or a bus's own depot, which are an assignment problem."""

from dataclasses import dataclass

import numpy as np

from runcut.exact.blocks.links import Ints
from runcut.exact.blocks.network import NO_TRIP, Network
from runcut.exact.model import Flags, Floats

_NEIGHBOURS = 8


@dataclass(frozen=True, slots=True, eq=False)
class Cheapest:
    """The least costs by row: of each fleet's first and last arcs, and of any fleet's links."""

    out: Floats
    home: Floats
    link: Floats

    @staticmethod
    def of(network: Network) -> "Cheapest":
        count, line, (before, after) = len(network), network.on_line, network.ends
        tail, head, _, cost, _ = network.arcs
        # The last row and column stand for the depot.
        least = np.full((count + 1) ** 2, np.inf)
        np.minimum.at(least, before % (count + 1) * np.int64(count + 1) + after % (count + 1), cost)
        link = least.reshape(count + 1, -1)[:count, :count]
        out, home = np.full((2, network.fleets, count), np.inf)
        depot = np.flatnonzero((before == NO_TRIP) != (after == NO_TRIP))
        for fleet in range(network.fleets):
            own = depot[network.fleet[tail[depot]] == fleet]
            for ends, rows, node in ((out, after, tail), (home, before, head)):
                chosen = own[(rows[own] != NO_TRIP) & ~line[node[own]]]
                np.minimum.at(ends[fleet], rows[chosen], cost[chosen])
            exits = own[line[tail[own]]]
            joins, entry = np.full(count, len(line)), np.full(count, np.inf)
            entries = own[line[head[own]]]
            np.minimum.at(joins, before[entries], head[entries])
            np.minimum.at(entry, before[entries], cost[entries])
            leaves, exit_ = np.full(count, -1), np.full(count, np.inf)
            leaves[after[exits]], exit_[after[exits]] = tail[exits], cost[exits]
            if len(exits):
                np.minimum(link, entry[:, None] + exit_, out=link, where=joins[:, None] <= leaves)
        return Cheapest(out, home, link)

    def least_buses(self) -> int:
        """It is several times quicker than scipy's matching, on links as dense as these."""
        unlinked = np.isinf(self.link)
        return int(unlinked[_assigned(unlinked)].sum())

    def followers(self) -> Ints:
        """For each row, a few that can follow it cheaply and soon. With too few, others fill in."""
        count = len(self.link)
        few = min(_NEIGHBOURS, count)
        return np.argpartition(self.link + 1e-9 * np.arange(count), few - 1, axis=1)[:, :few]

    def chains(self) -> tuple[list[list[int]], float]:
        """The cheapest chains of rows, and their cost."""
        # Where there is no arc, any cost will do for a bound.
        out, home = (_finite(ends.min(axis=0)) for ends in (self.out, self.home))
        extra = np.minimum(self.link - home[:, None] - out, 0)
        rows, follower = _assigned(extra)
        saved = extra[rows, follower]
        links = dict(zip(rows[saved < 0].tolist(), follower[saved < 0].tolist(), strict=True))
        chains = [[first] for first in np.setdiff1d(rows, follower[saved < 0]).tolist()]
        for chain in chains:
            while chain[-1] in links:
                chain.append(links[chain[-1]])
        return chains, float(out.sum() + home.sum() + saved.sum())


def _assigned(costs: Floats | Flags) -> tuple[Ints, Ints]:
    from scipy.optimize import linear_sum_assignment  # It is slow to import.

    return linear_sum_assignment(costs)


def _finite(costs: Floats) -> Floats:
    return np.where(np.isfinite(costs), costs, costs[np.isfinite(costs)].max(initial=0))

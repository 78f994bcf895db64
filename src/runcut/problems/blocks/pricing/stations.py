"""The ways between the nodes of a `wen` file: straight, or by one or more charging stations.

In such a file one number is an arc's cost, its minutes and its energy. Between stations a bus takes a shortest path
(Floyd-Warshall) whose legs a full battery can drive. A way's number encodes its first and last station.
"""

import numpy as np

from runcut.problems.blocks.model.network import Electric, NetworkProblem
from runcut.problems.blocks.pricing.battery import LEEWAY
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.blocks.pricing.network import DIRECT, VIA_STATIONS, Arcs, arcs


class Stations:
    """Charging is equally fast everywhere, so of a row of stations only the first and the last count."""

    def __init__(self, problem: NetworkProblem, bus: Electric) -> None:
        self._problem, self._bus = problem, bus
        self._nodes = nodes = np.arange(problem.depots, problem.first_trip)
        across = problem.arcs[np.ix_(nodes, nodes)]
        across[across > bus.battery * (1 + LEEWAY)] = np.inf
        np.fill_diagonal(across, 0)
        self._next = np.tile(np.arange(len(nodes)), (len(nodes), 1))
        for via in range(len(nodes)):
            longer = across[:, via, None] + across[via]
            shorter = longer < across - LEEWAY
            across, self._next = (
                np.where(shorter, longer, across),
                np.where(shorter, self._next[:, [via]], self._next),
            )
        self._across = across
        # No bus has more at a node's end: it came from somewhere, and was at best full there.
        others = np.where(np.eye(len(problem.arcs), dtype=bool), np.inf, problem.arcs)
        came = others + np.where(np.arange(len(others)) < problem.first_trip, 0, bus.energy)[:, None]
        self._most = bus.battery - came.min(axis=0) - bus.energy
        self._most[: problem.first_trip] = bus.battery

    def visits(self, way: int) -> list[int]:
        """The nodes of the stations that a way calls at, in order."""
        if way == DIRECT:
            return []
        here, last = divmod(way - VIA_STATIONS, len(self._nodes))
        stations = [here]
        while stations[-1] != last:
            stations.append(int(self._next[stations[-1], last]))
        return list(self._nodes[stations].tolist())

    def ways(self, tails: Ints, heads: Ints) -> Arcs:
        """For each pair, the ways that no other beats in cost, need and charge on arrival."""
        problem, bus, nodes = self._problem, self._bus, self._nodes
        at_depot = np.minimum(tails, heads) < problem.depots
        gap = np.where(at_depot, np.inf, bus.start[heads] - bus.end[tails])
        tails, heads, gap = tails[gap >= 0], heads[gap >= 0], gap[gap >= 0, None]
        into, out = problem.arcs[np.ix_(tails, nodes)], problem.arcs[np.ix_(nodes, heads)].T
        first, last = np.nonzero(self._useful_pairs(problem.arcs[np.ix_(np.unique(tails), nodes)]))
        straight = problem.arcs[tails, heads][:, None]
        # By pair and way, the straight one first.
        cost = np.hstack([straight, into[:, first] + self._across[first, last] + out[:, last]])
        need, after_last = np.hstack([straight, into[:, first]]), np.hstack([straight, out[:, last]])
        cost[~np.isfinite(cost) | (cost > gap + LEEWAY)] = np.inf
        driven = np.where(np.isfinite(cost), cost, 0)
        gain = np.minimum((gap - driven) / bus.minutes_per_unit - driven, bus.battery)
        gain[:, 0] = -driven[:, 0]
        most = self._most[tails, None]
        cap, need = np.minimum(bus.battery - after_last, most + gain), np.maximum(need, -gain)
        cost[need > most + LEEWAY * bus.battery] = np.inf

        pairs, left, kept = np.arange(len(tails)), cost.copy(), np.zeros(cost.shape, dtype=bool)
        while len(pairs := pairs[np.isfinite(left[pairs]).any(axis=1)]):
            best = pairs, left[pairs].argmin(axis=1)
            kept[best] = True
            beaten = need[pairs] >= need[best][:, None]
            beaten &= (gain[pairs] <= gain[best][:, None]) & (cap[pairs] <= cap[best][:, None])
            left[pairs] = np.where(beaten, np.inf, left[pairs])

        pair, way = np.nonzero(kept)
        tails, heads = tails[pair], heads[pair]
        trip = np.where(heads < problem.depots, 0, bus.energy[heads])
        need, gain, cap = need[kept], gain[kept] - trip, cap[kept] - trip
        leaving = tails < problem.depots
        charge = np.where(leaving, 0, need), np.where(leaving, cap, gain), cap
        names = np.r_[DIRECT, VIA_STATIONS + first * len(nodes) + last]
        return arcs(tails, heads, names[way], cost[kept], [part / bus.battery for part in charge])

    def _useful_pairs(self, into: np.ndarray) -> np.ndarray:
        """By first and last station, whether a way through both can beat going straight to the last.

        It can if, from some tail, the first is nearer or the way through it is shorter. `into` has the costs by tail
        and station.
        """
        nearer = into[:, :, None] < into[:, None, :]
        shorter = into[:, :, None] + self._across < into[:, None, :]
        return np.asarray((nearer | shorter).any(axis=0) | np.eye(len(self._nodes), dtype=bool))

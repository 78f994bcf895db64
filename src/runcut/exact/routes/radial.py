"""A bound from how far the loads must be carried. It takes no LP, and is tight where routes are many and short."""

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Floats


def least_round_trips(cost: Floats) -> Floats:
    """No route through a node is shorter. The shortest way there or back may pass other nodes."""
    return _shortest_ways(cost) + _shortest_ways(cost.T)


def radial_bound(round_trips: Floats, loads: NDArray[np.integer], capacity: int) -> float:
    """The loads that lie beyond any distance fill so many vehicles, and each of those goes that far."""
    order = np.argsort(-round_trips)
    vehicles = np.maximum(1, -(-np.cumsum(loads[order], dtype=np.int64) // max(capacity, 1)))
    return float(round_trips[order] @ np.diff(vehicles, prepend=0)) * (1 - 1e-12)


def _shortest_ways(cost: Floats) -> Floats:
    """From node 0, by Dijkstra's method."""
    ways, settled = np.array(cost[0], dtype=np.float64), np.zeros(len(cost))
    for _ in cost:
        node = np.argmin(ways + settled)
        settled[node] = np.inf
        np.minimum(ways, ways[node] + cost[node], out=ways)
    return ways

"""The radial bound on capacitated routing, from how far the loads must be carried.

For any length, the loads whose round trip is at least that long fill some number of vehicles, and each of those
drives at least that far. Adding this up over all lengths bounds the total. It takes no LP, and is strongest where
routes are many and short.
"""

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Floats


def least_round_trips(cost: Floats) -> Floats:
    """For each node, the least `cost` of a route through it. The way there or back may pass other nodes."""
    return _shortest_ways(cost) + _shortest_ways(cost.T)


def radial_bound(round_trips: Floats, loads: NDArray[np.integer], capacity: int) -> float:
    """No plan that carries all the loads costs less.

    Args:
        round_trips: For each load, the least cost of a route that serves it.
        loads: Their sizes.
        capacity: That of one vehicle, in the same unit.
    """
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

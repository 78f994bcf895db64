"""Finds which stops a bus can use at all, by Bellman-Ford on the ride to the school with one more stop in each pass.

The ride from a stop is no longer than that from the stops before it, so a stop is on some legal route just if a
legal route starts there.
"""

import numpy as np

from runcut.problems.school.model.network import Network, Stops


def minimal_routes(network: Network) -> list[Stops]:
    """For each node, a legal route of the fewest stops that starts there; empty if no legal route has it.

    Where distances break the triangle inequality, a stop may be near enough to the school only by way of others.
    """
    ride = network.cost[:, 0].copy()
    shortest: list[Stops] = [(), *((stop,) for stop in range(1, len(ride)))]
    legal = [
        route if length <= network.longest_ride else () for route, length in zip(shortest, ride, strict=True)
    ]
    for _ in range(network.most_stops - 1 if not all(legal[1:]) else 0):
        through = network.cost + ride
        nexts, rides = through.argmin(axis=1), through.min(axis=1)
        shorter = np.flatnonzero(rides < ride * (1 - 1e-13)).tolist()
        if not shorter:
            break
        for stop, route in [(stop, (stop, *shortest[nexts[stop]])) for stop in shorter]:
            ride[stop], shortest[stop] = rides[stop], route
            if not legal[stop] and ride[stop] <= network.longest_ride:
                legal[stop] = route
    return legal

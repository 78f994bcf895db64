"""Which stops a bus can use at all."""

import numpy as np

from runcut.problems.school.model.network import Network, Stops


def legal_ways(network: Network) -> list[Stops]:
    """For each node, a legal route of the fewest stops that starts there; empty if no legal route has it.

    Where distances break the triangle inequality, a stop may be near the school only by way of others.
    """
    ride = network.cost[:, 0].copy()
    shortest: list[Stops] = [(), *((stop,) for stop in range(1, len(ride)))]
    legal = [
        way if length <= network.longest_ride else () for way, length in zip(shortest, ride, strict=True)
    ]
    for _ in range(network.most_stops - 1 if not all(legal[1:]) else 0):
        through = network.cost + ride
        nexts, rides = through.argmin(axis=1), through.min(axis=1)
        shorter = np.flatnonzero(rides < ride * (1 - 1e-13)).tolist()
        if not shorter:
            break
        for stop, way in [(stop, (stop, *shortest[nexts[stop]])) for stop in shorter]:
            ride[stop], shortest[stop] = rides[stop], way
            if not legal[stop] and ride[stop] <= network.longest_ride:
                legal[stop] = way
    return legal

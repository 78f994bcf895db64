"""What the operators of all routing problems share: rankings for removal, and parts for exact repairs.

Routes start and end at node 0, which they do not list. `cost` is a matrix, by the node left and the node entered.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from runcut.alns.routing import Routing, Stops
from runcut.exact.model import Column, Floats
from runcut.exact.routes.graph import round_trip, stops_of


@dataclass(frozen=True, slots=True)
class Removed:
    """What a destroy operator hands to a repair: a plan, and the stops to take out of it."""

    routing: Routing
    stops: list[int]


def by_detour(cost: Floats, routes: Sequence[Stops], stops: Sequence[int]) -> list[int]:
    """The `stops`, those first whose removal from the `routes` would save most."""
    tour = np.fromiter(chain([0], *((*route, 0) for route in routes)), np.intp)
    before, at, after = tour[:-2], tour[1:-1], tour[2:]
    detours = np.zeros(len(cost))
    detours[at] = cost[before, at] + cost[at, after] - cost[before, after]
    return sorted(stops, key=(-detours).tolist().__getitem__)


def distances_around(cost: Floats, centre: int) -> list[float]:
    """The cost of going from the `centre` to each node and back."""
    apart: list[float] = (cost[centre] + cost[:, centre]).tolist()
    return apart


def nearest_first(cost: Floats, routes: Sequence[Stops], centre: int) -> list[Stops]:
    """The `routes`, in the order of how near to the `centre` they come."""
    apart = distances_around(cost, centre)
    return sorted(routes, key=lambda route: min(map(apart.__getitem__, route)))


class RoutePart:
    """Some `stops`, numbered anew as a small problem for an exact repair, while the `kept` routes stay as they are.

    Attributes:
        nodes: For each node of the part, its number in the whole problem.
    """

    def __init__(self, cost: Floats, stops: Iterable[int], kept: Sequence[Stops]) -> None:
        self.nodes, self.kept = [0, *sorted(stops)], kept
        self._numbers = {node: number for number, node in enumerate(self.nodes)}
        self._cost = cost[np.ix_(self.nodes, self.nodes)]

    def column(self, route: Stops) -> Column:
        """The part's column for a `route` that is given in the whole problem's numbers."""
        return round_trip(self._cost, [self._numbers[stop] for stop in route])

    def inside(self, routes: Iterable[Stops]) -> Iterable[Stops]:
        """Those of the `routes` that visit only the part's stops."""
        return filter(frozenset(self.nodes).issuperset, routes)

    def routes(self, columns: Iterable[Column]) -> list[Stops]:
        """The whole plan: the kept routes, and those of the part's `columns`."""
        return [*self.kept, *(tuple(self.nodes[stop] for stop in stops_of(column)) for column in columns)]

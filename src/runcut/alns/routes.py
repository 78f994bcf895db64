"""What the operators of school and truck routes share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from runcut.construct.routes import Routing, Stops
from runcut.exact.model import Column, Floats
from runcut.exact.routes.graph import round_trip, stops_of


@dataclass(frozen=True, slots=True)
class Removed:
    routing: Routing
    stops: list[int]


def by_detour(cost: Floats, routes: Sequence[Stops], stops: Sequence[int]) -> list[int]:
    """Those first whose route would be shortened most without them."""
    tour = np.fromiter(chain([0], *((*route, 0) for route in routes)), np.intp)
    before, at, after = tour[:-2], tour[1:-1], tour[2:]
    detours = np.zeros(len(cost))
    detours[at] = cost[before, at] + cost[at, after] - cost[before, after]
    return sorted(stops, key=(-detours).tolist().__getitem__)


def distances_around(cost: Floats, centre: int) -> list[float]:
    """To each node and back."""
    apart: list[float] = (cost[centre] + cost[:, centre]).tolist()
    return apart


def nearest_first(cost: Floats, routes: Sequence[Stops], centre: int) -> list[Stops]:
    apart = distances_around(cost, centre)
    return sorted(routes, key=lambda route: min(map(apart.__getitem__, route)))


class RoutePart:
    """Some stops, numbered anew as a small problem for the exact repairs. The `kept` routes stay."""

    def __init__(self, cost: Floats, stops: Iterable[int], kept: Sequence[Stops]) -> None:
        self.nodes, self.kept = [0, *sorted(stops)], kept
        self._numbers = {node: number for number, node in enumerate(self.nodes)}
        self._cost = cost[np.ix_(self.nodes, self.nodes)]

    def column(self, route: Stops) -> Column:
        return round_trip(self._cost, [self._numbers[stop] for stop in route])

    def inside(self, routes: Iterable[Stops]) -> Iterable[Stops]:
        """Those that keep to the part's stops."""
        return filter(frozenset(self.nodes).issuperset, routes)

    def routes(self, columns: Iterable[Column]) -> list[Stops]:
        """The whole plan, with these in place of the routes that were not kept."""
        return [*self.kept, *(tuple(self.nodes[stop] for stop in stops_of(column)) for column in columns)]

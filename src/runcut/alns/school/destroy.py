"""Which stops an iteration closes."""

from dataclasses import dataclass

import numpy as np

from runcut.alns.picking import pick_ranked
from runcut.alns.search import Attempt
from runcut.construct.school.router import Routing
from runcut.instances.school.network import Network
from runcut.instances.school.search import SchoolDestroy


@dataclass(frozen=True, slots=True)
class Removed:
    routing: Routing
    stops: list[int]


class Removal:
    def __init__(self, network: Network, settings: SchoolDestroy) -> None:
        self._cost, self._settings = network.cost, settings
        self._apart = network.cost + network.cost.T

    def random_stops(self, routing: Routing, attempt: Attempt) -> Removed:
        stops = _open_stops(routing)
        return Removed(routing, attempt.random.sample(stops, min(self._count(attempt), len(stops))))

    def worst_stops(self, routing: Routing, attempt: Attempt) -> Removed:
        """Those that take the longest detours."""
        tour = np.array([0, *(node for route in routing.routes for node in (*route, 0))])
        before, stops, after = tour[:-2], tour[1:-1], tour[2:]
        detours = self._cost[before, stops] + self._cost[stops, after] - self._cost[before, after]
        ranking = stops[np.argsort(-detours, kind="stable")]
        return self._pick(routing, ranking[ranking > 0].tolist(), attempt)

    def related_stops(self, routing: Routing, attempt: Attempt) -> Removed:
        """Those near a random one."""
        return self._pick(routing, self._around_a_stop(routing, attempt), attempt)

    def related_routes(self, routing: Routing, attempt: Attempt) -> Removed:
        """Whole routes that pass near a random stop."""
        route_of = {stop: route for route in routing.routes for stop in route}
        count = self._count(attempt)
        stops: list[int] = []
        for route in dict.fromkeys(route_of[stop] for stop in self._around_a_stop(routing, attempt)):
            if len(stops) >= count:
                break
            stops += route
        return Removed(routing, stops)

    def _around_a_stop(self, routing: Routing, attempt: Attempt) -> list[int]:
        stops = _open_stops(routing)
        return (
            sorted(stops, key=self._apart[attempt.random.choice(stops)].tolist().__getitem__) if stops else []
        )

    def _pick(self, routing: Routing, ranking: list[int], attempt: Attempt) -> Removed:
        return Removed(
            routing, pick_ranked(ranking, self._count(attempt), self._settings.greed, attempt.random)
        )

    def _count(self, attempt: Attempt) -> int:
        return attempt.random.randint(self._settings.min_stops, self._settings.max_stops)


def _open_stops(routing: Routing) -> list[int]:
    return [stop for route in routing.routes for stop in route]

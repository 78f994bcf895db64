"""The routes that the search has seen."""

import threading

from runcut.construct.school.router import Routing
from runcut.instances.school.network import Stops


class RoutePool:
    """A route is as promising as the best plan that it was part of. Threads may share it."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._best_plan: dict[Stops, float] = {}
        self._lock = threading.Lock()

    def add(self, routing: Routing) -> None:
        with self._lock:
            costs = self._best_plan
            for route in routing.routes:
                costs[route] = min(routing.cost, costs.get(route, routing.cost))
            if len(costs) > self._limit:
                kept = sorted(costs, key=costs.__getitem__)[: self._limit * 3 // 4]
                self._best_plan = {route: costs[route] for route in kept}

    def routes(self) -> list[Stops]:
        """The most promising first."""
        with self._lock:
            return sorted(self._best_plan, key=self._best_plan.__getitem__)

"""The routes that a search has seen, from which a MIP or a master can later combine a plan."""

import threading
from collections.abc import Iterable, Sequence
from typing import Protocol

Stops = tuple[int, ...]


class Routed(Protocol):
    """A plan of routes."""

    @property
    def routes(self) -> Sequence[Stops]: ...

    @property
    def cost(self) -> float: ...


class RoutePool:
    """Ranks each route by the cost of the best plan that it was part of. Threads may share it.

    Once it has more than `limit` routes, it keeps the best three quarters of that, so that it seldom has to sort.
    """

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._best_plan: dict[Stops, float] = {}
        self._lock = threading.Lock()

    def add(self, routing: Routed) -> None:
        """Takes every route of a plan."""
        self.add_each((route, routing.cost) for route in routing.routes)

    def add_each(self, routes: Iterable[tuple[Stops, float]]) -> None:
        """Takes each route with the cost of its plan."""
        with self._lock:
            costs = self._best_plan
            for route, cost in routes:
                costs[route] = min(cost, costs.get(route, cost))
            if len(costs) > self._limit:
                kept = sorted(costs, key=costs.__getitem__)[: self._limit * 3 // 4]
                self._best_plan = {route: costs[route] for route in kept}

    def routes(self) -> list[Stops]:
        """All the routes, those of the cheapest plans first."""
        with self._lock:
            return sorted(self._best_plan, key=self._best_plan.__getitem__)

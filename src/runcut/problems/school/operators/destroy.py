"""The removals of the search, which choose the stops that an iteration closes.

Each takes the current plan and names some of its stops; the repair takes them off their routes. The methods' names are
those that configs use.
"""

from runcut.alns.picking import pick_ranked
from runcut.alns.routes import Removed, by_detour, distances_around
from runcut.alns.routing import Routing
from runcut.alns.search import Attempt
from runcut.problems.school.model.network import Network
from runcut.problems.school.model.search import SchoolDestroy


class Removal:
    """The removals for one `network`. The `settings` give how many stops they close, and how greedily."""

    def __init__(self, network: Network, settings: SchoolDestroy) -> None:
        self._cost, self._settings = network.cost, settings

    def random_stops(self, routing: Routing, attempt: Attempt) -> Removed:
        """Any stops, with equal chances."""
        stops = _open_stops(routing)
        return Removed(routing, attempt.random.sample(stops, min(self._count(attempt), len(stops))))

    def worst_stops(self, routing: Routing, attempt: Attempt) -> Removed:
        """Mostly the stops that take the longest detours."""
        return self._pick(routing, by_detour(self._cost, routing.routes, _open_stops(routing)), attempt)

    def related_stops(self, routing: Routing, attempt: Attempt) -> Removed:
        """Mostly the stops nearest to a random one."""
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
        if not stops:
            return []
        return sorted(stops, key=distances_around(self._cost, attempt.random.choice(stops)).__getitem__)

    def _pick(self, routing: Routing, ranking: list[int], attempt: Attempt) -> Removed:
        return Removed(
            routing, pick_ranked(ranking, self._count(attempt), self._settings.greed, attempt.random)
        )

    def _count(self, attempt: Attempt) -> int:
        return attempt.random.randint(self._settings.min_stops, self._settings.max_stops)


def _open_stops(routing: Routing) -> list[int]:
    return [stop for route in routing.routes for stop in route]

"""The repairs of the search: by insertion, by a MIP over known routes, or by pricing new routes.

Each takes a plan with some stops marked as removed, and returns a legal plan, or None if it finds none. The methods'
names are those that configs use.
"""

from runcut.alns.pool import RoutePool
from runcut.alns.routes import Removed, nearest_first
from runcut.alns.routing import Routing
from runcut.alns.search import Attempt
from runcut.exact.dive import dive, settle
from runcut.exact.generation import Aim
from runcut.exact.master import Master
from runcut.exact.mip import best_of
from runcut.problems.school.construct.router import Router
from runcut.problems.school.model.network import Stops
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.operators.part import Part
from runcut.problems.school.pricing.model import school_model

# The most that one exact repair takes of the time that is left, so that a hard part cannot hold up the search.
_EXACT_SHARE = 0.03
# At most this share of a priced part's stops are on its routes. The others are closed stops to choose from.
_OPEN_STOPS_SHARE = 3 / 4


class Repairs:
    """The repairs for one `problem`. They note their routes in the `pool`, from which the exact ones start."""

    def __init__(self, problem: SchoolProblem, router: Router, pool: RoutePool) -> None:
        self._router, self._pool, self._network = router, pool, router.network
        self._settings, self._exact = problem.search.repair, problem.exact

    def insertion(self, removed: Removed, attempt: Attempt) -> Routing:
        """Opens the stops that seat students most cheaply, then improves by local search."""
        routing = self._router.rebuild(
            removed.routing.routes,
            removed.stops,
            self._settings.retries,
            attempt.temperature,
            attempt.random,
            attempt.budget,
        )
        self._pool.add(routing)
        return routing

    def mip(self, removed: Removed, attempt: Attempt) -> Routing | None:
        """Set partitioning over the pool, for the routes in and around the removed stops."""
        freed = self._nearest_routes(removed)[: self._settings.mip_routes]
        if not freed:
            attempt.pass_up()
            return None
        part = Part(self._network, removed.routing.routes, freed, self._network.stops)
        limits, budget = self._exact.dive, attempt.budget.part(_EXACT_SHARE)
        columns = part.columns(self._pool.routes(), limits.mip_columns)
        model = school_model(part.network, self._exact)
        chosen = best_of(model, columns, limits.mip_nodes, budget, part.columns(freed, len(freed)))
        attempt.budget.spend(budget.work)
        return None if chosen is None else self._router.routing(part.routes(chosen))

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Routing | None:
        """Prices new routes over a few stops, open and closed, and dives."""
        most_stops = self._settings.priced_stops
        freed: list[Stops] = []
        for route in self._nearest_routes(removed):
            if sum(map(len, (*freed, route))) > most_stops * _OPEN_STOPS_SHARE:
                break
            freed.append(route)
        if not freed:
            attempt.pass_up()
            return None
        part = Part(self._network, removed.routing.routes, freed, most_stops)
        budget = attempt.budget.part(_EXACT_SHARE)
        master = Master(school_model(part.network, self._exact), self._exact, budget)
        master.add(part.columns([*freed, *self._pool.routes()], self._exact.dive.mip_columns))
        ceiling = attempt.ceiling - removed.routing.cost + sum(map(self._network.length, freed))
        solved = settle(master, Aim(rounds=self._settings.rounds), budget)
        dived = solved and dive(master, solved, budget, ceiling)
        attempt.budget.spend(budget.work)
        if not dived or not dived.complete:
            return None
        routing = self._router.routing(part.routes(dived.taken))
        self._pool.add(routing)
        return routing

    def merge(self, before: Routing, after: Routing, current: Routing) -> Routing | None:
        """Makes one worker's change from `before` to `after` in the `current` plan, which another has changed since.

        It gives None if the two changes clash, or if together they leave more students waiting than either does.
        """
        gone = set(before.routes) - set(after.routes)
        if not gone <= set(current.routes):
            return None
        routes = [*(set(current.routes) - gone), *(set(after.routes) - set(before.routes))]
        stops = [stop for route in routes for stop in route]
        network = self._network
        if len(set(stops)) < len(stops) or not network.least_buses <= len(routes) <= network.most_buses:
            return None
        merged = self._router.routing(routes)
        return merged if merged.waiting <= min(after.waiting, current.waiting) else None

    def _nearest_routes(self, removed: Removed) -> list[Stops]:
        """The routes that lost a stop and then the others, each by their distance from the first removed stop."""
        if not removed.stops:
            return []
        routes = nearest_first(self._network.cost, removed.routing.routes, removed.stops[0])
        return sorted(routes, key=set(removed.stops).isdisjoint)

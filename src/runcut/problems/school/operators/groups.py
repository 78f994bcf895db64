"""School routes as users' operators see them: groups of stops. Students are seated anew on every plan."""

from collections.abc import Iterable, Iterator, Sequence
from random import Random

from runcut.alns.groups import Groups, Item, Unit
from runcut.alns.routes import Removed
from runcut.alns.routing import Routing
from runcut.problems.school.construct.router import Router
from runcut.problems.school.model.problem import SchoolProblem
from runcut.run.budget import Budget


class StopGroups(Groups[Routing, Removed]):
    """The closed stops that a route could have are left out."""

    noun = "route"
    rule = "it has too many stops, or its ride is too long"
    limits = "the least or the most number of buses"
    may_drop_items = True

    def __init__(self, problem: SchoolProblem, router: Router, plan: Routing) -> None:
        self.problem, self._router, self._network, self._plan = problem, router, router.network, plan
        self.units = [Unit(self._network.length(route), route, None, route) for route in plan.routes]
        self._open = {stop for route in plan.routes for stop in route}
        usable = (stop for stop, route in enumerate(router.minimal_routes) if route)
        self.left_out = [stop for stop in usable if stop not in self._open]

    def item(self, number: int) -> Item:
        name = self.problem.stops[number - 1].id
        return Item(id=name, origin=name, destination=name)

    def ways(self, items: tuple[int, ...]) -> Iterator[Unit]:
        network = self._network
        if len(items) <= network.most_stops and network.ride(items) <= network.longest_ride:
            yield Unit(network.length(items), items, None, items)

    def plan_of(self, units: Sequence[Unit], budget: Budget) -> Routing | None:
        if not self._network.least_buses <= len(units) <= self._network.most_buses:
            return None
        return self._router.routing(unit.items for unit in units)

    def removal(self, items: Sequence[int]) -> Removed | None:
        stops = [stop for stop in items if stop in self._open]
        return Removed(self._plan, stops) if stops else None

    def removed_by(self, removal: Removed, random: Random) -> Iterable[int]:
        return removal.stops

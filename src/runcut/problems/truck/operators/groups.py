"""Truck routes as users' operators see them: a group is all the customers of one truck, in order."""

import math
from collections.abc import Iterable, Iterator, Sequence
from random import Random

from runcut.alns.groups import Groups, Item, Unit
from runcut.alns.routes import Removed
from runcut.alns.routing import Routing
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.model.tours import customers_of, kind_of, tour_of
from runcut.run.budget import Budget


class TourGroups(Groups[Routing, Removed]):
    """A truck that may run several routes goes back to load only where it cannot go on."""

    noun = "route"
    rule = "no truck can serve them in this order, for want of room, time or skills"
    limits = "a limit on trucks"

    def __init__(self, problem: TruckProblem, router: Router, plan: Routing) -> None:
        self.problem, self._router, self._network, self._plan = problem, router, router.network, plan
        self.units, self.may_drop_items = list(map(self._unit, plan.routes)), bool(router.optional)
        served = {customer for unit in self.units for customer in unit.items}
        self.left_out = [customer for customer in router.customers if customer not in served]

    def item(self, number: int) -> Item:
        name, network = self.problem.customers[number - 1].id, self._network
        opens, closes = int(network.opens[number]), int(network.closes[number])
        return Item(id=name, start=opens, end=closes, origin=name, destination=name)

    def ways(self, items: tuple[int, ...]) -> Iterator[Unit]:
        network = self._network
        if network.fleet:
            tours = (self._tour(at, kind.max_routes, items) for at, kind in enumerate(network.fleet.kinds))
            yield from map(self._unit, filter(None, tours))
        elif network.demand[list(items)].sum() <= network.capacity and self._router.is_on_time(items):
            yield self._unit(items)

    def plan_of(self, units: Sequence[Unit], budget: Budget) -> Routing | None:
        tours = [unit.own for unit in units]
        return self._router.routing(tours) if self._router.has_trucks_for(tours) else None

    def removal(self, items: Sequence[int]) -> Removed:
        return Removed(self._plan, list(items))

    def removed_by(self, removal: Removed, random: Random) -> Iterable[int]:
        return removal.stops

    def _unit(self, tour: Stops) -> Unit:
        return Unit(self._router.cost(tour), customers_of(tour), kind_of(tour), tour)

    def _tour(self, kind: int, most_routes: int, customers: Stops) -> Stops | None:
        """A legal tour of this kind of truck, with each route as long as it can be; None if that gives none."""

        def is_legal(routes: Sequence[Stops]) -> bool:
            return len(routes) <= most_routes and self._router.cost(tour_of(kind, routes)) < math.inf

        routes = [customers]
        if most_routes > 1 and not is_legal(routes):
            routes = [customers[:1]]
            for customer in customers[1:]:
                longer = [*routes[:-1], (*routes[-1], customer)]
                routes = longer if is_legal(longer) else [*routes, (customer,)]
        return tour_of(kind, routes) if is_legal(routes) else None

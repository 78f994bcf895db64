"""The Python side of the search kernel (native/search), which builds plans and rebuilds parts of them.

A plan is a `Routing`: legal tours (model/tours.py) in sorted order, and a count of the customers who must be served
and still wait. Its length is what the user pays, with fixed costs and the penalties of optional customers. Its cost
adds, for each who waits, a penalty that is above any plan's length.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from runcut.alns.routing import Routing
from runcut.problems.truck.construct.fleet_terms import kernel_fleet
from runcut.problems.truck.construct.reasons import obstacles
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.model.search import TruckSearch
from runcut.problems.truck.model.tours import customers_of, kind_of, stops_of
from runcut.problems.truck.native._native import TruckRouter
from runcut.problems.truck.scheduler import fleet_scheduler_of, scheduler_of
from runcut.run.budget import Budget

# Estimates that turn a call and the kernel's count of work into a budget's units, which are about a second.
_SECONDS_PER_CALL, _SECONDS_PER_WORK = 2e-4, 4e-9
# A tiny problem can afford more driver states than `repair.driver_states`: this many over its customers cubed.
_STATES_OF_ONE_CUSTOMER = 50_000
# A fleet's steps take more customers in shorter strings, by these factors, and so cut more routes. Few of its trucks
# have room, so a customer moves only if several others do. They were chosen with the figures in leniency.hpp.
_FLEET_STEP, _FLEET_STRING = 1.3, 0.75


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    """What a rebuild does. With nobody `removed`, it inserts those who wait and its steps go anywhere."""

    removed: Sequence[int] = ()
    by_regret: bool = False
    steps: int = 0
    temperature: float = 0.0
    record: float = math.inf  # The best plan on the way is the result if it costs less; otherwise the last.
    pool_below: float = -math.inf  # Plans that cost less have their routes listed.
    fleet_size: int | None = None  # The steps aim only to serve everyone with this many trucks.
    overfills: bool = False  # To that end, a fleet serves everyone at once, and then mends the limits.
    kept: Sequence[Stops] = ()  # The plan's other routes, which stay as they are. With any, nobody may wait.


class Router:
    """Builds and rebuilds the plans of one network. Threads may share it.

    Attributes:
        scheduler: Tests and schedules the routes of a plain problem, with every driver state.
        obstacles: The nodes that no route can serve, each with the reason.
        customers: All the other nodes but the depots.
        optional: The penalty of each customer who may be left out, even of one with an obstacle.
        driver_states: The most that the search keeps at a stop.
        near: Gives a customer, and then the nearest others.
    """

    def __init__(
        self,
        network: Network,
        settings: TruckSearch,
        fixed_cost: float = 0,
        known: Mapping[int, str] | None = None,
    ) -> None:
        """`fixed_cost` is that of a plain problem's truck, and `known` are a fleet's proven obstacles."""
        self.network, self.scheduler, self.fixed_cost = network, scheduler_of(network), fixed_cost
        fleet = network.fleet
        self.obstacles = dict(known or {}) if fleet else obstacles(network, self.scheduler)
        self.customers = [node for node in range(1, network.customers + 1) if node not in self.obstacles]
        penalties = fleet.penalty.tolist() if fleet else []
        self.optional = {node: cost for node, cost in enumerate(penalties) if cost < math.inf}
        self._required = sum(node not in self.optional for node in self.customers)
        self._forgone = sum(
            self.optional.get(node, 0.0) for node in self.obstacles
        )  # The kernel leaves it out.
        repair = settings.repair
        self.driver_states = max(repair.driver_states, _STATES_OF_ONE_CUSTOMER // network.customers**3)
        self._kernel = TruckRouter(
            self.scheduler,
            kernel_fleet(network, fleet, fleet_scheduler_of(network)) if fleet and fleet.kinds else None,
            self.customers,
            repair.nearby_customers,
            round(repair.step_customers * (_FLEET_STEP if fleet else 1)),
            round(settings.destroy.longest_string * (_FLEET_STRING if fleet else 1)),
            repair.neighbours,
            self.driver_states,
            repair.blink,
            repair.tail_chance,
            repair.route_chance,
        )
        self.near = self._kernel.near

    def routing(self, routes: Iterable[Sequence[int]]) -> Routing:
        """The plan of these routes, which must be legal."""
        ordered = tuple(sorted(map(tuple, routes)))
        served = list(map(customers_of, ordered)) if self.network.fleet else ordered
        waiting, length = self._required - sum(map(len, served)), self._kernel.length(ordered)
        if self.optional:
            declined = self.optional.keys() - set().union(*served)
            waiting += len(self.optional) - len(declined)
            length += math.fsum(self.optional[node] for node in declined)
        return Routing(ordered, waiting, length, length + self._kernel.penalty * waiting)

    def cost(self, tour: Stops) -> float:
        """That of one tour. A fleet's is infinite if the tour is not legal."""
        return self._kernel.length((tour,))

    def has_trucks_for(self, tours: Sequence[Stops]) -> bool:
        """Whether there are enough trucks, in all and of each kind."""
        fleet = self.network.fleet
        return len(tours) <= self.network.trucks and (
            not fleet
            or all(used <= fleet.kinds[kind].count for kind, used in Counter(map(kind_of, tours)).items())
        )

    def fixed_costs(self, tours: Sequence[Stops]) -> float:
        """The sum of those of the trucks that run the `tours`."""
        fleet = self.network.fleet
        return (
            sum(fleet.kinds[kind_of(tour)].fixed_cost for tour in tours)
            if fleet
            else self.fixed_cost * len(tours)
        )

    def mean_leg(self, routing: Routing) -> float:
        """The mean cost of a leg, without fixed costs. Temperatures are scaled by it."""
        legs = sum(len(stops_of(tour)) + 1 for tour in routing.routes)
        return max(0.0, self._kernel.length(routing.routes) - self.fixed_costs(routing.routes)) / max(legs, 1)

    def is_on_time(self, route: Stops) -> bool:
        """Whether the route has a legal schedule. The quick test goes first, as it passes most that do.

        A fleet's tour is held to all the rules.
        """
        if self.network.fleet:
            return self.cost(route) < math.inf
        return self._kernel.finds_on_time(route) or self.scheduler.is_on_time(route)

    def checked(self, routes: Sequence[Stops]) -> Routing:
        """The plan of routes that were priced under looser rules. Its cost is infinite if one is late."""
        if all(map(self.is_on_time, routes)) and (not self.network.fleet or self.has_trucks_for(routes)):
            return self.routing(routes)
        return Routing((), len(self.customers), math.inf, math.inf)

    def rebuild(
        self, routes: Sequence[Stops], task: Task, random: Random, budget: Budget
    ) -> tuple[Routing, Iterable[tuple[Stops, float]]]:
        """The new plan, and the routes that were listed, each with the cost of its plan."""
        serve_all, kept = task.fleet_size is not None, self._kernel.length(task.kept) + self._forgone
        rebuilt, seen, costs, work = self._kernel.rebuild(
            routes,
            task.removed,
            task.by_regret,
            task.steps,
            self.network.trucks - len(task.kept) if task.fleet_size is None else task.fleet_size,
            serve_all,
            bool(task.kept),
            task.overfills,
            list(map(kind_of, task.kept)) if self.network.fleet else [],
            task.temperature,
            task.record - kept,
            task.pool_below - kept,
            random.getrandbits(64),
            budget.remaining,
            budget.flag,
        )
        budget.spend(_SECONDS_PER_CALL + _SECONDS_PER_WORK * work)
        listed = ((tuple(route), cost + kept) for route, cost in zip(seen, costs, strict=True))
        return self.routing([*rebuilt, *task.kept]), listed

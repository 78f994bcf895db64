"""The Python side of the search kernel (native/search), which builds plans and rebuilds parts of them.

A plan is a `Routing`: legal routes in sorted order, and a count of the customers who wait. Its cost is its length,
with fixed costs, plus a penalty for each of those that is above any plan's length.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from runcut.alns.routing import Routing
from runcut.problems.truck.construct.reasons import obstacles
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.model.search import TruckSearch
from runcut.problems.truck.native._native import TruckRouter
from runcut.problems.truck.scheduler import scheduler_of
from runcut.run.budget import Budget

# Estimates that turn a call and the kernel's count of work into a budget's units, which are about a second.
_SECONDS_PER_CALL, _SECONDS_PER_WORK = 2e-4, 4e-9
# A tiny problem can afford more driver states than `repair.driver_states`: this many over its customers cubed.
_STATES_OF_ONE_CUSTOMER = 50_000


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
    kept: Sequence[Stops] = ()  # The plan's other routes, which stay as they are. With any, nobody may wait.


class Router:
    """Builds and rebuilds the plans of one network. Threads may share it.

    Attributes:
        scheduler: Tests and schedules single routes, with every driver state.
        obstacles: The nodes that no route can serve, each with the reason.
        customers: All the other nodes but the depot.
        near: Gives a customer, and then the nearest others.
    """

    def __init__(self, network: Network, settings: TruckSearch, fixed_cost: float = 0) -> None:
        self.network, self.scheduler, self.fixed_cost = network, scheduler_of(network), fixed_cost
        self.obstacles = obstacles(network, self.scheduler)
        self.customers = [node for node in range(1, network.customers + 1) if node not in self.obstacles]
        repair = settings.repair
        self._kernel = TruckRouter(
            self.scheduler,
            self.customers,
            repair.nearby_customers,
            repair.step_customers,
            settings.destroy.longest_string,
            repair.neighbours,
            max(repair.driver_states, _STATES_OF_ONE_CUSTOMER // network.customers**3),
            repair.blink,
            repair.tail_chance,
            repair.route_chance,
        )
        self.near = self._kernel.near

    def routing(self, routes: Iterable[Sequence[int]]) -> Routing:
        """The plan of these routes, which must be legal."""
        ordered = tuple(sorted(map(tuple, routes)))
        waiting, length = len(self.customers) - sum(map(len, ordered)), self._kernel.length(ordered)
        return Routing(ordered, waiting, length, length + self._kernel.penalty * waiting)

    def mean_leg(self, routing: Routing) -> float:
        """The mean cost of a leg, without fixed costs. Temperatures are scaled by it."""
        legs = sum(map(len, routing.routes)) + len(routing.routes)
        return max(0.0, routing.length - self.fixed_cost * len(routing.routes)) / max(legs, 1)

    def is_on_time(self, route: Stops) -> bool:
        """Whether the route has a legal schedule. The quick test goes first, as it passes most that do."""
        return self._kernel.finds_on_time(route) or self.scheduler.is_on_time(route)

    def checked(self, routes: Sequence[Stops]) -> Routing:
        """The plan of routes that were priced under looser rules. Its cost is infinite if one is late."""
        if all(map(self.is_on_time, routes)):
            return self.routing(routes)
        return Routing((), len(self.customers), math.inf, math.inf)

    def rebuild(
        self, routes: Sequence[Stops], task: Task, random: Random, budget: Budget
    ) -> tuple[Routing, Iterable[tuple[Stops, float]]]:
        """The new plan, and the routes that were listed, each with the cost of its plan."""
        serve_all, kept = task.fleet_size is not None, self._kernel.length(task.kept)
        rebuilt, seen, costs, work = self._kernel.rebuild(
            routes,
            task.removed,
            task.by_regret,
            task.steps,
            self.network.trucks - len(task.kept) if task.fleet_size is None else task.fleet_size,
            serve_all,
            bool(task.kept),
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

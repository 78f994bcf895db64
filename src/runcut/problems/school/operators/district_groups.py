"""A district's plan as users' operators see it: a group is one bus's day, and an item one call at a stop.

A call keeps the students who board there now. Calls in turn for one school's morning or afternoon make one route.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from random import Random
from typing import NamedTuple

from runcut.alns.groups import Groups, Item, Unit
from runcut.problems.school.construct.scheduler import Scheduled, Scheduler
from runcut.problems.school.model.days import BusDay, Route
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.native._native import Schedule
from runcut.run.budget import Budget

# The shares of the kernel's steps that change whole routes or days, under each removal. They were chosen by trial.
FEW_ROUTE_STEPS, MANY_ROUTE_STEPS = 0.1, 0.5
CALLS = 6  # That one step removes, on average.


class Ruin(NamedTuple):
    """A plan, and the share of the kernel's steps on it that are to change whole routes or days."""

    plan: Scheduled
    route_share: float


class CallGroups(Groups[Scheduled, Ruin]):
    """A bus that has a locked route is not shown. An item's number is its service times `_nodes`, plus its node."""

    noun = "bus"
    rule = "no bus can make these calls in turn, for want of seats or time"
    limits = "a limit on buses"

    def __init__(self, problem: SchoolProblem, scheduler: Scheduler, plan: Scheduled) -> None:
        self.problem, self._scheduler, self._district = problem, scheduler, scheduler.district
        self._plan, self._nodes = plan, max(len(own.places) for own in self._district.catchments)
        days = scheduler.days(plan.schedule)
        self._locked = [day for day in days if not scheduler.locked.isdisjoint(day.routes)]
        self._students = {
            self._nodes * route.service + node: students
            for day in days
            for route in day.routes
            for node, students in zip(route.nodes, route.students, strict=True)
        }
        self.units = [self._unit(day, math.nan) for day in days if day not in self._locked]
        self.left_out = ()

    def item(self, number: int) -> Item:
        service, places = self._district.services[number // self._nodes], self._district.sites.places
        stop, school = (places[service.catchment.places[node]].id for node in (number % self._nodes, 0))
        origin, destination = (school, stop) if service.afternoon else (stop, school)
        return Item(
            id=stop, start=service.earliest, end=service.latest, origin=origin, destination=destination
        )

    def cost_of(self, unit: Unit) -> float:
        """It takes a schedule of its own to tell, so it is worked out only for the buses that a user asks about."""
        schedule = self._whole([unit.own])
        return math.inf if schedule is None else schedule.cost

    def ways(self, items: tuple[int, ...]) -> Iterator[Unit]:
        routes = self._routes(items)
        for bus in range(len(self._district.buses)):
            if schedule := self._whole([day := BusDay(bus, routes)]):
                yield self._unit(day, schedule.cost)

    def plan_of(self, units: Sequence[Unit], budget: Budget) -> Scheduled | None:
        schedule = self._whole([*self._locked, *(unit.own for unit in units)])
        return None if schedule is None else self._scheduler.scheduled(schedule)

    def removal(self, items: Sequence[int]) -> Ruin | None:
        """The kernel chooses what its steps remove. So these calls' students are seated anew first, greedily."""
        gone, days = set(items), list(self._locked)
        for unit in self.units:
            rests = (
                self._routes([item for item in self._items(route) if item not in gone])
                for route in unit.own.routes
            )
            if routes := tuple(route for rest in rests for route in rest):
                days.append(BusDay(unit.own.bus, routes))
        if (schedule := self._scheduler.schedule(days)) is None:
            return None
        schedule = schedule.completed(hash(tuple(items)) % 2**64, math.inf, Budget().flag)
        if schedule.unserved > self._plan.schedule.unserved:
            return None
        return Ruin(self._scheduler.scheduled(schedule), FEW_ROUTE_STEPS)

    def removed_by(self, removal: Ruin, random: Random) -> Iterable[int]:
        """What one of the kernel's steps would take out: a whole route, or some calls near each other."""
        routes = [route for unit in self.units for route in unit.own.routes]
        if not routes:
            return ()
        route = random.choice(routes)
        if random.random() < removal.route_share:
            return self._items(route)
        places = self._district.services[route.service].catchment.places
        nodes = [node for other in routes if other.service == route.service for node in other.nodes]
        apart = self._district.drive(places[[random.choice(route.nodes)]], places[nodes])[0][0].tolist()
        nearest = sorted(zip(apart, nodes, strict=True))[: random.randint(1, 2 * CALLS - 1)]
        return [self._nodes * route.service + node for _, node in nearest]

    def _items(self, route: Route) -> list[int]:
        return [self._nodes * route.service + node for node in route.nodes]

    def _unit(self, day: BusDay, cost: float) -> Unit:
        return Unit(cost, tuple(item for route in day.routes for item in self._items(route)), day.bus, day)

    def _routes(self, items: Iterable[int]) -> tuple[Route, ...]:
        runs = ((service, list(run)) for service, run in groupby(items, lambda item: item // self._nodes))
        return tuple(
            Route(
                service,
                tuple(item % self._nodes for item in run),
                tuple(self._students[item] for item in run),
            )
            for service, run in runs
        )

    def _whole(self, days: Sequence[BusDay]) -> Schedule | None:
        """The schedule of just these days. The scheduler changes whatever is not legal, and then there is none."""
        schedule = self._scheduler.schedule(days)
        is_whole = schedule is not None and sorted(
            self._scheduler.days(schedule, half_served=True)
        ) == sorted(days)
        return schedule if is_whole else None

"""A plan's routes with their trucks and places, and what each costs. The checker and the reports share it.

Distances and times are worked out anew from the problem as it was given, and not taken from the solvers' network.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from runcut.instances.geo import apart
from runcut.instances.plan import Plan, TruckActivity, TruckRoute
from runcut.problems.truck.model.fleet import OPEN, shortest_rest
from runcut.problems.truck.model.given import TruckGroup
from runcut.problems.truck.model.groups import amount
from runcut.problems.truck.model.places import Customer
from runcut.problems.truck.model.problem import TruckProblem


@dataclass(frozen=True)
class Trip:
    """One route of a plan, by its `number` from 1.

    `truck` is equal for the routes of one truck. If the plan does not say which truck runs the route,
    `is_known` is false, and the fleet's first `group` stands in.
    """

    problem: TruckProblem
    number: int
    route: TruckRoute
    truck: str | int
    group: TruckGroup
    is_known: bool

    @property
    def where(self) -> str:
        return f"route {self.number}"

    @cached_property
    def stops(self) -> list[int]:
        """The nodes of those of its customers that are in the problem."""
        nodes = self.problem._nodes
        return [nodes[name] for name in self.route.customers if name in nodes]

    @cached_property
    def customers(self) -> list[Customer]:
        return [self.problem.customers[stop - 1] for stop in self.stops]

    @cached_property
    def path(self) -> list[int]:
        """Its nodes from the depot to its end. With no customers it stays at the depot."""
        end = self.group.end_depot if self.stops else self.group.depot
        return [self.group.depot, *self.stops, *[end] * (end != OPEN)]

    @cached_property
    def legs(self) -> list[float]:
        """The distance of each leg of `path`."""
        return [distance(self.problem, *leg) for leg in pairwise(self.path)]

    @cached_property
    def work(self) -> list[TruckActivity]:
        """All time between two of these is one period off duty, whatever the plan calls its parts."""
        return [
            step
            for step in self.route.activities
            if step.kind == "service" or (step.kind == "drive" and step.end != step.start)
        ]

    @cached_property
    def loading(self) -> TruckActivity | None:
        """The service at the depot with which it begins, if it has one."""
        services = sum(step.kind == "service" for step in self.work)
        needs_one = self.problem._places[self.group.depot].service and self.route.customers
        has_one = needs_one and services > len(self.route.customers) and self.work[0].kind == "service"
        return self.work[0] if has_one else None

    @cached_property
    def signing_in(self) -> TruckActivity | None:
        """The service of no length with which it ends, if it has waited for its depot to open."""
        services = sum(step.kind == "service" for step in self.work)
        if self.group.end_depot == OPEN or services <= len(self.route.customers) + bool(self.loading):
            return None
        last = self.work[-1]
        return last if last.kind == "service" and last.start == last.end and last.customer is None else None

    def on_board(self, dimension: str) -> list[float]:
        """The load as it leaves the depot, and then each customer."""
        drops = [amount(customer.demand, dimension) for customer in self.customers]
        pickups = [amount(customer.pickup, dimension) for customer in self.customers]
        ahead = list(accumulate(reversed(drops), initial=0))[::-1]
        return [round(a + b, 9) for a, b in zip(ahead, accumulate(pickups, initial=0), strict=True)]

    def rests(self) -> Iterator[tuple[int, bool]]:
        """The length of each daily or weekly rest, and whether it is away from the depot."""
        least = shortest_rest(self.group.hours)
        for before, after in pairwise(self.work):
            if least is not None and after.start - before.end >= least:
                yield after.start - before.end, before is not self.loading

    @property
    def nights(self) -> int:
        return sum(is_away for _, is_away in self.rests())

    @property
    def paid_seconds(self) -> int:
        """From its first work to its last, less rests; 0 if it has no schedule."""
        span = self.work[-1].end - self.work[0].start if self.work else 0
        return span - sum(length for length, _ in self.rests())

    @property
    def running_cost(self) -> float:
        """Of its distance, and of the hours and nights of any schedule."""
        keys = self.group.keys
        hours = keys.cost_per_hour * self.paid_seconds / 3600 if self.problem.clock else 0
        return keys.cost_per_km * sum(self.legs) + hours + keys.cost_per_night * self.nights


def trips_of(problem: TruckProblem, plan: Plan) -> list[Trip]:
    """Where the fleet lists no trucks, a plan may call them what it likes, and the depot tells them apart."""
    groups, trips = problem._trucks, []
    by_name = {name: group for group in groups for name in group.names} if problem._features else {}
    by_depot = {problem._places[group.depot].id: group for group in groups if not problem.fleet.trucks}
    for number, route in enumerate(plan._routes(TruckRoute), 1):
        group = by_depot.get(route.depot or "") or by_name.get(route.truck or "")
        if len(groups) == 1 and (route.truck is None or not problem.fleet.trucks):
            group = groups[0]
        truck = route.truck if problem._features and route.truck is not None else number
        trips.append(Trip(problem, number, route, truck, group or groups[0], group is not None))
    return trips


def by_truck(trips: Sequence[Trip]) -> list[list[Trip]]:
    """The routes of each truck that is used, in the plan's order. A route with no customers uses none."""
    tours: dict[str | int, list[Trip]] = {}
    for trip in trips:
        if trip.route.customers:
            tours.setdefault(trip.truck, []).append(trip)
    return list(tours.values())


def place_name(problem: TruckProblem, node: int) -> str:
    """What breaches call a node."""
    place = problem._places[node]
    if isinstance(place, Customer):
        return f"customer {place.id}"
    return f"depot {place.id}" if problem.other_depots else "the depot"


def distance(problem: TruckProblem, here: int, there: int) -> float:
    """From one node to another."""
    if problem.distances is not None:
        return float(np.asarray(problem.distances)[here, there])
    ends = [
        np.array([place.x, place.y], dtype=float) for place in (problem._places[here], problem._places[there])
    ]
    return apart(ends[0].tolist(), ends[1].tolist(), problem.degrees)


def duration(problem: TruckProblem, here: int, there: int) -> int:
    """The whole seconds of driving from one node to another."""
    if problem.durations is not None:
        seconds = float(np.asarray(problem.durations)[here, there])
    else:
        seconds = distance(problem, here, there) * (3600 / problem.speed)
    return math.ceil(seconds - 1e-6)

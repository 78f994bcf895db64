"""Lays a district out for the search kernel, and turns the kernel's schedules into the days of buses and back.

A schedule's cost in the search is its true cost, plus a penalty for each unserved student. The penalty exceeds what a
bus of the student's own could cost, so serving one more is better than a saving in buses or distance.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import NamedTuple

import numpy as np

from runcut.problems.school.construct.riders import Rider, riders_of
from runcut.problems.school.model.days import BusDay, Route
from runcut.problems.school.model.district import District
from runcut.problems.school.native._native import DistrictData, Schedule
from runcut.run.budget import Budget

_UNLIMITED = 10**9  # Buses, for a type or a fleet with no limit.


@dataclass(frozen=True, slots=True)
class Scheduled:
    """A `schedule` as the search holds it, with a `cost` that includes the penalty."""

    schedule: Schedule
    cost: float

    @property
    def is_partial(self) -> bool:
        """Whether the cost holds a penalty."""
        return self.schedule.unserved > 0


class _Service(NamedTuple):
    """One of the kernel's services, which come school by school: the district's `number`, and its riders."""

    number: int
    riders: Sequence[Rider]
    first_rider: int


class Scheduler:
    """The kernel's data for one `district`. Threads may share it.

    Args:
        district: The problem.
        start: The days of a start plan, if there is one.
        locked: Those of its routes that must stay as they are, though they may change bus.

    Attributes:
        riders: The number of riders in all services, which measures the size of the search.
        most_buses: Of all types together.
    """

    def __init__(
        self, district: District, start: Sequence[BusDay] = (), locked: Collection[Route] = ()
    ) -> None:
        self.district, self._start, self.locked = district, start, frozenset(locked)
        fleet = sum(_or(bus.count, _UNLIMITED) for bus in district.buses)
        self.most_buses = min(_or(district.most_buses, fleet), fleet, _UNLIMITED)
        hubs = np.arange(district.sites.first_stop)
        among_hubs = district.drive(hubs, hubs)
        self._kernel = DistrictData(
            among_hubs,
            [
                (bus.seats, bus.wheelchairs, _or(bus.count, _UNLIMITED), _or(bus.yard, -1), bus.fixed_cost)
                for bus in district.buses
            ],
            (district.stop_seconds, district.student_seconds, district.unload_seconds),
            (district.longest_ride_seconds, district.longest_ride_km),
            min(district.most_stops, _UNLIMITED),
            self.most_buses,
            district.open_routes,
            district.is_metric,
        )
        self._services: list[_Service] = []
        self.riders, self._longest_leg = 0, float(among_hubs[0].max())
        by_school = defaultdict[int, list[int]](list)
        for number, service in enumerate(district.services):
            by_school[service.catchment.school].append(number)
        apart = defaultdict[int, set[int]](set)  # A new student at a locked route's stop must not join it.
        for route in self.locked:
            apart[district.services[route.service].catchment.school].update(*route.students)
        for school, numbers in by_school.items():
            self._add_school(numbers, apart[school])
        dearest_bus = max(bus.fixed_cost for bus in district.buses)
        self._penalty = 1 + (dearest_bus + 4 * self._longest_leg) * max(1, self.riders)

    def _add_school(self, numbers: Sequence[int], apart: Collection[int]) -> None:
        district = self.district
        services = [district.services[number] for number in numbers]
        catchment, hubs = services[0].catchment, np.arange(district.sites.first_stop)
        riders, places = riders_of(catchment, district.buses, apart), catchment.places
        among, from_hubs = district.drive(places, places), district.drive(hubs, places)
        is_one_way = district.is_metric or not any(service.afternoon for service in services)
        to_hubs = from_hubs if is_one_way else district.drive(places, hubs)
        self._kernel.add_school(
            catchment.school,
            places.tolist(),
            among,
            from_hubs,
            None if is_one_way else to_hubs,
            [(service.afternoon, service.earliest, service.latest) for service in services],
            [(rider.seats, rider.wheelchairs, rider.nodes) for rider in riders],
        )
        self._longest_leg = max(
            self._longest_leg, *(float(km.max()) for km, _ in (among, from_hubs, to_hubs))
        )
        for number in numbers:
            self._services.append(_Service(number, riders, self.riders))
            self.riders += len(riders)

    def scheduled(self, schedule: Schedule) -> Scheduled:
        """The `schedule` with its cost in the search."""
        return Scheduled(schedule, schedule.cost + self._penalty * schedule.unserved)

    def first(self, random: Random, budget: Budget) -> Scheduled | None:
        """The start plan, or an empty one, completed by greedy insertion. None if the locked routes fit no fleet."""
        schedule = self.schedule(self._start)
        if schedule is None:
            return None
        return self.scheduled(schedule.completed(random.getrandbits(64), budget.remaining, budget.flag))

    def schedule(self, days: Sequence[BusDay]) -> Schedule | None:
        """The schedule of as much of the `days` as is legal. None if the locked routes among them cannot all run."""
        own_number = {service.number: at for at, service in enumerate(self._services)}

        @cache
        def rider_of(service: int) -> dict[int, int]:
            own = self._services[own_number[service]]
            return {
                student: at
                for at, rider in enumerate(own.riders, own.first_rider)
                for student in rider.students
            }

        def row(route: Route) -> tuple[int, bool, list[tuple[int, list[int]]]]:
            calls = [
                (node, [rider_of(route.service)[student] for student in students])
                for node, students in zip(route.nodes, route.students, strict=True)
            ]
            is_afternoon = self.district.services[route.service].afternoon
            return own_number[route.service], route in self.locked, calls[::-1] if is_afternoon else calls

        # Where two routes have one node or rider, the first keeps it, so the locked ones are read first.
        ordered = sorted(days, key=lambda day: self.locked.isdisjoint(day.routes))
        return self._kernel.schedule([(day.bus, list(map(row, day.routes))) for day in ordered])

    def days(self, schedule: Schedule, half_served: bool = False) -> list[BusDay]:
        """The days of the `schedule`'s buses.

        A student with a seat in only one of two services is left out of both, unless `half_served`.
        """
        if schedule.unserved and not half_served:
            schedule = schedule.without_half_served()

        def route(service: int, calls: list[tuple[int, list[int]]]) -> Route:
            number, riders, first = self._services[service]
            calls = calls[::-1] if self.district.services[number].afternoon else calls
            students = (
                sorted(student for at in own for student in riders[at - first].students) for _, own in calls
            )
            return Route(number, tuple(node for node, _ in calls), tuple(map(tuple, students)))

        return [
            BusDay(bus, tuple(route(service, calls) for service, _, calls in routes))
            for bus, routes in schedule.days()
        ]


def _or(number: int | None, default: int) -> int:
    return default if number is None else number

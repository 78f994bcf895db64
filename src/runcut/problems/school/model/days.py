"""The days of a district's buses as the solvers hold them, and how they become a plan and are read from one.

A plan's times are chosen here: mornings as late as the bells allow, and afternoons as early as they can be.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from runcut.instances.plan import Pickup, Plan, SchoolRoute, Unserved
from runcut.problems.school.model.district import District
from runcut.problems.school.model.plan import PlannedBus, SchoolPlan, buses_of, named_routes
from runcut.problems.school.model.problem import SchoolProblem

_ROUNDING_SECONDS = 1e-5  # By which a bus may miss a window. `check` allows ten times as much.


class Route(NamedTuple):
    """A route of a service: its nodes in the order of driving, and for each the students of the catchment there."""

    service: int
    nodes: tuple[int, ...]
    students: tuple[tuple[int, ...], ...]


class BusDay(NamedTuple):
    """The routes of one bus in order of time. `bus` is its type's position in the district's buses."""

    bus: int
    routes: tuple[Route, ...]


class Course(NamedTuple):
    """How a route is driven. Times are in seconds from when its time at the school starts, so may be negative.

    Attributes:
        places: Those that it visits in turn, the school among them.
        calls: When it reaches each stop.
        start: When it reaches its first place.
        end: When it may leave its last place.
        km: Its length from the first place to the last.
        ride: The seconds from leaving its first place to reaching its last.
    """

    places: list[int]
    calls: list[float]
    start: float
    end: float
    km: float
    ride: float


class Window(NamedTuple):
    """When some moment of a route may be."""

    afternoon: bool
    earliest: float
    latest: float


def course_of(district: District, route: Route) -> Course:
    """Drives a route, with no waiting."""
    service = district.services[route.service]
    school, stops = service.catchment.school, service.catchment.places[list(route.nodes)].tolist()
    places = [school, *stops] if service.afternoon else [*stops, school]
    km, seconds = (legs.diagonal() for legs in district.drive(places[:-1], places[1:]))
    dwells = np.array([district.stop_seconds + district.student_seconds * len(own) for own in route.students])
    if service.afternoon:
        departures = district.unload_seconds + np.cumsum(seconds + dwells)
        calls = (departures - dwells).tolist()
        return Course(
            places, calls, 0.0, float(departures[-1]), float(km.sum()), calls[-1] - district.unload_seconds
        )
    calls = (-np.cumsum((seconds + dwells)[::-1])[::-1]).tolist()
    return Course(
        places, calls, calls[0], district.unload_seconds, float(km.sum()), -calls[0] - float(dwells[0])
    )


def school_times(district: District, day: BusDay) -> list[float] | None:
    """When each route's time at its school starts, or None if the bus cannot run them all in time."""
    times, is_in_time = _times(district, day, [course_of(district, route) for route in day.routes])
    return times if is_in_time else None


def _cost(district: District, day: BusDay, courses: Sequence[Course]) -> float:
    bus = district.buses[day.bus]
    path = [place for course in courses for place in course.places]
    if bus.yard is not None:
        path = [bus.yard, *path, bus.yard]
    elif not district.open_routes:
        first, last = (district.services[day.routes[at].service].catchment.school for at in (0, -1))
        path = [first, *path, last]
    return bus.fixed_cost + float(district.drive(path[:-1], path[1:])[0].trace())


def _times(district: District, day: BusDay, courses: Sequence[Course]) -> tuple[list[float], bool]:
    """The times at the schools, and whether they keep their windows."""
    services = [district.services[route.service] for route in day.routes]
    ends, starts = [own.places[-1] for own in courses[:-1]], [own.places[0] for own in courses[1:]]
    deadheads = district.drive(ends, starts)[1].diagonal().tolist()
    gaps = [courses[at].end + drive - courses[at + 1].start for at, drive in enumerate(deadheads)]
    return chosen_times([Window(own.afternoon, own.earliest, own.latest) for own in services], gaps)


def chosen_times(windows: Sequence[Window], gaps: Sequence[float]) -> tuple[list[float], bool]:
    """A time for each route of a bus, and whether all keep their `windows`. `gaps` are the least times between them."""
    times = [windows[0].earliest]
    for window, gap in zip(windows[1:], gaps, strict=True):
        times.append(max(window.earliest, times[-1] + gap))
    is_in_time = all(time <= own.latest + _ROUNDING_SECONDS for time, own in zip(times, windows, strict=True))
    for at, window in reversed(list(enumerate(windows))):
        if not window.afternoon:
            room = times[at + 1] - gaps[at] if at < len(gaps) else math.inf
            times[at] = max(times[at], min(window.latest, room))
    return times, is_in_time


def write_days(problem: SchoolProblem, days: Sequence[BusDay], least_buses: int | None = None) -> SchoolPlan:
    """The plan of these days, with their times and cost, and a reason for each student who is on no route.

    Buses are numbered in the order in which they start, and routes bus by bus.
    """
    district, sites = problem._district, problem._sites
    timed = []
    for given in days:
        day = BusDay(given.bus, tuple(_merged(district, route) for route in given.routes))
        if courses := [course_of(district, route) for route in day.routes]:
            times = _times(district, day, courses)[0]
            timed.append((times[0] + courses[0].start, day, courses, times))
    routes: list[SchoolRoute] = []
    buses, cost = [], 0.0
    for number, (_, day, courses, times) in enumerate(sorted(timed), 1):
        first = len(routes)
        for route, course, time in zip(day.routes, courses, times, strict=True):
            routes.append(_written(district, str(len(routes) + 1), route, course, time))
        bus = district.buses[day.bus]
        buses.append(
            PlannedBus(
                id=str(number),
                type=bus.name if problem.fleet.buses else None,
                yard=None if bus.yard is None else sites.places[bus.yard].id,
                routes=tuple(str(route.id) for route in routes[first:]),
            )
        )
        cost += _cost(district, day, courses)
    served = {student for route in routes for student in route._served}
    reason = _shortage(district, len(buses))
    full = "capacity: their stop may have only one bus, and none holds all its students"
    reasons = dict.fromkeys(district.crowded_out(), full) | district.stranded
    unserved = tuple(
        Unserved(id=student.id, reason=reasons.get(number, reason))
        for number, student in enumerate(problem.students)
        if student.id not in served
    )
    return SchoolPlan(
        problem=problem.name,
        cost=round(cost, 6),
        unserved=unserved,
        routes=tuple(routes),
        least_buses=least_buses,
        buses=tuple(buses),
    )


def _merged(district: District, route: Route) -> Route:
    """The route with calls that follow each other at one stop made into one, which takes no longer."""
    places = district.services[route.service].catchment.places
    calls = [
        list(own) for _, own in groupby(zip(route.nodes, route.students, strict=True), lambda c: places[c[0]])
    ]
    students = (tuple(student for _, boarding in own for student in boarding) for own in calls)
    return Route(route.service, tuple(own[0][0] for own in calls), tuple(students))


def _written(district: District, name: str, route: Route, course: Course, time: float) -> SchoolRoute:
    sites, (catchment, afternoon, *_) = district.sites, district.services[route.service]
    calls = tuple(
        Pickup(
            stop=sites.places[catchment.places[node]].id,
            time=round(time + offset) if district.timed else None,
            students=tuple(sites.students[k].id for k in catchment.students[sorted(students)].tolist()),
        )
        for node, students, offset in zip(route.nodes, route.students, course.calls, strict=True)
    )
    return SchoolRoute(
        id=name,
        school=sites.schools[catchment.school].id,
        period=("afternoon" if afternoon else "morning") if district.timed else None,
        school_time=round(time) if district.timed else None,
        stops=calls,
    )


def _shortage(district: District, buses: int) -> str:
    """Why a student who could be served is not."""
    if buses == district.most_buses:
        return f"too few buses: max_buses is {buses}, and no seat was found on them"
    if any(bus.count is not None for bus in district.buses):
        return "too few buses: no seat was found on the buses that the fleet has"
    return "no seat was found: no route to a stop in reach could be added within the rules"


def read_days(problem: SchoolProblem, plan: Plan) -> list[BusDay]:
    """The days of a plan that is legal, though it may leave students out."""
    district, sites = problem._district, problem._sites
    services = {(own.catchment.school, own.afternoon): at for at, own in enumerate(district.services)}
    positions = {
        sites.students[student].id: position
        for catchment in district.catchments
        for position, student in enumerate(catchment.students.tolist())
    }

    calls: Counter[tuple[int, int]] = Counter()

    def node(service: int, stop: str) -> int:
        """The stop's first node that is still free."""
        place = sites.stop_places[stop]
        calls[service, place] += 1
        first = int(np.searchsorted(district.services[service].catchment.places, place))
        return first + calls[service, place] - 1

    def read(route: SchoolRoute) -> Route:
        service = services[sites.school_places.get(route.school or "", 0), route.period == "afternoon"]
        return Route(
            service,
            tuple(node(service, call.stop) for call in route.stops),
            tuple(tuple(positions[name] for name in call.students) for call in route.stops),
        )

    routes = {name: read(route) for name, route in named_routes(plan)}
    return [
        BusDay(sites.types_of(bus.type, bus.yard)[0], tuple(routes[name] for name in bus.routes))
        for bus in buses_of(plan)
    ]

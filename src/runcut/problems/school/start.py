"""Start plans for a district: an earlier plan is cut down until it is legal, and the new plan takes its numbers.

The earlier plan may come from other students, bells, buses or rules. What is cut is left for the solver to serve.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np

from runcut.instances.plan import Plan
from runcut.problems.kind import Solver
from runcut.problems.records import Resumed
from runcut.problems.school.model.days import BusDay, Route, course_of, school_times, write_days
from runcut.problems.school.model.district import District
from runcut.problems.school.model.plan import SchoolPlan, buses_of, named_routes
from runcut.problems.school.model.problem import SchoolProblem
from runcut.run.run import Run


def resume_district(
    problem: SchoolProblem, run: Run[Any], start: Plan, solver: Solver[SchoolProblem]
) -> Resumed:
    """Sets `run.start` to the legal part of `start`, and prepares the `solver`."""
    run.start = write_days(problem, legal_days(problem, start))
    return run.start, partial(solver, problem, run)


def legal_days(problem: SchoolProblem, plan: Plan) -> list[BusDay]:
    """As much of the plan as keeps every rule. It may leave students out."""
    district, routes = problem._district, known_routes(problem, plan)
    wishes = [
        (
            district.sites.types_of(bus.type, bus.yard),
            [routes.pop(name) for name in bus.routes if name in routes],
        )
        for bus in buses_of(plan)
    ]
    wishes += [([], [route]) for route in routes.values()]
    left_out: set[int] = set()
    while True:
        days = _days(district, wishes, left_out)
        # Taking students off can make another route illegal, as drives need not keep the triangle inequality.
        if not (partly := _partly_served(district, days)):
            return days
        left_out |= partly


def known_routes(problem: SchoolProblem, plan: Plan, locked: Collection[str] = ()) -> dict[str, Route]:
    """By id, each route of a service that still runs, with the calls and the students that it may still have.

    The `locked` routes have the first claim on stops and students, and keep their calls where nobody boards.
    """
    district, sites = problem._district, problem._sites
    services = {(own.catchment.school, own.afternoon): at for at, own in enumerate(district.services)}
    positions = {
        (catchment.school, sites.students[student].id): position
        for catchment in district.catchments
        for position, student in enumerate(catchment.students.tolist())
    }
    taken: set[tuple[int, int]] = set()  # Pairs of a service and a node.
    seated: set[tuple[int, int]] = set()  # Pairs of a service and a student.
    routes = {}
    for name, route in sorted(named_routes(plan), key=lambda own: own[0] not in locked):
        school = sites.school_places.get(route.school or "", 0 if len(sites.schools) == 1 else -1)
        if (service := services.get((school, route.period == "afternoon"))) is None:
            continue
        catchment, calls = district.catchments[school], {}
        for call in route.stops:
            nodes = np.flatnonzero(catchment.places == sites.stop_places.get(call.stop, -1)).tolist()
            node = next((node for node in nodes if (service, node) not in taken), None)
            known = (
                positions[school, own] for own in dict.fromkeys(call.students) if (school, own) in positions
            )
            students = [own for own in known if node in catchment.reach[own] and (service, own) not in seated]
            if node is not None and (students or name in locked):
                calls[node] = tuple(students)
                taken.add((service, node))
                seated.update((service, own) for own in students)
        routes[name] = Route(service, tuple(calls), tuple(calls.values()))
    return routes


def _days(
    district: District, wishes: Sequence[tuple[list[int], list[Route]]], left_out: Collection[int]
) -> list[BusDay]:
    """Each wish is the types that a bus may be of, and its routes. Those that it cannot reach get another bus."""
    days: list[BusDay] = []
    used: Counter[int] = Counter()
    queue = list(wishes)
    for types, routes in queue:
        free = [at for at, bus in enumerate(district.buses) if bus.count is None or used[at] < bus.count]
        if not free or len(days) == district.most_buses:
            break
        options = [
            (bus, [own for route in routes if (own := _trimmed(district, route, bus, left_out)).nodes])
            for bus in [at for at in types if at in free] or free
        ]
        bus, routes = max(
            options, key=lambda own: sum(len(call) for route in own[1] for call in route.students)
        )
        kept: list[Route] = []
        late: list[Route] = []
        for route in sorted(routes, key=lambda own: district.services[own.service].afternoon):
            is_in_time = school_times(district, BusDay(bus, (*kept, route))) is not None
            (kept if is_in_time else late).append(route)
        if kept:
            days.append(BusDay(bus, tuple(kept)))
            used[bus] += 1
            queue += [([bus], late)] if late else []
    return days


def _trimmed(district: District, route: Route, bus: int, left_out: Collection[int]) -> Route:
    """The route less those who do not fit on the bus, and less its outer stops while the ride is too long."""
    catchment, afternoon, *_ = district.services[route.service]
    room = [district.buses[bus].seats, district.buses[bus].wheelchairs]
    inward = 1 if afternoon else -1  # The step that lists its calls from the school outward.
    calls = []
    for node, students in list(zip(route.nodes, route.students, strict=True))[::inward]:
        aboard = []
        for student in students:
            sort = int(catchment.wheelchair[student])
            if room[sort] and int(catchment.students[student]) not in left_out:
                room[sort] -= 1
                aboard.append(student)
        calls += [(node, tuple(aboard))] if aboard else []
    for count in range(min(len(calls), district.most_stops), 0, -1):
        route = Route(route.service, *zip(*calls[:count][::inward], strict=True))
        course = course_of(district, route)
        if course.ride <= district.longest_ride_seconds and course.km <= district.longest_ride_km:
            return route
    return Route(route.service, (), ())


def _partly_served(district: District, days: Sequence[BusDay]) -> set[int]:
    """The students who ride only one way, or not from the same stop both ways."""
    stops: dict[int, list[int]] = {}
    for route in (route for day in days for route in day.routes):
        catchment = district.services[route.service].catchment
        for node, students in zip(route.nodes, route.students, strict=True):
            for student in catchment.students[list(students)].tolist():
                stops.setdefault(student, []).append(int(catchment.places[node]))
    ways = Counter(service.catchment.school for service in district.services)
    school_of = district.sites.school_of
    return {own for own, used in stops.items() if len(used) < ways[school_of[own]] or len(set(used)) > 1}


def renumbered(plan: Plan, start: Plan) -> Plan:
    """A plan whose routes have taken their places from `start`, with those places as their ids.

    Each bus takes the id of the bus of `start` that has the most of its routes.
    """
    if not (isinstance(plan, SchoolPlan) and plan.buses):
        return plan
    ids = {name: str(number) for number, (name, _) in enumerate(named_routes(plan), 1)}
    routes = tuple(route.model_copy(update={"id": ids[name]}) for name, route in named_routes(plan))
    places = {name: str(number) for number, (name, _) in enumerate(named_routes(start), 1)}
    before = {places.get(name): bus.id for bus in buses_of(start) for name in bus.routes}
    shared = Counter(
        (at, before[ids[name]])
        for at, bus in enumerate(plan.buses)
        for name in bus.routes
        if ids[name] in before
    )
    names: dict[int, str] = {}
    for (at, name), _ in shared.most_common():
        if at not in names and name not in names.values():
            names[at] = name
    last = max(
        (int(name) for name in before.values() if name.isascii() and name.isdecimal() and len(name) < 19),
        default=0,
    )
    for at in range(len(plan.buses)):
        if at not in names:
            names[at] = str(last := last + 1)
    buses = [
        bus.model_copy(update={"id": names[at], "routes": tuple(ids[name] for name in bus.routes)})
        for at, bus in enumerate(plan.buses)
    ]
    buses.sort(key=lambda bus: (len(bus.id), bus.id))
    return plan.model_copy(update={"routes": routes, "buses": tuple(buses)})

"""Runs the day of each bus of a district's plan, and counts the buses against the fleet."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.instances.timetable import clock
from runcut.problems.school.check.routes import WRITTEN_SECONDS, Driven
from runcut.problems.school.model.plan import PlannedBus
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.model.sites import Bus

_ROUNDING_SECONDS = 1e-4  # By which a bus may be late. It is more than the solvers allow.


def run_bus(problem: SchoolProblem, bus: PlannedBus, routes: Sequence[Driven], found: Findings) -> float:
    """Checks the loads and times of one bus's `routes`, and returns its fixed cost and all its distance."""
    sites, where, types = problem._sites, f"bus {bus.id}", problem._sites.types_of(bus.type, bus.yard)
    kind = sites.buses[types[0]] if len(types) == 1 else None
    if types[1:]:
        found.breach("bus_type", where, "it must say which type it is of, and at which yard")
    elif not types:
        stated = f"of type {bus.type}" * bool(bus.type) + f" at yard {bus.yard}" * bool(bus.yard)
        found.breach("bus_type", where, f"the fleet has no bus {stated.strip()}")
    if not bus.routes:
        found.breach("empty_bus", where, "it has no routes")
    if not routes:
        return 0.0
    for route in routes:
        check_load(problem, [kind] if kind else sites.buses, route, found)
    km, seconds = empty_drives(problem, kind, routes)
    if sites.timed:
        _check_times(where, routes, seconds[1:], found)
    elif routes[1:]:
        found.breach("late", where, "with no bell, a bus runs one route")
    return float((kind.fixed_cost if kind else 0) + sum(km) + sum(route.km for route in routes))


def empty_drives(
    problem: SchoolProblem, bus: Bus | None, routes: Sequence[Driven]
) -> tuple[list[float], list[float]]:
    """The distances and the seconds of a bus's empty drives: before each of its `routes`, and after the last."""
    first, last = routes[0].first, routes[-1].last
    if bus and bus.yard is not None:
        first = last = bus.yard
    elif not (problem.yards or problem.rules.open_routes):
        first, last = routes[0].school, routes[-1].school
    origins, destinations = [first, *(own.last for own in routes)], [*(own.first for own in routes), last]
    km, seconds = problem._sites.drives.between(origins, destinations)
    return km.diagonal().tolist(), seconds.diagonal().tolist()


def check_load(problem: SchoolProblem, types: Sequence[Bus], route: Driven, found: Findings) -> None:
    """The route's students must fit on its bus, which is of one of these `types`."""
    numbers = problem._sites.student_numbers
    aboard = [
        problem.students[numbers[name]] for call in route.calls for name in call.students if name in numbers
    ]
    wheelchairs = sum(student.wheelchair for student in aboard)
    seated = len(aboard) - wheelchairs
    bus = max(types, key=lambda own: (own.wheelchairs >= wheelchairs, own.seats))
    if seated > bus.seats:
        message = f"it carries {seated} students on seats; its bus has {bus.seats}"
        found.breach("capacity", f"route {route.name}", message)
    if wheelchairs > bus.wheelchairs:
        message = f"it carries {wheelchairs} in wheelchairs; its bus has places for {bus.wheelchairs}"
        found.breach("wheelchairs", f"route {route.name}", message)


def _check_times(where: str, routes: Sequence[Driven], deadheads: Sequence[float], found: Findings) -> None:
    """Runs the routes as early as they may be, with exact times. The stated times must allow for the drives too."""
    start = routes[0].earliest
    for (before, route), deadhead in zip(pairwise(routes), deadheads, strict=False):
        reach = f"after route {before.name} it can begin route {route.name} at"
        ready = start + before.seconds + deadhead
        if before.afternoon and not route.afternoon:
            found.breach("period", where, f"morning route {route.name} follows afternoon route {before.name}")
        elif ready > route.latest + _ROUNDING_SECONDS:
            late = f"{ready - route.latest:.4g} seconds after the latest, {clock(round(route.latest))}"
            found.breach("late", where, f"{reach} {clock(round(ready))}, {late}")
        elif before.stated is not None and route.stated is not None:
            stated = before.stated + before.seconds + deadhead
            if stated > route.stated + WRITTEN_SECONDS:
                message = (
                    f"{reach} {clock(round(stated))}, and not at {clock(round(route.stated))} as it states"
                )
                found.breach("time", where, message)
        start = min(max(ready, route.earliest), route.latest + _ROUNDING_SECONDS)


def check_fleet(problem: SchoolProblem, buses: Sequence[PlannedBus], found: Findings) -> None:
    """Checks the number of buses in all, and of each type."""
    sites, most = problem._sites, problem.fleet.max_buses
    if most is not None and len(buses) > most:
        found.breach("max_buses", "plan", f"it has {len(buses)} buses; the most is {most}")
    used = Counter(types[0] for bus in buses if len(types := sites.types_of(bus.type, bus.yard)) == 1)
    for number, kind in enumerate(sites.buses):
        if kind.count is not None and used[number] > kind.count:
            message = f"it has {used[number]} buses of type {kind.name}; there are {kind.count}"
            found.breach("bus_count", "plan", message)

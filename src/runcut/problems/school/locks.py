"""Locked routes in a district. One keeps its stops and its students, but may go to another bus.

The routes of a district share buses, so a locked one cannot be taken out of the problem. The search holds it fixed.
"""

from functools import partial
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.records import Locks, Resumed
from runcut.problems.school.construct.scheduler import Scheduler
from runcut.problems.school.model.days import BusDay, Route, write_days
from runcut.problems.school.model.district import District
from runcut.problems.school.model.plan import buses_of, named_routes
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.solve.district import first_schedule, search_district
from runcut.problems.school.start import known_routes
from runcut.run.run import Run


def resume_with_locks(problem: SchoolProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
    """Repairs the `start` plan around its locked routes, which are legal, and prepares the search."""
    district = problem._district
    names = {name for number, (name, _) in enumerate(named_routes(start), 1) if number in locks.routes}
    routes = known_routes(problem, start, names)
    locked = [routes[name] for name in names if name in routes]
    stops = {student: stop for route in locked for student, stop in _stops(district, route).items()}
    for name in routes.keys() - names:
        routes[name] = _agreeing(district, routes[name], stops)
    days = [
        BusDay(
            next(iter(district.sites.types_of(bus.type, bus.yard)), 0),
            tuple(routes.pop(name) for name in bus.routes if name in routes),
        )
        for bus in buses_of(start)
    ]
    scheduler = Scheduler(district, [*days, *(BusDay(0, (route,)) for route in routes.values())], locked)
    first = first_schedule(scheduler, run)
    run.restore = lambda plan: plan  # The locked routes are in every plan of the search.
    mended = write_days(problem, scheduler.days(first.schedule))
    return mended, partial(search_district, problem, run, scheduler, first)


def _stops(district: District, route: Route) -> dict[int, int]:
    """The place at which each of the route's students boards, by their position in the problem."""
    catchment = district.services[route.service].catchment
    return {
        int(catchment.students[student]): int(catchment.places[node])
        for node, students in zip(route.nodes, route.students, strict=True)
        for student in students
    }


def _agreeing(district: District, route: Route, stops: dict[int, int]) -> Route:
    """The `route` without the students whom a locked route the other way holds to other `stops`."""
    students, own = district.services[route.service].catchment.students.tolist(), _stops(district, route)
    elsewhere = {student for student, stop in own.items() if stops.get(student, stop) != stop}
    return route._replace(
        students=tuple(tuple(at for at in call if students[at] not in elsewhere) for call in route.students)
    )

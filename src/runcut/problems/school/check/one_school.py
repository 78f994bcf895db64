"""Checks the plan of one school with no bell: it drives each route, and walks each student to their stop.

Distances, and so the cost, are in the unit of the data.
"""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from runcut.instances.checking.claims import check_service
from runcut.instances.checking.verdict import Findings
from runcut.instances.geo import apart
from runcut.instances.plan import Plan, SchoolRoute
from runcut.problems.school.check.limits import exceeds
from runcut.problems.school.model.problem import SchoolProblem, SchoolStop, Student

_SCHOOL = 0


def replay_one_school(problem: SchoolProblem, plan: Plan, found: Findings) -> float:
    """Records in `found` each rule of the `problem` that the `plan` breaks, and returns the length of its routes."""
    routes = plan._routes(SchoolRoute)
    calls = [call for route in routes for call in route.stops]
    boardings = Counter(student for call in calls for student in call.students)
    check_service(plan, "student", {student.id: boardings[student.id] for student in problem.students}, found)
    for stop, count in Counter(call.stop for call in calls).items():
        if count > 1:
            found.breach("stop_twice", f"stop {stop}", f"it is visited {count} times")

    buses, fleet = len(routes), problem.fleet
    if fleet.max_buses is not None and buses > fleet.max_buses:
        found.breach("max_buses", "plan", f"it has {buses} routes; the most is {fleet.max_buses}")
    # A claim that no plan exists comes with no routes.
    if buses < fleet.min_buses and (buses or plan.status != "infeasible"):
        found.breach("min_buses", "plan", f"it has {buses} routes; the least is {fleet.min_buses}")

    numbers = {stop.id: number for number, stop in enumerate(problem.stops, 1)}
    students = {student.id: student for student in problem.students}
    cost = 0.0
    for number, route in enumerate(routes, 1):
        cost += _drive(problem, numbers, route, f"route {number}", found)
        for call in route.stops:
            for name in call.students:
                if name not in students:
                    found.breach("unknown_id", f"route {number}", f"student {name} is not in the problem")
                elif call.stop in numbers:
                    _walk(problem, students[name], problem.stops[numbers[call.stop] - 1], found)
    return cost


def _drive(
    problem: SchoolProblem, numbers: Mapping[str, int], route: SchoolRoute, where: str, found: Findings
) -> float:
    """Checks one route and returns its length. `numbers` gives each stop's row in the matrix of distances."""
    rules, capacity = problem.rules, problem.fleet.capacity
    if not route.stops:
        found.breach("empty_route", where, "it has no stops")
    if rules.max_stops_per_route is not None and len(route.stops) > rules.max_stops_per_route:
        message = f"it has {len(route.stops)} stops; the most is {rules.max_stops_per_route}"
        found.breach("max_stops_per_route", where, message)
    if (load := sum(len(call.students) for call in route.stops)) > capacity:
        found.breach("capacity", where, f"it carries {load} students; a bus holds {capacity}")
    for call in route.stops:
        if call.stop not in numbers:
            found.breach("unknown_id", where, f"stop {call.stop} is not in the problem")

    path = [*(numbers[call.stop] for call in route.stops if call.stop in numbers), _SCHOOL]
    ride = sum(_distance(problem, here, there) for here, there in pairwise(path))
    if exceeds(ride, rules.max_ride_distance):
        message = (
            f"it is {ride:.7g} from its first stop to the school; the most is {rules.max_ride_distance:g}"
        )
        found.breach("max_ride_distance", where, message)
    return ride + (0 if rules.open_routes else _distance(problem, _SCHOOL, path[0]))


def _distance(problem: SchoolProblem, here: int, there: int) -> float:
    if problem.distances is not None:
        return float(np.asarray(problem.distances)[here, there])
    ends = [
        problem.school if number == _SCHOOL else _point(problem.stops[number - 1]) for number in (here, there)
    ]
    assert ends[0] is not None
    assert ends[1] is not None
    return apart(ends[0], ends[1], problem.degrees)


def _walk(problem: SchoolProblem, student: Student, stop: SchoolStop, found: Findings) -> None:
    """Checks that the student may board at this stop."""
    where, limit = f"student {student.id}", problem.rules.max_walk_distance
    if student.stops is not None and stop.id not in student.stops:
        found.breach("reach", where, f"stop {stop.id} is not one of their stops")
        return
    home, place = _point(student), _point(stop)
    walk = apart(home, place, problem.degrees) if home and place else 0
    if isinstance(student.stops, Mapping):
        walk = student.stops[stop.id]
    if exceeds(walk, limit):
        found.breach("max_walk_distance", where, f"stop {stop.id} is {walk:.7g} away; the most is {limit:g}")


def _point(item: SchoolStop | Student) -> tuple[float, float] | None:
    return None if item.x is None or item.y is None else (item.x, item.y)

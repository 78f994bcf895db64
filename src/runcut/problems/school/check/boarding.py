"""Checks who rides which route of a district's plan, where they board, and how many buses call at each stop."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from runcut.instances.checking.claims import check_service
from runcut.instances.checking.verdict import Findings
from runcut.instances.geo import apart
from runcut.instances.plan import Plan
from runcut.problems.school.check.limits import exceeds
from runcut.problems.school.check.routes import Driven
from runcut.problems.school.model.problem import SchoolProblem

_PERIODS = ("morning", "afternoon")


def check_boarding(problem: SchoolProblem, plan: Plan, routes: Sequence[Driven], found: Findings) -> None:
    """Each student rides once each way, on a route of their school, from one stop within their walk."""
    sites = problem._sites
    used: list[tuple[list[str], list[str]]] = [([], []) for _ in problem.students]  # The stops, by period.
    for route in routes:
        where = f"route {route.name}"
        for call in route.calls:
            stop = sites.stop_places[call.stop]
            if not call.students and all(_fault(problem, own, stop) for own in sites.enrolled[route.school]):
                found.breach("reach", where, f"no student of its school may use stop {call.stop}")
            for name in call.students:
                if (student := sites.student_numbers.get(name)) is None:
                    found.breach("unknown_id", where, f"student {name} is not in the problem")
                    continue
                used[student][route.afternoon].append(call.stop)
                if (school := sites.school_of[student]) != route.school:
                    found.breach("school", where, f"student {name} goes to school {sites.schools[school].id}")
                elif fault := _fault(problem, student, stop):
                    found.breach(fault[0], f"student {name}", fault[1])

    for own, school, stops in zip(problem.students, sites.school_of, used, strict=True):
        if not (problem.rules.afternoons and sites.schools[school].dismissal is not None):
            continue
        if bool(stops[0]) != bool(stops[1]):
            found.breach("one_way", f"student {own.id}", f"they have no {_PERIODS[bool(stops[0])]} route")
        elif stops[0][:1] != stops[1][:1]:
            message = f"they board at stop {stops[0][0]}, but are taken back to stop {stops[1][0]}"
            found.breach("same_stop", f"student {own.id}", message)
    rides = {own.id: max(map(len, stops)) for own, stops in zip(problem.students, used, strict=True)}
    check_service(plan, "student", rides, found)
    _check_visits(problem, routes, found)


def _fault(problem: SchoolProblem, number: int, place: int) -> tuple[str, str] | None:
    """The rule that forbids a student to use a stop, with a message; None if they may."""
    sites, student = problem._sites, problem.students[number]
    stop, home = sites.stops[place - sites.first_stop], sites.home_of[number]
    limit = problem.rules.max_walk_distance if student.max_walk is None else student.max_walk
    if student.door:
        return (
            None if place == home else ("door", f"they are picked up at the door, and not at stop {stop.id}")
        )
    if stop.school not in (None, sites.schools[sites.school_of[number]].id):
        return "reach", f"stop {stop.id} is for school {stop.school}"
    if problem.stops and sites.is_home(place):
        return "reach", f"stop {stop.id} is another student's door"
    if student.stops is not None and stop.id not in student.stops:
        return "reach", f"stop {stop.id} is not one of their stops"
    if not problem.stops and limit is None and place != home:
        return "door", f"with no limit on walking they are picked up at home, and not at stop {stop.id}"
    if limit is not None and exceeds(walk := _walk(problem, number, place), limit):
        return "max_walk_distance", f"stop {stop.id} is {walk:.7g} away; the most is {limit:g}"
    return None


def _walk(problem: SchoolProblem, number: int, place: int) -> float:
    student, stop = problem.students[number], problem._sites.places[place]
    if isinstance(student.stops, Mapping) and not student.door:
        return student.stops[stop.id]
    if student.x is None or student.y is None or stop.x is None or stop.y is None:
        return 0.0
    if problem.roads:
        return float(problem._sites.walks(number, np.array([place], dtype=np.intp))[0])
    if problem.metric == "straight":
        return apart((student.x, student.y), (stop.x, stop.y), problem.degrees)
    middle = (student.y + stop.y) / 2
    legs = [((0, student.y), (0, stop.y)), ((student.x, middle), (stop.x, middle))]
    return sum(apart(here, there, problem.degrees) for here, there in legs)


def _check_visits(problem: SchoolProblem, routes: Sequence[Driven], found: Findings) -> None:
    """A stop has one bus for each school and period, unless it is the nearest to more students than one holds."""
    sites = problem._sites
    visits = Counter((route.school, route.afternoon, call.stop) for route in routes for call in route.calls)
    for (school, afternoon, stop), count in visits.items():
        if count > 1 and count > (most := _most_visits(problem, school, sites.stop_places[stop])):
            when = f" in the {_PERIODS[afternoon]}" * sites.timed
            message = f"routes of school {sites.schools[school].id} call there {count} times{when}; the most is {most}"
            found.breach("stop_twice", f"stop {stop}", message)


def _most_visits(problem: SchoolProblem, school: int, place: int) -> int:
    """As many of the smallest bus as hold the students of the `school` to whom this stop is the nearest."""
    sites = problem._sites
    if problem.rules.split_stops == "never":
        return 1
    name = sites.schools[school].id
    stops = enumerate(sites.stops, sites.first_stop)
    shared = np.array([at for at, stop in stops if stop.school in (None, name)], dtype=np.intp)
    load = [0, 0]  # On seats, and in wheelchairs.
    for number in sites.enrolled[school]:
        if _fault(problem, number, place):
            continue
        student, walk = problem.students[number], _walk(problem, number, place)
        if student.stops is None:
            others = shared[sites.walks(number, shared) < walk].tolist()
        else:
            others = [sites.stop_places[stop] for stop in student.stops]
        nearer = (at for at in others if exceeds(walk, _walk(problem, number, at)))
        if not (walk and any(not _fault(problem, number, at) for at in nearer)):
            load[student.wheelchair] += 1

    def buses(riders: int, room: int) -> float:
        return math.ceil(riders / room) if room else math.inf if riders else 0

    needs = [(buses(load[0], bus.seats), buses(load[1], bus.wheelchairs)) for bus in sites.buses]
    together = [max(own) for own in needs if max(own) < math.inf]
    separately = sum(max((n for n in sort if n < math.inf), default=0) for sort in zip(*needs, strict=True))
    return max(1, int(max(together) if together else separately))

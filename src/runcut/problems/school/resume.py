"""Start plans and locks for `problem: school`.

A start plan may come from other data or rules, so only its sequences of stops are used, and those are cut until they
are legal. Locked routes are taken out of the problem before it is solved.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from runcut.instances.plan import Pickup, Plan, SchoolRoute
from runcut.problems.common.work import served_by
from runcut.problems.school.construct.minimal_routes import minimal_routes
from runcut.problems.school.model.network import Stops
from runcut.problems.school.model.problem import SchoolProblem, Student


def without(problem: SchoolProblem, locked: Plan) -> SchoolProblem | None:
    """The `problem` that the `locked` routes leave; None if they leave no stop, or nothing to do.

    A locked route keeps its stops to itself, and takes no further students.
    """
    routes, seated, fleet = locked._routes(SchoolRoute), served_by(locked), problem.fleet
    taken = {call.stop for route in routes for call in route.stops}
    nodes = [node for name, node in problem._nodes.items() if name not in taken]
    least = max(0, fleet.min_buses - len(routes))
    most = None if fleet.max_buses is None else fleet.max_buses - len(routes)

    def at_other_stops(student: Student) -> Student:
        if isinstance(stops := student.stops, Mapping):
            return replace(student, stops={stop: stops[stop] for stop in stops if stop not in taken})
        return student if stops is None else replace(student, stops=[s for s in stops if s not in taken])

    students = [at_other_stops(student) for student in problem.students if student.id not in seated]
    if not nodes or not (students or least):
        return None
    among = np.ix_([0, *nodes], [0, *nodes])
    return replace(
        problem,
        stops=[problem.stops[node - 1] for node in nodes],
        # A problem needs a student, even if all that is left is to make up `min_buses`.
        students=students or [replace(problem.students[0], stops=())],
        distances=None if problem.distances is None else np.asarray(problem.distances)[among],
        fleet=fleet.model_copy(update={"min_buses": least, "max_buses": most}),
    )


def trimmed(problem: SchoolProblem, start: Plan) -> Plan | None:
    """The routes of `start`, made legal and with nobody aboard; None if there cannot be `min_buses` routes.

    A route that is too long loses its first stops. Where routes share a stop or are too many, the fuller ones stay.
    """
    network, free = problem._network, dict(problem._nodes)
    routes: list[Stops] = []
    for route in sorted(
        start._routes(SchoolRoute), key=lambda r: -sum(len(call.students) for call in r.stops)
    ):
        stops = tuple(dict.fromkeys(free[call.stop] for call in route.stops if call.stop in free))
        stops = stops[-network.most_stops :]
        while stops and network.ride(stops) > network.longest_ride:
            stops = stops[1:]
        if stops and len(routes) < network.most_buses:
            routes.append(stops)
            for stop in stops:
                del free[problem.stops[stop - 1].id]

    lone = sorted(
        (lone_route for lone_route in minimal_routes(network) if len(lone_route) == 1), key=network.length
    )
    while (lacking := network.least_buses - len(routes)) > 0:
        used = {stop for route in routes for stop in route}
        if len(spare := [lone_route for lone_route in lone if lone_route[0] not in used]) >= lacking:
            routes += spare[:lacking]
        elif not routes:
            return None
        else:
            routes.pop()
    calls = (tuple(Pickup(stop=problem.stops[stop - 1].id) for stop in route) for route in routes)
    return Plan(problem=problem.name, routes=tuple(SchoolRoute(stops=own) for own in calls))

"""Start plans and locks for `problem: school`.

A start plan may come from other data or rules, so only its sequences of stops are used, and those are cut until they
are legal. Locked routes are taken out of the problem before it is solved.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from runcut.instances.plan import Pickup, Plan, SchoolRoute
from runcut.problems.common.resume.matching import by_place, new_names, renaming_note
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


def stop_places(problem: SchoolProblem) -> dict[str, tuple[float, float]]:
    """The coordinates of each stop that has them."""
    return {stop.id: (stop.x, stop.y) for stop in problem.stops if stop.x is not None and stop.y is not None}


def carried_over(problem: SchoolProblem, plan: Plan) -> Plan:
    """The plan with today's ids. Stops are found by place, and students by the stops at which they boarded."""
    routes, today = plan._routes(SchoolRoute), stop_places(problem)
    found = by_place(plan.places, today) if today else {}
    stops = new_names([place.id for place in plan.places if today], problem._nodes, found)
    seats = {
        student: problem._nodes.get(stops.get(call.stop, call.stop))
        for route in routes
        for call in route.stops
        for student in call.students
    }
    seated = _by_stop(problem, seats)
    students = new_names(seats, {student.id for student in problem.students}, seated) if seated else {}
    if all(name == own for name, own in (*stops.items(), *students.items())):
        return plan

    def renamed(call: Pickup) -> Pickup:
        names = tuple(students.get(name, name) for name in call.students)
        return call.model_copy(update={"stop": stops.get(call.stop, call.stop), "students": names})

    routes = [route.model_copy(update={"stops": tuple(map(renamed, route.stops))}) for route in routes]
    plan = plan.model_copy(update={"routes": tuple(routes), "places": ()})
    plan._derived += (
        *renaming_note("stops", found, "their places"),
        *renaming_note("students", seated, "their stops"),
    )
    return plan


def _by_stop(problem: SchoolProblem, seats: Mapping[str, int | None]) -> dict[str, str]:
    """By an old student, whose stop `seats` gives, the one who takes that seat today, with the least walking in all.

    It is empty if the ids hold, as most students of the plan can still walk to their stops.
    """
    reach = dict(zip((student.id for student in problem.students), problem._reach, strict=True))
    known = [name for name, node in seats.items() if node is not None]
    if 2 * sum(name in reach and seats[name] in reach[name].nodes for name in known) >= len(known):
        return {}
    from scipy.sparse import csr_array  # It is slow to import, and seldom needed.
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    at_stop = defaultdict[int | None, list[int]](list)
    for row, name in enumerate(known):
        at_stop[seats[name]].append(row)
    # Each walk counts one more, as the matching takes 0 for no edge. A seat may stay empty, at a higher price.
    edges = [
        (row, column, 1 + walk)
        for column, own in enumerate(problem._reach)
        for node, walk in zip(own.nodes.tolist(), own.walks.tolist(), strict=True)
        for row in at_stop.get(node, ())
    ]
    empty = len(known) * max((edge[2] for edge in edges), default=1) + 1
    rows, columns, walks = zip(
        *edges, *((row, len(reach) + row, empty) for row in range(len(known))), strict=True
    )
    matrix = csr_array(
        (np.array(walks, dtype=np.float64), (np.array(rows, np.int32), np.array(columns, np.int32)))
    )
    pairs = zip(*min_weight_full_bipartite_matching(matrix), strict=True)
    return {known[row]: problem.students[int(column)].id for row, column in pairs if column < len(reach)}

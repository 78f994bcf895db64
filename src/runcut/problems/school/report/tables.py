"""The tables `routes`, with a row for each student, and `route_totals`. Distances are in the problem's own unit.

A stop where nobody boards has a row with no student, and an unserved student has one with no route.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

from runcut.instances.plan import Plan, SchoolRoute
from runcut.problems.school.model.problem import SchoolProblem
from runcut.report.table import COUNT, DISTANCE, TEXT, Row, Table, text_columns

_ROUTES = {
    "route": TEXT,
    "order": COUNT,
    **text_columns("stop", "stop_name", "student", "name"),
    "walk": DISTANCE,
}
_ROUTE_TOTALS = {
    "route": TEXT,
    "stops": COUNT,
    "students": COUNT,
    "distance": DISTANCE,
    "ride": DISTANCE,
    "longest_walk": DISTANCE,
}


def school_tables(problem: SchoolProblem, plan: Plan) -> Iterator[Table]:
    """`routes`, and then `route_totals`."""
    students = {student.id: number for number, student in enumerate(problem.students)}
    rows: list[Row] = []
    totals = []
    for number, route in enumerate(plan._routes(SchoolRoute), 1):
        own = [{"route": str(number), **row} for row in _boardings(problem, students, route)]
        rows += own
        totals.append({"route": str(number), **_total(problem, route, own)})
    rows += (_student(problem, students, entry.id) for entry in plan.unserved)
    yield Table("routes", _ROUTES, rows, editable=("route", "order", "stop"))
    yield Table("route_totals", _ROUTE_TOTALS, totals)


def _boardings(problem: SchoolProblem, students: Mapping[str, int], route: SchoolRoute) -> Iterator[Row]:
    for order, call in enumerate(route.stops, 1):
        node = problem._nodes.get(call.stop)
        stop_name = None if node is None else problem.stops[node - 1].name or None
        stop: Row = {"order": order, "stop": call.stop, "stop_name": stop_name}
        if not call.students:
            yield stop
        for name in call.students:
            walk = _walk(problem, students[name], node) if name in students and node is not None else math.inf
            yield {**stop, **_student(problem, students, name), "walk": walk if math.isfinite(walk) else None}


def _student(problem: SchoolProblem, students: Mapping[str, int], id: str) -> Row:
    return {"student": id, "name": problem.students[students[id]].name or None if id in students else None}


def _walk(problem: SchoolProblem, student: int, node: int) -> float:
    nodes, walks = problem._reach[student]
    within = walks[nodes == node]  # Only an edited plan sends a student out of reach.
    return float(within[0] if len(within) else problem._walks(problem.students[student])[node])


def _total(problem: SchoolProblem, route: SchoolRoute, boardings: Sequence[Row]) -> Row:
    network, nodes = problem._network, problem._nodes
    path = tuple(nodes[call.stop] for call in route.stops if call.stop in nodes)
    return {
        "stops": len(route.stops),
        "students": sum(len(call.students) for call in route.stops),
        "distance": network.length(path) if path else 0,
        "ride": network.ride(path),
        "longest_walk": max((row.get("walk") or 0 for row in boardings), default=0),
    }

"""Reads the routes of one school with no bell back from their table, which has a row for each student.

A planner may change a student's route or their stop, and the other follows. A stop is on one route only, and one
that is moved or newly used goes where it costs least within the ride limit.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from runcut.instances.plan import Pickup, SchoolRoute
from runcut.problems.common.edits.lines import Line, grouped, read_lines, require_once
from runcut.problems.common.edits.ordering import in_order, note_numbering, run_lengths
from runcut.problems.records import FoundTables
from runcut.problems.school.model.problem import SchoolProblem, Student


def rebuild_one_school(
    problem: SchoolProblem, found: FoundTables, notes: list[str]
) -> dict[str, list[SchoolRoute]]:
    """The plan's `routes`."""
    known = {"route": None, "stop": problem._nodes, "student": [student.id for student in problem.students]}
    lines = read_lines(found.sheets["routes"], known, "order")
    require_once(lines, "student")
    runs = run_lengths(lines)
    calls = _calls(lines, runs, notes)
    boarding = _boarding(problem, lines, calls, notes)
    routes, names = [], list(grouped(calls.values(), "route"))
    for name in names:
        own = {problem._nodes[stop]: line for stop, line in calls.items() if line.route == name}
        stops = _stops_in_order(problem, name, own, runs, notes)
        routes.append(
            SchoolRoute(stops=tuple(Pickup(stop=stop, students=tuple(boarding[stop])) for stop in stops))
        )
    note_numbering(names, notes)
    return {"routes": routes}


def _boarding(
    problem: SchoolProblem, lines: Sequence[Line], calls: dict[str, Line], notes: list[str]
) -> dict[str, list[str]]:
    """The students who board at each stop. `calls` gains any stop that has to be opened for a new route."""
    students = {student.id: student for student in problem.students}
    boarding: dict[str, list[str]] = {stop: [] for stop in calls}
    for line, has_new_stop in zip(lines, have_new_stops(lines), strict=True):
        if line.student is None or (line.route is None and line.stop is None):
            continue
        stop, who = line.stop, f"{line}: student {line.student}"
        if line.route is None:
            notes.append(f"{who} has a stop but no route, and so is unserved")
            continue
        if stop is None or (calls[stop].route != line.route and not has_new_stop):
            stop = _nearest_stop(problem, line, students[line.student], calls)
            which = "on" if stop in calls else "that is free for"
            notes.append(f"{who} boards at stop {stop}, the nearest {which} route {line.route}")
            calls.setdefault(stop, line)
        elif calls[stop].route != line.route:
            notes.append(f"{who} rides on route {calls[stop].route}, which calls at stop {stop}")
        boarding.setdefault(stop, []).append(line.student)
    return boarding


def _nearest_stop(problem: SchoolProblem, line: Line, student: Student, calls: Mapping[str, Line]) -> str:
    """The nearest on the row's route, or if that has no stop yet, the nearest that is on no route."""
    nodes, walks = problem._nodes, problem._walks(student)
    on_route = [stop for stop, call in calls.items() if call.route == line.route]
    choices = on_route or [stop for stop in nodes if stop not in calls]
    if not choices:
        raise line.error(f"route {line.route} has no stop, and every stop is on another route")
    return min(choices, key=lambda stop: walks[nodes[stop]])


def _stops_in_order(
    problem: SchoolProblem, name: str, calls: Mapping[int, Line], runs: Mapping[int, int], notes: list[str]
) -> list[str]:
    network = problem._network
    route, placed = in_order(calls, runs, network.cost, lambda way: network.ride(way) <= network.longest_ride)
    stops = [problem.stops[node - 1].id for node in route]
    for node in placed:
        order = route.index(node)
        notes.append(
            f"{calls[node]}: stop {stops[order]} is put where it fits best on route {name}, as call {order + 1}"
        )
    return stops


def _calls(lines: Sequence[Line], runs: dict[int, int], notes: list[str]) -> dict[str, Line]:
    """For each stop, a row with its route and order. A stop is on one route only: the one that most rows name."""
    rows: dict[str, list[Line]] = {}
    for line in lines:
        if line.stop is not None and line.route is not None:
            rows.setdefault(line.stop, []).append(line)
    calls = {}
    for stop, own in rows.items():
        votes, orders = Counter(line.route for line in own), Counter((line.route, line.order) for line in own)
        call = calls[stop] = max(
            own, key=lambda line: (votes[line.route], orders[line.route, line.order], runs[line.row])
        )
        if odd := [line for line in own if line.route == call.route and line.order not in (None, call.order)]:
            notes.append(f"{odd[0]}: stop {stop} keeps the order that most of its rows give it")
    return calls


def have_new_stops(lines: Sequence[Line]) -> list[bool]:
    """For each row, whether its stop was changed and not its route. The rows around it show which."""
    changed = []
    for k, line in enumerate(lines):
        around = [*lines[max(k - 1, 0) : k], *lines[k + 1 : k + 2]]
        same_route = any(other.route == line.route for other in around)
        changed.append(same_route and all(other.stop != line.stop for other in around))
    return changed

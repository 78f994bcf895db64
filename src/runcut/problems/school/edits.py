"""School routes from their table, which has a row for each student."""

from collections import Counter
from collections.abc import Sequence

from runcut.instances.plan import Pickup, SchoolRoute
from runcut.instances.tables.cells import Sheet
from runcut.problems.common.edits.lines import Line, grouped, read_lines, require_once
from runcut.problems.common.edits.ordering import in_order, note_numbering, settledness
from runcut.problems.school.model.problem import SchoolProblem


def school_routes(problem: SchoolProblem, sheet: Sheet, notes: list[str]) -> list[SchoolRoute]:
    students = {student.id: number for number, student in enumerate(problem.students)}
    lines = read_lines(sheet, {"route": None, "stop": problem._nodes, "student": students}, "order")
    require_once(lines, "student")
    network, nodes, settled = problem._network, problem._nodes, settledness(lines)
    calls = _calls(lines, settled, notes)
    boarding: dict[str, list[str]] = {stop: [] for stop in calls}
    for line, restopped in zip(lines, _restopped(lines), strict=True):
        if line.student is None or (line.route is None and line.stop is None):
            continue
        if line.route is None:
            notes.append(f"{line}: student {line.student} has a stop but no route, and so is unserved")
            continue
        stop, who = line.stop, f"{line}: student {line.student}"
        if stop is None or (calls[stop].route != line.route and not restopped):
            served = [each for each, call in calls.items() if call.route == line.route]
            walks = problem._walks(problem.students[students[line.student]])
            stop = min(
                served or [each for each in nodes if each not in calls],
                key=lambda each: walks[nodes[each]],
                default=None,
            )
            if stop is None:
                raise line.error(f"route {line.route} has no stop, and every stop is on another route")
            calls.setdefault(stop, line)
            notes.append(
                f"{who} boards at stop {stop}, the nearest {'on' if served else 'that is free for'} route {line.route}"
            )
        elif calls[stop].route != line.route:
            notes.append(f"{who} rides on route {calls[stop].route}, which calls at stop {stop}")
        boarding.setdefault(stop, []).append(line.student)

    routes, names = [], list(grouped(calls.values(), "route"))
    for name in names:
        own = {nodes[stop]: line for stop, line in calls.items() if line.route == name}
        route, placed = in_order(
            own, settled, network.cost, lambda way: network.ride(way) <= network.longest_ride
        )
        stops = [problem.stops[node - 1].id for node in route]
        for node in placed:
            order = route.index(node)
            notes.append(
                f"{own[node]}: stop {stops[order]} is put where it fits best on route {name}, as call {order + 1}"
            )
        routes.append(
            SchoolRoute(stops=tuple(Pickup(stop=stop, students=tuple(boarding[stop])) for stop in stops))
        )
    note_numbering(names, notes)
    return routes


def _calls(lines: Sequence[Line], settled: dict[int, int], notes: list[str]) -> dict[str, Line]:
    """For each stop, a row with its route and order. A stop is on one route only: the one that most rows name."""
    rows: dict[str, list[Line]] = {}
    for line in lines:
        if line.stop is not None and line.route is not None:
            rows.setdefault(line.stop, []).append(line)
    calls = {}
    for stop, own in rows.items():
        votes, orders = Counter(line.route for line in own), Counter((line.route, line.order) for line in own)
        call = calls[stop] = max(
            own, key=lambda line: (votes[line.route], orders[line.route, line.order], settled[line.row])
        )
        if odd := [line for line in own if line.route == call.route and line.order not in (None, call.order)]:
            notes.append(f"{odd[0]}: stop {stop} keeps the order that most of its rows give it")
    return calls


def _restopped(lines: Sequence[Line]) -> list[bool]:
    """Where a row's route does not call at its stop, the rows around it show which of the two was changed."""
    changed = []
    for k, line in enumerate(lines):
        around = [*lines[max(k - 1, 0) : k], *lines[k + 1 : k + 2]]
        same_route = any(other.route == line.route for other in around)
        changed.append(same_route and all(other.stop != line.stop for other in around))
    return changed

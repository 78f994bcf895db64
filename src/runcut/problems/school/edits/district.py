"""Reads a district's routes and buses back from the tables `routes` and `bus_totals`.

A planner may change a student's route or their stop, and the other follows, as for one school. A route moves to
another bus if all its rows say so. A bus runs its routes in the order of the rows, or else in one that keeps the bells.
All times are worked out anew.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Pickup, SchoolRoute
from runcut.problems.common.edits.lines import Line, commonest, grouped, read_lines, require_once
from runcut.problems.common.edits.ordering import in_order, note_numbering, run_lengths
from runcut.problems.records import FoundTables
from runcut.problems.school.check.routes import Driven, drive
from runcut.problems.school.edits.one_school import have_new_stops
from runcut.problems.school.model.plan import PlannedBus, SchoolPlan
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.timing import day_times, driven_routes, with_times

_Call = tuple[str, str]  # A route and a stop.


def rebuild_district(problem: SchoolProblem, found: FoundTables, notes: list[str]) -> dict[str, Any]:
    """The plan's `routes` and `buses`."""
    sites = problem._sites
    known = {
        "route": None,
        "bus": None,
        "school": sites.school_places,
        "period": ("morning", "afternoon"),
        "stop": sites.stop_places,
        "student": sites.student_numbers,
    }
    lines = read_lines(found.sheets["routes"], known, "order")
    for line in lines:
        if line.route is None and line.student is not None and line.stop is not None:
            notes.append(f"{line}: student {line.student} has a stop but no route, and so does not ride")
    runs, by_route = run_lengths(lines), grouped(lines, "route")
    new_stops = {line.row for line, is_new in zip(lines, have_new_stops(lines), strict=True) if is_new}
    services: dict[tuple[str, str | None], list[Line]] = {}
    for name, own in by_route.items():
        period = commonest(own, "period", f"route {name}", notes) or ("morning" if sites.timed else None)
        services.setdefault((_school(problem, name, own), period), []).extend(own)

    ids = {name: str(number) for number, name in enumerate(by_route, 1)}
    routes = {}
    for (school, period), own in services.items():
        require_once(own, "student")
        calls = _calls(problem, school, own, runs)
        boarding = _boarding(problem, own, calls, new_stops, notes)
        for name in dict.fromkeys(str(line.route) for line in own):
            blank = SchoolRoute(id=ids[name], school=school, period=period, stops=())
            if loop := _loop(by_route[name]):
                routes[name] = blank.model_copy(update={"stops": loop})
                continue
            routes[name] = _ordered(
                problem, blank, {c: line for c, line in calls.items() if c[0] == name}, boarding, runs, notes
            )
    note_numbering(list(by_route), notes)
    plan = SchoolPlan(problem=problem.name, routes=tuple(routes[name] for name in by_route))
    rows = {
        ids[name]: own for name, own in sorted(by_route.items(), key=lambda own: _first_row(own[1], runs))
    }
    plan = plan.model_copy(
        update={"buses": _buses(problem, found, rows, driven_routes(problem, plan), notes)}
    )
    return {"routes": with_times(problem, plan).routes, "buses": plan.buses}


def _loop(lines: Sequence[Line]) -> tuple[Pickup, ...] | None:
    """The calls of a route that comes back to a stop, if its rows give each call an order of its own."""
    calls = [list(own) for _, own in groupby(lines, lambda line: (line.order, line.stop))]
    stops = [own[0].stop for own in calls]
    if (
        None in stops
        or len(set(stops)) == len(stops)
        or any(own[0].order != at for at, own in enumerate(calls, 1))
    ):
        return None
    return tuple(
        Pickup(stop=str(own[0].stop), students=tuple(filter(None, (line.student for line in own))))
        for own in calls
    )


def _first_row(lines: Sequence[Line], runs: Mapping[int, int]) -> int:
    """Where a route stands in the table: at the start of its longest run of rows."""
    return max(lines, key=lambda line: runs[line.row]).row


def _school(problem: SchoolProblem, route: str, lines: Sequence[Line]) -> str:
    """The school of most of the route's students, or else the one that its rows name."""
    sites = problem._sites
    votes = Counter(
        sites.schools[sites.school_of[sites.student_numbers[own.student]]].id for own in lines if own.student
    )
    if school := max(votes, key=votes.__getitem__, default=None) or commonest(lines, "school", "", []):
        return school
    raise lines[0].error(f"route {route} has no student and no school")


def _calls(
    problem: SchoolProblem, school: str, lines: Sequence[Line], runs: Mapping[int, int]
) -> dict[_Call, Line]:
    """For each call of one service, a row with its order. A stop on too many routes stays on those with most rows."""
    sites = problem._sites
    rows: dict[str, dict[_Call, list[Line]]] = {}
    for line in lines:
        if line.stop is not None:
            rows.setdefault(line.stop, {}).setdefault((str(line.route), line.stop), []).append(line)
    allowed = Counter(problem._district.catchments[sites.school_places[school]].places.tolist())
    calls = {}
    for stop, by_route in rows.items():
        ranked = sorted(
            by_route.items(), key=lambda own: (-len(own[1]), -max(runs[line.row] for line in own[1]))
        )
        for call, own in ranked[: max(1, allowed[sites.stop_places[stop]])]:
            orders = Counter(line.order for line in own)
            calls[call] = max(own, key=lambda line: (orders[line.order], runs[line.row]))
    return calls


def _boarding(
    problem: SchoolProblem,
    lines: Sequence[Line],
    calls: dict[_Call, Line],
    new_stops: set[int],
    notes: list[str],
) -> dict[_Call, list[str]]:
    """The students of each call. `calls` gains any stop that has to be opened."""
    boarding: dict[_Call, list[str]] = {}
    for line in (line for line in lines if line.student is not None):
        call, who = (str(line.route), str(line.stop)), f"{line}: student {line.student}"
        if line.stop is not None and call not in calls and line.row in new_stops:
            call = next(other for other in calls if other[1] == line.stop)
            notes.append(f"{who} rides on route {call[0]}, which calls at stop {line.stop}")
        elif line.stop is None or call not in calls:
            call = call[0], _nearest_stop(problem, line, calls)
            which = "on" if call in calls else "that is free for"
            notes.append(f"{who} boards at stop {call[1]}, the nearest {which} route {line.route}")
            calls.setdefault(call, line)
        boarding.setdefault(call, []).append(str(line.student))
    return boarding


def _nearest_stop(problem: SchoolProblem, line: Line, calls: Mapping[_Call, Line]) -> str:
    """The nearest in the student's reach that is on the row's route, or else on none; or else the route's nearest."""
    sites = problem._sites
    student = sites.student_numbers[str(line.student)]
    catchment = problem._district.catchments[sites.school_of[student]]
    reach: list[str] = []
    for at in np.flatnonzero(catchment.students == student).tolist():
        by_walk = sorted(zip(catchment.walks[at].tolist(), catchment.reach[at], strict=True))
        reach = [sites.places[catchment.places[node]].id for _, node in by_walk]
    on_route, used = [stop for route, stop in calls if route == line.route], {stop for _, stop in calls}
    if near := [stop for stop in reach if stop in on_route] or [stop for stop in reach if stop not in used]:
        return near[0]
    if not on_route:
        raise line.error(
            f"route {line.route} has no stop, and every stop in the student's reach is on another route"
        )
    walks = sites.walks(student, np.array([sites.stop_places[stop] for stop in on_route], dtype=np.intp))
    return on_route[int(np.nan_to_num(walks).argmin())]


def _ordered(
    problem: SchoolProblem,
    route: SchoolRoute,
    calls: Mapping[_Call, Line],
    boarding: Mapping[_Call, list[str]],
    runs: Mapping[int, int],
    notes: list[str],
) -> SchoolRoute:
    """The `route` with these calls. One with no order of its own goes where it adds least within the ride limits."""
    if not calls:
        return route
    sites, is_afternoon = problem._sites, route.period == "afternoon"
    pickups = [Pickup(stop=call[1], students=tuple(boarding.get(call, ()))) for call in calls]
    places = [sites.school_places[str(route.school)], *(sites.stop_places[own.stop] for own in pickups)]
    km = sites.drives.between(places, places)[0]
    km[0] *= is_afternoon

    def with_stops(nodes: Sequence[int]) -> SchoolRoute:
        return route.model_copy(update={"stops": tuple(pickups[node - 1] for node in nodes)})

    def is_legal(nodes: Sequence[int]) -> bool:
        drive(problem, "", with_stops(nodes), found := Findings())
        return not found.breaches

    rows = dict(enumerate(calls.values(), 1))
    order, placed = in_order(rows, runs, km, is_legal, (0, None if is_afternoon else 0))
    for node in placed:
        where = f"on route {rows[node].route}, as call {order.index(node) + 1}"
        notes.append(f"{rows[node]}: stop {pickups[node - 1].stop} is put where it fits best {where}")
    return with_stops(order)


def _buses(
    problem: SchoolProblem,
    found: FoundTables,
    rows: Mapping[str, Sequence[Line]],
    driven: Mapping[str, Driven],
    notes: list[str],
) -> tuple[PlannedBus, ...]:
    """`rows` has each route's, in the order of the table. A route with no bus is left for the check to name."""
    sites, days = problem._sites, dict[str, list[str]]()
    stated, before = {}, dict[str, str]()
    if sheet := found.sheets.get("bus_totals"):
        types_and_yards = {
            "type": {bus.name for bus in sites.buses},
            "yard": [yard.id for yard in sites.yards],
        }
        for line in read_lines(sheet, {"bus": None, "routes": None, **types_and_yards}):
            stated[line["bus"]] = line.type, line["yard"]
            before |= dict.fromkeys((line["routes"] or "").split(", "), line["bus"])
    for name, lines in rows.items():
        # A row that has moved here from another route still names its old bus.
        own_rows = [line for line in lines if line["bus"] == before.get(str(line.route), "")] or lines
        if (bus := commonest(own_rows, "bus", f"route {lines[0].route}", notes)) is not None:
            days.setdefault(bus, []).append(name)
        if moved := [line for line in lines if line["bus"] not in (None, bus) and own_rows is not lines]:
            notes.append(
                f"{moved[0]}: route {moved[0].route} stays on bus {bus}; to move it, change all its rows"
            )
    used = Counter(
        types[0] for bus in days if len(types := sites.types_of(*stated.get(bus, (None, None)))) == 1
    )
    buses = []
    for bus, names in days.items():
        types = sites.types_of(*(kind := stated.get(bus, (None, None))))
        if types[1:]:
            chosen = _fitting_type(problem, types, [driven[name] for name in names if name in driven], used)
            used[chosen] += 1
            own = sites.buses[chosen]
            kind = (
                own.name if problem.fleet.buses else None,
                None if own.yard is None else sites.places[own.yard].id,
            )
            notes.append(
                f"bus {bus} has no type or yard in bus_totals, and is taken to be: {', '.join(filter(None, kind))}"
            )
        buses.append(PlannedBus(id=bus, type=kind[0], yard=kind[1], routes=_in_turn(problem, names, driven)))
    return tuple(buses)


def _fitting_type(
    problem: SchoolProblem, types: Sequence[int], routes: Sequence[Driven], used: Counter[int]
) -> int:
    """The smallest that holds every load, and of which one is left, as far as there is such a type."""
    sites = problem._sites
    loads = [
        Counter(
            sites.students[sites.student_numbers[name]].wheelchair
            for call in route.calls
            for name in call.students
        )
        for route in routes
    ]

    def rank(at: int) -> tuple[bool, bool, int]:
        bus = sites.buses[at]
        is_small = any(load[False] > bus.seats or load[True] > bus.wheelchairs for load in loads)
        return is_small, bus.count is not None and used[at] >= bus.count, bus.seats

    return min(types, key=rank)


def _in_turn(problem: SchoolProblem, names: Sequence[str], driven: Mapping[str, Driven]) -> tuple[str, ...]:
    """A bus's routes as they stand in the table if that keeps the bells, and otherwise in order of time."""
    routes = [driven[name] for name in names if name in driven]
    as_listed = sorted(routes, key=lambda route: route.afternoon)
    if routes and not day_times(problem, as_listed)[1]:
        as_listed.sort(key=lambda route: (route.afternoon, route.latest + route.seconds))
    return (*(route.name for route in as_listed), *(name for name in names if name not in driven))

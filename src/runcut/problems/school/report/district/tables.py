"""The tables of a district's plan. Distances are in the problem's own unit.

`routes` has a row for each student on each route, and is the one to edit. `students` has each student's stop, times
and buses on one row. Times at stops are rounded down to the minute, so that nobody who is told one comes too late.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from statistics import fmean

import numpy as np

from runcut.instances.plan import Plan
from runcut.problems.school.check.buses import empty_drives
from runcut.problems.school.check.routes import Driven
from runcut.problems.school.model.plan import PlannedBus, buses_of, named_routes
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.timing import beginnings, driven_routes
from runcut.report.table import AMOUNT, COUNT, DISTANCE, TEXT, TIME, Format, Row, Table, text_columns

WALKING_KM_AN_HOUR = 4  # A child's pace.
_MINUTES = Format("number", decimals=1)
PERIODS = ("morning", "afternoon")

_ROUTES = {
    **text_columns("route", "bus", "school", "period"),
    "order": COUNT,
    "time": TIME,
    **text_columns("stop", "stop_name", "student", "name"),
    "walk": DISTANCE,
    "ride_minutes": _MINUTES,
}
_STUDENTS = {
    **text_columns("student", "name", "address", "school", "stop", "stop_name", "needs"),
    "walk": DISTANCE,
    "walk_minutes": _MINUTES,
    **{
        f"{period}_{name}": form
        for period in PERIODS
        for name, form in (("time", TIME), ("bus", TEXT), ("route", TEXT), ("ride_minutes", _MINUTES))
    },
}
_ROUTE_TOTALS = {
    **text_columns("route", "bus", "school", "period"),
    **{"start": TIME, "end": TIME, "stops": COUNT, "students": COUNT, "wheelchairs": COUNT},
    **{"distance": DISTANCE, "ride_minutes": _MINUTES, "longest_walk": DISTANCE},
}
_BUS_TOTALS = {
    **text_columns("bus", "type", "yard", "routes"),
    **{"start": TIME, "end": TIME, "most_aboard": COUNT, "seats": COUNT, "wheelchair_places": COUNT},
    **{"distance": DISTANCE, "empty_distance": DISTANCE, "cost": AMOUNT},
}
_SCHOOLS = {
    **text_columns("school", "name"),
    **{"bell": TIME, "dismissal": TIME, "students": COUNT, "unserved": COUNT, "stops": COUNT},
    **{"morning_routes": COUNT, "afternoon_routes": COUNT},
    **{"mean_ride_minutes": _MINUTES, "longest_ride_minutes": _MINUTES},
    **{"mean_walk": DISTANCE, "longest_walk": DISTANCE},
}


def district_tables(problem: SchoolProblem, plan: Plan) -> Iterator[Table]:
    """`routes`, `students`, `route_totals`, `bus_totals` and `school_summary`. Routes come bus by bus."""
    driven, buses = driven_routes(problem, plan), buses_of(plan)
    begins = beginnings(problem, plan, driven) if problem._sites.timed else {}
    for name, route in driven.items():
        # A plan may state other times than runcut would choose. Within their rounding, the exact ones are better.
        if route.stated is not None and abs(route.stated - begins[name]) > 1:
            begins[name] = route.stated
    bus_of = {name: bus.id for bus in buses for name in bus.routes}
    place = {name: at for at, name in enumerate(bus_of)}
    walk = cache(partial(_walk, problem))  # The afternoon has the morning's walks.
    rows: list[Row] = []
    totals: list[Row] = []
    for name, planned in sorted(named_routes(plan), key=lambda own: place.get(own[0], len(place))):
        head = {"route": name, "bus": bus_of.get(name), "school": planned.school, "period": planned.period}
        own = (
            [head | row for row in _boardings(problem, driven[name], begins.get(name), walk)]
            if name in driven
            else []
        )
        rows += own
        totals.append(head | (_route_total(problem, driven[name], begins.get(name), own) if own else {}))
    students = _students(problem, rows)
    served = {row.get("student") for row in rows}
    waiting = [
        {key: row[key] for key in ("student", "name", "school")}
        for row in students
        if row["student"] not in served
    ]
    by_name = {row["route"]: row for row in totals}
    days = [_bus_total(problem, bus, driven, by_name) for bus in buses]
    yield Table("routes", _ROUTES, rows + waiting, editable=("route", "bus", "order", "stop"))
    has_afternoons = any(route.afternoon for route in driven.values())
    columns = {
        name: form for name, form in _STUDENTS.items() if has_afternoons or not name.startswith("afternoon")
    }
    yield Table("students", columns, students)
    yield Table("route_totals", _ROUTE_TOTALS, totals)
    yield Table("bus_totals", _BUS_TOTALS, days, editable=("type", "yard"))
    yield Table("school_summary", _SCHOOLS, list(_schools(problem, students, totals)))


def down_to_minute(seconds: float) -> int:
    """A time rounded down to the minute, once it is rounded to the second as in plan.json."""
    return round(seconds) // 60 * 60


def _boardings(
    problem: SchoolProblem, route: Driven, begin: float | None, walk: Callable[[int, int], float | None]
) -> Iterator[Row]:
    """A row for each student at each call, or for a call where nobody boards."""
    sites, numbers = problem._sites, problem._sites.student_numbers
    for order, call in enumerate(route.calls, 1):
        place = sites.stop_places[call.stop]
        stop, at = sites.places[place], order - (not route.afternoon)
        ride = (
            route.arrivals[at] - route.stays[0]
            if route.afternoon
            else route.arrivals[-1] - route.arrivals[at] - route.stays[at]
        )
        row: Row = {
            "order": order,
            "stop": stop.id,
            "stop_name": ", ".join(filter(None, (stop.name, stop.address))) or None,
        }
        if begin is not None:
            row["time"] = down_to_minute(begin + route.arrivals[at])
        if not call.students:
            yield row
        for name in call.students:
            own: Row = {"student": name, "ride_minutes": ride / 60}
            if name in numbers:
                own |= {
                    "name": problem.students[numbers[name]].name or None,
                    "walk": walk(numbers[name], place),
                }
            yield row | own


def _walk(problem: SchoolProblem, number: int, place: int) -> float | None:
    """None if the data does not say how far it is."""
    sites, student = problem._sites, problem.students[number]
    if place == sites.home_of[number]:
        return 0.0
    if isinstance(student.stops, Mapping):
        return student.stops.get(sites.places[place].id)
    if student.x is None:
        return None
    walk = float(sites.walks(number, np.array([place], dtype=np.intp))[0])
    return None if math.isnan(walk) else walk


def _students(problem: SchoolProblem, boardings: Sequence[Row]) -> list[Row]:
    sites = problem._sites
    rows: dict[str, Row] = {}
    for student, school in zip(problem.students, sites.school_of, strict=True):
        needs = ["door"] * student.door + ["wheelchair"] * student.wheelchair
        rows[student.id] = {
            "student": student.id,
            "name": student.name or None,
            "address": student.address or None,
            "school": sites.schools[school].id,
            "needs": ", ".join(needs) or None,
        }
    for boarding in boardings:
        if row := rows.get(boarding.get("student", "")):
            period, walk = boarding["period"] or "morning", boarding.get("walk")
            row |= {f"{period}_{key}": boarding.get(key) for key in ("time", "bus", "route", "ride_minutes")}
            if period == "morning" or "stop" not in row:
                minutes = 60 * walk / WALKING_KM_AN_HOUR if problem.degrees and walk is not None else None
                row |= {
                    "stop": boarding["stop"],
                    "stop_name": boarding["stop_name"],
                    "walk": walk,
                    "walk_minutes": minutes,
                }
    return list(rows.values())


def _route_total(problem: SchoolProblem, route: Driven, begin: float | None, boardings: Sequence[Row]) -> Row:
    """Its `start`, `end`, `at_school` and `leaves_school` are whole seconds, for the charts."""
    numbers = problem._sites.student_numbers
    aboard = [name for call in route.calls for name in call.students]
    total: Row = {
        "stops": len(route.calls),
        "students": len(aboard),
        "wheelchairs": sum(problem.students[numbers[name]].wheelchair for name in aboard if name in numbers),
        "distance": route.km,
        "ride_minutes": (route.arrivals[-1] - route.stays[0]) / 60,
        "longest_walk": max((row["walk"] for row in boardings if row.get("walk") is not None), default=None),
    }
    if begin is not None:
        at_school = begin + route.arrivals[0 if route.afternoon else -1]
        total |= {"start": round(begin), "end": round(begin + route.seconds), "at_school": round(at_school)}
        total["leaves_school"] = round(at_school + problem.rules.unload_seconds)
    return total


def _bus_total(
    problem: SchoolProblem, bus: PlannedBus, driven: Mapping[str, Driven], totals: Mapping[str, Row]
) -> Row:
    """For the charts and sheets, it also has its `route_rows`, and its `deadheads` from `empty_drives`."""
    sites, routes = problem._sites, [driven[name] for name in bus.routes if name in driven]
    types = sites.types_of(bus.type, bus.yard)
    kind = sites.buses[types[0]] if len(types) == 1 else None
    row: Row = {
        "bus": bus.id,
        "type": bus.type,
        "yard": bus.yard,
        "routes": ", ".join(bus.routes),
        "route_rows": [],
    }
    if not routes:
        return row
    km, seconds = empty_drives(problem, kind, routes)
    own, distance = [totals[route.name] for route in routes], sum(km) + sum(route.km for route in routes)
    row |= {"route_rows": own, "deadheads": seconds, "distance": distance, "empty_distance": sum(km)}
    row |= {"most_aboard": max(total["students"] for total in own), "seats": kind and kind.seats}
    row["wheelchair_places"] = kind and kind.wheelchairs
    row["cost"] = distance + (kind.fixed_cost if kind else 0)
    if sites.timed:
        row |= {"start": round(own[0]["start"] - seconds[0]), "end": round(own[-1]["end"] + seconds[-1])}
    return row


def _schools(problem: SchoolProblem, students: Sequence[Row], totals: Sequence[Row]) -> Iterator[Row]:
    sites = problem._sites
    for school, enrolled in zip(sites.schools, sites.enrolled, strict=True):
        own = [students[number] for number in enrolled]
        rides = [
            ride
            for row in own
            for period in PERIODS
            if (ride := row.get(f"{period}_ride_minutes")) is not None
        ]
        walks = [row["walk"] for row in own if row.get("walk") is not None]
        periods = [total["period"] or "morning" for total in totals if total["school"] in (None, school.id)]
        yield {
            "school": school.id,
            "name": school.name or None,
            "bell": None if school.bell is None else round(school.bell),
            "dismissal": None if school.dismissal is None else round(school.dismissal),
            "students": len(own),
            "unserved": sum("stop" not in row for row in own),
            "stops": len({row["stop"] for row in own if "stop" in row}),
            **{f"{period}_routes": periods.count(period) for period in PERIODS},
            "mean_ride_minutes": fmean(rides) if rides else None,
            "longest_ride_minutes": max(rides, default=None),
            "mean_walk": fmean(walks) if walks else None,
            "longest_walk": max(walks, default=None),
        }

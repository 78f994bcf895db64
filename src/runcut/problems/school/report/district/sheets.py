"""The sheet for the driver of each bus of a district: its routes in turn, with times, addresses and students."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from runcut.instances.timetable import clock
from runcut.problems.school.model.places import School, Yard
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.report.district.figures import length
from runcut.problems.school.report.district.tables import down_to_minute
from runcut.report.sheets import HANDOVER, MAIN, PLAIN, Cells, Sheet, sheet
from runcut.report.table import Row, Tables
from runcut.report.words import counted

_HEADS = ("Time", "Route", "Place", "On", "Off", "Students")
_Line = tuple[str, int | None, str, str, int, int, str]  # Its style, and then a cell under each of `_HEADS`.


def bus_sheets(problem: SchoolProblem, tables: Tables) -> Iterator[Sheet]:
    """From the tables `bus_totals` and `routes`."""
    boardings, sites = tables["routes"].groups("route"), problem._sites
    yards = {yard.id: _described(yard) for yard in sites.yards}
    for bus in tables["bus_totals"].rows:
        lines = [
            line for route in bus["route_rows"] for line in _route(problem, route, boardings[route["route"]])
        ]
        if yard := yards.get(bus["yard"]):
            lines.insert(0, (PLAIN, bus.get("start"), "", f"Leave the yard: {yard}", 0, 0, ""))
            lines.append((PLAIN, bus.get("end"), "", f"Back at the yard: {yard}", 0, 0, ""))
        facts = {
            "Type": bus["type"],
            "Start": _time(bus.get("start")),
            "End": _time(bus.get("end")),
            "Routes": len(bus["route_rows"]),
            "Distance": length(problem, bus.get("distance", 0), 1),
        }
        cells: Cells = {head: [line[at] for line in lines] for at, head in enumerate(_HEADS, 1)}
        cells["Time"] = [_time(line[1]) for line in lines]
        yield sheet(f"Bus {bus['bus']}", facts, cells, [line[0] for line in lines])


def _route(problem: SchoolProblem, route: Row, boardings: Sequence[Row]) -> list[_Line]:
    """A line for each call, and one for the school."""
    sites, is_afternoon = problem._sites, route["period"] == "afternoon"
    lines: list[_Line] = []
    for _, group in groupby(boardings, key=lambda row: row["order"]):
        rows = list(group)
        names = [_student(problem, row) for row in rows if "student" in row]
        moves = (0, len(names)) if is_afternoon else (len(names), 0)
        place = _stop(problem, rows[0]["stop"], rows[0]["stop_name"])
        lines.append((MAIN, rows[0].get("time"), route["route"], place, *moves, ", ".join(names)))
    school = sites.schools[sites.school_places.get(route["school"], 0)]
    moves = (route["students"], 0) if is_afternoon else (0, route["students"])
    remark = counted(route["students"], "student")
    if "leaves_school" in route:
        bell = ("dismissal", school.dismissal) if is_afternoon else ("bell", school.bell)
        remark = (
            f"The {bell[0]} is at {_time(bell[1])}"
            + f"; leave at {_time(route['leaves_school'])}" * is_afternoon
        )
    at_school = (HANDOVER, route.get("at_school"), route["route"], _described(school), *moves, remark)
    return [at_school, *lines] if is_afternoon else [*lines, at_school]


def _student(problem: SchoolProblem, boarding: Row) -> str:
    """Their name and needs. Several doors may share one point, so a door has its address if that is not the stop's."""
    if (number := problem._sites.student_numbers.get(boarding["student"])) is None:
        return str(boarding["student"])
    student = problem.students[number]
    door = f"door at {student.address}" if student.address not in ("", boarding["stop_name"]) else "door"
    needs = ", ".join([door] * student.door + ["wheelchair"] * student.wheelchair)
    return (student.name or student.id) + f" ({needs})" * bool(needs)


def _stop(problem: SchoolProblem, id: str, name: str | None) -> str:
    """Its name and address. A stop with neither has its coordinates, so that the driver can find it."""
    sites = problem._sites
    place = sites.stop_places[id]
    stop, is_home = sites.places[place], sites.is_home(place)
    if name:
        return name if is_home else f"{name} ({id})"
    where = "" if stop.x is None or not problem.degrees else f" at {stop.y:.5f}, {stop.x:.5f}"
    return f"{'Home of' if is_home else 'Stop'} {id}{where}"


def _described(place: School | Yard) -> str:
    return ", ".join(filter(None, (place.name or place.id, place.address)))


def _time(seconds: float | None) -> str | None:
    return None if seconds is None else clock(down_to_minute(seconds))

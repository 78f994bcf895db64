"""The map of a timetable: the plan's deadheads, the routes, and the terminals, chargers and depots."""

import math
from collections.abc import Iterator, Mapping, Sequence

from runcut.instances.plan import Plan
from runcut.instances.timetable import Timetable
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.public import PublicTimetable
from runcut.report.charts import short
from runcut.report.maps import (
    FAINT,
    Point,
    Trace,
    base_layer,
    dot_layer,
    line_layer,
    map_chart,
    name_layer,
    route_colour,
)
from runcut.report.page import COLOURS, INK, MUTED, Chart
from runcut.report.ways import Ways


def timetable_map(problem: BusProblem, plan: Plan, public: PublicTimetable, ways: Ways) -> Iterator[Chart]:
    """Places with no coordinates are left out, and if none has any there is no map."""
    timetable, points = problem.timetable, points_of(problem)
    depots = {depot.name: points[depot.name] for depot in problem.depots if depot.name in points}
    ends = {end for trip in timetable.trips for end in (trip.origin, trip.destination)} & points.keys()
    terminals = [(stop.name or stop.id, points[stop.id]) for stop in timetable.stops if stop.id in ends]
    chargers = [(f"Charger at {each.at}", points[each.at]) for each in problem.chargers if each.at in points]
    layers = [
        _deadheads(plan, points, on_roads=ways.roads is not None),
        *_routes(timetable, public, points),
        dot_layer("Terminal", terminals, color="white", size=7, line={"color": INK, "width": 1.3}),
        name_layer(terminals),
        dot_layer("Charger", chargers, color=COLOURS[2], size=20, symbol="circle-open", line={"width": 2}),
        base_layer("Depot", depots),
    ]
    return map_chart(layers, timetable._degrees, ways)


def points_of(problem: BusProblem) -> dict[str, Point]:
    """By id or name, the point of each stop and depot that has one."""
    points = {stop.id: stop._point for stop in problem.timetable.stops}
    points |= {depot.name: depot._point for depot in problem.depots}
    return {name: point for name, point in points.items() if not math.isnan(point[0])}


def route_courses(
    timetable: Timetable, public: PublicTimetable, points: Mapping[str, Point]
) -> dict[str, Sequence[Sequence[Point]]]:
    """By route id, its courses: from stop to stop where the feed gives the stops, and else between terminals."""
    straight: dict[str, dict[tuple[Point, Point], None]] = {}
    for trip in timetable.trips:
        if trip.origin in points and trip.destination in points:
            straight.setdefault(trip.route, {})[points[trip.origin], points[trip.destination]] = None
    return {route: public.ways.get(route) or list(own) for route, own in straight.items()}


def _deadheads(plan: Plan, points: Mapping[str, Point], on_roads: bool) -> Trace:
    """One line for each pair of places, however often it is driven. Only on roads does the way back differ."""
    moves = (move for block in plan.blocks for move in block.activities if move.kind == "deadhead")
    ends = ((move.origin, move.destination) for move in moves)
    pairs = dict.fromkeys(pair if on_roads else tuple(sorted(pair)) for pair in ends)
    ways = ([points[end] for end in pair] for pair in pairs if all(end in points for end in pair))
    colour, width = (MUTED, 1.2) if on_roads else (FAINT, 0.8)  # A faint line would pass for a street.
    return line_layer("Empty running", ways, colour, "quickest", width=width, dash="dot") | {
        "hoverinfo": "skip"
    }


def _routes(timetable: Timetable, public: PublicTimetable, points: Mapping[str, Point]) -> Iterator[Trace]:
    courses = route_courses(timetable, public, points)
    names = {route: public.route_names.get(route, route) for route in courses}
    # The padding puts route 9 before route 10.
    for number, route in enumerate(sorted(courses, key=lambda route: names[route].zfill(8)), 1):
        name = f"Route {short(names[route])}" if route else "Trips"
        yield line_layer(name, courses[route], route_colour(number), "in service")

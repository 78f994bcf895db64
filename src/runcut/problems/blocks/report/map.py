"""The map of a timetable: the plan's deadheads, the routes, and the terminals, chargers and depots."""

import math
from collections.abc import Iterator, Mapping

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
from runcut.report.page import COLOURS, INK, Chart


def timetable_map(problem: BusProblem, plan: Plan, public: PublicTimetable) -> Iterator[Chart]:
    """Places with no coordinates are left out, and if none has any there is no map."""
    timetable = problem.timetable
    depots = {depot.name: depot._point for depot in problem.depots if not math.isnan(depot._point[0])}
    points = {stop.id: stop._point for stop in timetable.stops if not math.isnan(stop._point[0])} | depots
    ends = {end for trip in timetable.trips for end in (trip.origin, trip.destination)} & points.keys()
    terminals = [(stop.name or stop.id, points[stop.id]) for stop in timetable.stops if stop.id in ends]
    chargers = [(f"Charger at {each.at}", points[each.at]) for each in problem.chargers if each.at in points]
    layers = [
        _deadheads(plan, points),
        *_routes(timetable, public, points),
        dot_layer("Terminal", terminals, color="white", size=7, line={"color": INK, "width": 1.3}),
        name_layer(terminals),
        dot_layer("Charger", chargers, color=COLOURS[2], size=20, symbol="circle-open", line={"width": 2}),
        base_layer("Depot", depots),
    ]
    return map_chart(layers, timetable._degrees)


def _deadheads(plan: Plan, points: Mapping[str, Point]) -> Trace:
    """One line for each pair of places, however often it is driven and in whichever direction."""
    moves = (move for block in plan.blocks for move in block.activities if move.kind == "deadhead")
    pairs = dict.fromkeys(tuple(sorted((move.origin, move.destination))) for move in moves)
    ways = ([points[end] for end in pair] for pair in pairs if all(end in points for end in pair))
    return line_layer("Empty running", ways, FAINT, width=0.8, dash="dot") | {"hoverinfo": "skip"}


def _routes(timetable: Timetable, public: PublicTimetable, points: Mapping[str, Point]) -> Iterator[Trace]:
    """From stop to stop where the feed gives the stops, and else from terminal to terminal."""
    straight: dict[str, dict[tuple[Point, Point], None]] = {}
    for trip in timetable.trips:
        if trip.origin in points and trip.destination in points:
            straight.setdefault(trip.route, {})[points[trip.origin], points[trip.destination]] = None
    names = {route: public.route_names.get(route, route) for route in straight}
    # The padding puts route 9 before route 10.
    for number, route in enumerate(sorted(straight, key=lambda route: names[route].zfill(8)), 1):
        name = f"Route {short(names[route])}" if route else "Trips"
        yield line_layer(name, public.ways.get(route) or straight[route], route_colour(number))

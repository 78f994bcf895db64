"""A map of the routes on a blank ground, so that it needs no tiles."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from runcut.instances.plan import Plan, SchoolRoute, TruckRoute
from runcut.problems.kind import Problem
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.gtfs.lines import Lines, Point
from runcut.problems.truck.model.problem import TruckProblem
from runcut.report.charts import RED, short
from runcut.report.page import COLOURS, INK, Chart, figure, plain
from runcut.report.words import caption, counted

Trace = dict[str, Any]

_FAINT = "#aab4c0"
_MOST_NAMED = 25  # More names would cover the map, and are shown under the mouse.
_NOTE = "Lines join the stops straight, not along roads."
_HINT = "Double-click a route in the legend to see it alone."


def map_chart(problem: Problem, plan: Plan, lines: Lines) -> Iterator[Chart]:
    """Nothing if the data has no coordinates."""
    if isinstance(problem, BusProblem):
        traces, degrees = list(_buses(problem, plan, lines)), problem.timetable._degrees
    elif isinstance(problem, SchoolProblem):
        traces, degrees = list(_school(problem, plan)), problem.degrees
    elif isinstance(problem, TruckProblem):
        traces, degrees = list(_trucks(problem, plan)), problem.degrees
    else:
        return
    if traces := [trace for trace in traces if trace["x"]]:
        stretch = 1 / max(math.cos(math.radians(traces[-1]["y"][0])), 0.05) if degrees else 1
        across = [x for trace in traces for x in trace["x"] if x is not None]
        if degrees and max(across) - min(across) > 180:  # It straddles the 180th meridian.
            for trace in traces:
                trace["x"] = [x and x % 360 for x in trace["x"]]
        blank = {"visible": False}
        drawn = figure(
            traces,
            620,
            showlegend=True,
            plot_bgcolor="#f8fafc",
            margin={"t": 6},
            legend={"orientation": "v", "x": 1.01, "y": 0.94, "yanchor": "top", "tracegroupgap": 0},
            xaxis=blank,
            yaxis={**blank, "scaleanchor": "x", "scaleratio": stretch},
        )
        yield Chart("map", "Map", _NOTE, {"": drawn}, _HINT)


def _buses(problem: BusProblem, plan: Plan, lines: Lines) -> Iterator[Trace]:
    timetable = problem.timetable
    depots = {depot.name: depot._point for depot in problem.depots if not math.isnan(depot._point[0])}
    points = {stop.id: stop._point for stop in timetable.stops if not math.isnan(stop._point[0])} | depots
    moves = (move for block in plan.blocks for move in block.activities if move.kind == "deadhead")
    pairs = dict.fromkeys(tuple(sorted((move.origin, move.destination))) for move in moves)
    empty = ([points[end] for end in pair] for pair in pairs if all(end in points for end in pair))
    yield _lines("Empty running", empty, _FAINT, width=0.8, dash="dot") | {"hoverinfo": "skip"}
    routes: dict[str, dict[tuple[Point, Point], None]] = {}
    for trip in timetable.trips:
        if trip.origin in points and trip.destination in points:
            routes.setdefault(trip.route, {})[points[trip.origin], points[trip.destination]] = None
    names = {route: lines.names.get(route, route) for route in routes}
    for number, route in enumerate(sorted(routes, key=lambda route: names[route].zfill(8))):
        name = f"Route {short(names[route])}" if route else "Trips"
        yield _lines(name, lines.ways.get(route) or routes[route], COLOURS[number % len(COLOURS)])
    ends = {end for trip in timetable.trips for end in (trip.origin, trip.destination)} & points.keys()
    terminals = [(stop.name or stop.id, points[stop.id]) for stop in timetable.stops if stop.id in ends]
    yield _dots("Terminal", terminals, color="white", size=7, line={"color": INK, "width": 1.3})
    yield _names(terminals)
    chargers = [(f"Charger at {each.at}", points[each.at]) for each in problem.chargers if each.at in points]
    yield _dots("Charger", chargers, color=COLOURS[2], size=20, symbol="circle-open", line={"width": 2})
    yield _bases("Depot", depots)


def _school(problem: SchoolProblem, plan: Plan) -> Iterator[Trace]:
    stops, homes = _located(problem.stops), _located(problem.students)
    school = [problem.school] if problem.school and problem.school[0] is not None else []
    routes = plan._routes(SchoolRoute)
    stop_of, student_of = _captions(problem.stops), _captions(problem.students)
    used = {call.stop for route in routes for call in route.stops}
    idle = [(f"Stop {stop_of[name]}", point) for name, point in stops.items() if name not in used]
    yield _dots("Stop not used", idle, color=_FAINT, size=8, symbol="circle-open")
    for number, route in enumerate(routes, 1):
        calls = [call for call in route.stops if call.stop in stops]
        colour, own = COLOURS[(number - 1) % len(COLOURS)], {"legendgroup": str(number), "showlegend": False}
        walks = [(name, call.stop) for call in calls for name in call.students if name in homes]
        faint = own | {"opacity": 0.45, "hoverinfo": "skip"}
        yield _lines("", ([homes[name], stops[stop]] for name, stop in walks), colour, width=0.7) | faint
        students = [
            (f"Student {student_of[name]} walks to stop {stop_of[stop]}", homes[name]) for name, stop in walks
        ]
        yield _dots("", students, color=colour, size=4) | own
        told = [
            (f"Stop {stop_of[c.stop]}: {counted(len(c.students), 'student')}", stops[c.stop]) for c in calls
        ]
        yield from _route(number, told, [] if problem.rules.open_routes else school, school, 10)
    yield _names([(s.name or s.id, stops[s.id]) for s in problem.stops if s.id in used and s.id in stops])
    yield _unserved(plan, "Student", homes)
    yield _bases("School", dict(zip(["School"], school, strict=False)))


def _trucks(problem: TruckProblem, plan: Plan) -> Iterator[Trace]:
    customers, depot = _located(problem.customers), problem.depot
    captions = _captions(problem.customers)
    home = [] if depot.x is None or depot.y is None else [(depot.x, depot.y)]
    for number, route in enumerate(plan._routes(TruckRoute), 1):
        calls = [
            (f"Customer {captions[name]}", customers[name]) for name in route.customers if name in customers
        ]
        yield from _route(number, calls, home, home, 8 if len(customers) <= 200 else 5)
    yield _names([(c.name or c.id, customers[c.id]) for c in problem.customers if c.id in customers])
    yield _unserved(plan, "Customer", customers)
    yield _bases("Depot", dict(zip(["Depot"], home, strict=False)))


def _captions(items: Iterable[Any]) -> dict[str, str]:
    return {item.id: caption(item.id, item.name) for item in items}


def _located(items: Iterable[Any]) -> dict[str, Point]:
    return {item.id: (item.x, item.y) for item in items if item.x is not None}


def _route(
    number: int, calls: Sequence[tuple[str, Point]], start: list[Point], end: list[Point], size: int
) -> Iterator[Trace]:
    colour, group = COLOURS[(number - 1) % len(COLOURS)], {"legendgroup": str(number)}
    if calls:
        way = [*start, *(point for _, point in calls), *end]
        yield _lines(f"Route {number}", [way], colour) | group | {"hoverinfo": "skip"}
    told = [(f"{text} (route {number}, call {order})", point) for order, (text, point) in enumerate(calls, 1)]
    dots = _dots("", told, color=colour, size=size, line={"color": "white", "width": 1})
    yield dots | group | {"showlegend": False}


def _lines(name: str, ways: Iterable[Iterable[Point]], colour: str, **line: Any) -> Trace:
    points = [point for way in ways for point in (*way, None)]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [point and float(point[0]) for point in points],
        "y": [point and float(point[1]) for point in points],
        "line": {"color": colour, "width": 2, **line},
        "hovertext": name,
        "hoverinfo": "text",
    }


def _dots(name: str, dots: Sequence[tuple[str, Point]], **marker: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [float(x) for _, (x, _) in dots],
        "y": [float(y) for _, (_, y) in dots],
        "marker": marker,
        "hovertext": [plain(text) for text, _ in dots],
        "hoverinfo": "text",
    }


def _names(places: Sequence[tuple[str, Point]]) -> Trace:
    """A name that would cover an earlier one, as the bays of a station do, is left out."""
    named: list[tuple[str, Point]] = []
    if 0 < len(places) <= _MOST_NAMED:
        size = max(max(axis) - min(axis) for axis in zip(*(point for _, point in places), strict=True))
        for name, (x, y) in places:
            if all(abs(x - a) > size / 5 or abs(y - b) > size / 40 for _, (a, b) in named):
                named.append((name, (x, y)))
    labels = {"text": [f"  {short(name)}" for name, _ in named], "textposition": "middle right"}
    style = {"mode": "text", "textfont": {"size": 11, "shadow": "auto"}, "hoverinfo": "skip"}
    return _dots("Names", named) | labels | style | {"showlegend": False}


def _unserved(plan: Plan, noun: str, points: Mapping[str, Point]) -> Trace:
    left_out = [
        (f"{noun} {each.id} is unserved", points[each.id]) for each in plan.unserved if each.id in points
    ]
    return _dots("Unserved", left_out, color=RED, size=10, symbol="x")


def _bases(name: str, points: Mapping[str, Point]) -> Trace:
    labels = {"text": [f"<b>{short(each)}</b>" for each in points], "textposition": "bottom center"}
    style = {"mode": "markers+text", "textfont": {"shadow": "auto"}, **labels}
    return _dots(name, list(points.items()), color=INK, size=12, symbol="square") | style

"""The GeoJSON layers of a timetable's plan: its blocks, its routes, and its terminals and depots."""

from collections.abc import Iterator, Mapping

from runcut.instances.plan import Block, BlockActivity, Plan
from runcut.instances.timetable import clock
from runcut.problems.blocks.report.map import points_of, route_courses
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.public import PublicTimetable
from runcut.report.geojson import Feature
from runcut.report.ways import Point


def timetable_features(problem: BusProblem, plan: Plan, public: PublicTimetable) -> dict[str, list[Feature]]:
    """By the name of its file, the features of each layer."""
    points, routes = points_of(problem), {trip.id: trip.route for trip in problem.timetable.trips}
    return {
        "blocks": [own for block in plan.blocks for own in _block(block, routes, points, public)],
        "routes": [
            Feature({"route": route, "name": public.route_names.get(route)}, course, "in service")
            for route, courses in route_courses(problem.timetable, public, points).items()
            for course in courses
        ],
        "stops": list(_places(problem, points)),
    }


def _block(
    block: Block, routes: Mapping[str, str], points: Mapping[str, Point], public: PublicTimetable
) -> Iterator[Feature]:
    """A feature for each distinct way that the bus drives, as one for each trip would repeat the same long line."""
    moves: dict[tuple[str, str | None, tuple[Point, ...]], list[BlockActivity]] = {}
    for move in block.activities:
        if move.kind != "charge":
            ends = tuple(points[end] for end in (move.origin, move.destination) if end in points)
            course = public.way_of(move.trip or "") or (ends if len(ends) == 2 else ())
            moves.setdefault((move.kind, routes.get(move.trip or "") or None, course), []).append(move)
    for (kind, route, course), own in moves.items():
        properties = {
            "block": block.id,
            "depot": block.depot,
            "kind": kind,
            "route": route,
            "from": own[0].origin,
            "to": own[0].destination,
            "times": len(own),
            "start": clock(own[0].start),
            "end": clock(own[-1].end),
            "km": round(sum(move.km or 0 for move in own), 3),
        }
        yield Feature(properties, course, "in service" if kind == "trip" else "quickest")


def _places(problem: BusProblem, points: Mapping[str, Point]) -> Iterator[Feature]:
    ends = {end for trip in problem.timetable.trips for end in (trip.origin, trip.destination)}
    chargers = {charger.at for charger in problem.chargers}
    places = [(depot.name, depot.name, "depot") for depot in problem.depots]
    places += (
        (own.id, own.name, "terminal" if own.id in ends else "stop") for own in problem.timetable.stops
    )
    for id, name, kind in places:
        if id in points:
            properties = {"id": id, "name": name or None, "kind": kind, "charger": id in chargers or None}
            yield Feature(properties, [points[id]])

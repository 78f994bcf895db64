"""What a timetable leaves out of its GTFS feed and a report can use: the routes' public names and their stops."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from runcut.instances.errors import InputError
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.stops import Stops
from runcut.instances.gtfs.table import read_table
from runcut.instances.timetable import Timetable
from runcut.report.maps import Point


@dataclass(frozen=True, slots=True)
class FeedRoutes:
    """By route id: the short name, if it has one, and the points of each sequence of stops that it runs."""

    names: Mapping[str, str] = field(default_factory=dict)
    ways: Mapping[str, Sequence[Sequence[Point]]] = field(default_factory=dict)


def read_feed_routes(timetable: Timetable) -> FeedRoutes:
    """Reads the timetable's feed again. If there is none, or it can no longer be read, a report does without."""
    if source := timetable._feed:
        with suppress(InputError):
            feed = Feed(source.path)
            routes = read_table(feed, "routes.txt", ("route_id",), ("route_short_name",))
            names = zip(routes["route_id"], routes["route_short_name"], strict=True)
            return FeedRoutes(
                {route: name for route, name in names if name}, _ways(Stops(feed), source.courses)
            )
    return FeedRoutes()


def _ways(stops: Stops, courses: Iterable[tuple[str, Sequence[str]]]) -> dict[str, list[list[Point]]]:
    ways: dict[str, list[list[Point]]] = {}
    for route, calls in courses:
        with suppress(InputError):  # A stop on the way need not be sound for a plan to be.
            points = filter(None, map(stops.point, calls))
            ways.setdefault(route, []).append([(lon, lat) for lat, lon in points if lat or lon])
    return ways

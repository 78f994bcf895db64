"""What a timetable leaves out of its feed and a report can use: the routes' names and their ways."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from runcut.instances.errors import InputError
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.stops import Stops
from runcut.instances.gtfs.table import read_table
from runcut.instances.timetable import FeedSource
from runcut.problems.kind import Problem
from runcut.problems.transit.model.problem import BusProblem

Point = tuple[float, float]  # Across and up: longitude first.


@dataclass(frozen=True, slots=True)
class Lines:
    """By route id."""

    names: Mapping[str, str] = field(default_factory=dict)
    ways: Mapping[str, Sequence[Sequence[Point]]] = field(default_factory=dict)


def feed_of(problem: Problem) -> FeedSource | None:
    return problem.timetable._feed if isinstance(problem, BusProblem) else None


def lines_of(problem: Problem) -> Lines:
    """Empty if there is no feed, or it can no longer be read: a report does without."""
    if source := feed_of(problem):
        with suppress(InputError):
            feed = Feed(source.path)
            routes = read_table(feed, "routes.txt", ("route_id",), ("route_short_name",))
            names = zip(routes["route_id"], routes["route_short_name"], strict=True)
            return Lines({route: name for route, name in names if name}, _ways(Stops(feed), source.courses))
    return Lines()


def _ways(stops: Stops, courses: Iterable[tuple[str, Sequence[str]]]) -> dict[str, list[list[Point]]]:
    ways: dict[str, list[list[Point]]] = {}
    for route, calls in courses:
        with suppress(InputError):  # A stop on the way need not be sound for a plan to be.
            points = filter(None, map(stops.point, calls))
            ways.setdefault(route, []).append([(lon, lat) for lat, lon in points if lat or lon])
    return ways

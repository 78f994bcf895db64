"""A timetable as the public and the drivers know it, which is more than a `Timetable` keeps of its GTFS feed."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

from runcut.instances.errors import InputError
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.public import TripSigns, read_route_names, read_stop_names
from runcut.instances.gtfs.stops import Stops
from runcut.instances.timetable import Timetable
from runcut.report.maps import Point

T = TypeVar("T")


class PublicTimetable:
    """Reads each part of the feed when it is first asked for.

    If there is no feed, or it can no longer be read, a report makes do with what the timetable has.
    """

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self._trips = {trip.id: trip for trip in timetable.trips}

    @cached_property
    def route_names(self) -> Mapping[str, str]:
        """By route id, the name that the public knows, where it has one."""
        return self._read(read_route_names) or self._timetable._route_names

    @cached_property
    def ways(self) -> Mapping[str, Sequence[Sequence[Point]]]:
        """By route id, the points of each sequence of stops that it runs."""
        ways: dict[str, list[Sequence[Point]]] = {}
        for route, points in self._courses.values():
            ways.setdefault(route, []).append(points)
        return ways

    def way_of(self, trip: str) -> tuple[Point, ...]:
        """The points of a trip's stops; none if the feed does not give them."""
        numbers = self._timetable._feed.course_numbers if self._timetable._feed else {}
        number = numbers.get(trip, numbers.get(trip.rpartition("@")[0], -1))
        return self._courses[number][1] if number in self._courses else ()

    @cached_property
    def _courses(self) -> dict[int, tuple[str, tuple[Point, ...]]]:
        """By its number in the feed's `courses`, the route and the points of each."""
        courses = {}
        if (source := self._timetable._feed) and (stops := self._read(Stops)):
            for number, (route, calls) in enumerate(source.courses):
                with suppress(InputError):  # A stop on the way need not be sound for a plan to be.
                    points = filter(None, map(stops.point, calls))
                    courses[number] = route, tuple((lon, lat) for lat, lon in points if lat or lon)
        return courses

    def headsign(self, trip: str) -> str:
        """The sign with which a trip sets out; blank if it is not known."""
        return self._signs.headsigns.get(self._feed_id(trip), "") if self._signs else ""

    def timepoints(self, trip: str) -> list[tuple[int, str]]:
        """The departure time and the stop's name at each timepoint on a trip's way. Without a feed, its `calls`."""
        if (own := self._trips.get(trip)) is None:
            return []
        calls = own.calls
        if self._signs:
            offsets = self._signs.timepoints.get(self._feed_id(trip), ())
            calls = [(stop, own.start + offset) for stop, offset in offsets]
        return [(time, self._stop_names.get(stop, stop)) for stop, time in calls if time <= own.end]

    def _feed_id(self, trip: str) -> str:
        """Each departure of a frequency has the id TRIP@SECONDS."""
        return trip if self._signs and trip in self._signs.headsigns else trip.rpartition("@")[0]

    @cached_property
    def _signs(self) -> TripSigns | None:
        ids = {*self._trips, *(trip.rpartition("@")[0] for trip in self._trips)}
        return self._read(lambda feed: TripSigns(feed, ids))

    @cached_property
    def _stop_names(self) -> Mapping[str, str]:
        own = {stop.id: stop.name for stop in self._timetable.stops if stop.name}
        return self._read(read_stop_names) or own

    @cached_property
    def _feed(self) -> Feed | None:
        source = self._timetable._feed
        return Feed(source.path) if source else None

    def _read(self, reader: Callable[[Feed], T]) -> T | None:
        with suppress(InputError):
            return reader(self._feed) if self._feed else None
        return None

"""The stops that trips call at."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from runcut.instances.errors import InputError
from runcut.instances.geo import great_circle_km
from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.table import read_table
from runcut.instances.notes import quote
from runcut.instances.timetable import Stop

_WIDEST_STATION_KM = 1.0


class Stops:
    """stops.txt. A row is judged only when it is used, as entrances and nodes may lack coordinates."""

    def __init__(self, feed: Feed) -> None:
        self._notes = feed.notes
        optional = ("stop_name", "parent_station")
        self._table = read_table(feed, "stops.txt", ("stop_id", "stop_lat", "stop_lon"), optional)
        self._rows = self._table.groups("stop_id")
        self._points: dict[str, tuple[float, float] | None] = {}

    def point(self, stop: str) -> tuple[float, float] | None:
        """A stop's coordinates, or else its station's; None if the feed gives neither."""
        if stop not in self._points:
            point = self._own_point(stop)
            if point is None and stop in self._rows:
                point = self._own_point(self._table["parent_station"][self._rows[stop][0]])
                if point:
                    self._notes.add("stops.txt: stops with no coordinates, put at their station", stop)
            self._points[stop] = point
        return self._points[stop]

    def terminals(self, ends: Iterable[tuple[str, str]]) -> list[Stop]:
        """The stops in some pairs of a stop and a trip that starts or ends there, in order of id."""
        stops = [self._terminal(stop, trip) for stop, trip in sorted(dict(ends).items())]
        if any(stop.lat == stop.lon == 0 for stop in stops) and any(
            sum(map(abs, s._point)) > 10 for s in stops
        ):
            lost = [stop.id for stop in stops if stop.lat == stop.lon == 0]
            self._notes.add("stops.txt: terminals at latitude 0, longitude 0, far from the rest", *lost)
        stations: dict[str, list[Stop]] = {}
        for stop in stops:
            if stop.parent:
                stations.setdefault(stop.parent, []).append(stop)
        real = {station for station, bays in stations.items() if self._is_station(station, bays)}
        # A station that trips call at directly is one place with its bays.
        return [
            replace(stop, parent=stop.parent if stop.parent in real else stop.id if stop.id in real else None)
            for stop in stops
        ]

    def _terminal(self, stop: str, trip: str) -> Stop:
        if stop not in self._rows:
            raise InputError(
                f"{self._table.source}: there is no stop {quote(stop)}, a terminal of trip {quote(trip)}"
            )
        row = self._rows[stop][0]
        if (point := self.point(stop)) is None:
            raise self._table.error(row, f"stop {quote(stop)} is a terminal and has no coordinates")
        return Stop(stop, *point, self._table["stop_name"][row], self._table["parent_station"][row] or None)

    def _is_station(self, station: str, bays: Collection[Stop]) -> bool:
        if station in self._rows:
            return True
        # A filler such as "0" or "NULL" in every row must not make the whole network one place.
        lon, lat = zip(*(bay._point for bay in bays), strict=True)
        near = bool(great_circle_km(lat[0], lon[0], lat, lon).max() <= _WIDEST_STATION_KM)
        outcome = "still joining their stops" if near else "ignored as their stops are far apart"
        self._notes.add(f"stops.txt: parent stations that do not exist, {outcome}", station)
        return near

    def _own_point(self, stop: str) -> tuple[float, float] | None:
        if not stop or stop not in self._rows:
            return None
        table, (row, *others) = self._table, self._rows[stop]
        if others:
            raise table.conflict("stop_id", row, others[0])
        if not table["stop_lat"][row] and not table["stop_lon"][row]:
            return None
        return table.cell(row, "stop_lat", cells.latitude), table.cell(row, "stop_lon", cells.longitude)

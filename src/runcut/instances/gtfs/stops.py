"""Reads stops.txt: the coordinates of the stops that trips call at, and the terminals as `Stop` objects.

Coordinates are degrees. `point` gives latitude first, as GTFS does; arrays of points have longitude first.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.table import read_table
from runcut.instances.notes import quote
from runcut.instances.plausibility.coordinates import is_filler, is_placeholder, stray_fillers
from runcut.instances.plausibility.labels import at_row
from runcut.instances.plausibility.screening import screen_stops, too_wide_stations
from runcut.instances.timetable import Stop


class Stops:
    """stops.txt. A row is judged only when it is used, as entrances and nodes may lack coordinates."""

    def __init__(self, feed: Feed) -> None:
        self._notes = feed.notes
        optional = ("stop_name", "parent_station")
        self._table = read_table(feed, "stops.txt", ("stop_id", "stop_lat", "stop_lon"), optional)
        self._rows = self._table.groups("stop_id")
        self._points: dict[str, tuple[float, float] | None] = {}

    def point(self, stop: str) -> tuple[float, float] | None:
        """A stop's latitude and longitude, or else its station's; None if both are blank or placeholders."""
        if stop not in self._points:
            point = self._own_point(stop)
            if point is None and stop in self._rows:
                point = self._own_point(self._table["parent_station"][self._rows[stop][0]])
                if point:
                    self._notes.add("stops.txt: stops with no coordinates, put at their station", stop)
            self._points[stop] = point
        return self._points[stop]

    def known_points(self, stops: Iterable[str]) -> NDArray[np.float64]:
        """Rows of longitude and latitude. A stop with no sound coordinates of its own is NaN, and no fault."""
        return self._all_points[[self._rows[stop][0] if stop in self._rows else -1 for stop in stops]]

    def has_placeholder(self, stop: str) -> bool:
        """Whether a stop's own cells are filled, but with numbers that stand for "unknown"."""
        is_filled = stop in self._rows and self._table["stop_lat"][self._rows[stop][0]] != ""
        return is_filled and self._own_point(stop) is None

    def label(self, stop: str) -> str:
        """Names a stop of the file in a warning."""
        return at_row(stop, "stops.txt", self._table.lines[self._rows[stop][0]], "line")

    def terminals(self, ends: Iterable[tuple[str, str]]) -> list[Stop]:
        """The stops in some pairs of a stop and a trip that starts or ends there, in order of id."""
        stops = [self._terminal(stop, trip) for stop, trip in sorted(dict(ends).items())]
        stations = {stop.parent for stop in stops}
        # A station that trips call at directly is one place with its bays.
        stops = [
            replace(stop, parent=stop.id) if not stop.parent and stop.id in stations else stop
            for stop in stops
        ]
        # A filler such as "0" or "NULL" in every row must not make the whole network one place.
        wide = too_wide_stations([stop for stop in stops if stop.parent not in self._rows], self.label)[0]
        for station in dict.fromkeys(stop.parent for stop in stops):
            if station and station not in self._rows:
                outcome = (
                    "ignored as their stops are far apart" if station in wide else "still joining their stops"
                )
                self._notes.add(f"stops.txt: parent stations that do not exist, {outcome}", station)
        stops = [replace(stop, parent=None) if stop.parent in wide else stop for stop in stops]
        stops, warnings = screen_stops(stops, self.label)
        self._notes.keep(*warnings)
        return stops

    def _terminal(self, stop: str, trip: str) -> Stop:
        if stop not in self._rows:
            raise InputError(
                f"{self._table.source}: there is no stop {quote(stop)}, a terminal of trip {quote(trip)}"
            )
        row = self._rows[stop][0]
        if (point := self.point(stop)) is None:
            point = (
                cells.coordinate(self._table["stop_lat"][row]),
                cells.coordinate(self._table["stop_lon"][row]),
            )
            # With a filler such as 0, 0 the other trips can still be planned, so that is only a warning.
            if not is_filler(*point):
                raise self._table.error(row, f"stop {quote(stop)} is a terminal and has no coordinates")
        return Stop(stop, *point, self._table["stop_name"][row], self._table["parent_station"][row] or None)

    def _own_point(self, stop: str) -> tuple[float, float] | None:
        """As `point`, without falling back on the station. Coordinates that cannot be read are an error."""
        if not stop or stop not in self._rows:
            return None
        table, (row, *others) = self._table, self._rows[stop]
        if others:
            raise table.conflict("stop_id", row, others[0])
        lon, lat = self._all_points[row].tolist()
        if not math.isnan(lon):
            return lat, lon
        if not table["stop_lat"][row] and not table["stop_lon"][row]:
            return None
        lat, lon = cells.coordinate(table["stop_lat"][row]), cells.coordinate(table["stop_lon"][row])
        if is_placeholder(lat, lon) or is_filler(lat, lon):
            return None
        if 90 < abs(lat) <= 180 and abs(lon) <= 90:
            cause = f"stop_lat should be degrees from -90 to 90 (found {quote(table['stop_lat'][row])})"
            raise table.error(row, f"{cause}; are stop_lat and stop_lon swapped?")
        return table.cell(row, "stop_lat", cells.latitude), table.cell(row, "stop_lon", cells.longitude)

    @cached_property
    def _all_points(self) -> NDArray[np.float64]:
        """Longitude and latitude by row, NaN where they are not sound. A last row of NaN follows."""
        points = np.column_stack(
            [[*map(cells.coordinate, self._table[name]), np.nan] for name in ("stop_lon", "stop_lat")]
        )
        points[~(np.abs(points[:, 0]) <= 180) | ~(np.abs(points[:, 1]) < 90)] = np.nan
        points[stray_fillers(points)] = np.nan
        return points

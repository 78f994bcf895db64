"""Writes a timetable as a minimal GTFS feed with one service day, as the generators of random problems need."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from runcut.instances.timetable import Timetable


def gtfs_files(timetable: Timetable) -> dict[str, str]:
    """The text of each file, for a timetable that has a date and starts no earlier than it."""
    trips, routes = timetable.trips, dict.fromkeys(trip.route for trip in timetable.trips)
    return {
        "agency.txt": _csv(
            "agency_name,agency_url,agency_timezone", [("Buses", "https://example.org", "Etc/UTC")]
        ),
        "calendar_dates.txt": _csv(
            "service_id,date,exception_type", [("day", f"{timetable.date:%Y%m%d}", 1)]
        ),
        "routes.txt": _csv("route_id,route_short_name,route_type", ((route, route, 3) for route in routes)),
        "stops.txt": _csv(
            "stop_id,stop_name,stop_lat,stop_lon", ((s.id, s.name, s.lat, s.lon) for s in timetable.stops)
        ),
        "trips.txt": _csv(
            "route_id,service_id,trip_id,block_id", ((t.route, "day", t.id, t.block) for t in trips)
        ),
        "stop_times.txt": _csv(
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence", _calls(timetable)
        ),
    }


def _calls(timetable: Timetable) -> Iterator[Sequence[object]]:
    for trip in timetable.trips:
        for number, (stop, time) in enumerate(
            [(trip.origin, trip.start), *trip.calls, (trip.destination, trip.end)], 1
        ):
            clock = f"{time // 3600:02d}:{time // 60 % 60:02d}:{time % 60:02d}"
            yield trip.id, clock, clock, stop, number


def _csv(header: str, rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
    return text.getvalue()

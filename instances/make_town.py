"""Writes the GTFS feed of Alderwick, an invented town, to the folder `town` beside this script."""

import csv
import math
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

CENTRE = (52.0, -1.0)
LAYOVER_MINUTES = 4

# Each stop's name, and its km east and north of the centre.
STOPS = {
    "X": ("Alderwick Exchange", 0.0, 0.0),
    "XA": ("Alderwick Exchange, bay A", -0.03, 0.02),
    "XB": ("Alderwick Exchange, bay B", 0.0, 0.03),
    "XC": ("Alderwick Exchange, bay C", 0.03, 0.02),
    "XD": ("Alderwick Exchange, bay D", 0.0, -0.03),
    "TAN": ("Tannery Bridge", 0.6, 2.4),
    "HOL": ("Hollin Cross", 0.2, 5.1),
    "NOR": ("Norrow Heath", 1.4, 8.2),
    "MAL": ("Malthouse Lane", 2.5, -0.4),
    "FER": ("Ferrin Wharf", 4.9, -1.6),
    "SAL": ("Saltmere Quay", 7.1, -1.2),
    "ORC": ("Orchard Gate", -2.8, -1.9),
    "WIT": ("Withy End", -6.5, -3.8),
    "BRA": ("Brackenholt Green", -11.6, -5.5),
    "KIL": ("Kiln Road", 3.1, 2.2),
    "WOR": ("Ember Vale Works", 5.4, 4.6),
    "GUI": ("Guildhall", -0.9, 0.8),
    "INF": ("Alderwick Infirmary", -2.0, 1.9),
    "COL": ("Larkfield College", -0.5, 2.3),
}


@dataclass(frozen=True)
class Route:
    """Buses run out along `stops` and back; `departures` are minutes after midnight, by service."""

    name: str
    stops: list[str]
    minutes: int
    departures: dict[str, list[int]]


def every(minutes: int, first: str, last: str) -> list[int]:
    start, end = (int(time[:2]) * 60 + int(time[3:]) for time in (first, last))
    return list(range(start, end + 1, minutes))


ROUTES = {
    "1": Route(
        "Norrow Heath",
        ["XA", "TAN", "HOL", "NOR"],
        26,
        {
            "weekday": every(60, "05:45", "22:45")
            + every(60, "07:15", "08:15")
            + every(60, "16:15", "17:15"),
            "weekend": every(60, "08:45", "19:45"),
        },
    ),
    "2": Route(
        "Saltmere Quay",
        ["XB", "MAL", "FER", "SAL"],
        22,
        {
            "weekday": every(60, "06:05", "21:05")
            + every(60, "06:35", "08:35")
            + every(60, "15:35", "17:35"),
            "weekend": every(120, "09:05", "19:05"),
        },
    ),
    "3": Route(
        "Brackenholt Green",
        ["XC", "ORC", "WIT", "BRA"],
        37,
        {"weekday": every(90, "06:20", "19:50"), "weekend": every(180, "09:20", "18:20")},
    ),
    "4": Route(
        "Ember Vale Works",
        ["XC", "KIL", "WOR"],
        18,
        {"weekday": every(45, "06:10", "08:25") + every(45, "15:25", "17:40")},
    ),
}
# The loop is published as a headway in frequencies.txt.
LOOP = Route(
    "Infirmary Loop", ["XD", "GUI", "INF", "COL", "XD"], 24, {"weekday": every(30, "07:00", "18:30")}
)


def clock(minutes: int) -> str:
    return f"{minutes // 60:02d}:{minutes % 60:02d}:00"


def calls(trip: str, stops: list[str], start: int, minutes: int) -> list[list[object]]:
    """A trip's rows of stop_times.txt, at an even speed."""
    km = [0.0, *accumulate(math.dist(STOPS[a][1:], STOPS[b][1:]) for a, b in pairwise(stops))]
    times = [clock(start + round(minutes * done / km[-1])) for done in km]
    return [[trip, time, time, stop, n] for n, (stop, time) in enumerate(zip(stops, times, strict=True), 1)]


def timetable() -> tuple[list[list[object]], list[list[object]]]:
    """The rows of trips.txt and stop_times.txt. The agency keeps each bus on one route, which wastes some."""
    trips: list[list[object]] = []
    stop_times = []
    for number, route in ROUTES.items():
        for service, departures in route.departures.items():
            free_at: list[int] = []
            for start in sorted(departures):
                bus = next((bus for bus, time in enumerate(free_at) if time <= start), len(free_at))
                back = start + route.minutes + LAYOVER_MINUTES
                free_at[bus : bus + 1] = [back + route.minutes]
                for direction, (stops, leaves) in enumerate(
                    [(route.stops, start), (route.stops[::-1], back)]
                ):
                    trip = (
                        f"{number}-{service}-{clock(leaves)[:5].replace(':', '')}-{('out', 'in')[direction]}"
                    )
                    trips.append([number, service, trip, direction, f"{number}{bus + 1:02d}"])
                    stop_times += calls(trip, stops, leaves, route.minutes)
    trips.append(["5", "weekday", "5-weekday", 0, "501"])
    stop_times += calls("5-weekday", LOOP.stops, LOOP.departures["weekday"][0], LOOP.minutes)
    return trips, stop_times


def stop_rows() -> list[list[object]]:
    km_per_degree = 111.195
    rows: list[list[object]] = []
    for stop, (name, east, north) in STOPS.items():
        lat = CENTRE[0] + north / km_per_degree
        lon = CENTRE[1] + east / km_per_degree / math.cos(math.radians(CENTRE[0]))
        is_bay = stop.startswith("X") and stop != "X"
        rows.append([stop, name, f"{lat:.5f}", f"{lon:.5f}", int(stop == "X"), "X" if is_bay else ""])
    return rows


def write_feed(folder: Path) -> None:
    trips, stop_times = timetable()
    first, second, *_, last = LOOP.departures["weekday"]
    files: dict[str, tuple[str, list[list[object]]]] = {
        "agency": (
            "agency_id,agency_name,agency_url,agency_timezone",
            [["AB", "Alderwick Buses", "https://example.org/alderwick", "Europe/London"]],
        ),
        "calendar": (
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            [["weekday", *"1111100", 20260105, 20351231], ["weekend", *"0000011", 20260105, 20351231]],
        ),
        "routes": (
            "route_id,agency_id,route_short_name,route_long_name,route_type",
            [[number, "AB", number, route.name, 3] for number, route in {**ROUTES, "5": LOOP}.items()],
        ),
        "stops": ("stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station", stop_rows()),
        "trips": ("route_id,service_id,trip_id,direction_id,block_id", trips),
        "stop_times": ("trip_id,arrival_time,departure_time,stop_id,stop_sequence", stop_times),
        "frequencies": (
            "trip_id,start_time,end_time,headway_secs,exact_times",
            [["5-weekday", clock(first), clock(last + 1), (second - first) * 60, 1]],
        ),
    }
    folder.mkdir(exist_ok=True)
    for name, (header, rows) in files.items():
        with (folder / f"{name}.txt").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


if __name__ == "__main__":
    write_feed(Path(__file__).parent / "town")

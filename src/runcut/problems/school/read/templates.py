"""The example tables that `runcut init` writes: a school's stops and students, or a district's tables."""

from runcut.problems.common.templates import time_of_day
from runcut.problems.records import Rows


def example_tables() -> dict[str, Rows]:
    """The rows of each table, headings first."""
    stops = [
        ("Church Lane", 50.0214, 8.0105),
        ("Mill Road", 50.0331, 8.0342),
        ("Orchard Way", 50.0307, 8.0371),
        ("The Green", 49.9852, 8.0418),
        ("Quarry Hill", 49.9733, 8.0126),
        ("West End", 49.9968, 7.9587),
    ]
    homes = [
        (round(lat + north, 4), round(lon + east, 4))
        for _, lat, lon in stops
        for north, east in ((0.0012, 0.0009), (-0.0021, 0.0016), (0.0006, -0.0032), (-0.0014, -0.0011))
    ]
    return {
        "stops": [
            ("id", "name", "lat", "lon", "type"),
            ("school", "High School", 50.0021, 8.0043, "school"),
            *((f"S{number}", *stop, "stop") for number, stop in enumerate(stops, 1)),
        ],
        "students": [
            ("id", "lat", "lon", "stops"),
            *((f"P{n:02d}", *home, "S2" if n == 5 else None) for n, home in enumerate(homes, 1)),
        ],
        "travel": [("from", "to", "km"), ("school", "S1", 3.1), ("S1", "school", 3.4)],
    }


def district_tables() -> dict[str, Rows]:
    """Two schools with their students' homes, among which the stops are chosen, and two sizes of bus at one yard."""
    streets = [
        ("Church Lane", 50.0214, 8.0105),
        ("Mill Road", 50.0331, 8.0342),
        ("Quarry Hill", 49.9733, 8.0126),
    ]
    homes = [
        (f"{2 + 14 * house} {street}", round(lat + 0.0011 * house, 4), round(lon + 0.0017 * house, 4))
        for street, lat, lon in streets
        for house in range(6)
    ]
    needs = {5: (None, "yes", "yes"), 8: (0.1, None, None), 14: (None, "yes", None)}
    return {
        "schools": [
            ("id", "name", "lat", "lon", "bell", "dismissal", "address"),
            ("HS", "High School", 50.0021, 8.0043, time_of_day(7, 45), time_of_day(14, 15), "1 College Road"),
            ("PS", "Primary School", 50.0102, 8.0231, time_of_day(8, 45), time_of_day(15, 15), "9 The Green"),
        ],
        "students": [
            ("id", "school", "address", "lat", "lon", "max walk (km)", "door", "wheelchair"),
            *(
                (f"P{number:02d}", "HS" if number % 2 else "PS", *home, *needs.get(number, (None,) * 3))
                for number, home in enumerate(homes, 1)
            ),
        ],
        "yards": [("id", "lat", "lon", "address"), ("Main", 49.9968, 7.9887, "4 Depot Way")],
        "buses": [
            ("name", "count", "capacity", "wheelchairs", "yard"),
            ("Large", 4, 50, 0, "Main"),
            ("Lift", 2, 12, 2, "Main"),
        ],
    }

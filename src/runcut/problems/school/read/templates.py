"""The example tables that `runcut init` writes: a school's stops and students."""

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

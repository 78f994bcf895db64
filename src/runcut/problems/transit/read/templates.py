"""The example tables that `runcut init` writes: two bus routes."""

from runcut.problems.common.templates import time_of_day
from runcut.problems.records import Rows


def example_tables() -> dict[str, Rows]:
    """The rows of each table, headings first."""
    trips = [
        (
            f"{route}-{2 * run + back + 1:02d}",
            route,
            *ends,
            time_of_day(6, start),
            time_of_day(6, start + minutes),
            km,
        )
        for route, far, minutes, km, headway in (
            ("A", "harbour", 35, 11.5, 90),
            ("B", "college", 25, 8.2, 120),
        )
        for run in range(720 // headway)
        for back, ends in enumerate((("station", far), (far, "station")))
        for start in [run * headway + back * (minutes + 10)]
    ]
    return {
        "trips": [("id", "route", "from", "to", "start", "end", "km"), *trips],
        "stops": [
            ("id", "name", "lat", "lon", "type"),
            ("garage", "Bus garage", 50.0105, 8.0212, "depot"),
            ("station", "Central Station", 50.0021, 8.0043, "stop"),
            ("harbour", "Harbour", 50.0712, 8.0688, "stop"),
            ("college", "College", 49.9634, 7.9421, "stop"),
        ],
        "travel": [
            ("from", "to", "km", "minutes"),
            ("garage", "station", 2.1, 6),
            ("station", "garage", 2.6, 7),
        ],
    }

"""The rules of TODS 2.1 and of the GTFS that it is laid over, written from the two references."""

import csv
import datetime
import io
import re
import zipfile
from collections import defaultdict
from itertools import pairwise

KEYS = {
    "trips": ["trip_id"],
    "stops": ["stop_id"],
    "routes": ["route_id"],
    "stop_times": ["trip_id", "stop_sequence"],
    "calendar_dates": ["service_id", "date"],
}
REQUIRED = {
    "trips": ["route_id", "service_id"],
    "stops": ["stop_name", "stop_lat", "stop_lon"],
    "routes": ["route_type"],
    "stop_times": ["stop_id"],
    "calendar_dates": ["exception_type"],
}
EVENT = "service_id run_id event_sequence event_type start_location start_time end_location end_time"
WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def parse(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8"), newline="")))


def read_feed(path):
    with zipfile.ZipFile(path) as archive:
        return defaultdict(
            list, {name.removesuffix(".txt"): parse(archive.read(name)) for name in archive.namelist()}
        )


def seconds(text):
    assert re.fullmatch(r"\d+:[0-5]\d:[0-5]\d", text)
    return sum(int(part) * size for part, size in zip(text.split(":"), (3600, 60, 1), strict=True))


def merged(folder):
    """The feed with its supplements, and the run events."""
    feed = read_feed(folder / "gtfs.zip")
    for path in (folder / "tods").iterdir():
        if path.stem in ("run_events", "employee_run_dates"):
            feed[path.stem] = parse(path.read_bytes())
            continue
        name = path.stem.removesuffix("_supplement")
        known = {tuple(row[key] for key in KEYS[name]): row for row in feed[name]}
        assert len(known) == len(feed[name])
        rows = {tuple(row[key] for key in KEYS[name]): row for row in parse(path.read_bytes())}
        assert len(rows) == len(parse(path.read_bytes()))
        for key, row in rows.items():
            filled = {column: cell for column, cell in row.items() if cell}
            if key in known and name == "stop_times":  # Only the time of standing at an end may change.
                assert filled["stop_id"] == known[key]["stop_id"]
                known[key].update(filled)
            elif key in known:
                assert filled.items() <= known[key].items()  # It agrees with the copy of the feed.
            else:
                assert filled.keys() >= {*KEYS[name], *REQUIRED[name]}
                feed[name].append(row)
    return feed


def service_dates(feed):
    dates = defaultdict(set)
    for row in feed["calendar"]:
        first, last = (
            datetime.date.fromisoformat(row[key]).toordinal() for key in ("start_date", "end_date")
        )
        dates[row["service_id"]] |= {day for day in range(first, last + 1) if row[WEEK[(day - 1) % 7]] == "1"}
    for row in feed["calendar_dates"]:
        days = dates[row["service_id"]]
        (days.add if row["exception_type"] == "1" else days.discard)(
            datetime.date.fromisoformat(row["date"]).toordinal()
        )
    return dict(dates)


def validate(folder, blocks_may_vary=False):
    """With `blocks_may_vary`, a trip may leave its block to the run events of each date."""
    feed = merged(folder)
    dates, trips = service_dates(feed), {row["trip_id"]: row for row in feed["trips"]}
    stops, routes = ({row[f"{name}_id"] for row in feed[f"{name}s"]} for name in ("stop", "route"))
    assert {row.get("agency_id") for row in feed["routes"]} <= {
        None,
        "",
        *(a.get("agency_id") for a in feed["agency"]),
    }
    calls = defaultdict(list)
    for row in sorted(feed["stop_times"], key=lambda row: int(row["stop_sequence"])):
        assert row["trip_id"] in trips
        assert row["stop_id"] in stops
        calls[row["trip_id"]].append(row)
    blocks = defaultdict(list)
    for name, trip in trips.items():
        times = [
            seconds(row[key]) for row in calls[name] for key in ("arrival_time", "departure_time") if row[key]
        ]
        assert trip["route_id"] in routes
        assert len(times) >= 4
        assert times == sorted(times)
        for day in dates[trip["service_id"]] if trip["block_id"] else ():
            blocks[day, trip["block_id"]].append((times[0], times[-1]))
    assert all(a[1] <= b[0] for spans in blocks.values() for a, b in pairwise(sorted(spans)))

    runs = defaultdict(list)
    for event in feed["run_events"]:
        assert all(event[column] for column in EVENT.split())
        assert {event["start_location"], event["end_location"]} <= stops
        assert dates[event["service_id"]]
        span = seconds(event["start_time"]), seconds(event["end_time"])
        assert span[0] <= span[1]
        runs[event["service_id"], event["run_id"]].append((int(event["event_sequence"]), *span))
        if name := event["trip_id"]:
            assert dates[event["service_id"]] <= dates[trips[name]["service_id"]]
            assert event["block_id"] == (trips[name]["block_id"] or (blocks_may_vary and event["block_id"]))
            way = [row["stop_id"] for row in calls[name]]
            for side, end in (("start", way[0]), ("end", way[-1])):
                allowed = {"1": way[1:-1], "2": [end]}[event[f"{side}_mid_trip"]]
                assert event[f"{side}_location"] in allowed
    assert all(a[0] < b[0] and a[2] <= b[1] for events in runs.values() for a, b in pairwise(events))
    return feed

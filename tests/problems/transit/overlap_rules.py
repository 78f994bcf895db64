"""Finds overlapping trips in a block, from the GTFS reference and the canonical validator's notice of that name.

Trips with one block_id are one vehicle's on each date on which their services both run. A trip lasts from the
arrival at its first stop to the departure from its last. Trips may touch. This shares no code with the writer.
"""

import csv
import io
import zipfile
from collections import defaultdict
from itertools import combinations

from tests.problems.transit.tods_rules import KEYS, seconds, service_dates


def _rows(data):
    text = io.StringIO(data.decode("utf-8-sig", "replace"), newline="")
    return [{key: cell.strip() for key, cell in row.items()} for row in csv.DictReader(text, restval="")]


def tables_of(zipped):
    """The tables of a zipped feed that say when trips run, and its transfers."""
    with zipfile.ZipFile(io.BytesIO(zipped)) as archive:
        names = ("trips", "stop_times", "calendar", "calendar_dates", "transfers")
        present = archive.namelist()
        return {
            name: _rows(archive.read(f"{name}.txt")) if f"{name}.txt" in present else [] for name in names
        }


def with_tods(feed, files):
    """The feed with its supplements: a new key adds a row, and a known one replaces the cells that are filled."""
    merged = dict(feed)
    for name in ("trips", "stop_times", "calendar_dates"):
        rows = {tuple(row[key] for key in KEYS[name]): row for row in feed[name]}
        for row in _rows(files[f"tods/{name}_supplement.txt"]):
            key = tuple(row[key] for key in KEYS[name])
            rows[key] = rows.get(key, {}) | {column: cell for column, cell in row.items() if cell}
        merged[name] = list(rows.values())
    return merged


def end_rows(feed):
    """Each trip's first and last row of stop_times.txt."""
    calls = defaultdict(list)
    for row in feed["stop_times"]:
        calls[row["trip_id"]].append(row)
    for rows in calls.values():
        rows.sort(key=lambda row: int(row["stop_sequence"]))
    return {trip: (rows[0], rows[-1]) for trip, rows in calls.items()}


def overlaps(feed):
    """The pairs of trips that overlap, each in order of id."""
    ends, dates, blocks = end_rows(feed), service_dates(feed), defaultdict(list)
    for trip in feed["trips"]:
        if trip.get("block_id"):
            first, last = ends[trip["trip_id"]]
            span = seconds(first["arrival_time"]), seconds(last["departure_time"])
            blocks[trip["block_id"]].append((trip["trip_id"], *span, dates[trip["service_id"]]))
    return [
        (one, other)
        for trips in blocks.values()
        for (one, start, end, days), (other, begins, ends, also) in combinations(sorted(trips), 2)
        if start < ends and begins < end and not days.isdisjoint(also)
    ]

"""The rows of trips.txt, with their departures from frequencies.txt.

A row is called a pattern, since with frequencies it stands for many trips. Departures are seconds from the start of
the service day, and a frequency's end_time is not itself a departure.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.errors import InputError
from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.routes import Routes
from runcut.instances.gtfs.table import read_table
from runcut.instances.limits import DEPARTURES


class Pattern(NamedTuple):
    """A row of trips.txt: one trip, or one for each of its `departures`. `line` is its line in the file."""

    id: str
    route: str
    service: str
    block: str
    shape: str
    departures: Sequence[int] | None
    line: int = 0

    @property
    def trips(self) -> int:
        """The number of trips that it stands for."""
        return 1 if self.departures is None else len(self.departures)


def read_patterns(feed: Feed, routes: Routes) -> tuple[list[Pattern], list[Pattern]]:
    """The patterns of the routes to plan, and those of the other routes, whose departures are not read."""
    table = read_table(feed, "trips.txt", ("trip_id", "route_id", "service_id"), ("block_id", "shape_id"))
    feed.trip_ids = rows = table.index("trip_id")
    if not rows:
        raise InputError(f"{table.source}: the file has no trips")
    pairs = zip(table["trip_id"], table["route_id"], strict=True)
    departures = _read_departures(feed, {trip for trip, route in pairs if route in routes.planned})
    patterns, others = [], []
    columns = (table[column] for column in ("trip_id", "route_id", "service_id", "block_id", "shape_id"))
    for trip, route, service, block, shape, line in zip(*columns, table.lines.tolist(), strict=True):
        pattern = Pattern(trip, route, service, block, shape, departures.get(trip), line)
        if route in routes.planned:
            patterns.append(pattern)
        elif route in routes.left_out:
            others.append(pattern)
        else:
            feed.notes.add("trips.txt: trips whose route is not in routes.txt, left out", trip)
    return patterns, others


def _read_departures(feed: Feed, trips: Collection[str]) -> dict[str, list[int]]:
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    table = read_table(feed, "frequencies.txt", columns, only=trips, may_be_absent=True)
    starts, ends = table.parse("start_time", cells.time), table.parse("end_time", cells.time)
    headways = table.parse("headway_secs", cells.positive)
    departures = {}
    total = 0
    for trip, rows in table.groups("trip_id").items():
        windows = []
        for row in sorted(rows, key=starts.__getitem__):
            start, end = starts[row], ends[row]
            if end < start - cells.DAY // 2:
                feed.notes.add("frequencies.txt: windows that wrap at midnight, ended the next day", trip)
                end += cells.DAY
            if end <= start:
                feed.notes.add("frequencies.txt: windows with no departure before end_time, left out", trip)
                continue
            windows.append(range(start, end, headways[row]))
            total += len(windows[-1])
            if total > DEPARTURES:
                raise table.error(
                    row, f"over {DEPARTURES:,} departures, which is the limit; is headway_secs in seconds?"
                )
        if any(later.start < earlier.stop for earlier, later in pairwise(windows)):
            feed.notes.add("frequencies.txt: trips with overlapping windows, each departure kept once", trip)
        departures[trip] = sorted({time for window in windows for time in window})
    return departures

"""What a feed tells the public and planning does not need: the routes' names, the headsigns and the timepoints.

Only a report reads these, so loading a problem does not wait for them, and a fault in them stops no plan.
"""

from collections.abc import Collection

import numpy as np

from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.table import read_table

Timepoint = tuple[
    str, int
]  # A stop's id, and the seconds from the trip's first departure to that from the stop.

# A feed that times every stop of a trip and marks none as a timepoint would give a driver some forty lines a trip.
# Its stops are then thinned to this spacing, which is about that of the timepoints in a printed timetable.
_UNMARKED_SECONDS = 8 * 60


def read_route_names(feed: Feed) -> dict[str, str]:
    """By route_id, the short name, or else the long one, of each route that has either."""
    table = read_table(feed, "routes.txt", ("route_id",), ("route_short_name", "route_long_name"))
    rows = zip(table["route_id"], table["route_short_name"], table["route_long_name"], strict=True)
    return {route: short or long for route, short, long in rows if short or long}


def read_stop_names(feed: Feed) -> dict[str, str]:
    """By stop_id, the name of each stop that has one."""
    table = read_table(feed, "stops.txt", ("stop_id",), ("stop_name",))
    return {stop: name for stop, name in zip(table["stop_id"], table["stop_name"], strict=True) if name}


class TripSigns:
    """The headsign and the timepoints of some trips.

    Args:
        feed: The feed to read.
        trips: The trip_ids to read. Any that the feed lacks are passed over.

    Attributes:
        headsigns: By trip_id, the sign with which it leaves its first stop; blank if the feed has none.
        timepoints: By trip_id, those between its first stop and its last, in order.
    """

    def __init__(self, feed: Feed, trips: Collection[str]) -> None:
        listed = read_table(feed, "trips.txt", ("trip_id",), ("trip_headsign",), only=trips)
        self.headsigns = dict(zip(listed["trip_id"], listed["trip_headsign"], strict=True))
        self.timepoints: dict[str, list[Timepoint]] = {}

        required = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
        table = read_table(feed, "stop_times.txt", required, ("timepoint", "stop_headsign"), only=trips)
        order, spans = table.sequences("trip_id", table.array("stop_sequence", cells.whole))
        table = table.take(order)
        arrivals, times = (table.array(name, cells.time_or_blank, cells.usual_times) for name in required[3:])
        times = np.where(times == cells.BLANK, arrivals, times).astype(np.int64)
        # In GTFS a blank `timepoint` beside a time means that the time is exact.
        is_exact = (times != cells.BLANK) & ~table.columns["timepoint"].among({"0", "0.0"})
        stops, signs = table["stop_id"], table["stop_headsign"]
        for trip, rows in spans.items():
            first, on_the_way = rows.start, slice(rows.start + 1, rows.stop - 1)
            self.headsigns[trip] = signs[first] or self.headsigns.get(trip, "")
            if times[first] == cells.BLANK:
                continue
            exact = on_the_way.start + np.flatnonzero(is_exact[on_the_way])
            offsets = (times[exact] - times[first]) % cells.DAY  # Some feeds write 24:05 as 00:05.
            calls = list(zip([stops[row] for row in exact.tolist()], offsets.tolist(), strict=True))
            self.timepoints[trip] = _thinned(calls) if is_exact[on_the_way].all() else calls


def _thinned(calls: list[Timepoint]) -> list[Timepoint]:
    """All the calls if they are far enough apart to be timepoints already, as in a feed that lists no others."""
    if not calls or calls[-1][1] >= len(calls) * _UNMARKED_SECONDS / 2:
        return calls
    kept, last = [], 0
    for stop, offset in calls:
        if offset - last >= _UNMARKED_SECONDS:
            kept.append((stop, offset))
            last = offset
    return kept

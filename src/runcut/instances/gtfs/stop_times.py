"""Where and when each trip runs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.notes import Notes
from runcut.instances.gtfs.table import read_table

_ON_DEMAND = (
    "location_id",
    "location_group_id",
    "start_pickup_drop_off_window",
    "end_pickup_drop_off_window",
)


@dataclass(frozen=True, slots=True)
class Run:
    """A trip's stops in order, from its first departure to its last arrival."""

    stops: Sequence[str]
    start: int
    end: int


class StopTimes:
    """The rows of stop_times.txt for some trips."""

    def __init__(self, feed: Feed, trips: Collection[str]) -> None:
        required = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
        self._table = table = read_table(feed, "stop_times.txt", required, _ON_DEMAND, only=trips)
        self._rows = table.groups("trip_id")
        self._sequence = table.parse("stop_sequence", cells.whole)
        self._arrivals = table.parse("arrival_time", cells.time_or_blank)
        self._departures = table.parse("departure_time", cells.time_or_blank)
        self._on_demand = {
            trip
            for column in _ON_DEMAND
            if any(table[column])
            for trip, cell in zip(table["trip_id"], table[column], strict=True)
            if cell
        }

    def run(self, trip: str, notes: Notes) -> Run | None:
        """A trip's run, or None if it has no fixed one."""
        if trip in self._on_demand:
            notes.add("stop_times.txt: on-demand trips, left out", trip)
            return None
        rows = sorted(self._rows.get(trip, ()), key=self._sequence.__getitem__)
        if len(rows) < 2:
            notes.add("stop_times.txt: trips with fewer than two stops, left out", trip)
            return None
        if len(set(map(self._sequence.__getitem__, rows))) < len(rows):
            notes.add("stop_times.txt: trips that repeat a stop_sequence, read in file order", trip)
        stops = list(map(self._table["stop_id"].__getitem__, rows))
        for end in (0, -1):
            if not stops[end]:
                raise self._table.error(rows[end], "stop_id is blank")
        span = self._span(trip, rows, notes)
        return Run(stops, *span) if span else None

    def _span(self, trip: str, rows: Sequence[int], notes: Notes) -> tuple[int, int] | None:
        arrivals, departures = self._arrivals, self._departures
        timed = [row for row in rows if arrivals[row] is not None or departures[row] is not None]
        if len(timed) < 2:
            notes.add("stop_times.txt: trips with times at fewer than two stops, left out", trip)
            return None
        if (timed[0], timed[-1]) != (rows[0], rows[-1]):
            notes.add("stop_times.txt: trips with no time at an end, given that of the nearest stop", trip)
        times = [time for row in timed for time in (arrivals[row], departures[row]) if time is not None]
        # Standing at the first stop and at the last is no part of the trip.
        if None not in (arrivals[timed[0]], departures[timed[0]]):
            del times[0]
        if None not in (arrivals[timed[-1]], departures[timed[-1]]):
            del times[-1]
        if times != sorted(times):
            return _mend(trip, times, notes)
        return times[0], times[-1]


def _mend(trip: str, times: list[int], notes: Notes) -> tuple[int, int]:
    """The span of a trip whose times run backward."""
    unwrapped = [time + cells.DAY if time < times[0] - cells.DAY // 2 else time for time in times]
    if unwrapped[-1] != times[-1]:
        notes.add("stop_times.txt: trips whose times wrap at midnight, ended the next day", trip)
        return times[0], unwrapped[-1]
    if times[-1] < times[0]:
        notes.add("stop_times.txt: trips that end before they start, run from earliest to latest time", trip)
        return min(times), max(times)
    notes.add("stop_times.txt: trips with backward times on the way, kept with their end times", trip)
    return times[0], times[-1]

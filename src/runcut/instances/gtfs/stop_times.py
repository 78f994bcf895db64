"""Reads stop_times.txt: the stops of each trip in order, and when it starts and ends.

Times are seconds from the start of the service day. A trip never ends before it starts: times that are missing,
wrap at midnight or run backwards are mended with a warning, or the trip is left out.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import Pattern
from runcut.instances.gtfs.table import FeedTable, read_table
from runcut.instances.notes import Notes
from runcut.instances.timetable import Standing

# The columns of GTFS-Flex. A row that fills one of them is served on demand.
_ON_DEMAND = (
    "location_id",
    "location_group_id",
    "start_pickup_drop_off_window",
    "end_pickup_drop_off_window",
)


@dataclass(frozen=True, slots=True)
class TimedStops:
    """A trip's stops in order, from its first departure to its last arrival.

    `wraps` tells that the feed's times start again from 00:00 on the way, and that `end` was put a day later.
    """

    stops: Sequence[str]
    start: int
    end: int
    wraps: bool = False


class Call(NamedTuple):
    """A trip's call at a stop on its way, with its times in seconds."""

    stop: str
    arrival: int
    departure: int


class StopTimes:
    """The rows of stop_times.txt for the given trip_ids, sorted by trip and stop_sequence."""

    def __init__(self, feed: Feed, trips: Collection[str]) -> None:
        required = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
        table = read_table(feed, "stop_times.txt", required, _ON_DEMAND, only=trips)
        sequence = table.array("stop_sequence", cells.whole)
        times = np.column_stack(
            [table.array(name, cells.time_or_blank, cells.usual_times) for name in required[3:]]
        )
        times = np.where(times == cells.BLANK, times[:, ::-1], times)  # Each falls back on the other.
        order, self._rows = table.sequences("trip_id", sequence)

        self._on_demand, self._deviated = set[str](), set[str]()
        fixed = np.logical_and.reduce([table.columns[column].among({""}) for column in _ON_DEMAND])
        if not fixed.all():
            at_stop = ~table.columns["stop_id"].among({""})
            is_timed_stop = (at_stop & (times[:, 0] != cells.BLANK))[order]
            self._classify_flexible(_trips_in(table, ~fixed), is_timed_stop)
            kept = fixed | at_stop  # A zone is no stop on the way.
            table, sequence, times = table.take(kept), sequence[kept], times[kept]
            order, self._rows = table.sequences("trip_id", sequence)
        self._table = table.take(order)
        self._times = times[order].astype(np.int64, copy=False)
        self._repeating, self._backward = self._find_faults(sequence[order])
        self._sound: dict[str, TimedStops] = {}  # Trips that have been read, and gave no warning.

    def _classify_flexible(self, trips: Iterable[str], is_timed_stop: NDArray[np.bool_]) -> None:
        """A trip with on-demand rows is a deviated fixed route if it starts and ends at a timed stop."""
        for trip in trips:
            ends = is_timed_stop[self._rows[trip]][[0, -1]]
            (self._deviated if ends.all() else self._on_demand).add(trip)

    def _find_faults(self, sequence: NDArray[np.int64 | np.float64]) -> tuple[set[str], set[str]]:
        """The trips that repeat a stop_sequence, and those whose times go backwards, found for all at once."""
        trip = self._table.columns["trip_id"].codes
        repeats = (np.diff(trip) == 0) & (np.diff(sequence) == 0)
        timed = np.flatnonzero(self._times[:, 0] != cells.BLANK)
        rows = timed.repeat(2)  # Each row has an arrival and then a departure.
        backward = (np.diff(trip[rows]) == 0) & (np.diff(self._times[timed].ravel()) < 0)
        return _trips_in(self._table, np.flatnonzero(repeats)), _trips_in(self._table, rows[1:][backward])

    def runs(self, patterns: Iterable[Pattern], notes: Notes) -> dict[str, TimedStops]:
        """By trip_id, the stops and times of those patterns that have usable ones."""
        return {pattern.id: run for pattern in patterns if (run := self.run(pattern.id, notes))}

    def run(self, trip: str, notes: Notes) -> TimedStops | None:
        """A trip's stops and times, or None if it runs on demand or has too few of either."""
        if trip in self._sound:
            return self._sound[trip]
        if trip in self._on_demand:
            notes.add("stop_times.txt: on-demand trips, left out", trip)
            return None
        rows = self._rows.get(trip, slice(0))
        stops = self._table["stop_id"][rows]
        if len(stops) < 2:
            notes.add("stop_times.txt: trips with fewer than two stops, left out", trip)
            return None
        if not (stops[0] and stops[-1]):
            raise self._table.error(rows.stop - 1 if stops[0] else rows.start, "stop_id is blank")
        if trip in self._deviated:
            notes.add("stop_times.txt: trips with on-demand parts, planned by their fixed stops alone", trip)
        if trip in self._repeating:
            notes.add("stop_times.txt: trips that repeat a stop_sequence, read in file order", trip)
        start, end = self._times.item(rows.start, 1), self._times.item(rows.stop - 1, 0)
        if cells.BLANK not in (start, end) and trip not in self._backward:
            run = TimedStops(stops, start, end)
            if trip not in self._deviated and trip not in self._repeating:
                self._sound[trip] = run
            return run

        # Standing at the first stop and at the last is no part of the trip.
        times = [time for time in self._times[rows].ravel().tolist() if time != cells.BLANK][1:-1]
        if not times:
            notes.add("stop_times.txt: trips with times at fewer than two stops, left out", trip)
            return None
        if cells.BLANK in (start, end):
            notes.add("stop_times.txt: trips with no time at an end, given that of the nearest stop", trip)
        return TimedStops(stops, *_span(trip, times, notes))

    def standing(self, trip: str, run: TimedStops) -> Standing:
        """The time from arrival to departure at the first stop and at the last, unless the run mends their times."""
        first, last = self._rows[trip].start, self._rows[trip].stop - 1
        before = self._dwell(first) if self._times.item(first, 1) == run.start else 0
        after = self._dwell(last) if self._times.item(last, 0) == run.end - run.wraps * cells.DAY else 0
        if not (before or after):
            return Standing(0, 0, "", "")
        sequence = self._table["stop_sequence"]
        return Standing(before, after, sequence[first] if before else "", sequence[last] if after else "")

    def _dwell(self, row: int) -> int:
        """The seconds from a row's arrival to its departure, which may be written after midnight as 00:05."""
        seconds: int = self._times.item(row, 1) - self._times.item(row, 0)
        return seconds + cells.DAY if seconds < -cells.DAY // 2 else max(seconds, 0)

    def calls(self, trip: str, run: TimedStops, stops: Collection[str], notes: Notes) -> list[Call]:
        """The run's calls at these stops, between its first stop and its last."""
        calls: list[Call] = []
        for row, stop in enumerate(run.stops[1:-1], self._rows[trip].start + 1):
            if stop not in stops:
                continue
            time = self._times.item(row, 0)
            if time != cells.BLANK and time < run.start - cells.DAY // 2:
                time += cells.DAY
            if time != cells.BLANK and (calls[-1].arrival if calls else run.start) <= time <= run.end:
                calls.append(Call(stop, time, min(time + self._dwell(row), run.end)))
            else:
                notes.add(
                    "stop_times.txt: trips with no usable time at a relief point, not parted there", trip
                )
        return calls


def _trips_in(table: FeedTable, rows: NDArray[np.int64] | NDArray[np.bool_]) -> set[str]:
    column = table.columns["trip_id"]
    return {column.values[code] for code in column.codes[rows].tolist()}


def _span(trip: str, times: list[int], notes: Notes) -> tuple[int, int, bool]:
    """The start and end of a trip whose `times` may be out of order, and whether they wrap at midnight."""
    start, end = times[0], times[-1]
    if end < start - cells.DAY // 2 and start < cells.DAY:
        notes.add("stop_times.txt: trips whose times wrap at midnight, ended the next day", trip)
        return start, end + cells.DAY, True
    if end < start:
        notes.add("stop_times.txt: trips that end before they start, run from earliest to latest time", trip)
        return min(times), max(times), False
    if times != sorted(times):
        notes.add("stop_times.txt: trips with backward times on the way, kept with their end times", trip)
    return start, end, False

"""Where and when each trip runs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.table import read_table
from runcut.instances.notes import Notes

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
        table = read_table(feed, "stop_times.txt", required, _ON_DEMAND, only=trips)
        sequence = table.array("stop_sequence", cells.whole)
        times = np.column_stack([table.array(column, cells.time_or_blank) for column in required[3:]])
        order, self._rows = table.sequences("trip_id", sequence)
        self._table, sequence, times = table.take(order), sequence[order], times[order]
        self._times = np.where(times == cells.BLANK, times[:, ::-1], times)  # Each falls back on the other.

        # Faults are found for all trips at once, which leaves little to do for each.
        ids, trip = table.columns["trip_id"].values, self._table.columns["trip_id"].codes
        fixed = np.logical_and.reduce([self._table.columns[column].among({""}) for column in _ON_DEMAND])
        self._on_demand = {ids[code] for code in trip[~fixed].tolist()}
        repeats = (np.diff(trip) == 0) & (np.diff(sequence) == 0)
        self._repeating = {ids[code] for code in trip[1:][repeats].tolist()}
        timed = self._times[:, 0] != cells.BLANK
        trip = trip[timed].repeat(2)
        backward = (np.diff(trip) == 0) & (np.diff(self._times[timed].ravel()) < 0)
        self._backward = {ids[code] for code in trip[1:][backward].tolist()}

    def run(self, trip: str, notes: Notes) -> Run | None:
        """A trip's run, or None if it has no fixed one."""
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
        if trip in self._repeating:
            notes.add("stop_times.txt: trips that repeat a stop_sequence, read in file order", trip)
        start, end = self._times.item(rows.start, 1), self._times.item(rows.stop - 1, 0)
        if cells.BLANK not in (start, end) and trip not in self._backward:
            return Run(stops, start, end)

        # Standing at the first stop and at the last is no part of the trip.
        times = [time for time in self._times[rows].ravel().tolist() if time != cells.BLANK][1:-1]
        if not times:
            notes.add("stop_times.txt: trips with times at fewer than two stops, left out", trip)
            return None
        if cells.BLANK in (start, end):
            notes.add("stop_times.txt: trips with no time at an end, given that of the nearest stop", trip)
        return Run(stops, *_span(trip, times, notes))

    def calls(self, trip: str, run: Run, stops: Collection[str], notes: Notes) -> list[tuple[str, int]]:
        """The run's arrivals at these stops, between its first stop and its last."""
        calls: list[tuple[str, int]] = []
        for stop, time in zip(run.stops[1:-1], self._times[self._rows[trip], 0][1:-1].tolist(), strict=True):
            if stop not in stops:
                continue
            if time != cells.BLANK and time < run.start - cells.DAY // 2:
                time += cells.DAY
            if time != cells.BLANK and (calls[-1][1] if calls else run.start) <= time <= run.end:
                calls.append((stop, time))
            else:
                notes.add(
                    "stop_times.txt: trips with no usable time at a relief point, not parted there", trip
                )
        return calls


def _span(trip: str, times: list[int], notes: Notes) -> tuple[int, int]:
    start, end = times[0], times[-1]
    if end < start - cells.DAY // 2 and start < cells.DAY:
        notes.add("stop_times.txt: trips whose times wrap at midnight, ended the next day", trip)
        return start, end + cells.DAY
    if end < start:
        notes.add("stop_times.txt: trips that end before they start, run from earliest to latest time", trip)
        return min(times), max(times)
    if times != sorted(times):
        notes.add("stop_times.txt: trips with backward times on the way, kept with their end times", trip)
    return start, end

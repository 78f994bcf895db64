"""The feed with the plan's block_ids. A file that needs no change keeps its bytes."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.errors import InputError
from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.links import is_same_vehicle
from runcut.instances.gtfs.patterns import Pattern
from runcut.instances.gtfs.stop_times import StopTimes
from runcut.instances.notes import Notes, some
from runcut.instances.plan import Block
from runcut.instances.timetable import Standing, Timetable
from runcut.problems.transit.report.gtfs.rows import Rows, gtfs_time
from runcut.problems.transit.report.gtfs.standing import end_calls

Departures = Mapping[str, Mapping[str, int]]  # Of each frequency-based trip_id: its trips' ids and starts.


class ListedTrip(NamedTuple):
    """A row of trips.txt, with the block_id that the feed gives it."""

    id: str
    service: str
    block: str


class FeedCopy:
    """The feed with a trip for each of the day's frequency-based departures, to be changed step by step.

    `notes` tells the user of changes other than those to the blocks.
    """

    def __init__(self, feed: Feed, patterns: Sequence[Pattern], timetable: Timetable) -> None:
        self._feed, self.notes = feed, list[str]()
        self._changed: dict[str, Rows | None] = {}
        self._today = today = {trip.id: trip for trip in timetable.trips}
        departures = {
            pattern.id: {f"{pattern.id}@{start}": start for start in pattern.departures}
            for pattern in patterns
            if pattern.departures and f"{pattern.id}@{pattern.departures[0]}" in today
        }
        self._trips = self._changed["trips.txt"] = trips = Rows(feed, "trips.txt", "trip_id")
        trip = trips.column("trip_id")
        trips.rows = list(_for_each_departure(trips.rows, trip, departures))
        if missing := today.keys() - {row[trip].strip() for row in trips.rows}:
            raise InputError(
                f"{feed.path}: it has changed since it was read, and has no trip {min(missing)!r}"
            )
        if departures:
            self._spell_out(departures)
        if timetable._feed and timetable._feed.past_midnight:
            self._count_on_past_midnight(timetable._feed.past_midnight)

    def listed_trips(self) -> dict[str, ListedTrip]:
        """The trips of every route and date, by id."""
        trip, service, block = map(self._trips.column, ("trip_id", "service_id", "block_id"))
        listed = (
            ListedTrip(row[trip].strip(), row[service].strip(), row[block].strip())
            for row in self._trips.rows
        )
        return {each.id: each for each in listed}

    def set_blocks(self, blocks: Mapping[str, str]) -> None:
        """Gives each trip of the timetable its block_id in `blocks`, or else none."""
        trip, block = self._trips.column("trip_id"), self._trips.column("block_id")
        for row in self._trips.rows:
            if (name := row[trip].strip()) in self._today:
                row[block] = blocks.get(name, "")

    def set_standing(self, standing: Mapping[str, Standing]) -> None:
        """Changes these trips' arrivals at their first stops, and their departures from their last."""
        if not standing:
            return
        calls = {
            (trip, call.stop_sequence, call.stop_id): call
            for trip, times in standing.items()
            for call in end_calls(self._today[trip], times)
        }
        file = self._stop_times()
        trip, sequence, stop = map(file.column, ("trip_id", "stop_sequence", "stop_id"))
        arrival, departure = file.column("arrival_time"), file.column("departure_time")
        for row in file.rows:
            if call := calls.get((row[trip].strip(), row[sequence].strip(), row[stop].strip())):
                row[arrival], row[departure] = call.arrival_time, call.departure_time
        self.notes.append(
            "trips that stand for less time at their first or last stop in gtfs.zip, as their bus is then "
            f"on another trip: {len(standing)} ({some(standing)})"
        )

    def drop_parted_links(self, blocks: Iterable[Block], unplanned: Collection[str]) -> None:
        """Removes the transfers on one vehicle that the `blocks` do not make.

        `unplanned` holds the trips that run on the planned day, on routes that were left out.
        """
        file = self._changed.get("transfers.txt")
        file = file or self._rows_that_may_name_trips("transfers.txt", "transfer_type")
        if file is None or not {"from_trip_id", "to_trip_id"}.issubset(file.keys):
            return
        kind, origin, target = map(file.column, ("transfer_type", "from_trip_id", "to_trip_id"))
        made = {pair for block in blocks for pair in pairwise(block.trips)}
        kept, parted = [], []
        for row in file.rows:
            pair = row[origin].strip(), row[target].strip()
            if is_same_vehicle(row[kind]) and pair not in made and self._is_planned(*pair, unplanned):
                parted.append(" to ".join(pair))
            else:
                kept.append(row)
        if parted:
            file.rows, self._changed["transfers.txt"] = kept, file
            self.notes.append(
                "transfers on one vehicle that the plan does not make, left out of gtfs.zip: "
                f"{len(parted)} ({some(parted)})"
            )

    def changed(self) -> dict[str, bytes | None]:
        """The content of each file that has changed. None stands for one that is left out."""
        return {name: file.data() if file else None for name, file in self._changed.items()}

    def _is_planned(self, first: str, second: str, unplanned: Collection[str]) -> bool:
        """Whether the plan decides if one bus runs these two trips in turn."""
        one, other = self._today.get(first), self._today.get(second)
        if one and other:
            # GTFS lets a link lead to a trip of the next service day, which then seems to have left long before.
            return other.start > one.end - cells.DAY // 2
        return bool(one or other) and (first in unplanned or second in unplanned)

    def _stop_times(self) -> Rows:
        """The rows to change. The file is large, so it is read only if some must."""
        file = self._changed.get("stop_times.txt") or Rows(self._feed, "stop_times.txt", "trip_id")
        self._changed["stop_times.txt"] = file
        return file

    def _count_on_past_midnight(self, trips: Collection[str]) -> None:
        """Writes 24:30 for these trips' 00:30, so that they lie in their blocks where the plan has them."""
        file, starts = self._stop_times(), {trip: self._today[trip].start for trip in trips}
        trip, *times = map(file.column, ("trip_id", "arrival_time", "departure_time"))
        for row in file.rows:
            if (start := starts.get(row[trip].strip())) is not None:
                for column in times:
                    if row[column].strip():
                        row[column] = gtfs_time(start + _offset(row[column], start))
        self.notes.append(
            f"trips whose times after midnight count on from 24:00 in gtfs.zip: {len(trips)} ({some(trips)})"
        )

    def _spell_out(self, departures: Departures) -> None:
        """Replaces each frequency-based trip by a trip for each departure, as one trip_id can have only one block.

        This changes stop_times.txt, frequencies.txt, and the other files that name trips.
        """
        self._shift_stop_times(departures)
        windows = Rows(self._feed, "frequencies.txt", "trip_id")
        trip = windows.column("trip_id")
        windows.rows = [row for row in windows.rows if row[trip].strip() not in departures]
        self._changed["frequencies.txt"] = windows if windows.rows else None
        for name, key in (("attributions.txt", "trip_id"), ("translations.txt", "record_id")):
            if rows := self._rows_that_may_name_trips(name, key):
                self._repeat_references(name, rows, key, departures)
        if rows := self._rows_that_may_name_trips("transfers.txt", "transfer_type"):
            self._repeat_transfers(rows, departures)

    def _shift_stop_times(self, departures: Departures) -> None:
        read, calls = StopTimes(self._feed, departures.keys()), self._stop_times()
        trip, times = calls.column("trip_id"), (calls.column("arrival_time"), calls.column("departure_time"))
        kept, patterns = list[list[str]](), {name: list[list[str]]() for name in departures}
        for row in calls.rows:
            patterns.get(row[trip].strip(), kept).append(row)
        for pattern, rows in patterns.items():
            run = read.run(pattern, Notes())
            assert run is not None
            offsets = [{k: _offset(row[k], run.start) for k in times if row[k].strip()} for row in rows]
            for name, start in departures[pattern].items():
                for row, offset in zip(rows, offsets, strict=True):
                    kept.append(row := row.copy())
                    row[trip] = name
                    for k, seconds in offset.items():
                        row[k] = gtfs_time(max(0, start + seconds))
        calls.rows = kept

    def _rows_that_may_name_trips(self, name: str, key: str) -> Rows | None:
        text = self._feed.text(name).lower() if name in self._feed else ""
        return (
            Rows(self._feed, name, key) if key in text and ("trip" in text or "stop_times" in text) else None
        )

    def _repeat_references(self, name: str, file: Rows, key: str, departures: Departures) -> None:
        column, rows = file.column(key), []
        for row in file.rows:
            named = dict(zip(file.keys, map(str.strip, row), strict=False))
            of_trips = named.get("table_name", "trips") in ("trips", "stop_times")
            copies = list(_for_each_departure([row], column, departures if of_trips else {}))
            for number, copy in enumerate(copies[1:] if named.get("attribution_id") else (), 2):
                copy[file.column("attribution_id")] += f"@{number}"
            rows += copies
        if rows != file.rows:
            file.rows = rows
            self._changed[name] = file

    def _repeat_transfers(self, file: Rows, departures: Departures) -> None:
        """Which departures a link between two patterns or on one vehicle means is not known, so it is dropped."""
        ends = [file.column(key) for key in ("from_trip_id", "to_trip_id") if key in file.keys]
        rows, dropped, kind = [], 0, file.column("transfer_type")
        for row in file.rows:
            repeated = [end for end in ends if row[end].strip() in departures]
            if not repeated:
                rows.append(row)
            elif len(repeated) > 1 or is_same_vehicle(row[kind]):
                dropped += 1
            else:
                rows += _for_each_departure([row], repeated[0], departures)
        if dropped:
            self.notes.append(
                f"transfers that name frequency-based trips and are left out of gtfs.zip: {dropped}"
            )
        if rows != file.rows:
            file.rows = rows
            self._changed["transfers.txt"] = file


def _offset(cell: str, start: int) -> int:
    """The seconds from `start` to the time in a cell. One over 12 hours earlier is taken to be on the next day."""
    seconds = cells.time(cell.strip()) - start
    return seconds + cells.DAY * (seconds < -cells.DAY // 2)


def _for_each_departure(
    rows: Sequence[list[str]], column: int, departures: Departures
) -> Iterator[list[str]]:
    """The rows, with one whose `column` names a frequency-based trip repeated under each departure's id."""
    for row in rows:
        if (names := departures.get(row[column].strip())) is None:
            yield row
        else:
            yield from ([*row[:column], name, *row[column + 1 :]] for name in names)

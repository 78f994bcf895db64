"""The feed with the plan's block_ids. A file that needs no change keeps its bytes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set

from runcut.instances.errors import InputError
from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import Pattern
from runcut.instances.gtfs.stop_times import StopTimes
from runcut.instances.notes import Notes
from runcut.instances.plan import Plan
from runcut.instances.timetable import Timetable
from runcut.report.gtfs.rows import Rows, gtfs_time, unused

Departures = Mapping[str, Mapping[str, int]]  # Of each frequency-based trip_id: its trips' ids and starts.


class FeedCopy:
    """`block_ids` maps the plan's ids to those of the copy. `changed` holds files; None stands for one left out."""

    def __init__(self, feed: Feed, patterns: Sequence[Pattern], timetable: Timetable, plan: Plan) -> None:
        self._feed, self.notes = feed, list[str]()
        self.changed: dict[str, bytes | None] = {}
        today = {trip.id for trip in timetable.trips}
        departures = {
            pattern.id: {f"{pattern.id}@{start}": start for start in pattern.departures}
            for pattern in patterns
            if pattern.departures and f"{pattern.id}@{pattern.departures[0]}" in today
        }
        trips = Rows(feed, "trips.txt", "trip_id")
        trip, block = trips.column("trip_id"), trips.column("block_id")
        trips.rows = list(_for_each_departure(trips.rows, trip, departures))
        if missing := today - {row[trip].strip() for row in trips.rows}:
            raise InputError(
                f"{feed.path}: it has changed since it was read, and has no trip {min(missing)!r}"
            )

        others = {row[block].strip() for row in trips.rows if row[trip].strip() not in today}
        self.block_ids = _block_ids(timetable, plan, others)
        blocks = {name: self.block_ids[each.id] for each in plan.blocks for name in each.trips}
        for row in trips.rows:
            if (name := row[trip].strip()) in today:
                row[block] = blocks.get(name, "")
        self.changed["trips.txt"] = trips.data()
        if departures:
            self._spell_out(departures)

    def _spell_out(self, departures: Departures) -> None:
        """One trip_id can have one block only, so each departure becomes a trip."""
        self._shift_stop_times(departures)
        windows = Rows(self._feed, "frequencies.txt", "trip_id")
        trip = windows.column("trip_id")
        windows.rows = [row for row in windows.rows if row[trip].strip() not in departures]
        self.changed["frequencies.txt"] = windows.data() if windows.rows else None
        for name, key in (("attributions.txt", "trip_id"), ("translations.txt", "record_id")):
            if rows := self._rows_that_may_name_trips(name, key):
                self._repeat_references(name, rows, key, departures)
        if rows := self._rows_that_may_name_trips("transfers.txt", "transfer_type"):
            self._repeat_transfers(rows, departures)

    def _shift_stop_times(self, departures: Departures) -> None:
        read, calls = StopTimes(self._feed, departures.keys()), Rows(self._feed, "stop_times.txt", "trip_id")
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
        self.changed["stop_times.txt"] = calls.data()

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
            self.changed[name] = file.data()

    def _repeat_transfers(self, file: Rows, departures: Departures) -> None:
        """Which departures a link between two patterns or on one vehicle means is not known, so it is dropped."""
        ends = [file.column(key) for key in ("from_trip_id", "to_trip_id") if key in file.keys]
        rows, dropped, kind = [], 0, file.column("transfer_type")
        for row in file.rows:
            repeated = [end for end in ends if row[end].strip() in departures]
            if not repeated:
                rows.append(row)
            elif len(repeated) > 1 or row[kind].strip().startswith(("4", "5")):
                dropped += 1
            else:
                rows += _for_each_departure([row], repeated[0], departures)
        if dropped:
            self.notes.append(
                f"transfers that name frequency-based trips and are left out of gtfs.zip: {dropped}"
            )
        if rows != file.rows:
            file.rows = rows
            self.changed["transfers.txt"] = file.data()


def _offset(cell: str, start: int) -> int:
    """As the reader does, it takes a time far before the start to have wrapped at midnight."""
    seconds = cells.time(cell.strip()) - start
    return seconds + cells.DAY * (seconds < -cells.DAY // 2)


def _for_each_departure(
    rows: Sequence[list[str]], column: int, departures: Departures
) -> Iterator[list[str]]:
    for row in rows:
        if (names := departures.get(row[column].strip())) is None:
            yield row
        else:
            yield from ([*row[:column], name, *row[column + 1 :]] for name in names)


def _block_ids(timetable: Timetable, plan: Plan, others: Set[str]) -> dict[str, str]:
    """No new block may share its id with a trip of another day or mode, which it could meet on some date."""
    old = {trip.id: trip.block for trip in timetable.trips}
    sizes = Counter(old.values())
    kept = {
        block.id: name
        for block in plan.blocks
        if (name := old[block.trips[0]]) and [old[trip] for trip in block.trips] == [name] * sizes[name]
    }
    if len(kept) == len(plan.blocks):
        return kept
    clash = any(block.id in others for block in plan.blocks)
    prefix = unused(f"{timetable.date:%Y%m%d}-", others) if clash else ""
    return {block.id: prefix + block.id for block in plan.blocks}

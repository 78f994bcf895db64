"""Finds the rows of a table of trips that run on the day to plan, and their times.

Times are seconds from the start of the service day. No trip ends before it starts.
"""

import datetime
from collections import Counter

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.plausibility.night import night_trips
from runcut.instances.tables.sites import row_label
from runcut.instances.tables.table import Table
from runcut.instances.tables.times import WrittenTime, dated_moments, dates, durations
from runcut.instances.timetable import DAY, clock

_LONGEST_DAY = 2 * DAY


def read_day(
    table: Table, date: datetime.date | None
) -> tuple[datetime.date | None, dict[int, tuple[int, int]]]:
    """The day, by default the busiest, and the start and end of each of its rows. A table may have no date."""
    starts = _moments(table, "start")
    if "date" in table:
        date, rows = _rows_of_date(table, starts, date)
    else:
        rows = list(range(len(table)))
        first = min((start.date for start in starts if start.date), default=None)
        if date and first and not 0 <= (first - date).days <= 1:
            raise InputError(f"{table.sheet.source}: its first trip is on {first}, and not on {date}")
        date = date or first

    def seconds(moment: WrittenTime) -> int:
        return moment.seconds + (DAY * (moment.date - date).days if moment.date and date else 0)

    if "end" in table:
        ends = [seconds(moment) for moment in _moments(table, "end")]
    else:
        lengths = np.rint(durations(table["duration"].filled())).tolist()
        ends = [seconds(start) + int(length) for start, length in zip(starts, lengths, strict=True)]
    times = {row: _trip_times(table, row, seconds(starts[row]), ends[row]) for row in rows}
    wraps = any(end != ends[row] for row, (_, end) in times.items())
    # Beside a date, 00:30 may be meant for that calendar day, so it is not moved on the strength of a wrap.
    is_dated = "date" in table or any(start.date for start in starts)
    return date, _with_night_trips_last(table, times, wraps and not is_dated)


def _rows_of_date(
    table: Table, starts: list[WrittenTime], date: datetime.date | None
) -> tuple[datetime.date, list[int]]:
    """The date that is asked for, or else the busiest in the column `date`, and its rows."""
    days = dates(table["date"].filled())
    counts = Counter(filter(None, days))
    # A trip that was entered twice counts once, so that copies make no day the busiest.
    trips = set(zip(days, table["from"].cells, table["to"].cells, table["route"].cells, starts, strict=True))
    distinct = Counter(trip[0] for trip in trips)
    busiest = min(counts, key=lambda day: (-distinct[day], counts[day], day))
    if date and date not in counts:
        raise InputError(
            f"{table.sheet.source}: no trips run on {date:%A} {date}; it has them from {min(counts)} "
            f"to {max(counts)}, and its busiest date is {busiest}"
        )
    date = date or busiest
    others = (row for row, day in enumerate(days) if day != date)
    table["date"].note(f"trips of other dates than {date}, left out", *others)
    return date, [row for row, day in enumerate(days) if day == date]


def _trip_times(table: Table, row: int, start: int, end: int) -> tuple[int, int]:
    """A row's start and end. An end that is 12 to 24 hours before the start is taken to be on the next day."""
    if not -DAY <= start <= _LONGEST_DAY:
        cause = "lies outside the two days that a service day may span; for several days, add a column date"
        raise table["start"].error(row, f"{table['start'].cells[row]!r} {cause}")
    if start - DAY < end < start - DAY // 2:
        table["end"].note("trips whose times wrap at midnight, ended the next day", row)
        end += DAY
    if not start <= end <= start + _LONGEST_DAY:
        cause = "before" if end < start else "over two days after"
        raise table.error(row, f"the trip ends at {clock(end)}, {cause} its start at {clock(start)}")
    return start, end


def _with_night_trips_last(
    table: Table, times: dict[int, tuple[int, int]], wraps: bool
) -> dict[int, tuple[int, int]]:
    """The `times`, with trips written as 00:30 moved to 24:30 where `night_trips` is sure of them."""
    rows, (starts, ends) = list(times), np.array(list(times.values()), dtype=np.int64).T
    label = row_label(table)
    late, warnings = night_trips(starts, ends, wraps, lambda at: label(rows[at]))
    table.notes.keep(*warnings)
    return times | {rows[at]: (int(starts[at]) + DAY, int(ends[at]) + DAY) for at in late}


def _moments(table: Table, name: str) -> list[WrittenTime]:
    moments = list(filter(None, dated_moments(table[name].filled())))
    for row, moment in enumerate(moments):
        if moment.weekday is not None:
            raise table[name].error(row, "it has a weekday; give the times of one day, as 08:30 or 25:10")
    return moments

"""The time windows in a truck problem's tables, as seconds from the start of its first day."""

import datetime
import re
from dataclasses import dataclass

from runcut.instances.tables.cells import Column
from runcut.instances.tables.routing import Nodes
from runcut.instances.tables.times import WrittenTime, dated_moments
from runcut.instances.timetable import DAY, clock
from runcut.problems.truck.model.problem import HORIZON


@dataclass(frozen=True, slots=True)
class Windows:
    """When each node opens and closes, in seconds from time 0. A node that never closes has None."""

    ends: list[tuple[int, int | None]]
    first_day: int  # Whole days from time 0 to the earliest date or weekday; 0 if some time has neither.

    def __getitem__(self, node: int) -> tuple[int, int | None]:
        return self.ends[node]


def read_windows(nodes: Nodes, unit: str | None, weekday: int) -> tuple[Windows, list[str]]:
    """Each node's window. Dates count from the last such `weekday` that is not after any of them."""
    tables = dict.fromkeys(table for table, _ in nodes.rows)
    read = {(table, end): dated_moments(table[end], unit) for table in tables for end in ("opens", "closes")}
    first = min(
        (moment.date for column in read.values() for moment in column if moment and moment.date), default=None
    )
    origin = first and first - datetime.timedelta((first.weekday() - weekday) % 7)

    def seconds(moment: WrittenTime) -> int:
        if moment.date and origin:
            return moment.seconds + DAY * (moment.date - origin).days
        return moment.seconds + DAY * (0 if moment.weekday is None else (moment.weekday - weekday) % 7)

    windows, days = [], []
    for table, row in nodes.rows:
        opening, closing = read[table, "opens"][row], read[table, "closes"][row]
        # A bare 0 is a count from time 0, not a time of day.
        at_midnight = closing == WrittenTime(0) and not re.fullmatch(
            r"0([.,]0*)?", table["closes"].cells[row]
        )
        if opening and closing and closing == WrittenTime(closing.seconds):  # Mon 08:00 to 12:00.
            closing = opening._replace(seconds=closing.seconds)
        for end, moment in (("opens", opening), ("closes", closing)):
            if moment:
                _require_within_horizon(
                    table[end], row, seconds(moment), lacks_date=bool(origin and not moment.date)
                )
                days.append(seconds(moment._replace(seconds=0)) // DAY)
        opens, closes = seconds(opening) if opening else 0, closing and seconds(closing)
        same_day = opening and closing and closing == opening._replace(seconds=0)
        if at_midnight or (same_day and opens % DAY and closing != WrittenTime(0)):
            closes = _end_of_day(table["closes"], row, opens)
        _require_order(table["closes"], row, opens, closes)
        windows.append((opens, closes))
    warnings = [f"the plan's times count from 00:00 on {origin:%A} {origin}"] if origin else []
    return Windows(windows, min(days, default=0)), warnings


def _require_within_horizon(column: Column, row: int, seconds: int, lacks_date: bool) -> None:
    if lacks_date:
        raise column.error(row, "it has no date, though other times have one")
    if not 0 <= seconds <= HORIZON:
        raise column.error(row, "it should lie within eight years from the start of the first day")


def _end_of_day(column: Column, row: int, opens: int) -> int:
    """A window that closes at 00:00 lasts to the end of the day on which it `opens`."""
    if opens % DAY == 0:
        column.note("windows that close at 00:00, taken as open for the whole day", row)
    return (opens // DAY + 1) * DAY


def _require_order(column: Column, row: int, opens: int, closes: int | None) -> None:
    if closes is not None and closes < opens:
        cause = f"it closes at {clock(closes)}, before it opens at {clock(opens)}"
        raise column.error(row, f"{cause}; write 02:00 of the next day as 26:00")

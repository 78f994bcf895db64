"""The time windows in a truck problem's tables, as seconds from the start of its first day."""

import datetime
import re
from dataclasses import dataclass

from runcut.instances.tables.routing import Nodes
from runcut.instances.tables.times import DAY, Moment, dated_moments
from runcut.instances.timetable import clock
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

    def seconds(moment: Moment) -> int:
        if moment.date and origin:
            return moment.seconds + DAY * (moment.date - origin).days
        return moment.seconds + DAY * (0 if moment.weekday is None else (moment.weekday - weekday) % 7)

    windows, days = [], []
    for table, row in nodes.rows:
        opening, closing = read[table, "opens"][row], read[table, "closes"][row]
        # A bare 0 is a count from time 0, not a time of day.
        at_midnight = closing == Moment(0) and not re.fullmatch(r"0([.,]0*)?", table["closes"].cells[row])
        if opening and closing and closing == Moment(closing.seconds):  # Mon 08:00 to 12:00.
            closing = opening._replace(seconds=closing.seconds)
        for end, moment in (("opens", opening), ("closes", closing)):
            if moment and origin and not moment.date:
                raise table[end].error(row, "it has no date, though other times have one")
            if moment and not 0 <= seconds(moment) <= HORIZON:
                raise table[end].error(
                    row, "it should lie within eight years from the start of the first day"
                )
            if moment:
                days.append(seconds(moment._replace(seconds=0)) // DAY)
        opens, closes = seconds(opening) if opening else 0, closing and seconds(closing)
        same_day = opening and closing and closing == opening._replace(seconds=0)
        if at_midnight or (same_day and opens % DAY and closing != Moment(0)):  # It ends that day.
            closes = (opens // DAY + 1) * DAY
            if opens % DAY == 0:
                table["closes"].note("windows that close at 00:00, taken as open for the whole day", row)
        if closes is not None and closes < opens:
            cause = f"it closes at {clock(closes)}, before it opens at {clock(opens)}"
            raise table["closes"].error(row, f"{cause}; write 02:00 of the next day as 26:00")
        windows.append((opens, closes))
    warnings = [f"the plan's times count from 00:00 on {origin:%A} {origin}"] if origin else []
    return Windows(windows, min(days, default=0)), warnings

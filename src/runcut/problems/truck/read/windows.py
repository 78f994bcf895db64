"""The time windows and release times in a truck problem's tables, as seconds from the start of its first day."""

import datetime
import re
from dataclasses import replace
from typing import Any

from runcut.instances.tables.cells import Column
from runcut.instances.tables.routing import Nodes
from runcut.instances.tables.table import Table
from runcut.instances.tables.times import WrittenTime, dated_moments, weekday_of
from runcut.instances.timetable import DAY, clock
from runcut.problems.truck.model.clock import read_days
from runcut.problems.truck.model.problem import HORIZON

Window = tuple[int, int | None]


class Calendar:
    """Each node's windows, in seconds from time 0. Dates count from the last such `weekday` not after any of them.

    Attributes:
        windows: By node; a window that never closes has None. Where the node has `days`, they are times of day.
        days: By node, the weekdays on which its windows repeat.
        origin: The date of time 0, if any window has a date.
        first_day: Whole days from time 0 to the earliest date or weekday; 0 if some time has neither.
    """

    def __init__(self, nodes: Nodes, unit: str | None, weekday: int) -> None:
        self._unit, self._weekday = unit, weekday
        tables = dict.fromkeys(table for table, _ in nodes.rows)
        self._moments = {
            (table, name): dated_moments(table[name], unit)
            for table in tables
            for name in {"opens": 0, "closes": 0, **dict.fromkeys(table.numbered("(opens|closes)"))}
        }
        dates = (
            moment.date for column in self._moments.values() for moment in column if moment and moment.date
        )
        first = min(dates, default=None)
        self.origin = first and first - datetime.timedelta((first.weekday() - weekday) % 7)
        repeats = {table: table["repeats"].read(read_days) for table in tables}
        self.days = [repeats[table][row] or () for table, row in nodes.rows]
        self._days_named: list[int] = []
        self._suffixes = {
            table: [name[5:] for name in table.numbered("opens") if name[5:]] for table in tables
        }
        self.windows = [self._of_row(*at, bool(days)) for at, days in zip(nodes.rows, self.days, strict=True)]
        self.first_day = min(self._days_named, default=0)

    def keys(self, node: int) -> dict[str, Any]:
        """The arguments that give a `Customer` or a `TruckDepot` this node's windows."""
        first, *others = self.windows[node]
        times = {"windows": (first, *others)} if others else {"opens": first[0], "closes": first[1]}
        return {**times, "days": self.days[node]}

    def times(self, column: Column, by_row: Table | None = None, ends: bool = False) -> list[int | None]:
        """Another column of times. One with no day is on that of its row's window in `by_row`, or else the first.

        A day with no time stands for its start, or with `ends` for its end.
        """
        cells = [f"{cell} {'24' if ends else '00'}:00" if _is_a_day(cell) else cell for cell in column.cells]
        found: list[int | None] = []
        for row, moment in enumerate(dated_moments(replace(column, cells=cells), self._unit)):
            if moment and moment.date and not self.origin:
                raise column.error(
                    row, "it has a date, though no window has; write a weekday, or 'day 2 08:00'"
                )
            if moment and _is_undated(moment) and moment.seconds < DAY:
                start = self._day_of_row(by_row, row) if by_row else None
                moment = WrittenTime(moment.seconds + (DAY * self.first_day if start is None else start))
            found.append(moment and min(max(0, self._seconds(moment)), HORIZON))
        return found

    def _seconds(self, moment: WrittenTime) -> int:
        if moment.date and self.origin:
            return moment.seconds + DAY * (moment.date - self.origin).days
        return moment.seconds + DAY * (0 if moment.weekday is None else (moment.weekday - self._weekday) % 7)

    def _day_of_row(self, table: Table, row: int) -> int | None:
        """The start of the date or weekday of a row's first window, if it has one."""
        first = self._moments[table, "opens"][row] or self._moments[table, "closes"][row]
        return None if not first or _is_undated(first) else self._seconds(first._replace(seconds=0))

    def _of_row(self, table: Table, row: int, repeats: bool) -> list[Window]:
        first = self._moments[table, "opens"][row] or self._moments[table, "closes"][row]
        windows = [self._window(table, row, "", None, repeats)]
        for suffix in self._suffixes[table]:
            if any(self._moments[table, end + suffix][row] for end in ("opens", "closes")):
                windows.append(self._window(table, row, suffix, first, repeats))
        return windows

    def _window(
        self, table: Table, row: int, suffix: str, first: WrittenTime | None, repeats: bool
    ) -> Window:
        """A further window with no day of its own is on that of the row's `first`."""
        columns = table["opens" + suffix], table["closes" + suffix]
        opening, closing = (self._moments[table, end + suffix][row] for end in ("opens", "closes"))
        # A bare 0 is a count from time 0, not a time of day.
        at_midnight = closing == WrittenTime(0) and not re.fullmatch(r"0([.,]0*)?", columns[1].cells[row])
        if first and _is_undated(opening or WrittenTime(0)):
            opening = first._replace(seconds=opening.seconds if opening else 0)
        if opening and closing and _is_undated(closing):  # Mon 08:00 to 12:00.
            closing = opening._replace(seconds=closing.seconds)
        for column, moment in zip(columns, (opening, closing), strict=True):
            if moment and repeats:
                if not _is_undated(moment) or not 0 <= moment.seconds <= DAY * (1 + (moment is closing)):
                    raise column.error(row, "this window repeats on days, so it should be a time of day")
            elif moment:
                _require_within_horizon(
                    column, row, self._seconds(moment), bool(self.origin and not moment.date)
                )
                self._days_named.append(self._seconds(moment._replace(seconds=0)) // DAY)
        opens, closes = self._seconds(opening) if opening else 0, closing and self._seconds(closing)
        same_day = opening and closing and closing == opening._replace(seconds=0)
        if at_midnight or (same_day and opens % DAY and closing != WrittenTime(0)):
            closes = _end_of_day(columns[1], row, opens)
        if closes is None and suffix and first and not _is_undated(first):
            closes = (opens // DAY + 1) * DAY
        _require_order(columns[1], row, opens, closes)
        return opens, closes


def _is_undated(moment: WrittenTime) -> bool:
    return moment == WrittenTime(moment.seconds)


def _is_a_day(cell: str) -> bool:
    return weekday_of(cell.casefold()) is not None or bool(
        re.fullmatch(r"(?i)\d+([-/.])\d+\1\d+|day ?\d+", cell)
    )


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

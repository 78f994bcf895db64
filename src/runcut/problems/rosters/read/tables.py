"""Reads a week's duties from a table. Times come out in seconds from the start of each duty's own day."""

from collections.abc import Sequence
from typing import NamedTuple

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.notes import quote
from runcut.instances.tables.book import Book, TableSpec
from runcut.instances.tables.source import File
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.times import durations, moments, weekday_of
from runcut.instances.timetable import DAY
from runcut.problems.rosters.model.plan import WEEKDAYS, Weekday
from runcut.problems.rosters.model.problem import MOST_DUTIES, RosterDuty

DUTIES = TableSpec(
    "duties duty runs week",
    (
        Field("day", "weekday", "day of week", "days"),
        Field("id", "duty", "duty id", "duty no", "duty number", "run", "run id", "run no", "run number"),
        Field("start", "start time", "sign on", "report time", "report", clock=True),
        Field("end", "end time", "sign off", "finish", "finish time", clock=True),
        Field("paid", "paid minutes", "paid time", "pay time", "paid hours", "pay hours", numeric=True),
        Field("type", "duty type", "run type", "kind"),
    ),
    ("day paid",),
)

_GROUPS = {"weekday": range(5), "weekdays": range(5), "weekend": range(5, 7), "daily": range(7)}
_SHORTEST_USUAL_PAY = 24  # Minutes. If no duty is paid for longer, the column holds hours.


class WeekTable(NamedTuple):
    duties: tuple[RosterDuty, ...]
    warnings: tuple[str, ...]


def read_duties(files: Sequence[File]) -> WeekTable:
    """A row may stand for several days, such as `mon-fri`."""
    book = Book(files, (DUTIES,))
    table = book.table(DUTIES, alone=True)
    table.require("day", "id", "start", "end", "paid")
    limits.require_at_most(len(table), MOST_DUTIES, "duties", table.sheet.source)
    days, ids, types = table["day"].filled().read(_days), table["id"].filled().ids(), table["type"].texts()
    starts, ends, paid = (
        moments(table["start"].filled()),
        moments(table["end"].filled()),
        _paid_minutes(table),
    )
    duties, rows = [], dict[tuple[Weekday, str], int]()
    for row, (id, start, end) in enumerate(zip(ids, starts, ends, strict=True)):
        assert start is not None
        assert end is not None
        if start - DAY < end < start - DAY // 4:  # No duty lasts 18 hours.
            table["end"].note("duties whose times wrap at midnight, ended the next day", row)
            end += DAY
        for day in days[row] or ():
            if (first := rows.setdefault((day, id), row)) != row:
                raise table["id"].error(
                    row, f"{day} has the duty {quote(id)} in row {table.lines[first]} too"
                )
            try:
                duties.append(RosterDuty(day, id, start, end, paid[row], types[row] or None))
            except InputError as error:
                raise table.error(row, str(error)) from None
    return WeekTable(tuple(duties), book.warnings())


def _days(cell: str) -> list[Weekday]:
    numbers: list[int] = []
    for part in cell.casefold().replace(" to ", "-").replace(";", ",").replace("/", ",").split(","):
        ends = [weekday_of(word.strip()) for word in part.split("-")]
        if part.strip() in _GROUPS:
            numbers += _GROUPS[part.strip()]
        elif len(ends) <= 2 and ends[0] is not None and ends[-1] is not None:
            numbers += ((ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1))
        else:
            raise ValueError("should be a day of the week such as monday, or several such as mon-fri")
    return [WEEKDAYS[number] for number in dict.fromkeys(numbers)]


def _paid_minutes(table: Table) -> list[float]:
    column = table["paid"].filled()
    minutes: list[float] = (durations(column) / 60).round(6).tolist()
    if not column.unit and 0 < max(minutes) <= _SHORTEST_USUAL_PAY:
        cause = (
            "no duty is paid for more than this many minutes; name the unit in the header, as in 'paid_hours'"
        )
        raise column.error(minutes.index(max(minutes)), cause)
    return minutes

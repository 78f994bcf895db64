"""Turns the other ways to write a time window into the columns `opens` and `closes`.

A table may give the window in one cell (`08:00-10:00`), and its day in a column of its own. The functions
here rewrite those as text in the two columns, so that `windows.py` reads one form only. The new columns keep
the place and title of the cells that they came from, and errors therefore point at what the user wrote.
"""

import datetime
import re
from dataclasses import replace

from runcut.instances.tables.cells import Column
from runcut.instances.tables.numbers import plain
from runcut.instances.tables.routing import Nodes
from runcut.instances.tables.table import Table
from runcut.instances.tables.times import WEEKDAYS, WrittenTime, dated_moments, dates, weekday_of
from runcut.instances.tables.units import SECONDS
from runcut.instances.tables.unsupported import unsupported
from runcut.instances.timetable import DAY

_ENDS = ("opens", "closes")
_DAY = r"(?:(?:[a-z]{3,9}\.?|day ?\d+|\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}),?[ t])?"
_TIME = rf"({_DAY})(\d{{1,5}})((?:[:h.]\d\d){{0,2}}) ?(?:([ap])\.?(?:m\.?)?|h|uhr)?( ?\(?\+\dd?\)?)?"
_RANGE = re.compile(rf"(?:from )?{_TIME} ?(?:-|\u2013|\u2014|to|until) ?{_TIME}", re.ASCII)
_ONE_END = re.compile(rf"(after|from|before|by|until) ({_TIME})", re.ASCII)
_ANY_TIME = re.compile(r"|-|any ?(time)?|all day|24/7|24 ?h(ours|rs)?|none|n/a")


def split_window(table: Table) -> None:
    """Fills `opens` and `closes` from the column `window`, where a row has one."""
    window = table["window"]
    if SECONDS.get(window.unit or "", 3600) == 3600:  # The "hours" of "Opening hours" is no unit.
        window = replace(window, unit=None)
    halves = [_halves(cell, counted=bool(window.unit)) for cell in window.cells]
    for row, pair in enumerate(halves):
        if pair is None:
            meaning = "windows other than one range of times"
            raise unsupported((window, row, meaning, "write one window, as in 08:00-10:00"))
    if not any(window.cells):
        return
    ends = [[pair[side] if pair else "" for pair in halves] for side in range(2)]
    for name, cells in zip(_ENDS, ends, strict=True):
        own = table[name]
        for row, (old, new) in enumerate(zip(own.cells, cells, strict=True)):
            if old and new and _moment(own, row, old) != _moment(window, row, new):
                raise unsupported((window, row, "a further time window", f"this row also has {own.title}"))
        merged = [new or old for old, new in zip(own.cells, cells, strict=True)]
        table[name] = replace(window, cells=merged, clock_columns=ends, unit=own.unit or window.unit)


def _moment(column: Column, row: int, cell: str) -> WrittenTime | None:
    return dated_moments(replace(column, cells=[cell], place=lambda _: column.place(row)))[0]


def _halves(cell: str, counted: bool) -> tuple[str, str] | None:
    """A window's start and end as text, or None if it is not one range. `counted` numbers are not hours."""
    text = " ".join(plain(cell).split())
    if _ANY_TIME.fullmatch(text):
        return "", ""
    if match := _ONE_END.fullmatch(text):
        return (match[2], "") if match[1] in ("after", "from") else ("", match[2])
    if not (match := _RANGE.fullmatch(text)):
        return None
    start, end = list(match.groups("")[:5]), list(match.groups("")[5:])
    first, last = int(start[1]), int(end[1])
    if end[3] and not start[3] and 0 < first <= 12:  # In "1-3 pm" both are PM, and in "10-2 pm" only one is.
        start[3] = end[3] if first % 12 <= last % 12 else "a" if end[3] == "p" else "p"
    elif last < first <= 12 and not end[3] and not end[0] and end[1][0] != "0":
        return None  # "9-5" and "9:00-5:00" may end in the afternoon or the next morning.
    elif last < first < 24 and not (end[0] or end[3] or end[4] or counted):
        end[4] = "+1"  # "22:00-02:00" ends the next morning.
    are_hours = not counted and max(len(start[1]), len(end[1])) <= 2 and max(first, last) <= 24

    def written(day: str, hour: str, rest: str, half: str, later: str) -> str:
        minutes = rest.replace(".", ":") or (":00" if are_hours else "")
        return f"{day}{hour}{minutes}{half and half + 'm'}{later}"

    return written(*start), written(*end)


def add_days(nodes: Nodes, table: Table, unit: str | None) -> None:
    """Puts each customer's window on the day in its column `date`; with no window, it has that whole day.

    `table` is that of the customers, and `unit` that of times which are bare numbers.
    """
    column, (home, at) = table["date"], nodes.rows[0]
    days = _read_days(column)
    if home is table and not any(table[name].cells[at] for name in _ENDS):
        days[at] = None  # A depot with no hours is always open.
    distinct = sorted(set(filter(None, days)))
    if not distinct:
        return
    windows = {each: [dated_moments(each[name], unit) for name in _ENDS] for each in {table, home}}
    has_own_days = any(
        moment and moment != WrittenTime(moment.seconds)
        for columns in windows.values()
        for moments in columns
        for moment in moments
    )
    # Times with no day are on the first day, so one date for all need not be written into them.
    is_implied = len(distinct) == 1 and distinct[0][0].isdigit() and not has_own_days
    _put_on_days(table, windows[table][0], days, is_implied)
    hours = [moments[at] for moments in windows[home] if moments[at] is not None]
    is_undated = all(moment and moment == WrittenTime(moment.seconds) for moment in hours)
    if is_implied or not hours or not is_undated or (home is table and days[at]):
        return
    if len(distinct) == 1:
        depot_days = [distinct[0] if row == at else None for row in range(len(home))]
        _put_on_days(home, dated_moments(home["opens"], unit), depot_days, is_implied=False)
    elif (closing := windows[home][1][at]) and closing.seconds < DAY:
        meaning = "several days, on each of which the depot would open again"
        instead = "give the depot one window for all those days, with a day in its opens and closes, or none"
        row = next(row for row, day in enumerate(days) if day == distinct[-1])
        raise unsupported((column, row, meaning, instead))


def _read_days(column: Column) -> list[str | None]:
    """Each cell as an ISO date or the name of a weekday."""
    weekdays = [weekday_of(plain(cell)) for cell in column.cells]
    others = ["" if day is not None else cell for cell, day in zip(column.cells, weekdays, strict=True)]
    for row, cell in enumerate(others):
        if cell and not re.search(r"\d{4}|\d[-/.]\d+[-/.]\d|\d[ -][a-z]{3}", plain(cell)):
            meaning = "the days on which a window repeats, or a choice of days"
            raise unsupported((column, row, meaning, "one date or weekday a row is read"))
    return [
        WEEKDAYS[weekday] if weekday is not None else date.isoformat() if date else None
        for weekday, date in zip(weekdays, dates(replace(column, cells=others)), strict=True)
    ]


def _put_on_days(
    table: Table, openings: list[WrittenTime | None], days: list[str | None], is_implied: bool
) -> None:
    """A `closes` with no day takes that of its `opens` when it is read, so only the latter needs one."""
    opens, closes = list(table["opens"].cells), list(table["closes"].cells)
    for row, day in enumerate(days):
        if day is None:
            continue
        opening = openings[row] or WrittenTime(0)
        if opening != WrittenTime(opening.seconds):
            weekday = opening.date.weekday() if opening.date else opening.weekday
            given = weekday_of(day) if day.isalpha() else datetime.date.fromisoformat(day).weekday()
            if weekday != given or (opening.date and not day.isalpha() and str(opening.date) != day):
                raise table["opens"].error(row, f"it is on another day than the row's date, {day}")
        elif not is_implied:
            minutes, seconds = divmod(abs(opening.seconds), 60)
            opens[row] = (
                f"{day} {'-' * (opening.seconds < 0)}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
            )
        closes[row] = closes[row] or "24:00"
    for name, cells in zip(_ENDS, (opens, closes), strict=True):
        table[name] = replace(table[name if name in table or "date" not in table else "date"], cells=cells)

"""Turns the other ways to write a time window into the columns `opens` and `closes`.

A table may give windows in one cell (`08:00-10:00`), and their day in a column of its own. The functions here
rewrite those as text in the two columns, and in `opens 2`, `closes 2` and so on, so that `windows.py` reads one
form only. The weekdays on which a row's windows repeat go in the column `repeats`. The new columns keep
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
from runcut.instances.tables.unsupported import any_value, header_words, unsupported
from runcut.instances.timetable import DAY
from runcut.problems.truck.model.clock import read_days

_ENDS = ("opens", "closes")
_DAY = r"(?:(?:[a-z]{3,9}\.?|day ?\d+|\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}),?[ t])?"
_TIME = rf"({_DAY})(\d{{1,5}})((?:[:h.]\d\d){{0,2}}) ?(?:([ap])\.?(?:m\.?)?|h|uhr)?( ?\(?\+\dd?\)?)?"
_RANGE = re.compile(rf"(?:from )?{_TIME} ?(?:-|\u2013|\u2014|to|until) ?{_TIME}", re.ASCII)
_ONE_END = re.compile(rf"(after|from|before|by|until) ({_TIME})", re.ASCII)
_ANY_TIME = re.compile(r"|-|any ?(time)?|all day|24/7|24 ?h(ours|rs)?|none|n/a")


_BETWEEN_WINDOWS = re.compile(r"(?i)[;&|\n]|(?<=[\dmh]), ?(?=\S)|(?<=:\d\d) ?/ ?| (?:and|or) ")
_FURTHER = {  # By field, its header without its number.
    "opens": r"((time )?window |tw )?(opens?|opening|start|from|earliest|ready)( time)?",
    "closes": r"((time )?window |tw )?(closes?|closing|end|to|until|latest|due)( time)?",
    "window": r"(time |delivery )?window|tw|(time )?slot",
}
_REPEATS = ("days", "open days", "opening days", "delivery days", "weekdays", "days of week", "days open")


def gather_windows(table: Table) -> None:
    """Takes up the columns of further windows and of repeating days, and splits the cells that hold ranges."""
    for column in table.unused:
        header = re.sub(r" (min|mins|minutes|h|hours|s|seconds|hhmm|hh mm)$", "", header_words(column.title))
        header = re.sub(r"\b(second|2 nd)\b", "2", header)
        number, rest = re.findall(r"\b[2-9]\b", header), re.sub(r"^[2-9] | [2-9]\b", "", header)
        for name, pattern in _FURTHER.items():
            if len(number) == 1 and re.fullmatch(pattern, rest) and any_value(column.cells) is not None:
                table.adopt(f"{name} {number[0]}", column, clock=True)
    for name in {"window": None, **dict.fromkeys(table.numbered("window"))}:
        column = table[name]
        parts = [[part.strip() for part in _BETWEEN_WINDOWS.split(cell)] for cell in column.cells]
        parts = [
            [cell] if _halves(cell, True) else own for cell, own in zip(column.cells, parts, strict=True)
        ]
        for at in range(max(map(len, parts))):
            suffix = f" {name[7:] or 1}{at:02}" if at else name[6:]
            _split_window(
                table, replace(column, cells=[own[at] if own[at:] else "" for own in parts]), suffix
            )
    for name in table.numbered("(opens|closes)"):
        if not (suffix := name.lstrip("opencls")):
            continue
        for end in _ENDS:
            if end + suffix not in table:
                table[end + suffix] = replace(table[name], cells=[""] * len(table))
        for row, cell in enumerate(table[name].cells):
            if cell and not any(table[end].cells[row] for end in _ENDS):
                raise table[name].error(row, "the row's first window is blank; put this one there")
    _gather_repeats(table)


def _gather_repeats(table: Table) -> None:
    """A cell of the column `date` that names several weekdays is moved to `repeats` too."""
    column, own = (
        table["date"],
        [each for each in table.spare(*_REPEATS) if any_value(each.cells) is not None],
    )
    if own:
        table["repeats"] = own[0]
        return
    is_several = [_counts_days(cell) > 1 for cell in column.cells]
    if any(is_several):
        pairs = list(zip(column.cells, is_several, strict=True))
        table["repeats"] = replace(column, cells=[cell if several else "" for cell, several in pairs])
        table["date"] = replace(column, cells=["" if several else cell for cell, several in pairs])


def _counts_days(cell: str) -> int:
    try:
        return len(read_days(cell))
    except ValueError:
        return 0


def _split_window(table: Table, window: Column, suffix: str) -> None:
    """Fills `opens` and `closes`, each with this suffix, from a column of ranges, where a row has one."""
    if SECONDS.get(window.unit or "", 3600) == 3600:  # The "hours" of "Opening hours" is no unit.
        window = replace(window, unit=None)
    halves = [_halves(cell, counted=bool(window.unit)) for cell in window.cells]
    for row, pair in enumerate(halves):
        if pair is None:
            meaning = "windows other than ranges of times"
            raise unsupported((window, row, meaning, "write them as in 08:00-10:00; 14:00-16:00"))
    if not any(window.cells):
        return
    ends = [[pair[side] if pair else "" for pair in halves] for side in range(2)]
    for name, cells in zip(_ENDS, ends, strict=True):
        own = table[name + suffix]
        for row, (old, new) in enumerate(zip(own.cells, cells, strict=True)):
            if old and new and _moment(own, row, old) != _moment(window, row, new):
                instead = f"this row also has {own.title}; if both hold, call this column 'window 2'"
                raise unsupported((window, row, "a further time window", instead))
        merged = [new or old for old, new in zip(own.cells, cells, strict=True)]
        table[name + suffix] = replace(window, cells=merged, clock_columns=ends, unit=own.unit or window.unit)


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


def add_days(nodes: Nodes, table: Table, unit: str | None, needs_dates: bool) -> datetime.date | None:
    """Puts each customer's window on the day in its column `date`; with no window, it has that whole day.

    A depot whose hours name no day keeps them on every day, if the customers have dates or days. One date for all
    is not written into the windows, unless the problem `needs_dates`; it is returned, as the date of time 0.
    `table` is that of the customers, and `unit` that of times which are bare numbers.
    """
    home, depots = nodes.rows[0][0], [nodes.rows[node][1] for node in nodes.base_nodes]
    days = _read_days(table["date"])
    for row in depots if home is table else ():
        if not any(table[name].cells[row] for name in _ENDS):
            days[row] = None  # A depot with no hours is always open.
    _drop_repeats(table, days)
    distinct = sorted(set(filter(None, days)))
    windows = {each: [dated_moments(each[name], unit) for name in _ENDS] for each in {table, home}}
    moments = [moment for columns in windows.values() for column in columns for moment in column if moment]
    has_own_days = any(moment != WrittenTime(moment.seconds) for moment in moments)
    repeats = any(any(each["repeats"].cells) for each in windows)
    # Times with no day are on the first day, so one date for all need not be written into them.
    is_implied = (
        len(distinct) == 1 and distinct[0][0].isdigit() and not (has_own_days or repeats or needs_dates)
    )
    if distinct:
        _put_on_days(table, windows[table][0], days, is_implied)
    if is_implied:
        return datetime.date.fromisoformat(distinct[0])
    undated = [
        row
        for row in depots
        if (hours := [moment for column in windows[home] if (moment := column[row])])
        and all(moment == WrittenTime(moment.seconds) for moment in hours)
        and not (home["repeats"].cells[row] or (home is table and days[row]))
    ]
    if len(distinct) == 1 and not repeats:
        depot_days = [distinct[0] if row in undated else None for row in range(len(home))]
        if undated:
            _put_on_days(home, dated_moments(home["opens"], unit), depot_days, is_implied=False)
    elif distinct or repeats or any(moment.date for moment in moments):
        closings = windows[home][1]
        _open_daily(
            home,
            [row for row in undated if (closing := closings[row]) and closing.seconds <= DAY - (not repeats)],
        )
    return None


def _drop_repeats(table: Table, days: list[str | None]) -> None:
    """An order with a date is for that day alone, which must be one on which its place is open."""
    if "repeats" not in table:
        return
    column = table["repeats"]
    for row, (day, open_days) in enumerate(zip(days, column.read(read_days), strict=True)):
        if day and open_days:
            weekday = weekday_of(day) if day.isalpha() else datetime.date.fromisoformat(day).weekday()
            if weekday not in open_days:
                raise column.error(row, f"the row's date, {day}, is on none of these days")
    table["repeats"] = replace(
        column, cells=["" if day else cell for day, cell in zip(days, column.cells, strict=True)]
    )


def _open_daily(home: Table, rows: list[int]) -> None:
    if rows:
        cells = ["daily" if row in rows else cell for row, cell in enumerate(home["repeats"].cells)]
        home["repeats"] = replace(home["closes"], cells=cells)
        home["closes"].note("depots whose hours name no day, taken as open then on every day", *rows)


def _read_days(column: Column) -> list[str | None]:
    """Each cell as an ISO date or the name of a weekday."""
    weekdays = [weekday_of(plain(cell)) for cell in column.cells]
    others = ["" if day is not None else cell for cell, day in zip(column.cells, weekdays, strict=True)]
    for row, cell in enumerate(others):
        if cell and not re.search(r"\d{4}|\d[-/.]\d+[-/.]\d|\d[ -][a-z]{3}", plain(cell)):
            raise unsupported(
                (column, row, "days in another form", "write a date, or weekdays as in 'Mon-Fri'")
            )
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

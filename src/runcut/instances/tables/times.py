"""Parses columns of dates, times of day and durations as people write them. Times come out in seconds.

Where a cell has two readings, as 03/04/2025 and 830 have, the header or the other cells must show which is meant.
Otherwise it is an error, which says how to write it.
"""

import datetime
import math
import re
from collections.abc import Callable, Container
from typing import NamedTuple

import numpy as np

from runcut.instances.tables.cells import Column
from runcut.instances.tables.numbers import Floats, number_reader, plain
from runcut.instances.tables.units import SECONDS, words
from runcut.instances.timetable import DAY, LATEST, clock

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)

# 8:30, 8:30:15 or 8h30.
_CLOCK = r"(\d{1,4})(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?|60))?|h([0-5]\d))"
# An optional day, a sign, a clock time or a lone hour, AM or PM, and days to add, as in "Tue 8:30 pm" or "01:10 (+1)".
_MOMENT = re.compile(
    rf"(?:(.+?)(?:,? |t))??(-?)(?:{_CLOCK}|(\d\d?)(?:\.([0-5]\d))?(?= ?[ap]))"
    r" ?(?:([ap])\.?(?:m\.?)?|h|uhr)?(?: ?\(?\+(\d)d?\)?)?",
    re.ASCII,
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)|(20\d\d)()(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d:])", re.ASCII)
_DAY_MONTH = re.compile(r"(\d\d?)\.?[ -]([a-z]{3,9})\.?,?[ -](\d{4}|\d\d)", re.ASCII)
_MONTH_DAY = re.compile(r"([a-z]{3,9})\.? (\d\d?),? (\d{4})", re.ASCII)

_HHMM = re.compile(r"([0-3]?\d)?[0-5]\d|\d", re.ASCII)
# How many different bare numbers show that 830 is 08:30, and not a count of minutes. By chance, three counts in five
# are valid clock times, and one in five ends like a quarter of an hour. So this many of either kind arise by chance in
# under one table in a hundred.
_ENOUGH_TIMES = 10
_ENOUGH_QUARTERS = 3


class WrittenTime(NamedTuple):
    """A time as a cell gives it: seconds from the start of its `date` or `weekday`, or else of the first day."""

    seconds: int
    date: datetime.date | None = None
    weekday: int | None = None


def dates(column: Column) -> list[datetime.date | None]:
    """A column of dates, with None for a blank."""
    read = _date_reader(column)
    return column.read(lambda cell: read(re.sub(r"[ t]00:00(:00)?$", "", plain(cell))))


def moments(column: Column) -> list[int | None]:
    """Seconds from the start of the first day, for times with no date or weekday."""
    found = dated_moments(column)
    for at, moment in enumerate(found):
        if moment and moment != WrittenTime(moment.seconds):
            raise column.error(at, "it should be a time such as 08:30 or 25:10, with no date")
    return [moment and moment.seconds for moment in found]


def dated_moments(column: Column, unit: str | None = None) -> list[WrittenTime | None]:
    """A column of times that may have a date or a weekday, with None for a blank.

    A bare number is in the header's unit; or else a clock time with no colon, if its table shows that; or else in
    `unit`.
    """
    read_date, read_number = _date_reader(column), number_reader(column)
    no_colons = column.unit not in SECONDS and _omits_colons(column, may_guess=not unit)
    unit = column.unit if column.unit in SECONDS else unit

    def parse(cell: str) -> WrittenTime:
        text = " ".join(plain(cell).split())
        if no_colons and re.fullmatch(r"\d{1,4}", text, re.ASCII):
            if len(text) < 3 and 0 < int(text) <= 24 and not _reaches_midnight(column):
                raise ValueError(f"may be {int(text):02d}:00 or 00:{int(text):02d}; write one of those")
            text = f"{int(text) // 100}:{int(text) % 100:02d}"
        if not (match := _MOMENT.fullmatch(text)):
            return WrittenTime(_bare_time(cell, read_number, unit))
        day, sign, hour, minute, second, after_h, lone_hour, after_point, half, later = match.groups()
        hours = int(hour or lone_hour)
        if half:
            if hours > 12:
                raise ValueError("has an hour over 12 with AM or PM")
            hours = hours % 12 + 12 * (half == "p")
        seconds = 3600 * hours + 60 * int(minute or after_h or after_point or 0) + _seconds(second)
        seconds = (-seconds if sign else seconds) + DAY * int(later or 0)
        if day is None:
            return WrittenTime(seconds)
        if counted := re.fullmatch(r"day ?([1-9]\d{0,2})", day):
            return WrittenTime(seconds + DAY * (int(counted[1]) - 1))
        if (weekday := weekday_of(day)) is not None:
            return WrittenTime(seconds, weekday=weekday)
        date = read_date(day)
        if date.year <= 1900:  # Other programs write Excel's times with its day 0 or 1.
            return WrittenTime(seconds + DAY * max(0, (date - datetime.date(1899, 12, 31)).days))
        return WrittenTime(seconds, date)

    return column.read(parse)


def _bare_numbers(column: Column) -> set[str]:
    """The whole numbers among the times of day in a column's table."""
    cells = set(column.cells).union(*column.clock_columns)
    return {cell for cell in cells if cell.isascii() and cell.isdecimal() and len(cell) < 10}


def _reaches_midnight(column: Column) -> bool:
    """Whether times with no colon come so near midnight that `5` is 00:05, and not five o'clock."""
    return "hhmm" in words(column.title) or any(
        2300 <= int(cell) < 2400 or 24 < int(cell) < 200 for cell in _bare_numbers(column)
    )


def _omits_colons(column: Column, may_guess: bool) -> bool:
    """Whether 830 is 08:30. A leading zero proves it, but Excel drops that zero when it saves the file."""
    cells = _bare_numbers(column)
    if "hhmm" in words(column.title):
        return True
    are_clock_times = all(map(_HHMM.fullmatch, cells))
    if any(len(cell) == 4 and cell[0] == "0" for cell in cells):
        return may_guess or are_clock_times
    values = {int(cell) for cell in cells if len(cell) > 2}
    if not (may_guess and are_clock_times and values):
        return False
    # Round hundreds that start before 05:00 are more likely a benchmark's abstract times.
    on_quarters = all(value % 100 % 15 == 0 for value in values) and min(values) >= 500
    if len(values) < (_ENOUGH_QUARTERS if on_quarters else _ENOUGH_TIMES):
        return False
    if cells.intersection(column.cells):
        column.notes.add(
            f"{column.sheet.label}: columns of times with no colon, 830 read as 08:30", column.title
        )
    return True


def durations(column: Column, unit: str | None = None, blanks: Container[str] = ()) -> Floats:
    """In seconds; NaN if blank. A bare number is in the header's unit, or else in `unit`, or else minutes."""
    read_number, bare = number_reader(column), list[tuple[float, str]]()
    if column.unit and column.unit not in SECONDS and column.unit != "m":
        raise column.error(0, f"the header's unit {column.unit!r} is none of h, min, s")
    unit = column.unit or unit

    def parse(cell: str) -> float:
        if cell.lower() in blanks:
            return math.nan
        if ":" in cell or "h" in cell:
            if match := re.fullmatch(_CLOCK, plain(cell)):
                if match[2] and not match[3] and SECONDS.get(column.unit or "h", 60) < 3600:
                    raise ValueError("may be hours and minutes, or minutes and seconds; write a number")
                return 3600 * int(match[1]) + 60 * int(match[2] or match[4]) + _seconds(match[3])
            if match := re.fullmatch(r"(\d{1,4}) ?h ?(\d\d?) ?m(in)?", plain(cell), re.ASCII):
                return 3600 * int(match[1]) + 60 * int(match[2])
        value, own = read_number(cell)
        if own not in (None, "m", *SECONDS):
            raise ValueError("should be a duration such as 45, 45 min or 0:45")
        if not (own or unit):
            bare.append((value, cell))
        if not 0 <= (seconds := value * SECONDS.get(own or unit or "", 60)) <= LATEST:
            raise ValueError("should be a duration from 0 to three years")
        return seconds

    values = np.array(column.read(parse), dtype=np.float64)
    if bare and 0 < max(bare)[0] < 1:
        cause = "may be minutes, hours or Excel's fraction of a day"
        mend = f"format the cells as times, or name the unit in the header, as in '{column.title} (min)'"
        raise column.error(column.cells.index(max(bare)[1]), f"{max(bare)[1]!r} {cause}; {mend}")
    return values


def _seconds(text: str | None) -> int:
    return round(float(text.replace(",", "."))) if text else 0


def _bare_time(cell: str, read: Callable[[str], tuple[float, str | None]], unit: str | None) -> int:
    """The seconds that a number stands for. With no unit, any but 0 raises ValueError with advice."""
    if re.search(r":\d\d(\.\d+)? ?(z|utc|[-+]\d\d:?\d\d)$", plain(cell)):
        raise ValueError("has a time zone; give local times with none")
    try:
        value, own = read(cell)
    except ValueError:
        value, own = math.nan, None
    if own not in (None, *SECONDS) or not abs(value) <= LATEST:
        raise ValueError("should be a time such as 08:30, 8:30 PM or 25:10")
    size = SECONDS.get(own or unit or "", 0)
    if 0 < value < 2 and value % 1 and size < 3600:
        shown = clock(round(value * DAY))
        raise ValueError(f"may be Excel's fraction of a day, {shown}; format the column as times")
    if abs(value * size) > LATEST:
        raise ValueError("is over three years from the start")
    if size or not value:
        return round(value * size)
    if len(cell) > 2 and _HHMM.fullmatch(cell):
        raise ValueError(
            f"is a bare number; end the header with (hhmm) if it means {cell[:-2]:0>2}:{cell[-2:]}, or with "
            f"(min) if it means {clock(int(cell) * 60)}, in minutes from midnight"
        )
    raise ValueError(
        "is a bare number; write a time such as 08:30, or end the header with (min), (h) or (s) "
        "for a count from midnight"
    )


def weekday_of(word: str) -> int | None:
    """From 0 for Monday, for a weekday's name in lower case or at least three letters of it."""
    return _among(word.rstrip("."), WEEKDAYS)


def _among(word: str, names: tuple[str, ...]) -> int | None:
    return next((at for at, name in enumerate(names) if len(word) > 2 and name.startswith(word)), None)


def _date_reader(column: Column) -> Callable[[str], datetime.date]:
    """Whether 03/04/2025 is in March is for the other dates of its column to show."""
    found = [match for cell in set(column.cells) if (match := _YEAR_LAST.match(plain(cell)))]
    day_first, month_first = (any(int(match[part]) > 12 for match in found) for part in (1, 3))

    def read(text: str) -> datetime.date:
        parts: tuple[str | int | None, ...] = ()
        if match := _YEAR_FIRST.fullmatch(text):
            parts = match.group(1, 3, 4) if match[1] else match.group(5, 7, 8)
        elif match := _YEAR_LAST.fullmatch(text):
            if match[2] != "." and day_first == month_first and int(match[1]) != int(match[3]):
                raise ValueError("may have the day or the month first; write dates as 2025-01-31")
            parts = match.group(4, 3, 1) if day_first or match[2] == "." else match.group(4, 1, 3)
        elif match := _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text):
            day, name = match.group(1, 2) if match[1].isdigit() else match.group(2, 1)
            number = _among(name, _MONTHS)
            parts = match[3], 0 if number is None else number + 1, day
        elif re.fullmatch(r"[3-6]\d{4}", text):
            serial = datetime.date(1899, 12, 30) + datetime.timedelta(int(text))
            raise ValueError(f"may be Excel's number for {serial}; format the column as dates")
        try:
            year, month, day_number = (int(part or 0) for part in parts)
            return datetime.date(year + 2000 * (year < 100), month, day_number)
        except ValueError:
            raise ValueError("should be a date such as 2025-01-31, or a time such as 08:30") from None

    return read

"""Parsers of single cells. Each raises ValueError with what the cell should be."""

import datetime
import re

from runcut.instances.values import number_or_nan

DAY = 24 * 3600
BLANK = -1

_HOURS = {text: hour * 3600 for hour in range(48) for text in (str(hour), f"{hour:02d}")}
_SIXTY = [f":{number:02d}" for number in range(60)]
_MINUTES_AND_SECONDS = {text: n for n, text in enumerate(m + s for m in _SIXTY for s in _SIXTY)}
# An exporter that rounds 59.6 seconds up writes 08:05:60 for 08:06:00.
_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d|60)(?:\.0+)?)?")
_DATE = re.compile(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)(?:\.0)?")
_WHOLE = re.compile(r"\+?(\d{1,18})(?:\.0)?")  # Data frames write "3.0" in a column that has blanks.


def time(cell: str) -> int:
    """Seconds from the start of the service day."""
    if not (match := _TIME.fullmatch(cell)):
        raise ValueError("a time such as 08:30:00 or 25:10:00")
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def time_or_blank(cell: str) -> int:
    """As `time`, or BLANK. A large feed has tens of thousands of different times, so it looks them up."""
    try:
        return _HOURS[cell[:-6]] + _MINUTES_AND_SECONDS[cell[-6:]]
    except KeyError:
        return time(cell) if cell else BLANK


def date(cell: str) -> int:
    """A date as its ordinal. Only year-first forms are read: 01/02/2024 is two different days."""
    if match := _DATE.fullmatch(cell):
        try:
            return datetime.date(int(match[1]), int(match[3]), int(match[4])).toordinal()
        except ValueError:
            pass
    raise ValueError("a date such as 20250131")


def whole(cell: str) -> int:
    if not (match := _WHOLE.fullmatch(cell)):
        raise ValueError("a whole number")
    return int(match[1])


def positive(cell: str) -> int:
    if not (value := whole(cell)):
        raise ValueError("above 0")
    return value


def flag(cell: str) -> bool:
    if cell.removesuffix(".0") not in ("0", "1"):
        raise ValueError("0 or 1")
    return cell.startswith("1")


def is_added(cell: str) -> bool:
    if cell.removesuffix(".0") not in ("1", "2"):
        raise ValueError("1 (service added) or 2 (service removed)")
    return cell.startswith("1")


def latitude(cell: str) -> float:
    return _degrees(cell, 90)


def longitude(cell: str) -> float:
    return _degrees(cell, 180)


def _degrees(cell: str, limit: int) -> float:
    value = number_or_nan(cell.replace(",", ".").replace("\u2212", "-"))  # Degrees have no thousands.
    if not -limit <= value <= limit:
        raise ValueError(f"degrees from -{limit} to {limit}")
    return value

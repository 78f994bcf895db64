"""Parsers of the cells of a feed. Each parser of a single cell raises ValueError with what the cell should be.

Times are seconds from the start of the service day, and dates are ordinals. The `usual_` functions read a whole
column at once, and give NaN for any cell that they leave to the parser of single cells.
"""

import datetime
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.instances.values import number_or_nan

DAY = 24 * 3600
BLANK = -1  # Stands for an empty cell in a column of times.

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
    """As `time`, or BLANK for an empty cell."""
    return time(cell) if cell else BLANK


def usual_times(cells: Sequence[str]) -> NDArray[np.float64]:
    """As `time` for all cells written H:MM:SS or HH:MM:SS, and NaN for the others.

    A large feed has tens of thousands of different times, so this works on an array of their characters.
    """
    characters = np.array(cells, dtype="U9").view(np.uint32).reshape(-1, 9)  # The ninth shows a longer cell.
    short = characters[:, 7] == 0
    characters[short, 1:] = characters[short, :-1]
    characters[short, 0] = ord("0")
    digits = characters[:, [0, 1, 3, 4, 6, 7]] - ord("0")  # Unsigned, so any other character is above 9.
    is_usual = (digits <= [9, 9, 5, 9, 5, 9]).all(axis=1)
    is_usual &= (characters[:, [2, 5, 8]] == [ord(":"), ord(":"), 0]).all(axis=1)
    return np.where(is_usual, digits @ np.array([36000, 3600, 600, 60, 10, 1]), np.nan)


def date(cell: str) -> int:
    """A date as its ordinal. Only year-first forms are read: 01/02/2024 is two different days."""
    if match := _DATE.fullmatch(cell):
        try:
            return datetime.date(int(match[1]), int(match[3]), int(match[4])).toordinal()
        except ValueError:
            pass
    raise ValueError("a date such as 20250131")


def whole(cell: str) -> int:
    """A whole number from 0 up."""
    if not (match := _WHOLE.fullmatch(cell)):
        raise ValueError("a whole number")
    return int(match[1])


def positive(cell: str) -> int:
    """A whole number from 1 up."""
    if not (value := whole(cell)):
        raise ValueError("above 0")
    return value


def flag(cell: str) -> bool:
    """A cell that is 0 or 1."""
    if cell.removesuffix(".0") not in ("0", "1"):
        raise ValueError("0 or 1")
    return cell.startswith("1")


def is_added(cell: str) -> bool:
    """Whether an exception_type adds a service on its date, and does not remove it."""
    if cell.removesuffix(".0") not in ("1", "2"):
        raise ValueError("1 (service added) or 2 (service removed)")
    return cell.startswith("1")


def latitude(cell: str) -> float:
    """Degrees from -90 to 90."""
    return _degrees(cell, 90)


def longitude(cell: str) -> float:
    """Degrees from -180 to 180."""
    return _degrees(cell, 180)


def usual_degrees(cells: Sequence[str], limit: int) -> NDArray[np.float64]:
    """The value of each cell that is a number strictly between -`limit` and `limit`, and NaN for the others."""
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        values = np.fromiter(map(coordinate, cells), np.float64, len(cells))
    return np.where(np.abs(values) < limit, values, np.nan)


def coordinate(cell: str) -> float:
    """A number of degrees in any range, or NaN. Degrees have no thousands, so a comma is a decimal comma."""
    return number_or_nan(cell.replace(",", ".").replace("\u2212", "-"))


def _degrees(cell: str, limit: int) -> float:
    value = coordinate(cell)
    if not -limit <= value <= limit:
        raise ValueError(f"degrees from -{limit} to {limit}")
    return value

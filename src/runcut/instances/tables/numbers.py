"""Parses columns of numbers as people write them, with a decimal point or comma, thousands marks and units.

A cell such as 1,234 has two readings. The other cells of its column decide, or else those of its table; where
nothing decides, it is an error.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from runcut.instances.tables.cells import Column, StoredDate, StoredNumber
from runcut.instances.tables.units import KM, LOADS
from runcut.instances.values import LARGEST

Floats = NDArray[np.float64]

# A number with one reading wherever it stands. Three digits after the point could also be thousands.
_PLAIN = re.compile(r"-?\d+(\.(\d\d?|\d{4,}))?", re.ASCII)
# The same in a comma-separated table that has no comma in any number, where a point is always a decimal point.
_POINTED = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
# A sign, digits with their marks, an exponent and a unit.
_PARTS = re.compile(r"([-+]?) ?([\d.,](?:[\d.,']| (?=\d))*)(e[-+]?\d{1,3})? ?(?:([a-z]+3?)\.?)?", re.ASCII)
# By decimal mark: the whole part, its thousands mark, and the decimals.
_WITH_MARK = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\2\d{{3}})*)(?:[{mark}](\d*))?")
    for mark, other in (".,", ",.")
}
_DEGREES = re.compile(r"([-+nsew]?) ?(\d+(?:[.,]\d*)?(?:e[-+]?\d{1,3})?|[.,]\d+) ?°? ?([nsew]?)", re.ASCII)


def plain(cell: str) -> str:
    """A cell's first 200 characters in lower case, with ordinary digits, minus signs and apostrophes."""
    return unicodedata.normalize("NFKC", cell[:200]).casefold().replace("\u2212", "-").replace("\u2019", "'")


def _readings(cell: str) -> tuple[dict[str, float], str | None]:
    """Its value under each decimal mark that it may have, and the unit behind it."""
    readings = {}
    if not (parts := _PARTS.fullmatch(plain(cell))):
        return {}, None
    for mark, pattern in _WITH_MARK.items():
        if (match := pattern.fullmatch(parts[2])) and (match[1] or match[3]):
            whole = match[1].replace(match[2] or " ", "")
            readings[mark] = float(f"{parts[1]}{whole}.{match[3] or 0}{parts[3] or ''}")
    return readings, parts[4]


def _proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    texts = {cell for cell in cells if type(cell) is str and ("." in cell or "," in cell)}
    return {mark for text in texts if len(marks := _readings(text)[0]) == 1 for mark in marks}


def number_reader(column: Column) -> Callable[[str], tuple[float, str | None]]:
    """A function that gives the value of one of the column's cells, and the unit that is written after it."""

    @cache
    def decimal_mark() -> str | None:
        marks = _proven_marks(column.cells) or {
            mark for cells in column.number_columns for mark in _proven_marks(cells)
        }
        return marks.pop() if len(marks) == 1 else None

    commas = column.sheet.delimiter != "," or any(
        "," in "".join(cells) for cells in (column.cells, *column.number_columns)
    )
    is_plain = (_PLAIN if commas else _POINTED).fullmatch

    def read(cell: str) -> tuple[float, str | None]:
        if isinstance(cell, StoredNumber) or is_plain(cell):
            return float(cell), None
        if isinstance(cell, StoredDate):
            raise ValueError("is a date or a time, as Excel makes of a number such as 1.5; enter it again")
        readings, unit = _readings(cell)
        if not readings:
            raise ValueError("is not a number")
        if len(set(readings.values())) == 1:
            return readings.popitem()[1], unit
        mark = decimal_mark() or ("." if column.sheet.delimiter == "," and "," not in cell else None)
        if mark is None:
            small, large = sorted(readings.values(), key=abs)
            raise ValueError(f"may be {large:.0f} or {small:.4f}; write one of those")
        if mark not in cell:
            column.notes.add(f"{column.sheet.label}: numbers read as thousands", cell)
        return readings[mark], unit

    return read


def numbers(
    column: Column,
    least: float = 0,
    most: float = LARGEST,
    units: Mapping[str, float] | None = None,
    blanks: Container[str] = (),
) -> Floats:
    """A column of numbers from `least` to `most`, with NaN for a cell that is blank or among `blanks`.

    `units` has the factor of each unit that the header or a cell may name.
    """
    read = number_reader(column)
    if units and column.unit and column.unit not in units:
        raise column.error(0, f"the header's unit {column.unit!r} is none of {_shortest(units)}")

    def parse(cell: str) -> float:
        if cell.lower() in blanks:
            return math.nan
        value, unit = read(cell)
        if unit and unit not in (units or ()):
            raise ValueError(f"has a unit that is none of {_shortest(units)}" if units else "is not a number")
        value *= units.get(unit or column.unit or "", 1) if units else 1
        if not least <= value <= most:
            raise ValueError(f"should be from {least:,.0f} to {most:,.0f}")
        return value

    return np.array(column.read(parse), dtype=np.float64)


def distances(column: Column, least: float = 0, blanks: Container[str] = ()) -> Floats:
    """A column of distances: in km if a unit is named, and otherwise as they are written."""
    return numbers(column, least, units=KM, blanks=blanks)


def loads(column: Column, most: int) -> list[float | None]:
    """A column of numbers up to `most`, all in one unit, with None for a blank."""
    read, seen = number_reader(column), {column.unit} & LOADS

    def parse(cell: str) -> float:
        value, unit = read(cell)
        seen.update([unit] if unit else [])
        if len(seen) > 1:
            raise ValueError("has another unit than the rest of its column; give all in one")
        if not 0 <= value <= most:
            raise ValueError(f"should be a number from 0 to {most:,}")
        return value if value % 1 else int(value)

    return column.read(parse)


def degrees(column: Column, limit: int) -> Floats:
    """A column of latitudes (`limit` 90) or longitudes (180), with NaN for a blank. A comma is a decimal comma."""
    sides = "ns" if limit == 90 else "ew"

    def parse(cell: str) -> float:
        match = _DEGREES.fullmatch(plain(cell))
        if match and (side := match[1] + match[3]) in ("", "+", "-", *sides):
            value = float(match[2].replace(",", "."))
            if value <= limit:
                return -value if side in ("-", "s", "w") else value
        raise ValueError(f"should be decimal degrees from -{limit} to {limit}")

    return np.array(column.read(parse), dtype=np.float64)


def _shortest(units: Mapping[str, float]) -> str:
    return ", ".join({size: name for name, size in list(units.items())[::-1]}.values())

"""Reads travel matrices: long ones, with a row for each pair, or square ones, with the places along both edges.

Several sheets may each give some pairs. They become one `TravelMatrix` of minutes, and of km where a unit of
distance is named, with NaN for the pairs that none gives. A routing server's reply is read by `replies.py`.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, repeat

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.matrix import TravelMatrix
from runcut.instances.notes import Notes, quote
from runcut.instances.tables.book import TableSpec
from runcut.instances.tables.cells import Column, Sheet
from runcut.instances.tables.matrix_screening import MatrixCells, screen_matrix
from runcut.instances.tables.numbers import Floats, distances
from runcut.instances.tables.replies import NO_ROAD, Entries, reply_entries
from runcut.instances.tables.sites import IdLookup
from runcut.instances.tables.source import File
from runcut.instances.tables.table import MOST_ROWS_ABOVE_HEADER, Field, Table, body_of, find_header
from runcut.instances.tables.times import durations
from runcut.instances.tables.units import KM, SECONDS, words
from runcut.instances.values import straight_lines

FROM = Field("from", "origin", "from stop", "from id", "from stop id", "origin id", "start stop", "source")
TO = Field("to", "destination", "to stop", "to id", "to stop id", "destination id", "end stop", "target")
DISTANCE = Field("km", "distance", "length", "dist", "metres", "meters", "miles", numeric=True)
_TIME = Field("minutes", "time", "duration", "travel time", "travel", "min", "seconds", "hours", numeric=True)
TRAVEL = TableSpec(
    "travel matrix distances distance durations duration deadheads deadhead km minutes",
    (FROM, TO, DISTANCE, _TIME),
    ("from to km", "from to minutes"),
    several=True,
    whole_names=("time", "times", "drivingtimes", "drivetimes", "seconds", "miles", "roads"),
)

_GAPS = frozenset({"-", "\u2013", "x", "n/a", "na", "nan", "null", "none"})
# Routing programs write the largest 32-bit integer, signed or not, for a pair that they cannot join.
_NO_ROAD = frozenset(
    spelling
    for word in (
        NO_ROAD,
        "no route",
        "unreachable",
        "inf",
        "infinity",
        "\u221e",
        str(2**31 - 1),
        str(2**32 - 1),
    )
    for spelling in (word, word.upper(), word.capitalize(), word.title(), f"{word}.0")
)
_FORMS = (
    "it needs the columns from, to and km or minutes; or else the ids of places along its top and down its "
    "left, with km or minutes in the corner"
)
_Ints = NDArray[np.intp]


def read_matrix(
    sheets: Sequence[Sheet],
    lookup: IdLookup,
    points: Mapping[str, tuple[float, float]],
    degrees: bool,
    notes: Notes,
    time_unit: str | None = None,
    named: Sequence[File] = (),
    plane_in_km: bool = False,
    closed: list[tuple[str, str]] | None = None,
) -> TravelMatrix | None:
    """The matrix that these sheets give, or None if they have no entries.

    Args:
        sheets: The sheets of travel.
        lookup: Finds the id that a cell names.
        points: The coordinates of each place in use, by id. Where they are not NaN, they show up a wrong unit.
        degrees: Whether those are longitude and latitude.
        notes: Takes the warnings.
        time_unit: The unit of times that are bare numbers; by default minutes.
        named: The files that the config says are matrices. Any other sheet may be empty, as a template's is.
        plane_in_km: Whether x and y have a known unit, so that they show speeds as degrees do.
        closed: Takes the pairs of ids between which there is no road. Without it, they are refused.
    """
    places = _Places(lookup, list(points))
    entries = [
        entries
        for sheet in sheets
        for entries in (
            reply_entries(sheet, points, degrees, notes, in_order=closed is not None)
            if _is_reply(sheet)
            else _entries(sheet, places, notes)
        )
    ]
    used = np.unique([at for each in entries for ends in each[2:] for at in np.unique(ends) if at >= 0])
    if not len(used):
        if entries:
            raise entries[0].column.sheet.error(1, f"none of its places is a {lookup.noun} that is in use")
        _require_use(named, [], lookup.noun)
        return None
    ids = [places.ids[place] for place in used]
    xy = np.array([points[name] for name in ids], dtype=np.float64)
    straight = straight_lines(xy, xy, degrees)
    matrices: dict[bool, Floats] = {}
    given, no_road = [], np.zeros(straight.shape, dtype=bool)
    for is_time, column, origins, destinations in entries:
        is_pair = (origins >= 0) & (destinations >= 0) & (origins != destinations)
        if not _NO_ROAD.isdisjoint(column.cells) and (closed is not None or NO_ROAD in column.cells):
            shut = np.flatnonzero(is_pair & np.array([cell in _NO_ROAD for cell in column.cells]))
            if closed is None and len(shut):
                pair = " to ".join(quote(places.ids[ends[shut[0]]]) for ends in (origins, destinations))
                raise column.error(
                    int(shut[0]), f"there is no road from {pair}, which only trucks can plan around"
                )
            no_road[np.searchsorted(used, origins[shut]), np.searchsorted(used, destinations[shut])] = True
            column = replace(column, cells=["" if cell in _NO_ROAD else cell for cell in column.cells])
        values = _signed_values(column, is_time, time_unit)
        cells = np.flatnonzero(is_pair & ~np.isnan(values))
        pairs = np.searchsorted(used, origins[cells]) * len(ids) + np.searchsorted(used, destinations[cells])
        matrix = matrices.setdefault(is_time, np.full(straight.shape, np.nan))
        given.append(MatrixCells(is_time, column, cells, pairs))
        _enter(matrix, given[-1], values[cells], ids)
    _require_use(() if no_road.any() else named, given, lookup.noun)
    km, minutes = matrices.get(False), matrices.get(True)
    notes.keep(*screen_matrix(given, ids, km, minutes, straight, degrees or plane_in_km, time_unit))
    if closed is not None and no_road.any():
        closed += ((ids[here], ids[there]) for here, there in _close(no_road, list(matrices.values())))
    return TravelMatrix(ids, km, minutes)


def _is_reply(sheet: Sheet) -> bool:
    return len(sheet.rows) == 1 and bool(re.match(r'\{\s*"\w+"\s*:', sheet.rows.get(1, [""])[0]))


def _close(no_road: NDArray[np.bool_], matrices: Sequence[Floats]) -> list[list[int]]:
    """The pairs with no road, and their ways back if those are not given. They get a value that is no gap."""
    no_road = no_road | (no_road.T & np.isnan(matrices).all(axis=0))
    for matrix in matrices:
        matrix[no_road] = np.nanmax(matrix, initial=1)
    return list(np.argwhere(no_road).tolist())


def _enter(matrix: Floats, given: MatrixCells, values: Floats, ids: Sequence[str]) -> None:
    """Writes a value for each of the given pairs. A pair may be given again only with the same value."""
    earlier = matrix.take(given.pairs)
    distinct, firsts = np.unique(given.pairs, return_index=True)
    matrix.flat[distinct] = values[firsts]
    clashes = np.where(np.isnan(earlier), matrix.take(given.pairs), earlier) != values
    if clashes.any():
        at = int(clashes.argmax())
        pair = " to ".join(quote(ids[end]) for end in divmod(int(given.pairs[at]), len(ids)))
        raise given.column.error(int(given.cells[at]), f"{pair} is given twice, with different values")


def _signed_values(column: Column, is_time: bool, time_unit: str | None) -> Floats:
    """Minutes or km, NaN for a gap. A negative value is kept, as only its places show whether it means 0."""

    def read(cells: Column) -> Floats:
        return durations(cells, time_unit, _GAPS) / 60 if is_time else distances(cells, blanks=_GAPS)

    try:
        return read(column)
    except InputError:  # Looking for signs only now keeps a sound matrix of millions of cells quick to read.
        negative = [cell[:1] in ("-", "\u2212") and cell[1:2].isdigit() for cell in column.cells]
        if not any(negative):
            raise
    bare = [type(cell)(cell[1:]) if sign else cell for cell, sign in zip(column.cells, negative, strict=True)]
    return read(replace(column, cells=bare)) * np.where(negative, -1, 1)


def _require_use(named: Sequence[File], given: Sequence[MatrixCells], noun: str) -> None:
    """A matrix that the config names must give some pair, or estimates would take its place."""
    sources = {each.column.sheet.source for each in given if len(each.cells)}
    for file in named:
        if not any(source.startswith(str(file.path)) for source in sources):
            raise InputError(
                f"{file.path}: the config names it as a travel matrix, but it has no value from one {noun} in use "
                f"to another; {_FORMS}"
            )


class _Places:
    """Numbers the places in use by their order in `ids`. Any other place is -1."""

    def __init__(self, lookup: IdLookup, ids: list[str]) -> None:
        self.ids, self._lookup = ids, lookup
        self._numbers: dict[str | None, int] = {name: number for number, name in enumerate(ids)}

    def knows(self, cell: str) -> bool:
        try:
            return bool(cell) and self._lookup.find(cell) is not None
        except ValueError:
            return True

    def read(self, column: Column) -> _Ints:
        names = self._lookup.read(column, required=False)
        numbers = np.array(list(map(self._numbers.get, names, repeat(-1))), dtype=np.intp)
        idle = dict.fromkeys(column.cells[at] for at in np.flatnonzero(numbers < 0).tolist())
        column.notes.add(f"{column.sheet.label}: places that are unknown or not in use, left out", *idle)
        return numbers


def _entries(sheet: Sheet, places: _Places, notes: Notes) -> Iterator[Entries]:
    """The columns of distances and of times in one sheet, long or square."""
    if re.match(r"\{|\[\s*($|[\[{])", next(iter(sheet.rows.values()), [""])[0]):
        raise InputError(
            f"{sheet.source}: it is JSON, but no reply of OSRM or Valhalla. If a travel matrix is a table, {_FORMS}"
        )
    top, found = find_header(sheet, TRAVEL.fields)
    is_long = "from" in found and "to" in found
    if len(sheet.rows) < 2 or (is_long and top == next(reversed(sheet.rows))):
        notes.add("travel matrices with no entries", sheet.name)
    elif is_long:
        table = Table(sheet, TRAVEL.fields, notes)
        if "minutes" not in table:
            table.require("km")
        ends = places.read(table["from"]), places.read(table["to"])
        for name in ("km", "minutes"):
            if any(table[name].cells):
                yield Entries(name == "minutes", table[name], *ends)
    else:
        yield _square(sheet, places, notes)


def _find_square(sheet: Sheet, places: _Places, notes: Notes) -> tuple[int, int, dict[int, list[str]]]:
    """The row and the column of a square matrix's corner cell, and the rows below it by their numbers."""
    left = min(next(at for at, cell in enumerate(row) if cell) for row in sheet.rows.values())
    heads = islice(sheet.rows.items(), MOST_ROWS_ABOVE_HEADER)
    top = next((number for number, row in heads if any(map(places.knows, row[left + 1 :]))), None)
    if top is not None:
        corner = sheet.rows[top][left]
        is_header = not (places.knows(corner) or corner[:1].isdigit())
        if is_header and (body := body_of(sheet, top, notes)):
            return top, left, body
    raise InputError(f"{sheet.source}: not a travel matrix: {_FORMS}")


def _square(sheet: Sheet, places: _Places, notes: Notes) -> Entries:
    """The cells of a square matrix as one column, row by row, for the places that are in use."""
    top, left, body = _find_square(sheet, places, notes)
    lines = list(body)
    width = max(len(row) for row in body.values())
    header, *rows = (row + [""] * (width - len(row)) for row in (sheet.rows[top], *body.values()))
    columns = [at for at in range(left + 1, width) if header[at] or any(row[at] for row in rows)]
    tops = places.read(
        Column(sheet, "to", [header[at] for at in columns], lambda at: (top, columns[at]), notes)
    )
    sides = places.read(
        Column(sheet, "from", [row[left] for row in rows], lambda at: (lines[at], left), notes)
    )
    across, down = np.array(columns)[tops >= 0].tolist(), np.flatnonzero(sides >= 0).tolist()
    if not (across and down):
        raise sheet.error(top, "it has no pair of places that are in use")
    is_time, unit = _measure(sheet, top, header[left])
    values = Column(
        sheet,
        "time" if is_time else "distance",
        [rows[row][at] for row in down for at in across],
        lambda at: (lines[down[at // len(across)]], across[at % len(across)]),
        notes,
        unit,
    )
    return Entries(is_time, values, sides[down].repeat(len(across)), np.tile(tops[tops >= 0], len(down)))


def _measure(sheet: Sheet, top: int, corner: str) -> tuple[bool, str | None]:
    """Whether a square holds times, and its unit: the corner cell says so, or else the sheet's name."""
    said = [*words(corner), *words(sheet.name)]
    of_time = {"time", "times", "duration", "durations", *SECONDS}
    first = next((word for word in said if word in {"distance", "distances", *KM, *of_time}), None)
    if first is None:
        raise sheet.error(top, "are these distances or times? Write km or minutes in the corner cell")
    is_time = first in of_time
    return is_time, next((word for word in said if word in (SECONDS if is_time else KM)), None)

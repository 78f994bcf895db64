"""Tables with a row for each place: ids, names and coordinates, and finding a place that a cell names.

Points are rows of x and y, or of longitude and latitude. A plane is in km if its headers name a unit, and
otherwise in the user's own unit.
"""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.notes import quote
from runcut.instances.plausibility.coordinates import is_placeholder, outliers
from runcut.instances.plausibility.labels import Label, at_row
from runcut.instances.plausibility.repeats import repeated
from runcut.instances.tables.cells import Column
from runcut.instances.tables.numbers import Floats, degrees, distances
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.units import KM, words
from runcut.instances.values import LARGEST, number_or_nan

POINT = (
    Field("lat", "latitude", "stop lat", numeric=True),
    Field("lon", "longitude", "lng", "long", "stop lon", numeric=True),
    Field("x", "x coord", "x coordinate", "easting", numeric=True),
    Field("y", "y coord", "y coordinate", "northing", numeric=True),
)


def site_fields(noun: str, *other_ids: str) -> tuple[Field, ...]:
    """The fields of a table of places that are each called a `noun`. `other_ids` are further headers of the id."""
    own = (f"{noun} id", f"{noun} no", f"{noun} number", f"{noun} code", noun)
    return (
        Field("id", *own, *other_ids, "no", "number", "code"),
        Field("name", f"{noun} name"),
        *POINT,
    )


@dataclass(frozen=True)
class Points:
    """Rows of x and y, NaN where blank. `degrees` is None if the table has no coordinates.

    `unit` is what plane coordinates were multiplied by to give km, if their header names one.
    """

    xy: Floats
    degrees: bool | None
    unit: float | None = None

    def __getitem__(self, row: int) -> tuple[float | None, float | None]:
        x, y = self.xy[row].tolist()
        return (None, None) if np.isnan(x) else (x, y)


def read_points(table: Table, prefix: str = "") -> Points:
    """The coordinates of each row: lat and lon if any are given, or else x and y. `prefix` starts their fields'
    names.
    """
    lat, lon, x, y = (prefix + field.name for field in POINT)
    on_globe = any(table[lat].cells) or any(table[lon].cells)
    across, up = (lon, lat) if on_globe else (x, y)
    if not (on_globe or any(table[x].cells) or any(table[y].cells)):
        return Points(np.full((len(table), 2), np.nan), None)
    table.require(across, up)
    if on_globe:
        xy = _read_degrees(table[lat], table[lon])
    else:
        if KM.get(table[x].unit or "") != KM.get(table[y].unit or ""):
            raise table[y].error(0, f"its header names another unit than {quote(table[x].title)} does")
        xy = np.column_stack([distances(table[name], -LARGEST) for name in (x, y)])
    for row, side in np.argwhere(np.isnan(xy) & ~np.isnan(xy[:, ::-1]))[:1].tolist():
        raise table[(across, up)[side]].error(row, "it is blank, though the other coordinate is not")
    known = xy[~np.isnan(xy[:, 0])]
    if not on_globe and not table[x].unit and _look_like_degrees(known[~outliers(known, degrees=False)]):
        cause = "x and y look like degrees; call them lon and lat, or else name their unit, as in 'x (km)'"
        raise table[x].error(0, cause)
    return Points(xy, on_globe, None if on_globe else KM.get(table[x].unit or ""))


def _look_like_degrees(xy: Floats) -> bool:
    """Whether x and y are more likely degrees: they span under 2, reach between 5 and 180, and have fine decimals."""
    close = 0 < np.ptp(xy, axis=0).max() < 2 and 5 < np.abs(xy).max() <= 180
    return bool(close and (xy.round(2) != xy).any())


def _read_degrees(lat: Column, lon: Column) -> Floats:
    """Rows of longitude and latitude. A placeholder such as -90, 360 counts as blank."""
    numbers = [[number_or_nan(cell.replace(",", ".")) for cell in column.cells] for column in (lat, lon)]
    pairs = list(zip(*numbers, strict=True))
    if unknown := {row for row, pair in enumerate(pairs) if is_placeholder(*pair)}:
        lat.note("placeholders for coordinates, taken as blank", *sorted(unknown))
        lat, lon = (
            replace(column, cells=["" if row in unknown else cell for row, cell in enumerate(column.cells)])
            for column in (lat, lon)
        )
    for row, (up, across) in enumerate(pairs):
        if 90 < abs(up) <= 180 and abs(across) <= 90 and row not in unknown:
            cause = "should be decimal degrees from -90 to 90; are latitude and longitude swapped?"
            raise lat.error(row, f"{quote(lat.cells[row])} {cause}")
    return np.column_stack([degrees(lon, 180), degrees(lat, 90)])


def row_label(table: Table) -> Label:
    """Names a row in a warning, by its id or else its name, and by its file and number."""
    source, ids, names = table.sheet.label, table["id"].cells, table["name"].cells
    return lambda row: at_row(ids[row] or names[row], source, table.lines[row])


def id_label(table: Table, rows: Mapping[str, int]) -> Callable[[str], str]:
    """As `row_label`, for items that are known by an id. `rows` has the row of each."""
    source = table.sheet.label
    return lambda name: at_row(name, source, table.lines[rows[name]])


def note_repeated_rows(table: Table, noun: str) -> None:
    """Names rows that are the same in every cell. Rows with a name may differ in their ids."""
    if "id" in table and "name" not in table:
        return
    id_column, names = table["id"].place(0)[1], table["name"].cells
    rows = (table.sheet.rows[line] for line in table.lines)
    keys = (
        (*cells[:id_column], *cells[id_column + 1 :]) if name else tuple(cells)
        for cells, name in zip(rows, names, strict=True)
    )
    table.notes.keep(*repeated(f"{noun}s", keys, row_label(table)))


def require_alike(*located: tuple[Table, Points]) -> bool:
    """Refuses tables whose coordinates are of different kinds, and returns whether they are degrees."""
    placed = [(table, points) for table, points in located if points.degrees is not None]
    for table, points in placed[1:]:
        first, model = placed[0]
        if (points.degrees, points.unit is None) != (model.degrees, model.unit is None):
            raise InputError(
                f"{table.sheet.source}: its coordinates are of another kind than those of {first.sheet.source}; "
                "give both lat and lon, or both x and y with a unit in both headers or in neither"
            )
    return bool(placed and placed[0][1].degrees)


def read_ids(table: Table, skipped: int | None = None, blank: str = "", column: str = "id") -> list[str]:
    """The id of each row. A blank or repeated one is an error; with no such `column`, rows count from 1.

    The row `skipped` is left out of that count, and has the id `blank` if it has none of its own.
    """
    if column not in table:
        numbers = iter(range(1, len(table) + 1))
        return [blank if row == skipped else str(next(numbers)) for row in range(len(table))]
    cells, rows = table[column], dict[str, int]()
    ids = [name or blank * (row == skipped) for row, name in enumerate(cells.ids())]
    for row, name in enumerate(ids):
        if not name:
            raise cells.error(row, "it is blank")
        if rows.setdefault(name, row) != row:
            raise cells.error(row, f"the id {quote(name)} is also in row {table.lines[rows[name]]}")
    return ids


def marked_rows(table: Table, *marks: str) -> list[int]:
    """The rows whose type is one of these words, or else whose id or name is."""
    for name in ("type", "id", "name"):
        if rows := [row for row, cell in enumerate(table[name].cells) if "".join(words(cell)) in marks]:
            return rows
    return []


class IdLookup:
    """Finds a place by its id; or else, in any letter case, by an id or a name that no other has."""

    def __init__(
        self, noun: str, ids: Iterable[str], names: Mapping[str, str], also: Mapping[str, str] | None = None
    ) -> None:
        """`names` are by id, and `also` maps further words to ids."""
        self.noun, self._ids = noun, dict.fromkeys(ids)
        spellings = {(_loose(name), id) for id, name in names.items() if name} | set((also or {}).items())
        spellings |= {(_loose(id), id) for id in self._ids}
        self._counts = Counter(spelling for spelling, _ in spellings)
        self._loose = dict(spellings)
        self._numbers = {number: id for id in self._ids if (number := _as_number(id))}

    def find(self, cell: str) -> str | None:
        """The id that a cell names, or None. Raises ValueError if the cell may mean a place but does not say which."""
        if cell in self._ids:
            return cell
        if cell[:1] == "'" and cell[1:] in self._ids:  # As runcut writes an id that could pass for a formula.
            return cell[1:]
        if count := self._counts[_loose(cell)]:
            if count > 1:
                raise ValueError(f"is the name of {count} {self.noun}s; give its id")
            return self._loose[_loose(cell)]
        if alike := self._numbers.get(_as_number(cell) or ""):
            raise ValueError(
                f"is no {self.noun}, but {quote(alike)} is; Excel drops the zeros of an id that it takes for a "
                "number, so format both columns as text"
            )
        return None

    def require(self, cell: str) -> str:
        """As `find`, but an unknown place raises ValueError, which suggests the nearest id."""
        if (found := self.find(cell)) is None:
            near = difflib.get_close_matches(cell[:60], list(self._ids)[:5000], n=1)
            raise ValueError(f"is no {self.noun}" + (f"; did you mean {quote(near[0])}?" if near else ""))
        return found

    def read(self, column: Column, required: bool = True) -> Sequence[str | None]:
        """The id that each cell names; None for a place that is not known, unless it is `required`."""
        cells, found = column.filled().ids(), dict[str, str | None]()
        for cell in dict.fromkeys(cells):
            try:
                found[cell] = self.require(cell) if required else self.find(cell)
            except ValueError as error:
                raise column.error(cells.index(cell), f"{quote(cell)} {error}") from None
        return [found[cell] for cell in cells]


def _loose(text: str) -> str:
    return " ".join(text.casefold().replace("\u2019", "'").replace("\u2013", "-").split())


def _as_number(text: str) -> str | None:
    match = re.fullmatch(r"(\d+)(?:[.,](\d+))?", text)
    return match and f"{match[1].lstrip('0')}.{(match[2] or '').rstrip('0')}"

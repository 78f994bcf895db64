"""Reads a district from its tables: schools, students or stops with counts, and perhaps yards, buses and travel.

Distances are km where the tables have degrees or name a unit, and otherwise in the user's own unit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.matrix import TravelMatrix
from runcut.instances.notes import quote
from runcut.instances.plausibility.coordinates import far_places
from runcut.instances.plausibility.labels import at_row
from runcut.instances.tables.book import Book
from runcut.instances.tables.numbers import distances
from runcut.instances.tables.sites import (
    IdLookup,
    Points,
    marked_rows,
    note_repeated_rows,
    read_ids,
    read_points,
    require_alike,
)
from runcut.instances.tables.table import Table
from runcut.instances.tables.travel import TRAVEL, read_matrix
from runcut.instances.tables.units import words
from runcut.problems.school.model.catchment import MOST_SCHOOL_STOPS
from runcut.problems.school.model.places import School, SchoolStop, Student, Yard
from runcut.problems.school.model.rules import SchoolBus
from runcut.problems.school.model.sites import MOST_SCHOOLS, MOST_STOPS, MOST_STUDENTS
from runcut.problems.school.read.buses import counts, read_buses, read_yards
from runcut.problems.school.read.reach import stops_in_reach
from runcut.problems.school.read.schools import SchoolRows, read_schools
from runcut.problems.school.read.specs import BUSES, DISTRICT_STOPS, DISTRICT_STUDENTS, SCHOOLS, YARDS

_YES = {"yes", "y", "true", "1", "x"}
_NO = {"no", "n", "false", "0", "none", ""}
_DOOR = {"door", "d2d", "doortodoor", "home", "house", "curb", "curbtocurb", "kerb"}
_NO_DOOR = {"corner", "stop", "busstop", "cornerstop", "walk", "regular", "standard"}

Row = tuple[Table, int]


@dataclass(frozen=True)
class DistrictTables:
    """What a district's tables hold. `sources` has the file and the row number of each student."""

    schools: Sequence[School]
    yards: Sequence[Yard]
    buses: tuple[SchoolBus, ...]
    stops: Sequence[SchoolStop]
    students: Sequence[Student]
    sources: Sequence[tuple[str, int]]
    degrees: bool
    matrix: TravelMatrix | None
    warnings: tuple[str, ...]


def read_district(book: Book) -> DistrictTables:
    """Reads the tables of a `book` whose sheets of schools, yards and buses have been assigned."""
    listed, table, own = (
        book.optional(DISTRICT_STOPS),
        book.optional(DISTRICT_STUDENTS),
        book.optional(SCHOOLS),
    )
    if listed and (marked := _school_rows(listed, own, table)):
        if own:
            raise listed.error(marked[0], f"a school, though {own.sheet.label} lists those; move it there")
        if len(marked) == len(listed):
            raise InputError(f"{listed.sheet.source}: it has no stops, only the school")
        own, listed = (
            listed.only(marked),
            listed.only([row for row in range(len(listed)) if row not in marked]),
        )
    riders = _riders(book, table, listed)
    for each, most, what in ((listed, MOST_STOPS, "stops"), (table, MOST_STUDENTS, "students")):
        limits.require_at_most(len(each or ()), most, what, each and each.sheet.source)

    schools = read_schools(book, own, riders)
    fleet = book.optional(BUSES)
    yards, yard_rows, yard_points = read_yards(book.optional(YARDS), fleet)
    limits.require_at_most(len(schools.schools) + len(yards), MOST_SCHOOLS, "schools and yards", book.source)
    located = [*schools.located, *([(yard_rows[0][0], yard_points)] if yard_points else [])]
    stops = _read_stops(listed, schools, located) if listed else []
    if table:
        students = _read_students(book, table, schools, stops, located)
        rows = list(range(len(table)))
    else:
        students, rows = _counted_students(riders, stops)
    degrees = require_alike(*located)

    places: list[School | Yard | SchoolStop] = [*schools.schools, *yards, *stops]
    place_rows = [*schools.rows, *yard_rows, *((listed, row) for row in range(len(stops)) if listed)]
    matrix = _read_travel(book, places, place_rows, degrees, any(points.unit for _, points in located))
    homes = [(table, row) for row in rows if table]
    _note_far_places(book, [*places, *students[: len(homes)]], [*place_rows, *homes], degrees)
    sources = [(riders.sheet.label, riders.lines[row]) for row in rows]
    buses = read_buses(fleet, yards) if fleet else ()
    return DistrictTables(
        schools.schools, yards, buses, stops, students, sources, degrees, matrix, book.warnings()
    )


def _school_rows(stops: Table, schools: Table | None, students: Table | None) -> list[int]:
    """The rows of `stops` that are marked as schools; or a first row with the id 0, if nothing else gives a school."""
    marked = marked_rows(stops, "school")
    if (
        marked
        or schools
        or any("school" in table for table in (stops, students) if table)
        or stops["id"].cells[0] != "0"
    ):
        return marked
    stops["id"].note("no row is marked as the school, so the first is taken", 0)
    return [0]


def _riders(book: Book, students: Table | None, stops: Table | None) -> Table:
    """The table that says who rides: that of students, or else that of stops with their counts."""
    if not (stops and any(stops["students"].cells)):
        return students or book.table(DISTRICT_STUDENTS)
    if students:
        row = next(row for row, cell in enumerate(stops["students"].cells) if cell)
        raise stops["students"].error(
            row,
            f"it counts students, though {students.sheet.label} lists them; remove one of the two, or add "
            f"{quote(stops['students'].title)} to instance.ignore_columns",
        )
    return stops


def _read_stops(table: Table, schools: SchoolRows, located: list[tuple[Table, Points]]) -> list[SchoolStop]:
    points, names, addresses = read_points(table), table["name"].texts(), table["address"].texts()
    located.append((table, points))
    owners = schools.read(table, required=False)
    note_repeated_rows(table, "stop")
    return [
        SchoolStop(id, *points[row], names[row], school=owners[row], address=addresses[row])
        for row, id in enumerate(read_ids(table))
    ]


def _counted_students(table: Table, stops: Sequence[SchoolStop]) -> tuple[list[Student], list[int]]:
    """The students of stops with counts, and the row of each. Those in wheelchairs come last at their stop."""
    totals = [count or 0 for count in counts(table["students"], MOST_STUDENTS)]
    limits.require_at_most(sum(totals), MOST_STUDENTS, "students", table.sheet.source)
    blank = [row for row, cell in enumerate(table["students"].cells) if not cell]
    table["students"].note("stops with no count of students, taken as 0", *blank)
    students, rows = [], []
    for row, (stop, total, wheelchairs) in enumerate(
        zip(stops, totals, counts(table["wheelchairs"]), strict=True)
    ):
        seated = total - (wheelchairs or 0)
        if seated < 0:
            raise table["wheelchairs"].error(
                row, f"they count among the stop's students, of whom there are {total}"
            )
        only = (stop.id,)
        students += [
            Student(f"{stop.id}/{number + 1}", stops=only, school=stop.school, wheelchair=number >= seated)
            for number in range(total)
        ]
        rows += [row] * total
    if not students:
        raise InputError(f"{table.sheet.source}: every count of students is 0")
    return students, rows


def _read_students(
    book: Book,
    table: Table,
    schools: SchoolRows,
    stops: Sequence[SchoolStop],
    located: list[tuple[Table, Points]],
) -> list[Student]:
    homes, ids, names = read_points(table), read_ids(table), table["name"].texts()
    located.append((table, homes))
    if "id" in table or "name" in table:  # With neither, the rows of twins are the same.
        note_repeated_rows(table, "student")
    attended = schools.read(table, required=True)
    lookup = IdLookup("stop", [stop.id for stop in stops], {stop.id: stop.name for stop in stops})
    reach = stops_in_reach(book, table, ids, homes, lookup, any(stop.x is None for stop in stops))
    doors = table["door"].read(_flag(_DOOR, _NO_DOOR, "door or corner"))
    wheelchairs = table["wheelchair"].read(_flag({"wheelchair", "wc"}, set(), "yes or no"))
    walks = distances(table["max walk"]).tolist()
    if (
        homes.degrees
        and not table["max walk"].unit
        and any(cell[-1:].isdigit() for cell in table["max walk"].cells)
    ):
        book.notes.keep(
            f"{table.sheet.label}: the column {quote(table['max walk'].title)} names no unit, and is read as km; "
            "if it is in miles, end its header with (miles)"
        )
    parts = zip(*(table[name].texts() for name in ("address", "street number", "street")), strict=True)
    addresses = [whole or f"{number} {street}".strip() for whole, number, street in parts]
    owners = {stop.id: stop.school for stop in stops}
    for row, own in enumerate(reach):
        if doors[row] and homes[row][0] is None:
            raise table["door"].error(row, "a pickup at the door needs the home's coordinates")
        for stop in own or ():
            if attended[row] and owners[stop] not in (None, attended[row]):
                raise table.error(
                    row, f"stop {quote(stop)} is for school {owners[stop]!r}, and not for this student's"
                )
    return [
        Student(
            id,
            *homes[row],
            reach[row],
            names[row],
            school=attended[row],
            max_walk=None if np.isnan(walks[row]) else walks[row],
            door=bool(doors[row]),
            wheelchair=bool(wheelchairs[row]),
            address=addresses[row],
        )
        for row, id in enumerate(ids)
    ]


def has_door_pickups(students: Table) -> bool:
    """Whether some row asks for a pickup at the door."""
    return any("".join(words(cell)) in _YES | _DOOR for cell in set(students["door"].cells))


def _flag(yes: set[str], no: set[str], expected: str) -> Callable[[str], bool]:
    """Parses a cell that says yes or no, or one of these further words for either."""

    def parse(cell: str) -> bool:
        word = "".join(words(cell))
        if word in _YES or word in yes:
            return True
        if word in _NO or word in no:
            return False
        raise ValueError(f"should be {expected}")

    return parse


def _read_travel(
    book: Book, places: Sequence[School | Yard | SchoolStop], rows: Sequence[Row], degrees: bool, in_km: bool
) -> TravelMatrix | None:
    """The user's matrix, if there is one. A place with no coordinates must be in it."""
    matrix = None
    if sheets := book.sheets(TRAVEL):
        limits.require_at_most(len(places), MOST_SCHOOL_STOPS, "places for a travel matrix", sheets[0].source)
        points: dict[str, tuple[float, float]] = {}
        for place, (table, row) in zip(places, rows, strict=True):
            if place.id in points:
                cause = "with a travel matrix, schools, yards and stops need ids of their own"
                raise table.error(row, f"the id {quote(place.id)} is used twice; {cause}")
            points[place.id] = (np.nan, np.nan) if place.x is None or place.y is None else (place.x, place.y)
        also = {} if any(isinstance(own, School) for own in places[1:2]) else {"school": places[0].id}
        lookup = IdLookup("place", points, {place.id: place.name for place in places}, also)
        matrix = read_matrix(
            sheets, lookup, points, degrees, book.notes, named=book.named(TRAVEL), plane_in_km=in_km
        )
    given = set(matrix.ids if matrix else ())
    for place, (table, row) in zip(places, rows, strict=True):
        if place.x is None and place.id not in given:
            raise table.error(
                row,
                f"{quote(place.id)} has no coordinates; give lat and lon, or x and y, or add a travel matrix",
            )
    return matrix


def _note_far_places(
    book: Book, places: Sequence[School | Yard | SchoolStop | Student], rows: Sequence[Row], degrees: bool
) -> None:
    def label(at: int) -> str:
        table, row = rows[at]
        return at_row(places[at].id, table.sheet.label, table.lines[row])

    points = np.array([(place.x, place.y) for place in places], dtype=np.float64)
    book.notes.keep(*far_places(points, degrees, label))

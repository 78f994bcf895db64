"""Reads the tables of a school problem, and tells those of a district from those of one school with no bell.

The latter have stops and students, and perhaps the school, walks and travel. Distances are km where the tables have
degrees or name a unit, and otherwise in the user's own unit.
"""

from collections.abc import Sequence

import numpy as np

from runcut.instances.notes import Notes
from runcut.instances.roads import Roads
from runcut.instances.tables.book import Book, TableSpec
from runcut.instances.tables.routing import note_far_places, read_nodes, read_travel
from runcut.instances.tables.sites import (
    IdLookup,
    marked_rows,
    note_repeated_rows,
    read_ids,
    read_points,
    require_alike,
)
from runcut.instances.tables.source import File
from runcut.instances.tables.table import Table, find_header
from runcut.instances.tables.travel import TRAVEL
from runcut.instances.tables.unsupported import any_value, refuse_sheets, several_values
from runcut.problems.school.model.problem import SchoolProblem, SchoolStop, Student, require_school_size
from runcut.problems.school.read.district import DistrictTables, has_door_pickups, read_district
from runcut.problems.school.read.reach import stops_in_reach
from runcut.problems.school.read.specs import (
    BUSES,
    DISTRICT_STOPS,
    DISTRICT_STUDENTS,
    SCHOOL,
    SCHOOLS,
    STOPS,
    STUDENTS,
    WALKS,
    YARDS,
)

_OWN_NEEDS = ("wheelchair", "max walk")


def read_tables(
    files: Sequence[File], detour: float | None = None, as_district: bool = False, roads: Roads | None = None
) -> SchoolProblem | DistrictTables:
    """The problem of one school, with the default fleet and rules; or else what a district's tables hold.

    `detour`, which is road distance over straight distance, and `roads` are for one school.
    `as_district` is for a config with rules that only a district has.
    """
    book = Book(files, (WALKS, TRAVEL, STUDENTS, STOPS, YARDS, BUSES, SCHOOL, SCHOOLS))
    _refuse_other_sheets(book)
    if as_district or _shows_a_district(book):
        if not book.sheets(SCHOOLS):
            book.take(SCHOOLS, book.sheets(SCHOOL))
        return read_district(book)
    return _read_one_school(book, detour, roads)


def _refuse_other_sheets(book: Book) -> None:
    refuse_sheets(
        [sheet for sheet in book.unused_sheets() if len(sheet.rows) > 2],
        r"bells?( \w+)?",
        "",
        "a table of bell times",
        "give them in the column bell of a table called schools",
    )


def _shows_a_district(book: Book) -> bool:
    """Whether the tables have more than one school with no bell, its students and its stops."""
    if book.sheets(YARDS) or book.sheets(BUSES) or not book.sheets(STOPS):
        return True
    if any("bell" in find_header(sheet, SCHOOLS.fields)[1] for sheet in book.sheets(SCHOOLS)):
        return True

    def peek(kind: TableSpec) -> list[Table]:
        return [Table(sheet, kind.fields, Notes()) for sheet in book.sheets(kind)[:1]]

    stops, students = peek(DISTRICT_STOPS), peek(DISTRICT_STUDENTS)
    return (
        any(len(table) > 1 for table in (*peek(SCHOOLS), *peek(SCHOOL)))
        or any(several_values(table["school"].cells) is not None for table in (*stops, *students))
        or any(any_value(table["students"].cells) is not None for table in stops)
        or any(
            has_door_pickups(table) or any(any_value(table[name].cells) is not None for name in _OWN_NEEDS)
            for table in students
        )
    )


def _read_one_school(book: Book, detour: float | None, roads: Roads | None) -> SchoolProblem:
    listed, table = book.table(STOPS), book.table(STUDENTS)
    if not (book.sheets(SCHOOL) or marked_rows(listed, "school")):
        book.take(SCHOOL, book.sheets(SCHOOLS))
    else:
        book.leave(SCHOOLS)
    require_school_size(len(listed) - 1, len(table), book.source)
    nodes = read_nodes(book, listed, SCHOOL, "stop", first_is_base=listed["id"].cells[0] == "0")
    homes, ids, names = read_points(table), read_ids(table), table["name"].texts()
    degrees = require_alike((listed, nodes.points), (table, homes))
    note_far_places(nodes, (table, homes))
    note_repeated_rows(table, "student")
    stops = IdLookup("stop", nodes.ids[1:], dict(zip(nodes.ids[1:], nodes.names[1:], strict=True)))
    reach = stops_in_reach(book, table, ids, homes, stops, bool(np.isnan(nodes.points.xy[1:, 0]).any()))
    lengths, travel = read_travel(book, nodes, detour, roads=roads)
    x, y = nodes.points[0]
    return SchoolProblem(
        [
            SchoolStop(nodes.ids[at], *nodes.points[at], name=nodes.names[at])
            for at in range(1, len(nodes.ids))
        ],
        [Student(name, *homes[row], stops=reach[row], name=names[row]) for row, name in enumerate(ids)],
        school=None if x is None or y is None else (x, y),
        distances=lengths,
        degrees=degrees,
        warnings=(*book.warnings(), *travel.warnings),
        roads=roads,
    )

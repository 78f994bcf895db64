"""Reads a school problem from tables of stops and students, and perhaps of the school, walks and travel.

Distances are km where the tables have degrees or name a unit, and otherwise in the user's own unit.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from runcut.instances.notes import quote
from runcut.instances.tables.book import Book, TableSpec
from runcut.instances.tables.features import FLEET_SHEET, PLACES_HEADER
from runcut.instances.tables.numbers import distances
from runcut.instances.tables.routing import Nodes, note_far_places, read_nodes, read_travel
from runcut.instances.tables.sites import (
    IdLookup,
    Points,
    marked_rows,
    note_repeated_rows,
    read_ids,
    read_points,
    require_alike,
    site_fields,
)
from runcut.instances.tables.source import File
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.travel import DISTANCE, TRAVEL
from runcut.instances.tables.unsupported import refuse_columns, refuse_sheets
from runcut.problems.school.model.problem import SchoolProblem, SchoolStop, Student, require_school_size
from runcut.problems.school.read.features import (
    SCHOOL_STOP_FEATURES,
    SCHOOL_STOP_TYPES,
    STUDENT_FEATURES,
)


def _review_stop_columns(table: Table) -> None:
    refuse_columns(table, SCHOOL_STOP_FEATURES)
    refuse_columns(table, SCHOOL_STOP_TYPES, only=table["type"])
    table.keep_mark("school")


STUDENTS = TableSpec(
    "students student pupils children homes",
    (*site_fields("student", "pupil", "pupil id"), Field("stops", "allowed stops", "stop", "stop id")),
    ("student", "studentid", "pupil", "pupilid"),
    review_unused=lambda table: refuse_columns(table, STUDENT_FEATURES),
)
STOPS = TableSpec(
    "stops stop places locations",
    (*site_fields("stop"), Field("type", "kind")),
    ("stop", "stopid", "type"),
    review_unused=_review_stop_columns,
)
_SCHOOL = TableSpec("school", site_fields("school"))
_WALKS = TableSpec(
    "walks walk walking",
    (
        Field("student", "student id", "from"),
        Field("stop", "stop id", "to"),
        Field(*DISTANCE.names, "walk", numeric=True),
    ),
)


def read_school_tables(files: Sequence[File], detour: float | None = None) -> SchoolProblem:
    """The problem with the default fleet and rules. `detour` is road distance over straight distance."""
    book = Book(files, (_WALKS, TRAVEL, STUDENTS, STOPS, _SCHOOL))
    # The stops come first, so that counts of students in them are explained before a missing table is.
    listed = book.optional(STOPS)
    table = book.table(STUDENTS)
    listed = listed or book.table(STOPS)
    _refuse_other_sheets(book)
    if not (book.sheets(_SCHOOL) or marked_rows(listed, "school")):
        book.take(_SCHOOL, [sheet for sheet in book.unused_sheets() if sheet.name.casefold() == "schools"])
    require_school_size(len(listed) - 1, len(table), book.source)
    nodes = read_nodes(book, listed, _SCHOOL, "stop", first_is_base=listed["id"].cells[0] == "0")
    homes, ids, names = read_points(table), read_ids(table), table["name"].texts()
    degrees = require_alike((listed, nodes.points), (table, homes))
    note_far_places(nodes, (table, homes))
    note_repeated_rows(table, "student")
    reach = _stops_in_reach(book, table, ids, homes, nodes)
    lengths, travel = read_travel(book, nodes, detour)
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
    )


def _stops_in_reach(
    book: Book, table: Table, ids: list[str], homes: Points, nodes: Nodes
) -> list[tuple[str, ...] | Mapping[str, float] | None]:
    """By student: the stops that are listed, or the walks to them, or None if the coordinates are to decide."""
    stops = IdLookup("stop", nodes.ids[1:], dict(zip(nodes.ids[1:], nodes.names[1:], strict=True)))
    lists = table["stops"].read(lambda cell: _stop_list(cell, stops))
    students = IdLookup("student", ids, dict(zip(ids, table["name"].texts(), strict=True)))
    walks = _read_walks(book.optional(_WALKS), students, stops)
    reach = [_reach(own, walks.get(name)) for name, own in zip(ids, lists, strict=True)]
    unplaced = np.isnan(nodes.points.xy[1:, 0]).any()
    for row, own in enumerate(reach):
        if own is None and (unplaced or homes[row][0] is None):
            cause = "a stop has" if homes[row][0] is not None else "the student has"
            raise table.error(row, f"{cause} no coordinates; give them, or fill in a column called stops")
        if isinstance(own, tuple) and ids[row] in walks:
            raise table["stops"].error(row, "it lists a stop that the student has no row for in the walks")
    return reach


def _refuse_other_sheets(book: Book) -> None:
    sheets = book.unused_sheets()
    refuse_sheets(sheets, *FLEET_SHEET, "a table of buses", "the config's section fleet has one kind")
    refuse_sheets(
        [sheet for sheet in sheets if len(sheet.rows) > 2],
        r"schools|bells?( \w+)?",
        "",
        "a table of several schools",
        "plan each school with tables of its own",
    )
    refuse_sheets(
        sheets,
        "(depot|garage|yard)s?",
        PLACES_HEADER,
        "a table of depots",
        "routes start and end at the school",
    )


def _stop_list(cell: str, stops: IdLookup) -> tuple[str, ...]:
    """The ids of the stops that a cell lists. A whole cell that names one stop is not split."""
    if (whole := stops.find(cell)) is not None:
        return (whole,)
    separator = next((mark for mark in ";|\n," if mark in cell), " ")
    found = []
    for part in filter(None, map(str.strip, cell.split(separator))):
        try:
            found.append(stops.require(part))
        except ValueError as error:
            raise ValueError(str(error) if part == cell else f"lists {quote(part)}, which {error}") from None
    if not found:
        raise ValueError("lists no stop")
    return tuple(dict.fromkeys(found))


def _read_walks(table: Table | None, students: IdLookup, stops: IdLookup) -> dict[str, dict[str, float]]:
    """The length of each walk, by student and then by stop."""
    walks: dict[str, dict[str, float]] = {}
    if table:
        table.require("student", "stop", "km")
        pairs = zip(students.read(table["student"]), stops.read(table["stop"]), strict=True)
        for row, ((student, stop), walk) in enumerate(
            zip(pairs, distances(table["km"].filled()).tolist(), strict=True)
        ):
            if walks.setdefault(str(student), {}).setdefault(str(stop), walk) != walk:
                raise table["km"].error(row, "this walk is given twice, with different values")
    return walks


def _reach(
    listed: tuple[str, ...] | None, walks: Mapping[str, float] | None
) -> tuple[str, ...] | Mapping[str, float] | None:
    """Joins a student's `listed` stops and `walks`. A tuple comes back if the walks lack a listed stop."""
    if walks and listed and walks.keys() >= set(listed):
        return {stop: walks[stop] for stop in listed}
    return listed or walks

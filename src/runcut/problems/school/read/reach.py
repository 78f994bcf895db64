"""Reads the stops that each student may use: a column that lists them, and a table of the walks to them."""

from collections.abc import Mapping, Sequence

from runcut.instances.notes import quote
from runcut.instances.tables.book import Book
from runcut.instances.tables.numbers import distances
from runcut.instances.tables.sites import IdLookup, Points
from runcut.instances.tables.table import Table
from runcut.problems.school.read.specs import WALKS

Listed = tuple[str, ...] | Mapping[str, float] | None


def stops_in_reach(
    book: Book, table: Table, ids: Sequence[str], homes: Points, stops: IdLookup, is_unplaced: bool
) -> list[Listed]:
    """By student: the stops that are listed, or the walks to them, or None if the coordinates are to decide.

    `is_unplaced` says whether some stop has no coordinates.
    """
    lists = table["stops"].read(lambda cell: _stop_list(cell, stops))
    students = IdLookup("student", ids, dict(zip(ids, table["name"].texts(), strict=True)))
    walks = _read_walks(book.optional(WALKS), students, stops)
    reach = [_reach(own, walks.get(name)) for name, own in zip(ids, lists, strict=True)]
    for row, own in enumerate(reach):
        if own is None and (is_unplaced or homes[row][0] is None):
            cause = "a stop has" if homes[row][0] is not None else "the student has"
            raise table.error(row, f"{cause} no coordinates; give them, or fill in a column called stops")
        if isinstance(own, tuple) and ids[row] in walks:
            raise table["stops"].error(row, "it lists a stop that the student has no row for in the walks")
    return reach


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

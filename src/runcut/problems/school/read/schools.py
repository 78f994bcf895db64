"""Reads a district's schools: from a table of their own, or from the rows of students or stops that name them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from runcut.instances.errors import InputError
from runcut.instances.notes import quote
from runcut.instances.tables.book import Book
from runcut.instances.tables.cells import Column
from runcut.instances.tables.sites import IdLookup, Points, read_ids, read_points
from runcut.instances.tables.table import Table
from runcut.instances.tables.times import moments
from runcut.instances.tables.unsupported import several_values
from runcut.instances.timetable import DAY, clock
from runcut.problems.school.model.places import School

Value = TypeVar("Value")

# Bells outside these hours are more likely a time with no PM, or a number of minutes.
_USUAL_BELLS = (4 * 3600, 18 * 3600)


@dataclass(frozen=True)
class SchoolRows:
    """The schools, the table and row in which each first stands, and the coordinates that were read."""

    schools: list[School]
    rows: list[tuple[Table, int]]
    located: list[tuple[Table, Points]]

    def read(self, table: Table, required: bool) -> list[str | None]:
        """The id of the school that each row names. A blank is None, or an error if one is `required`."""
        ids = [school.id for school in self.schools]
        lookup = IdLookup("school", ids, {school.id: school.name for school in self.schools})
        if required and ids[1:]:
            table.require("school")
            table["school"].filled()
        column = replace(table["school"], cells=table["school"].ids())
        if ids == ["school"]:  # The one school has no id of its own, so the rows may call it anything.
            if (row := several_values(column.cells)) is not None:
                raise column.error(
                    row,
                    "this column names several schools, and the tables say where only one is; list them in a table "
                    f"called schools, with id, coordinates and bell, or add {quote(column.title)} to "
                    "instance.ignore_columns",
                )
            return [None] * len(table)
        known = {cell: _find(lookup, column, cell) for cell in dict.fromkeys(column.cells) if cell}
        return list(map(known.get, column.cells))


def _find(lookup: IdLookup, column: Column, cell: str) -> str:
    try:
        return lookup.require(cell)
    except ValueError as error:
        raise column.error(column.cells.index(cell), f"{quote(cell)} {error}") from None


def read_schools(book: Book, own: Table | None, riders: Table) -> SchoolRows:
    """The schools in their `own` table, if there is one, with what the rows of `riders` say of them.

    `riders` is the table of students, or of stops with counts.
    """
    homes = read_points(riders, "school ")
    located = [(riders, homes)]
    if own:
        points = read_points(own)
        located.append((own, points))
        ids = read_ids(own, 0 if len(own) == 1 else None, "school", "id" if "id" in own else "name")
        names, addresses = own["name"].texts(), own["address"].texts()
        schools = [
            School(id, *points[row], name=names[row], address=addresses[row]) for row, id in enumerate(ids)
        ]
        rows = [(own, row) for row in range(len(own))]
        bells, dismissals = _times(own["bell"]), _times(own["dismissal"])
    elif homes.degrees is None:
        raise InputError(
            f"{book.source}: nothing says where the schools are; add a table called schools, with the columns id, "
            f"lat, lon and bell, or give {riders.sheet.label} the columns school lat and school lon"
        )
    else:
        names = riders["school"].filled().ids() if "school" in riders else ["school"] * len(riders)
        firsts: dict[str, int] = {}
        for row, name in enumerate(names):
            firsts.setdefault(name, row)
        firsts = dict(sorted(firsts.items()))
        schools = [School(name) for name in firsts]
        rows = [(riders, row) for row in firsts.values()]
        bells, dismissals = [None] * len(rows), [None] * len(rows)

    found = SchoolRows(schools, rows, located)
    numbers = {school.id: number for number, school in enumerate(schools)}
    school_of = [numbers.get(name or "", 0) for name in found.read(riders, required=True)]
    _gather(bells, _times(riders["bell"]), school_of, riders["bell"], "bell")
    _gather(dismissals, _times(riders["dismissal"]), school_of, riders["dismissal"], "dismissal")
    places: list[tuple[float | None, float | None] | None] = [
        None if school.x is None else (school.x, school.y) for school in schools
    ]
    given = [None if homes[row][0] is None else homes[row] for row in range(len(riders))]
    _gather(places, given, school_of, riders["school lat" if homes.degrees else "school x"], "position")
    stated = dict(zip(school_of[::-1], riders["school address"].texts()[::-1], strict=True))
    for number, (table, row) in enumerate(rows):
        school, bell, dismissal = schools[number], bells[number], dismissals[number]
        _require_times(table, row, school.id, bell, dismissal, len(schools))
        x, y = places[number] or (None, None)
        address = school.address or stated.get(number, "")
        schools[number] = replace(school, x=x, y=y, bell=bell, dismissal=dismissal, address=address)
    return found


def _times(column: Column) -> list[int | None]:
    """A column of times of day, in seconds. A district repeats a few, so each is parsed once."""
    firsts: dict[str, int] = {}
    for row, cell in enumerate(column.cells):
        firsts.setdefault(cell, row)
    rows = list(firsts.values())
    distinct = replace(column, cells=list(firsts), place=lambda at: column.place(rows[at]))
    times = dict(zip(firsts, moments(distinct), strict=True))
    for cell, time in times.items():
        if time is not None and not 0 <= time <= DAY:
            raise column.error(firsts[cell], f"{quote(cell)} should be a time from 00:00 to 24:00")
    return [times[cell] for cell in column.cells]


def _gather(
    known: list[Value | None],
    values: Sequence[Value | None],
    school_of: Sequence[int],
    column: Column,
    what: str,
) -> None:
    """Fills in `known`, by school, from the `values` in the rows of its riders. They must all agree."""
    for row, (value, school) in enumerate(zip(values, school_of, strict=True)):
        if known[school] is None:
            known[school] = value
        elif value is not None and value != known[school]:
            raise column.error(
                row,
                f"{quote(column.cells[row])} is not the {what} that this school has elsewhere; "
                f"a school with two {what}s is listed as two schools",
            )


def _require_times(
    table: Table, row: int, name: str, bell: int | None, dismissal: int | None, count: int
) -> None:
    """`count` is the number of schools: one alone needs no bell."""
    if bell is None:
        if count > 1 or dismissal is not None:
            raise table.error(
                row, f"school {quote(name)} has no bell; give a time such as 08:30 in a column called bell"
            )
    elif dismissal is not None and dismissal <= bell:
        hint = f"; write {clock(dismissal + DAY // 2)} if it is in the afternoon" * (dismissal < DAY // 2)
        raise table["dismissal"].error(
            row,
            f"school {quote(name)} is dismissed at {clock(dismissal)}, not after its bell at {clock(bell)}{hint}",
        )
    elif not _USUAL_BELLS[0] <= bell <= _USUAL_BELLS[1]:
        table["bell"].note(f"bells before {clock(_USUAL_BELLS[0])} or after {clock(_USUAL_BELLS[1])}", row)

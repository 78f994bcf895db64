"""Reads a district's yards and buses. A row of buses is one bus, or with a column `count` so many."""

from dataclasses import replace

import numpy as np

from runcut.instances.notes import quote
from runcut.instances.tables.cells import Column
from runcut.instances.tables.numbers import numbers
from runcut.instances.tables.sites import IdLookup, Points, read_ids, read_points
from runcut.instances.tables.table import Table
from runcut.problems.school.model.places import Yard
from runcut.problems.school.model.rules import SchoolBus


def counts(column: Column, most: int = 10**6) -> list[int | None]:
    """A column of whole numbers, with None for a blank."""
    values = numbers(column, most=most)
    for row in np.flatnonzero(values % 1 > 0)[:1].tolist():
        raise column.error(row, f"{quote(column.cells[row])} should be a whole number")
    return [None if np.isnan(value) else int(value) for value in values.tolist()]


def read_yards(
    own: Table | None, buses: Table | None
) -> tuple[list[Yard], list[tuple[Table, int]], Points | None]:
    """The yards, the row of each, and the coordinates that were read.

    They have their `own` table, or else the rows of `buses` say where each one's yard is.
    """
    if own:
        points, names, addresses = read_points(own), own["name"].texts(), own["address"].texts()
        ids = read_ids(own, column="id" if "id" in own else "name")
        yards = [Yard(id, *points[row], names[row], addresses[row]) for row, id in enumerate(ids)]
        return yards, [(own, row) for row in range(len(own))], points
    if not buses or not (any(buses["yard"].cells) or read_points(buses, "yard ").degrees is not None):
        return [], [], None
    buses.require("yard")
    points, addresses = read_points(buses, "yard "), buses["yard address"].texts()
    firsts: dict[str, int] = {}
    for row, name in enumerate(buses["yard"].filled().ids()):
        if points[firsts.setdefault(name, row)] != points[row] and points[row][0] is not None:
            buses["yard"].note("buses that are not where the first row of their yard is, moved there", row)
    yards = [Yard(name, *points[row], address=addresses[row]) for name, row in firsts.items()]
    return yards, [(buses, row) for row in firsts.values()], points


def read_buses(table: Table, yards: list[Yard]) -> tuple[SchoolBus, ...]:
    """The types of bus. Rows that are alike make one type, which is named for its size and yard if need be."""
    table.require("capacity")
    read_ids(table)  # A bus that is listed twice must not be counted twice.
    lookup = IdLookup("yard", [yard.id for yard in yards], {yard.id: yard.name for yard in yards})
    homes = replace(table["yard"], cells=table["yard"].ids()).read(lookup.require)
    seats, wheelchairs = counts(table["capacity"].filled()), counts(table["wheelchairs"])
    costs = [None if np.isnan(cost) else cost for cost in numbers(table["fixed cost"]).tolist()]
    how_many = counts(table["count"]) if "count" in table else [1] * len(table)
    types: dict[SchoolBus, int | None] = {}
    for row, name in enumerate(table["name"].texts()):
        if not (seats[row] or wheelchairs[row]):
            raise table["capacity"].error(row, "this bus has no seats and no wheelchair places")
        if homes[row] is None and yards[1:] and how_many[row]:
            raise table["yard"].error(row, "it is blank, and there are several yards")
        bus = SchoolBus(
            name=name or f"{seats[row]} seats",
            capacity=seats[row],
            wheelchairs=wheelchairs[row],
            yard=homes[row],
            fixed_cost=costs[row],
        )
        before, more = types.get(bus, 0), how_many[row]
        types[bus] = None if before is None or more is None else before + more
    names = _own_names(list(types))
    return tuple(
        bus.model_copy(update={"name": name, "count": count})
        for name, (bus, count) in zip(names, types.items(), strict=True)
    )


def _own_names(buses: list[SchoolBus]) -> list[str]:
    """A name for each type that no other has."""
    names: list[str] = []
    for bus in buses:
        is_shared = any(other.name == bus.name and other.yard != bus.yard for other in buses)
        name = base = f"{bus.name} at {bus.yard}" if is_shared and bus.yard else bus.name
        while name in names:
            name = (
                f"{base} ({sum(other.startswith(base) for other in names) + 1})"
                if name == base
                else name + "'"
            )
        names.append(name)
    return names

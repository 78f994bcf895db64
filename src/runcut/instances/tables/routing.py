"""What the tables of routing problems share: a base, the places around it, and travel between them.

The base is where routes start and end, such as a depot or a school. It is node 0, and the other places follow in
the order of their rows. Any further bases come last.
"""

from dataclasses import dataclass, replace

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.matrix import TravelByPlace
from runcut.instances.notes import quote
from runcut.instances.plausibility.coordinates import far_places
from runcut.instances.roads.travel import Roads, require_degrees_for_roads
from runcut.instances.tables.book import Book, TableSpec
from runcut.instances.tables.numbers import Floats
from runcut.instances.tables.sites import (
    IdLookup,
    Points,
    marked_rows,
    note_repeated_rows,
    read_ids,
    read_points,
    require_alike,
    row_label,
)
from runcut.instances.tables.table import Table
from runcut.instances.tables.travel import TRAVEL, read_matrix
from runcut.instances.values import straight_lines

ROAD_DETOUR = 1.3  # Road distance over great-circle distance, unless the config sets `instance.detour`.


@dataclass(frozen=True)
class Nodes:
    """The base first, and then the other places. `rows` has each one's table, and its row there."""

    rows: list[tuple[Table, int]]
    ids: list[str]
    names: list[str]
    points: Points
    lookup: IdLookup
    bases: int = 1

    @property
    def visited(self) -> range:
        """The nodes that are no base."""
        return range(1, len(self.ids) - self.bases + 1)

    @property
    def base_nodes(self) -> list[int]:
        return [0, *range(self.visited.stop, len(self.ids))]

    def first(self, count: int) -> "Nodes":
        """The first `count` nodes, the base included, and any further bases."""
        kept = [*range(min(count, self.visited.stop)), *self.base_nodes[1:]]
        points = Points(self.points.xy[kept], self.points.degrees, self.points.unit)
        ids, names = ([values[node] for node in kept] for values in (self.ids, self.names))
        return Nodes([self.rows[node] for node in kept], ids, names, points, self.lookup, self.bases)


def read_nodes(
    book: Book, table: Table, base: TableSpec, noun: str, first_is_base: bool, several: bool = False
) -> Nodes:
    """Reads the ids, names and coordinates of the base and of the places in `table`, each called a `noun`.

    The base has a table of its own, or a marked row in `table`, or else the first row if `first_is_base`.
    With `several`, there may be more than one.
    """
    own = book.optional(base)
    marked = _base_rows(table, own, base, first_is_base, several)
    at = marked[0] if marked else None
    if len(table) == len(marked):
        raise InputError(f"{table.sheet.source}: it has no {noun}s, only the {base.name}")
    bases = [(own, row) for row in range(len(own))] if own else [(table, row) for row in marked]
    rows = [bases[0], *((table, row) for row in range(len(table)) if row not in marked), *bases[1:]]
    tables = [table, own] if own else [table]
    points = {each: read_points(each) for each in tables}
    require_alike(*points.items())
    ids = {each: read_ids(each, 0 if each is own else at, base.name) for each in tables}
    names = {each: each["name"].texts() for each in tables}
    listed, named = ([values[each][row] for each, row in rows] for values in (ids, names))
    for home, row in bases:
        if listed.count(name := ids[home][row]) > 1:
            raise home.error(row, f"the {base.name}'s id {quote(name)} is also that of a {noun}")
    model = next((each for each in points.values() if each.degrees is not None), points[table])
    located = Points(np.array([points[each].xy[row] for each, row in rows]), model.degrees, model.unit)
    lookup = IdLookup(
        noun, listed, dict(zip(listed, named, strict=True)), {} if bases[1:] else {base.name: listed[0]}
    )
    note_repeated_rows(table, noun)
    return Nodes(rows, listed, named, located, lookup, len(bases))


def _base_rows(
    table: Table, own: Table | None, base: TableSpec, first_is_base: bool, several: bool
) -> list[int]:
    """The rows of `table` that are bases; none if they have their `own` table."""
    marked = marked_rows(table, base.name)
    if own and marked and several:
        raise table.error(marked[0], f"a {base.name}, though {own.sheet.label} lists those; move it there")
    if own and not several and (len(own) > 1 or marked):
        where, row = (table, marked[0]) if marked else (own, 1)
        raise where.error(row, f"a second {base.name}; a problem has just one")
    if marked[1:] and not several:
        raise table.error(marked[1], f"a second {base.name}; a problem has just one")
    if not (own or marked):
        if not first_is_base:
            raise InputError(
                f"{table.sheet.source}: no row is the {base.name}; add one with the id {base.name!r}, or "
                f"write {base.name} in a column called type"
            )
        table["id"].note(f"no row is marked as the {base.name}, so the first is taken", 0)
    return [] if own else marked or [0]


def note_far_places(nodes: Nodes, *others: tuple[Table, Points]) -> None:
    """Names the places that lie far from all others, among the nodes and the rows of further tables."""
    rows = [*nodes.rows, *((table, row) for table, _ in others for row in range(len(table)))]
    located = [nodes.points, *(points for _, points in others)]
    labels = {table: row_label(table) for table in {table for table, _ in rows}}
    xy, degrees = np.vstack([points.xy for points in located]), any(points.degrees for points in located)
    rows[0][0].notes.keep(*far_places(xy, degrees, lambda at: labels[rows[at][0]](rows[at][1])))


def read_travel(
    book: Book,
    nodes: Nodes,
    detour: float | None,
    per_minute: float | None = None,
    time_unit: str | None = None,
    closed: list[tuple[str, str]] | None = None,
    roads: Roads | None = None,
) -> tuple[Floats, TravelByPlace]:
    """The distance between every two nodes, and the travel of the user's matrix and the roads by node.

    Args:
        book: Its sheets of travel, if it has any, replace the straight lines pair by pair.
        nodes: The places.
        detour: Road distance over straight distance; by default 1.3 on the globe and 1 on a plane.
        per_minute: The distance driven in a minute. Without it, the matrix's times are not used.
        time_unit: The unit of times that are bare numbers.
        closed: Takes the pairs of ids between which there is no road. Without it, they are refused.
        roads: They replace the straight lines too, for the pairs that the sheets do not give.
    """
    xy, degrees = nodes.points.xy, bool(nodes.points.degrees)
    sources = ", ".join(sheet.source for sheet in book.sheets(TRAVEL))
    points = {nodes.ids[node]: tuple(xy[node].tolist()) for node in (*nodes.base_nodes, *nodes.visited)}
    matrix = read_matrix(
        book.sheets(TRAVEL),
        nodes.lookup,
        points,
        degrees,
        book.notes,
        time_unit,
        named=book.named(TRAVEL),
        plane_in_km=nodes.points.unit is not None,
        closed=closed,
    )
    unplaced = np.isnan(xy[:, 0])
    if matrix is None and unplaced.any():
        table, row = nodes.rows[int(unplaced.argmax())]
        raise table.error(row, "it has no coordinates; give lat and lon, or x and y, or add a travel matrix")
    if matrix and matrix.minutes is not None and per_minute is None:
        if matrix.km is None:
            raise InputError(
                f"{sources}: these routes are measured by distance, and the matrix has only times; to plan by "
                "time, call its values distance and give every pair"
            )
        book.notes.add("travel matrix: columns that are not used", "minutes")
        matrix = replace(matrix, minutes=None)
    by_road = None
    if roads:
        require_degrees_for_roads(degrees, nodes.rows[0][0].sheet.source)
        by_road = roads.legs(roads.fleet, nodes.ids, xy, book.notes)
    travel = TravelByPlace(matrix, nodes.ids, {name: node for node, name in enumerate(nodes.ids)}, by_road)
    estimate = straight_lines(xy, xy, degrees)
    estimate *= detour or (ROAD_DETOUR if degrees else 1)
    try:
        return travel.distances(estimate, per_minute), travel
    except InputError as error:
        raise InputError(f"{sources}: {error}") from None

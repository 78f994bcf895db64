"""Reads a timetable from a table of trips, and perhaps tables of stops and of travel.

Whatever units the headers name, the result has times in seconds, and lengths and plane coordinates in km.
"""

import datetime
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.matrix import TravelMatrix
from runcut.instances.notes import quote, some
from runcut.instances.plausibility.screening import screen_stops, screen_trips
from runcut.instances.selection import EVERYTHING, Route, Selection
from runcut.instances.tables.book import Book
from runcut.instances.tables.features import FLEET_SHEET, PLACES_HEADER
from runcut.instances.tables.numbers import distances
from runcut.instances.tables.sites import (
    IdLookup,
    Points,
    id_label,
    marked_rows,
    read_ids,
    read_points,
    require_alike,
)
from runcut.instances.tables.source import File
from runcut.instances.tables.table import Table
from runcut.instances.tables.travel import TRAVEL, read_matrix
from runcut.instances.tables.unsupported import refuse_sheets
from runcut.instances.timetable import Stop, Timetable, Trip
from runcut.problems.transit.model.places import MOST_TERMINALS, Places
from runcut.problems.transit.model.rules import Depot
from runcut.problems.transit.read.columns import ENDS, STOPS, TRIPS, trip_ids
from runcut.problems.transit.read.service_day import read_day

_DEPOT_WORDS = ("depot", "garage")
_WIDEST_KM = 2000  # A usual trip or a network that is longer than this is far more likely given in metres.


@dataclass(frozen=True)
class BusTables:
    """What the tables give. `unmeasured` has the ids of trips with no km, and `unit` the km in a unit of x and y."""

    timetable: Timetable
    depots: tuple[Depot, ...]
    matrix: TravelMatrix | None
    unmeasured: frozenset[str] = frozenset()
    unit: float = 1

    def measured(self, timetable: Timetable, places: Places) -> Timetable:
        """The timetable in which each trip with no km is as long as the deadhead between its ends."""
        index = places.index
        trips = tuple(
            replace(trip, km=places.km.item(index[trip.origin], index[trip.destination]))
            if trip.id in self.unmeasured
            else trip
            for trip in timetable.trips
        )
        ids = [trip.id for trip in trips if trip.id in self.unmeasured]
        warning = f"trips with no km, measured from end to end as a deadhead is: {len(ids)} ({some(ids)})"
        return replace(timetable, trips=trips, warnings=(*timetable.warnings, warning))


def read_bus_tables(
    files: Sequence[File],
    date: datetime.date | None = None,
    depots: Sequence[Depot] = (),
    named: Collection[str] = (),
    selection: Selection = EVERYTHING,
) -> BusTables:
    """Reads one day's timetable, its depots and its travel matrix.

    Args:
        files: The files and folders that hold the tables.
        date: The service day; by default the busiest.
        depots: The config's depots. With none, those that the table of stops marks are taken.
        named: Ids of stops to keep even though no trip starts or ends there.
        selection: The agencies and routes to read.
    """
    book = Book(files, (TRAVEL, TRIPS, STOPS))
    whole = book.table(TRIPS, alone=True)
    whole.require("from", "to", "start", "duration" if "duration" in whole and "end" not in whole else "end")
    table, routes = _chosen_rows(whole, selection)
    date, times = read_day(table, date)
    selection.review({routes[row] for row in times}, book.notes)
    limits.require_at_most(len(times), limits.TRIPS, "trips on this day", table.sheet.source)

    listed = book.optional(STOPS)
    stops, marked, unit = _listed_stops(listed) if listed else _stops_of_trips(whole)
    by_row, unmeasured = _read_trips(table, times, stops)
    _refuse_other_sheets(book, has_depots=bool(depots))
    trips = sorted(by_row.values(), key=lambda trip: (trip.start, trip.end, trip.id))
    terminals = {stop for trip in trips for stop in (trip.origin, trip.destination)}
    limits.require_at_most(len(terminals), MOST_TERMINALS, "terminals", table.sheet.source)

    if not (depots or marked) and all(np.isnan(stop._point[0]) for stop in stops.values()):
        marked = _depots_in_matrix(book)
    depots = tuple(_placed(depot, stops, unit) for depot in depots or [Depot(name=name) for name in marked])
    _refuse_depots_as_terminals(table, depots, terminals)

    in_use = [stops[name] for name in sorted(terminals.union(stops.keys() & named))]
    stop_label = id_label(listed, {name: row for row, name in enumerate(stops)}) if listed else quote
    kept, warnings = screen_stops(in_use, stop_label)
    trip_label = id_label(table, {trip.id: row for row, trip in by_row.items()})
    book.notes.keep(*warnings, *screen_trips(trips, kept, trip_label))

    idle_routes = set(whole["route"].ids()) - {trip.route for trip in trips}
    timetable = Timetable(tuple(kept), tuple(trips), date, idle_routes=tuple(sorted(idle_routes)))
    matrix = _read_matrix(book, timetable, depots, list(stops.values()))
    if matrix is None:
        _require_coordinates(listed or table, kept)
    return BusTables(replace(timetable, warnings=book.warnings()), depots, matrix, unmeasured, unit)


def _chosen_rows(table: Table, selection: Selection) -> tuple[Table, list[Route]]:
    """The part of a table of trips that the selection chooses, and the route of each of its rows."""
    pairs = zip(table["route"].ids(), table["agency"].ids(), strict=True)
    routes = [Route(id, agency=agency) for id, agency in pairs]
    chosen = selection.choose(set(routes), table.sheet.source, table.notes)
    rows = [row for row, route in enumerate(routes) if route in chosen]
    return table.only(rows) if len(rows) < len(table) else table, [routes[row] for row in rows]


def _read_trips(
    table: Table, times: dict[int, tuple[int, int]], stops: dict[str, Stop]
) -> tuple[dict[int, Trip], frozenset[str]]:
    """The trip of each row that has `times`, and the ids of those that have no km."""
    lookup = IdLookup("stop", stops, {stop.id: stop.name for stop in stops.values()})
    origins, destinations = (lookup.read(table[end]) for end in ENDS)
    km, routes, blocks = distances(table["km"]), table["route"].ids(), table["block"].ids()
    if not table["km"].unit and np.nanmedian([*km, 0]) > _WIDEST_KM:
        raise table["km"].error(int(np.nanargmax(km)), "are these metres? End the header with (m) or (km)")
    ids = dict(zip(times, trip_ids(table.only(list(times))), strict=True))
    lengths = np.nan_to_num(km).tolist()
    trips = {
        row: Trip(
            ids[row],
            str(origins[row]),
            str(destinations[row]),
            start,
            end,
            lengths[row],
            routes[row],
            blocks[row] or None,
        )
        for row, (start, end) in times.items()
    }
    return trips, frozenset(ids[row] for row in times if np.isnan(km[row]))


def _refuse_depots_as_terminals(table: Table, depots: Sequence[Depot], terminals: Collection[str]) -> None:
    for depot in depots:
        if depot.name in terminals:
            raise InputError(
                f"{table.sheet.source}: trips start or end at {quote(depot.name)}, which is a depot; a depot is "
                "a place of its own, so give it a second row among the stops, with another id"
            )


def _require_coordinates(table: Table, stops: Sequence[Stop]) -> None:
    if lost := [stop.id for stop in stops if np.isnan(stop._point[0])]:
        raise InputError(
            f"{table.sheet.source}: {len(lost)} stops have no coordinates ({some(lost)}); give them "
            "in a table called stops, in the same workbook or folder, or add a travel matrix"
        )


def with_matrix(timetable: Timetable, depots: tuple[Depot, ...], files: Sequence[File]) -> BusTables:
    """A feed's timetable, with the travel matrices in `files`."""
    book = Book(files, (TRAVEL,))
    matrix = _read_matrix(book, timetable, depots)
    return BusTables(replace(timetable, warnings=(*timetable.warnings, *book.warnings())), depots, matrix)


def _refuse_other_sheets(book: Book, has_depots: bool) -> None:
    sheets = book.unused_sheets()
    refuse_sheets(sheets, *FLEET_SHEET, "a table of buses", "list them in the config, under vehicles.types")
    refuse_sheets(sheets, "chargers?", "", "a table of chargers", "list them in the config, under chargers")
    if not has_depots:
        instead = "list them in the config, or as rows of type depot among the stops"
        refuse_sheets(sheets, "(depot|garage)s?", PLACES_HEADER, "a table of depots", instead)


def _read_matrix(
    book: Book, timetable: Timetable, depots: Sequence[Depot], others: Sequence[Stop] = ()
) -> TravelMatrix | None:
    """Its places are depots, the timetable's stops, and their stations. `others` are known but not in use."""
    points = {stop.parent: stop._point for stop in timetable.stops if stop.parent}
    points |= {stop.id: stop._point for stop in timetable.stops} | {d.name: d._point for d in depots}
    names = {stop.id: stop.name for stop in (*others, *timetable.stops)}
    lookup = IdLookup("stop or depot", [*points, *names], names)
    return read_matrix(
        book.sheets(TRAVEL), lookup, points, timetable._degrees, book.notes, named=book.named(TRAVEL)
    )


def _depots_in_matrix(book: Book) -> list[str]:
    """The name of a place in the travel matrix that is called a depot or a garage, if there is one."""
    cells = {cell for sheet in book.sheets(TRAVEL) for row in sheet.rows.values() for cell in row}
    return sorted(cell for cell in cells if cell.lower() in _DEPOT_WORDS)[:1]


def _listed_stops(table: Table) -> tuple[dict[str, Stop], list[str], float]:
    """The stops by id, those that are marked as depots, and the km in a unit of x and y."""
    if "name" not in table:
        table.require("id")
    ids = read_ids(table, column="id" if "id" in table else "name")
    points, names, parents = _read_points(table), table["name"].texts(), table["parent"].ids()
    stations = Counter(parents)  # A stop that is the parent of others is one place with them.
    stops = {
        name: _stop(name, points, row, names[row], parents[row] or (name if stations[name] else None))
        for row, name in enumerate(ids)
    }
    return stops, [ids[row] for row in marked_rows(table, *_DEPOT_WORDS)], points.unit or 1


def _stops_of_trips(table: Table) -> tuple[dict[str, Stop], list[str], float]:
    """As `_listed_stops`, where there is no table of stops and the trips may carry the coordinates of their ends."""
    stops: dict[str, Stop] = {}
    located = [(table, _read_points(table, f"{end} ")) for end in ENDS]
    require_alike(*located)
    for end, (_, points) in zip(ENDS, located, strict=True):
        for row, name in enumerate(table[end].filled().ids()):
            stop = _stop(name, points, row)
            if stops.setdefault(name, stop) == Stop(name):
                stops[name] = stop
            elif stop not in (stops[name], Stop(name)):
                raise table[end].error(row, f"{quote(name)} has other coordinates elsewhere in this table")
    return stops, [], located[0][1].unit or 1


def _read_points(table: Table, prefix: str = "") -> Points:
    points = read_points(table, prefix)
    if points.degrees is False and not points.unit:
        width = np.nanmax(points.xy, axis=0) - np.nanmin(points.xy, axis=0)
        if width.max() > _WIDEST_KM:
            cause = f"the stops lie {width.max():,.0f} km apart; name the unit of x and y, as in 'x (m)'"
            raise table[f"{prefix}x"].error(0, cause)
    return points


def _stop(id: str, points: Points, row: int, name: str = "", parent: str | None = None) -> Stop:
    x, y = points[row]
    return Stop(id, y, x, name, parent) if points.degrees else Stop(id, name=name, parent=parent, x=x, y=y)


def _placed(depot: Depot, stops: dict[str, Stop], unit: float) -> Depot:
    """A depot with no coordinates lies at the stop that has its name for an id."""
    if depot.x is not None and depot.y is not None:
        return depot.model_copy(update={"x": depot.x * unit, "y": depot.y * unit})
    if depot.lat is None and (stop := stops.get(depot.name)):
        return depot.model_copy(update={key: getattr(stop, key) for key in ("lat", "lon", "x", "y")})
    return depot

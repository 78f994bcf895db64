"""The headers of the tables of trips and of bus stops, and the ids that a table's trips go by."""

from runcut.instances.tables.book import TableSpec
from runcut.instances.tables.sites import POINT, read_ids, site_fields
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.travel import DISTANCE, FROM, TO
from runcut.instances.tables.unsupported import refuse_columns
from runcut.problems.transit.read.features import BUS_STOP_FEATURES, OTHER_DAYS, TRIP_FEATURES

ENDS = {"from": ("from", "origin", "start"), "to": ("to", "destination", "end")}
_PLACE_WORDS = (
    "location",
    "place",
    "stop",
    "point",
    "terminal",
    "terminus",
    "station",
    "stop id",
    "stop name",
)


def _end_field(field: Field, *ends: str) -> Field:
    """Adds such headers as "Start location" to those that a trip's end shares with a travel matrix."""
    return Field(*field.names, *(f"{end} {place}" for place in _PLACE_WORDS for end in ends))


def _review_trip_columns(table: Table) -> None:
    refuse_columns(table, TRIP_FEATURES if "date" in table else (*OTHER_DAYS, *TRIP_FEATURES))
    for place, time, verb in (("from", "start", "departure"), ("to", "end", "arrival")):
        # Beside "Start time", a column "Start" is a place.
        if place not in table and (times := table.spare(f"{time} time", f"{verb} time", verb)):
            table[place], table[time] = table[time], times[0]


TRIPS = TableSpec(
    "trips trip timetable schedule journeys",
    (
        Field("id", "trip id", "trip", "trip no", "trip number", "journey"),
        _end_field(FROM, *ENDS["from"], "departure", "first", "starting"),
        _end_field(TO, *ENDS["to"], "arrival", "last", "ending"),
        Field("start", "departure", "start time", "departure time", "departs", "depart", "dep", clock=True),
        Field("end", "arrival", "end time", "arrival time", "arrives", "arrive", "arr", clock=True),
        Field("duration", "minutes", "running time", "run time", numeric=True),
        DISTANCE,
        Field(
            "route", "line", "route id", "route no", "line no", "route number", "line number", "route name"
        ),
        Field("block", "block id", "block no"),
        Field("agency", "agency id", "agency name", "operator", "operator id", "operator name", "company"),
        Field("date", "service date", "operating date", "trip date"),
        *(
            Field(*(f"{end} {name}" for end in ends for name in field.names[:3]), numeric=True)
            for ends in ENDS.values()
            for field in POINT
        ),
    ),
    ("from to start",),
    review_unused=_review_trip_columns,
)
STOPS = TableSpec(
    "stops stop terminals stations places locations",
    (*site_fields("stop", "terminal", "place"), Field("parent", "parent station"), Field("type", "kind")),
    ("lat lon", "x y"),
    review_unused=lambda table: refuse_columns(table, BUS_STOP_FEATURES),
)


def trip_ids(table: Table) -> list[str]:
    """The id of each row. Where each route or direction numbers its trips afresh, an id starts with those."""
    numbers = table["id"].ids()
    if all(numbers) and len(set(numbers)) < len(numbers):
        routes = [table["route"].ids()] if "route" in table else []
        directions = [column.ids() for column in table.spare("direction", "direction id", "dir")[:1]]
        for prefixes in (routes, routes + directions):
            ids = ["-".join(filter(None, parts)) for parts in zip(*prefixes, numbers, strict=True)]
            if len(set(ids)) == len(ids):
                kind = "trips named with their route or direction, as their numbers repeat"
                table.notes.add(f"{table.sheet.label}: {kind}", *ids)
                return ids
    return read_ids(table)

"""Which routes of a feed are planned: those that buses run to a timetable, and that the config chooses."""

from contextlib import suppress
from dataclasses import dataclass

from runcut.instances.errors import InputError
from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.table import read_table
from runcut.instances.notes import Notes, some
from runcut.instances.selection import Route, Selection

# The extended route_type "demand and response bus": a taxi or minibus that runs only when it is booked.
_ON_DEMAND = 715
# Bus and trolleybus, then the extended codes for coach, bus and trolleybus.
_BUS_TYPES = frozenset({3, 11, *range(200, 210), *range(700, 717), 800})

_OTHER_MODE = "routes.txt: routes of other modes than bus, left out"
_BOOKED = "routes.txt: on-demand routes (route_type 715), left out unless instance.routes names them"


@dataclass(frozen=True, slots=True)
class Routes:
    """The routes by route_id. `left_out` has the warning for each that is not planned; blank if the config left it
    out.
    """

    planned: dict[str, Route]
    left_out: dict[str, str]
    names: dict[str, str]  # The short name of each route that has one, planned or not.


def read_routes(feed: Feed, selection: Selection) -> Routes:
    """Reads routes.txt and applies the selection. It is an error if no route is left to plan."""
    table = read_table(feed, "routes.txt", ("route_id", "route_type"), ("route_short_name", "agency_id"))
    types = dict(zip(table["route_id"], table.parse("route_type", cells.whole), strict=True))
    agencies = _agency_names(feed)
    # A feed with one agency need not give its id in routes.txt.
    sole = next(iter(agencies)) if len(agencies) == 1 else ""
    routes = []
    for route_id, row in table.index("route_id").items():
        agency = table["agency_id"][row] or sole
        routes.append(Route(route_id, table["route_short_name"][row], agency, agencies.get(agency, "")))

    chosen = selection.choose(routes, feed.path, feed.notes)
    planned, left_out = {}, {}
    for route in routes:
        if route not in chosen:
            left_out[route.id] = ""
        elif types[route.id] not in _BUS_TYPES:
            left_out[route.id] = _OTHER_MODE
        elif types[route.id] == _ON_DEMAND and not selection.routes:
            left_out[route.id] = _BOOKED
        else:
            planned[route.id] = route
    if planned:
        return Routes(planned, left_out, {route.id: route.name for route in routes if route.name})

    if booked := [route for route, reason in left_out.items() if reason == _BOOKED]:
        raise InputError(
            f"{table.source}: the only bus routes are on demand, with route_type 715 ({some(booked)}); "
            "to plan their trips all the same, list them in instance.routes"
        )
    found = ", ".join(map(str, sorted({types[route.id] for route in chosen}))) or "none"
    which = "route" if len(chosen) == len(routes) else "route that the config chooses"
    raise InputError(f"{table.source}: no {which} is a bus route, such as route_type 3 (found {found})")


def _agency_names(feed: Feed) -> dict[str, str]:
    """The names by agency_id. Planning needs no agency.txt, so a fault in it gives no error and no warning."""
    notes, feed.notes = feed.notes, Notes()
    names: dict[str, str] = {}
    with suppress(InputError):
        table = read_table(feed, "agency.txt", ("agency_name",), ("agency_id",))
        names.update(zip(table["agency_id"], table["agency_name"], strict=True))
    feed.notes = notes
    return names

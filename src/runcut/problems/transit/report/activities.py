"""The row of a table for one activity of a bus, a driver or a staff car, and the words that describe it."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from typing import Any

from runcut.instances.plan import Block, Duty
from runcut.report.gantt import Look
from runcut.report.table import COUNT, TEXT, TIME, Row, Table, text_columns

WHEN_AND_WHERE = {"start": TIME, "end": TIME, **text_columns("from", "from_name", "to", "to_name")}
DAY_TOTALS = {**text_columns("depot", "type"), "start": TIME, "end": TIME, "trips": COUNT}


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """How the activities in one table are shown in charts and on sheets.

    Attributes:
        kind_of: The kind of a row. It may be finer than the plan's own, and is "trip" for work in service.
        looks: The look of each kind, in the order of the legend.
        what: Says what a row is, given the routes' public names by id.
    """

    kind_of: Callable[[Row], str]
    looks: Mapping[str, Look]
    what: Callable[[Row, Mapping[str, str]], str]


def activity_row(activity: Any, stop_names: Mapping[str, str], **more: Any) -> Row:
    """The columns `WHEN_AND_WHERE` of anything with a start, an end, an origin and a destination, and `more`."""
    return {
        "start": int(activity.start),
        "end": int(activity.end),
        "from": activity.origin,
        "from_name": stop_names.get(activity.origin),
        "to": activity.destination,
        "to_name": stop_names.get(activity.destination),
        **more,
    }


def pull_of(activity: Any, depots: Container[str]) -> str | None:
    """For a bus's empty run, "out" if it leaves one of the `depots` and "in" if it returns to one."""
    return "out" if activity.origin in depots else "in" if activity.destination in depots else None


def with_route_names(table: Table, route_names: Mapping[str, str]) -> Table:
    """The table with a last column `route_name`, if the public knows one of its routes by another name than its id."""
    if all(route_of(row, route_names) == (row.get("route") or "") for row in table.rows):
        return table
    for row in table.rows:
        row["route_name"] = route_of(row, route_names) or None
    return replace(table, columns={**table.columns, "route_name": TEXT})


def day_totals(day: Block | Duty) -> Row:
    """The columns `DAY_TOTALS`. A day with no activities has no times."""
    times = {"start": day.activities[0].start, "end": day.activities[-1].end} if day.activities else {}
    return {"depot": day.depot, "type": day.type, "trips": len(day.trips), **times}


def route_of(row: Row, route_names: Mapping[str, str]) -> str:
    """A row's route, by the name that the public knows where there is one; blank if it has no route."""
    route: str = row.get("route") or ""
    return route_names.get(route, route)


def trip_words(row: Row, route_names: Mapping[str, str]) -> str:
    """What a row of work in service is called."""
    route = route_of(row, route_names)
    return f"Route {route}" if route else "Trip"


def deadhead_words(row: Row) -> str:
    """What a row of empty running is called, by its `pull`."""
    return f"Pull {row['pull']}" if row.get("pull") else "Drive empty"


def place(row: Row, end: str) -> str:
    """The name, or else the id, of the place at one `end` of a row: "from" or "to"."""
    return row.get(f"{end}_name") or row.get(end) or ""


def where(row: Row) -> str:
    """Both ends of a row, or its one place."""
    origin, destination = place(row, "from"), place(row, "to")
    return origin if origin == destination else f"{origin} → {destination}"

"""The row of a table for one activity of a bus, a driver or a staff car, and the words that describe it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from runcut.instances.plan import Block, Duty
from runcut.report.gantt import Look
from runcut.report.table import COUNT, TIME, Row, text_columns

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


def place(row: Row, end: str) -> str:
    """The name, or else the id, of the place at one `end` of a row: "from" or "to"."""
    return row.get(f"{end}_name") or row.get(end) or ""


def where(row: Row) -> str:
    """Both ends of a row, or its one place."""
    origin, destination = place(row, "from"), place(row, "to")
    return origin if origin == destination else f"{origin} → {destination}"
